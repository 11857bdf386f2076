"""A study as a page of plain text."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from waveatlas.extremes.fit import Level
from waveatlas.extremes.specification import INTERVAL_NAMES
from waveatlas.report import calibration_text, design_words
from waveatlas.report.design_dataset import ALL, YEAR
from waveatlas.report.text import columns, printable
from waveatlas.study.findings import Findings
from waveatlas.variables import SINGLE_WAVES

_WIDTH = 100


def describe(findings: Findings, warnings: Sequence[str]) -> str:
    """Warnings come last, where a terminal leaves them in view."""
    sections = (
        _heading,
        _calibrated,
        _levels,
        _storm_kinds,
        _periods,
        _design,
        _individual_waves,
        _coefficients,
        _models,
        _comparison,
        _sensitivity,
        _wind,
    )
    blocks = ["\n".join(section(findings)) for section in sections]
    if made := findings.conversions:
        blocks.append("\n".join(["In reading the files", *(_wrapped(text, "- ") for text in made)]))
    if warnings:
        blocks.append("\n".join(["Warnings", *(_wrapped(text, "- ") for text in warnings)]))
    if "credit" in findings.notes:
        blocks.append("\n".join(map(_wrapped, findings.notes["credit"].splitlines())))
    return "\n\n".join(filter(None, blocks))


def _heading(findings: Findings) -> Iterator[str]:
    record, sample, fitted = findings.record, findings.sample, findings.fitted
    place = f" at {findings.name}" if findings.name else ""
    yield _wrapped("Study of {}{}, {}-{}".format(record.long_name, place, *record.years))
    if "synthetic" in findings.notes:
        yield _wrapped(f"SYNTHETIC DATA. {findings.notes['synthetic']}")
    size = f"{len(sample.value)} {findings.specification.kind}"
    if sample.threshold is not None:
        size += f" over {record.amount(sample.threshold)}"
        size += f", at least {findings.specification.separation_days:g} days apart"
    if not fitted.is_annual:
        size += f", in {fitted.years:.1f} observed years"
    when = record.date_label(record.time[record.value.argmax()])
    rows = [
        ("sample", size),
        ("largest", f"{record.amount(record.value.max())}, {when}"),
        ("status", f"{fitted.status.value} ({fitted.status.name.lower()})"),
    ]
    if sample.is_cyclone is not None:
        rows.insert(1, ("cyclones", f"{sample.is_cyclone.sum()} of those maxima"))
    if fitted.selected:
        fit, model = fitted.solution, f"[{fitted.chromosome}]"
        if "selection" not in findings.tables:
            model = f"by shrinkage, {fit.effective_terms:.1f} effective terms"
        scores = f"log-likelihood {fit.loglik:.2f}, AIC {fit.aic:.2f}"
        rows.append(("model", f"{findings.specification.model.upper()} {model}, {scores}"))
    yield from _table(rows, left=2)


def _calibrated(findings: Findings) -> Iterator[str]:
    if findings.calibration is None:
        return
    yield from map(_wrapped, calibration_text.sentences(findings.calibration))
    if rows := calibration_text.buoy_rows(findings.calibration):
        yield from _table(rows)
    if not findings.fitted.ok:
        return
    yield (
        f"\nCalibrated return levels{_in_units(findings)} with "
        f"{100 * findings.options.confidence:g}% intervals, which include the factor's uncertainty"
    )
    yield from _by_period(findings, findings.tables["calibrated_return_levels"])
    if findings.options.heights:
        yield "\nCalibrated return periods, in years, seasons or such months"
        yield from _by_height(findings, findings.tables["calibrated_return_periods"])
    yield "\nWhatever is not called calibrated, from here on, is of the raw record."


def _levels(findings: Findings) -> Iterator[str]:
    if not findings.fitted.ok:
        yield "Return levels: none, since the fit cannot be relied on. See the warnings."
        return
    options, levels = findings.options, findings.tables["return_levels"]
    yield (
        f"Return levels{_in_units(findings)} with {100 * options.confidence:g}% "
        f"{INTERVAL_NAMES[options.interval]} intervals"
    )
    if "shrinkage_levels" in findings.tables:
        shrunk = findings.tables["shrinkage_levels"].assign(stretch="year, by shrinkage")
        year = levels["stretch"] == "year"
        levels = pd.concat([levels[year], shrunk, levels[~year]])
    yield from _by_period(findings, levels)
    if not findings.specification.is_annual:
        yield "  A month's or season's level is exceeded once in so many Januaries, or winters."
    if 1 in options.return_periods:
        yield "  The 1-year level is exceeded once a year on average, and so in 63% of years."
    if findings.sample.threshold is not None and levels["estimate"].isna().any():
        yield "  A dash is a level below the threshold, of which the model says nothing."


def _storm_kinds(findings: Findings) -> Iterator[str]:
    if rule := findings.record.cyclone_rule:
        yield _wrapped(f"A maximum is a cyclone's if it is above the median, with {rule}.")
    if "storm_kinds" not in findings.tables:
        return
    yield f"Annual return levels{_in_units(findings)} by kind of storm; all others are of both"
    yield from _by_period(
        findings, findings.tables["storm_kinds"].rename(columns={"storms": "stretch"})
    )
    (share,) = (
        findings.at_design_period("storm_kinds").query("storms == 'cyclones'").share_of_exceedances
    )
    yield (
        f"  {'Cyclones' if share > 0.5 else 'Ordinary storms'} govern: cyclones make {share:.0%} "
        f"of the exceedances of the {findings.options.design_period:g}-year level."
    )


def _periods(findings: Findings) -> Iterator[str]:
    if not findings.options.heights or not findings.fitted.ok:
        return
    kind = INTERVAL_NAMES[findings.options.quick_interval]
    yield f"Return periods, in years, seasons or such months, with {kind} intervals"
    yield from _by_height(findings, findings.tables["return_periods"])


def _design(findings: Findings) -> Iterator[str]:
    """All directions in each season, and each sector in the year. The CSV has every pair."""
    if not findings.design or not findings.fitted.ok:
        return
    table = findings.at_design_period("design_conditions")
    table = table[(table["season"] == YEAR) | (table["sector"] == ALL)]
    table = table.sort_values("sector", key=lambda sector: sector != ALL, kind="stable")
    period_name = findings.design.states.period_kind.long_name
    record = findings.record
    header = [
        "",
        "from",
        *design_words.headings(table, record.long_name, record.units, period_name),
    ]
    labels = table["sector"].map(design_words.sector_label)
    values = zip(table["season"], labels, design_words.cells(table), strict=True)
    rows = [header, *([season, label, *cells] for season, label, cells in values)]
    notes = [design_words.legend(table, findings.options.confidence)]
    if "equal_risk" in findings.tables:
        equal = findings.at_design_period("equal_risk")
        heights = [_number(one, ".2f") for one in equal[design_words.leading(equal)["height"]]]
        column = ["equal risk", *[""] * (len(table) - len(equal)), *heights]
        rows = [[*row, cell] for row, cell in zip(rows, column, strict=True)]
        notes += map(
            design_words.combination,
            findings.at_design_period("sectors_combined").to_dict("records"),
        )
    noted = zip(table["season"], labels, table["note"], strict=True)
    yield f"{findings.options.design_period:g}-year design conditions"
    yield from _table(rows, left=2)
    yield from (_wrapped(note, "  ") for note in notes)
    yield from (_wrapped(f"{one}, {label}: {note}", "  * ") for one, label, note in noted if note)


def _individual_waves(findings: Findings) -> Iterator[str]:
    if (table := findings.tables.get("individual_waves")) is None:
        return
    yield f"Individual waves{_in_units(findings)}, summed over storms"
    parts = [
        table[[column, f"{column}_lower", f"{column}_upper"]]
        .set_axis(Level._fields, axis=1)
        .assign(stretch=f"{prefix.replace('_', ' ')}{variable.label.lower()}")
        for prefix in ("calibrated_", "")
        for name, variable in SINGLE_WAVES.items()
        if (column := prefix + name) in table
    ]
    yield from _by_period(findings, pd.concat(parts))
    yield from (_wrapped(text, "  ") for text in findings.assumptions)


def _coefficients(findings: Findings) -> Iterator[str]:
    table = findings.tables["coefficients"]
    if table.empty:
        return
    link = "log of the scale" if findings.fitted.terms.scale_link == "log" else "scale itself"
    block = "monthly" if findings.specification.block == "month" else "annual"
    of = " of ordinary storms" if findings.fitted.has_cyclones else ""
    yield f"Coefficients of the {block} maximum's GEV{of}; scale terms add up to the {link}"
    rows = [
        (row.term, f"{row.estimate:.5f}", f"{row.standard_error:.5f}") for row in table.itertuples()
    ]
    yield from _table([("", "estimate", "std error"), *rows])
    if findings.fitted.has("trend"):
        yield f"  A trend is per year, from the middle of {findings.fitted.trend_origin}."


def _models(findings: Findings) -> Iterator[str]:
    def scores(row: Any) -> list[str]:
        numbers = _number(row.loglik, ".2f"), _number(row.aic, ".2f"), _number(row.p_value, ".2g")
        return [row.chromosome, str(row.parameters), *numbers]

    header = ["chromosome", "terms", "loglik", "AIC", "p"]
    if len(path := findings.tables.get("selection", pd.DataFrame())) > 1:
        yield f"Stepwise selection by {findings.specification.criterion.upper()}"
        rows = [["", "", *header]]
        for row in path.itertuples():
            change = row.change if row.accepted else f"{row.change} (shape refused)"
            rows.append([str(row.step), change, *scores(row)])
        yield from _table(rows, left=2)
    if "nested_models" in findings.tables:
        if len(path) > 1:
            yield ""
        yield "Nested models, with likelihood-ratio tests"
        rows = [["", "against", *header]]
        for row in findings.tables["nested_models"].itertuples():
            model = row.model if row.status == "ok" else f"{row.model} ({row.status})"
            rows.append([model, row.against, *scores(row)])
        yield from _table(rows, left=2)


def _comparison(findings: Findings) -> Iterator[str]:
    yield f"The annual {_design_level(findings)} by other analyses, with delta-method intervals"
    rows = [
        (row.analysis, f"{row.size} {row.sample}", _number(row.aic, ".2f"), _outcome(findings, row))
        for row in findings.at_design_period("comparison").itertuples()
    ]
    yield from _table([("", "sample", "AIC", "level"), *rows], left=2)


def _sensitivity(findings: Findings) -> Iterator[str]:
    if not findings.cases:
        return
    yield f"Sensitivity of the annual {_design_level(findings)}"
    digits = f".{findings.record.decimals}f"
    rows = [
        (
            row.case,
            _number(row.storm_peak, digits, ""),
            _outcome(findings, row),
            _number(row.change, f"+{digits}"),
            _number(row.reselected, digits),
            row.chromosome,
        )
        for row in findings.at_design_period("sensitivity").itertuples()
    ]
    if "selection" not in findings.tables:  # so the terms are always the same
        yield from _table([("", "peak", "level", "change"), *(row[:4] for row in rows)])
    else:
        yield from _table(
            [("", "peak", "with the same terms", "change", "reselected", "as"), *rows]
        )


def _wind(findings: Findings) -> Iterator[str]:
    if not (companion := findings.companion):
        return
    yield _wrapped(
        f"Wind ({companion.record.units or 'units unknown'}) with each month's "
        f"{_design_level(findings)}, from {len(companion.height)} pairs"
    )
    fits = findings.tables["wind_regressions"].set_index(["month", "form"])
    rows = [("", "regression", "height", "wind (future range)", "own GEV", "error %")]
    for row in findings.at_design_period("wind_design").itertuples():
        law = row.form
        if (row.month, row.form) in fits.index:
            b, alpha = fits.loc[(row.month, row.form), ["b", "alpha"]]
            law = f"{b:.2f} + {alpha:.3f} H" if law == "linear" else f"{b:.2f} H^{alpha:.3f}"
        wind = _number(row.wind, ".1f")
        if not np.isnan(row.wind):
            wind += f" ({row.wind_lower:.1f}, {row.wind_upper:.1f})"
        own, error = _number(row.wind_gev, ".1f"), _number(row.error_percent, ".1f")
        rows.append((row.month, law, _number(row.height, ".2f"), wind, own, error))
    yield from _table(rows, left=2)


def _by_period(findings: Findings, table: pd.DataFrame) -> Iterator[str]:
    rows = [["once in", *(f"{period:g}" for period in findings.options.return_periods)]]
    return _table(rows + _by_stretch(table, f".{findings.record.decimals}f"))


def _by_height(findings: Findings, table: pd.DataFrame) -> Iterator[str]:
    rows = [["", *map(findings.record.amount, findings.options.heights)]]
    return _table(rows + _by_stretch(table, "period"))


def _by_stretch(table: pd.DataFrame, spec: str) -> list[list[str]]:
    parts = table.groupby("stretch", sort=False)
    return [[name, *(_bounded(row, spec) for row in part.itertuples())] for name, part in parts]


def _design_level(findings: Findings) -> str:
    return f"{findings.options.design_period:g}-year level{_in_units(findings)}"


def _in_units(findings: Findings) -> str:
    return f" ({printable(findings.record.units)})" if findings.record.units else ""


def _outcome(findings: Findings, row: Any) -> str:
    return _bounded(row, f".{findings.record.decimals}f") if row.status == "ok" else row.status


def _bounded(row: Any, spec: str) -> str:
    if not np.isfinite(row.estimate):
        return _number(row.estimate, spec)
    return f"{_number(row.estimate, spec)} ({_number(row.lower, spec)}, {_number(row.upper, spec)})"


def _number(value: float, spec: str, missing: str = "-") -> str:
    if np.isnan(value):
        return missing
    if spec == "period":
        return "never" if np.isinf(value) else format(value, ".1f" if value < 1e4 else ".0e")
    return format(value, spec)


def _table(rows: Iterable[Sequence[str]], left: int = 1) -> Iterator[str]:
    """Indented columns: the first `left` of text, the rest of numbers."""
    return (f"  {line}".rstrip() for line in columns(rows, left))


def _wrapped(text: str, bullet: str = "") -> str:
    indent = " " * len(bullet)
    return textwrap.fill(printable(text), _WIDTH, initial_indent=bullet, subsequent_indent=indent)
