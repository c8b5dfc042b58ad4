"""What changes during a chain, in the units of `layout` and the order of `slots`."""

from typing import NamedTuple

import numpy as np

from windtail.spatial.sampler.layout import GramPair


class State(NamedTuple):
    """The current draw, the random streams and working space."""

    theta: np.ndarray  # field
    phi: np.ndarray  # field
    beta: np.ndarray  # (p, 3)
    sigma: np.ndarray  # (3, 3)
    rho: np.ndarray  # (1,), so that a kernel can change it; 1 under `iar`
    scatter: np.ndarray  # (3,): the standard deviations of θ about Xβ + φ; 1 where τ is fixed
    log_likelihood: np.ndarray  # (slots,): at θ, with the Beta factor
    accepted: np.ndarray  # (slots,): how many moves of θ were accepted
    streams: np.ndarray  # see `streams`
    delta: np.ndarray  # field: δ = φ − anchor, as of the last `grams.measure`
    scratch: np.ndarray  # field: for a result that is used at once


class WindowSums(NamedTuple):
    """Sums over the sweeps of one window of the warm-up."""

    theta: np.ndarray  # field
    theta_prior_mean: np.ndarray  # field: given the neighbours
    phi: np.ndarray  # field
    miss: np.ndarray  # field: θ less the centre of its proposal
    miss_squared: np.ndarray  # (9, slots): miss missᵀ


class Tuning(NamedTuple):
    """What warm-up learns. It sets how fast the chain mixes, never what it converges to."""

    curvature: np.ndarray  # (9, slots): H of each cell's likelihood ≈ exp(bᵀθ − ½ θᵀHθ)
    slope: np.ndarray  # field: b
    anchor: np.ndarray  # field: a typical φ
    rough_anchor: np.ndarray  # field: L times it
    anchor_gram: GramPair  # each (3, 3)
    stretch_axes: np.ndarray  # (3, 3): rows are eigenvectors of a typical Σ
    stretch_steps: np.ndarray  # (3, 3): a step size for each pair of those axes
