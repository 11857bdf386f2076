"""Comparing two results folders."""

import numpy as np
import xarray as xr


def assert_same_results(results, expected, names=None):
    """The same NetCDF files hold the same variables, attributes and numbers.

    Numbers may differ by rounding: BLAS sums in an order that depends on the size of a block.
    """
    files = sorted(path.name for path in expected.glob("*.nc"))
    assert names or sorted(path.name for path in results.glob("*.nc")) == files
    assert files
    for name in names or files:
        found, wanted = xr.load_dataset(results / name), xr.load_dataset(expected / name)
        assert set(found.variables) == set(wanted.variables), name
        for key, variable in wanted.variables.items():
            label = f"{name}: {key}"
            assert (found[key].dims, found[key].dtype) == (variable.dims, variable.dtype), label
            np.testing.assert_equal(found[key].attrs, variable.attrs, label)
            if variable.dtype.kind == "f":
                np.testing.assert_allclose(found[key], variable, 1e-6, 1e-9, err_msg=label)
            else:
                np.testing.assert_array_equal(found[key], variable, label)
