import pytest
from support.grids import save, wave_grid

from waveatlas import open_waves
from waveatlas.sources.grids.provenance import CMEMS_CREDIT, ERA5_CREDIT, NCEP_CREDIT


@pytest.mark.parametrize(
    ("attrs", "credit"),
    [
        ({"copernicusmarine_version": "2.0.1"}, CMEMS_CREDIT),
        ({"history": "by grib_to_netcdf-2.23.0 from adaptor.mars.internal"}, ERA5_CREDIT),
        ({"dataset_title": "NCEP-NCAR Reanalysis 1"}, NCEP_CREDIT),
        ({"institution": "Ifremer", "history": "forced by ERA5 winds"}, "Data from Ifremer."),
        ({"institution": "CSIRO", "history": "forced by NCEP reanalysis"}, "Data from CSIRO."),
        ({"institution": "Port", "acknowledgement": "Thank the port."}, "Thank the port."),
        ({}, None),
    ],
)
def test_credit_goes_to_whoever_made_the_data(tmp_path, attrs, credit):
    path = save(wave_grid().assign_attrs(attrs), tmp_path / "a.nc")
    assert open_waves(path).attrs.get("credit") == credit
