"""Weather types on a self-organising map (SOM): Izaguirre et al. (2012), section 3.4."""

from itertools import combinations
from typing import Literal

import numpy as np
import xarray as xr
from scipy.spatial.distance import cdist, pdist
from scipy.special import comb

from waveatlas.circulation import som
from waveatlas.errors import WaveAtlasError, warn
from waveatlas.extremes.covariates import month_numbers
from waveatlas.sampling.user_arrays import Data, as_pressure
from waveatlas.variables import as_dataset, provenance

SEASONS = ("DJF", "MAM", "JJA", "SON")
THIN_NODE = 3  # months; a mean of fewer says more about those months than about the type
_COMPARED_MONTHS = 1200  # at most, as their pairs must fit in memory
_SHARE_LEFT_OUT = 0.1  # of the years, by each batch training that checks the first


def find_weather_types(
    patterns: xr.Dataset,
    pressure: Data,
    *,
    rows: int = 8,
    columns: int = 8,
    seed: int = 0,
    starts: int = 5,
    method: Literal["sequential", "batch"] = "sequential",
) -> xr.Dataset:
    """Sort the months of `patterns` into a lattice of weather types.

    The SOM is trained on the unscaled components, so that its distances are those between
    standardised pressure fields. `pressure` is what the patterns were found in.

    Parameters
    ----------
    method
        `"batch"` starts from the plane of the first two components. It needs no `seed`, and most
        months keep their type when a year is added. `"sequential"` starts at random.
    starts
        How many lattices are trained; their agreement is recorded as `stability`. With `"batch"`
        the first is kept, and each of the others leaves out a tenth of the years. With
        `"sequential"` the one nearest the data is kept.

    Returns
    -------
    A Dataset laid out as `weather_types.nc`, where `weather_type = row * columns + col`.

    Examples
    --------
    >>> import waveatlas
    >>> pressure = waveatlas.sample_data("pressure").sel(lat=slice(35, 65), lon=slice(-40, 0))
    >>> patterns = waveatlas.find_patterns(pressure, modes=3)
    >>> types = waveatlas.find_weather_types(patterns, pressure, rows=3, columns=3, method="batch")
    >>> types.sizes["row"], types.sizes["col"], types.weather_type.size
    (3, 3, 600)
    """
    pressure = as_pressure(pressure)
    _check(patterns, pressure, rows, columns, seed, starts)
    trained = train_lattices(patterns, (rows, columns), method=method, seed=seed, starts=starts)
    kept = 0
    if method == "sequential":
        data = unscaled_components(patterns)
        kept = int(np.argmin([classify(one, data)[1].mean() for one in trained]))
    return describe_types(patterns, pressure, trained, kept=kept, method=method)


def unscaled_components(patterns: xr.Dataset) -> np.ndarray:
    """`(time, mode)`, in which distances are those between standardised pressure fields."""
    return patterns.pc.transpose("time", "mode").values * patterns.pc_amplitude.values


def train_lattices(
    patterns: xr.Dataset, lattice: tuple[int, int], *, method: str, seed: int, starts: int
) -> np.ndarray:
    """Reference vectors `(start, row, col, mode)`."""
    data = unscaled_components(patterns)
    if method == "sequential":
        seeds = np.random.SeedSequence(seed).generate_state(starts)
        return som.train(data, lattice, seeds.tolist())
    if method != "batch":
        raise WaveAtlasError(f"method is {method!r}; choose 'batch' or 'sequential'")
    # Stretches of whole years, spread evenly from the end of the record to its beginning.
    length = 12 * max(1, round(_SHARE_LEFT_OUT * len(data) / 12))
    firsts = np.linspace(len(data) - length, 0, starts - 1).astype(int)
    shortened = [np.delete(data, slice(first, first + length), axis=0) for first in firsts]
    return np.array([som.train_batch(sample, lattice) for sample in (data, *shortened)])


def describe_types(
    patterns: xr.Dataset, pressure: xr.DataArray, trained: np.ndarray, *, kept: int, method: str
) -> xr.Dataset:
    """The weather types of the lattice `trained[kept]`, and its agreement with the others."""
    pc, data = patterns.pc.transpose("time", "mode").values, unscaled_components(patterns)
    starts, rows, columns, _ = trained.shape
    lattice, nodes = (rows, columns), rows * columns
    by_start, distance = map(np.array, zip(*(classify(one, data) for one in trained), strict=True))
    weather_type = by_start[kept]
    count = np.bincount(weather_type, minlength=nodes)
    _warn_of_thin_nodes(count)

    month = month_numbers(patterns.pc, "patterns") % 12
    season = (month + 1) % 12 // 3
    by_season = np.bincount(season * nodes + weather_type, minlength=4 * nodes).reshape(4, nodes)
    fields = np.asarray(pressure.transpose("time", "lat", "lon"), float)

    def composite(values: np.ndarray, types: np.ndarray = weather_type) -> np.ndarray:
        means = np.full((nodes, *values.shape[1:]), np.nan, np.float32)
        for node in np.unique(types):
            means[node] = values[types == node].mean(axis=0)
        return means.reshape(*lattice, *values.shape[1:])

    stability, rand_index = _agreement(by_start, columns)
    within_season = by_season / by_season.sum(axis=1, keepdims=True).clip(1)
    types = as_dataset(
        {
            "weather_type": weather_type,
            "node_distance": distance[kept],
            "month_count": count.astype(np.int32).reshape(lattice),
            "probability": count.reshape(lattice) / len(data),
            "seasonal_probability": within_season.reshape(4, *lattice),
            "pressure_mean": composite(fields),
            "pressure_anomaly": composite(fields - patterns.climatology.values[month]),
            "reference_vector": trained[kept],
            "quantization_error": distance[kept].mean(),
            "topographic_error": _topographic_error(trained[kept], data),
            "stability": stability,
            "adjusted_rand_index": rand_index,
            "weather_type_by_start": by_start,
            "pc_mean_by_start": np.stack([composite(pc, start) for start in by_start]),
        },
        **{dim: patterns[dim].variable for dim in ("time", "mode", "lat", "lon")},
        row=np.arange(rows, dtype=np.int32),
        col=np.arange(columns, dtype=np.int32),
        start=np.arange(starts, dtype=np.int32),
        season=list(SEASONS),
    )
    if method == "batch":
        types.start.attrs["long_name"] = "training: on all years, then without some"
        for measure in (types.stability, types.adjusted_rand_index):
            measure.attrs["long_name"] = measure.long_name.replace("random starts", "trainings")
    return types.assign_attrs(provenance(patterns, pressure), method=method)


def classify(reference_vectors: np.ndarray, data: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weather type nearest each of the unscaled components `(time, mode)`, and how far."""
    distances = _distances(reference_vectors, data)
    return distances.argmin(axis=1).astype(np.int32), distances.min(axis=1)


def _distances(reference_vectors: np.ndarray, data: np.ndarray) -> np.ndarray:
    return cdist(data, reference_vectors.reshape(-1, data.shape[1]))


def _topographic_error(reference_vectors: np.ndarray, data: np.ndarray) -> float:
    nearest = _distances(reference_vectors, data).argsort(axis=1)[:, :2]
    position = np.divmod(nearest, reference_vectors.shape[1])
    return float((np.ptp(position, axis=-1).max(axis=0) > 1).mean())


def _agreement(by_start: np.ndarray, columns: int) -> tuple[float, float]:
    """How alike the starts are, as means over their pairs; NaN if there is nothing to compare.

    First, the correlation between two lattices of how far apart they put each pair of months,
    which no rotation or reflection changes. Second, the adjusted Rand index, a far stricter
    measure, since it gives no credit for a neighbouring node.
    """
    if len(by_start) < 2 or not np.ptp(by_start, axis=1).all():
        return np.nan, np.nan
    latest = by_start[:, -_COMPARED_MONTHS:]
    apart = [pdist(np.column_stack(np.divmod(types, columns))) for types in latest]
    correlations = np.corrcoef(apart)[np.triu_indices(len(apart), 1)]
    rand = [_adjusted_rand_index(*pair) for pair in combinations(by_start, 2)]
    return float(correlations.mean()), float(np.mean(rand))


def _check(
    patterns: xr.Dataset, pressure: xr.DataArray, rows: int, columns: int, seed: int, starts: int
) -> None:
    if min(rows, columns, starts) < 1 or seed < 0:
        raise WaveAtlasError("rows, columns and starts must be at least 1, and seed at least 0")
    if rows * columns > patterns.sizes["time"]:
        raise WaveAtlasError(
            f"a lattice of {rows} × {columns} has more weather types than the pressure has months "
            f"({patterns.sizes['time']}); use fewer `rows` and `columns`, or more years"
        )
    for dim in ("time", "lat", "lon"):
        if dim not in pressure.dims or not np.array_equal(pressure[dim], patterns[dim]):
            raise WaveAtlasError(
                f"the pressure and the patterns differ in `{dim}`; "
                "give the pressure that the patterns were found in"
            )


def _warn_of_thin_nodes(count: np.ndarray) -> None:
    if thin := int((count < THIN_NODE).sum()):
        empty = f", and {(count == 0).sum()} of those have none" if count.min() == 0 else ""
        warn(
            f"{thin} of {count.size} weather types have fewer than {THIN_NODE} months{empty}; "
            "a smaller lattice or more years of pressure would steady their means",
            stacklevel=4,
        )


def _adjusted_rand_index(one: np.ndarray, other: np.ndarray) -> float:
    """Hubert and Arabie (1985), from the pairs of months that share a type."""

    def pairs(labels: np.ndarray) -> float:
        return float(comb(np.unique(labels, return_counts=True)[1], 2).sum())

    both = pairs(one.astype(int) * (int(other.max()) + 1) + other)
    by_chance = pairs(one) * pairs(other) / comb(len(one), 2)
    most = (pairs(one) + pairs(other)) / 2
    return 1.0 if most == by_chance else float((both - by_chance) / (most - by_chance))
