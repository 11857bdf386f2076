"""What an atlas found, in a few lines for a terminal or a notebook."""

from collections import Counter

import numpy as np
import xarray as xr

from waveatlas.report import calibration_text, change_text, cyclone_text
from waveatlas.report.results import Results
from waveatlas.variables import Status

_MOST_SITES = 20


def findings(results: Results) -> list[str]:
    """Lines, with an empty one between paragraphs."""
    of_cyclones = [f"Warning: {notice}" for notice in cyclone_text.warnings(results)]
    paragraphs = [cyclone_text.sentences(results) + of_cyclones, _calibration_lines(results)]
    if results.sites is not None:
        paragraphs.append(_site_lines(results, results.sites))
    if results.changes is not None:
        headlines = [f"  {sentence}" for sentence in change_text.headlines(results.changes)]
        paragraphs.append(["Since the previous edition:", *headlines])
    return [*_counts(results), *(line for said in paragraphs if said for line in ("", *said))]


def _calibration_lines(results: Results) -> list[str]:
    if results.calibration is None:
        return [calibration_text.UNCALIBRATED] if calibration_text.is_lacking(results) else []
    doubts = [f"Warning: {note}" for note in calibration_text.place_notes(results)]
    return [*calibration_text.lines(results.calibration), *doubts]


def _statuses(codes: np.ndarray) -> list[str]:
    names = {int(status): status.name.lower().replace("_", " ") for status in Status}
    return [names[code] for code in codes.ravel().tolist()]


def _counts(results: Results) -> list[str]:
    counts = Counter(_statuses(results.fits["status"].values))
    fitted, land = counts.pop("ok", 0), counts.pop("land", 0)
    places = "locations" if results.is_stations else f"{results.cell}s"
    empty = "on land" if results.is_of_the_sea and not results.is_stations else "without data"
    reasons = ", ".join(f"{count} {reason}" for reason, count in counts.items())
    flagged = f"{counts.total()} flagged" + (f" ({reasons})" if reasons else "")
    lines = [f"{fitted} of {fitted + counts.total()} {places} fitted, {flagged}; {land} {empty}."]
    if bounded := int((results.fits["shape_rejected"] == 1).sum()):
        lines.append(f"At {bounded} of them, a better model was refused for its extreme shape.")
    return lines


def _site_lines(results: Results, sites: xr.Dataset) -> list[str]:
    """The annual level of the longest return period at each site."""
    level, units = results.leading("annual_return_level"), results.units
    period = results.return_periods[-1]
    annual = "Annual" if results.calibration is None else "Calibrated annual"
    lines = [f"{annual} {period:g}-year level of {results.quantity}, with its interval:"]
    for index, status in enumerate(_statuses(sites["status"].values)[:_MOST_SITES]):
        site = sites.isel(site=index, return_period=-1)
        estimate, lower, upper = (site[level + end].item() for end in ("", "_lower", "_upper"))
        value = f"{estimate:.2f} {units} ({lower:.2f} to {upper:.2f})"
        if results.calibration is not None:
            value += f"; raw {site['annual_return_level'].item():.2f} {units}"
        elif "shrinkage_annual_return_level" in site:
            value += f"; by shrinkage {site['shrinkage_annual_return_level'].item():.2f} {units}"
        km = site["distance"].item()
        moved = f", from a cell {km:.0f} km away" if km >= 0.5 else ""
        lines.append(f"  {results.site_names[index]}: {value if status == 'ok' else status}{moved}")
    if (more := len(results.site_names) - _MOST_SITES) > 0:
        lines.append(f"  and {more} more in sites.nc")
    return lines
