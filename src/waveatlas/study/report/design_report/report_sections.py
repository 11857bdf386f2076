"""What a design report says, in the order in which a client needs it."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from waveatlas import __version__
from waveatlas.extremes.specification import INTERVAL_NAMES
from waveatlas.report import calibration_text
from waveatlas.report.captions import CAPTIONS, kind_of
from waveatlas.report.text import percent, sentence_case
from waveatlas.study.findings import Findings
from waveatlas.study.report.design_report import report_tables as tables
from waveatlas.study.report.design_report.report_parts import Report, Section

_FIGURES = {
    "record": "The record, the values that were fitted, and its largest storms.",
    "return_levels": "Return levels against the return period, beside what the record shows.",
    "storm_kinds": "The annual level of the ordinary storms, of the cyclones, and of both.",
    "seasons": "How the level changes through the year.",
    "wave_rose": "How much of the time the sea comes from each direction.",
    "sector_levels": "The level of each sector, and the levels of equal risk.",
    "periods": "The period of each storm against its height, with the law fitted to them.",
    "contours": "The pairs of height and period that have each return period.",
    "diagnostics": "Checks of the fit. Points near the line mean that the model describes them.",
    "comparison": "The level by other analyses, and without the largest storms.",
    **{name: CAPTIONS[name] for name in ("calibration_pairs", "calibration_passes")},
}


def design_report(findings: Findings, warnings: Sequence[str], figures: Sequence[Path]) -> Report:
    record, notes, is_fitted = findings.record, findings.notes, findings.fitted.ok
    pictures = [
        (path, caption)
        for name, caption in _FIGURES.items()
        for path in figures
        if path.suffix == ".png" and kind_of(path.stem) == name
    ]
    reading = [f"In reading the files: {text}." for text in findings.conversions]
    if findings.calibration is not None:
        reading.insert(0, " ".join(calibration_text.sentences(findings.calibration)[1:]))
    sections = [
        _design_values(findings),
        Section(
            "Cautions",
            list(map(sentence_case, warnings)) or ["There are none."],
            is_list=bool(warnings),
        ),
        Section(
            "Place and data", reading, [tables.place_and_data(findings), *tables.buoys(findings)]
        ),
    ]
    if is_fitted:
        sections += [
            Section(
                "Months and seasons",
                tables=[*tables.months(findings), *tables.companion_wind(findings)],
            ),
            Section("Sectors", tables=list(tables.sectors(findings))),
            Section(
                "Height and period", tables=[*tables.scatter(findings), *tables.contours(findings)]
            ),
        ]
    sections += [
        Section("Figures", figures=pictures),
        Section("Method", list(_method(findings))),
        Section(
            "Credits", [*notes.get("credit", "").splitlines(), f"Made by waveatlas {__version__}."]
        ),
    ]
    return Report(
        findings.name or sentence_case(record.long_name),
        "Extremes of {}, from the record of {}–{}.".format(record.long_name, *record.years),
        [one for one in sections if one.paragraphs or one.tables or one.figures],
        notes.get("synthetic", ""),
    )


def _design_values(findings: Findings) -> Section:
    if not findings.fitted.ok:
        return Section("Design values", ["None, as the fit cannot be relied on. See the cautions."])
    said = list(findings.assumptions)
    if findings.calibration is not None:
        said.insert(0, calibration_text.factor_sentence(findings.calibration))
    shown = [tables.design_values(findings), *tables.return_periods(findings)]
    return Section(
        "Design values", [" ".join(said)] if said else [], [*shown, *tables.storm_kinds(findings)]
    )


def _method(findings: Findings) -> Iterator[str]:
    yield " ".join(_model(findings))
    if findings.sample.is_cyclone is not None:
        yield (
            "Cyclones are a second kind of storm, a Poisson process with Pareto excesses, and "
            "the rates of both kinds add. A maximum is a cyclone's if it is above the median, with "
            f"{findings.record.cyclone_rule}."
        )
    if findings.factor:
        yield "A calibrated value is the raw one times the factor, whose error its interval holds."
    if "sectors" in findings.tables:
        yield (
            "Each sector's storm peaks are fitted as a point process, and its level is held to "
            "that of all directions. A sector with too few storms takes the level of a wider one. "
            "A structure that is exposed to all sectors needs their levels of equal risk."
        )
    if "scatter" in findings.tables:
        yield (
            "The period is a power of the height, fitted to the storms' peaks with a prior on the "
            "exponent. No period is shorter than the steepness limits of DNV-RP-C205 allow."
        )
    if "contours" in findings.tables:
        yield (
            "Contours are by inverse FORM on storm peaks, from the model of the heights and that "
            "law of the period. They say nothing of seas lower than the storms."
        )
    if "individual_waves" in findings.tables:
        yield (
            "Single waves follow Forristall (1978), and crests Forristall (2000). The record's "
            "largest storms are scaled to every peak that the model allows, and the chance of a "
            "wave is summed through each, after Tromans and Vanderschuren (1995). The intervals "
            "hold the error of the storms' peaks, and not that of those two laws."
        )


def _model(findings: Findings) -> Iterator[str]:
    specification, options, fitted = findings.specification, findings.options, findings.fitted
    if specification.model == "pot":
        yield (
            f"Storm peaks at least {specification.separation_days:g} days apart are fitted as a "
            "point process, after Méndez et al. (2006)."
        )
    elif specification.is_annual:
        yield "Annual maxima are fitted by the generalised extreme value (GEV) distribution."
    else:
        yield (
            "Monthly maxima are fitted by a generalised extreme value (GEV) distribution that may "
            "vary with the season, after Menéndez et al. (2009). The annual level sums the "
            "exceedances of all months."
        )
    if names := specification.terms.covariates:
        patterns = [name for name in names if re.fullmatch(r"pc\d+", name)]
        others = [name for name in names if name not in patterns]
        named = [f"{len(patterns)} principal components of pressure"] if patterns else []
        yield f"Its location and scale may also vary with {', '.join([*named, *others])}."
    if specification.shrinks:
        yield "Every term is kept, and shrunk towards zero as far as the data allow."
    elif specification.searches:
        yield f"The terms are chosen step by step, by {specification.criterion.upper()}."
    if fitted.has("trend"):
        yield f"The model has a trend, which is held at {findings.year}."
    yield (
        f"The {percent(options.confidence)} {INTERVAL_NAMES[options.interval]} intervals cover the "
        "chance of the sample, and not errors in the data."
    )
