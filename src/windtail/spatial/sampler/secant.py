"""A Gaussian fit to each cell's likelihood, through its values at points around the posterior.

Unlike a fit to the chain's own draws it has no sampling noise, and needs no moves to have been
accepted. So it serves after a few dozen iterations. All values are whitened.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.likelihood import evaluate
from windtail.spatial.sampler.slots import aligned, to_field

_REACH = 1.2  # of the points from the centre, in standard deviations


class LikelihoodFit(NamedTuple):
    """exp(bᵀθ − ½ θᵀHθ). NaN for a cell that has a point outside its support."""

    curvature: np.ndarray  # (cells, 3, 3): H
    slope: np.ndarray  # (cells, 3): b


def fit_around(
    layout: Layout, slot: np.ndarray, centre: np.ndarray, precision: np.ndarray
) -> LikelihoodFit:
    """From central differences, along axes on which a Gaussian of this `precision` is round."""
    per_step = np.linalg.cholesky(precision) / _REACH
    steps = np.linalg.inv(per_step).swapaxes(0, 1)  # (axes, cells, 3)
    values = aligned(1, len(layout.live))[0]

    def log_likelihood(offset: np.ndarray) -> np.ndarray:
        evaluate(layout, to_field(centre + offset, slot), values)
        return values[slot].astype(float)

    at_centre = log_likelihood(np.zeros_like(centre))
    gradient = np.empty_like(centre)
    bend = np.empty_like(precision)
    for axis, step in enumerate(steps):
        ahead = log_likelihood(step)
        behind = log_likelihood(-step)
        gradient[:, axis] = (ahead - behind) / 2
        bend[:, axis, axis] = 2 * at_centre - ahead - behind
    for first, second in combinations(range(3), 2):
        diagonal = (steps[first] + steps[second]) / np.sqrt(2)
        other_diagonal = (steps[first] - steps[second]) / np.sqrt(2)
        along = log_likelihood(diagonal) + log_likelihood(-diagonal)
        across = log_likelihood(other_diagonal) + log_likelihood(-other_diagonal)
        bend[:, first, second] = bend[:, second, first] = (across - along) / 2

    curvature = per_step @ bend @ per_step.mT
    return LikelihoodFit(curvature, np.matvec(per_step, gradient) + np.matvec(curvature, centre))
