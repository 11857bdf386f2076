"""Synthetic pressure and waves with a known truth, for the simulation studies.

The waves are drawn by SciPy and the true levels solved with it, so the truth shares no code with
waveatlas. The seasonal cycle is that of the monthly maxima off Lisbon.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np
import xarray as xr
from scipy import optimize, signal, stats

import waveatlas

SEASON = {"location": (4.28, 1.43, 0.38), "scale": (-0.28, 0.51, 0.125)}  # mean, cosine, sine
LINK = {"location_pc1": 0.15, "location_pc2": -0.3, "scale_pc2": -0.1}
# Planted days are independent, so the model is exactly right only if none are joined into storms.
FITS = {"gev": waveatlas.fit_gev, "pot": partial(waveatlas.fit_pot, separation_days=1)}


@cache
def circulation(years=61):
    """Patterns and weather types of fields that, as real ones, persist and vary most in winter."""
    rng = np.random.default_rng(0)
    time = xr.date_range(end="2020-12", periods=12 * years, freq="MS")
    lat, lon = np.arange(25.0, 71, 5), np.arange(-60.0, 11, 5)
    shapes = np.linalg.qr(rng.normal(size=(lat.size * lon.size, 20))).Q.T
    amplitudes = signal.lfilter([1], [1, -0.15], rng.normal(size=(len(time), 20)), axis=0)
    amplitudes *= 25 * 0.8 ** np.arange(20) * (1 + 0.35 * np.cos(_phase(time)))[:, None]
    pressure = xr.DataArray(
        1013 + (amplitudes @ shapes).reshape(-1, lat.size, lon.size),
        {"time": time, "lat": lat, "lon": lon},
        attrs={"units": "hPa", "synthetic": "Synthetic data, drawn for a simulation study."},
    )
    patterns = waveatlas.find_patterns(pressure)
    return patterns, waveatlas.find_weather_types(patterns, pressure, starts=2)


def _phase(time):
    return 2 * np.pi * (time.month.to_numpy() - 0.5) / 12


@dataclass(frozen=True)
class Truth:
    """A GEV for each month's maximum. `link` holds coefficients per standard deviation of a PC."""

    shape: float = -0.1
    link: dict = field(default_factory=dict)
    shape_cycle: float = 0.0  # the amplitude of a shape that is heaviest in winter
    season: dict = field(default_factory=SEASON.copy)
    twice_a_year: dict = field(default_factory=dict)  # by parameter, the amplitude of cos 4πt

    def monthly(self, pc):
        """The frozen distribution of each month of `pc`."""
        phase = _phase(pc.indexes["time"])
        predictors = {
            name: mean + cosine * np.cos(phase) + sine * np.sin(phase)
            for name, (mean, cosine, sine) in self.season.items()
        }
        for term, coefficient in self.link.items():
            name, mode = term.split("_pc")
            predictors[name] += coefficient * pc.sel(mode=int(mode)).values
        predictors["shape"] = self.shape + self.shape_cycle * np.cos(phase)
        for name, amplitude in self.twice_a_year.items():
            predictors[name] += amplitude * np.cos(2 * phase)
        location, log_scale, shape = (predictors[name] for name in ("location", "scale", "shape"))
        return stats.genextreme(-shape, location, np.exp(log_scale))

    def annual_level(self, pc, period):
        monthly = self.monthly(pc)
        return optimize.brentq(
            lambda level: 12 * monthly.logcdf(level).mean() - np.log1p(-1 / period), 5, 100
        )

    def node_effects(self, pc, weather_type, period):
        """The true mean circulation effect of each weather type that has a month."""
        effect = self.monthly(pc).isf(1 / period) - self.monthly(0 * pc).isf(1 / period)
        return xr.DataArray(effect, dims="time").groupby(weather_type).mean()

    def draw(self, pc, years, count, rng, *, model="gev", persistence=0.0):
        """What `FITS[model]` takes, and the monthly maxima, at `count` independent sites.

        `persistence` is the lag-1 correlation of the normal scores. Days are drawn such that the
        largest of each month has that month's distribution.
        """
        pc = pc[-12 * years :]
        time, root = pc.indexes["time"], 1
        if model == "pot":
            time = xr.date_range(time[0], f"{time[-1].year}-12-31")
            pc, root = pc.reindex(time=time, method="ffill"), time.days_in_month.to_numpy()
        noise = rng.normal(size=(count, len(time))) * np.sqrt(1 - persistence**2)
        scores = signal.lfilter([1], [1, -persistence], noise)
        values = self.monthly(pc).ppf(stats.norm.cdf(scores) ** root)
        sample = xr.DataArray(values.T, {"time": time}, ("time", "site"), attrs={"units": "m"})
        return sample, sample.resample(time="MS").max() if model == "pot" else sample


@dataclass(frozen=True)
class Storms:
    """Storms of a day, with Pareto peaks that are alike all year: the season is in their rate.

    Between storms the sea stays at `calm`, which thus becomes the threshold of `fit_pot`.
    """

    shape: float
    season: Callable  # of 2πt: what the rate is proportional to
    a_year: float = 4.0
    calm: float = 3.0
    scale: float = 1.0

    @property
    def peaks(self):
        return stats.genpareto(self.shape, self.calm, self.scale)

    def daily_chance(self, time):
        weight = self.season(2 * np.pi * (time.day_of_year.to_numpy() - 0.5) / 365.25)
        return self.a_year / 365.25 * weight / weight.mean()

    def annual_level(self, pc, period):
        """Of the annual maximum, which joining close storms into one does not change."""
        chance = self.daily_chance(xr.date_range("2001-01-01", "2001-12-31"))
        return optimize.brentq(
            lambda level: np.prod(1 - chance * self.peaks.sf(level)) - 1 + 1 / period, self.calm, 99
        )

    def draw(self, pc, years, count, rng, *, model="pot"):
        """As `Truth.draw` for that model. The storms ignore the PCs."""
        months = pc.indexes["time"][-12 * years :]
        time = xr.date_range(months[0], f"{months[-1].year}-12-31")
        stormy = rng.random((count, len(time))) < self.daily_chance(time)
        values = np.full(stormy.shape, self.calm)
        values[stormy] = self.peaks.rvs(stormy.sum(), random_state=rng)
        sample = xr.DataArray(values.T, {"time": time}, ("time", "site"), attrs={"units": "m"})
        return sample, sample.resample(time="MS").max()
