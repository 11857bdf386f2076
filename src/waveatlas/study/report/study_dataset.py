"""A study as `study.nc`: the fit in the layout of `fits.nc`, with its levels and sample."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr
import yaml

from waveatlas import __version__
from waveatlas.calibration.factor import calibrated_levels
from waveatlas.extremes.fit import Level
from waveatlas.extremes.gridded.fits_dataset import describe_fits, fit_variables
from waveatlas.extremes.gridded.return_levels import level_names
from waveatlas.report.design_dataset import design_variables
from waveatlas.report.plain_types import plain
from waveatlas.sampling.calendars import MONTHS
from waveatlas.study.findings import Findings
from waveatlas.variables import VARIABLES, describe


def as_dataset(findings: Findings, warnings: Sequence[str]) -> xr.Dataset:
    record, fitted, options = findings.record, findings.fitted, findings.options
    sample, units = fitted.sample, record.units or "1"
    seasonal = replace(findings.seasonal, model=findings.seasonal.trusted)
    status = np.array(fitted.status)
    variables = fit_variables(
        sample, status, fitted.solution, seasonal, findings.shrinkage, fitted.cyclones
    )
    fit = describe_fits(
        xr.Dataset({name: (VARIABLES[name].dims, values) for name, values in variables.items()}),
        fitted.specification,
        sample.instants,
        units,
        year_of_levels=findings.year,
    )

    table = findings.tables["return_levels"].set_index(["return_period", "stretch"]).to_xarray()
    stretches = {"annual": "year"} | ({} if fitted.is_annual else {"monthly": list(MONTHS)})
    rest = xr.Dataset(
        {
            name: (VARIABLES[name].dims, table[bound].sel(stretch=stretch).values)
            for kind, stretch in stretches.items()
            for name, bound in zip(level_names(kind), Level._fields, strict=True)
        },
        {"return_period": options.return_periods, "event_time": ("event", sample.event_time)},
    )
    if "shrinkage_levels" in findings.tables:
        levels = findings.tables["shrinkage_levels"]["estimate"].to_numpy()
        rest["shrinkage_annual_return_level"] = "return_period", levels
    if record.cyclone_rule:
        fit["n_cyclones"].attrs["rule"] = record.cyclone_rule
    if "storm_kinds" in findings.tables:
        kinds = findings.tables["storm_kinds"].set_index("storms")
        for kind, rows in (
            ("ordinary", kinds.loc[["ordinary"]]),
            ("cyclone", kinds.loc[["cyclones"]]),
        ):
            for name, bound in zip(level_names(kind), Level._fields, strict=True):
                rest[name] = "return_period", rows[bound].to_numpy()
        rest["cyclone_share"] = "return_period", rows["share_of_exceedances"].to_numpy()
    rest["event_value"] = "event", sample.value
    if findings.covariates is not None:
        rest["covariates"] = findings.covariates
    if findings.design:
        rest = rest.assign(design_variables(findings.tables).data_vars)
        rest["design_warnings"] = "\n".join(findings.design_cautions)
    words = {"sample": fitted.specification.kind, "quantity": record.long_name}
    words["interval"] = f"{100 * options.confidence:g}% {options.interval}"
    rest = describe(rest, units, VARIABLES, options.confidence, **words)
    if findings.calibration is not None:
        rest = rest.assign(calibrated_levels(rest, findings.calibration).data_vars)
    place = f" at {findings.name}" if findings.name else ""
    return fit.assign(rest.data_vars).assign_attrs(
        title=f"Site study of {record.long_name}{place}",
        history=f"waveatlas {__version__} fit",
        variable=record.variable,
        units=units,
        config=yaml.safe_dump(plain(options.given), sort_keys=False),
        warnings="\n".join(warnings) or "none",
        conversions="\n".join(findings.conversions) or "none",
        model_warnings="\n".join(findings.doubts) or "none",
        **findings.notes,
    )
