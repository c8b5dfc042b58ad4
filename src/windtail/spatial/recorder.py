"""What is kept of a neighbourhood's chains as they run."""

import math
import time

import numpy as np

from windtail.common import scratch
from windtail.common.arrays import Columns, blocks
from windtail.extremes.point_process import return_level
from windtail.settings.sections import McmcSettings
from windtail.spatial.diagnostics import diagnose
from windtail.spatial.draws import PARAMETERS, ClusterDraws, Parameters, tile_width
from windtail.spatial.neighbourhood import Cut
from windtail.spatial.sampler.chain import Batch

_SCALE = PARAMETERS.index("scale")  # the sampler holds its logarithm


class Recorder:
    """Takes batches of iterations, whose θ is (iterations, parameters, cells)."""

    def __init__(self, cut: Cut, settings: McmcSettings, lifetime_years: int) -> None:
        self._cut = cut
        self._burn_in = settings.burn_in
        self._lifetime_years = lifetime_years
        chains = settings.chains
        cells = len(cut.central)
        length = settings.iterations - settings.burn_in
        kept = min(math.ceil(settings.keep_draws / chains), length)

        self.traced = np.unique([cells // 3, 2 * cells // 3])  # among the central cells
        self._kept_iterations = np.arange(1, kept + 1) * length // kept - 1
        self._thinned = scratch.empty((3, chains, kept, cells))
        self._sigma = np.empty((chains, kept, 3, 3))
        self._rho = np.empty((chains, kept))
        self._trace = np.empty((3, chains, settings.iterations, len(self.traced)), np.float32)
        self._sums = np.zeros((3, cells))
        self._lifetime_levels = scratch.empty((chains, length, cells))

    def _add_to_trace(self, chain: int, first: int, theta: np.ndarray) -> None:
        self._trace[:, chain, first : first + len(theta)] = theta.swapaxes(0, 1)

    def add_burn_in(self, chain: int, batch: Batch) -> None:
        """`batch` has the traced cells alone."""
        self._add_to_trace(chain, batch.first, batch.theta)

    def add_draws(self, chain: int, batch: Batch) -> None:
        """`batch` has the central cells, and is changed in place."""
        theta = batch.theta
        iterations = slice(batch.first, batch.first + len(theta))
        self._add_to_trace(chain, self._burn_in + batch.first, theta[:, :, self.traced])
        np.exp(theta[:, _SCALE], out=theta[:, _SCALE])
        self._sums += theta.sum(axis=0, dtype=float)
        location, scale, shape = theta.swapaxes(0, 1)
        level = return_level(location, scale, shape, self._lifetime_years)
        self._lifetime_levels[chain, iterations] = level

        draws = slice(*np.searchsorted(self._kept_iterations, [iterations.start, iterations.stop]))
        kept = self._kept_iterations[draws] - batch.first
        self._thinned[:, chain, draws] = theta[kept].swapaxes(0, 1)
        self._sigma[chain, draws] = batch.sigma[kept]
        self._rho[chain, draws] = batch.rho[kept]

    def _summary(self) -> Columns:
        chains, length, cells = self._lifetime_levels.shape
        means = self._sums / (chains * length)
        ess = np.empty(cells)
        rhat = np.empty(cells)
        for tile in blocks(cells, tile_width(length, cells)):
            levels_by_cell = self._lifetime_levels[:, :, tile].transpose(2, 0, 1)
            ess[tile], rhat[tile] = diagnose(levels_by_cell)
        return {**Parameters(*means)._asdict(), "ess": ess, "rhat": rhat}

    def finish(self) -> ClusterDraws:
        cut = self._cut
        summary = self._summary()
        samples_rho = cut.model.prior.spatial == "car"
        if samples_rho:
            summary["rho"] = np.full(len(cut.central), self._rho.mean())
        np.exp(self._trace[_SCALE], out=self._trace[_SCALE])
        return ClusterDraws(
            cluster=cut.cluster,
            lifetime_years=self._lifetime_years,
            labels=cut.labels,
            thinned=Parameters(*self._thinned),
            sigma=self._sigma,
            rho=self._rho if samples_rho else None,
            summary=summary,
            traced_cells=cut.labels["cell"][self.traced],
            trace=Parameters(*self._trace),
            core_seconds=time.process_time(),
        )
