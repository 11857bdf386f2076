"""Synthetic forecasts in the layouts of the providers. A field's value says where it belongs."""

import numpy as np
import pandas as pd
import xarray as xr

LAT, LON = np.array([50.0, 45, 40]), np.array([-20.0, -15, -10, -5])
GRID = {"latitude": LAT, "longitude": LON}
ISSUE = {"standard_name": "forecast_reference_time"}


def planted(start, month, number):
    """In hPa. Starts, verifying months and members each move it by their own amount."""
    start, month = pd.Timestamp(start), pd.Timestamp(month)
    return 960 + 5 * start.month + 20 * (start.year % 2) + month.month + number / 16


def month_of(start, lead):
    return pd.Timestamp(start) + pd.DateOffset(months=lead - 1)


def as_file(values, name="msl", **attrs):
    """Values in hPa, as uniform fields in pascals."""
    fields = 100 * values.astype(float).expand_dims(GRID, axis=(-2, -1))
    return fields.assign_attrs(units="Pa", **attrs).to_dataset(name=name)


def by_lead(starts, leads=(1, 2, 3), numbers=(0, 1)):
    values = [
        [[planted(start, month_of(start, lead), n) for n in numbers] for lead in leads]
        for start in starts
    ]
    coords = {"start": pd.to_datetime(starts), "lead": list(leads), "number": list(numbers)}
    return xr.DataArray(values, coords)


def by_step(runs, leads=(1, 2, 3), **attrs):
    """As cfgrib lays out (start, issued, number): each on its own steps, and NaN on the others."""
    values = {}
    for start, issued, number in runs:
        for lead in leads:
            step = month_of(start, lead + 1) - pd.Timestamp(issued)
            values[number, pd.Timestamp(issued), step] = planted(
                start, month_of(start, lead), number
            )
    table = pd.Series(values).rename_axis(["number", "time", "step"]).to_xarray()
    table = table.assign_coords(valid_time=table.time + table.step)
    table.time.attrs = ISSUE
    return as_file(table, **attrs)


def write_grib(path, runs, leads=(1, 2, 3), *, local=12, **keys):
    """Monthly means of (start, issued, number), with the headers of ECMWF's seasonal archive."""
    messages = []
    for start, issued, number in runs:
        for lead in leads:
            month = month_of(start, lead)
            header = {"localDefinitionNumber": local, "marsType": "fcmean", "marsStream": "msmm"}
            header |= {"number": number, "verifyingMonth": int(f"{month:%Y%m}")}
            if local == 12:
                header["indexingDate"] = int(f"{pd.Timestamp(start):%Y%m%d}")
            valid = month_of(start, lead + 1)
            messages.append((issued, valid, header | keys, planted(start, month, number)))
    return write_messages(path, messages)


def write_messages(path, messages, edition=1):
    """Append (issued, valid, further keys, hPa)."""
    import eccodes

    with path.open("ab") as file:
        for issued, valid, keys, value in messages:
            message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
            issued = pd.Timestamp(issued)
            header = {
                "Ni": LON.size,
                "Nj": LAT.size,
                "latitudeOfFirstGridPointInDegrees": LAT[0],
                "latitudeOfLastGridPointInDegrees": LAT[-1],
                "longitudeOfFirstGridPointInDegrees": LON[0] % 360,
                "longitudeOfLastGridPointInDegrees": LON[-1] % 360,
                "iDirectionIncrementInDegrees": 5,
                "jDirectionIncrementInDegrees": 5,
                "paramId": 151,
                "dataDate": int(f"{issued:%Y%m%d}"),
                "dataTime": int(f"{issued:%H%M}"),
                **({"timeRangeIndicator": 10} if edition == 1 else {}),
                **keys,
                "endStep": (pd.Timestamp(valid) - issued) // pd.Timedelta(hours=1),
            }
            for key, setting in header.items():
                eccodes.codes_set(message, key, setting)
            eccodes.codes_set_values(message, np.full(LAT.size * LON.size, 100.0 * value))
            eccodes.codes_write(message, file)
            eccodes.codes_release(message)
    return path


def hindcasts(pressure, starts, leads, drift, members=(0.0,)):
    """`pressure` itself, forecast with a `drift` for each month of lead, and members' offsets."""
    offsets = xr.DataArray(list(members), {"number": range(len(members))})
    forecasts = []
    for start in starts:
        months = pressure.sel(time=slice(start, month_of(start, leads)))
        lead = xr.DataArray(np.arange(1, months.time.size + 1), dims="time")
        forecasts.append((months + lead * drift + offsets).assign_coords(start=pd.Timestamp(start)))
    return xr.concat(forecasts, "start", join="outer").transpose("time", "start", "number", ...)
