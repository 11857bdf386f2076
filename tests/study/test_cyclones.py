"""Cyclones in a study, an atlas, `apply` and reliability: one model behind every number."""

import json

import numpy as np
import pytest
from support.tracks import strike, tracks_of, write_tracks
from typer.testing import CliRunner

import waveatlas as wa
from waveatlas.cli import app

pytestmark = pytest.mark.filterwarnings("ignore::waveatlas.WaveAtlasWarning")

OPTIONS = {"method": "shrinkage", "return_periods": [50], "largest": 1}


@pytest.fixture(scope="module")
def sea(tmp_path_factory):
    """Two cells of the synthetic waves, of which the first has cyclones; and their tracks."""
    waves = wa.sample_data("waves").wave_height.sel(lat=[38, 54], lon=[-12])
    waves, fixes = strike(waves, 38, -12)
    return waves, tracks_of(tmp_path_factory.mktemp("tracks"), fixes), fixes


@pytest.fixture(scope="module")
def study(sea):
    hindcast = wa.sample_data("hindcast")
    design = {"direction": hindcast.wave_direction, "sectors": 2, "seasons": ["Jul-Sep"]}
    return wa.study_site(sea[0][:, 0], cyclones=sea[1], heights=[12], **design, **OPTIONS)


def test_a_study_is_the_grid_s_fit(sea, study):
    maxima = wa.monthly_maxima(sea[0])
    fits = wa.fit_gev(maxima, method="shrinkage", cyclone=wa.label_cyclones(maxima, sea[1]))
    assert fits.n_cyclones.values.ravel().tolist() == [15, 0]
    levels, own = wa.return_levels(fits).isel(lat=0, lon=0), study.to_dataset()
    for name in set(levels) & set(own):
        np.testing.assert_allclose(own[name], levels[name], rtol=1e-5, err_msg=name)
    assert {"cyclone_return_level_upper", "monthly_return_level", "cyclone_share"} <= set(own)


def test_every_level_of_a_study_is_of_both_kinds(study):
    year, season = study.return_level(50), study.return_level(50, "Jul-Sep")
    assert year.estimate > 14 and season.estimate == pytest.approx(year.estimate, rel=0.03)
    assert study.instant_level(50, "2020-08-16").estimate == pytest.approx(
        study.return_level(50, "Aug").estimate, rel=0.02
    )
    assert study.return_period(year.estimate).estimate == pytest.approx(50, rel=1e-3)
    assert study.return_period(year.upper).lower == pytest.approx(50, rel=0.01)
    assert "Cyclones govern" in repr(study) and study.to_dict()["n_cyclones"] == 15
    assert (study.tables["fit_tests"]["p_value"] > 0.01).all()
    assert not [notice for notice in study.warnings if "beyond what the model" in notice]


def test_sectors_say_that_they_take_one_kind(study):
    rows = study.tables["design_conditions"].dropna(subset="height")
    is_sector = rows["sector"] != "all"
    assert is_sector.any() and (rows["note"].str.contains("not fitted apart") == is_sector).all()
    assert any("Only the all-direction heights" in notice for notice in study.warnings)


@pytest.mark.parametrize("factor", [1, 1.2])
@pytest.mark.slow
def test_reliability_fails_a_deck_at_the_level_once_in_fifty_years(sea, tmp_path, factor):
    record = sea[0][:, 0]
    buoy = {"calibrate_with": factor * record[:, 0], "calibration_spread": 0} if factor > 1 else {}
    study = wa.study_site(record, cyclones=sea[1], **buoy, **OPTIONS)
    study.write(tmp_path, figures=False)
    level = study.calibrated_return_level(50) if buoy else study.return_level(50)
    deck = {"distribution": "normal", "mean": level.estimate, "std": 0.01}
    variables = {"deck": deck, "Hs": {"distribution": "monthly_maximum"}}
    result = wa.assess_reliability(
        variables=variables, limit_state="deck - Hs", results=tmp_path, samples=20_000
    )
    year = result.wave_climate.year
    assert [year.failure_probability, result.form.failure_probability] == pytest.approx(
        [0.02, 0.02], rel=0.03
    )
    period = study.return_period(level.estimate / factor)
    expected = 1 / period.upper, 1 / period.lower
    assert year.failure_probability_interval == pytest.approx(expected, rel=0.4)


def test_an_atlas_and_apply_use_both_kinds(sea):
    pressure = wa.sample_data("pressure").sel(lat=slice(35, 65), lon=slice(-40, 0))
    patterns = wa.find_patterns(pressure, modes=2)
    types = wa.find_weather_types(patterns, pressure, rows=2, columns=2, starts=1)
    maxima = wa.monthly_maxima(sea[0])
    labels = wa.label_cyclones(maxima, sea[1])
    fits = wa.fit_gev(maxima, patterns.pc, method="shrinkage", cyclone=labels)
    checks = wa.assess_fits(maxima, patterns.pc, fits, folds=2, bootstrap=40)
    atlas = wa.build_atlas(fits, checks, patterns, types)
    assert atlas.n_bootstrap.values.ravel().tolist() == [0, 40]
    assert atlas.n_scored.values.ravel().tolist() == [165, 180]
    assert (atlas.fit_p_value > 0.01).all() and "ordinary storms" in atlas.anomaly.comment
    np.testing.assert_allclose(atlas.exceedances_expected, 1.5, rtol=0.15)

    parts = [patterns, types, fits, atlas]
    same = wa.apply_atlas(parts, pressure, window=(1971, 2020))
    for end in ("", "_lower", "_upper"):
        name = f"annual_return_level{end}"
        np.testing.assert_allclose(same[name], atlas[name], rtol=1e-4)
    august = same.conditional_return_level.where(same.time.dt.month == 8).mean("time")
    assert august[0, 0] == pytest.approx(atlas.monthly_return_level.sel(month=8)[0, 0], rel=0.01)

    moved = wa.apply_atlas(parts, pressure, window=(2016, 2020)).squeeze()
    change, lower, upper = (
        moved[f"annual_return_level_change{end}"] for end in ("", "_lower", "_upper")
    )
    assert (lower <= change).all() and (change <= upper).all()
    assert upper[0] - lower[0] < 0.2 * (upper[1] - lower[1])  # the weather moves no cyclone


def test_months_that_the_tracks_miss_are_a_stated_gap(sea, tmp_path):
    tracks = tracks_of(tmp_path, [fix for fix in sea[2] if fix[0] < 2019])
    study = wa.study_site(sea[0][:, 0], cyclones=tracks, **OPTIONS)
    assert study.to_dict()["n_maxima"] == 12 * 13
    assert any("do not cover 2019-01 to 2020-12" in notice for notice in study.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "stepwise"}, "a search cannot"),
        ({"model": "pot"}, "not storm peaks"),
        ({"interval": "bootstrap"}, "too few for 'bootstrap'"),
        ({"cyclones": None, "cyclone_hours": 12}, "no effect without their tracks"),
    ],
)
def test_what_cannot_take_cyclones_refuses(sea, options, message):
    with pytest.raises(wa.WaveAtlasError, match=message):
        wa.study_site(sea[0][:, 0], **{"cyclones": sea[1], **OPTIONS, **options})


@pytest.mark.slow
def test_the_command_takes_tracks_and_a_position(sea, study, tmp_path):
    sea[0][:, 0, 0].to_series().rename("Hs (m)").to_csv(tmp_path / "record.csv")
    command = [
        "fit",
        str(tmp_path / "record.csv"),
        "--method",
        "shrinkage",
        "--largest",
        "0",
        "--json",
    ]
    tracks = ["--cyclones", str(write_tracks(tmp_path / "tracks.csv", sea[2]))]

    def run(*more):
        return CliRunner().invoke(app, [*command, *more])

    found = json.loads(run(*tracks, "--lat", "38", "--lon", "-12").stdout)
    assert found["annual_return_level"]["50"] == pytest.approx(study.return_level(50)._asdict())
    assert "give --lat and --lon" in str(run(*tracks).exception)
    untracked = " ".join(json.loads(run("--lat", "27", "--lon", "-88").stdout)["warnings"])
    assert "second kind of storm" in untracked and "North Atlantic basin" in untracked


@pytest.mark.parametrize("name", ["hurdat2-atlantic-1970-2018.txt.gz", "ibtracs-1980-2024.csv.gz"])
@pytest.mark.slow
def test_real_records_agree_with_a_separate_implementation(real_data, real_records, name):
    tracks = wa.read_tracks(real_data / "tracks" / name)
    levels = {}
    for place, maxima in real_records.items():
        maxima = maxima.sel(time=slice("1980", "2018"))
        fits = wa.fit_gev(maxima, method="shrinkage", cyclone=wa.label_cyclones(maxima, tracks))
        levels[place] = wa.return_levels(fits).annual_return_level.item()
        if place == "44005":
            one_kind = wa.return_levels(wa.fit_gev(maxima, method="shrinkage"))
    assert [levels["42040"], levels["Cabarete"]] == pytest.approx([16.5, 5.9], rel=0.12)
    assert levels["44005"] == pytest.approx(one_kind.annual_return_level.item(), rel=0.04)


@pytest.fixture(scope="module")
def real_records(real_data):
    records = {"Cabarete": wa.read_record(real_data / "waverys" / "cabarete.nc")}
    for buoy, (lat, lon) in {"42040": (29.21, -88.21), "44005": (43.2, -69.13)}.items():
        record = wa.read_record(real_data / "ndbc" / f"{buoy}h*.txt.gz")
        records[buoy] = record.assign_coords(lat=lat, lon=lon)
    return {name: wa.monthly_maxima(one, min_coverage=0.25) for name, one in records.items()}
