"""What changes.txt, the summary and the page say of the changes between two editions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from waveatlas.report.text import columns, percent, position, printable, sentence_case, signed

NO_CHANGE = "No change: the levels, records and weather types are the same."

_CAUSES = {
    "period_differences": "Period of",
    "input_differences": "Input of",
    "config_differences": "Config key",
    "software_differences": "Software:",
}
_ROUNDING = 1e-6
_MOST_CAUSES = 12  # lines of one kind
_MOST_ROWS = 20
_MOST_STORMS = 10
_MOST_TYPES = 5


class Section(NamedTuple):
    title: str
    sentences: list[str]
    rows: list[list[str]]  # of a table, after its headings


def level_names(changes: xr.Dataset) -> list[str]:
    """The annual levels that were compared, the one to design on first."""
    names = ("calibrated_annual_return_level", "annual_return_level")
    return [name for name in names if name in changes]


def headlines(changes: xr.Dataset) -> list[str]:
    """The change in the level of the longest return period, and whether records were broken."""
    if _is_unchanged(changes):
        return [NO_CHANGE]
    longest = changes.isel(return_period=-1)
    moved = [_level_sentence(longest, name) for name in level_names(changes)]
    return [*moved, *_lost_and_gained(longest), _record_sentence(changes)]


def sections(changes: xr.Dataset) -> list[Section]:
    found = [Section("What differs", list(_causes(changes)), [])]
    if _is_unchanged(changes):
        found.append(Section("Results", [NO_CHANGE], []))
    else:
        found += [_levels(changes), _sites(changes), _records(changes), _weather_types(changes)]
    left_out = [f"{sentence_case(line)}." for line in changes.attrs["not_compared"].splitlines()]
    found.append(Section("Not compared", left_out, []))
    return [section for section in found if section.sentences or section.rows]


def as_text(changes: xr.Dataset) -> str:
    lines = [f"Old: {changes.attrs['previous_edition']}", f"New: {changes.attrs['edition']}"]
    lines += changes.attrs.get("synthetic", "").splitlines()
    for title, sentences, rows in sections(changes):
        lines += ["", title, *(f"  {line}" for line in (*sentences, *columns(rows)))]
    if credits := changes.attrs.get("credit"):
        lines += ["", *credits.splitlines()]
    return "".join(f"{printable(line)}\n" for line in lines)


def _is_unchanged(changes: xr.Dataset) -> bool:
    """Whether all results could be compared, and are the same."""
    for name in map(str, changes.data_vars):
        if name.endswith("_previous"):
            before, now = changes[name], changes[name.removesuffix("_previous")]
            if not np.allclose(before, now, rtol=0, atol=_ROUNDING, equal_nan=True):
                return False
        elif (
            name.endswith(("_change", "revised_months")) and (abs(changes[name]) > _ROUNDING).any()
        ):
            return False
    return changes.attrs.get("lattices") == "same" and not changes.attrs["not_compared"]


def _causes(changes: xr.Dataset) -> Iterator[str]:
    if not any(changes.attrs[name] for name in _CAUSES):
        yield "Nothing: the inputs, the config and the software are the same."
    for name, lead in _CAUSES.items():
        lines = changes.attrs[name].splitlines()
        yield from (f"{lead} {line}" for line in lines[:_MOST_CAUSES])
        if len(lines) > _MOST_CAUSES:
            yield f"And {len(lines) - _MOST_CAUSES} more, in `{name}` of changes.nc"
    if places := int((changes.revised_months > 0).sum()):
        yield (
            f"Input of waves, revised: the maxima of up to {int(changes.revised_months.max())} "
            f"shared months, at {_count(changes, places)}"
        )


def _count(changes: xr.Dataset, count: int) -> str:
    kind = "station" if "site" in changes.record.dims else "cell"
    return f"{count:,} {kind}" if count == 1 else f"{count:,} {kind}s"


def _largest(field: xr.DataArray) -> xr.DataArray:
    """The element farthest from zero, with its coordinates."""
    return field[np.unravel_index(np.nanargmax(abs(field.values)), field.shape)]


def _where(point: xr.DataArray) -> str:
    return (
        str(point.site.item()) if "site" in point.coords else position(point.to_dataset(name="v"))
    )


def _level_sentence(changes: xr.Dataset, name: str) -> str:
    """Of one return period."""
    kind = "calibrated " if name.startswith("calibrated") else ""
    if not kind and len(level_names(changes)) > 1:
        kind = "raw "
    level = f"{kind}annual {changes.return_period.item():g}-year level"
    change, units = changes[f"{name}_change"], changes[name].attrs["units"]
    if not change.count():
        return f"No place has the {level} in both editions."
    largest = _largest(change)
    moved = "is the same everywhere"
    if abs(largest) > _ROUNDING:
        moved = (
            f"moved by {np.sqrt((change**2).mean()):.2f} {units} rms, "
            f"{signed(change.mean().item(), units)} on average and most at {_where(largest)} "
            f"({signed(largest.item(), units)})"
        )
    width, before = (
        changes[f"{name}_interval_width{end}"].where(change.notnull()).median()
        for end in ("", "_previous")
    )
    return (
        f"The {level} {moved}. Its {percent(changes.attrs['confidence'])} interval is typically "
        f"{width:.2f} {units} wide, and was {before:.2f} {units}."
    )


def _lost_and_gained(changes: xr.Dataset) -> Iterator[str]:
    before, now = (
        changes.annual_return_level_previous.notnull(),
        changes.annual_return_level.notnull(),
    )
    for verb, where in (("gained", now & ~before), ("lost", before & ~now)):
        if count := int(where.sum()):
            yield f"{_count(changes, count)} {verb} a result."


def _levels(changes: xr.Dataset) -> Section:
    sentences = []
    for period in changes.return_period.values:
        found = changes.sel(return_period=period)
        sentences += [_level_sentence(found, name) for name in level_names(changes)]
    name = level_names(changes)[0]
    beyond = abs(changes[f"{name}_change"]) > changes[f"{name}_interval_width"] / 2
    if count := int(beyond.any("return_period").sum()):
        sentences.append(
            f"At {_count(changes, count)} the change exceeds half the interval's width."
        )
    sentences += _lost_and_gained(changes.isel(return_period=-1))
    if "calibration_factor" in changes:
        sentences.append(factor_sentence(changes))
    return Section("Return levels", sentences, [])


def factor_sentence(changes: xr.Dataset) -> str:
    before, now = changes.calibration_factor_previous, changes.calibration_factor
    return f"The calibration factor was {before:.3f}, and is {now:.3f}."


def _sites(changes: xr.Dataset) -> Section:
    if "site" not in changes.dims:
        return Section("Sites", [], [])
    prefix = "" if "site" in changes.record.dims else "site_"
    names, units = level_names(changes), changes.record.attrs["units"]
    longest = changes.isel(return_period=-1)
    size = abs(longest[f"{prefix}{names[0]}_change"]).fillna(np.inf).values
    shown = np.sort(np.argsort(-size, kind="stable")[:_MOST_ROWS])
    rows = [["Site", "Old", "New", "Change", "Interval's width", "New record"]]
    for site in (longest.isel(site=index) for index in shown):
        record = "–"
        if site[f"{prefix}new_record"]:
            month = _month(site[f"{prefix}record_month"].item())
            record = f"{site[f'{prefix}record']:.2f} in {month}"
        for name in names:
            old, new, change, width = (
                site[prefix + name + end].item()
                for end in ("_previous", "", "_change", "_interval_width")
            )
            kind = "" if len(names) == 1 else ", calibrated" if name == names[0] else ", raw"
            numbers = [_number(old), _number(new), _number(change, sign=True), _number(width)]
            rows.append(
                [f"{site.site.item()}{kind}", *numbers, record if name == names[-1] else ""]
            )
    sentences = [f"The annual {longest.return_period.item():g}-year level, in {units}."]
    if len(size) > _MOST_ROWS:
        sentences.append(f"These {_MOST_ROWS} of {len(size):,} changed most; changes.nc has all.")
    return Section("Sites", sentences, rows)


def _number(value: float, *, sign: bool = False) -> str:
    if np.isnan(value):
        return "–"
    return signed(value, "") if sign else f"{value:.2f}"


def _month(stamp: int) -> str:
    return f"{stamp // 100}-{stamp % 100:02d}"


def _record_sentence(changes: xr.Dataset) -> str:
    count = int(changes.new_record.sum())
    return f"A storm set a new record at {_count(changes, count)}." if count else "No new record."


def _records(changes: xr.Dataset) -> Section:
    """A row for each month that set records, with the highest of them."""
    month = changes.record_month.where(changes.new_record == 1, 0)
    stamps, counts = np.unique(month.values[month.values > 0], return_counts=True)
    rows = []
    for index in np.sort(np.argsort(-counts, kind="stable")[:_MOST_STORMS]):
        in_month = changes.record.where(month == stamps[index])
        highest = _largest(in_month)
        before = changes.record_previous.values.flat[np.nanargmax(abs(in_month.values))]
        row = [_month(stamps[index]), f"{counts[index]:,}", f"{highest:.2f}", f"{before:.2f}"]
        rows.append([*row, _where(highest)])
    sentences = [_record_sentence(changes)]
    if len(stamps) > _MOST_STORMS:
        sentences.append(f"These {_MOST_STORMS} of {len(stamps)} months set the most.")
    highest_raw = f"Highest, raw ({changes.record.attrs['units']})"
    headings = ["Month", "Places", highest_raw, "Record before", "At"]
    return Section("Record storms", sentences, [headings, *rows] if rows else [])


def lattice_sentence(changes: xr.Dataset) -> str:
    share = changes.share_in_same_type.item()
    if changes.attrs["lattices"] == "same":
        kept = f", and {_share(share)} of the shared months keep their type" if share >= 0 else ""
        return f"The lattice is the same{kept}."
    numbers = changes.previous_weather_type.values.ravel()
    renumbered = int((numbers != np.arange(numbers.size)).sum())
    text = (
        "The lattices were trained apart, and are matched by their pressure fields: "
        f"{renumbered} of {numbers.size} types had another number."
    )
    if share >= 0:
        near = _share(changes.share_within_one_node.item())
        text += f" Of the shared months, {_share(share)} keep their type,"
        text += f" and {near} stay within one node."
    return text


def _share(fraction: float) -> str:
    """Rounded down, so that 100% means all."""
    return f"{np.floor(100 * fraction + 1e-9):.0f}%"


def _weather_types(changes: xr.Dataset) -> Section:
    if "previous_weather_type" not in changes:
        return Section("Weather types", [], [])
    longest = changes.isel(return_period=-1)
    names = ("probability", "anomaly_regional_mean")
    values = {
        name + end: longest[name + end].transpose("row", "col").values.ravel()
        for name in names
        for end in ("_previous", "", "_change")
    }
    shown: set[int] = set()
    for name in names:
        size = np.nan_to_num(abs(values[f"{name}_change"]))
        shown |= {node for node in np.argsort(-size)[:_MOST_TYPES] if size[node] > _ROUNDING}
    rows = []
    for node in sorted(shown):
        was = changes.previous_weather_type.values.flat[node]
        row = [f"{node}" if was == node else f"{node} (was {was})"]
        for end in ("_previous", ""):
            row.append(f"{100 * values[f'probability{end}'][node]:.1f}%")
        for end in ("_previous", ""):
            row.append(_number(values[f"anomaly_regional_mean{end}"][node], sign=True))
        rows.append(row)
    sentences = [lattice_sentence(changes)]
    if not rows:
        return Section("Weather types", sentences, [])
    sentences.append(
        "These changed most in frequency, or in the regional mean anomaly of the monthly "
        f"{longest.return_period.item():g}-year level ({changes.record.attrs['units']})."
    )
    headings = ["Type", "Old frequency", "New frequency", "Old anomaly", "New anomaly"]
    return Section("Weather types", sentences, [headings, *rows])
