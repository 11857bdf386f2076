import numpy as np
import pytest
import xarray as xr

from waveatlas.archive import differences
from waveatlas.storage import write_netcdf


@pytest.mark.parametrize("block", [1, 4, 1000])
def test_every_kind_of_difference_is_counted(tmp_path, monkeypatch, block):
    monkeypatch.setattr(differences, "_BLOCK", block)
    level = np.array([[10, np.nan, 3], [np.inf, 5, 6]])
    old = xr.Dataset(
        {
            "same": (("site", "x"), level),
            "near": (("site", "x"), level),
            "far": (("site", "x"), level),
            "lost": (("site", "x"), level),
            "count": ((), 100_000),
            "removed": ("x", [1, 2, 3]),
        },
        coords={"site": ["a", "b"]},
    )
    new = old.drop_vars("removed").assign(
        same=old["same"].T,
        near=old["near"] + 2e-4,
        far=old["far"] + [[0, 0, 0], [0, 0, 0.5]],
        lost=old["lost"].where(old["lost"] != 5),
        count=old["count"] + 1,
        added_by_a_later_release=old["same"],
    )
    write_netcdf(old, tmp_path / "old.nc")
    write_netcdf(new.assign_coords(site=["a", "c"]), tmp_path / "new.nc")

    found = differences.compare(tmp_path / "old.nc", tmp_path / "new.nc", tolerance=1e-4)

    assert {one.variable: (one.largest, one.n_beyond) for one in found} == {
        "same": (0, 0),
        "near": (pytest.approx(2e-4), 0),
        "far": (0.5, 1),
        "lost": (0, 1),
        "count": (1, 1),
        "removed": (None, 3),
        "site": (None, 1),
    }


@pytest.mark.parametrize(
    ("version", "model", "method", "corrected"),
    [
        (2, "pot", "shrinkage", {"annual_return_level", "annual_return_level_upper"}),
        (2, "pot", "stepwise", {"annual_return_level_upper"}),
        (2, "gev", "shrinkage", set()),
        (3, "pot", "shrinkage", set()),
    ],
)
def test_a_correction_excuses_only_what_it_changed(tmp_path, version, model, method, corrected):
    names = ("annual_return_level", "annual_return_level_upper", "threshold")
    config = f"{{model: {model}, fit: {{method: {method}}}}}"
    for folder, value in (("old", 1.0), ("new", 2.0)):
        (tmp_path / folder).mkdir()
        attrs = {"format_version": version, "config": config}
        xr.Dataset(dict.fromkeys(names, value), attrs=attrs).to_netcdf(
            tmp_path / folder / "atlas.nc"
        )
    found = differences.compare(tmp_path / "old/atlas.nc", tmp_path / "new/atlas.nc", 1e-6)
    assert {one.variable for one in found if one.corrected} == corrected


def test_a_factor_that_an_earlier_release_kept_for_all_heights_is_named_as_corrected(tmp_path):
    def write(name, value, **attrs):
        values = {"calibration_factor": ((), value, attrs), "buoy_factor": value}
        write_netcdf(xr.Dataset(values), tmp_path / name)
        return tmp_path / name

    now = write("now.nc", 1.05, data_units="m", exponent=1.3)
    factor, other = differences.compare(write("earlier.nc", 0.9), now, 1e-6)
    assert "changes with height" in factor.corrected and not other.corrected
    assert not differences.compare(write("same.nc", 0.9, data_units="m"), now, 1e-6)[0].corrected
