"""What a model is fitted to: a record's block maxima, or its storm peaks and observed days."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.fitting import maxima_samples, peak_samples
from waveatlas.extremes.gev import MIN_ANNUAL_MAXIMA, MIN_MONTHLY_MAXIMA
from waveatlas.extremes.kernel.problem import Samples
from waveatlas.extremes.pot import MIN_PEAKS
from waveatlas.extremes.terms import MID_MONTHS, Terms
from waveatlas.sampling import calendars
from waveatlas.sampling.peaks import storm_peaks
from waveatlas.study.covariates import covariates_at
from waveatlas.study.options import Options, Timing
from waveatlas.study.record import DAY, Record

DAYS_A_YEAR = 365.25
THRESHOLD_QUANTILE = 0.995
SEPARATION_DAYS = 3.0
_LEAST_OF_A_DAY = 3 / 8  # three reports of a 3-hourly buoy: Méndez et al. (2006), section 4.1


@dataclass(frozen=True)
class Sample:
    """Events, and the instants that were observed: one for each block maximum, or every day."""

    block: Literal["month", "year"]  # whose maximum the fitted GEV describes
    time: np.ndarray  # (instant)
    season: np.ndarray  # (instant) fraction of the year
    covariates: np.ndarray  # (instant, covariate)
    event_instant: np.ndarray  # (event)
    event_time: np.ndarray  # (event)
    value: np.ndarray  # (event)
    threshold: float | None = None  # only for storm peaks

    @property
    def is_annual(self) -> bool:
        return self.block == "year" and self.threshold is None

    @property
    def kind(self) -> str:
        if self.threshold is not None:
            return "storm peaks"
        return "annual maxima" if self.is_annual else "monthly maxima"

    @property
    def fewest_events(self) -> int:
        if self.threshold is not None:
            return MIN_PEAKS
        return MIN_ANNUAL_MAXIMA if self.is_annual else MIN_MONTHLY_MAXIMA

    @property
    def exposure(self) -> float:
        """The length of an instant, in blocks."""
        return 1.0 if self.threshold is None else 1 / DAYS_A_YEAR

    @property
    def month(self) -> np.ndarray:
        """Each instant's calendar month from 0. Annual maxima count as January's."""
        return calendars.months_of(self.time).astype(int) % 12 * (not self.is_annual)

    @property
    def years_observed(self) -> np.ndarray:
        """How many times each calendar month was observed."""
        if self.threshold is None:
            return np.bincount(self.month, minlength=12).astype(float)
        return np.bincount(self.month, 1 / calendars.days_in_months(self.time.astype("M8[M]")), 12)

    @property
    def years(self) -> float:
        """The length of the record without its gaps, in the months that it ever observed."""
        return float(self.years_observed[self.years_observed > 0].mean())

    @property
    def trend_origin(self) -> int:
        """A trend is zero in the middle of this year, the last."""
        return int(calendars.years_of(self.time).max(initial=0))

    @property
    def decimal_year(self) -> np.ndarray:
        return calendars.years_of(self.time) + self.season

    def basis(self, terms: Terms) -> np.ndarray:
        return terms.basis(
            self.season, self.covariates, self.decimal_year - self.trend_origin - 0.5
        )

    def likelihood_rows(self, terms: Terms) -> tuple[Samples, np.ndarray]:
        """The kernel's rows, and the basis that they index."""
        if self.threshold is None:
            return maxima_samples(self.value), self.basis(terms)
        # Days with the same basis are one row with their summed exposure, which is exact.
        basis, row = np.unique(self.basis(terms), axis=1, return_inverse=True)
        exposure = np.bincount(row) * self.exposure
        return peak_samples(self.value, row[self.event_instant], self.threshold, exposure), basis

    def with_events(self, keep: np.ndarray) -> "Sample":
        """A sample of storm peaks with only some of them, over the same days."""
        return replace(
            self,
            event_instant=self.event_instant[keep],
            event_time=self.event_time[keep],
            value=self.value[keep],
        )


def draw_sample(record: Record, covariates: xr.DataArray | None, options: Options) -> Sample:
    """The sample that the options call for. It may be too small to fit."""
    if options.model == "gev":
        return sample_maxima(record, covariates, options.min_coverage, options.timing)
    if record.holds_block_maxima:
        raise WaveAtlasError(
            f"the record has one value a {record.spacing}, but peaks over threshold need daily or "
            "finer data; use the model 'gev'"
        )
    threshold = options.threshold
    if threshold is None:
        threshold = np.quantile(record.value, options.threshold_quantile or THRESHOLD_QUANTILE)
    return sample_peaks(record, covariates, float(threshold), separation_of(options))


def separation_of(options: Options) -> float:
    return SEPARATION_DAYS if options.separation_days is None else options.separation_days


def sample_maxima(
    record: Record, covariates: xr.DataArray | None, min_coverage: float, timing: Timing
) -> Sample:
    """The maxima of the months that were observed well enough, or the annual maxima given."""
    if timing == "instant" and not record.dates_its_maxima:
        raise WaveAtlasError(
            "timing 'instant' needs monthly maxima with their own dates, but the record has one "
            f"value a {record.spacing}{', on a regular day' * (record.spacing == 'month')}; "
            "leave timing at 'mid_month'"
        )
    if record.spacing == "year":
        return annual_sample(record.time, record.value, covariates)
    largest = record.block_maxima("M")
    time, value = record.time[largest], record.value[largest]
    values = covariates_at(covariates, time)
    keep = (record.coverage_of_month(time) >= min_coverage - 1e-6) & np.isfinite(values).all(1)
    time = time[keep]
    mid_month = MID_MONTHS[calendars.months_of(time).astype(int) % 12]
    season = season_of(time) if timing == "instant" else mid_month
    return Sample("month", time, season, values[keep], np.arange(len(time)), time, value[keep])


def annual_sample(time: np.ndarray, value: np.ndarray, covariates: xr.DataArray | None) -> Sample:
    values = covariates_at(covariates, time, yearly=True)
    keep = np.isfinite(values).all(axis=1)
    time, count = time[keep], keep.sum()
    return Sample(
        "year", time, np.full(count, 0.5), values[keep], np.arange(count), time, value[keep]
    )


def sample_peaks(
    record: Record, covariates: xr.DataArray | None, threshold: float, separation_days: float
) -> Sample:
    """Storm peaks, and the days that could have shown one: Méndez et al. (2006), equation 7.

    A day counts if enough of it was observed. So does a day with an exceedance, since a buoy
    that fails in a storm has still seen the storm.
    """
    exceeds = record.value > threshold
    (peak,) = storm_peaks(record.value, exceeds, separation_days, record.time.astype(int) / 86400)
    observed = record.day_coverage.index[record.day_coverage >= _LEAST_OF_A_DAY].to_numpy()
    days = np.union1d(observed.astype("M8[D]"), record.time[exceeds].astype("M8[D]"))
    values = covariates_at(covariates, days)
    keep = np.isfinite(values).all(axis=1)
    days, values = days[keep], values[keep]
    peak = peak[np.isin(record.time[peak].astype("M8[D]"), days)]
    time, noon = record.time[peak], days + DAY // 2
    instant = np.searchsorted(days, time.astype("M8[D]"))
    return Sample(
        "year", noon, season_of(noon), values, instant, time, record.value[peak], threshold
    )


def season_of(time: np.ndarray) -> np.ndarray:
    """The fraction of its year that has passed at each time."""
    year = time.astype("datetime64[Y]")
    start, end = year.astype("datetime64[s]"), (year + 1).astype("datetime64[s]")
    return (time - start) / (end - start)


def check_sample(sample: Sample, record: Record, options: Options) -> None:
    """Refuse a sample from which nothing can be estimated, and say what would help."""
    count, needed = len(sample.value), sample.fewest_events
    limited = " with every covariate" if sample.covariates.shape[1] else ""
    if sample.threshold is not None:
        threshold = record.amount(sample.threshold)
        if record.value.max() <= sample.threshold:
            raise WaveAtlasError(
                f"the record has no exceedances of the threshold of {threshold}: its largest "
                f"value is {record.amount(record.value.max())}. Lower the threshold"
            )
        if len(sample.time) < MIN_MONTHLY_MAXIMA / 12 * 365:
            raise WaveAtlasError(
                f"the record is too short: it has {len(sample.time)} observed days{limited}, and "
                f"a study needs {MIN_MONTHLY_MAXIMA // 12} years. Add more years of data"
            )
        if count < needed:
            raise WaveAtlasError(
                f"the record has too few storms: {count} exceed {threshold}, and a fit needs "
                f"{needed}. Lower the threshold, or add more years of data"
            )
    elif count < needed:
        coverage = record.month_coverage
        thin = coverage.between(0, options.min_coverage - 1e-6, inclusive="neither").sum()
        raise WaveAtlasError(
            f"the record is too short: it has {count} {sample.kind}{limited}, and a fit needs "
            f"{needed}. Add more years of data"
            + f", or lower min_coverage: {thin} months were less than {options.min_coverage:.0%} "
            "observed" * bool(thin)
        )
    if np.ptp(sample.value) == 0:
        raise WaveAtlasError(
            f"the {sample.kind} are constant at {record.amount(sample.value[0])}. Check whether "
            "that is a code for missing data, or the limit of the instrument"
        )
