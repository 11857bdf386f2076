"""The wave climate of a finished site study, or of a site of an atlas."""

import calendar
from itertools import compress
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.covariates import covariate_values, month_numbers
from waveatlas.extremes.layout import model_of, observed_months, provenance
from waveatlas.extremes.status import Status
from waveatlas.reliability.climate import WaveClimate
from waveatlas.reliability.expression import suggestion
from waveatlas.reliability.variables import SiteWaveHeight
from waveatlas.storage import open_result

_LISTED_SITES = 20
_NODES_A_MONTH = 5


def read_climate(results: Path | None, variable: SiteWaveHeight) -> tuple[WaveClimate, list[str]]:
    """The climate in a results folder, and notices about it."""
    key = f"variables.{variable.names[0]}"
    if results is None:
        raise WaveAtlasError(
            f"results: is missing, but {key} needs it; give the folder of a site study or an atlas"
        )
    folder = results.parent if results.name in ("study.nc", "sites.nc") else results
    types = None
    if variable.site is None and (folder / "study.nc").is_file():
        fit = _load(folder / "study.nc")
        covariates, name = fit.get("covariates"), "the site study"
    elif (folder / "sites.nc").is_file():
        fit = _choose_site(folder / "sites.nc", variable.site, key)
        patterns = _load(folder / "patterns.nc")
        covariates, name = patterns.pc.assign_attrs(provenance(patterns)), f"site {fit.site.item()}"
        types = _load(folder / "weather_types.nc").weather_type.sel(time=covariates.time).values
    elif (folder / "study.nc").is_file():
        raise WaveAtlasError(f"{key}.site: {folder} is the study of a single site; drop this key")
    else:
        raise WaveAtlasError(
            f"results: {folder} holds neither study.nc nor sites.nc; give the folder made by "
            "`waveatlas fit --out`, or by `waveatlas run` with sites in its config"
        )
    _check_fit(fit, f"results: {name}")

    model, notices = model_of(fit), []
    origin = int(fit.coefficient.attrs["trend_origin"])
    year = origin if variable.year is None else variable.year
    if model.coefficient[model.terms.of_kind("trend")].any():
        name += f" in {year}"
        if variable.year is None:
            notices.append(f"the wave model's trend is held at {year}; set {key}.year to move it")
    elif variable.year is not None:
        notices.append(f"{key}.year changes nothing, since the wave model has no trend")

    months, values = np.arange(12), np.empty((12, 0))
    if model.terms.covariates:
        assert covariates is not None
        months = month_numbers(covariates, "covariates")
        values = covariate_values(covariates, model.terms.covariates)
    complete = np.isfinite(values).all(axis=1)
    months, values = months[complete], values[complete]
    fractions, weights = _instants_of_a_month(fit)
    season = (months[:, None] % 12 + fractions).ravel() / 12
    basis = model.terms.basis(season, values.repeat(fractions.size, axis=0), year - origin)
    if not np.isfinite(model.distribution(basis).scale).all():
        raise WaveAtlasError(
            f"results: {name} has a negative scale in some months; fit it with the log link"
        )
    types = types[complete] if types is not None and model.terms.covariates else None
    description = {"name": name, **provenance(fit, covariates)}
    threshold = float(fit.get("threshold", 0.0))
    return WaveClimate(model, basis, weights, months, types, threshold, description), notices


def _instants_of_a_month(fit: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Fractions of a month and their weights, as the fit's own return levels take them."""
    attrs = fit.coefficient.attrs
    annual_rates = attrs["block"] == "year"  # of storm peaks, in a site study
    continuous = annual_rates or attrs.get("timing") == "instant"
    nodes, weights = np.polynomial.legendre.leggauss(_NODES_A_MONTH if continuous else 1)
    return (nodes + 1) / 2, weights / 2 / (12 if annual_rates else 1)


def _load(path: Path) -> xr.Dataset:
    with open_result(path) as dataset:
        return dataset.load()


def _choose_site(path: Path, site: str | None, key: str) -> xr.Dataset:
    with open_result(path) as sites:
        names = [str(name) for name in sites.site.values]
        if site is None and len(names) > 1:
            listed = ", ".join(names[:_LISTED_SITES])
            raise WaveAtlasError(f"{key}.site: is missing; name a site of the atlas: {listed}")
        if site is not None and site not in names:
            raise WaveAtlasError(f"{key}.site: no site {site!r}; {suggestion(site, names)}")
        return sites.isel(site=0 if site is None else names.index(site)).load()


def _check_fit(fit: xr.Dataset, subject: str) -> None:
    attrs, status = fit.coefficient.attrs, Status(int(fit.status))
    if status != Status.OK:
        raise WaveAtlasError(
            f"{subject} has no fit to rely on (status {status.name.lower()}); use another site "
            "or a longer record"
        )
    if attrs["data_units"] != "m":
        raise WaveAtlasError(
            f"{subject} is of a quantity in {attrs['data_units']!r}; fit a wave height in metres"
        )
    if attrs["block"] == "year" and attrs["model"] != "pot":
        raise WaveAtlasError(
            f"{subject} is of annual maxima; give its parameters as a gev variable instead"
        )
    if unseen := [*compress(calendar.month_name[1:], ~observed_months(fit))]:
        raise WaveAtlasError(
            f"{subject} was never observed in {', '.join(unseen)}, so its model cannot speak for "
            "a year; use a record that covers every month"
        )
