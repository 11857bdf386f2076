"""The wave climate of a finished site study, or of a site of an atlas."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.calibration.factor import Factor
from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.distribution import Gev
from waveatlas.extremes.gridded.fits_dataset import climate_of, stored_fit
from waveatlas.extremes.quality import unexplained_words
from waveatlas.reliability.expression import suggestion
from waveatlas.reliability.variables import SiteWaveHeight
from waveatlas.reliability.waves.wave_climate import HIGHEST, LOWEST, WaveClimate
from waveatlas.sampling.calendars import MONTH_NAMES
from waveatlas.storage import load_result, open_result
from waveatlas.variables import Status, provenance

_LISTED_SITES = 20
_RARE_PERIOD = 100.0  # years


def read_climate(results: Path | None, variable: SiteWaveHeight) -> tuple[WaveClimate, list[str]]:
    """The climate in a results folder, and notices about it."""
    key = f"variables.{variable.names[0]}"
    name, fit, covariates, types = _read_site(results, variable.site, key)
    _check_fit(fit, f"results: {name}")
    attrs = fit.coefficient.attrs
    notices = [*_doubts(fit, name, key)]

    origin = int(attrs["trend_origin"])
    year = variable.year or int(attrs.get("year_of_levels", origin))
    fitted = stored_fit(fit, climate_of(fit, covariates, year)).at(0)
    model = fitted.model
    if model.coefficient[model.terms.of_kind("trend")].any():
        name += f" in {year}"
        if variable.year is None:
            notices.append(f"the wave model's trend is held at {year}; set {key}.year to move it")
    elif variable.year is not None:
        notices.append(f"{key}.year changes nothing, since the wave model has no trend")

    factor = Factor.of(fit) if variable.calibrated else None
    if factor:
        # Structures fail in rare storms, so the factor takes the doubt that it has among those.
        factor = factor.at_height(float(fitted.estimate(_RARE_PERIOD)))
        hours = factor.duration_hours
        seas = f", {hours:.3g}-hour seas" if np.isfinite(hours) else ""
        name += f", calibrated (× {factor.estimate:.3f}{seas})"
    elif Factor.of(fit):
        name += ", without its calibration"

    kept = fitted.climate.observed[fitted.climate.month]
    conditions = fitted.climate.where(kept)
    basis = conditions.basis(model.terms)
    _check_heights(model.distribution(basis), f"results: {name}")

    climate = WaveClimate(
        model,
        fitted.posterior,
        basis,
        conditions.lengths,
        conditions.months,
        weather_type=types[kept] if types is not None and model.terms.covariates else None,
        threshold=float(fit.get("threshold", 0.0)) * (factor.estimate if factor else 1),
        description={"name": name, **provenance(fit, covariates)},
        block="year" if fitted.specification.is_annual else "month",
        factor=factor,
        cyclones=fitted.cyclones if fit.get("n_cyclones", 0) else None,
    )
    if climate.unobserved:
        unseen = ", ".join(MONTH_NAMES[month] for month in climate.unobserved)
        notices.append(
            f"{name} never observed {unseen}: the probabilities for a year and a design life "
            "cover only the other months, and are too low if storms come in these"
        )
    return climate, notices


def _read_site(
    results: Path | None, site: str | None, key: str
) -> tuple[str, xr.Dataset, xr.DataArray | None, np.ndarray | None]:
    """The site's name and fit, the covariates, and the weather type at each of their times."""
    if results is None:
        raise WaveAtlasError(
            f"results: is missing, but {key} needs it; give the folder of a site study or an atlas"
        )
    folder = results.parent if results.name in ("study.nc", "sites.nc") else results
    if site is None and (folder / "study.nc").is_file():
        fit = load_result(folder / "study.nc")
        return "the site study", fit, fit.get("covariates"), None
    if (folder / "sites.nc").is_file():
        fit = _choose_site(folder / "sites.nc", site, key)
        patterns = load_result(folder / "patterns.nc")
        covariates = patterns.pc.assign_attrs(provenance(patterns))
        types = load_result(folder / "weather_types.nc").weather_type.sel(time=covariates.time)
        return f"site {fit.site.item()}", fit, covariates, types.values
    if (folder / "study.nc").is_file():
        raise WaveAtlasError(f"{key}.site: {folder} is the study of a single site; drop this key")
    raise WaveAtlasError(
        f"results: {folder} holds neither study.nc nor sites.nc; give the folder made by "
        "`waveatlas fit --out`, or by `waveatlas run` with sites in its config"
    )


def _doubts(fit: xr.Dataset, name: str, key: str) -> Iterator[str]:
    """What is known against the wave model, which is as much against what is built on it."""
    quantity = fit.attrs.get("variable", "wave_height")
    if quantity != "wave_height" and "significant" not in fit.attrs.get("title", "").lower():
        yield f"{name} is of {quantity!r}, which {key} takes as the significant wave height"
    if (stated := fit.attrs.get("model_warnings")) is not None:
        yield from (f"{name} warns: {line}" for line in stated.splitlines() if line != "none")
        return
    if fit.get("largest_unexplained", 0):
        yield unexplained_words(f"at {name} the largest value is", "n_cyclones" in fit)
    if fit.shape_rejected:
        yield (
            f"at {name} a model that fits better was rejected for its shape: the tail is less "
            "certain than the intervals show"
        )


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
    if (units := attrs["data_units"]) != "m":
        raise WaveAtlasError(
            f"{subject} is of a quantity in {'unknown units' if units == '1' else repr(units)}; "
            "fit a wave height in metres, and give --units if its file does not say them"
        )


def _check_heights(gev: Gev, subject: str) -> None:
    if not np.isfinite(gev.scale).all():
        raise WaveAtlasError(
            f"{subject} has a negative scale in some months; fit it with the log link"
        )
    if not LOWEST < (typical := gev.location.max()) < HIGHEST / 2:
        raise WaveAtlasError(
            f"{subject} has maxima of about {typical:.3g} m, which are not wave heights; check "
            "its variable and any trend's year"
        )
