"""The intervals that are compared."""

import numpy as np
from scipy import stats

from intervals.scenarios import PERIOD, Case
from windtail.extremes import point_process as formulas
from windtail.extremes.scores import weekly_scores
from windtail.sensitivity.deviance import Exceedances, deviance
from windtail.spatial import adjustment
from windtail.spatial.draws import Parameters
from windtail.spatial.model import Neighbourhood
from windtail.spatial.sampler.chain import Chain
from windtail.spatial.sampler.layout import arrange

BURN_IN = 600
DRAWS = 1200
THINNING = 2
LIMITS = [0.05, 0.95]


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

    exposure = np.ones((len(case.season_start), model.size))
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
