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

PERIOD = 30
SEASONS = 6
DAY = 86400
BURN_IN = 600
DRAWS = 1200
THINNING = 2
LIMITS = [0.05, 0.95]
MISS_PENALTY = 20  # 2 / α, in the interval score of Gneiting and Raftery (2007)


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
    truth = formulas.return_level(*storms.truth.T, PERIOD)
    return Case(model, DAY * storms.day, starts, truth)


def hourly_case(seed: int, side: int) -> Case:
    settings = load({"simulate": {"rows": side, "columns": side, "seed": seed}}).simulate
    seasons = [hourly.speeds(settings, 2009 + year) for year in range(SEASONS)]
    times, speeds = zip(*seasons, strict=True)
    seconds = np.concatenate(times)
    speed = np.concatenate(speeds).reshape(-1, side**2)
    to_hub = np.full(side**2, 1 / landscape.TO_FILE_HEIGHT)
    storms = peaks.find(speed, seconds, to_hub, 0.95, 24)
    years = np.full(side**2, float(SEASONS))
    level = landscape.make(settings).true_level(PERIOD, hourly.storms_per_season([6, 7, 8]))
    return Case(
        model=model_of(storms.speed, storms.count, storms.threshold, years, side),
        seconds=seconds[storms.step],
        season_start=np.array([season[0] for season in times]),
        truth=to_hub * level.ravel(),
    )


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


def parameters_of(theta: np.ndarray) -> Parameters:
    location, log_scale, shape = theta
    return Parameters(location, np.exp(log_scale), shape)


def spatial_draws(case: Case, rng: np.random.Generator) -> dict[str, Parameters]:
    """(cells, draws), by method."""
    model = case.model
    cells = np.arange(model.size)
    chain = Chain(model, *arrange(model), rng)
    list(chain.warm_up(BURN_IN, cells[:1]))
    batches = list(chain.sample(DRAWS, cells))
    thinned = np.concatenate([batch.theta for batch in batches])[::THINNING]
    theta = thinned.transpose(1, 2, 0)
    plain = parameters_of(theta)
    means = adjustment.PosteriorMeans(
        parameters=parameters_of(theta.mean(axis=2, dtype=float)),
        sigma=np.concatenate([batch.sigma for batch in batches]).mean(axis=0),
        rho=1.0,
    )

    exposure = np.ones((SEASONS, model.size))
    scores = weekly_scores(
        model.peaks, case.seconds, model.count, case.season_start, exposure, means.parameters.shape
    )
    storm_adjustment = adjustment.estimate(model, means, scores, cells, rng)
    adjusted = adjustment.apply(plain, model.threshold, storm_adjustment, model.prior.shape)
    return {"adjusted": adjusted, "paper": plain}


def per_cell_interval(model: Neighbourhood, rng: np.random.Generator) -> np.ndarray:
    """Each cell's own posterior, flat but for the Beta factor, by importance sampling."""
    centre = formulas.to_orthogonal(model.gmle, model.threshold)
    spread = 1.2 / np.sqrt(formulas.orthogonal_information(model.count, centre[:, formulas.SHAPE]))
    steps = rng.standard_t(6, (3, 1, 1000))
    eta = centre.T[..., None] + spread.T[..., None] * steps
    eta[formulas.SHAPE] = np.clip(eta[formulas.SHAPE], -0.4999, 0.4999)
    location, scale, shape = formulas.from_orthogonal(*eta, model.threshold[:, None])

    exceedances = Exceedances(model.peaks, model.count, model.years, model.threshold)
    log_likelihood = -deviance(Parameters(location, scale, shape), exceedances) / 2
    log_beta_factor = 5 * np.log(0.5 + shape) + 3 * np.log(0.5 - shape)
    log_weight = log_likelihood + log_beta_factor - stats.t.logpdf(steps, 6).sum(axis=0)
    weights = np.exp(log_weight - log_weight.max(axis=1, keepdims=True))
    level = formulas.return_level(location, scale, shape, PERIOD)
    return np.quantile(level, LIMITS, axis=1, weights=weights, method="inverted_cdf")


def judge(low: np.ndarray, high: np.ndarray, truth: np.ndarray) -> dict[str, float]:
    """Means over the cells."""
    miss = np.maximum(low - truth, 0) + np.maximum(truth - high, 0)
    width = high - low
    return {
        "covered": np.mean(miss == 0),
        "above": np.mean(truth > high),
        "width": np.mean(width),
        "score": np.mean(width + MISS_PENALTY * miss),
    }


def measure(row: str, replicates: int, side: int = 30) -> pd.DataFrame:
    """Means over cells and replicates, a row per method. A lower interval score is better."""
    results = []
    for seed in range(replicates):
        case = ROWS[row](1000 + seed, side)
        rng = np.random.default_rng(seed)
        intervals = {
            method: np.quantile(formulas.return_level(*draws, PERIOD), LIMITS, axis=1)
            for method, draws in spatial_draws(case, rng).items()
        }
        intervals["per cell"] = per_cell_interval(case.model, rng)
        for method, (low, high) in intervals.items():
            results.append({"method": method, **judge(low, high, case.truth)})
    table = pd.DataFrame(results)
    groups = table.groupby("method", sort=False)
    return groups.mean().assign(covered_se=groups.covered.sem(), least_covered=groups.covered.min())


def report(replicates: int = 40) -> None:
    for row in ROWS:
        print(f"{row}\n{measure(row, replicates).round(3).to_string()}\n", flush=True)


if __name__ == "__main__":
    report(*map(int, sys.argv[1:]))
