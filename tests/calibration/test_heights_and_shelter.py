"""A factor that changes with height, a lowered level, and the choice of spread."""

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from support.atlases import validation_calibration as simulation

from waveatlas import WaveAtlasError, WaveAtlasWarning, calibrate, read_record, study_site
from waveatlas.calibration.factor import Factor, HeightLaw
from waveatlas.calibration.shelter import is_sheltered

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")


@pytest.fixture(scope="module")
def model():
    return simulation.records(np.random.default_rng(1), years=3)[0].rename("wave_height")


def test_the_interval_holds_the_true_level_under_a_planted_power_law():
    for row in simulation.power_laws((0.8, 0.9, 1.3), count=100, overlaps=[3]):
        assert min(row["covers, spread 0"], row["covers, spread 0.05"]) >= 90


@pytest.mark.parametrize("exponent", [0.8, 1.3])
def test_a_rejected_factor_gives_way_to_the_upper_maxima_and_the_law_bounds_it(model, exponent):
    def sea(height):
        return 4.4 * (height / 4) ** exponent

    found = calibrate(model, sea(model), spread=0)
    highest = np.sort(model.resample(time="MS").max().values)[-5:]
    assert found.calibration_factor == approx(sea(highest).mean() / highest.mean(), rel=1e-5)
    level, lower, upper = Factor.of(found).apply(12.0, 12.0, 12.0)
    assert [lower, upper] == approx(sorted([level, sea(12)]), rel=0.005)


def test_a_plain_factor_at_one_height_keeps_the_doubt_of_the_law():
    factor = Factor(1.0, 1.0, 1.0, 0.95, 3, HeightLaw(1.5, 0.0, 4.0)).at_height(9.0)
    assert factor.at_scores(np.array([-1.959964, 0, 1.959964])) == approx([1, 1, 1.5])


def test_a_level_is_lowered_only_as_far_as_the_storms_support(model):
    assert calibrate(model, 0.9 * model).calibration_factor == approx(0.9)
    # Lower in every month, but catching up: by a design level the buoy is the higher.
    top = float(model.max())
    with pytest.warns(WaveAtlasWarning, match="more than the highest storms support"):
        found = calibrate(model, top * (model / top) ** 1.2)
    assert found.buoy_upper_factor < 0.99 and found.calibration_factor == 1


def test_the_gold_coast_is_not_lowered_and_holds_its_highest_storm(real_data):
    model = read_record(real_data / "waverys/gold-coast.nc")
    buoy = read_record(real_data / "buoys-queensland/gold-coast/*.gz", timezone="UTC+10")
    options = {"method": "shrinkage", "largest": 0, "duration_hours": 0.5, "calibration_spread": 0}
    study = study_site(model, calibrate_with=buoy, return_periods=[50], **options)
    level = study.calibrated_return_level(50)
    assert level.estimate >= study.return_level(50).estimate and level.lower < 7.05 < level.upper
    assert study.to_dict()["calibration"]["factor"] == approx(1.06, abs=0.01)


def test_the_coastline_tells_shelter_from_the_open_sea():
    places = {
        "Chesapeake Bay": (38.0, -76.15, True),
        "Moreton Bay": (-27.25, 153.25, True),
        "off a Gold Coast beach": (-27.965, 153.442, True),
        "Nazaré": (39.56, -9.21, False),
        "the English Channel": (50.3, 0.0, False),
        "the Pacific": (10.0, 180.0, False),
        "unknown": (np.nan, 0.0, False),
    }
    lat, lon, expected = np.transpose(list(places.values()))
    assert is_sheltered(lat, lon).tolist() == expected.astype(bool).tolist()


def test_shelter_widens_the_spread_unless_one_is_given(model):
    in_a_bay = (1.1 * model).assign_coords(lat=38.0, lon=-76.15)
    for buoy, reason in ((in_a_bay, "inshore or enclosed"), (0.82 * model, "only 0.82 of")):
        with pytest.warns(WaveAtlasWarning, match=f"{reason}.* 17% is assumed"):
            assert calibrate(model, buoy).spread == approx(0.17)
    with pytest.warns(WaveAtlasWarning, match="spread of 5% may be too small"):
        assert calibrate(model, in_a_bay, spread=0.05).spread == approx(0.05)
    assert calibrate(model, 1.1 * model).spread.assumed == "open coast"


def levels(**attrs):
    bounds = {"": 9.0, "_lower": 8.0, "_upper": 10.0}
    return xr.Dataset({f"annual_return_level{k}": ((), v, attrs) for k, v in bounds.items()})


def test_levels_must_be_of_the_factors_quantity_and_confidence(model):
    with pytest.raises(WaveAtlasError, match="is of 's', but the factor was found for 'm'"):
        calibrate(model, model, levels=levels(units="s", confidence=0.95))
    with pytest.raises(WaveAtlasError, match=r"has bounds of 0\.9\b"):
        calibrate(model, model, levels=levels(confidence=0.9, long_name="95% of something"))
