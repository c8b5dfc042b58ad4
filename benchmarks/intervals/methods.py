"""The intervals that are compared."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import stats

from intervals.scenarios import PERIOD, Case
from windtail.extremes import point_process as formulas
from windtail.extremes.scores import PeakTimes
from windtail.sensitivity.deviance import Exceedances, deviance
from windtail.spatial.draws import Parameters
from windtail.spatial.model import Neighbourhood, PrecisionRange
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.layout import arrange
from windtail.spatial.storm_adjustment import sandwich

BURN_IN = 500
DRAWS = 1000
THINNING = 2
LIMITS = [0.05, 0.95]


def parameters_of(theta: np.ndarray) -> Parameters:
    location, log_scale, shape = theta
    return Parameters(location, np.exp(log_scale), shape)


class Fit(NamedTuple):
    model: Neighbourhood  # with the precisions that were found
    means: sandwich.PosteriorMeans
    draws: Parameters  # (scored cells, draws)


def sample(model: Neighbourhood, scored: np.ndarray, rng: np.random.Generator) -> Fit:
    chain = Chain(model, *arrange(model), rng)
    list(chain.warm_up(BURN_IN, scored[:1]))
    batches = list(chain.sample(DRAWS, np.arange(model.size)))
    thinned = np.concatenate([batch.theta for batch in batches])[::THINNING]
    precisions = np.median(np.concatenate([batch.precisions for batch in batches]), axis=0)
    means = sandwich.PosteriorMeans(
        parameters=parameters_of(thinned.mean(axis=0, dtype=float)),
        sigma=np.concatenate([batch.sigma for batch in batches]).mean(axis=0),
        rho=1.0,
    )
    return Fit(
        model=replace(model, prior=replace(model.prior, precisions=tuple(precisions))),
        means=means,
        draws=parameters_of(thinned[:, :, scored].transpose(1, 2, 0)),
    )


def adjusted(case: Case, fit: Fit, scored: np.ndarray, rng: np.random.Generator) -> Parameters:
    model = fit.model
    exposure = np.ones((len(case.season_start), model.size))
    times = PeakTimes(case.seconds, case.season_start, exposure)
    at_scored = sandwich.estimate(model, fit.means, times, rng).at(scored)
    return sandwich.apply(fit.draws, model.threshold[scored], at_scored, model.prior.shape)


def spatial_draws(
    case: Case, scored: np.ndarray, rng: np.random.Generator
) -> dict[str, Parameters]:
    """(scored cells, draws), by method."""
    free_prior = replace(case.model.prior, precision_range=PrecisionRange())
    fixed = sample(case.model, scored, rng)
    free = sample(replace(case.model, prior=free_prior), scored, rng)
    return {
        "adjusted": adjusted(case, fixed, scored, rng),
        "fit": adjusted(case, free, scored, rng),
        "paper": fixed.draws,
    }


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
