"""A stand-in for the Climate Data Store's job protocol, and the files that it answers with."""

import calendar
import json
import tempfile
import threading
from datetime import datetime
from pathlib import Path

import netCDF4
import numpy as np
from support.providers import Reply, json_reply

KEY = "00000000-stand-in-key-000000000000"
SWH = "significant_height_of_combined_wind_waves_and_swell"
# Name in a request: name in the file, units, grid step, and a constant to fill it with.
VARIABLES = {
    SWH: ("swh", "m", 0.5, 2.0),
    "peak_wave_period": ("pp1d", "s", 0.5, 11.0),
    "mean_wave_period": ("mwp", "s", 0.5, 8.0),
    "mean_sea_level_pressure": ("msl", "Pa", 0.25, 101_300.0),
    "10m_u_component_of_wind": ("u10", "m s**-1", 0.25, 3.0),
    "10m_v_component_of_wind": ("v10", "m s**-1", 0.25, -4.0),
}
PRODUCTS = {
    "reanalysis-era5-single-levels": "reanalysis",
    "reanalysis-era5-single-levels-monthly-means": "monthly_averaged_reanalysis",
}
KEYS = {"product_type", "variable", "year", "month", "time", "area"}


def requested_times(inputs):
    """Every combination of a request's years, months, days and hours that is a date."""
    return [
        datetime(int(year), int(month), int(day), int(time[:2]))
        for year in inputs["year"]
        for month in inputs["month"]
        for day in inputs.get("day", ["01"])
        for time in inputs["time"]
        if int(day) <= calendar.monthrange(int(year), int(month))[1]
    ]


def synthetic_file(inputs, times, preliminary_from=datetime.max):
    """Constant synthetic fields, in the layout of the current CDS."""
    (variable,) = inputs["variable"]
    name, units, step, value = VARIABLES[variable]
    north, west, south, east = inputs["area"]
    axes = {
        "valid_time": [calendar.timegm(time.timetuple()) for time in times],
        "latitude": np.arange(north, south - step / 2, -step),
        "longitude": np.arange(west, east + step / 2, step),
    }
    axis_units = ("seconds since 1970-01-01", "degrees_north", "degrees_east")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "result.nc")
        with netCDF4.Dataset(path, "w") as file:
            for (axis, values), unit in zip(axes.items(), axis_units, strict=True):
                file.createDimension(axis, len(values))
                file.createVariable(axis, np.asarray(values).dtype, axis).units = unit
                file[axis][:] = values
            file.createVariable("number", "i8")[...] = 0
            releases = ["0001" if time < preliminary_from else "0005" for time in times]
            file.createVariable("expver", str, "valid_time")[:] = np.array(releases, object)
            field = file.createVariable(name, "f4", tuple(axes), zlib=True)
            field.setncatts({"units": units, "coordinates": "number expver"})
            field[:] = value
        return path.read_bytes()


def portugal_file(real_data):
    """Answer with the bytes that the CDS once delivered, if the request is one for them."""

    def make(inputs, times):
        assert inputs["variable"] == [SWH]
        assert inputs["area"] == [42, -11, 36, -7]
        assert len(times) == 8 * (365 + calendar.isleap(times[0].year))
        return (real_data / "era5-portugal" / f"{times[0].year}.nc").read_bytes()

    return make


class ClimateDataStore:
    """Its attributes set how it behaves; `jobs` holds the inputs of each accepted request."""

    def __init__(self, make_file=synthetic_file):
        self.make_file = make_file
        self.licence_accepted = True
        self.most_fields = 120_000
        self.last_time = datetime.max
        self.failures = 0  # of the next jobs
        self.statuses = []  # through which each job passes before it ends
        self.jobs = []
        self._states = []
        self._files = []
        self._lock = threading.Lock()  # HDF5 is not thread-safe

    def answer(self, base, method, path, headers, body):
        key = headers.get("PRIVATE-TOKEN")
        match method, *path.strip("/").split("/"):
            case "GET", "catalogue", "v1", "messages":
                return json_reply(200, messages=[])
            case "GET", "files", job:
                return Reply(400 if key else 200, self._files[int(job)])
            case _ if key != KEY:
                return json_reply(401, title="permission denied", detail=f"bad token {key}")
            case "GET", "retrieve", "v1", "processes", dataset if dataset in PRODUCTS:
                return json_reply(200, id=dataset)
            case "POST", "retrieve", "v1", "processes", dataset, "execution":
                with self._lock:
                    return self._submit(base, dataset, json.loads(body)["inputs"])
            case "GET", "retrieve", "v1", "jobs", job:
                states = self._states[int(job)]
                return json_reply(200, status=states.pop(0) if len(states) > 1 else states[0])
            case "GET", "retrieve", "v1", "jobs", job, "results":
                if self._states[int(job)] == ["failed"]:
                    return json_reply(400, title="The job has failed", traceback="MARS is down")
                href = f"{base}/files/{job}?signature=signed-link-secret"
                size = len(self._files[int(job)])
                asset = {"href": href, "file:size": size, "type": "application/netcdf"}
                return json_reply(200, asset={"value": asset})
        return json_reply(404, title="not found")

    def _submit(self, base, dataset, inputs):
        keys = KEYS if dataset.endswith("monthly-means") else KEYS | {"day"}
        if (
            set(inputs) != keys | {"data_format", "download_format"}
            or inputs["product_type"] != [PRODUCTS[dataset]]
            or inputs["data_format"] != "netcdf"
            or not set(inputs["variable"]) <= set(VARIABLES)
        ):
            return json_reply(400, title="invalid request")
        if not self.licence_accepted:
            detail = f"Not all the required licences have been accepted; please visit {base}/terms"
            return json_reply(403, title="required licences not accepted", detail=detail)
        times = requested_times(inputs)
        if len(times) * len(inputs["variable"]) > self.most_fields:
            detail = "Your request is too large, please reduce your selection."
            return json_reply(403, title="cost limits exceeded", detail=detail)
        if not (times := [time for time in times if time <= self.last_time]):
            detail = "None of the data you have requested is available yet"
            return json_reply(400, title="invalid request", detail=detail)
        self._files.append(self.make_file(inputs, times))
        self._states.append([*self.statuses, "failed" if self.failures > 0 else "successful"])
        self.failures -= 1
        self.jobs.append(inputs)
        monitor = {"rel": "monitor", "href": f"{base}/retrieve/v1/jobs/{len(self._files) - 1}"}
        return json_reply(201, links=[monitor])
