"""The record and the fitted model at each site: Izaguirre et al. (2012), figures 2 and 3."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from waveatlas.report.figures import wording
from waveatlas.report.figures.lettering import shortened
from waveatlas.report.figures.sheet import Rect, Sheet, Sheets
from waveatlas.report.results import Results
from waveatlas.report.style import BLUE, GREY, INK, VERMILION, literal
from waveatlas.report.text import percent, position, sentence_case, with_units
from waveatlas.sampling.calendars import MONTHS
from waveatlas.variables import OUTCOMES

_SITES_PER_PAGE = 6
_LEFT, _RIGHT = 0.55, 0.15
_DAILY = "#bdbdbd"
_MOST_STROKES = 1500  # about one a pixel


def site_series(results: Results) -> Sheets:
    for stem, page in wording.site_pages(results, "site_series", _SITES_PER_PAGE):
        sheet = Sheet(f"{sentence_case(results.quantity)} at the sites")
        months = _decimal_years(page.time.values) + 1 / 24
        highest = np.nan_to_num(page.maximum.values).max()
        entries: dict[str, Artist] = {}
        for index in range(page.sizes["site"]):
            site = page.isel(site=index)
            rect = Rect(_LEFT, sheet.top + 0.2, sheet.width - _LEFT - _RIGHT, _row_height(page))
            axes = _site_axes(sheet, rect, site, results)
            if "daily_maximum" in site:
                days, low, high = _envelope(site.daily_maximum)
                entries["Daily maxima"] = axes.fill_between(days, low, high, color=_DAILY, lw=0.3)
            # The markers keep a month between two gaps in sight.
            (entries["Monthly maxima"],) = axes.plot(
                months, site.maximum.values, "o-", color=INK, lw=0.5, ms=1.2, mew=0
            )
            if "threshold" in site:
                entries["Threshold"] = axes.axhline(float(site.threshold), color=VERMILION, lw=0.8)
            axes.set(xlim=(months[0] - 1 / 24, months[-1] + 1 / 24), ylim=(0, 1.05 * highest or 1))
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
            sheet.top += 0.24
        sheet.legend(entries)
        yield stem, sheet


def site_seasons(results: Results) -> Sheets:
    period = wording.main_period(results)
    name = wording.period_stem("site_seasons", period)
    for stem, page in wording.site_pages(results, name, _SITES_PER_PAGE):
        sheet = Sheet(
            f"Seasonal and interannual variability of extreme {results.quantity}",
            "Left: the seasons. Right: how far each month's pressure moves its "
            f"{period:g}-year level from that model's.",
        )
        anomaly = page.anomaly_series.sel(return_period=period).values
        reach = 1.08 * np.nan_to_num(np.abs(anomaly)).max() or 1.0
        entries: dict[str, Artist] = {}
        for index in range(page.sizes["site"]):
            site = page.isel(site=index).sel(return_period=period)
            left = Rect(_LEFT, sheet.top + 0.2, 2.3, _row_height(page))
            right = left._replace(left=left.right + 0.6, width=sheet.width - left.right - 0.75)
            axes = _site_axes(sheet, left, site, results)
            entries |= _draw_seasons(axes, site, results)
            axes = sheet.axes(right)
            entries |= _draw_anomaly(axes, site, results)
            axes.set_ylim(-reach, reach)
            sheet.top += 0.24
        sheet.legend(entries, columns=3)
        notes = [wording.ordinary_note(results)]
        if results.calibration is not None:
            notes += wording.calibration_note(results), "Maxima, parameters and anomalies are raw."
        if any(notes):
            sheet.note(*notes)
        yield stem, sheet


def _row_height(page: xr.Dataset) -> float:
    return 1.6 if page.sizes["site"] <= 2 else 1.0


def _site_axes(sheet: Sheet, rect: Rect, site: xr.Dataset, results: Results) -> Axes:
    heading = f"{shortened(str(site.site.item()), 4.5, 8)}, {position(site)}"
    sheet.heading(rect._replace(width=sheet.width - _LEFT), heading)
    axes = sheet.axes(rect)
    axes.set_ylabel(literal(with_units("Maximum", results.units)), size=7)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")
    return axes


def _draw_seasons(axes: Axes, site: xr.Dataset, results: Results) -> dict[str, Artist]:
    months = np.arange(1, 13)
    # Within a month, the years run from left to right.
    spread = site.time.dt.month.values + np.linspace(-0.3, 0.3, site.sizes["time"])
    name = results.leading("monthly_return_level")
    lower, upper = site[f"{name}_lower"], site[f"{name}_upper"]
    level = wording.calibrated(results, f"monthly {float(site.return_period):g}-year level")
    entries: dict[str, Artist] = {
        "Monthly maxima": axes.scatter(spread, site.maximum.values, s=2, c="#a0a0a0", lw=0),
        level: axes.plot(months, site[name].values, color=BLUE)[0],
        f"{percent(results.confidence)} interval": axes.fill_between(
            months, lower.values, upper.values, color=BLUE, alpha=0.2, lw=0
        ),
        "Location": axes.plot(months, site.location_seasonal.values, color=INK, lw=0.9)[0],
        "Scale": axes.plot(months, site.scale_seasonal.values, color=INK, lw=0.9, ls="--")[0],
    }
    axes.set_xticks(months, [name[0] for name in MONTHS])
    axes.set(xlim=(0.5, 12.5), ylim=(0, None))
    return entries


def _draw_anomaly(axes: Axes, site: xr.Dataset, results: Results) -> dict[str, Artist]:
    starts = _decimal_years(site.pressure_time.values)
    edges = np.append(starts, starts[-1] + 1 / 12)
    axes.set_xlim(edges[0], edges[-1])
    axes.xaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
    axes.set_ylabel(literal(with_units("Anomaly", results.units)), size=7)
    if site.status:
        flag = f"No result: {OUTCOMES[int(site.status)].label}"
        axes.text(0.5, 0.5, flag, color=GREY, ha="center", va="center", transform=axes.transAxes)
        return {}
    known = np.nan_to_num(np.append(site.anomaly_series, 0))
    for part, colour in ((known.clip(min=0), VERMILION), (known.clip(max=0), BLUE)):
        axes.fill_between(edges, part, step="post", color=colour, lw=0)
    axes.axhline(0, color=INK, lw=0.4)
    fitted = _decimal_years(site.time.values[site.maximum.notnull().values])
    if not fitted.size:  # peaks can be fitted where no month is complete enough for a maximum
        return {}
    span = axes.axvspan(fitted[0], fitted[-1] + 1 / 12, color="#eeeeee", lw=0, zorder=0)
    return {"Years of the record": span}


def _envelope(daily: xr.DataArray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lowest and highest of each few days: it looks the same as a line through them all."""
    starts = np.arange(0, daily.size, -(-daily.size // _MOST_STROKES))
    values = daily.values
    days = _decimal_years(daily.day.values[starts])
    return days, np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)


def _decimal_years(times: np.ndarray) -> np.ndarray:
    return 1970 + times.astype("datetime64[D]").astype(float) / 365.2425
