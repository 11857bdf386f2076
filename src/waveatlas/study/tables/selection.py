"""Tables of competing models: the search's path, and nested models with their tests."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from waveatlas.extremes.estimators import Solution
from waveatlas.study.chromosomes import chromosome
from waveatlas.study.site_fit import SiteFit


def coefficient_table(fitted: SiteFit) -> pd.DataFrame:
    fit = fitted.solution
    table = {
        "term": fitted.terms.names,
        "estimate": fit.model.coefficient,
        "standard_error": fit.standard_error,
    }
    return pd.DataFrame(table)[fit.selected].reset_index(drop=True)


def path_table(fitted: SiteFit) -> pd.DataFrame:
    """Each model of the search, as in table 2 of Menéndez et al. (2009).

    A row that is not `accepted` beat that step's choice, and was refused for its shape. Each
    `p_value` tests a row against the model from which it was reached.
    """
    rows: list[dict[str, Any]] = []
    current, number = None, 1
    for fit, accepted in fitted.path:
        about = {"step": number, "change": _change(current, fit), "accepted": bool(accepted)}
        rows.append(about | _describe(fitted, fit, current))
        if accepted:
            current, number = fit, number + 1
    return _without_unused_terms(rows)


def nested_table(fitted: SiteFit) -> pd.DataFrame:
    """The ladder of models in table 1 of Méndez et al. (2006), as far as the candidates reach.

    Each is tested by its likelihood ratio (equation 11) against the simpler one in `against`.
    """
    terms = fitted.terms

    def named(prefix: str, kind: str) -> list[str]:
        return [t.name for t in terms.table if t.kind == kind and t.name.startswith(prefix)]

    trend, indices = named("location", "trend"), named("location", "covariate")
    seasons = named("location", "harmonic")
    ladder = [  # name, the model that it extends, and what it adds
        ("stationary", "", ["shape"]),
        ("trend", "stationary", trend[:1]),
        ("seasons", "trend", seasons),
        ("indices", "trend", indices),
        ("seasons and indices", "seasons", indices if seasons else []),
        ("seasonal scale", "seasons and indices", named("scale", "harmonic")[:2]),
        ("trend in scale", "seasons and indices", named("scale", "trend")[:1]),
        ("indices in scale", "seasons and indices", named("scale", "covariate")),
        ("quadratic trend", "seasons", trend[1:]),
    ]
    rungs: dict[str, tuple[str, list[str], Solution | None]] = {"": ("", [], None)}
    rows = []
    for name, simpler, added in ladder:
        rungs[name] = against, held, parent = rungs[simpler]
        if added:
            rung = fitted.refit(method="stepwise", fixed=held + added)
            rungs[name] = name, held + added, rung.solution
            about = {"model": name, "against": against, "status": rung.status.name.lower()}
            rows.append(about | _describe(fitted, rung.solution, parent))
    about = {"model": "selected", "against": "", "status": fitted.status.name.lower()}
    return _without_unused_terms([*rows, about | _describe(fitted, fitted.solution, None)])


def _describe(fitted: SiteFit, fit: Solution, other: Solution | None) -> dict[str, Any]:
    size, loglik = fit.parameters, float(fit.loglik)
    row = {
        "chromosome": chromosome(fitted.terms, fit.selected) if size else "",
        "parameters": size,
        "loglik": loglik,
        "aic": float(fit.aic),
        "bic": size * np.log(len(fitted.sample.value)) - 2 * loglik,
        "deviance": np.nan,
        "p_value": np.nan,
    }
    if other is not None:
        extra = size - int(other.selected.sum())
        row["deviance"] = deviance = 2 * np.sign(extra) * (loglik - float(other.loglik))
        row["p_value"] = chdtrc(abs(extra), np.maximum(deviance, 0))
    estimates = np.where(fit.selected, fit.model.coefficient, np.nan)
    for name, value, error in zip(fitted.terms.names, estimates, fit.standard_error, strict=True):
        row |= {name: value, f"{name}_error": error}
    return row


def _change(before: Solution | None, after: Solution) -> str:
    if before is None:
        return "start"
    changed = np.flatnonzero(before.selected != after.selected)[0]
    return f"{'add' if after.selected[changed] else 'drop'} {after.model.terms.names[changed]}"


def _without_unused_terms(rows: list[dict[str, Any]]) -> pd.DataFrame:
    table = pd.DataFrame(rows)
    estimates = table.loc[:, "location":] if rows else table
    return table.drop(columns=estimates.columns[estimates.isna().all()])
