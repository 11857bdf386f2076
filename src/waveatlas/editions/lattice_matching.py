"""Which weather type of an earlier lattice each type of a later one stands for."""

import numpy as np
import xarray as xr
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from waveatlas.circulation.grid_matching import same_grid
from waveatlas.editions.edition import Edition
from waveatlas.variables import as_dataset

_SAME_HPA = 1e-6


def why_unmatched(old: Edition, new: Edition) -> str:
    """The reason that the lattices cannot be matched one to one, if there is any."""
    before, now = (one.weather_types.probability.shape for one in (old, new))
    if before != now:
        return "the lattices are {} × {} and {} × {}".format(*before, *now)
    return "" if same_grid(old.patterns, new.patterns) else "the pressure grids differ"


def match_lattices(old: Edition, new: Edition) -> xr.Dataset:
    """Pair the types so that their pressure fields differ least, in the sum of squares.

    The fields are compared and not the components, which shift, swap and change their signs.
    """
    before, now = _centres(old), _centres(new)
    lattice = new.weather_types.probability.shape
    squared = cdist(now, before, "sqeuclidean") / now.shape[1]
    matched = np.arange(len(now))
    same_lattice = squared.diagonal().max() < _SAME_HPA**2
    if not same_lattice:
        _, matched = linear_sum_assignment(squared)

    was, is_now = xr.align(old.weather_types.weather_type, new.weather_types.weather_type)
    expected = np.argsort(matched)[was.values]
    rows_and_columns = np.subtract(
        np.divmod(expected, lattice[1]), np.divmod(is_now.values, lattice[1])
    )
    steps = abs(rows_and_columns).max(axis=0, initial=0)
    values = {
        "previous_weather_type": matched.astype(np.int32).reshape(lattice),
        "type_distance": np.sqrt(squared[np.arange(len(now)), matched]).reshape(lattice),
        "share_in_same_type": np.mean(steps == 0) if steps.size else np.nan,
        "share_within_one_node": np.mean(steps <= 1) if steps.size else np.nan,
    }
    found = as_dataset(
        values, row=new.weather_types.row.variable, col=new.weather_types.col.variable
    )
    return found.assign_attrs(lattices="same" if same_lattice else "matched")


def renumbered(values: xr.DataArray, previous_type: xr.DataArray) -> xr.DataArray:
    """An earlier edition's `values`, each at the row and column of the type that it matches."""
    number, columns = previous_type.variable, values.sizes["col"]
    return values.drop_vars(["row", "col"]).isel(row=number // columns, col=number % columns)


def _centres(edition: Edition) -> np.ndarray:
    """Each type's centre as a pressure anomaly `(type, point)`. Even an empty type has one."""
    patterns = edition.patterns
    pc = edition.weather_types.reference_vector / patterns.pc_amplitude
    fields = xr.dot(pc, patterns.eof_pressure.fillna(0), dim="mode")
    return fields.transpose("row", "col", "lat", "lon").values.reshape(pc[..., 0].size, -1)
