"""The registry of result variables, against the files that release 1.0.0 wrote."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from waveatlas.variables import VARIABLES, describe, provenance

ARCHIVE = Path(__file__).parent / "formats" / "synthetic-format-1.zip"


@pytest.mark.parametrize("file", ["patterns.nc", "weather_types.nc", "fits.nc", "atlas.nc"])
def test_the_registry_describes_released_files_as_they_were_written(file, tmp_path):
    with zipfile.ZipFile(ARCHIVE) as archive:
        (member,) = (name for name in archive.namelist() if Path(name).name == file)
        released = xr.load_dataset(archive.extract(member, tmp_path), decode_timedelta=False)

    described = describe(released.drop_attrs(), "m", interval="95% delta-method")

    for name in {*released.data_vars, *(released.coords.keys() & VARIABLES.keys())}:
        for key in ("long_name", "units", "flag_values", "flag_meanings"):
            np.testing.assert_equal(described[name].attrs.get(key), released[name].attrs.get(key))
    for name, variable in released.data_vars.items():
        declared = VARIABLES[name]
        assert (variable.dims[: len(declared.dims)], variable.dtype) == (
            declared.dims,
            declared.dtype,
        ), name


def test_describing_keeps_other_attributes_and_leaves_the_original_alone():
    bare = xr.Dataset({"threshold": ("mode", [3.0], {"comment": "kept"})}, {"mode": ["nao"]})
    bare["mode"].attrs["long_name"] = "covariate"

    described = describe(bare, "ft")

    assert described.threshold.attrs["units"] == "ft"
    assert described.threshold.attrs["comment"] == "kept"
    assert described["mode"].attrs == {"long_name": "covariate"}
    assert bare.threshold.attrs == {"comment": "kept"}


def test_a_result_cannot_hold_an_undeclared_variable():
    with pytest.raises(KeyError, match="surprise"):
        describe(xr.Dataset({"surprise": 1.0}))


def test_provenance_gives_each_line_once():
    sources = [xr.Dataset(attrs={"credit": text}) for text in ("A\nB", "B\nC")]
    assert provenance(*sources, None) == {"credit": "A\nB\nC"}
