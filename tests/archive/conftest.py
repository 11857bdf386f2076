import numpy as np
import pandas as pd
import pytest
from support.runs import QUICK, demo_config, run_atlas, shared_run


@pytest.fixture(scope="session")
def station_results(tmp_path_factory):
    """Storm peaks at two synthetic stations, whose files are gone once the run has finished."""

    def make(folder):
        folder.mkdir(exist_ok=True)
        days = pd.date_range("2001", "2020-12-31")
        season = 1 + 0.3 * np.cos(2 * np.pi * days.day_of_year / 365.25)
        stations = {}
        for seed, name in enumerate(["Cabo Peñas", "0070"]):
            heights = season * np.random.default_rng(seed).gamma(4, 0.5, days.size)
            table = pd.DataFrame({"date": days, "hs": heights}).to_csv(index=False)
            path = folder / f"{seed}.csv"
            path.write_text(f"# Synthetic waves, drawn at random.\n{table}")
            stations[name] = {"path": str(path), "lat": 44 + seed, "lon": -6}
        waves = {"stations": stations}
        run_atlas(folder, demo_config(**QUICK, waves=waves, sites={}, model="pot"))
        for path in folder.glob("*.csv"):
            path.unlink()

    return shared_run(tmp_path_factory, "archived-stations", make)
