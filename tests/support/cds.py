"""A stand-in for the Climate Data Store's job protocol, and the files that it answers with."""

import calendar
import json
import math
import tempfile
import threading
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np
from support.providers import Reply, json_reply

from waveatlas.sources.waves import open_waves

KEY = "00000000-stand-in-key-000000000000"
SWH = "significant_height_of_combined_wind_waves_and_swell"
# Name in a request: name in the file, units, grid step, and a constant to fill it with.
VARIABLES = {
    SWH: ("swh", "m", 0.5, 2.0),
    "peak_wave_period": ("pp1d", "s", 0.5, 11.0),
    "mean_wave_period": ("mwp", "s", 0.5, 8.0),
    "mean_wave_direction": ("mwd", "Degree true", 0.5, 300.0),
    "mean_sea_level_pressure": ("msl", "Pa", 0.25, 101_300.0),
    "10m_u_component_of_wind": ("u10", "m s**-1", 0.25, 3.0),
    "10m_v_component_of_wind": ("v10", "m s**-1", 0.25, -4.0),
}
PRODUCTS = {
    "reanalysis-era5-single-levels": "reanalysis",
    "reanalysis-era5-single-levels-monthly-means": "monthly_averaged_reanalysis",
}
QUEUE_FULL = "Number queued requests for this dataset is temporarily limited."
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


def synthetic_file(inputs, times, preliminary_from=datetime.max, values=None):
    """Constant synthetic fields, or `values(name, times, lat, lon)`, as the CDS lays them out."""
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
            for (axis, lines), unit in zip(axes.items(), axis_units, strict=True):
                file.createDimension(axis, len(lines))
                file.createVariable(axis, np.asarray(lines).dtype, axis).units = unit
                file[axis][:] = lines
            file.createVariable("number", "i8")[...] = 0
            releases = ["0001" if time < preliminary_from else "0005" for time in times]
            file.createVariable("expver", str, "valid_time")[:] = np.array(releases, object)
            field = file.createVariable(name, "f4", tuple(axes), zlib=True)
            field.setncatts({"units": units, "coordinates": "number expver"})
            stamps = np.array(times, "M8[s]")
            field[:] = (
                values(name, stamps, axes["latitude"], axes["longitude"]) if values else value
            )
        return path.read_bytes()


def coded(name, times, lat, lon):
    """Synthetic values from which a misplaced hour, row or column shows."""
    hours = times.astype("M8[h]").astype(int)[:, None, None]
    value = 1 + hours % 997 / 200 + (lat[:, None] + 90) / 50 + lon % 360 / 97
    return (value * (20 if name == "mwd" else 1)).astype("f4")


def portugal(real_data):
    """The values off Portugal, as `coded` gives its own. Hours that the files lack get 25 m."""

    @cache
    def record(name):
        return open_waves(real_data / "era5-portugal", variable=name).compute()

    @cache
    def sea(name):
        return record(name).notnull().any("time")

    def values(name, times, lat, lon):
        whole = record(name)
        held = np.isin(times, whole.time.values)
        found = np.full((times.size, lat.size, lon.size), 25, "f4")
        found[held] = whole.sel(time=times[held]).reindex(lat=lat, lon=lon).values
        found[:, ~sea(name).reindex(lat=lat, lon=lon, fill_value=False).values] = np.nan
        return found

    return values


class ClimateDataStore:
    """Its attributes set how it behaves; `jobs` holds the inputs of each accepted request."""

    def __init__(self, make_file=synthetic_file):
        self.make_file = make_file
        self.licence_accepted = True
        self.most_fields = 121_000 // 6
        self.most_queued = 3
        self.rejections = 0  # of the next jobs, as if others of the user's filled the queue
        self.last_time = datetime.max
        self.failures = 0  # of the next jobs
        self.statuses = []  # through which each job passes, one at each look, before it ends
        self.jobs = []
        self.standing = {}  # job that has not been deleted: its statuses to come
        self._descriptions = []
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
            case "POST", "retrieve", "v1", "processes", dataset, "costing":
                inputs = json.loads(body)["inputs"]
                fields = math.prod(
                    len(inputs.get(k, "1")) for k in ("year", "month", "day", "time")
                )
                return json_reply(200, id="size", cost=6 * fields, limit=6 * self.most_fields)
            case "POST", "retrieve", "v1", "processes", dataset, "execution":
                with self._lock:
                    return self._submit(base, dataset, json.loads(body)["inputs"])
            case "GET", "retrieve", "v1", "jobs":
                listed = [job for job, state in self.standing.items() if state != ["rejected"]]
                return json_reply(200, jobs=[{"jobID": job} for job in listed])
            case _, "retrieve", "v1", "jobs", job, *_ if job not in self.standing:
                return json_reply(404, title="job not found")
            case "DELETE", "retrieve", "v1", "jobs", job:
                del self.standing[job]
                return json_reply(200, status="dismissed")
            case "GET", "retrieve", "v1", "jobs", job:
                states = self.standing[job]
                return json_reply(
                    200,
                    status=states.pop(0) if len(states) > 1 else states[0],
                    links=[{"rel": "self", "href": f"{base}{path}"}],
                    **self._descriptions[int(job)],
                )
            case "GET", "retrieve", "v1", "jobs", job, "results":
                if self.standing[job] == ["failed"]:
                    return json_reply(400, title="The job has failed", traceback="MARS is down")
                if self.standing[job] == ["rejected"]:
                    return json_reply(400, title="The job has been rejected", traceback=QUEUE_FULL)
                href = f"{base}/files/{job}?signature=signed-link-secret"
                size = len(self._files[int(job)])
                asset = {"href": href, "file:size": size, "type": "application/netcdf"}
                return json_reply(200, asset={"value": asset})
        return json_reply(404, title="not found")

    def add_users_job(self, dataset, inputs, created=None):
        """A finished job that the user made by other means."""
        job = self._describe(dataset, inputs, created)
        self._files.append(b"the user's own")
        self.standing[job] = ["successful"]
        return job

    def _describe(self, dataset, inputs, created=None):
        """The CDS gives times in UTC without a zone, and may normalise a request."""
        created = (created or datetime.now(UTC)).replace(tzinfo=None).isoformat()
        request = {"ids": inputs | {"data_format": [inputs["data_format"]]}}
        description = {"processID": dataset, "created": created, "metadata": {"request": request}}
        self._descriptions.append(description)
        return str(len(self._descriptions) - 1)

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
        job = self._describe(dataset, inputs)
        queued = sum(len(states) > 1 for states in self.standing.values())
        if self.rejections > 0 or queued >= self.most_queued:
            self.rejections -= 1
            self._files.append(b"")
            self.standing[job] = ["rejected"]
        else:
            self._files.append(self.make_file(inputs, times))
            self.standing[job] = [*self.statuses, "failed" if self.failures > 0 else "successful"]
            self.failures -= 1
            self.jobs.append(inputs)
        return json_reply(201, links=[{"rel": "monitor", "href": f"{base}/retrieve/v1/jobs/{job}"}])
