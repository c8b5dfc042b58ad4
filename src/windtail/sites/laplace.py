"""A regression on cyclic second-order random walks, by the Laplace approximation.

Each observation has a linear predictor η, the sum of an intercept and one effect per cycle, and all
share one shape parameter. The unknowns are the intercept, the walks' coefficients in the basis that
makes their precision diagonal, and the shape, in that order.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

Likelihood = Callable[[np.ndarray, float], np.ndarray]  # each observation's, given η and the shape

DRAWS = 2000
_LOG_PRECISIONS = np.arange(-4.0, 13, 0.5)
_PRECISION_RATE = 5e-5  # of the exponential prior on each walk's precision, as in R-INLA
_STARTING_LOG_PRECISION = 5
_INTERCEPT_PRECISION = 1e-3
_SHAPE_PRECISION = 1.0
_STEP = 1e-4


class LaplacePosterior(NamedTuple):
    """Draws, along the last axis."""

    intercept: np.ndarray
    effects: list[np.ndarray]  # (levels, draws) for each cycle; each sums to zero
    shape: np.ndarray

    def widened(self, factor: float) -> "LaplacePosterior":
        """With every draw so many times as far from the mean."""

        def spread(draws: np.ndarray) -> np.ndarray:
            mean = draws.mean(axis=-1, keepdims=True)
            return np.asarray(mean + factor * (draws - mean))

        effects = [spread(effect) for effect in self.effects]
        return LaplacePosterior(spread(self.intercept), effects, spread(self.shape))


def bernoulli(happened: np.ndarray) -> Likelihood:
    """The likelihood of events, with η as their log odds. It has no use for the shape."""
    return lambda log_odds, _: happened * log_odds - np.logaddexp(0, log_odds)


def _walk(levels: int) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues and vectors of the walk's precision, less the constant."""
    same = np.eye(levels)
    second = np.roll(same, 1, 0) - 2 * same + np.roll(same, -1, 0)
    values, vectors = np.linalg.eigh(second.T @ second)
    return values[1:], vectors[:, 1:]


def _made_positive(matrix: np.ndarray) -> np.ndarray:
    """With its negative eigenvalues flipped, so that Newton's step climbs far from the mode too."""
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.abs(values) @ vectors.T


class _Regression:
    def __init__(self, likelihood: Likelihood, cycles: Sequence[tuple[np.ndarray, int]]) -> None:
        self.likelihood = likelihood
        self.walks = [_walk(levels) for _, levels in cycles]
        seen, self.group = np.unique([level for level, _ in cycles], axis=1, return_inverse=True)
        blocks = [basis[level] for level, (_, basis) in zip(seen, self.walks, strict=True)]
        self.design = np.column_stack([np.ones(seen.shape[1]), *blocks])  # a row per group

    def predictor(self, x: np.ndarray) -> np.ndarray:
        """Each observation's η."""
        return (self.design @ x[:-1])[self.group]

    def value(self, x: np.ndarray, precision: np.ndarray) -> float:
        return self.likelihood(self.predictor(x), x[-1]).sum() - precision @ x**2 / 2

    def slopes(self, x: np.ndarray, block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The scores of each block of observations, and the information, by central differences."""
        eta = self.predictor(x)
        design = self.design
        size = len(design)
        at = {
            (i, j): self.likelihood(eta + i * _STEP, x[-1] + j * _STEP)
            for i, j in product((-1, 0, 1), repeat=2)
        }
        blocks = block.max() + 1
        by_eta = np.bincount(block * size + self.group, at[1, 0] - at[-1, 0], blocks * size)
        by_shape = np.bincount(block, at[0, 1] - at[0, -1])
        scores = np.column_stack([by_eta.reshape(blocks, size) @ design, by_shape]) / (2 * _STEP)
        eta_bend = np.bincount(self.group, 2 * at[0, 0] - at[1, 0] - at[-1, 0])
        mixed = np.bincount(self.group, at[1, -1] + at[-1, 1] - at[1, 1] - at[-1, -1]) @ design / 4
        shape_bend = (2 * at[0, 0] - at[0, 1] - at[0, -1]).sum()
        information = np.block(
            [[design.T * eta_bend @ design, mixed[:, None]], [mixed, shape_bend]]
        )
        return scores, _made_positive(information / _STEP**2)

    def mode(self, x: np.ndarray, precision: np.ndarray, block: np.ndarray) -> np.ndarray:
        """Newton's method, halving any step that does not climb."""
        for _ in range(60):
            scores, information = self.slopes(x, block)
            gradient = scores.sum(axis=0) - precision * x
            step = np.linalg.solve(information + np.diag(precision), gradient)
            here = self.value(x, precision)
            if gradient @ step < 1e-4:
                break
            trials = (x + step / 2**halvings for halvings in range(30))
            x = next((trial for trial in trials if self.value(trial, precision) > here), x)
        return x


def fit(
    likelihood: Likelihood,
    cycles: Sequence[tuple[np.ndarray, int]],
    block: np.ndarray,
    intercept: float,
    rng: np.random.Generator,
) -> LaplacePosterior:
    """Each cycle is the observations' levels and the number of levels; `intercept` is a start.

    The walks' precisions are integrated over a grid. Successive hours are far from independent, so
    the covariance is a sandwich, in which only the numbered `block`s of time count as independent.
    """
    model = _Regression(likelihood, cycles)
    grid = np.array(list(product(_LOG_PRECISIONS, repeat=len(cycles))))
    walks = [np.exp(grid[:, [k]]) * values for k, (values, _) in enumerate(model.walks)]
    fixed = np.ones(len(grid))
    precisions = np.column_stack([_INTERCEPT_PRECISION * fixed, *walks, _SHAPE_PRECISION * fixed])
    log_prior = (grid - _PRECISION_RATE * np.exp(grid)).sum(axis=1)
    x = np.append(intercept, np.zeros(precisions.shape[1] - 1))
    best = np.abs(grid - _STARTING_LOG_PRECISION).sum(axis=1).argmin()
    for _ in range(3):  # the likelihood is expanded at the mode of the likeliest precisions
        x = model.mode(x, precisions[best], block)
        scores, information = model.slopes(x, block)
        total = information + precisions[:, :, None] * np.eye(len(x))
        inverse = np.linalg.inv(total)
        linear = scores.sum(axis=0) + information @ x
        _, log_determinant = np.linalg.slogdet(total)
        evidence = inverse @ linear @ linear + np.log(precisions).sum(axis=1) - log_determinant
        log_weight = evidence / 2 + log_prior
        best = log_weight.argmax()
    weight = np.exp(log_weight - log_weight.max())
    chosen = rng.choice(len(grid), DRAWS, p=weight / weight.sum())
    noise = rng.standard_normal((DRAWS, len(scores))) @ (scores - scores.mean(axis=0))
    noise += rng.standard_normal((DRAWS, len(x))) * np.sqrt(precisions[chosen])
    draws = np.einsum("dij,dj->id", inverse[chosen], linear + noise)
    pieces = np.split(draws[1:-1], np.cumsum([len(values) for values, _ in model.walks])[:-1])
    effects = [basis @ piece for (_, basis), piece in zip(model.walks, pieces, strict=True)]
    return LaplacePosterior(draws[0], effects, draws[-1])
