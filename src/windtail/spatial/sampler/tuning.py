"""Fitting the proposals to the posterior during the warm-up. All values are whitened."""

import numpy as np

from windtail.spatial.model import Neighbourhood
from windtail.spatial.sampler import secant
from windtail.spatial.sampler.layout import GramPair, Layout, laplacian
from windtail.spatial.sampler.slots import aligned, from_field, slot_count
from windtail.spatial.sampler.state import Tuning, WindowSums

TRUST = 30  # the old tuning counts as this many accepted moves of a window


def _is_positive_definite(matrices: np.ndarray) -> np.ndarray:
    """Sylvester's criterion, for (cells, 3, 3)."""
    minors = [np.linalg.det(matrices[:, :order, :order]) for order in (1, 2, 3)]
    return np.all(np.array(minors) > 0, axis=0)


class Tuner:
    """Holds a chain's `tuning`, and the `sums` from which it is refitted."""

    def __init__(self, model: Neighbourhood, layout: Layout, slot: np.ndarray) -> None:
        self._layout = layout
        self._slot = slot
        self._laplacian = laplacian(model.adjacency)
        self._degree = np.diff(model.adjacency.indptr)
        slots = slot_count(slot)
        self.tuning = Tuning(
            curvature=aligned(9, slots),
            slope=aligned(3, slots),
            anchor=aligned(3, slots),
            rough_anchor=aligned(3, slots),
            anchor_gram=GramPair(edges=np.zeros((3, 3)), cells=np.zeros((3, 3))),
            stretch_axes=np.eye(3),
            stretch_steps=np.full((3, 3), 1 / np.sqrt(model.size)),
        )
        # The identity keeps the arithmetic of spare slots finite.
        self.tuning.curvature[:] = np.eye(3).reshape(9, 1)
        self.sums = WindowSums(
            theta=aligned(3, slots),
            theta_prior_mean=aligned(3, slots),
            phi=aligned(3, slots),
            miss=aligned(3, slots),
            miss_squared=aligned(9, slots),
        )

    def set_likelihood_fit(self, curvature: np.ndarray, slope: np.ndarray) -> None:
        """H as (cells, 3, 3) and b as (cells, 3)."""
        self.tuning.curvature[:, self._slot] = curvature.reshape(-1, 9).T
        self.tuning.slope[:, self._slot] = slope.T

    def set_anchor(self, typical_phi: np.ndarray) -> None:
        """The anchor is rounded first, so that its products are those of the stored field."""
        anchor = typical_phi.astype(np.float32).astype(float)
        rough_anchor = self._laplacian @ anchor
        self.tuning.anchor[:, self._slot] = anchor.T
        self.tuning.rough_anchor[:, self._slot] = rough_anchor.T
        self.tuning.anchor_gram.edges[:] = anchor.T @ rough_anchor
        self.tuning.anchor_gram.cells[:] = anchor.T @ anchor

    def _end_window(self, sweeps: int) -> WindowSums:
        """The window's means, with a row per cell. The sums start again from zero."""
        means = WindowSums(*(from_field(field, self._slot) / sweeps for field in self.sums))
        for field in self.sums:
            field[:] = 0
        return means

    def _prior_precision(self, sigma: np.ndarray, rho: float, scatter: np.ndarray) -> np.ndarray:
        """(cells, 3, 3): of θ given the neighbours. See `conditional`."""
        units = np.outer(scatter, scatter)
        values, vectors = np.linalg.eigh(sigma / units)
        weight = (self._degree * rho + 1 - rho)[:, None]
        along_axes = weight / (weight + values)
        return (vectors * along_axes[:, None, :]) @ vectors.T / units

    def _new_curvature(
        self, means: WindowSums, prior_precision: np.ndarray, accepted: np.ndarray
    ) -> np.ndarray:
        """The H for which (prior precision + H)⁻¹ is the covariance of θ about its centre.

        That covariance is a blend of the window's and the old tuning's.
        """
        old = from_field(self.tuning.curvature, self._slot).reshape(-1, 3, 3)
        old_covariance = np.linalg.inv(prior_precision + old)
        mean_miss_squared = means.miss[:, None, :] * means.miss[:, :, None]
        window_covariance = means.miss_squared.reshape(-1, 3, 3) - mean_miss_squared
        moves = accepted[self._slot, None, None]
        covariance = (moves * window_covariance + TRUST * old_covariance) / (moves + TRUST)
        new = np.linalg.inv(covariance) - prior_precision
        return np.where(_is_positive_definite(new)[:, None, None], new, old)

    def refit(
        self,
        sweeps: int,
        sigma: np.ndarray,
        rho: float,
        scatter: np.ndarray,
        accepted: np.ndarray,
        is_brief: bool,
    ) -> None:
        """Match each cell's proposal to the mean and covariance of the window just run.

        `sigma`, `rho` and `scatter` are the window's means, and `accepted` counts moves by slot.
        A brief window says little, so there the likelihood itself is fitted wherever it can be.
        """
        means = self._end_window(sweeps)
        prior_precision = self._prior_precision(sigma, rho, scatter)
        curvature = self._new_curvature(means, prior_precision, accepted)
        # The centre c solves (prior precision + H) c = prior precision × prior mean + b.
        prior_pull = np.matvec(prior_precision, means.theta_prior_mean)
        slope = np.matvec(prior_precision + curvature, means.theta) - prior_pull
        if is_brief:
            precision = prior_precision + curvature
            direct = secant.fit_around(self._layout, self._slot, means.theta, precision)
            is_usable = _is_positive_definite(np.nan_to_num(direct.curvature))
            curvature[is_usable] = direct.curvature[is_usable]
            slope[is_usable] = direct.slope[is_usable]

        self.set_likelihood_fit(curvature, slope)
        self.set_anchor(means.phi)
        self.tuning.stretch_axes[:] = np.linalg.eigh(sigma).eigenvectors.T
