"""The peer: the same model in NumPyro's NUTS.

It is written for NUTS's sake: θ stays inside its support by construction, the spatial effect
is summed over edges, and warm-up and compilation are timed apart from the sampling.
"""

import time
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from numpyro.infer import MCMC, NUTS, init_to_value
from scipy import sparse

from windtail.extremes.point_process import return_level
from windtail.spatial.model import Neighbourhood


class Run(NamedTuple):
    levels: np.ndarray  # (cells, 1, draws): for 30 years
    seconds: float  # of the processor, in sampling
    divergences: int


def _spatial_mean(cells: Neighbourhood) -> jax.Array:
    """(cells, 3): intercept + Xβ + φ, with their priors."""
    prior = cells.prior
    intercept = numpyro.sample(
        "intercept", dist.Normal(prior.intercept_mean, prior.intercept_variance**0.5)
    )
    slopes = dist.Normal(0, prior.slope_variance**0.5).expand([cells.covariates.shape[1], 3])
    beta = numpyro.sample("beta", slopes)
    wishart = dist.WishartCholesky(prior.sigma_freedom, scale_matrix=np.diag(1 / prior.sigma_scale))
    root = numpyro.sample("root", wishart)  # of Σ⁻¹

    summing_to_zero = dist.ImproperUniform(dist.constraints.zero_sum(), (3,), (cells.size,))
    phi = numpyro.sample("phi", summing_to_zero).T
    edges = sparse.triu(cells.adjacency).tocoo()
    whitened_steps = (phi[edges.row] - phi[edges.col]) @ root
    normalisation = (cells.size - 1) * jnp.log(jnp.diag(root)).sum()
    numpyro.factor("iar", normalisation - 0.5 * (whitened_steps**2).sum())
    return intercept + cells.covariates @ beta + phi


def _model(cells: Neighbourhood, excess: np.ndarray) -> None:
    """`excess` has a row per cell, padded with zeros."""
    mean = _spatial_mean(cells)

    # Orthogonal parameters decorrelate a cell's likelihood, which a diagonal mass matrix needs.
    free = numpyro.sample("free", dist.ImproperUniform(dist.constraints.real, (), (cells.size, 3)))
    log_rate, log_spare_scale, free_shape = free.T
    shape = 0.5 * jnp.tanh(free_shape)
    # A smooth form of max(−ξ, 0) max y: with less, the largest peak would be outside the support.
    least_scale = jax.nn.softplus(-100 * shape) / 100 * excess.max(axis=1)
    excess_scale = jnp.exp(log_spare_scale) + least_scale
    log_scale = jnp.log(excess_scale) + shape * log_rate
    location = cells.threshold + excess_scale * jnp.expm1(shape * log_rate) / shape
    theta = numpyro.deterministic("theta", jnp.stack([location, log_scale, shape], axis=1))
    log_jacobian = log_spare_scale + jnp.log(0.25 - shape**2)

    log_sum = jnp.log1p(shape[:, None] * excess / excess_scale[:, None]).sum(axis=1)
    log_likelihood = (
        cells.count * (log_rate - jnp.log(excess_scale))
        - cells.years * jnp.exp(log_rate)
        - (1 + 1 / shape) * log_sum
    )
    beta_factor = dist.Beta(*map(float, cells.prior.shape)).log_prob(shape + 0.5)
    process = dist.Normal(mean, np.power(cells.prior.precisions, -0.5)).log_prob(theta)
    numpyro.factor("cells", (log_likelihood + beta_factor + log_jacobian).sum() + process.sum())


def _padded_excesses(cells: Neighbourhood) -> np.ndarray:
    present = np.arange(cells.count.max()) < cells.count[:, None]
    excess = np.zeros(present.shape)
    excess[present] = cells.peaks - np.repeat(cells.threshold, cells.count)
    return excess


def _start(cells: Neighbourhood) -> dict[str, np.ndarray]:
    free = np.full((cells.size, 3), np.log(1.1))
    free[:, 0] = np.log(cells.count / cells.years)
    return {
        "intercept": cells.prior.intercept_mean,
        "beta": np.zeros((cells.covariates.shape[1], 3)),
        "root": np.diag(cells.prior.sigma_scale**-0.5),
        "phi": (cells.gmle - cells.gmle.mean(axis=0)).T,
        "free": free,
    }


def sample(cells: Neighbourhood, warm_up: int, draws: int) -> Run:
    excess = _padded_excesses(cells)
    kernel = NUTS(lambda: _model(cells, excess), init_strategy=init_to_value(values=_start(cells)))
    mcmc = MCMC(kernel, num_warmup=warm_up, num_samples=draws, progress_bar=False)
    mcmc.warmup(jax.random.key(0))
    jax.block_until_ready(mcmc.post_warmup_state)

    started = time.process_time()
    mcmc.run(jax.random.key(1))
    location, log_scale, shape = np.asarray(mcmc.get_samples()["theta"]).T
    seconds = time.process_time() - started
    levels = return_level(location, np.exp(log_scale), shape, 30)
    divergences = int(mcmc.get_extra_fields()["diverging"].sum())
    return Run(levels[:, None], seconds, divergences)
