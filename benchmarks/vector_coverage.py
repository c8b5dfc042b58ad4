"""How often the 90% intervals of `vectors` hold, at sites between 40 places of simulated fields.

python benchmarks/vector_coverage.py [FIELDS]
"""

import sys

import numpy as np
import pandas as pd
from scipy import special
from scipy.spatial.distance import cdist
from space_time_fields import daily_clock

from windtail.dependence.vectors.empirical import empirical_variograms
from windtail.dependence.vectors.fields import PlaceField
from windtail.dependence.vectors.fitting import fit_model
from windtail.dependence.vectors.scoring import leave_one_out
from windtail.dependence.vectors.series import site_series

KINDS = ("normal", "heavy tails", "uneven ground", "two scales")
PLACES = 40
SITES = 40
STEPS = 400
NEIGHBOURS = 12
_SIDE_KM = 300


def _values(kind: str, points: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(2, steps, points)"""
    distance = cdist(points, points)
    covariance = np.exp(-distance / 150)
    if kind == "two scales":
        covariance = np.exp(-((distance / 200) ** 2)) + 0.2 * np.exp(-distance / 10)
    size = (2, STEPS, len(points))
    shared = rng.normal(size=size) @ np.linalg.cholesky(covariance).T
    own_sd = 0.3 * rng.lognormal(0, 0.6 * (kind == "uneven ground"), len(points))
    values = shared + own_sd * rng.normal(size=size)
    if kind == "heavy tails":
        values /= np.sqrt(rng.chisquare(3, (STEPS, 1)) / 3)
    return np.asarray(values)


def coverage(kind: str, seed: int) -> dict[str, float]:
    """Over all the sites: by the model's own intervals, and by those that `vectors` gives."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    points = rng.uniform(0, _SIDE_KM, (PLACES + SITES, 2))
    values = _values(kind, points, rng)
    places = np.arange(PLACES)
    field = PlaceField.of(daily_clock(STEPS), places, points[places], values[:, :, places])
    model = fit_model("latent", empirical_variograms(field).bins, seed).model
    (score,) = leave_one_out([model], field, field, NEIGHBOURS, seed)

    def held(factors: tuple[float, float]) -> float:
        within = []
        for column in range(PLACES, len(points)):
            site = site_series("", points[column], model, factors, field, NEIGHBOURS)
            errors = np.abs(values[:, :, column] - [site.u, site.v])
            within.append(errors <= special.ndtri(0.95) * np.array([site.u_sd, site.v_sd]))
        return float(np.mean(within))

    return {"own": held((1, 1)), "scaled": held(score.sd_factors), "worst": score.worst_coverage}


def report(fields: int = 10) -> None:
    rows = [{"kind": kind} | coverage(kind, seed) for kind in KINDS for seed in range(fields)]
    print(pd.DataFrame(rows).groupby("kind").agg(["mean", "sem", "min"]).round(3).to_string())


if __name__ == "__main__":
    report(*map(int, sys.argv[1:]))
