"""Kriging with a known mean of zero, from whichever of a fixed set of values are present."""

from typing import NamedTuple

import numpy as np

from windtail.geostatistics.kriging import rows_by_pattern


class Prediction(NamedTuple):
    mean: np.ndarray
    variance: np.ndarray


class SimpleKriging:
    """Predicts the variable `target` of a Gaussian vector from the others.

    The weights C⁻¹k come from the inverse Q of the whole covariance. Given the rest, the missing
    variables M have the covariance Q_MM⁻¹, so each pattern of gaps solves a system of M's size.
    """

    def __init__(self, covariance: np.ndarray, target: int, least_eigenvalue: float) -> None:
        eigenvalues, vectors = np.linalg.eigh(covariance)
        self._precision = (vectors / np.maximum(eigenvalues, least_eigenvalue)) @ vectors.T
        self._target = target

    def predict(self, values: np.ndarray) -> Prediction:
        """From one or more rows of all the variables, with NaN in gaps. The target's is unused."""
        is_missing = np.isnan(values)
        is_missing[:, self._target] = True
        present_or_zero = np.where(is_missing, 0, values)
        prediction = Prediction(np.empty(len(values)), np.empty(len(values)))
        for rows in rows_by_pattern(is_missing):
            missing = np.flatnonzero(is_missing[rows[0]])
            is_target = (missing == self._target).astype(float)
            precision = self._precision[missing]
            covariance_with_target = np.linalg.solve(precision[:, missing], is_target)
            weights = -covariance_with_target @ precision
            prediction.mean[rows] = present_or_zero[rows] @ weights
            prediction.variance[rows] = covariance_with_target @ is_target
        return prediction
