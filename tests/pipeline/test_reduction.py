from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from support.runs import demo_config

from waveatlas import WaveAtlasWarning
from waveatlas.config import parse_config
from waveatlas.pipeline.planning.run_plan import RunPlan
from waveatlas.pipeline.reading.reduction import reduce_waves


@pytest.mark.parametrize("years_per_job", [1, 2, None])
def test_monthly_input_keeps_a_month_that_is_alone_in_its_year(tmp_path, years_per_job):
    months = xr.date_range("1999-12", "2003-01", freq="MS")
    coords = {"time": months + np.timedelta64(14, "D"), "lat": [0.0, 1.0], "lon": [0.0, 1.0]}
    values = np.random.default_rng(0).uniform(2, 8, (months.size, 2, 2)).astype("f4")
    xr.DataArray(values, coords, name="swh", attrs={"units": "m"}).to_netcdf(tmp_path / "swh.nc")
    keys = demo_config(waves={"path": "swh.nc"}, compute={"years_per_job": years_per_job})

    parts = []
    for name, stage in RunPlan(parse_config(keys), tmp_path, tmp_path / "out").waves.items():
        out = SimpleNamespace(**{k: tmp_path / name / k for k in ("daily", "monthly", "inputs")})
        with pytest.warns(WaveAtlasWarning, match="taken as monthly maxima"):
            reduce_waves(stage.raw, out, **stage.settings)
        parts.append(xr.load_dataset(out.monthly))
    monthly = xr.concat(parts, "time")
    np.testing.assert_array_equal(monthly.time, months)
    np.testing.assert_array_equal(monthly.maximum, values)
    assert (monthly.coverage == 1).all()
