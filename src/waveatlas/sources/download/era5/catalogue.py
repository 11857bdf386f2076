"""What ERA5 holds, by whichever route it comes."""

from datetime import date, datetime, time, timedelta

import numpy as np

from waveatlas.sources.download.contents import end_of_month
from waveatlas.sources.download.request import Request, today

HOURLY = "reanalysis-era5-single-levels"
MONTHLY = "reanalysis-era5-single-levels-monthly-means"
DOIS = {HOURLY: "10.24381/cds.adbb2d47", MONTHLY: "10.24381/cds.f17050d7"}

# Name in the file: name in a request, and degrees between grid lines.
FIELDS = {
    "msl": ("mean_sea_level_pressure", 0.25),
    "swh": ("significant_height_of_combined_wind_waves_and_swell", 0.5),
    "pp1d": ("peak_wave_period", 0.5),
    "mwp": ("mean_wave_period", 0.5),
    "mwd": ("mean_wave_direction", 0.5),
    "u10": ("10m_u_component_of_wind", 0.25),
    "v10": ("10m_v_component_of_wind", 0.25),
}
VARIABLES = {
    "wave_height": ("swh",),
    "peak_period": ("pp1d",),
    "mean_period": ("mwp",),
    "wave_direction": ("mwd",),
    "wind_speed": ("u10", "v10"),
}

PUBLISHED_AFTER = timedelta(7)  # the preliminary release runs five or six days behind
FINAL_AFTER = timedelta(100)  # and is replaced within three months


def published_days(request: Request) -> list[date]:
    """The days of the request's year that the CDS should hold; for monthly means, each day 1."""
    first, last = date(request.until.year, 1, 1), min(request.until, today() - PUBLISHED_AFTER)
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    if request.dataset == MONTHLY:
        return [day for day in days if day.day == 1 and end_of_month(day) <= last]
    return days


def hours(request: Request) -> range:
    return range(0, 24, request.step_hours or 24)


def times(request: Request, days: list[date]) -> list[datetime]:
    return [datetime.combine(day, time(hour)) for day in days for hour in hours(request)]


def grid_lines(request: Request) -> tuple[np.ndarray, np.ndarray]:
    """The latitudes and longitudes of a request's area."""
    assert request.area is not None
    north, west, south, east = request.area
    step = FIELDS[request.variable][1]
    east = min(east, west + 360 - step)
    return np.arange(south, north + step / 2, step), np.arange(west, east + step / 2, step)


def file_name(request: Request, days: list[date]) -> str:
    return f"{request.variable}-{days[0]:%Y%m%d}-{days[-1]:%Y%m%d}.nc"


def credit(dataset: str) -> str:
    return (
        f"Contains modified Copernicus Climate Change Service information {today().year}: ERA5 "
        f"(Hersbach et al. 2020), https://doi.org/{DOIS[dataset]}, CC BY. Neither the European "
        "Commission nor ECMWF is responsible for any use that may be made of it."
    )
