"""Use waveatlas as programs written against its releases do, and note what they see.

Run in `tests/` by the Python of a release, this pins that release's facts:

    python -m release.survey
"""

import json
import subprocess
import sys
import tempfile
import warnings
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import typer
import yaml
from release.facts import Facts
from typer.testing import CliRunner

import waveatlas as wa
from waveatlas.cli import app
from waveatlas.config import Config
from waveatlas.reliability.case import Case
from waveatlas.sources.demo import write_demo

HERE = Path(__file__).parent
# The default interval of 1.0.0 was wrong after a search, but must still be given on request.
TEXTBOOK = {} if wa.__version__ == "1.0.0" else {"interval": "delta"}
ARCHIVE = HERE.parent / "formats" / "synthetic-format-1.zip"
DEMO = yaml.safe_load((HERE / "demo-1.0.0.yaml").read_text())

CAPACITY = {
    "variables": {
        "R": {"distribution": "lognormal", "mean": "strength", "std": 1},
        "L": {"distribution": "gumbel", "mean": 5.6, "std": 0.75},
        "strength": 8,
    },
    "limit_state": "R - L",
    "samples": 20_000,
    "sweep": {"parameter": "strength", "start": 7, "stop": 9, "points": 3, "target": {"beta": 2}},
    "error_study": {"sizes": [500, 1000, 2000], "runs": 3},
}
DECK = {
    "variables": {
        "deck": {"distribution": "normal", "mean": 11, "std": 1},
        "Hs": {"distribution": "monthly_maximum"},
    },
    "limit_state": "deck - Hs",
    "samples": 20_000,
    "design_life": 5,
}


def signatures(facts, folder):
    """Functions, commands and keys. Nothing is computed."""
    for name in wa.__all__:
        thing = getattr(wa, name)
        if isinstance(thing, type):
            facts.interface[name] = [base.__name__ for base in thing.__mro__]
        else:
            facts.add_function(name, thing)
    main = typer.main.get_command(app)
    facts.add_command("waveatlas", main)
    for name, command in main.commands.items():
        facts.add_command(f"waveatlas {name}", command)
    facts.add_keys("config", Config.model_json_schema())
    for name in Case.model_fields:
        facts.interface[f"case.{name}"] = "key"


def calls(facts, folder):
    """Each function, and each command that needs no workflow, on a corner of the demo."""
    write_demo(folder)
    corner = {"south": 42, "north": 44, "west": -12, "east": -8}
    waves = wa.open_waves(folder / "waves_*.nc", region=corner).load()
    facts.add_array("open_waves", waves)
    _atlases(facts, waves, wa.read_pressure(folder / "pressure.nc"))

    record, index = folder / "record.csv", _write_index(folder)
    series = waves.sel(lat=44, lon=-12).to_series().rename("Hs (m)").to_frame()
    wobble = np.sin(np.arange(len(series)))
    series["wind_speed (m/s)"] = 4 + 1.5 * series["Hs (m)"] + wobble
    series.drop(series.index[400:500]).round(3).to_csv(record)
    _studies(facts, record, index, folder)
    _reliability(facts, folder)

    facts.add_json("inspect record", _json_of("inspect", record))
    facts.add_json("inspect grid", _json_of("inspect", folder / "waves_2010.nc"))
    facts.add_json("inspect index", _json_of("inspect", "--index", index))
    facts.add_json("verify", _json_of("verify", ARCHIVE))
    with zipfile.ZipFile(ARCHIVE) as packed:
        packed.extractall(folder / "stored")
    _run("apply", folder / "stored/results", folder / "pressure.nc", "--out", folder / "new/a.nc")
    facts.add_folder("apply", folder / "new")


def workflow(facts, folder):
    """The demo atlas, with an index and without its pictures."""
    results = _run_atlas(folder, DEMO | {"indices": {"wobble": _write_index(folder).name}})
    facts.add_folder("demo", results)
    facts.add_array("apply_atlas", wa.apply_atlas(results, results / "pressure.nc"))


def design_calls(facts, folder):
    """What 1.1.0 added to the functions and commands: shrinkage, calibration and sectors."""
    _design_atlases(facts)
    _run("init", folder, "--sample-data")
    record, buoy, index = (folder / f"{name}.csv" for name in ("hindcast", "buoy", "index"))
    common = ("fit", record, "--return-period", 50, "--height", 10, "--no-figures", "--largest", 1)
    shrinkage = ("--method", "shrinkage", "--covariate", index)
    sectors = ("--sectors", "250-300", "--sectors", "300-350", "--season", "Nov-Mar")
    for name, more in {
        "gev": (*shrinkage, "--calibrate-with", buoy, *sectors, "--associated-period", "--wind"),
        "pot": (*shrinkage, "--model", "pot", "--window", "2006-2015"),
        "search": ("--harmonics", 1, "--timing", "instant"),
    }.items():
        facts.add_json(f"fit {name}", _json_of(*common, *more, "--out", folder / name))
        facts.add_folder(f"fit {name}", folder / name)
    facts.add_json("calibrated deck", wa.assess_reliability(DECK, results=folder / "gev").to_dict())
    facts.add_json(
        "searched deck", wa.assess_reliability(DECK, results=folder / "search").to_dict()
    )

    maxima = wa.monthly_maxima(wa.read_record(record))
    for interval in ("shrinkage", "delta", "profile", "bootstrap"):
        options = {"method": "shrinkage", "return_periods": [50], "harmonics": 1, "largest": 0}
        options |= {"interval": interval, "replicates": 40}
        study = wa.study_site(maxima, **options)
        facts.add_json(f"shrinkage study by {interval}", study.to_dict()["annual_return_level"])
        for name, level in {
            "return_period": study.return_period(10),
            "instant_level": study.instant_level(50, "2020-01-15"),
        }.items():
            facts.add_json(f"{name} by {interval}", level._asdict())


def design_workflow(facts, folder):
    """A calibrated atlas by shrinkage, with sectors and periods at its site."""
    _run("init", folder, "--sample-data")
    hindcast = wa.sample_data("hindcast").reset_coords(drop=True)
    waves = wa.sample_data("waves").sel(lat=[38, 40], lon=[-14, -12])
    for name in ("peak_period", "wave_direction"):
        waves[name] = hindcast[name].broadcast_like(waves.wave_height)
    waves.to_netcdf(folder / "corner.nc")
    config = {
        "name": "design",
        "pressure": {"source": "files", "path": "pressure.nc"},
        "waves": {"source": "files", "path": "corner.nc", "variable": "wave_height"},
        "patterns": {"modes": 3},
        "weather_types": {"rows": 3, "columns": 3, "starts": 2},
        "sites": {"portugal": {"lat": 38, "lon": -12}},
        "calibration": {"buoys": {"sample": {"path": "buoy.csv", "lat": 38, "lon": -12}}},
        "fit": {"method": "shrinkage"},
        "study": {"sectors": ["250-300", "300-350"], "associated_period": True},
        "validation": {"bootstrap_sites": 40},
        "return_periods": [50],
    }
    results = _run_atlas(folder, config)
    facts.add_folder("design", results)
    windows = {"window": (2001, 2020), "reference_window": (1971, 2000)}
    facts.add_array("apply_atlas", wa.apply_atlas(results, results / "pressure.nc", **windows))


def _run_atlas(folder, config):
    config = config | {"outputs": {"figures": False, "page": False}}
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    command = [sys.executable, "-m", "waveatlas", "run", "config.yaml", "--out", "results"]
    done = subprocess.run([*command, "--cores", "2"], cwd=folder, capture_output=True, text=True)
    assert not done.returncode, done.stderr
    return folder / "results"


def _design_atlases(facts):
    pressure = wa.sample_data("pressure")
    waves = wa.sample_data("waves").wave_height.sel(lat=[38, 40], lon=[-14, -12])
    waves = waves.where((waves.time.dt.day < 12) | (waves.time.dt.dayofyear // 31 % 5 > 0))
    daily, monthly = wa.daily_maxima(waves), wa.monthly_maxima(waves, min_coverage=0.25)
    patterns = wa.find_patterns(pressure, modes=3)
    types = wa.find_weather_types(patterns, pressure, rows=2, columns=3, starts=2)
    for name, fit, sample in (
        ("gev by shrinkage", partial(wa.fit_gev, method="shrinkage"), monthly),
        ("pot by shrinkage", partial(wa.fit_pot, method="shrinkage"), daily),
        ("gev by a search", wa.fit_gev, monthly),
        ("gev of fixed terms", partial(wa.fit_gev, terms=["location_cos1", "shape"]), monthly),
    ):
        fits = fit(sample, patterns.pc)
        checks = wa.assess_fits(sample, monthly, patterns.pc, fits, folds=3, bootstrap=40)
        atlas = wa.build_atlas(fits, checks, patterns, types)
        applied = wa.apply_atlas([patterns, types, fits, atlas], pressure, window=(2001, 2020))
        facts.add_array(f"{name}, fits", fits)
        facts.add_array(f"{name}, delta", wa.return_levels(fits, patterns.pc, interval="delta"))
        facts.add_array(f"{name}, build_atlas", atlas)
        facts.add_array(f"{name}, apply_atlas", applied)
    buoy = wa.sample_data("buoy")
    facts.add_array("calibrate", wa.calibrate(waves, {"sample": buoy}, levels=atlas))


def _atlases(facts, waves, pressure):
    daily, monthly = wa.daily_maxima(waves), wa.monthly_maxima(waves)
    patterns = wa.find_patterns(pressure, modes=3)
    types = wa.find_weather_types(patterns, pressure, rows=2, columns=3, starts=2)
    facts.add_array("read_pressure", pressure)
    facts.add_array("daily_maxima", daily)
    facts.add_array("monthly_maxima", monthly)
    facts.add_array("find_patterns", patterns)
    facts.add_array("find_weather_types", types)
    for name, fit, sample in (
        ("gev", wa.fit_gev, monthly.maximum),
        ("gev with a trend", partial(wa.fit_gev, trend="linear", criterion="bic"), monthly.maximum),
        ("pot", wa.fit_pot, daily.maximum),
    ):
        fits = fit(sample, patterns.pc)
        checks = wa.assess_fits(sample, monthly.maximum, patterns.pc, fits, fit, bootstrap=40)
        facts.add_array(f"{name}, fits", fits)
        facts.add_array(f"{name}, return_levels", wa.return_levels(fits, patterns.pc, **TEXTBOOK))
        if name == "gev":
            facts.add_array(f"{name}, assess_fits", checks)
        facts.add_array(f"{name}, build_atlas", wa.build_atlas(fits, checks, patterns, types))


def _studies(facts, record, index, folder):
    facts.add_array("read_record", wa.read_record(record))
    facts.add_array("read_index", wa.read_index(index))
    study = wa.study_site(
        wa.read_record(record), wa.read_index(index), trend="linear", interval="delta"
    )
    facts.add_object("Study", study)
    facts.add_object("Level", study.return_level(50))
    facts.interface["Study.tables"] = sorted(study.tables)
    facts.add_array("Study.to_dataset", study.to_dataset())
    for name, level in {
        "return_level": study.return_level(50, "Nov-Mar"),
        "return_period": study.return_period(10),
        "instant_level": study.instant_level(50, "2020-01-15"),
    }.items():
        estimate, lower, upper = level
        facts.add_json(f"Study.{name}", {"estimate": estimate, "lower": lower, "upper": upper})

    common = ("fit", record, "--return-period", 50, "--height", 10, "--no-figures")
    common += ("--interval", "delta")
    models = {
        "gev": ("--wind", "--window", "2006-2015"),
        "pot": ("--threshold-quantile", 0.98, "--harmonics", 1),
    }
    for model, more in models.items():
        out = folder / model
        facts.add_json(f"fit {model}", _json_of(*common, "--model", model, *more, "--out", out))
        facts.add_folder(f"fit {model}", out)
        assert facts.estimates[f"fit {model}.status"] == 0, "a failed fit has no levels to pin"
    for interval in ("delta", "profile", "bootstrap"):
        study = wa.study_site(
            wa.read_record(record), return_periods=[50], interval=interval, replicates=40, largest=0
        )
        facts.add_json(f"study by {interval}", study.to_dict()["annual_return_level"])


def _reliability(facts, folder):
    for name, case in {"capacity": CAPACITY, "deck": DECK | {"results": "gev"}}.items():
        path, out = folder / f"{name}.yaml", folder / name
        path.write_text(yaml.safe_dump(case, sort_keys=False))
        facts.add_json(f"reliability {name}", _json_of("reliability", path, "--out", out))
        facts.add_folder(f"reliability {name}", out)
        facts.add_object(f"Reliability {name}", wa.assess_reliability(path))


def _write_index(folder):
    """A synthetic monthly index, as rows of year, month and value."""
    path = folder / "wobble.txt"
    rows = (f"{1971 + n // 12} {n % 12 + 1} {np.sin(n * n):.3f}\n" for n in range(600))
    path.write_text("".join(rows))
    return path


def _run(*arguments):
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert not done.exit_code, done.output
    return done.stdout


def _json_of(*arguments):
    return json.loads(_run(*arguments, "--json"))


PARTS = {
    part.__name__: part for part in (signatures, calls, workflow, design_calls, design_workflow)
}


def survey(part):
    facts = Facts()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", wa.WaveAtlasWarning)
        PARTS[part](facts, Path(folder))
    return facts.groups()


def as_text(content, depth=3):
    """JSON, with a fact on each line."""
    if not depth:
        return json.dumps(content)
    lines = (f"{json.dumps(key)}: {as_text(content[key], depth - 1)}" for key in content)
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    pin = HERE / f"facts-{wa.__version__}.json"
    if pin.exists() or Path(wa.__file__).is_relative_to(HERE.parents[1] / "src"):
        sys.exit("A release is pinned once, by a separate copy of that release.")
    parts = [part for part in PARTS if wa.__version__ != "1.0.0" or "design" not in part]
    pin.write_text(as_text({part: survey(part) for part in parts}) + "\n")
