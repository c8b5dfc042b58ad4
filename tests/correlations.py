"""Known correlations on a grid of 8 × 8 points."""

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.gaussian_process import kernels

POINTS = np.indices((8, 8)).reshape(2, -1).T.astype(float)


def matern(reach, smoothness):
    return 0.95 * kernels.Matern(reach, nu=smoothness)(POINTS) + 0.05 * np.eye(64)


def stretched(west, east):
    """Ranges that change from west to east, by the formula itself."""
    squared = np.interp(POINTS[:, 0], [2, 5], [west**2, east**2])
    mean = np.add.outer(squared, squared) / 2
    return np.sqrt(np.outer(squared, squared)) / mean * np.exp(-cdist(POINTS, POINTS) / mean**0.5)
