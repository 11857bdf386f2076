"""What the job that gathers direction, period and wind at the sites must read."""

from collections.abc import Iterable
from typing import Any

from waveatlas.config import Config
from waveatlas.pipeline.planning.stage import Stage
from waveatlas.sources.download.download_plan import DownloadPlan


def site_quantities(config: Config) -> dict[str, str]:
    """The variable to read for each series that `study_site` takes; none for a plain study."""
    original = {"original": config.waves.variable or "wave_height"}
    return original | config.study.quantities if config.study.is_wanted else {}


def plan_sea_states(
    config: Config, waves: Iterable[Stage], downloads: DownloadPlan
) -> tuple[list[str], dict[str, Any]]:
    """The raw files and folders that the job reads, and the arguments of `write_sea_states`.

    `waves` are the stages that reduce the waves.
    """
    stages = list(waves)
    settings = {key: stages[0].settings[key] for key in ("source", "options")}
    settings |= {"quantities": site_quantities(config)}
    if config.waves.stations:
        stations = {name: dict(keys) for name, keys in stages[0].settings["stations"].items()}
        for name, folder in downloads.stations.items():
            # Folders of their own: to fill those of the maxima again would cause new fits.
            own = downloads.add(f"sea-states-{name}", downloads.requests[folder])
            stations[name]["paths"] = [own]
        raw = [path for keys in stations.values() for path in keys["paths"]]
        return raw, settings | {"stations": stations}
    settings |= {"sites": config.positions, "max_distance_km": config.max_site_distance_km}
    if downloads.at_sites:
        return [], settings
    years = {year: raw for stage in stages for year, raw in stage.settings["years"].items()}
    return [path for files in years.values() for path in files], settings | {"years": years}
