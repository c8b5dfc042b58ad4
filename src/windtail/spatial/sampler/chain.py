"""One Markov chain: its warm-up and its draws."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from windtail.extremes.point_process import information
from windtail.spatial.model import Neighbourhood
from windtail.spatial.sampler import iterate, start
from windtail.spatial.sampler.iterate import Plan
from windtail.spatial.sampler.layout import Layout
from windtail.spatial.sampler.tuning import TRUST, Tuner

# The regression and the covariance take turns: updating both after every sweep mixes no better.
_SCHEDULE = np.array(
    [
        iterate.CELLS | iterate.INTERCEPTS | iterate.SIGMA | iterate.STRETCH,
        iterate.CELLS | iterate.BETA_CENTRED | iterate.BETA_GIVEN_PHI,
    ]
)
# Where τ is fitted. The second of its updates costs half a sweep, so it runs less often.
_SCATTER_UPDATES = [iterate.SCATTER_CENTRED, 0, iterate.SCATTER_CENTRED, iterate.SCATTER_WITH_THETA]
_SCHEDULE_WITH_SCATTER = np.tile(_SCHEDULE, 2) | _SCATTER_UPDATES
# Few cells pool little, so their posterior is skewed and mixes slowly; but their sweeps are cheap.
# An iteration repeats the sweep until it has updated about this many cells.
_CELLS_PER_ITERATION = 800
_MOST_SWEEPS = 8
# Successive lag-one correlations of θ's proposal. Negative ones over-relax. Positive ones are
# short steps, which move a cell even where its Gaussian fit is poor, as it is at the start.
_CARRY = np.array([-0.7, -0.7, -0.7, -0.7, -0.7, 0.5])
_FIRST_CARRY = np.array([0.98, 0.9, 0.5])
_WINDOW_ENDS = (0.02, 0.08, 0.3, 1.0)  # shares of the burn-in after which the tuning is refitted
# A brief burn-in is too short to forget what it would learn while the chain leaves its start. So it
# learns nothing then.
_SETTLING_SHARE = 0.08
_BRIEF_WINDOW_ENDS = (0.18, 0.4, 1.0)
_BATCH_VALUES = 2**21  # bounds the memory of a batch
_BATCH_UPDATES = 2**26  # bounds the time between reports of progress
_VALUES_OF_HYPERPARAMETERS = 13  # Σ, ρ and τ


class Batch(NamedTuple):
    """Successive iterations, in the model's own units."""

    first: int
    theta: np.ndarray  # (iterations, 3, recorded cells): μ, log σ, ξ
    sigma: np.ndarray  # (iterations, 3, 3)
    rho: np.ndarray  # (iterations,)
    precisions: np.ndarray  # (iterations, 3): τ²


class Chain:
    """A chain on one neighbourhood, given that neighbourhood's layout and slots."""

    def __init__(
        self, model: Neighbourhood, layout: Layout, slot: np.ndarray, rng: np.random.Generator
    ) -> None:
        self.layout = layout
        self.slot = slot
        self.rng = rng
        self._sweeps_per_iteration = min(max(_CELLS_PER_ITERATION // model.size, 1), _MOST_SWEEPS)
        self._sigma_unit = np.outer(layout.unit, layout.unit)
        fits_precisions = model.prior.precision_range is not None
        self._schedule = _SCHEDULE_WITH_SCATTER if fits_precisions else _SCHEDULE

        # Each cell's own fit and its information, whitened, give the first tuning and the start.
        fitted = (model.gmle - layout.centre) / layout.unit
        curvature = information(model.gmle, model.threshold, model.years, model.prior.shape)
        curvature *= self._sigma_unit
        self.tuner = Tuner(model, layout, slot)
        self.tuner.set_likelihood_fit(curvature, slope=np.matvec(curvature, fitted))
        self.tuner.set_anchor(fitted)
        self.state = start.first_state(model, layout, rng)
        start.disperse(self.state, layout, slot, fitted, curvature, rng)

    def warm_up(self, iterations: int, cells: np.ndarray, brief: bool = False) -> Iterator[Batch]:
        """Run the burn-in, tuning as it goes, and yield the draws at `cells`."""
        first = round(_SETTLING_SHARE * iterations) if brief else 0
        yield from self._run(range(first), cells, _FIRST_CARRY, learn=False)
        self.state.accepted[:] = 0
        for share in _BRIEF_WINDOW_ENDS if brief else _WINDOW_ENDS:
            end = round(share * iterations)
            is_last_window = share == 1
            if end - first >= TRUST or is_last_window:
                yield from self._learn_from(range(first, end), cells, brief)
                first = end

    def sample(self, iterations: int, cells: np.ndarray) -> Iterator[Batch]:
        """Run with the tuning fixed, and yield the draws at `cells`."""
        return self._run(range(iterations), cells, _CARRY, learn=False)

    def _learn_from(self, window: range, cells: np.ndarray, brief: bool) -> Iterator[Batch]:
        """Run one window of the warm-up, and refit the tuning if it was long enough."""
        carry = _FIRST_CARRY if window.start == 0 else _CARRY
        sigma_sum = np.zeros((3, 3))
        rho_sum = 0.0
        variance_sum = np.zeros(3)
        for batch in self._run(window, cells, carry, learn=True):
            sigma_sum += batch.sigma.sum(axis=0)
            rho_sum += batch.rho.sum()
            variance_sum += (1 / batch.precisions).sum(axis=0)
            yield batch
        if len(window) >= TRUST:
            typical_scatter = np.sqrt(variance_sum / len(window)) / self.layout.unit
            self.tuner.refit(
                sweeps=len(window) * self._sweeps_per_iteration,
                sigma=sigma_sum / len(window) / self._sigma_unit,
                rho=rho_sum / len(window),
                scatter=typical_scatter.clip(*self.layout.scatter_limits.T),
                accepted=self.state.accepted,
                is_brief=brief,
            )
        self.state.accepted[:] = 0

    def _batch_length(self, recorded_cells: int) -> int:
        """In iterations."""
        values_per_sweep = 3 * recorded_cells + _VALUES_OF_HYPERPARAMETERS
        sweeps = min(_BATCH_VALUES // values_per_sweep, _BATCH_UPDATES // self.layout.size)
        return max(sweeps // self._sweeps_per_iteration, 1)

    def _run(
        self, iterations: range, cells: np.ndarray, carry: np.ndarray, learn: bool
    ) -> Iterator[Batch]:
        tuning = self.tuner.tuning
        sums = self.tuner.sums
        repeats = self._sweeps_per_iteration
        last_of_each_iteration = slice(repeats - 1, None, repeats)
        length = self._batch_length(len(cells))
        for first in iterations[::length]:
            end = min(first + length, iterations.stop)
            sweeps = np.arange(first * repeats, end * repeats)
            plan = Plan(
                updates=self._schedule[sweeps % len(self._schedule)],
                carry=carry[sweeps % len(carry)],
                learn=learn,
            )
            record = iterate.empty_record(len(sweeps), self.slot[cells])
            iterate.iterate(self.layout, tuning, sums, self.state, self.rng, plan, record)
            yield Batch(
                first=first,
                theta=record.theta[last_of_each_iteration],
                sigma=record.sigma[last_of_each_iteration] * self._sigma_unit,
                rho=record.rho[last_of_each_iteration],
                precisions=(record.scatter[last_of_each_iteration] * self.layout.unit) ** -2,
            )
