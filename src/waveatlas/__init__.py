"""Regional atlases of extreme waves and the weather that drives them.

The names in ``__all__`` are the public Python interface. Submodules are internal.
"""

from importlib import import_module
from typing import Any

__version__ = "1.0.0"

# Imported on first use, so that a workflow job pays only for the libraries it needs.
_HOMES = {
    "WaveAtlasError": "errors",
    "WaveAtlasWarning": "errors",
    "open_waves": "sources.waves",
    "read_pressure": "sources.pressure",
    "read_record": "sources.records",
    "read_index": "sources.indices",
    "daily_maxima": "sampling.maxima",
    "monthly_maxima": "sampling.maxima",
    "find_patterns": "circulation.patterns",
    "find_weather_types": "circulation.weather_types",
    "fit_gev": "extremes.gev",
    "fit_pot": "extremes.pot",
    "return_levels": "extremes.levels",
    "assess_fits": "atlas.assess",
    "build_atlas": "atlas.build",
    "apply_atlas": "atlas.apply",
    "study_site": "study.site",
    "assess_reliability": "report.reliability.result",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
