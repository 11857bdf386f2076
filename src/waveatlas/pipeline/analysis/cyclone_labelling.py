"""Labelling the cyclones among the monthly maxima of every location."""

from collections.abc import Sequence
from typing import Any

import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.pipeline.input_files import write_checksums
from waveatlas.pipeline.reading.reduction import raw_files
from waveatlas.sampling.cyclone_labels import label_cyclones
from waveatlas.sampling.maxima import monthly_maxima
from waveatlas.sources.records.record_files import find_record_files
from waveatlas.sources.tracks import read_tracks
from waveatlas.storage import load_result, open_result, write_netcdf
from waveatlas.variables import describe, provenance


def write_labels(
    raw: Sequence[str], daily: Sequence[str], maxima: str, out: Any, *, source: str, **rule: float
) -> None:
    """Write the labels to `out.cyclones`, and the tracks of the waves' years to `out.tracks`."""
    with open_result(maxima) as monthly:
        time = monthly["time"].load()
    files = find_record_files(raw_files(raw, source))
    tracks, years = read_tracks(files), time.dt.year.values
    # With years to spare, by which to tell whether the first and last seasons are whole.
    wanted = tracks["fix_time"].dt.year.isin(range(years[0] - 3, years[-1] + 4))
    tracks = tracks.isel(fix=wanted) if wanted.any() else tracks

    parts = [_labels(load_result(path), tracks, rule) for path in daily]
    labels = xr.concat(parts, "time", coords="minimal", compat="override")
    labels = describe(labels.reindex(time=time, fill_value=0)).assign_attrs(provenance(tracks))
    for variable in (*labels.data_vars.values(), *tracks.data_vars.values()):
        variable.encoding = {"zlib": True, "complevel": 1}
    write_checksums({"tracks": files}, out.inputs)
    write_netcdf(tracks, out.tracks)
    write_netcdf(labels, out.cyclones)


def _labels(daily: xr.Dataset, tracks: xr.Dataset, rule: dict[str, float]) -> xr.Dataset:
    if not daily.sizes["time"]:
        raise WaveAtlasError(
            "cyclones: are found by the day of each maximum, and these waves have one value a "
            "month; give daily or finer waves"
        )
    try:
        labels = label_cyclones(monthly_maxima(daily, min_coverage=0), tracks, **rule)
    except WaveAtlasError as error:
        raise WaveAtlasError(f"cyclones: {error}, with waves.period") from None
    return labels.astype("i1").reset_coords("cyclone_passes")
