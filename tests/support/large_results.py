"""A results folder of any size, without the cost of fitting it."""

import shutil

import numpy as np
import xarray as xr

from waveatlas.storage import write_netcdf


def enlarge(results, folder, rows, columns, return_periods=(50,)):
    """Spread the fitted cells of a grid's `results` over `rows` by `columns` cells off Europe.

    Cells are drawn at random and jittered, so that they compress worse than any real field.
    """
    folder.mkdir(parents=True, exist_ok=True)
    for path in results.glob("*.nc"):
        shutil.copy(path, folder)
    (folder / "sites.nc").unlink(missing_ok=True)

    rng = np.random.default_rng(0)
    fitted = np.argwhere(xr.load_dataset(results / "fits.nc").status.values == 0)
    picked = fitted[rng.integers(len(fitted), size=(rows, columns))]
    picks = {"lat": (("y", "x"), picked[..., 0]), "lon": (("y", "x"), picked[..., 1])}
    grid = {"lat": np.linspace(30, 70, rows), "lon": np.linspace(-45, 15, columns)}
    for name in ("fits.nc", "atlas.nc"):
        small = xr.load_dataset(results / name).drop_vars(["lat", "lon"]).drop_encoding()
        small = small.drop_vars([v for v in small if v.startswith("covariance")])
        if "return_period" in small.dims:
            small = small.isel(return_period=[0] * len(return_periods))
            small = small.assign_coords(return_period=list(map(float, return_periods)))
        large = small.isel({dim: xr.Variable(*pick) for dim, pick in picks.items()})
        large = large.rename(y="lat", x="lon").assign_coords(grid)
        for variable in large.data_vars.values():
            if variable.dtype.kind == "f" and variable.ndim:
                variable.values *= 0.9 + 0.2 * rng.random(variable.shape, np.float32)
        write_netcdf(large.assign_attrs(synthetic="Cells repeated at random."), folder / name)
    return folder
