"""How much of the error that the prior expects of smoothing is in fact there.

The posterior mean is about S y, where y holds the cells' own estimates. Its error has two parts:
the noise that S lets through, and the detail (I − S) θ that S smooths away. The posterior takes the
size of the second from the prior, whose precisions may be far from the truth.

The *detail* (I − S) S y measures it. Its square holds noise too, but a product of the details from
two different weeks does not, however many cells share each storm.
"""

import numpy as np
from scipy.special import erfcx

from windtail.spatial.storm_adjustment.influence import Influence, random_signs

GROUPS = 24  # of weeks; and the number of random probes
FEWEST_LINKED_CELLS = 50  # fewer have too little detail to say what smoothing loses
FEWEST_GROUPS = 6


def _mean_given(estimate: np.ndarray, standard_error: np.ndarray) -> np.ndarray:
    """The posterior mean of a ratio whose prior is exponential with mean 1.

    The posterior is a Gaussian cut off at zero. Its mean tends to 1 as the error grows.
    """
    centre = estimate - standard_error**2
    density_over_tail = np.sqrt(2 / np.pi) / erfcx(-centre / standard_error / np.sqrt(2))
    return centre + standard_error * density_over_tail


def _products_with_other_groups(details: np.ndarray) -> np.ndarray:
    """(3, groups), from (cells, 3, groups). Their sum estimates the true detail's mean square."""
    groups = details.shape[2]
    of_others = details.sum(axis=2, keepdims=True) - details
    return (details * of_others).mean(axis=0) * groups / (groups - 1)


def error_ratio(
    influence: Influence,
    jacobian: np.ndarray,
    information: np.ndarray,
    theta: np.ndarray,
    scores: np.ndarray,
    is_linked: np.ndarray,
    rng: np.random.Generator,
) -> float:
    """The variance of the smoothing error, over what the prior expects.

    It is the largest of the ratios for the three parameters η, so that one rough parameter keeps
    the intervals wide. `information` (cells, 3) and `scores` (cells, 3, groups) are for η, at the
    posterior mean `theta`. Only cells that are linked to a neighbour count.
    """
    groups = scores.shape[2]
    if is_linked.sum() < FEWEST_LINKED_CELLS or groups < FEWEST_GROUPS:
        return 1.0
    jacobian = jacobian.astype(np.float32)
    information = information.astype(np.float32)
    curvature = jacobian.mT @ (information[..., None] * jacobian)

    def smoothed_away(fields: np.ndarray) -> np.ndarray:
        return fields - influence(curvature @ fields)

    def in_eta(fields: np.ndarray) -> np.ndarray:
        return (jacobian @ fields)[is_linked]

    # With the curvature H, the groups' shares of H y.
    at_mean = curvature @ (theta - theta.mean(axis=0))[..., None]
    shares = jacobian.mT @ scores + at_mean / groups
    details = in_eta(smoothed_away(influence(shares.astype(np.float32))))
    products = _products_with_other_groups(details.astype(float))

    # Under the prior the true detail has the covariance S³ (I − S) H⁻¹. Smoothed noise has S² H⁻¹.
    signs = random_signs(rng, (len(theta), 3, GROUPS))
    noise = influence(jacobian.mT @ (np.sqrt(information)[..., None] * signs))
    lost_noise = smoothed_away(noise)
    expected = (in_eta(lost_noise) * in_eta(noise - lost_noise)).mean(axis=(0, 2), dtype=float)
    if (expected <= 0).any():
        return 1.0

    jackknife_error = 2 * np.sqrt(groups) * products.std(axis=1, ddof=1)
    return float(_mean_given(products.sum(axis=1) / expected, jackknife_error / expected).max())
