"""virocon's IFORM contours of a CSV of height and period; run by benchmarks/contours.py."""

import json
import sys

import numpy as np
import virocon
from scipy.stats import genpareto

seas, storms = (np.loadtxt(path, delimiter=",") for path in sys.argv[1:3])
period, years, step_hours = map(float, sys.argv[3:])
rate = -np.log1p(-1 / period)

# All sea states, by DNV's model: a Weibull height, and a lognormal period that depends on it.
descriptions, fit_descriptions, _ = virocon.get_DNVGL_Hs_Tz()
model = virocon.GlobalHierarchicalModel(descriptions)
model.fit(seas, fit_descriptions=fit_descriptions)
of_seas = virocon.IFORMContour(model, virocon.calculate_alpha(step_hours, period), n_points=360)


class Pareto(virocon.ScipyDistribution):
    scipy_dist_name = "genpareto"


# The storms' peaks alone, with Pareto heights and a period that is a power of the height.
lowest = storms[:, 0].min() - 0.005
shape, _, scale = genpareto.fit(storms[:, 0], floc=lowest)
x, y = np.log(storms.T)
slope, intercept = np.polyfit(x, y, 1)
spread = np.std(y - intercept - slope * x, ddof=2)
of_peaks = virocon.GlobalHierarchicalModel(
    [
        {"distribution": Pareto(shape, lowest, scale)},
        {
            "distribution": virocon.LogNormalDistribution(f_sigma=spread),
            "conditional_on": 0,
            "parameters": {
                "mu": virocon.DependenceFunction(lambda h, a=intercept, b=slope: a + b * np.log(h))
            },
        },
    ]
)
of_storms = virocon.IFORMContour(of_peaks, rate * years / len(storms), n_points=360)
contours = {"all sea states": of_seas, "storm peaks": of_storms}
print(json.dumps({name: one.coordinates.tolist() for name, one in contours.items()}))
