"""What is kept of a neighbourhood's chains as they run."""

import itertools
import math
import time
from collections.abc import Iterator

import numpy as np

from windtail.common import scratch
from windtail.common.arrays import blocks
from windtail.extremes.draw_levels import levels_of_draws
from windtail.settings.chains import McmcSettings
from windtail.spatial import stopping
from windtail.spatial.diagnostics import Diagnosis, diagnose, unsettledness
from windtail.spatial.draws import PARAMETERS, PRECISIONS, ClusterDraws, Parameters, tile_width
from windtail.spatial.neighbourhood import Cut
from windtail.spatial.sampler.chain import Batch

_SCALE = PARAMETERS.index("scale")  # the sampler holds its logarithm
_SUSPECTS_PER_TILE = 4


def _evenly_thinned(length: int, settings: McmcSettings) -> np.ndarray:
    """The iterations that are kept of each chain, if it stops at `length`."""
    kept = min(math.ceil(settings.keep_draws / settings.chains), length)
    return np.arange(1, kept + 1) * length // kept - 1


class Recorder:
    """Takes batches of iterations, whose θ is (iterations, parameters, cells).

    It holds every draw that would be kept at one of the lengths at which the chains may stop.
    """

    def __init__(self, cut: Cut, settings: McmcSettings, lifetime_years: int) -> None:
        self._cut = cut
        self._settings = settings
        self._burn_in = settings.tuning_iterations
        self._lifetime_years = lifetime_years
        chains = settings.chains
        cells = len(cut.central)
        lengths = stopping.lengths(settings)
        candidates = [_evenly_thinned(length, settings) for length in lengths]
        self._held_iterations = np.unique(np.concatenate(candidates))
        held = len(self._held_iterations)

        self.traced = np.unique([cells // 3, 2 * cells // 3])  # among the central cells
        self._length = 0  # of the chains after burn-in, so far
        self._theta = scratch.empty((3, chains, held, cells))
        self._hyperparameters = {  # by their names in a `Batch`
            "sigma": np.empty((chains, held, 3, 3)),
            "rho": np.empty((chains, held)),
            "precisions": np.empty((chains, held, 3)),
        }
        self._trace = np.empty((3, chains, settings.iterations, len(self.traced)), np.float32)
        self._sums = np.zeros((3, cells))
        self._lifetime_levels = scratch.empty((chains, lengths[-1], cells))
        self._diagnosis = Diagnosis(ess=np.zeros(cells), rhat=np.zeros(cells))
        self._diagnosed_length = 0

    def _add_to_trace(self, chain: int, first: int, theta: np.ndarray) -> None:
        self._trace[:, chain, first : first + len(theta)] = theta.swapaxes(0, 1)

    def add_burn_in(self, chain: int, batch: Batch) -> None:
        """`batch` has the traced cells alone."""
        self._add_to_trace(chain, batch.first, batch.theta)

    def add_draws(self, chain: int, batch: Batch) -> None:
        """`batch` has the central cells, and is changed in place."""
        theta = batch.theta
        iterations = slice(batch.first, batch.first + len(theta))
        self._length = max(self._length, iterations.stop)
        self._add_to_trace(chain, self._burn_in + batch.first, theta[:, :, self.traced])
        np.exp(theta[:, _SCALE], out=theta[:, _SCALE])
        self._sums += theta.sum(axis=0, dtype=float)
        location, scale, shape = theta.swapaxes(0, 1)
        level = levels_of_draws(location, scale, shape, self._lifetime_years)
        self._lifetime_levels[chain, iterations] = level

        draws = slice(*np.searchsorted(self._held_iterations, [iterations.start, iterations.stop]))
        held = self._held_iterations[draws] - batch.first
        self._theta[:, chain, draws] = theta[held].swapaxes(0, 1)
        for name, values in self._hyperparameters.items():
            values[chain, draws] = getattr(batch, name)[held]

    def _levels_by_tile(self) -> Iterator[tuple[slice, np.ndarray]]:
        """The lifetime levels so far, as (cells, chains, draws)."""
        cells = len(self._cut.central)
        for tile in blocks(cells, tile_width(self._length, cells)):
            yield tile, self._lifetime_levels[:, : self._length, tile].transpose(2, 0, 1)

    def _diagnoses(self) -> Iterator[Diagnosis]:
        """Of the draws so far, a tile of cells at a time."""
        for tile, levels in self._levels_by_tile():
            diagnosis = diagnose(levels)
            self._diagnosis.ess[tile], self._diagnosis.rhat[tile] = diagnosis
            yield diagnosis
        self._diagnosed_length = self._length

    def _suspects(self) -> Iterator[Diagnosis]:
        """Of the few cells in each tile that are likeliest to fail."""
        for _, levels in self._levels_by_tile():
            yield diagnose(levels[np.argsort(unsettledness(levels))[-_SUSPECTS_PER_TILE:]])

    def has_reached(self, target_ess: float) -> bool:
        """Whether every cell has this ESS and a good R-hat. Suspects go first, to save time."""
        diagnoses = itertools.chain(self._suspects(), self._diagnoses())
        return all(stopping.meets(*diagnosis, target_ess).all() for diagnosis in diagnoses)

    def _kept(self) -> np.ndarray | slice:
        """Which of the held draws. A slice spares a copy where that is all of them."""
        iterations = _evenly_thinned(self._length, self._settings)
        if len(iterations) == len(self._held_iterations):
            return slice(None)
        return np.searchsorted(self._held_iterations, iterations)

    def finish(self) -> ClusterDraws:
        cut = self._cut
        if self._diagnosed_length != self._length:
            list(self._diagnoses())
        means = self._sums / (self._settings.chains * self._length)
        summary = Parameters(*means)._asdict() | self._diagnosis._asdict()
        kept = self._kept()
        hyperparameters = {name: values[:, kept] for name, values in self._hyperparameters.items()}
        samples_rho = cut.model.prior.spatial == "car"
        if samples_rho:
            summary["rho"] = np.full(len(cut.central), hyperparameters["rho"].mean())
        if cut.model.prior.precision_range is not None:
            medians = np.median(hyperparameters["precisions"], axis=(0, 1))
            for name, median in zip(PRECISIONS, medians, strict=True):
                summary[name] = np.full(len(cut.central), median)
        trace = self._trace[:, :, : self._burn_in + self._length]
        np.exp(trace[_SCALE], out=trace[_SCALE])
        return ClusterDraws(
            cluster=cut.cluster,
            lifetime_years=self._lifetime_years,
            labels=cut.labels,
            thinned=Parameters(*self._theta[:, :, kept]),
            sigma=hyperparameters["sigma"],
            rho=hyperparameters["rho"] if samples_rho else None,
            summary=summary,
            traced_cells=cut.labels["cell"][self.traced],
            trace=Parameters(*trace),
            core_seconds=time.process_time(),
        )
