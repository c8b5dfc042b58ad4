"""The stage that estimates the storm adjustment, and the draws with and without it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.arrays import read_runs
from windtail.common.storage import PathLike
from windtail.extremes.region_peaks import RegionPeaks
from windtail.extremes.scores import PeakTimes
from windtail.settings.chains import ModelSettings
from windtail.spatial import neighbourhood
from windtail.spatial.draws import PARAMETERS, PRECISIONS, ClusterDraws, Parameters
from windtail.spatial.model import Neighbourhood
from windtail.spatial.neighbourhood import ClusteredRegion, Cut
from windtail.spatial.stitch import Posterior
from windtail.spatial.storm_adjustment import sandwich
from windtail.spatial.storm_adjustment.sandwich import PosteriorMeans, StormAdjustment
from windtail.spatial.storm_adjustment.shape_pooling import ShapePooling


def _stored_adjustment(file: storage.Group) -> StormAdjustment:
    pull = file["pull"][:]
    root = file["root"][:]
    has_pooling = "pooling" in file.variables
    pooling = file["pooling"][:] if has_pooling else np.column_stack(ShapePooling.none(len(pull)))
    if "independent" in file.variables:
        independent = file["independent"][:]
        return StormAdjustment(pull, root, independent, file["smoothing_ratio"][:], pooling)
    # Release 0.1.0 did not split the posterior's covariance. All of it counts as noise, and stays.
    above_any_posterior = np.broadcast_to(np.eye(3), root.shape)
    return StormAdjustment(pull, root, above_any_posterior, np.ones(len(pull)), pooling)


@dataclass(frozen=True)
class AdjustedCells:
    """The storm adjustment at some of the region's cells."""

    cell: np.ndarray
    adjustment: StormAdjustment
    shape_prior: tuple[float, float]

    @classmethod
    def joined(cls, pieces: Iterable["AdjustedCells"]) -> "AdjustedCells":
        listed = list(pieces)
        by_field = zip(*(piece.adjustment for piece in listed), strict=True)
        cell = np.concatenate([piece.cell for piece in listed])
        return cls(cell, StormAdjustment(*map(np.concatenate, by_field)), listed[0].shape_prior)

    @cached_property
    def _row_of_cell(self) -> np.ndarray:
        rows = np.zeros(self.cell.max() + 1, int)
        rows[self.cell] = np.arange(len(self.cell))
        return rows

    def at(self, cells: np.ndarray) -> StormAdjustment:
        """By their numbers in the region."""
        return self.adjustment.at(self._row_of_cell[cells])

    def write(self, path: PathLike) -> None:
        with storage.create(path, shape_prior=self.shape_prior) as file:
            storage.put(file, "cell", {"cell": self.cell})
            storage.put(file, "cell row", {"pull": self.adjustment.pull})
            storage.put(file, "cell row column", {"root": self.adjustment.root})
            storage.put(file, "cell row column", {"independent": self.adjustment.independent})
            storage.put(file, "cell", {"smoothing_ratio": self.adjustment.smoothing_ratio})
            storage.put(file, "cell field", {"pooling": self.adjustment.pooling})

    @classmethod
    def read(cls, paths: Sequence[PathLike]) -> "AdjustedCells":
        """The cells of several files together."""
        pieces = []
        for path in paths:
            with storage.open_stored(path) as file:
                stored = _stored_adjustment(file)
                pieces.append(cls(file["cell"][:], stored, tuple(file.shape_prior)))
        return cls.joined(pieces)


def _peak_times(peaks: RegionPeaks, cut: Cut) -> PeakTimes:
    seconds = read_runs(peaks.seconds, peaks.count, cut.cells)
    span = slice(cut.cells[0], cut.cells[-1] + 1)
    exposure = peaks.exposure[:, span][:, cut.cells - span.start]
    return PeakTimes(seconds, peaks.season_start, exposure)


def _as_fitted(model: Neighbourhood, draws: ClusterDraws) -> Neighbourhood:
    """The model with the precisions that the sampler found, if it fitted them."""
    if model.prior.precision_range is None:
        return model
    location, log_scale, shape = (float(draws.summary[name][0]) for name in PRECISIONS)
    return replace(model, prior=replace(model.prior, precisions=(location, log_scale, shape)))


def adjust_cluster(
    region: ClusteredRegion,
    posterior: Posterior,
    draws: ClusterDraws,
    settings: ModelSettings,
    seed: int,
) -> AdjustedCells:
    """The adjustment at the cells of the cluster whose `draws` are given."""
    cut = neighbourhood.cut(region, draws.cluster, settings)
    mean = Parameters(*(posterior.columns[name][cut.cells] for name in PARAMETERS))
    means = PosteriorMeans(
        parameters=mean,
        sigma=draws.sigma.mean(axis=(0, 1)),
        rho=1.0 if draws.rho is None else float(draws.rho.mean()),
    )
    times = _peak_times(region.peaks, cut)
    rng = np.random.default_rng([seed, draws.cluster])
    estimate = sandwich.estimate(_as_fitted(cut.model, draws), means, times, rng)
    return AdjustedCells(cut.labels["cell"], estimate.at(cut.central), settings.shape_prior)


class PairedDraws(NamedTuple):
    cells: np.ndarray  # their numbers in the region
    plain: Parameters  # (cells, draws), from the paper's posterior
    adjusted: Parameters


def _adjusted(
    cells: np.ndarray, plain: Parameters, adjusted_cells: AdjustedCells, threshold: np.ndarray
) -> Parameters:
    at_cells = adjusted_cells.at(cells)
    return sandwich.apply(plain, threshold[cells], at_cells, adjusted_cells.shape_prior)


def paired_draws(
    all_draws: Iterable[ClusterDraws], adjusted_cells: AdjustedCells, threshold: np.ndarray
) -> Iterator[PairedDraws]:
    """Blocks of bounded size that cover the fitted cells. `threshold` is for the whole region."""
    for draws in all_draws:
        for cells, plain in draws.blocks():
            yield PairedDraws(cells, plain, _adjusted(cells, plain, adjusted_cells, threshold))


def adjusted_draws_at(
    cells: Sequence[int] | np.ndarray,
    all_draws: Iterable[ClusterDraws],
    adjusted_cells: AdjustedCells,
    threshold: np.ndarray,
) -> Parameters:
    """(cells, draws), for a few fitted cells in any order. No other cell's draws are read."""
    wanted = np.asarray(cells, int)
    if len(wanted) == 0:
        return Parameters(*np.empty((3, 0, 0), np.float32))
    plain = {}
    for draws in all_draws:
        numbers = draws.labels["cell"]
        for place in np.flatnonzero(np.isin(numbers, wanted)):
            plain[numbers[place]] = [cube[:, :, place].ravel() for cube in draws.thinned]
    by_parameter = zip(*(plain[cell] for cell in wanted), strict=True)
    return _adjusted(wanted, Parameters(*map(np.array, by_parameter)), adjusted_cells, threshold)
