"""Interpolation with weights that follow from a field's spatial correlation."""

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from windtail.geostatistics.matern import Matern


class Kriging:
    """Ordinary kriging of the field's smooth part."""

    def __init__(self, model: Matern, points: np.ndarray) -> None:
        self.model = model
        self.points = points
        # A last row and column of ones make the weights sum to one, by a Lagrange multiplier.
        system = np.pad(model(cdist(points, points)), (0, 1), constant_values=1)
        system[-1, -1] = 0
        self._factor = linalg.lu_factor(system)

    def weights(self, targets: np.ndarray) -> np.ndarray:
        """(points, targets); each column sums to one."""
        distance = cdist(self.points, targets)
        correlation = (1 - self.model.nugget) * self.model.smooth_part(distance)
        right_side = np.vstack([correlation, np.ones(len(targets))])
        weights_and_multiplier = linalg.lu_solve(self._factor, right_side)
        return weights_and_multiplier[:-1]
