"""What a reader should know before using a place's values."""

import xarray as xr

from waveatlas.report.calibration_text import place_doubts
from waveatlas.report.page.places import VISIBLE
from waveatlas.variables import OUTCOMES, Status

DOUBTFUL = 0.05  # the p-value below which the test of the fit is mentioned


def cautions(places: xr.Dataset) -> dict[str, xr.DataArray]:
    """Each caution as a clause, and the places to which it applies."""
    excess = xr.DataArray(False)
    for month in range(places.sizes["month"]):  # one at a time, as the grid may be large
        monthly = places.monthly_return_level.isel(month=month, drop=True)
        excess = excess | (monthly - places.annual_return_level >= VISIBLE).any("return_period")
    doubts = {
        "some calendar months were never observed, as under ice, and the annual level covers "
        "only the others": places.months_covered < 12,
        f"the goodness-of-fit test rejects the model, as it does by chance with {DOUBTFUL:.0%} of "
        "sound fits": places.fit_p_value < DOUBTFUL,
        "a better-fitting model was passed over because its shape left the allowed range": (
            places.shape_rejected == 1
        ),
        "a monthly level exceeds the annual one, so the seasonal and full models disagree about "
        "the tail": excess,
    }
    if "largest_unexplained" in places:
        clause = "the largest value is beyond the model, as from a second kind of storm"
        doubts[clause] = places.largest_unexplained == 1
    if "cyclone_share" in places:
        clause = "cyclones govern the level, and the weather types' anomalies leave them out"
        doubts[clause] = (places.cyclone_share > 0.5).any("return_period")
    doubts |= place_doubts(places)
    fitted = places.status == Status.OK
    return {
        f"there is no result: {outcome.cause}": places.status == status
        for status, outcome in OUTCOMES.items()
        if status != Status.OK
    } | {clause: fitted & where for clause, where in doubts.items()}
