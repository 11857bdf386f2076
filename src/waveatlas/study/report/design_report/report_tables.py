"""The tables of a design report. Where a study is calibrated, they hold the calibrated values."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from waveatlas.extremes.specification import INTERVAL_NAMES
from waveatlas.report import calibration_text, design_words
from waveatlas.report.design_dataset import ALL, YEAR
from waveatlas.report.text import percent, position, sentence_case, with_units
from waveatlas.sources.directions import CONVENTION
from waveatlas.study.findings import Findings
from waveatlas.study.report.design_report.report_parts import Column, ReportTable
from waveatlas.variables import SINGLE_WAVES

_CONTOUR_STEP = 30  # degrees


def design_values(findings: Findings) -> ReportTable:
    tables, decimals = findings.tables, findings.record.decimals
    rows = _annual(tables[_leading(findings, "return_levels")], "level")
    columns = [Column("Return period (years)", "years"), _level_column(findings, "level")]
    note = f"In brackets, the {percent(findings.options.confidence)} interval."
    if (conditions := tables.get("design_conditions")) is not None:
        overall = conditions[(conditions["season"] == YEAR) & (conditions["sector"] == ALL)]
        rows = rows.join(overall.set_index("return_period"))
        if companions := _companion_columns(findings, overall):
            columns += companions
            note = design_words.legend(overall, findings.options.confidence)
    if (single := tables.get("individual_waves")) is not None:
        rows = rows.join(single.set_index("return_period"))
        columns += [
            Column(f"{variable.label} (m)", _leading(findings, name), decimals)
            for name, variable in SINGLE_WAVES.items()
        ]
        note += " The highest wave and crest have their own intervals, and may come in a lower sea."
    if findings.factor:
        rows = rows.join(_annual(tables["return_levels"], "raw"))
        columns.append(
            Column(with_units("Before calibration", findings.record.units), "raw", decimals)
        )
    title = _title(
        findings, "values exceeded once in the return period, in any month and direction"
    )
    return ReportTable("Design values", title, rows.assign(years=_years(rows.index)), columns, note)


def storm_kinds(findings: Findings) -> Iterator[ReportTable]:
    if (table := findings.tables.get("storm_kinds")) is not None:
        title = with_units("Raw annual levels by kind of storm", findings.record.units)
        yield _by_return_period(findings, "Kinds of storm", title, table, "storms")


def return_periods(findings: Findings) -> Iterator[ReportTable]:
    if (table := findings.tables.get(_leading(findings, "return_periods"))) is not None:
        rows = _named(table[table["stretch"] == YEAR], "years")
        value = _level_column(findings, "height")
        title = _title(findings, "return periods of the values asked about")
        yield ReportTable("Return periods", title, rows, [value, Column("Years", "years", 1)])


def place_and_data(findings: Findings) -> ReportTable:
    record, fitted, options = findings.record, findings.fitted, findings.options
    facts = {"Variable": sentence_case(with_units(record.long_name, record.units))}
    if {"lat", "lon"} <= set(record.place.coords):
        facts["Position of the data"] = position(record.place)
    if "distance" in record.place and (distance := float(record.place["distance"])) >= 0.5:
        facts["Distance from the site"] = f"{distance:.1f} km, to the nearest cell with data"
    if options.depth:
        facts["Depth"] = f"{options.depth:g} m"
    facts["Record"] = " to ".join(map(record.date_label, record.time[[0, -1]]))
    if not fitted.is_annual:
        facts["Observed, without gaps"] = f"{fitted.years:.1f} years"
    when = record.date_label(record.time[record.value.argmax()])
    facts["Largest in the record"] = f"{record.amount(record.value.max())}, {when}"
    facts["Fitted"] = f"{len(findings.sample.value)} {findings.specification.kind}"
    if findings.sample.threshold is not None:
        facts["Fitted"] += f" over {record.amount(findings.sample.threshold)}"
    if findings.sample.is_cyclone is not None:
        facts["Fitted"] += f", of which {findings.sample.is_cyclone.sum()} came with a cyclone"
    rows = pd.DataFrame({"item": facts.keys(), "fact": facts.values()})
    return ReportTable(
        "Place and data", "The record", rows, [Column("", "item"), Column("", "fact")]
    )


def buoys(findings: Findings) -> Iterator[ReportTable]:
    if findings.calibration is not None and (
        lines := calibration_text.buoy_rows(findings.calibration)
    ):
        rows = pd.DataFrame(lines[1:], columns=lines[0])
        note = (
            "The three percentages are the bias of the model's monthly maxima: raw, with the "
            "factor, and with that of the rest of the evidence alone."
        )
        columns = [Column(heading, heading) for heading in lines[0]]
        yield ReportTable("Buoys", "The model against each buoy", rows, columns, note)


def months(findings: Findings) -> Iterator[ReportTable]:
    if findings.specification.is_annual:
        return
    levels, options = findings.tables[_leading(findings, "return_levels")], findings.options
    title = _title(findings, with_units("levels by season and month", findings.record.units))
    table = _by_return_period(findings, "Months and seasons", title, levels, "stretch")
    note = (
        "A month's or season's level is exceeded once in so many Januaries, or winters. It suits "
        f"work that is exposed only then. Intervals are {percent(options.confidence)} "
        f"{INTERVAL_NAMES[options.interval]} ones."
    )
    if findings.sample.threshold is not None:
        note += " A level below the threshold is left out, as the model says nothing of it."
    yield table._replace(note=note)


def sectors(findings: Findings) -> Iterator[ReportTable]:
    if "sectors" not in (tables := findings.tables):
        return
    year = tables["design_conditions"].query("season == @YEAR and sector != @ALL")
    height = _leading(findings, "height")
    for period, rows in year.groupby("return_period"):
        rows = rows.assign(label=rows["sector"].map(design_words.sector_label))
        rows = rows.assign(note=rows["note"].map(sentence_case))
        columns = [Column("From", "label"), _level_column(findings, height)]
        columns += _companion_columns(findings, rows)
        note = f"Directions are {CONVENTION}."
        if "equal_risk" in tables:
            equal = tables["equal_risk"].query("return_period == @period").set_index("sector")
            rows = rows.assign(equal=rows["sector"].map(equal[height]))
            columns.append(Column("At equal risk", "equal", findings.record.decimals))
            combined = tables["sectors_combined"].query("return_period == @period").iloc[0]
            note += f" {design_words.combination(combined.to_dict())}"
        title = _title(findings, f"{period:g}-year conditions by direction")
        yield ReportTable(
            f"Sectors, {period:g} years", title, rows, [*columns, Column("Note", "note")], note
        )


def scatter(findings: Findings) -> Iterator[ReportTable]:
    if (table := findings.tables.get("scatter")) is None:
        return
    classes = {
        name: [
            f"{low:g}–{high:g}" for low, high in table[[f"{name}_from", f"{name}_to"]].to_numpy()
        ]
        for name in ("height", "period")
    }
    shares = table.assign(**classes).pivot_table("share_of_time", "height", "period", sort=False)
    rows = (1000 * shares.where(shares > 0)).iloc[::-1].reset_index()
    columns = [Column(with_units("Height", findings.record.units), "height")]
    columns += [Column(label, label, 2) for label in shares.columns]
    raw = " of the raw record" if findings.factor else ""
    title = f"Share of the time{raw} (‰), by height and {_period_name(findings)} (s)"
    note = "A class holds its lower bound. A dash is a class that never occurred."
    yield ReportTable("Scatter", title, rows, columns, note)


def contours(findings: Findings) -> Iterator[ReportTable]:
    if (table := findings.tables.get("contours")) is None:
        return
    angle = table["angle"].round()
    points = table[(angle % _CONTOUR_STEP == 0) & (angle < 360)]
    rows = pd.DataFrame({"angle": np.arange(0, 360, _CONTOUR_STEP)})
    columns = [Column("Angle (°)", "angle", 0)]
    for period, contour in points.groupby("return_period"):
        for name, units, decimals in (("height", findings.record.units, 2), ("period", "s", 1)):
            rows[key := f"{name} {period}"] = contour[_leading(findings, name)].to_numpy()
            columns.append(Column(with_units(f"{period:g}-year {name}", units), key, decimals))
    note = (
        "A contour starts at its top, the design height, and goes down by way of the long periods. "
        "Where a lower sea may load the structure more, as in resonance, check all of them."
    )
    yield ReportTable("Contours", _title(findings, "points on the contours"), rows, columns, note)


def companion_wind(findings: Findings) -> Iterator[ReportTable]:
    if findings.companion:
        units = findings.companion.record.units
        columns = [Column("Month", "month"), _level_column(findings, "height")]
        columns += [Column(with_units("Wind", units), "wind", 1), Column("Regression", "form")]
        title = f"The wind with each month's raw {findings.options.design_period:g}-year level"
        note = f"In brackets, the range of {percent(findings.options.confidence)} of such storms."
        yield ReportTable("Wind", title, findings.at_design_period("wind_design"), columns, note)


def _leading(findings: Findings, name: str) -> str:
    return f"calibrated_{name}" if findings.factor else name


def _title(findings: Findings, text: str) -> str:
    return sentence_case(f"calibrated {text}" if findings.factor else text)


def _years(periods: pd.Index) -> list[str]:
    return [f"{period:g}" for period in periods]


def _period_name(findings: Findings) -> str:
    assert findings.design is not None
    return findings.design.states.period_kind.long_name.replace("wave ", "")


def _level_column(findings: Findings, key: str) -> Column:
    record = findings.record
    return Column(sentence_case(with_units(record.long_name, record.units)), key, record.decimals)


def _companion_columns(findings: Findings, conditions: pd.DataFrame) -> list[Column]:
    headings = {"period": f"{sentence_case(_period_name(findings))} (s)", "wind": "Wind (m/s)"}
    shown = design_words.leading(conditions)
    return [Column(headings[name], shown[name], 1) for name in headings if name in shown]


def _named(levels: pd.DataFrame, key: str) -> pd.DataFrame:
    return levels.rename(
        columns={"estimate": key, "lower": f"{key}_lower", "upper": f"{key}_upper"}
    )


def _annual(levels: pd.DataFrame, key: str) -> pd.DataFrame:
    annual = levels[levels["stretch"] == YEAR].set_index("return_period")
    return _named(annual[["estimate", "lower", "upper"]], key)


def _by_return_period(
    findings: Findings, name: str, title: str, levels: pd.DataFrame, label: str
) -> ReportTable:
    """With a row for each `label`, and a column for each return period."""
    parts, columns = [], [Column("", label)]
    for period, part in levels.groupby("return_period"):
        parts.append(_named(part.set_index(label)[["estimate", "lower", "upper"]], str(period)))
        columns.append(Column(f"{period:g} years", str(period), findings.record.decimals))
    rows = pd.concat(parts, axis=1).rename(index=sentence_case).reset_index()
    return ReportTable(name, title, rows, columns)
