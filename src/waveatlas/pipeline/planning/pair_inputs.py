"""What the job that pairs measurements and waves must read, and which downloads that takes."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from waveatlas.config import Config
from waveatlas.config.data import Waves
from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.planning.stage import Stage
from waveatlas.sources.download import imos, ndbc
from waveatlas.sources.download.download_plan import DownloadPlan
from waveatlas.sources.download.request import today


def plan_pairs(
    config: Config,
    paths: dict[str, list[Path]],
    tracks: list[Path],
    waves: Iterable[Stage],
    downloads: DownloadPlan,
) -> tuple[list[str], dict[str, Any]]:
    """The raw files and folders that the job reads, and the arguments of `write_pairs`.

    `paths` holds each buoy's files, `tracks` the satellites', and `waves` the stages that reduce
    the waves.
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
    if calibration.altimeter:
        source = calibration.altimeter.source
        files = list(map(str, tracks)) or [_from_imos(config, model, period, downloads)]
        options["altimeter"] = {"paths": files, "source": source, "period": period}
        raw += files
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


def _from_imos(
    config: Config, model: dict[str, Any], period: tuple[int, int] | None, downloads: DownloadPlan
) -> str:
    waves, last_year = config.waves, period[1] if period else today().year
    if not waves.stations:
        return downloads.add("altimeter", [imos.region_request(_extent(waves, model), last_year)])
    positions = []
    for name, station in waves.stations.items():
        if station.lat is None or station.lon is None:
            raise WaveAtlasError(
                f"waves.stations.{name}: needs `lat` and `lon`, to download the passes round it"
            )
        positions.append((station.lat, station.lon))
    return downloads.add("altimeter", [imos.stations_request(positions, last_year)])


def _extent(waves: Waves, model: dict[str, Any]) -> dict[str, float]:
    """The region of a grid: as the config gives it, or else as its files have it."""
    if waves.region:
        return waves.region.model_dump()
    if waves.source == "demo":
        from waveatlas.sources.demo import WAVE_REGION

        return {side: float(edge) for side, edge in WAVE_REGION.items()}
    import numpy as np

    from waveatlas.sources.waves import open_year

    year, files = min(model["years"].items())
    grid = open_year(files, year, **model["options"])
    lon = np.unique(grid["lon"].values % 360)
    # The grid lies opposite the widest gap between its longitudes.
    widest = np.diff(lon, append=lon[0] + 360).argmax()
    west, east = lon[(widest + 1) % lon.size], lon[widest]
    edges = {"south": grid["lat"].min(), "north": grid["lat"].max(), "west": west, "east": east}
    return {side: float(edge) for side, edge in edges.items()}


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
