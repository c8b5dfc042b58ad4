"""Posteriors under flat priors, and under priors on quantile differences (Coles and Tawn, 1996)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from windtail.extremes.point_process import expm1_ratio, return_level
from windtail.sites import moments
from windtail.sites.sample import ExtremeSample

PRIOR_PERIODS = {"gev": (10, 100, 1000), "gpd": (10, 100)}
_WALKERS = 96
_BURN_IN = 300
_STEPS = 700
_THINNING = 5

Prior = Callable[[ExtremeSample, np.ndarray], np.ndarray]  # its log density at θ


def flat_prior(sample: ExtremeSample, theta: np.ndarray) -> np.ndarray:
    """Normal, with variance 10⁴ for μ and the log scale, and 100 for ξ. log λ of peaks is free."""
    _, log_scale, shape = theta
    if sample.model == "gpd":
        return -(log_scale**2 / 1e4 + shape**2 / 100) / 2
    location, scale, shape = sample.to_gev(theta)
    jacobian = log_scale  # |∂(μ, log σ) / ∂(log λ, log s)| = s
    return jacobian - ((location**2 + np.log(scale) ** 2) / 1e4 + shape**2 / 100) / 2


def prior_levels(sample: ExtremeSample, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The levels on which the prior is stated, along the last axis, and their Jacobian.

    With g = log λ − log(−log(1 − 1/M)), a level is anchor + s (exp(ξ g) − 1) / ξ. The determinant
    is taken over all of θ for maxima, and over (log s, ξ) for peaks, whose λ keeps a flat prior.
    """
    periods = np.array(PRIOR_PERIODS[sample.model])
    log_rate, log_scale, shape = theta[..., None]
    scale = np.exp(log_scale)
    g = log_rate - np.log(-np.log1p(-1 / periods))
    x = shape * g
    small = np.abs(x) < 1e-5
    bend = np.where(small, 0.5 + x / 3, (np.exp(x) - expm1_ratio(x)) / np.where(small, 1, x))
    rise = scale * g * expm1_ratio(x)  # above the anchor, and its own slope by log s
    slopes = np.stack([scale * np.exp(x), rise, scale * g**2 * bend], axis=-1)
    return sample.anchor + rise, np.abs(np.linalg.det(slopes[..., -len(periods) :]))


@dataclass(frozen=True)
class QuantilePrior:
    """Independent Gamma laws on the first level and on the steps to the next ones."""

    shape: np.ndarray
    rate: np.ndarray

    def __call__(self, sample: ExtremeSample, theta: np.ndarray) -> np.ndarray:
        levels, jacobian = prior_levels(sample, theta)
        steps = np.diff(levels, prepend=0)
        return ((self.shape - 1) * np.log(steps) - self.rate * steps).sum(-1) + np.log(jacobian)


def donor_prior(donors: Sequence[ExtremeSample], rng: np.random.Generator) -> QuantilePrior:
    """Gamma laws with the donors' mean, and the variance of one more site among them.

    Neighbours that saw the same storms agree more than their estimates deserve, so the variance is
    at least that of one donor's estimate. L-moments stay sound on records too short for likelihood.
    """

    def steps(gev: np.ndarray) -> np.ndarray:
        periods = PRIOR_PERIODS[donors[0].model]
        location, scale, shape = gev
        levels = [return_level(location, scale, shape, period) for period in periods]
        return np.diff(levels, axis=0, prepend=0)

    fits = [moments.fit(donor, rng) for donor in donors]
    estimates = np.array([steps(estimate) for estimate, _ in fits])
    within = np.mean([steps(replicates).var(axis=1) for _, replicates in fits], axis=0)
    between = estimates.var(axis=0) * (len(donors) + 1) / max(len(donors) - 1, 1)
    mean = estimates.mean(axis=0)
    shape = np.maximum(mean**2 / np.maximum(between, within), 1)  # below 1 it would peak at zero
    return QuantilePrior(shape, shape / mean)


def posterior(sample: ExtremeSample, prior: Prior, rng: np.random.Generator) -> np.ndarray:
    """(3, draws) of θ, from an ensemble of differential-evolution chains."""
    import emcee

    def density(points: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            value = sample.log_likelihood(points.T) + prior(sample, points.T)
        return np.where(np.isfinite(value), value, -np.inf)

    size = len(sample.values)
    rate = size / sample.years if sample.years else np.log(2)
    centre = np.array([np.log(rate), np.log(np.abs(sample.values - sample.anchor).mean()), 0])
    cloud = centre + rng.normal(size=(20 * _WALKERS, 3)) * [size**-0.5, 0.4, 0.15]
    moves = [(emcee.moves.DEMove(), 0.8), (emcee.moves.StretchMove(), 0.2)]
    sampler = emcee.EnsembleSampler(_WALKERS, 3, density, moves=moves, vectorize=True)
    seed = np.random.RandomState(rng.integers(2**32)).get_state()
    likeliest = cloud[np.argsort(-density(cloud))[:_WALKERS]]
    start = emcee.State(likeliest, random_state=seed)
    sampler.run_mcmc(start, _BURN_IN + _STEPS)
    return sampler.get_chain(discard=_BURN_IN, thin=_THINNING, flat=True).T
