"""What a model is fitted to: a record's block maxima, or its storm peaks and observed days."""

from dataclasses import replace

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.extremes.sample import Sample
from waveatlas.extremes.sampler import Sampler
from waveatlas.extremes.specification import MIN_MONTHLY_MAXIMA, Specification
from waveatlas.sampling import calendars
from waveatlas.study.data.site_record import Record
from waveatlas.study.options import StudyOptions

_LEAST_OF_A_DAY = 3 / 8  # three reports of a 3-hourly buoy: Méndez et al. (2006), section 4.1
_SCHEDULE_DAYS = 61  # with reports, over which their usual number is judged


def draw_sample(record: Record, covariates: xr.DataArray | None, options: StudyOptions) -> Sample:
    """The sample that the options call for. It may be too small to fit."""
    specification = options.specification
    if specification.model == "gev":
        return sample_maxima(record, covariates, options.min_coverage, specification)
    if record.holds_block_maxima:
        raise WaveAtlasError(
            f"the record has one value a {record.spacing}, but peaks over threshold need daily or "
            "finer data; use the model 'gev'"
        )
    return sample_peaks(record, covariates, options.threshold, specification)


def sample_maxima(
    record: Record,
    covariates: xr.DataArray | None,
    min_coverage: float,
    specification: Specification,
) -> Sample:
    """The maxima of the months that were observed well enough, or the annual maxima given."""
    if specification.timing == "instant" and not record.dates_its_maxima:
        raise WaveAtlasError(
            "timing 'instant' needs monthly maxima with their own dates, but the record has one "
            f"value a {record.spacing}{', on a regular day' if record.spacing == 'month' else ''}; "
            "leave timing at 'mid_month'"
        )
    if record.spacing == "year":
        return annual_sample(record.time, record.value, covariates, record.first_month)
    largest = record.block_maxima("M")
    coverage = record.coverage_of_month(record.time[largest])
    enough = coverage >= min_coverage - 1e-6
    sampler = Sampler.of(record.time[largest[enough]], covariates, specification)
    counted = coverage[enough] if specification.counts_coverage else 1.0
    sample = sampler(record.value[largest[enough]], counted)
    if record.is_cyclone is None:
        return sample
    labels = record.is_cyclone[largest[enough]][sampler.usable]
    return sample.with_cyclones(labels[sample.instant], record.cyclone_passes)


def annual_sample(
    time: np.ndarray, value: np.ndarray, covariates: xr.DataArray | None, first_month: int = 0
) -> Sample:
    # Each is dated on 1 January of the year that it starts in, as the covariates are.
    years = (calendars.months_of(time) - first_month * calendars.ONE_MONTH).astype("M8[Y]")
    sampler = Sampler.of(years, covariates, Specification(block="year"))
    return replace(sampler(value), event_time=time[sampler.usable])


def sample_peaks(
    record: Record,
    covariates: xr.DataArray | None,
    threshold: float | None,
    specification: Specification,
) -> Sample:
    """Storm peaks, and the days that could have shown one: Méndez et al. (2006), equation 7.

    With shrinkage, as in `fit_pot`, those are the days with a value. Otherwise they are the days
    that were observed well enough, and those with an exceedance, since a buoy that fails in a
    storm has still seen the storm.
    """
    if threshold is None:
        threshold = float(np.quantile(record.value, specification.threshold_quantile or 0))
    day = record.time.astype("M8[D]")
    days = np.unique(day)
    if not specification.shrinks:
        days = np.union1d(_well_observed(record), day[record.value > threshold])
    sampler = Sampler.of(record.time, covariates, specification, days)
    return sampler(record.value, threshold=threshold)


def _well_observed(record: Record) -> np.ndarray:
    """The days with three reports, or with as many as the record had as a rule at that time."""
    coverage = record.day_coverage[record.day_coverage > 0]
    usual = coverage.rolling(_SCHEDULE_DAYS, center=True, min_periods=1).median()
    enough = coverage >= np.minimum(usual, _LEAST_OF_A_DAY)
    return coverage.index[enough].to_numpy().astype("M8[D]")


def observed_years(sample: Sample) -> float:
    """The length of the record without its gaps, in the months that it ever observed."""
    return float(sample.years_observed[sample.years_observed > 0].mean())


def check_sample(sample: Sample, record: Record, options: StudyOptions) -> None:
    """Refuse a sample from which nothing can be estimated, and say what would help."""
    count, needed = len(sample.value), options.specification.fewest_events
    kind = options.specification.kind
    limited = " with every covariate" if options.specification.terms.covariates else ""
    if sample.threshold is not None:
        threshold = record.amount(sample.threshold)
        if record.value.max() <= sample.threshold:
            raise WaveAtlasError(
                f"the record has no exceedances of the threshold of {threshold}: its largest "
                f"value is {record.amount(record.value.max())}. Lower the threshold"
            )
        if len(sample.coverage) < MIN_MONTHLY_MAXIMA / 12 * 365:
            raise WaveAtlasError(
                f"the record is too short: it has {len(sample.coverage)} observed days{limited}, "
                f"and a study needs {MIN_MONTHLY_MAXIMA // 12} years. Add more years of data"
            )
        if count < needed and (share := np.mean(record.value > sample.threshold)) > 0.5:
            raise WaveAtlasError(
                f"{share:.0%} of the record lies above the threshold of {threshold}, so its storms "
                f"run together into {count}, and a fit needs {needed}. Raise the threshold"
            )
        if count < needed:
            raise WaveAtlasError(
                f"the record has too few storms: {count} exceed {threshold}, and a fit needs "
                f"{needed}. Lower the threshold, or add more years of data"
            )
    elif count < needed:
        coverage = record.month_coverage
        thin = coverage.between(0, options.min_coverage - 1e-6, inclusive="neither").sum()
        remedy = "Add more years of data"
        if thin:
            remedy += f", or lower min_coverage: {thin} months were less than "
            remedy += f"{options.min_coverage:.0%} observed"
        raise WaveAtlasError(
            f"the record is too short: it has {count} {kind}{limited}, and a fit needs "
            f"{needed}. {remedy}"
        )
    if np.ptp(sample.value) == 0:
        raise WaveAtlasError(
            f"the {kind} are constant at {record.amount(sample.value[0])}. Check whether "
            "that is a code for missing data, or the limit of the instrument"
        )
