"""The coordinate system of the gridded results, as CF states it and GDAL reads it."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

CRS = "crs"  # the variable's name

# Reanalyses compute on a sphere, but their land and their users' data lie at WGS 84's degrees.
_WGS_84 = {
    "grid_mapping_name": "latitude_longitude",
    "long_name": "coordinate reference system",
    "geographic_crs_name": "WGS 84",
    "horizontal_datum_name": "World Geodetic System 1984",
    "reference_ellipsoid_name": "WGS 84",
    "prime_meridian_name": "Greenwich",
    "semi_major_axis": 6378137.0,
    "inverse_flattening": 298.257223563,
    "longitude_of_prime_meridian": 0.0,
    "crs_wkt": (
        'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
        'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AXIS["Latitude",NORTH],'
        'AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
    ),
}


def state_crs(path: str | Path) -> None:
    """Add it to every variable of a NetCDF file that lies on `lat` and `lon`."""
    import netCDF4

    with netCDF4.Dataset(path, "r+") as dataset:
        gridded = [one for one in dataset.variables.values() if {"lat", "lon"} <= {*one.dimensions}]
        if gridded and CRS not in dataset.variables:
            dataset.createVariable(CRS, "i4").setncatts(_WGS_84)
            dataset[CRS].assignValue(0)
        for variable in gridded:
            # As a coordinate too, or xarray would give a script one more data variable.
            others = getattr(variable, "coordinates", "").split()
            coordinates = " ".join(dict.fromkeys([*others, CRS]))
            variable.setncatts({"grid_mapping": CRS, "coordinates": coordinates})


def without_crs(dataset: "xr.Dataset") -> "xr.Dataset":
    """As it was computed. What is made of it may lie elsewhere, so only files state a system."""
    if CRS not in dataset.variables:
        return dataset
    bare = dataset.drop_vars(CRS).copy()
    for variable in bare.variables.values():
        if variable.attrs.pop("grid_mapping", None):
            variable.encoding.pop("coordinates", None)
    bare.set_close(dataset.close)
    return bare
