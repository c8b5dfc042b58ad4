"""Ordinary cokriging: several variables at one target, each from all of them at places nearby."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from windtail.common.arrays import blocks
from windtail.geostatistics.kriging import rows_by_pattern, with_constraints

# From distances of any shape to (variables, variables, *that shape).
VariogramMatrix = Callable[[np.ndarray], np.ndarray]

_ENTRIES_AT_ONCE = 2**21  # of the systems that are solved together


class Observations(NamedTuple):
    """Values by step, with the steps grouped by which values they lack."""

    values: np.ndarray  # (steps, each variable's places in turn); 0 in gaps
    patterns: np.ndarray  # (patterns, the same columns): whether each is present
    steps: list[np.ndarray]  # of each pattern

    @classmethod
    def of(cls, values: np.ndarray) -> "Observations":
        """From (variables, steps, places), with NaN in gaps."""
        columns = np.concatenate(values, axis=1, dtype=float)
        present = np.isfinite(columns)
        if present.all():
            return cls(columns, present[:1], [np.arange(len(columns))])
        steps = rows_by_pattern(present)
        patterns = present[[rows[0] for rows in steps]]
        return cls(np.where(present, columns, 0), patterns, steps)


class Estimates(NamedTuple):
    """(steps, variables). NaN where no place has the variable."""

    mean: np.ndarray
    variance: np.ndarray


class Cokriging:
    """[Γ E; Eᵀ 0] [w; μ] = [γ₀; I]. A variable's own weights sum to 1, and the others' to 0."""

    def __init__(self, model: VariogramMatrix, points: np.ndarray, target: np.ndarray) -> None:
        between = model(cdist(points, points))
        to_target = model(cdist(points, target[None])[:, 0])
        self._variables = len(between)
        size = self._variables * len(points)
        self._variable_of = np.repeat(np.arange(self._variables), len(points))
        self._system = with_constraints(
            between.transpose(0, 2, 1, 3).reshape(size, size), self._variable_of
        )
        self._right_side = np.vstack(
            [to_target.transpose(0, 2, 1).reshape(size, -1), np.eye(self._variables)]
        )

    def _solve(self, patterns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each pattern's weights and variances.

        What is absent gets the equation "its weight is 0", so that all systems have one size.
        """
        has_variable = patterns.reshape(len(patterns), self._variables, -1).any(axis=2)
        is_active = np.hstack([patterns, has_variable])
        both_active = is_active[:, :, None] & is_active[:, None, :]
        systems = np.where(both_active, self._system, np.eye(len(self._system)))
        right_sides = is_active[:, :, None] * self._right_side
        solutions = np.linalg.solve(systems, right_sides)
        variances = np.maximum((solutions * right_sides).sum(axis=1), 0)
        return solutions[:, : -self._variables], np.where(has_variable, variances, np.nan)

    def predict(self, observations: Observations) -> Estimates:
        mean = np.empty((len(observations.values), self._variables))
        variance = np.empty_like(mean)
        patterns_at_once = max(_ENTRIES_AT_ONCE // self._system.size, 1)
        for some in blocks(len(observations.patterns), patterns_at_once):
            solved = self._solve(observations.patterns[some])
            for steps, weights, variances in zip(observations.steps[some], *solved, strict=True):
                rows = steps if len(steps) < len(mean) else slice(None)  # a slice copies nothing
                mean[rows] = observations.values[rows] @ weights
                variance[rows] = variances
        mean[np.isnan(variance)] = np.nan
        return Estimates(mean, variance)
