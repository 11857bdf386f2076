"""Check `breakwater-site.yaml` by integrating its densities on a grid, without waveatlas.

    python direct_integration.py FOLDER_OF_A_SITE_STUDY

The study must be a seasonal model with the log link, and no trend or covariates.
"""

import sys
from pathlib import Path

import numpy as np
import xarray as xr
from scipy import stats

FREEBOARD, SLOPE, BANDWIDTH, SECONDS, DESIGN_LIFE = 18.0, 1 / 1.5, 0.25, 3 * 3600, 50


def cells(first: float, last: float, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The edges and the centres of equal cells."""
    edges = np.linspace(first, last, count + 1)
    return edges, (edges[1:] + edges[:-1]) / 2


def monthly_maximum_cdf(study: Path, heights: np.ndarray) -> np.ndarray:
    """(month, height), from the study's coefficients."""
    with xr.open_dataset(study / "study.nc") as fit:
        coefficient = fit.coefficient.to_series()
    angle = 2 * np.pi * (np.arange(12)[:, None] + 0.5) / 12
    location, log_scale, shape = (
        coefficient[name]
        + sum(
            coefficient.get(f"{name}_{wave.__name__}{order}", 0) * wave(order * angle)
            for order in range(1, 6)
            for wave in (np.cos, np.sin)
        )
        for name in ("location", "scale", "shape")
    )
    return stats.genextreme.cdf(heights, -shape, location, np.exp(log_scale))


def overtopping(study: Path) -> tuple[np.ndarray, float, float]:
    """The probability of overtopping in each month, in a year and in the design life."""
    edges, significant = cells(0, 30, 300)
    sea_states = np.diff(monthly_maximum_cdf(study, edges))
    mean_period = 3.5 * np.sqrt(significant)

    # One wave: Longuet-Higgins' density, over the heights that the highest of a storm can have.
    r, t = cells(1.5, 5.5, 160)[1][:, None], cells(0.6, 2, 35)[1]
    density = (r / t) ** 2 * np.exp(-(r**2) * (1 + (1 - 1 / t) ** 2 / BANDWIDTH**2))
    density *= 4 / (np.sqrt(np.pi) * BANDWIDTH * (1 + 1 / np.hypot(1, BANDWIDTH)))
    mass = density * (r[1] - r[0]) * (t[1] - t[0])
    below = 1 - np.append(np.cumsum(mass.sum(axis=1)[::-1])[::-1], 0)
    # The highest wave of each sea state, (sea state, height, period).
    highest = np.diff(below ** (SECONDS / mean_period[:, None]))
    highest = highest[..., None] * mass / mass.sum(axis=1, keepdims=True)
    height = significant[:, None, None] / np.sqrt(2) * r
    iribarren = 1.25 * mean_period[:, None, None] * t * SLOPE / np.sqrt(height)

    au_edges, au = cells(0, 2.5, 250)
    au_mass = np.diff(stats.norm.cdf(au_edges, 1.05, 0.21))
    nodes, bu_mass = np.polynomial.hermite_e.hermegauss(9)
    sea_state = np.broadcast_to(np.arange(significant.size)[:, None, None], highest.shape)
    by_structure = []
    for bu in -0.67 + 0.134 * nodes:
        critical_au = FREEBOARD / (height * -np.expm1(bu * iribarren))
        overtops = np.zeros((significant.size, au.size + 1))
        np.add.at(overtops, (sea_state, np.searchsorted(au, critical_au)), highest)
        by_structure.append(sea_states @ overtops.cumsum(axis=1)[:, :-1])

    def over_structures(probability: np.ndarray) -> np.ndarray:
        return np.einsum("b,b...a,a->...", bu_mass / bu_mass.sum(), probability, au_mass)

    survival = np.prod(1 - np.array(by_structure), axis=1)
    year, life = (float(over_structures(1 - survival**years)) for years in (1, DESIGN_LIFE))
    return over_structures(np.array(by_structure)), year, life


if __name__ == "__main__":
    months, year, life = overtopping(Path(sys.argv[1]))
    print("Months:", *(f"{probability:.2e}" for probability in months))
    print(f"One year: {year:.2e}\n{DESIGN_LIFE} years: {life:.2e}")
