import netCDF4
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from waveatlas import WaveAtlasError
from waveatlas.sources.grids.netcdf3 import check_complete


@given(
    file_format=st.sampled_from(["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]),
    unlimited=st.booleans(),
    types=st.lists(st.sampled_from(["i1", "i2", "f4", "f8"]), min_size=1, max_size=3),
    width=st.integers(1, 5),
    kept=st.floats(0, 1),
)
def test_whole_files_pass_and_any_lost_value_is_noticed(
    tmp_path_factory, file_format, unlimited, types, width, kept
):
    path = tmp_path_factory.mktemp("netcdf3") / "a.nc"
    with netCDF4.Dataset(path, "w", format=file_format) as file:
        file.title = "odd" * width
        file.createDimension("time", None if unlimited else 7)
        file.createDimension("x", width)
        for number, dtype in enumerate(types):
            variable = file.createVariable(f"v{number}", dtype, ("time", "x"))
            variable.limits = np.arange(width, dtype="i2")
            variable[:7] = np.ones((7, width))
    check_complete(path)
    whole = path.read_bytes()
    for size in (len(whole) - 4, 4 + int(kept * (len(whole) - 8))):  # 3 bytes may be padding
        path.write_bytes(whole[:size])
        with pytest.raises(WaveAtlasError, match="truncated"):
            check_complete(path)
