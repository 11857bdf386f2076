"""Cyclone tracks, as IBTrACS and HURDAT2 publish them."""

import csv
import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from waveatlas.errors import WaveAtlasError
from waveatlas.sources.download.ibtracs import CREDIT as IBTRACS_CREDIT
from waveatlas.sources.grids.files import Paths
from waveatlas.sources.limits import MAX_COLUMNS
from waveatlas.sources.records.record_files import find_record_files
from waveatlas.sources.records.text_lines import read_texts
from waveatlas.variables import as_dataset

HURDAT2_CREDIT = "Cyclone tracks from HURDAT2, NOAA National Hurricane Center."

_REQUIRED = ("SID", "ISO_TIME", "LAT", "LON")
_WINDS = ("USA_WIND", "WMO_WIND")  # in order of preference
_OPTIONAL = (*_WINDS, "NATURE", "USA_STATUS", "TRACK_TYPE")
# Extratropical, subtropical and disturbances. A system that is not classed counts as tropical.
_NOT_TROPICAL = ("EX", "ET", "PT", "SS", "SD", "DS", "DB", "LO", "WV", "MD")
_STORM_HEADER = re.compile(r"\W*([A-Z]{2}\d{6})\W")
_COUNT = re.compile("[0-9]{1,5}")
_FASTEST_WIND = 250  # knots


def read_tracks(paths: Paths) -> xr.Dataset:
    """Read cyclone tracks, for `label_cyclones` and `study_site`.

    Parameters
    ----------
    paths
        Files or globs of IBTrACS's CSV or HURDAT2's text, plain or compressed. IBTrACS needs the
        columns SID, ISO_TIME, LAT and LON, and USA_WIND or WMO_WIND.

    Returns
    -------
    For each `fix` of a position, storm by storm: its `storm`, `fix_time` (UTC), `fix_lat`,
    `fix_lon`, `fix_wind` (knots), and whether the system was then tropical, `fix_is_tropical`.

    Examples
    --------
    >>> import pathlib, tempfile, waveatlas
    >>> path = pathlib.Path(tempfile.mkdtemp(), "synthetic.csv")
    >>> _ = path.write_text("SID,ISO_TIME,LAT,LON,USA_WIND\\nA,2020-09-01 06:00:00,25,275,90\\n")
    >>> waveatlas.read_tracks(path).fix_lon.values
    array([-85.], dtype=float32)
    """
    tables, credits = [], []
    for path in find_record_files(paths):
        for source, lines in read_texts(Path(path), None):
            first = next((line for line in lines if line.strip()), "")
            is_hurdat2 = _STORM_HEADER.match(first) is not None
            text = _hurdat2(source, lines) if is_hurdat2 else _ibtracs(source, lines)
            tables.append(_as_numbers(source, text))
            credits.append(HURDAT2_CREDIT if is_hurdat2 else IBTRACS_CREDIT)
    fixes = pd.concat(tables).drop_duplicates(["storm", "fix_time"])
    fixes["storm"] = pd.factorize(fixes["storm"])[0].astype(np.int32)
    fixes = fixes.sort_values(["storm", "fix_time"])
    tracks = as_dataset({str(name): column.to_numpy() for name, column in fixes.items()})
    return tracks.assign_attrs(credit="\n".join(dict.fromkeys(credits)))


def _ibtracs(source: str, lines: list[str]) -> pd.DataFrame:
    """The fixes as text, by their line."""
    header = next((n for n, line in enumerate(lines[:20]) if "ISO_TIME" in line.upper()), None)
    if header is None:
        raise WaveAtlasError(
            f"{source}: is neither IBTrACS's CSV, which has a column ISO_TIME, nor HURDAT2, which "
            "begins with a storm such as AL012020. Give one of those."
        )
    separator = max(",;\t", key=lines[header].count)
    names = [name.strip(' \t"').upper() for name in lines[header].split(separator)]
    if len(names) > MAX_COLUMNS:
        raise WaveAtlasError(f"{source}: has more than the limit of {MAX_COLUMNS:,} columns.")
    wanted = {at: name for at, name in enumerate(names) if name in (*_REQUIRED, *_OPTIONAL)}
    try:
        table = pd.read_csv(
            io.StringIO("\n".join(lines[header:])),
            sep=separator,
            header=None,  # since pandas would rename a repeated column
            usecols=list(wanted),
            dtype=str,
            na_filter=False,
            index_col=False,
            skipinitialspace=True,
            skip_blank_lines=False,
        )
    except (ValueError, csv.Error) as error:
        raise WaveAtlasError(f"{source}: is not a whole table ({error}).") from None
    table = table.rename(columns=wanted)
    lacking = [name for name in _REQUIRED if name not in table]
    lacking += [] if set(_WINDS) & set(table) else [" or ".join(_WINDS)]
    if lacking or table.columns.has_duplicates:
        raise WaveAtlasError(
            f"{source}: needs the column {', '.join(lacking or table.columns)} once. Give the "
            "file as NOAA publishes it."
        )
    table = table.reindex(columns=[*_REQUIRED, *_OPTIONAL], fill_value="").fillna("")
    table = table.apply(lambda column: column.str.strip()).set_axis(table.index + header + 1)
    is_fix = (table["SID"] != "") | (table["ISO_TIME"] != "")  # not the row of units, or a blank
    is_spur = table["TRACK_TYPE"].str.contains("spur", case=False)  # repeats its main track
    table = table[is_fix & ~is_spur & (table["ISO_TIME"].str.upper() != "ISO_TIME")]
    is_classed = ~table["NATURE"].isin(["", "NR", "MX"])
    fixes = table[list(_REQUIRED)].set_axis(["storm", "time", "lat", "lon"], axis=1)
    return fixes.assign(
        wind=table["USA_WIND"].where(table["USA_WIND"] != "", table["WMO_WIND"]),
        status=table["NATURE"].where(is_classed, table["USA_STATUS"]),
    )


def _hurdat2(source: str, lines: list[str]) -> pd.DataFrame:
    """The fixes as text, by their line. Each storm's header says how many follow."""
    rows, storm, due = {}, "", 0
    for number, line in enumerate(lines, start=1):
        cells = [cell.strip(' "') for cell in re.split("[,;\t]", line)]
        if not any(cells):
            continue
        if not due and _STORM_HEADER.match(line) and len(cells) > 2 and _COUNT.fullmatch(cells[2]):
            storm, due = cells[0], int(cells[2])
        elif due and len(cells) >= 7 and not _STORM_HEADER.match(line):
            date, clock, _, status, lat, lon, wind = cells[:7]
            time = f"{date}T{clock.zfill(4)}"  # a spreadsheet drops the zeros of 0600
            rows[number] = storm, time, _signed(lat, "NS"), _signed(lon, "EW"), wind, status
            due -= 1
        else:
            expected = f"a fix of {storm}" if due else "a storm's header"
            raise WaveAtlasError(f"{source}, line {number}: is not {expected}. Download it again.")
    if due:
        raise WaveAtlasError(f"{source}: is cut short within {storm}. Download it again.")
    columns = ["storm", "time", "lat", "lon", "wind", "status"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def _signed(degrees: str, sides: str) -> str:
    """The text 79.0W as -79.0. Without its side it is left unreadable."""
    signs = {sides[0]: "", sides[1]: "-"}
    side = degrees[-1:].upper()
    return signs[side] + degrees[:-1] if side in signs else f"{degrees} without its side"


def _as_numbers(source: str, text: pd.DataFrame) -> pd.DataFrame:
    if text.empty:
        raise WaveAtlasError(f"{source}: holds no track. Download it again.")
    time = pd.to_datetime(text["time"], format="ISO8601", errors="coerce", utc=True)
    lat, lon, wind = (pd.to_numeric(text[key], errors="coerce") for key in ("lat", "lon", "wind"))
    readable = {
        "storm": text["storm"] != "",
        "time": time.dt.year.between(1700, 2250) & (text["time"].str.len() > len("2020-09-01")),
        "lat": lat.between(-90, 90),
        "lon": lon.between(-360, 360),
        "wind": (wind <= _FASTEST_WIND) | (text["wind"] == ""),
    }
    for name, is_read in readable.items():
        if not is_read.all():
            line = is_read.idxmin()
            raise WaveAtlasError(
                f"{source}, line {line}: cannot read the {name} {text.at[line, name][:40]!r}. "
                "Give the file as NOAA publishes it, not as a spreadsheet saves it."
            )
    fixes = {
        "storm": text["storm"],
        "fix_time": time.dt.tz_localize(None).astype("M8[ns]"),
        "fix_lat": lat.astype(np.float32),
        "fix_lon": ((lon + 180) % 360 - 180).astype(np.float32),
        "fix_wind": wind.where(wind > 0).astype(np.float32),  # a code for unknown is negative
        "fix_is_tropical": (~text["status"].str.upper().isin(_NOT_TROPICAL)).astype(np.int8),
    }
    return pd.DataFrame(fixes)
