"""Each provider's layout gives the values of the plain file."""

import gc
import tempfile
import zipfile

import netCDF4
import numpy as np
import pytest
import xarray as xr
from support.grids import assert_same, hours, save, wave_grid

from waveatlas import WaveAtlasError, WaveAtlasWarning, open_waves
from waveatlas.sources.grids import fields, provenance
from waveatlas.sources.waves import files_by_year


def as_cds(dataset):
    return dataset.rename(lat="latitude", lon="longitude").isel(latitude=slice(None, None, -1))


def as_current_cds(dataset):
    dataset = as_cds(dataset).rename(time="valid_time")
    return dataset.assign_coords(
        number=0, expver=("valid_time", ["0001"] * dataset.valid_time.size)
    )


def test_earlier_cds_is_unpacked_and_final_data_outrank_preliminary(tmp_path):
    truth = wave_grid()
    truth["swh"][:, 0, 0] = np.nan
    final = truth.where(truth.time < truth.time[10])
    preliminary = xr.concat(
        [truth.isel(time=slice(8, 10)) + 1, truth.isel(time=slice(10, None))], "time"
    )
    both = xr.concat([preliminary, final], xr.DataArray([5, 1], dims="expver"), join="outer")
    both["swh"].attrs["units"] = "m"
    packing = {"dtype": "int16", "scale_factor": 2e-4, "add_offset": 4.0, "_FillValue": -32767}
    stored = as_cds(both).transpose("time", ...)
    path = save(stored, tmp_path / "a.nc", format="NETCDF3_64BIT", encoding={"swh": packing})
    assert_same(open_waves(path), truth["swh"], atol=2e-4)


def test_zip_of_streams_named_nc_is_read_and_leaves_nothing_behind(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    truth = wave_grid()
    streams = {"oper": wave_grid(name="msl", lat=[40, 40.5]), "wave": truth}
    with zipfile.ZipFile(tmp_path / "download.nc", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("licence.txt", "CC-BY")
        for stream, dataset in streams.items():
            member = save(as_current_cds(dataset), tmp_path / stream)
            archive.write(member, f"data_stream-{stream}_stepType-instant.nc")
    waves = open_waves(tmp_path / "download.nc")
    gc.collect()
    assert_same(waves, truth["swh"])
    assert_same(open_waves([tmp_path / "oper", tmp_path / "wave"]), truth["swh"])
    del waves
    gc.collect()
    assert not list(scratch.iterdir())


def test_a_small_file_that_declares_a_vast_size_is_refused(tmp_path):
    with netCDF4.Dataset(tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 10**10)
        file.createVariable("time", "f8", "time", chunksizes=[1000])
    with pytest.raises(WaveAtlasError, match="longer than the limit"):
        open_waves(tmp_path / "a.nc")


def test_zip_member_cannot_leave_its_folder(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(save(wave_grid(), tmp_path / "a.nc"), "ok.nc")
        archive.writestr("../escaped.nc", "x")
    with pytest.raises(WaveAtlasError, match="outside its folder"):
        open_waves(tmp_path / "a.zip")


@pytest.mark.filterwarnings("ignore:Consolidated metadata")
@pytest.mark.parametrize("version", [2, 3])
def test_zarr(tmp_path, version):
    name = "significant_height_of_combined_wind_waves_and_swell"
    truth = wave_grid(name=name)
    truth[name][:, 1, 1] = np.nan
    packing = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -1, "chunks": (5, 2, 3)}
    truth.to_zarr(tmp_path / "store", zarr_format=version, encoding={name: packing})
    assert_same(open_waves(tmp_path / "store"), truth[name])


def write_grib(path, waves):
    eccodes = pytest.importorskip("eccodes")
    with path.open("wb") as file:
        for field in waves:
            message = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
            when = field.time.dt
            keys = {
                "marsClass": "ea", "paramId": 140229, "Ni": 4, "Nj": 3, "bitmapPresent": 1,
                "dataDate": int(when.strftime("%Y%m%d").item()), "dataTime": 100 * int(when.hour),
                "latitudeOfFirstGridPointInDegrees": 42, "latitudeOfLastGridPointInDegrees": 40,
                "longitudeOfFirstGridPointInDegrees": 348, "longitudeOfLastGridPointInDegrees": 351,
                "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1,
            }  # fmt: skip
            for key, value in keys.items():
                eccodes.codes_set(message, key, value)
            eccodes.codes_set_values(message, field[::-1].fillna(9999).values.ravel().astype(float))
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)
    return path


def test_grib_waves_with_a_land_bitmap(tmp_path):
    truth = wave_grid()["swh"]
    truth[:, 0, 3] = np.nan
    waves = open_waves(write_grib(tmp_path / "waves.grib", truth))
    assert_same(waves, truth, atol=1e-3)
    assert waves.attrs["credit"] == provenance.ERA5_CREDIT
    assert [path.name for path in tmp_path.iterdir()] == ["waves.grib"]  # no index file


@pytest.mark.parametrize("sample", ["reduced_gg_pl_32_grib2", "regular_gg_sfc_grib2"])
def test_gaussian_grib2_agrees_with_eccodes(tmp_path, sample):
    eccodes = pytest.importorskip("eccodes")
    message = eccodes.codes_grib_new_from_samples(sample)
    eccodes.codes_set(message, "paramId", 140229)
    lat, lon = (eccodes.codes_get_array(message, key) for key in ("latitudes", "longitudes"))
    eccodes.codes_set_values(message, 5 + lat / 90 + np.sin(np.radians(lon)))
    (tmp_path / "a.grib2").write_bytes(eccodes.codes_get_message(message))
    waves = open_waves(tmp_path / "a.grib2")[0].compute()
    assert waves.size == lat.size
    assert abs(waves - (5 + waves.lat / 90 + np.sin(np.radians(waves.lon)))).max() < 1e-3


def test_truncated_grib(tmp_path):
    path = write_grib(tmp_path / "waves.grib", wave_grid()["swh"])
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(WaveAtlasError, match=r"waves.grib.*truncated"):
        open_waves(path)


@pytest.mark.parametrize(
    ("name", "attrs", "factor"),
    [
        ("hs", {"units": "m"}, 1),
        ("HTSGW_surface", {"units": "meters"}, 1),
        ("Hsig", {"units": "cm"}, 100),
        (
            "height",
            {"units": "ft", "standard_name": "sea_surface_wave_significant_height"},
            1 / 0.3048,
        ),
    ],
)
def test_names_and_units(tmp_path, name, attrs, factor):
    truth = wave_grid()["swh"]
    stored = xr.Dataset({"swell": truth / 2, name: (truth * factor).assign_attrs(attrs)})
    waves = open_waves(save(stored.transpose("lon", "time", "lat"), tmp_path / "a.nc"))
    assert_same(waves, truth)
    assert waves.attrs["units"] == "m"


def test_override_and_ambiguity(tmp_path):
    total = wave_grid()["swh"].assign_attrs(standard_name="sea_surface_wave_significant_height")
    path = save(xr.Dataset({"a": total, "b": total.copy(data=total.values / 2)}), tmp_path / "a.nc")
    with pytest.raises(WaveAtlasError, match=r"a and b each claim.*`variable`"):
        open_waves(path)
    assert_same(open_waves(path, variable="b"), total / 2)


def test_wind_speed_from_components_in_separate_files(tmp_path):
    east, north = wave_grid(name="u10")["u10"] - 3, wave_grid(name="v10", seed=1)["v10"] - 3
    for wind in (east, north):
        save(wind.assign_attrs(units="m s**-1"), tmp_path / f"{wind.name}.nc")
    assert_same(open_waves(tmp_path, variable="wind_speed"), np.hypot(east, north))
    assert len(files_by_year(tmp_path, variable="wind_speed")[2001]) == 2


def test_zeros_and_undeclared_codes_are_missing(tmp_path):
    stored = wave_grid()
    stored["swh"][0, 0] = [0, -999, 9999, 9.96921e36]
    stored["swh"][1, 0, 0] = 16.9
    waves = open_waves(save(stored, tmp_path / "a.nc")).compute()
    assert waves.isnull().sum() == waves[0, 0].isnull().sum() == 4
    assert waves.max() == pytest.approx(16.9)


def test_a_blow_up_is_dropped_with_a_notice_but_wrong_units_are_refused(tmp_path):
    stored = wave_grid()
    stored["swh"][3, 0, 0] = 57
    with pytest.warns(WaveAtlasWarning, match="impossible values above 30 m"):
        assert open_waves(save(stored, tmp_path / "a.nc")).max().compute() <= 6
    stored["swh"].values *= 100
    with pytest.raises(WaveAtlasError, match=r"often above 30 m.*units"):
        open_waves(save(stored, tmp_path / "b.nc"))


@pytest.mark.parametrize("chunks", [None, (5, 2, 3), (40, 1, 1)])
def test_small_blocks_across_the_seam_give_the_same_values(tmp_path, monkeypatch, chunks):
    monkeypatch.setattr(fields, "BLOCK_VALUES", 150)
    truth = wave_grid(hours(periods=40), lon=np.arange(-180, 180, 30))
    stored = as_cds(truth.assign_coords(lon=truth.lon % 360).sortby("lon"))
    path = save(stored, tmp_path / "a.nc", encoding={"swh": {"chunksizes": chunks}})
    waves = open_waves(path, region={"south": 41, "north": 42, "west": -90, "east": 60})
    assert waves.data.npartitions > 2
    assert_same(waves, truth["swh"].sel(lat=slice(41, 42), lon=slice(-90, 60)))


@pytest.mark.parametrize(
    ("file", "name", "credit"),
    [
        ("era5-portugal/1996.nc", "swh", provenance.ERA5_CREDIT),
        ("formats/glo_java_wave_data.nc", "VHM0", provenance.CMEMS_CREDIT),
    ],
)
def test_real_waves_agree_with_the_netcdf_library(real_data, file, name, credit):
    waves = open_waves(real_data / file)
    with netCDF4.Dataset(real_data / file) as raw:
        expected = raw[name][:].filled(np.nan)[:, np.argsort(raw["latitude"][:])]
        last = netCDF4.num2date(raw["time"][-1], raw["time"].units)
    np.testing.assert_allclose(waves, expected, atol=1e-5)
    assert waves.time[-1] == np.datetime64(last.isoformat())
    assert waves.attrs["credit"] == credit


def test_real_current_cds_file_holds_no_waves_but_can_be_read(real_data):
    path = real_data / "formats/data_stream-oper_stepType-instant.nc"
    with pytest.raises(WaveAtlasError, match=r"holds sst \(Sea surface temperature\)"):
        open_waves(path)
    sst = open_waves(path, variable="sst")
    with xr.open_dataset(path) as expected:
        np.testing.assert_array_equal(sst, expected["sst"][:, ::-1])
        np.testing.assert_array_equal(sst.time, expected.valid_time)
    assert sst.attrs["credit"] == provenance.ERA5_CREDIT


def test_real_grib_file_holds_no_waves_but_wind(real_data, tmp_path):
    pytest.importorskip("cfgrib")
    path = tmp_path / "wind.grib"  # the first 100 messages, to be quick
    path.write_bytes((real_data / "formats/era5_u10v10_download.grib").read_bytes()[:12000])
    with pytest.raises(WaveAtlasError, match=r"holds u10 .*, v10"):
        open_waves(path)
    with xr.open_dataset(path, engine="cfgrib", indexpath="") as expected:
        speed = np.hypot(expected["u10"], expected["v10"])
        found = open_waves(path, variable="wind_speed").squeeze()
        np.testing.assert_allclose(
            found, speed.sortby(["latitude", "longitude"]).squeeze(), rtol=1e-6
        )


@pytest.mark.parametrize(
    ("units", "per_metre", "encoding"),
    [("m", 1, {"dtype": "i2", "scale_factor": 0.01, "_FillValue": -999}), ("cm", 100, {})],
)
def test_flagged_stations_are_scaled_once_however_often_read(tmp_path, units, per_metre, encoding):
    truth = wave_grid()["swh"].isel(lat=0).swap_dims(lon="station").copy()
    stored = (per_metre * truth).assign_attrs(units=units).to_dataset()
    stored["swh_qc"] = (truth.dims, np.ones(truth.shape, "i1"))
    stored["swh_qc"][3, 0], truth[3, 0] = 4, np.nan
    waves = open_waves(save(stored, tmp_path / "a.nc", encoding={"swh": encoding}))
    for _ in range(2):
        np.testing.assert_allclose(waves.values, truth, rtol=1e-6)


def test_zeros_under_ice_are_missing_after_packing(tmp_path):
    stored = wave_grid()
    stored["swh"][:5] = 0
    packing = {"dtype": "i2", "scale_factor": 3.1e-4, "add_offset": 9.7, "_FillValue": -32767}
    waves = open_waves(save(stored, tmp_path / "a.nc", encoding={"swh": packing}))
    assert_same(waves, stored["swh"].where(stored["swh"] > 0), atol=2e-4)


@pytest.mark.filterwarnings("ignore:.*states no units")
@pytest.mark.parametrize("attrs", [{}, {"units": "m"}])
def test_a_height_of_unknown_name_loses_its_codes_but_not_its_sign(tmp_path, attrs):
    stored = wave_grid(name="crest")["crest"].drop_attrs().assign_attrs(attrs)
    stored[0, 0] = [0, -999, 9999, -0.5]
    found = open_waves(save(stored, tmp_path / "a.nc"), variable="crest")
    stored[0, 0, :3] = np.nan
    assert_same(found, stored)
    assert found.attrs["units"] == "m"


def test_the_dates_of_maxima_are_not_the_time_axis(tmp_path):
    stored = wave_grid()
    stored["date_of_maximum"] = stored.time.broadcast_like(stored["swh"])
    assert_same(open_waves(save(stored, tmp_path / "a.nc")), stored["swh"])
