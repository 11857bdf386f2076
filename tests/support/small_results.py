"""Small results folders of any shape, made by the public functions without the workflow."""

import warnings
from functools import cache, partial

import numpy as np
import xarray as xr
import yaml

import waveatlas
from waveatlas.atlas.site_cells import select_sites, snap_sites
from waveatlas.atlas.summaries import regional_anomaly, site_series
from waveatlas.circulation.patterns import correlate_indices
from waveatlas.pipeline.publishing.calibrated_levels import add_calibration
from waveatlas.storage import write_netcdf

NOTES = {"synthetic": "Drawn at random for a test.", "credit": "Nobody's $data$."}


@cache
def random_pressure(west=-40):
    time = xr.date_range("1996", "2020-12", freq="MS")
    lat, lon = np.arange(30.0, 66, 5), west + np.arange(0.0, 51, 5)
    shapes = [np.outer(np.cos(i * lat / 20), np.sin(lon / 25 + i)) for i in (1, 2, 3)]
    rng = np.random.default_rng(0)
    values = np.tensordot(rng.normal(size=(len(time), 3)) * [6, 4, 2], shapes, 1)
    values += 1015 - (lat[:, None] - 45) / 2 + rng.normal(0, 0.2, values.shape)
    coords = {"time": time, "lat": lat, "lon": lon}
    return xr.DataArray(values, coords, name="pressure", attrs={"units": "hPa", **NOTES})


def random_waves(pressure, **locations):
    """Daily heights that follow the pressure, on `lat` and `lon` or on `site` too."""
    time = xr.date_range("2001", "2020-12-31")
    if "site" in locations:
        dims = ["site"]
        coords = {name: ("site", list(values)) for name, values in locations.items()}
    else:
        dims = ["lat", "lon"]
        coords = {name: np.asarray(values, float) for name, values in locations.items()}
    push = pressure[:, 0, 0].reindex(time=time, method="ffill").values
    mean = (
        3
        + np.cos(2 * np.pi * time.day_of_year.values / 365)
        + 0.3 * (push - push.mean()) / push.std()
    )
    shape = [len(locations[dim]) for dim in dims]
    values = mean + np.random.default_rng(1).gumbel(0, 0.4, (*shape, len(time)))
    attrs = {"units": "m", "long_name": "significant wave height", **NOTES}
    return xr.DataArray(
        np.moveaxis(values, -1, 0), {"time": time, **coords}, ["time", *dims], attrs=attrs
    )


def write_results(
    folder,
    pressure,
    waves,
    *,
    name="test",
    sites=None,
    indices=None,
    model="gev",
    modes=3,
    lattice=(2, 3),
    starts=2,
    return_periods=(50,),
    folds=2,
    bootstrap=0,
    buoys=None,
):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", waveatlas.WaveAtlasWarning)
        patterns = waveatlas.find_patterns(pressure, modes=modes)
        types = waveatlas.find_weather_types(
            patterns, pressure, rows=lattice[0], columns=lattice[1], starts=starts
        )
        fit = partial(waveatlas.fit_pot if model == "pot" else waveatlas.fit_gev)

        def analyse(daily, bootstrap):
            maxima = waveatlas.monthly_maxima(daily)
            sample = daily.maximum if model == "pot" else maxima.maximum
            fits, periods = fit(sample, patterns.pc), {"return_periods": return_periods}
            assessment = waveatlas.assess_fits(
                sample,
                maxima.maximum,
                patterns.pc,
                fits,
                fit,
                folds=folds,
                bootstrap=bootstrap,
                **periods,
            )
            atlas = waveatlas.build_atlas(fits, assessment, patterns, types, **periods)
            return {"maxima": maxima, "fits": fits, "atlas": atlas}

        daily = waveatlas.daily_maxima(waves).compute()
        files = analyse(daily, 0)
        files["atlas"].update(regional_anomaly(files["atlas"].anomaly))
        if sites:
            snapped = snap_sites(files["fits"].status != 1, sites, max_distance_km=500)
            daily = select_sites(daily, snapped)
        if "site" in daily.dims:
            parts = analyse(daily[["maximum", "coverage"]], bootstrap)
            series = site_series(parts["fits"], patterns.pc, return_periods)
            record = daily.rename(time="day", maximum="daily_maximum").drop_vars("coverage")
            files["sites"] = xr.merge([*parts.values(), series, record], compat="override")

        if buoys:
            calibration = waveatlas.calibrate(waves, buoys)
            files["calibration"] = calibration.assign_attrs(warn_beyond_km=250)

    files |= {
        "patterns": patterns,
        "weather_types": types,
        "pressure": pressure.to_dataset(name="pressure"),
    }
    if indices is not None:
        files["indices"] = indices
        files["patterns"] = patterns.assign(correlate_indices(patterns, indices).data_vars)
    for stem, dataset in files.items():
        config = yaml.safe_dump({"name": name, "model": model})
        write_netcdf(dataset.assign_attrs(config=config), folder / f"{stem}.nc")
    for stem in {"atlas", "sites"} & set(files) if buoys else ():
        add_calibration(folder / f"{stem}.nc", files["calibration"])
    return folder


AWKWARD_NAME = "=_a $x^{$ <b>"


def write_awkward_grid(folder):
    """One row of cells across the date line, by POT: one land, one too short, one iced in."""
    pressure = random_pressure(160)
    waves = random_waves(pressure, lat=[52], lon=np.arange(174, 187, 2))
    waves[:, 0, 0] = waves[400:, 0, 1] = np.nan
    waves[:, 0, 2] = waves[:, 0, 2].where(waves.time.dt.month > 3)
    longitudes = {AWKWARD_NAME: -176, "short": 176, "ice": 178}
    return write_results(
        folder,
        pressure,
        waves,
        name=AWKWARD_NAME,
        sites={name: {"lat": 52, "lon": lon} for name, lon in longitudes.items()},
        indices=xr.Dataset({"corner": pressure[:, 0, 0].drop_vars(["lat", "lon"])}),
        model="pot",
        lattice=(2, 3),
        return_periods=(2.5, 100),
    )
