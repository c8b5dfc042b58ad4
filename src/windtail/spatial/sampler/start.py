"""Where a chain starts: far enough from the others for R-hat to mean something."""

import numpy as np

from windtail.spatial.model import Neighbourhood
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.likelihood import evaluate
from windtail.spatial.sampler.slots import aligned, to_field
from windtail.spatial.sampler.state import State
from windtail.spatial.sampler.streams import seed_streams

# Each time that a cell starts outside its support, its offset shrinks by the next of these.
_SHRINKAGE = (0.5, 0.5, 0.5, 0.0, 0.0)
_HOPELESS = -1e30  # a log-likelihood that any point of the support beats


def first_state(model: Neighbourhood, layout: Layout, rng: np.random.Generator) -> State:
    """Σ and ρ at random, and all else at zero."""
    slots = len(layout.live)
    variances = np.diag(layout.sigma_scale) * np.exp(rng.uniform(-3, 1, 3))
    rho = rng.uniform(0.05, 0.95, 1) if model.prior.spatial == "car" else np.ones(1)
    return State(
        theta=aligned(3, slots),
        phi=aligned(3, slots),
        beta=np.zeros((len(layout.x), 3)),
        sigma=np.diag(variances),
        rho=rho,
        scatter=np.ones(3).clip(*layout.scatter_limits.T),
        log_likelihood=aligned(1, slots)[0],
        accepted=aligned(1, slots)[0],
        streams=seed_streams(rng),
        delta=aligned(3, slots),
        scratch=aligned(3, slots),
    )


def disperse(
    state: State,
    layout: Layout,
    slot: np.ndarray,
    fitted: np.ndarray,
    information: np.ndarray,
    rng: np.random.Generator,
) -> None:
    """Set θ and φ about two standard errors from each cell's own fit, inside its support."""
    covariance_root = np.linalg.cholesky(np.linalg.inv(information))
    noise_per_cell = rng.standard_normal(fitted.shape)
    shared_noise = rng.standard_normal(3)
    offset = np.sqrt(2) * np.matvec(covariance_root, noise_per_cell + shared_noise)
    for shrinkage in _SHRINKAGE:
        state.theta[:] = to_field(fitted + offset, slot)
        evaluate(layout, state.theta, state.log_likelihood)
        outside_support = np.isnan(state.log_likelihood[slot])
        offset[outside_support] *= shrinkage
    # A fit on the very edge of its support may round to outside it: accept any way in.
    np.nan_to_num(state.log_likelihood, copy=False, nan=_HOPELESS)
    state.phi[:] = state.theta
