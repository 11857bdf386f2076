"""What an atlas's summary and page say of cyclones, or of the lack of their tracks."""

import numpy as np
import xarray as xr

from waveatlas.extremes.gridded.fits_dataset import unexplained_notice
from waveatlas.report.results import Results
from waveatlas.sampling.basins import untracked_notice
from waveatlas.variables import ORDINARY_ANOMALY, Status


def sentences(results: Results) -> list[str]:
    """Empty unless cyclones were fitted."""
    if not results.has_cyclones:
        return []
    counts, longest = results.fits.n_cyclones, results.atlas.isel(return_period=-1)
    fitted = results.fits.status == Status.OK
    struck, governed = (
        (where & fitted).sum().item() for where in (counts > 0, longest.cyclone_share > 0.5)
    )
    return [
        f"Cyclones are fitted as a second kind of storm at {struck:,} of {fitted.sum().item():,} "
        f"places, and govern the {longest.return_period.item():g}-year level at {governed:,}. "
        "Levels and intervals are of both kinds together, and have no bootstrap there.",
        f"A maximum is a cyclone's if it is above the median, with {counts.attrs['rule']}.",
        ORDINARY_ANOMALY,
    ]


def warnings(results: Results) -> list[str]:
    found = [unexplained_notice(results.fits)]
    if not results.has_cyclones:
        has_data = results.fits.status != Status.LAND
        lat, lon = (np.asarray(one)[has_data] for one in xr.broadcast(has_data.lat, has_data.lon))
        remedy = "Add `cyclones: {source: ibtracs}` to the config, and fit by shrinkage."
        found.insert(0, untracked_notice(lat, lon, remedy))
    return [notice for notice in found if notice]
