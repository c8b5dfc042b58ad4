"""How often the three tests of `dependence` reject, and how well its fits recover known models.

    python benchmarks/dependence_checks.py [stations.csv]

All the fields are simulated: ten years of days, at 12 scattered places or at those of the file.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict

import numpy as np
import pandas as pd
from scipy import stats
from space_time_fields import Truth, daily_clock, field, scattered, separable_ar1

from windtail.dependence.common.normality import normality
from windtail.dependence.common.plane import TangentPlane
from windtail.dependence.common.residuals import residuals_of
from windtail.dependence.space_time.correlations import correlations_of
from windtail.dependence.space_time.fitting import PARAMETERS, CorrelationFits, fit_models
from windtail.dependence.space_time.structure import structure_of

DAYS = 3652
MAX_LAG_HOURS = 72
NULL_RUNS = 400
OTHER_RUNS = 20
FITTED_RUNS = 100
TRUTHS = {
    "separable": Truth(),
    "symmetric": Truth(beta=0.7),
    "advected": Truth(beta=0.7, travelling_share=0.2, v_east=300, v_north=-150),
    "advected, slowly": Truth(beta=0.3, travelling_share=0.1, v_east=-100, v_north=150),
    "advected, strongly": Truth(beta=0.5, travelling_share=0.4, v_north=500, reach_km=1200),
}


def p_values(values: np.ndarray, points: np.ndarray, resamples: int = 999) -> dict[str, float]:
    clock = daily_clock(len(values))
    scores = residuals_of(values, clock).scores
    observed = correlations_of(scores, clock, points, MAX_LAG_HOURS)
    structure = structure_of(scores, clock, observed, np.array([1, 0]), resamples, seed=1)
    moments = normality([scores], clock, points)
    return {
        "symmetry": structure.symmetry.p_value,
        "separability": structure.separability.p_value,
        "normality": moments.p_value,
        "normality as if independent": stats.chi2.sf(moments.statistic_independent, 2),
    }


def rejections(fields: Iterable[np.ndarray], points: np.ndarray, resamples: int = 999) -> pd.Series:
    """Each test's share of the fields that it rejects at 5%."""
    return pd.DataFrame(p_values(values, points, resamples) for values in fields).le(0.05).mean()


def skewed(values: np.ndarray) -> np.ndarray:
    """A skewness of 0.18."""
    return values + 0.03 * values**2


def fitted(values: np.ndarray, points: np.ndarray) -> CorrelationFits:
    clock = daily_clock(len(values))
    scores = residuals_of(values, clock).scores
    return fit_models(correlations_of(scores, clock, points, MAX_LAG_HOURS))


def recovery(name: str, points: np.ndarray) -> pd.DataFrame:
    truth = TRUTHS[name]
    fits = [fitted(field(truth, points, DAYS, seed), points) for seed in range(FITTED_RUNS)]
    model = name.partition(",")[0]
    estimates = pd.DataFrame(asdict(getattr(fit, model).model) for fit in fits)
    summary = estimates.agg(["mean", "sem", "median", "min", "max"])
    summary.loc["truth"] = asdict(truth)
    return summary[list(PARAMETERS[model])]


def report(points: np.ndarray) -> None:
    makers: dict[str, Callable[[int], np.ndarray]] = {
        "null": lambda seed: separable_ar1(points, DAYS, seed),
        "skewed": lambda seed: skewed(separable_ar1(points, DAYS, seed)),
        "not separable": lambda seed: field(TRUTHS["symmetric"], points, DAYS, seed),
        "advected": lambda seed: field(TRUTHS["advected"], points, DAYS, seed),
    }
    for name, make in makers.items():
        runs = NULL_RUNS if name == "null" else OTHER_RUNS
        print(f"{name}, {runs} runs:", rejections(map(make, range(runs)), points).to_dict())
    for name in TRUTHS:
        print(f"\n{name}\n{recovery(name, points).to_string(float_format='%.4g')}")


def _points_in(path: str) -> np.ndarray:
    places = {name: pd.read_csv(path)[name].to_numpy() for name in ("lon", "lat")}
    return TangentPlane.around(places).project(places)


if __name__ == "__main__":
    report(_points_in(sys.argv[1]) if len(sys.argv) > 1 else scattered(12))
