"""The series and regional means that the figures show."""

import numpy as np
import xarray as xr
from scipy.stats import genextreme
from support.small_results import AWKWARD_NAME, write_awkward_grid

from waveatlas.atlas.summaries import regional_anomaly


def test_cells_count_by_their_area_and_stations_equally():
    values = np.array([1.0, 4.0, np.nan]).reshape(1, 1, 1, 3)
    nodes, lat, attrs = ("return_period", "row", "col"), [0.0, 60.0, 70.0], {"units": "m"}
    grid = xr.DataArray(values[..., None], {"lat": lat}, (*nodes, "lat", "lon"), attrs=attrs)
    stations = xr.DataArray(values, {"lat": ("site", lat)}, (*nodes, "site"), attrs=attrs)

    assert regional_anomaly(grid).anomaly_regional_mean.item() == (1 + 4 / 2) / (1 + 1 / 2)
    assert regional_anomaly(stations).anomaly_regional_mean.item() == 2.5


def test_the_seasonal_cycle_gives_the_monthly_levels_and_skips_what_is_unknown(tmp_path):
    sites = xr.load_dataset(write_awkward_grid(tmp_path) / "sites.nc").sel(return_period=100)

    site = sites.sel(site=AWKWARD_NAME)
    shape = site.coefficient_seasonal.sel(seasonal_term="shape")
    level = genextreme.isf(0.01, -shape, site.location_seasonal, site.scale_seasonal)
    np.testing.assert_allclose(level, site.monthly_return_level)
    assert sites.anomaly_series.sel(site="short").isnull().all()
    iced = sites.anomaly_series.sel(site="ice")
    np.testing.assert_array_equal(iced.isnull(), iced.pressure_time.dt.month <= 3)
