"""Finding the columns of a table that hold the time."""

import re
from collections.abc import Sequence

from waveatlas.errors import WaveAtlasError, listing
from waveatlas.sources.records import dates
from waveatlas.sources.records.groups import without_position
from waveatlas.sources.records.table import Table
from waveatlas.sources.units import plain

CALENDAR = ("year", "month", "day", "hour", "minute", "second")
_RANGES = {"month": range(1, 13), "day": range(1, 32), "hour": range(25), "minute": range(60)}
_INITIALS = {"month": "m", "day": "d", "hour": "h", "minute": "m"}


def find_time_columns(
    table: Table, names: Sequence[str] = (), variable: str | None = None
) -> dict[str, int]:
    """The columns that hold the time, by role: "date" and "clock", or "year", "month" and so on.

    `names` are those that the user chose. The column `variable` is never part of the time.
    """
    found = _named_time_columns(table, names) if names else _recognise(table, variable)
    after = max(found.get("clock", -1), found.get("hour", -1), found.get("minute", -1))
    after = (after if after >= 0 else found.get("date", -1)) + 1
    halves = table.sampled(after) if 0 < after < len(table.headers) else []
    if halves and all(plain(cell) in ("am", "pm") for cell in halves):
        found["half"] = after
    if not names:
        _notice_unread_part(table, found, variable)
    return found


def _recognise(table: Table, variable: str | None) -> dict[str, int]:
    found: dict[str, list[int]] = {}
    for column, header in enumerate(table.headers):
        role = _role_by_content(table, column) or dates.time_role(without_position(header))
        if role is None and header != variable:
            role = _role_by_initial(table, column, found)
        if role == "month" and "month" in found and "hour" in found:
            role = "minute"  # YY MM DD hh mm
        if role == "minute" and "hour" not in found:
            continue  # more likely a minimum
        if role and table.sampled(column):
            found.setdefault(role, []).append(column)
    if "clock" in found and "date" not in found and _is_midnight(table, found.get("stamp", [])):
        found["date"] = found.pop("stamp")  # a day, which Parquet and workbooks keep as a time
    dated = found.get("stamp") or found.get("date", [])
    days = [dates.split_stamp(cell)[0] for column in dated[:1] for cell in table.sampled(column)]
    year = ("year",) if days and all(map(dates.lacks_year, days)) else ()
    if "stamp" in found:
        found = {"date": found["stamp"]} | {role: found[role] for role in year if role in found}
    elif "year" in found and "month" in found and "day" in found:
        if len(found.get("date", [])) == 1 and plain(table.headers[found["date"][0]]) == "time":
            found.setdefault("hour", found["date"])
        found.pop("date", None)
    elif "date" in found:
        roles = ("date", "clock", *year, *CALENDAR[3:])
        found = {role: found[role] for role in roles if role in found}
        if [plain(table.headers[column]) for column in found["date"][1:]] == ["time"]:
            found["hour"] = [found["date"].pop()]
    if "date" not in found and "year" not in found:
        raise WaveAtlasError(
            f"{table.source}: found no date or year among {listing(table.headers)}. "
            "Add the time to the file, or name its columns with --time-column."
        )
    for columns in found.values():
        if len(columns) > 1:
            raise WaveAtlasError(
                f"{table.source}: {listing([table.headers[column] for column in columns])} could "
                "each give the time. Choose with --time-column."
            )
    return {role: columns[0] for role, columns in found.items()}


def _is_midnight(table: Table, columns: list[int]) -> bool:
    clocks = {dates.split_stamp(cell)[1] for column in columns for cell in table.sampled(column)}
    return bool(clocks) and clocks <= {"00:00", "00:00:00"}


def _role_by_initial(table: Table, column: int, found: dict[str, list[int]]) -> str | None:
    """In `Y M D H`, a letter is a part of the time if it follows the part before."""
    letter, *following = (plain(without_position(name)) for name in table.headers[column:][:2])
    if letter == "y" and following == ["m"]:
        return "year"
    for before, role in zip(CALENDAR, _INITIALS, strict=False):
        follows = found.get(before) == [column - 1] and role not in found
        if follows and letter == _INITIALS[role] and _could_be(table, column, role):
            return role
    return None


def _could_be(table: Table, column: int, role: str) -> bool:
    cells = table.sampled(column)
    whole = all(re.fullmatch(r"[0-9]{1,2}", cell) for cell in cells)
    return bool(cells) and whole and all(int(cell) in _RANGES[role] for cell in cells)


def _notice_unread_part(table: Table, found: dict[str, int], variable: str | None) -> None:
    """Rows of annual or monthly maxima do not clash when their month or day is overlooked."""
    role = next((role for role in ("month", "day") if role not in found), None)
    if role is None or {"date", "day_of_year"} & set(found):
        return
    column = found[CALENDAR[CALENDAR.index(role) - 1]] + 1
    is_free = column < len(table.headers) - 1 and column not in found.values()
    if is_free and table.headers[column] != variable and _could_be(table, column, role):
        table.notices.append(
            f"{table.source}: {table.headers[column]!r} is not read as the {role}. If it is, name "
            "each column of the time with --time-column."
        )


def _role_by_content(table: Table, column: int) -> str | None:
    cells = table.sampled(column)
    if 2 * sum(map(dates.looks_like_date, cells)) > len(cells):
        return "stamp" if any(dates.split_stamp(cell)[1] for cell in cells) else "date"
    return (
        "clock" if 2 * sum(bool(dates.parse_clock(cell)) for cell in cells) > len(cells) else None
    )


def _named_time_columns(table: Table, names: Sequence[str]) -> dict[str, int]:
    """Columns in the order given: a date and perhaps a clock time, or year, month, day, ..."""
    columns = []
    for name in names:
        matches = [at for at, header in enumerate(table.headers) if header == name] or [
            at for at, header in enumerate(table.headers) if plain(header) == plain(name)
        ]
        if not matches:
            raise WaveAtlasError(
                f"{table.source}: has no column {name!r} for --time-column. "
                f"It holds {listing(table.headers)}."
            )
        columns.append(matches[0])
    first = table.sampled(columns[0])
    by_parts = len(columns) > 1 and all(len(cell) <= 4 for cell in first)
    roles: Sequence[str] = CALENDAR if by_parts else ("date", *CALENDAR[3:])
    if by_parts and all(map(dates.lacks_year, table.sampled(columns[1]))):
        roles = ("year", "date", *CALENDAR[3:])
    if len(columns) > len(roles):
        raise WaveAtlasError(f"--time-column: {listing(names)} are too many for one time.")
    found = {}
    for role, column in zip(roles, columns, strict=False):
        if _role_by_content(table, column) == "clock":
            role = "clock"
        elif role == "month" and dates.time_role(table.headers[column]) == "day_of_year":
            role = "day_of_year"
        found[role] = column
    return found
