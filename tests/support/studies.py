"""Synthetic records with known extremes, drawn with SciPy, and the real buoys."""

import functools
import warnings

import numpy as np
import pandas as pd
import xarray as xr
from scipy import stats

from waveatlas import WaveAtlasWarning, read_record, study_site

# Menéndez et al. (2009), tables 1 and 3: months, chromosome, and each term's estimate and error.
_TERMS = [
    f"{parameter}{suffix}"
    for parameter in ("location", "scale", "shape")
    for suffix in ("", "_cos1", "_sin1", "_cos2", "_sin2")
]
_TABLE_3 = {
    "Bilbao": (190, "10.10.1.00",
               "3.253 .995 .135 - - .808 .294 .090 - - -.13",
               ".069 .086 .081 - - .049 .061 .056 - - .05"),
    "Gijón": (199, "10.10.1.00",
              "3.107 1.142 .154 - - .791 .314 .067 - - -.12",
              ".066 .083 .077 - - .046 .063 .049 - - .05"),
    "Coruña": (179, "10.11.1.00",
               "4.098 1.429 .164 - - 1.052 .246 -.002 -.155 -.037 -.14",
               ".090 .111 .122 - - .066 .079 .089 .081 .090 .05"),
    "Cádiz": (174, "11.11.0.10",
              "2.168 .944 .117 .196 -.167 .624 .590 .009 .158 -.091 - -.17 .03",
              ".064 .103 .066 .058 .053 .047 .077 .052 .047 .040 - .08 .07"),
    "Valencia": (170, "11.11.1.00",
                 "1.616 .190 .012 -.121 .020 .537 .182 .026 -.124 -.060 -.11",
                 ".048 .055 .067 .056 .058 .036 .042 .046 .045 .044 .06"),
}  # fmt: skip
SPANISH_BUOYS = {
    buoy: (
        months,
        chromosome,
        *(
            {t: float(x) for t, x in zip(_TERMS, row.split(), strict=False) if x != "-"}
            for row in rows
        ),
    )
    for buoy, (months, chromosome, *rows) in _TABLE_3.items()
}
GIJON = SPANISH_BUOYS["Gijón"][2]

# Méndez et al. (2006), table 1, model GPD-P4, in metres. Time counts from 1976.
GPD_P4 = {
    "location": 8.78762,
    "location_cos1": 2.54969,
    "location_sin1": 0.41153,
    "location_cos2": -0.49337,
    "location_sin2": -0.76353,
    "location_trend": 0.00361,
    "location_SOI": 0.23941,
    "location_PNA": 0.86221,
    "scale": 1.08054,
    "shape": -0.195,
}
P4_THRESHOLD = 8.1


def quiet_study(*arguments, **options):
    with warnings.catch_warnings(action="ignore", category=WaveAtlasWarning):
        return study_site(*arguments, **options)


def series(time, values, name="wave_height", units="m"):
    attrs = {"units": units, "synthetic": "Drawn for a test."}
    return xr.DataArray(np.asarray(values, float), {"time": time}, "time", name, attrs)


def harmonic(coefficients, parameter, season):
    total = np.full(np.shape(season), coefficients.get(parameter, 0), float)
    for order in (1, 2):
        angle = 2 * np.pi * order * np.asarray(season)
        total += coefficients.get(f"{parameter}_cos{order}", 0) * np.cos(angle)
        total += coefficients.get(f"{parameter}_sin{order}", 0) * np.sin(angle)
    return total


def scipy_gev(coefficients, season):
    """The identity-linked seasonal GEV, in SciPy's sign of the shape."""
    location, scale, shape = (
        harmonic(coefficients, p, season) for p in ("location", "scale", "shape")
    )
    return stats.genextreme(-shape, location, scale)


def monthly_record(coefficients=GIJON, months=480, seed=0):
    time = pd.date_range("1980-01-01", periods=months, freq="MS")
    gev = scipy_gev(coefficients, (time.month.to_numpy() - 0.5) / 12)
    return series(time, gev.rvs(random_state=np.random.default_rng(seed)))


def storm_record(years=20, seed=0):
    """3-hourly heights that wander about a winter maximum."""
    from scipy.signal import lfilter

    time = pd.date_range("1990-01-01", f"{1990 + years}-01-01", freq="3h", inclusive="left")
    noise = np.random.default_rng(seed).normal(size=len(time))
    weather = lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], noise)
    winter = np.cos(2 * np.pi * time.day_of_year.to_numpy() / 365.25)
    return series(time, np.exp(0.5 + 0.25 * winter + 0.35 * weather))


def p4_record(seed):
    """A daily record of 1976-2004 from GPD-P4 with a quarter of it missing, and its indices."""
    rng = np.random.default_rng(seed)
    months = pd.date_range("1976-01-01", "2004-12-01", freq="MS")
    indices = xr.DataArray(
        rng.normal(0, 0.6, (len(months), 2)), {"time": months, "mode": ["SOI", "PNA"]}
    )
    time = pd.date_range("1976-01-01 12:00", "2004-12-31 12:00", freq="D")
    month = 12 * (time.year.to_numpy() - 1976) + time.month.to_numpy() - 1
    season = (time.day_of_year.to_numpy() - 0.5) / (365 + time.is_leap_year)
    years = time.year.to_numpy() - 1976 + season
    location = harmonic(GPD_P4, "location", season) * np.exp(GPD_P4["location_trend"] * years)
    location += indices.values[month] @ [GPD_P4["location_SOI"], GPD_P4["location_PNA"]]
    scale, shape = GPD_P4["scale"], GPD_P4["shape"]
    pareto_scale = np.maximum(scale + shape * (P4_THRESHOLD - location), 1e-9)  # equation 4
    storm = rng.random(len(time)) < (pareto_scale / scale) ** (-1 / shape) / 365.25
    excess = stats.genpareto.rvs(shape, scale=pareto_scale, random_state=rng)
    values = np.where(storm, P4_THRESHOLD + excess, rng.uniform(1, 6, len(time)))
    observed = (rng.random(len(months)) > 0.25) | (months.year == 2004)
    return series(time, np.where(observed[month], values, np.nan)), indices


@functools.cache
def buoy(real_data, station, variable=None):
    with warnings.catch_warnings(action="ignore", category=WaveAtlasWarning):
        return read_record(real_data / "ndbc" / f"{station}h*.txt.gz", variable=variable)
