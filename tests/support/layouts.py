"""A known record or index, written in a random layout among random harmless remarks."""

import numpy as np
import pandas as pd

HARMLESS = [
    "Exported from the harbour's archive",
    "Hs: in situ observations",
    "Hs is the significant wave height",
    "Wave height in the outer harbour",
    "Water depth: 48 ft",
    "Depth units: feet",
    "Anemometer height in feet: 16",
    "Mooring in 200 feet of water, 12 km west of the cape",
    "Buoy diameter (cm): 90",
    "Hs accuracy: 5 cm",
    "Tide in cm above chart datum",
    "Maximum wave height (ft) is in another file",
    "Swell height in inches is not given",
    "Wind speed in knots",
    "Tz: zero-crossing period (s)",
    "Created 2022-03-04 10:15 CET",
    "Download time zone: PST",
    "Time series from the WEST buoy",
    "Local council data, est. 1987",
    "Number of missing values: 2",
    "Missing data: 1.5%",
    "Tp missing value: 2.25",
    "Latitude,43.5",
    "Version 2.1; contact the data centre",
    "Report 17 of 2003",
]
UNITS = {"m": 1, "metres": 1, "cm": 0.01, "ft": 0.3048, "feet": 0.3048}
ZONES = {"UTC": 0, "UTC+10": 10, "GMT-3": -3, "UTC + 8": 8, "ACST": 9.5, "UTC+05:30": 5.5}
TIMES = [
    {"time": "%Y-%m-%dT%H:%M:%S"},
    {"Date/Time": "%Y-%m-%d %H:%M"},
    {"Fecha": "%d/%m/%Y %H.%M"},
    {"Date": "%m/%d/%Y", "Time": "%I:%M %p"},
    {"Date": "%d-%b-%Y", "Time": "%H:%M:%S"},
    {"Time": "%Y%m%d.%H%M%S"},
    {"date": "%Y%m%d", "hhmm": "%H%M"},
    {"YEAR": "%Y", "M": "%m", "D": "%d", "H": "%H", "Min": "%M"},
    {"Year": "%Y", "Date": "%d-%b", "Time": "%H:%M"},
]
NAMES = ["Hs", "Hm0", "swh", "VCAR", "Hs_Buoy", "significant_wave_height_0", "WaveHeight"]
EXTRAS = {
    "Tz": ["5.1", "-9", "7"],
    "Tp": ["8.5", "11"],
    "Hmax_ft": ["12.5", "30.1"],
    "Dir": ["NW", "WEST"],
    "depth": ["60"],
    "depth_unit": ["ft"],
    "Hs_swell": ["0.5", "0.75"],
    "Battery": ["12.1", "11.9"],
}


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def some(rng, choices, most):
    return [str(one) for one in rng.permutation(list(choices))[: rng.integers(most + 1)]]


def random_record(seed):
    """The text of a file, and the UTC times and the heights in metres that it holds."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(6, 40))
    times = pd.date_range("2003-02-13", periods=count, freq=pick(rng, ["30min", "3h", "7h"]))
    units, zone, name = pick(rng, UNITS), pick(rng, ZONES), pick(rng, NAMES)
    written = np.round(rng.uniform(0.5, 6, count) / UNITS[units], 2)
    separator, mark = pick(rng, [",.", ";.", ";,", "\t.", "\t,", "|.", " ."])
    remarks = some(rng, HARMLESS, 5)

    local = times + pd.Timedelta(hours=ZONES[zone])
    columns = {head: list(local.strftime(form)) for head, form in pick(rng, TIMES).items()}
    if rng.random() < 0.3:
        last = list(columns)[-1]
        columns[f"{last} ({zone})"] = columns.pop(last)
    elif zone != "UTC" or rng.random() < 0.5:
        remarks.append(pick(rng, ["Time zone: {}", "All times are in {}", "tz={}"]).format(zone))

    cells, kept = [f"{value:.2f}".replace(".", mark) for value in written], np.ones(count, bool)
    if rng.random() < 0.4:
        code = pick(rng, ["-9999", "9.99", "0.01", "7.777"])
        wording = ["Missing value: {}", "{} = no data", "Gaps are marked with {}"]
        remarks.append(pick(rng, wording).format(code))
        cells[3], kept = code.replace(".", mark), written != float(code)
        kept[3] = False
    values = {name: cells}
    way = rng.integers(4)
    if way == 0:
        values = {pick(rng, ["{} ({})", "{}[{}]", "{}_{}"]).format(name, units): cells}
    elif way == 1:
        values[f"{name}_unit"] = [units] * count
    elif UNITS[units] != 1 or way == 2:
        wording = ["{0}: in {1}", "Significant wave height ({1})", "{0} units: {1}"]
        wording += ["All heights are in {1}", "Depth in fathoms, {0} in {1}, Tp in s"]
        remarks.append(pick(rng, wording).format(name, units))
    extras = [{head: [pick(rng, EXTRAS[head]) for _ in times]} for head in some(rng, EXTRAS, 3)]
    blocks = [columns, values, *extras]
    table = {
        head: cells for at in rng.permutation(len(blocks)) for head, cells in blocks[at].items()
    }

    lead = pick(rng, ["", "# ", "% "])
    lines = [lead + remark for remark in rng.permutation(remarks)] + [""] * rng.integers(2)
    lines += map(separator.join, [table, *zip(*table.values(), strict=True)])
    lines += pick(rng, [[], [], ["", f"Max{separator}9.5", f"Mean{separator}2.5"], ["End of data"]])
    return "\n".join(lines) + "\n", times[kept], (written * UNITS[units])[kept]


CONVENTIONS = {
    "from": ["Waves coming from", "Directions: nautical convention", "Currents are going to"],
    "to": [
        "Waves: going to",
        "Convention for directions: oceanographic",
        "Hs in m, directions towards",
        "Direction = to",
        "Angles give the direction of propagation",
    ],
}
COMPASS = ["N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW"]
COMPASS += ["NW", "NNW"]


def random_sea_states(seed):
    """The text of a file; the options that answer all it leaves open; and its true series."""
    rng = np.random.default_rng(seed)
    times = pd.date_range("2008-11-20", periods=120, freq="3h")
    height = np.round(rng.uniform(0.5, 6, times.size), 2)
    period = np.round(rng.uniform(5, 16, times.size), 1)
    direction = np.round(rng.normal(rng.uniform(0, 360), 25, times.size)) % 360
    remarks, options = some(rng, HARMLESS[:19], 2), {}

    convention, form = pick(rng, CONVENTIONS), pick(rng, ["deg", "signed", "rad", "compass"])
    if form == "compass":
        direction = np.round(direction / 22.5) % 16 * 22.5
    written = (direction + 180 * (convention == "to")) % 360
    name = pick(rng, ["MWD", "VMDR", "Dir", "Dp", "Peak direction"])
    if convention == "to" and rng.random() < 0.3:
        name = pick(rng, ["mwd_to", "Dir towards", "MWD (going to)"])
    else:
        remarks.append(pick(rng, CONVENTIONS[convention]))
        if rng.random() < 0.5 and form != "compass":
            name += " (rad)" if form == "rad" else pick(rng, [" (°N)", " [deg true]", " (degT)"])
    options |= {"direction_convention": convention}
    options |= {"direction_units": "radians" if form == "rad" else "degrees"}
    bearings = {
        "deg": written,
        "signed": (written + 180) % 360 - 180,
        "rad": np.round(np.radians(written), 7),
        "compass": np.array(COMPASS)[(written / 22.5).astype(int)],
    }[form].astype(object)
    if form != "compass" and rng.random() < 0.5:
        bearings[:50], direction[:50] = pick(rng, [-99.9, 999, -9999]), np.nan

    columns = {"time": times, "Hs": height.copy(), name: bearings}
    columns |= pick(
        rng, [{"Tp (s)": period}, {"fp": 1 / period}, {"Peak frequency (Hz)": 1 / period}]
    )
    truth = pd.DataFrame({"wave_height": height, "peak_period": period}, times)
    truth["wave_direction"] = direction
    if rng.random() < 0.6:
        good, bad = pick(rng, [(0, 1), (1, 4), ("ok", "Suspect"), ("", "X")])
        flag, spikes = pick(rng, ["Flag", "QC", "Hs_qc", "qualityFlag"]), rng.choice(120, 3)
        columns["Hs"][spikes] = 22.5
        columns[flag] = [bad if row in spikes else good for row in range(times.size)]
        options["keep_flags"] = good if good != "" else "blank"
        truth.iloc[spikes, slice(1 if flag == "Hs_qc" else None)] = np.nan
    table = pd.DataFrame(columns).to_csv(index=False, sep=pick(rng, ",;\t"))
    return "".join(f"# {remark}\n" for remark in remarks) + table, options, truth


def random_index(seed):
    """The text of a file with a row a year, and its values from January 1990, NaN in the gaps."""
    rng = np.random.default_rng(seed)
    values = np.round(rng.normal(size=(int(rng.integers(3, 9)), 12)) * pick(rng, [1, 12]), 1)
    values[rng.random(values.shape) < 0.1] = np.nan
    values[0, : rng.integers(12)] = np.nan
    code = pick(rng, ["", "", "-99.9", "-999", "NaN"])
    rows = [["Year", *pd.date_range("1990", periods=12, freq="MS").strftime("%b")]]
    for year, row in enumerate(values, 1990):
        rows.append([str(year), *(code if np.isnan(value) else str(value) for value in row)])
    order = pick(rng, [range(13), range(12, -1, -1), [*range(1, 13), 0]])
    separator, cell = pick(
        rng, [(",", "{}"), ("\t", "{}"), (" ", "{}"), ("", "{:>7}"), ("", "{:<7}")]
    )
    lines = [separator.join(cell.format(row[at]) for at in order) for row in rows]
    return "\n".join([*some(rng, HARMLESS[:19], 3), *lines]) + "\n", values.ravel()
