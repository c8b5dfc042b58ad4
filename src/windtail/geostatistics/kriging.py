"""Interpolation with weights that follow from a field's spatial correlation."""

import numpy as np
from scipy import linalg
from scipy.spatial.distance import cdist

from windtail.geostatistics.matern import Matern


def with_constraints(matrix: np.ndarray, variable_of: np.ndarray) -> np.ndarray:
    """[matrix E; Eᵀ 0]. Each further row fixes the sum of the weights of one variable's rows."""
    variables = variable_of.max() + 1
    is_of = np.eye(variables)[variable_of]
    return np.block([[matrix, is_of], [is_of.T, np.zeros((variables, variables))]])


class Kriging:
    """Ordinary kriging of the field's smooth part."""

    def __init__(self, model: Matern, points: np.ndarray) -> None:
        self.model = model
        self.points = points
        system = with_constraints(model(cdist(points, points)), np.zeros(len(points), int))
        self._factor = linalg.lu_factor(system)

    def weights(self, targets: np.ndarray) -> np.ndarray:
        """(points, targets); each column sums to one."""
        distance = cdist(self.points, targets)
        correlation = (1 - self.model.nugget) * self.model.smooth_part(distance)
        right_side = np.vstack([correlation, np.ones(len(targets))])
        weights_and_multiplier = linalg.lu_solve(self._factor, right_side)
        return weights_and_multiplier[:-1]


def rows_by_pattern(marks: np.ndarray) -> list[np.ndarray]:
    """The rows, in groups that mark the same columns. Rows with the same gaps share weights."""
    packed = np.ascontiguousarray(np.packbits(marks, axis=1))
    keys = packed.view(f"V{packed.shape[1]}").ravel()
    _, pattern, counts = np.unique(keys, return_inverse=True, return_counts=True)
    return np.split(np.argsort(pattern, kind="stable"), np.cumsum(counts)[:-1])
