"""Joining the files of one station into one clean record."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from waveatlas.errors import WaveAtlasError, listing, warn
from waveatlas.sampling.calendars import as_time_coordinate
from waveatlas.sources.grids.files import Paths, describe_files
from waveatlas.sources.quantities import WAVE_DIRECTION, WAVE_HEIGHT, WIND_SPEED
from waveatlas.sources.records import ndbc_columns, netcdf
from waveatlas.sources.records.cleaning import clean_parts, without_repeats
from waveatlas.sources.records.columns import NoSuchVariableError, split_header
from waveatlas.sources.records.delimited import read_delimited
from waveatlas.sources.records.flags import FlagChoice, describe_flags
from waveatlas.sources.records.parts import FilePart, ReadingOptions
from waveatlas.sources.records.record_files import find_record_files

DROPS = {
    "zeros": "zeros",
    "repeats": "repeated times",
    "impossible": "impossible values",
    "flagged": "values flagged as bad",
}


def read_record(
    paths: Paths,
    *,
    variable: str | None = None,
    units: str | None = None,
    time_columns: str | Sequence[str] = (),
    time_units: str | None = None,
    date_order: str | None = None,
    timezone: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] = (),
    encoding: str | None = None,
    sheet: str | None = None,
    direction_convention: str | None = None,
    direction_units: str | None = None,
    keep_flags: str | float | Sequence[str | float] | None = None,
) -> xr.DataArray:
    r"""Read one variable at one place from text, workbooks, Parquet or NetCDF.

    Only `paths` is needed for most files. Where a file is ambiguous, the error names the
    option that settles it.

    Parameters
    ----------
    paths
        A file, a folder, a glob or a list of them, in any order.
    variable
        A column, or a quantity such as "wind_speed". Wave height by default. "wave_height=H" says
        what a column of an unknown name holds.
    units
        The file's units, such as "cm", overriding any that it states.
    time_columns
        A date and perhaps a clock time; or year, month, day, hour and minute.
    time_units
        For times given as numbers, such as "days since 1950-01-01".
    date_order
        "dmy", "mdy" or "ymd".
    timezone
        The zone of times that carry no offset, such as "Europe/Madrid" or "UTC-3".
    decimal
        "." or ",".
    missing
        Further codes that stand for no data.
    encoding
        The text encoding, such as "cp1251".
    sheet
        The sheet of a workbook.
    direction_convention, direction_units
        Whether the file's directions are "from" or "to", and in "degrees" or "radians",
        overriding what it states. Other quantities are not affected.
    keep_flags
        The quality flags of the values to keep, such as `[0, 1]`, or "blank" for an empty cell.
        "status=ok" names the column of flags as well.

    Returns
    -------
    The valid values on `time` (UTC, sorted, unique), with heights in metres, speeds in m/s and
    directions as coming from. The attributes `dropped_zeros`, `dropped_repeats`,
    `dropped_impossible` and `dropped_flagged` count what was left out. `units` is empty if it is
    not known. `conversions`, if there were any, has a line for each, with the statement that it
    rests on.

    Examples
    --------
    >>> from pathlib import Path
    >>> import waveatlas
    >>> _ = Path("buoy.csv").write_text("time,Hs (cm)\n2020-01-01,250\n2020-01-02,310\n")
    >>> waveatlas.read_record("buoy.csv").values
    array([2.5, 3.1])
    """
    flags = _texts(keep_flags)
    options = ReadingOptions(
        variable=variable,
        units=units,
        time_columns=_texts(time_columns),
        time_units=time_units,
        date_order=date_order,
        timezone=timezone,
        decimal=decimal,
        missing=_texts(missing),
        encoding=encoding,
        sheet=sheet,
        direction_convention=direction_convention,
        direction_units=direction_units,
        keep_flags=FlagChoice.parse(flags) if flags else None,
    )
    files = find_record_files(paths)
    source = describe_files(files)
    parts: list[FilePart] = []
    notices = []
    for file in files:
        found = _read_file(file, options)
        parts += found
        if not found:
            notices.append(f"{file}: holds no rows.")
    if not parts:
        raise WaveAtlasError(f"{source}: holds no rows of data. Check that it is the right file.")
    notices += _unused_options(source, parts, options)
    record, dropped = _join(source, parts, options)

    notices += [notice for part in parts for notice in part.notices]
    notices += _doubts(source, files, record, dropped)
    for notice in dict.fromkeys(notices):
        warn(notice)
    return record


def _texts(given: object) -> tuple[str, ...]:
    """An option that takes one value or several."""
    if given is None:
        return ()
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return (str(given),)


def _read_file(path: Path, options: ReadingOptions) -> list[FilePart]:
    read = netcdf.read_netcdf if netcdf.is_binary(path) else read_delimited
    try:
        return list(read(path, options))
    except NoSuchVariableError as absent:
        if not WIND_SPEED.is_called(options.variable or ""):
            raise
        try:
            east, north = (
                list(read(path, replace(options, variable=component)))
                for component in ("eastward_wind", "northward_wind")
            )
        except NoSuchVariableError:
            raise absent from None
    return [_wind_speed(*pair) for pair in zip(east, north, strict=True)]


def _wind_speed(east: FilePart, north: FilePart) -> FilePart:
    if east.units != north.units or not np.array_equal(east.time, north.time, equal_nan=True):
        raise WaveAtlasError(
            f"{east.source}: {east.column!r} and {north.column!r} differ in times or units. "
            "Add a column of wind speed."
        )
    column = f"{east.column} and {north.column}"
    speed = np.hypot(east.values, north.values)
    flags = list({one.column: one for one in east.flags + north.flags}.values())
    return replace(east, column=column, quantity=WIND_SPEED, values=speed, flags=flags)


def _unused_options(source: str, parts: list[FilePart], options: ReadingOptions) -> Iterator[str]:
    first = parts[0]
    if options.keep_flags and (bare := [part for part in parts if not part.flags]):
        message = (
            f"{bare[0].source}: found no flags of {first.column!r} for --keep-flags. If a column "
            f"holds them, name it, as in --keep-flags 'status={options.keep_flags.labels[0]}'."
        )
        # A direction is read with the options of its height, which alone may have flags.
        if len(bare) == len(parts) and first.quantity is WAVE_HEIGHT:
            raise WaveAtlasError(message)
        yield message
    may_be_direction = first.quantity is None and WAVE_DIRECTION.factor(first.units or "degree")
    if may_be_direction and (options.direction_convention or options.direction_units):
        yield (
            f"{source}: {first.column!r} is not known as a direction, so it is read as it stands. "
            f"If it is one, give --variable 'wave_direction={first.column}'."
        )


def _join(
    source: str, parts: list[FilePart], options: ReadingOptions
) -> tuple[xr.DataArray, Counter[str]]:
    dropped: Counter[str] = Counter()
    cleaned = clean_parts(parts, options, dropped)
    first, units = parts[0], [part.units or "" for part in cleaned]
    flagged = [(part.values, flags) for part in cleaned for flags in part.flags]
    first.notices += describe_flags(source, first.column, flagged)
    if len(set(units)) > 1:
        raise WaveAtlasError(
            f"{source}: the files give {first.column!r} in different units "
            f"({listing(sorted(set(units)))}). State the units in each file's header."
        )
    time, value = without_repeats(
        source,
        np.concatenate([part.time for part in cleaned]),
        np.concatenate([part.values for part in cleaned]),
        dropped,
        of_waves=bool(first.quantity and first.quantity.zero_is_missing),
    )
    if not len(value) and dropped["flagged"] and options.keep_flags:
        held = sorted({label for part in parts for flags in part.flags for label in flags.labels})
        raise WaveAtlasError(
            f"{source}: --keep-flags leaves no value of {first.column!r}, whose flags are "
            f"{listing(held)}. Name the good ones among those."
        )
    if not len(value) and dropped["flagged"]:
        raise WaveAtlasError(
            f"{source}: all {dropped['flagged']:,} values of {first.column!r} are flagged as bad "
            "by their provider. Use another period, or another instrument."
        )
    if not len(value):
        raise WaveAtlasError(
            f"{source}: {first.column!r} holds no valid value. "
            "Check the period of the file, --variable and --units."
        )
    name = split_header(first.column)[0] or first.column
    attrs = {
        "long_name": first.quantity.long_name if first.quantity else name,
        "units": units[0],
        "column": first.column,
        **{f"dropped_{reason}": dropped[reason] for reason in DROPS},
    }
    if units[0] and not all(part.units for part in parts):
        attrs["comment"] = f"The file states no units; {units[0]} assumed."
    for key in ("credit", "synthetic"):
        if text := "\n".join(dict.fromkeys(filter(None, (getattr(part, key) for part in parts)))):
            attrs[key] = text
    if conversions := _conversions(parts):
        attrs["conversions"] = conversions
    if any(part.holds_means for part in parts):
        attrs["cell_methods"] = "time: mean"
    record = xr.DataArray(
        value,
        dims="time",
        coords={"time": as_time_coordinate(time), **first.position},
        name=first.quantity.name if first.quantity else name,
        attrs=attrs,
    )
    for part in parts:
        if any(abs(part.position.get(axis, at) - at) > 0.5 for axis, at in first.position.items()):
            part.notices.append(f"{part.source}: is not at the same place as {first.source}.")
    return record, dropped


def _conversions(parts: list[FilePart]) -> str:
    """A line for each conversion, which names its files if there are several."""
    files: dict[str, list[Path]] = {}
    for part in parts:
        for conversion in dict.fromkeys(part.conversions):
            files.setdefault(conversion, []).append(Path(Path(part.source).name))
    if len(parts) == 1:
        return "\n".join(files)
    return "\n".join(f"{describe_files(names)}: {text}" for text, names in files.items())


def _doubts(
    source: str, files: list[Path], record: xr.DataArray, dropped: Counter[str]
) -> Iterator[str]:
    if counts := [f"{dropped[key]:,} {label}" for key, label in DROPS.items() if dropped[key]]:
        kept = f" Where repeats differed ({dropped['conflicts']:,}), the larger value was kept."
        lost = f"{source}: dropped {', '.join(counts)} from {record.attrs['column']!r}."
        yield lost + kept if dropped["conflicts"] else lost
    stations = sorted({ndbc_columns.station_of(file.name) or "" for file in files} - {""})
    if len(stations) > 1 and record.attrs.get("credit") == ndbc_columns.CREDIT:
        yield f"The files of stations {listing(stations)} were joined into one record."
    # A code within the possible range, such as 9.99 m, shows as a pile-up at the top.
    distinct, times = np.unique(record.values, return_counts=True)
    if len(distinct) > 50 and times[-1] >= 5 * times[-10:-1].max():
        yield (
            f"{source}: the largest value, {distinct[-1]:g}, occurs {times[-1]:,} times. "
            "If it stands for no data, name it with --missing."
        )
