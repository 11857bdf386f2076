"""What the job that pairs buoys and waves must read, and which downloads that takes."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from waveatlas.config import Config
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.planning.stage import Stage
from waveatlas.sources.download import ndbc
from waveatlas.sources.download.download_plan import DownloadPlan
from waveatlas.sources.download.request import today


def plan_pairs(
    config: Config, paths: dict[str, list[Path]], waves: Iterable[Stage], downloads: DownloadPlan
) -> tuple[list[str], dict[str, Any]]:
    """The raw files and folders that the job reads, and the arguments of `write_pairs`.

    `paths` holds each buoy's files, and `waves` the stages that reduce the waves.
    """
    calibration, stages = config.calibration, list(waves)
    model = {key: stages[0].settings[key] for key in ("source", "options")}
    period = calibration.period or config.waves.period
    if config.waves.stations:
        model["stations"], raw = stages[0].settings["stations"], list(stages[0].raw)
    else:
        model["years"] = years = _raw_years(config, stages, downloads)
        period = min(years), max(years)
        raw = [path for files in years.values() for path in files]
        if config.waves.source == "demo":
            raw = list(stages[0].raw)  # the folder, whose files are yet to be written

    buoys = {}
    for name, buoy in calibration.buoys.items():
        files = list(map(str, paths[name])) or [_from_ndbc(name, period, downloads)]
        buoys[name] = buoy.model_dump(exclude={"path"}, exclude_none=True)
        buoys[name] |= {"paths": files, "source": "files" if buoy.path else "ndbc"}
        buoys[name] |= {"period": calibration.period}
        raw += files
    options = calibration.model_dump(include={"duration_hours", "max_distance_km"})
    return raw, {"buoys": buoys, "waves": model, **options}


def _raw_years(
    config: Config, stages: list[Stage], downloads: DownloadPlan
) -> dict[int, list[str]]:
    """The files or download folders of each year that may be paired."""
    held = {year: raw for stage in stages for year, raw in stage.settings["years"].items()}
    first, last = config.calibration.period or (min(held), max(held))
    years = {year: raw for year, raw in held.items() if first <= year <= last}
    if not years:
        raise WaveAtlasError(
            f"calibration.period: {first} to {last} lies outside the waves, {min(held)} to "
            f"{max(held)}; change it, or remove it"
        )
    if config.waves.source == "demo":
        return {year: [str(Path(stages[0].raw[0], name))] for year, (name,) in years.items()}
    if downloads.waves:
        # Folders of their own: to fill those of the maxima again would cause new fits.
        requests = {year: downloads.requests[downloads.waves[year]] for year in years}
        return {year: [downloads.add(f"pairs-{year}", requests[year])] for year in years}
    return years


def _from_ndbc(name: str, period: tuple[int, int] | None, downloads: DownloadPlan) -> str:
    if period is None:
        raise WaveAtlasError(f"calibration.period: is needed to download buoy {name!r}; add it")
    years = range(max(period[0], ndbc.FIRST_YEAR), min(period[1], today().year) + 1)
    if not years:
        raise WaveAtlasError(
            f"calibration.buoys.{name}: NDBC has no records of {period[0]} to {period[1]}"
        )
    try:
        return downloads.add(name, [ndbc.station_request(name, year) for year in years])
    except WaveAtlasError as error:
        cause = str(error).removeprefix("waves.stations: ")
        raise WaveAtlasError(f"calibration.buoys: {cause} Or give the buoy a `path`.") from None
