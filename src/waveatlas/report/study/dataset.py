"""A study as `study.nc`: the fit in the layout of `fits.nc`, with its levels and sample."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr
import yaml

from waveatlas import __version__
from waveatlas.extremes.layout import VARIABLES, describe_fits
from waveatlas.report.study.summary import plain
from waveatlas.study.findings import Findings
from waveatlas.study.fitted import Fitted, search_for
from waveatlas.study.options import MONTHS
from waveatlas.study.sample import separation_of


def as_dataset(findings: Findings, warnings: Sequence[str]) -> xr.Dataset:
    record, sample, options = findings.record, findings.sample, findings.options
    units = record.units or "1"
    settings: dict[str, Any] = {"model": options.model, "criterion": options.criterion}
    if sample.threshold is None:
        settings["timing"] = options.timing
    else:
        settings |= {"timing": "instant", "separation_days": separation_of(options)}
    study = describe_fits(
        xr.Dataset({name: (VARIABLES[name].dims, v) for name, v in _fits(findings).items()}),
        findings.fitted.terms,
        [xr.DataArray(attrs={"units": units})],
        trend_origin=sample.trend_origin,
        year_of_levels=findings.year,
        block=sample.block,
        **settings,
    )
    study = study.merge(_levels(findings, units), compat="override", join="exact")
    study["event_value"] = (
        "event",
        sample.value,
        {"long_name": f"{sample.kind} of {record.long_name}", "units": units},
    )
    study.coords["event_time"] = ("event", sample.event_time, {"long_name": "time of the event"})
    if findings.covariates is not None:
        study["covariates"] = findings.covariates
    return study.assign_attrs(
        title=f"Site study of {record.long_name}" + (f" at {findings.name}" * bool(findings.name)),
        history=f"waveatlas {__version__} fit",
        variable=record.variable,
        units=units,
        config=yaml.safe_dump(plain(asdict(options)), sort_keys=False),
        warnings="\n".join(warnings) or "none",
        model_warnings="\n".join(findings.doubts) or "none",
        **findings.notes,
    )


def _fits(findings: Findings) -> dict[str, Any]:
    fitted, sample = findings.fitted, findings.sample
    variables: dict[str, Any] = {
        "status": np.int8(fitted.status),
        "years_observed": sample.years_observed,
        "shape_rejected": np.int8(fitted.fit.rejected_shape != 0),
    }
    if sample.threshold is None:
        variables["n_maxima"] = np.int32(len(sample.value))
    else:
        variables |= {"n_peaks": np.int32(len(sample.value)), "threshold": sample.threshold}
    for suffix, fit in (("", fitted.fit), ("_seasonal", _seasonal_only(findings).fit)):
        usable = 1.0 if suffix == "" or fit.status == 0 else np.nan  # `status` is the full model's
        variables |= {
            f"loglik{suffix}": fit.loglik,
            f"aic{suffix}": fit.aic,
            f"selected{suffix}": fit.selected.astype(np.int8),
            f"coefficient{suffix}": fit.model.coefficient * usable,
            f"standard_error{suffix}": fit.standard_error,
            f"covariance{suffix}": fit.model.covariance,
        }
    return variables


def _seasonal_only(findings: Findings) -> Fitted:
    fitted, options = findings.fitted, findings.options
    if not fitted.terms.covariates:
        return fitted
    terms = fitted.terms.seasonal
    fixed = None if options.terms is None else [n for n in fitted.selected if n in terms.names]
    return fitted.refit(search_for(fitted.sample, options, fixed), terms)


def _levels(findings: Findings, units: str) -> xr.Dataset:
    options = findings.options
    table = findings.tables["return_levels"].set_index(["stretch", "return_period"]).to_xarray()
    kinds = {"annual": table.sel(stretch="year")}
    if not findings.sample.is_annual:
        kinds["monthly"] = table.sel(stretch=list(MONTHS)).rename(stretch="month")
    about = {"long_name": "return period", "units": "year"}
    levels = xr.Dataset(coords={"return_period": ("return_period", options.return_periods, about)})
    for kind, part in kinds.items():
        name = f"{kind} return level"
        for bound in ("estimate", "lower", "upper"):
            values = part[bound].transpose("return_period", ...)
            key, long_name = f"{kind}_return_level", name
            if bound != "estimate":
                key += f"_{bound}"
                long_name = (
                    f"{bound} {options.confidence:.0%} {options.interval} bound of the {name}"
                )
            levels[key] = (values.dims, values.values, {"long_name": long_name, "units": units})
    return levels
