"""How often the 90% interval of the 30-year level holds the truth, on simulated data.

python benchmarks/intervals.py [REPLICATES]
"""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sampler import model_of
from scipy import stats

from windtail.extremes import peaks
from windtail.extremes import point_process as formulas
from windtail.extremes.scores import weekly_scores
from windtail.sensitivity.deviance import Exceedances, deviance
from windtail.settings.loading import load
from windtail.simulate import copula, hourly, landscape
from windtail.spatial import adjustment
from windtail.spatial.draws import Parameters
from windtail.spatial.model import Neighbourhood
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.layout import arrange

PERIOD, SEASONS, DAY = 30, 6, 86400
BURN_IN, DRAWS, THINNING = 600, 1200, 2


class Case(NamedTuple):
    model: Neighbourhood
    seconds: np.ndarray  # of each peak
    season_start: np.ndarray
    truth: np.ndarray


def daily_case(storm_range: float, tail: float, seed: int, side: int, **variation: Any) -> Case:
    rng = np.random.default_rng(seed)
    storms = copula.simulate_peaks(rng, (side, side), storm_range, tail, **variation)
    model = model_of(storms.peaks, storms.count, storms.threshold, storms.years, side)
    starts = DAY * copula.DAYS * np.arange(SEASONS)
    return Case(model, DAY * storms.day, starts, formulas.return_level(*storms.truth.T, PERIOD))


def hourly_case(seed: int, side: int) -> Case:
    settings = load({"simulate": {"rows": side, "columns": side, "seed": seed}}).simulate
    times, speeds = zip(*(hourly.speeds(settings, 2009 + y) for y in range(SEASONS)), strict=True)
    seconds, factor = np.concatenate(times), np.full(side**2, 1 / landscape.TO_FILE_HEIGHT)
    found = peaks.find(np.concatenate(speeds).reshape(-1, side**2), seconds, factor, 0.95, 24)
    model = model_of(found.speed, found.count, found.threshold, np.full(side**2, 6.0), side)
    level = landscape.make(settings).true_level(PERIOD, hourly.storms_per_season([6, 7, 8]))
    return Case(model, seconds[found.step], np.array([t[0] for t in times]), factor * level.ravel())


ROWS: dict[str, Callable[[int, int], Case]] = {
    "no shared storms": partial(daily_case, 0, -0.08),
    "range 5": partial(daily_case, 5, -0.08),
    "range 15": partial(daily_case, 15, -0.08),
    "range 15, ξ = +0.1": partial(daily_case, 15, 0.1),
    "range 15, ξ = −0.2": partial(daily_case, 15, -0.2),
    "range 15, ξ varies over 10": partial(daily_case, 15, -0.08, tail_sd=0.1, tail_range=10),
    "range 15, ξ varies over 3": partial(daily_case, 15, -0.08, tail_sd=0.1, tail_range=3),
    "hourly": hourly_case,
}


def spatial_draws(case: Case, rng: np.random.Generator) -> dict[str, list[np.ndarray]]:
    model, cells = case.model, np.arange(case.model.size)
    chain = Chain(model, *arrange(model), rng)
    list(chain.warm_up(BURN_IN, cells[:1]))
    batches = list(chain.sample(DRAWS, cells))
    theta = np.concatenate([batch.theta for batch in batches])[::THINNING].transpose(1, 2, 0)
    sigma = np.concatenate([batch.sigma for batch in batches]).mean(axis=0)
    plain, mean = [theta[0], np.exp(theta[1]), theta[2]], theta.mean(axis=2, dtype=float).T
    timing = case.seconds, model.count, case.season_start, np.ones((SEASONS, model.size))
    scores = weekly_scores(model.peaks, *timing, mean[:, 2])
    correction = adjustment.estimate(model, mean, (sigma, 1.0), scores, cells, rng)
    adjusted = adjustment.apply(plain, model.threshold, correction, model.prior.shape)
    return {"adjusted": adjusted, "paper": plain}


def per_cell_interval(model: Neighbourhood, rng: np.random.Generator) -> np.ndarray:
    """Each cell's own posterior, flat but for the Beta factor, by importance sampling."""
    centre = formulas.to_orthogonal(model.gmle, model.threshold)
    spread = 1.2 / np.sqrt(formulas.orthogonal_information(model.count, centre[:, 2]))
    steps = rng.standard_t(6, (3, 1, 1000))
    eta = centre.T[..., None] + spread.T[..., None] * steps
    eta[2] = np.clip(eta[2], -0.4999, 0.4999)
    location, scale, shape = formulas.from_orthogonal(*eta, model.threshold[:, None])
    exceedances = Exceedances(model.peaks, model.count, model.years, model.threshold)
    log_weight = -deviance(Parameters(location, scale, shape), exceedances) / 2
    log_weight += 5 * np.log(0.5 + shape) + 3 * np.log(0.5 - shape)
    log_weight -= stats.t.logpdf(steps, 6).sum(axis=0)
    weights = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    level = formulas.return_level(location, scale, shape, PERIOD)
    return np.quantile(level, [0.05, 0.95], axis=1, weights=weights, method="inverted_cdf")


def measure(row: str, replicates: int, side: int = 30) -> pd.DataFrame:
    """Means over cells and replicates, a row per method. A lower interval score is better."""
    results = []
    for seed in range(replicates):
        case, rng = ROWS[row](1000 + seed, side), np.random.default_rng(seed)
        intervals = {
            name: np.quantile(formulas.return_level(*draws, PERIOD), [0.05, 0.95], axis=1)
            for name, draws in spatial_draws(case, rng).items()
        }
        for method, (low, high) in {
            **intervals,
            "per cell": per_cell_interval(case.model, rng),
        }.items():
            below, above = np.maximum(low - case.truth, 0), np.maximum(case.truth - high, 0)
            score = high - low + 20 * (below + above)
            values = below + above == 0, above > 0, high - low, score
            results.append((method, *map(np.mean, values)))
    table = pd.DataFrame(results, columns=["method", "covered", "above", "width", "score"])
    groups = table.groupby("method", sort=False)
    return groups.mean().assign(covered_se=groups.covered.sem(), least_covered=groups.covered.min())


def report(replicates: int = 40) -> None:
    for row in ROWS:
        print(f"{row}\n{measure(row, replicates).round(3).to_string()}\n", flush=True)


if __name__ == "__main__":
    report(*map(int, sys.argv[1:]))
