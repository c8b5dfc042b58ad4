"""Each method's forecast of a held-out season's maximum, and its scores."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.storage import PathLike
from windtail.extremes.cell_fits import CellFits
from windtail.extremes.point_process import level_at_rate
from windtail.spatial.draws import Parameters
from windtail.spatial.storm_adjustment.stage import PairedDraws
from windtail.validation import gumbel
from windtail.validation.folds import Fold
from windtail.validation.maxima import SeasonMaxima


class Scores(NamedTuple):
    """Of one forecast at each cell."""

    crps: np.ndarray
    quantile_score_95: np.ndarray
    coverage_90: np.ndarray
    above_95: np.ndarray


# A fold's file holds its scores in this order, so a new method goes last.
METHODS = ("spatial_adjusted", "spatial", "per_cell", "gumbel", "gumbel_predictive")
SCORES = Scores._fields
_MEMBERS = 500  # of each forecast


@dataclass(frozen=True)
class FoldScores:
    """Totals over the maxima that every method can forecast; zero in the seasons fitted."""

    sums: np.ndarray  # (seasons, `METHODS`, `SCORES`)
    count: np.ndarray  # of maxima, in each season

    def write(self, path: PathLike) -> None:
        with storage.create(path) as file:
            storage.put(file, "season method score", {"sums": self.sums})
            storage.put(file, "season", {"count": self.count})

    @classmethod
    def read(cls, path: PathLike) -> "FoldScores":
        with storage.open_stored(path) as file:
            return cls(file["sums"][:], file["count"][:])


def _ranks(members: int) -> np.ndarray:
    """The probability that each member of a sorted forecast stands for."""
    return (np.arange(members) + 0.5) / members


def forecast(draws: Parameters, exposure: np.ndarray) -> np.ndarray:
    """(cells, members), sorted: the maximum of `exposure` of a season, from (cells, draws)."""
    shuffled_members = np.random.default_rng(0).permutation(_MEMBERS)
    draw_of_member = shuffled_members * draws.location.shape[1] // _MEMBERS
    location, scale, shape = (values[:, draw_of_member] for values in draws)
    rate = -np.log(_ranks(_MEMBERS)) / exposure[:, None]
    return np.sort(level_at_rate(location, scale, shape, rate), axis=1)


def quantile_score(miss: np.ndarray, probability: np.ndarray | float) -> np.ndarray:
    """`miss` is what was observed, less the forecast's quantile."""
    return miss * (probability - (miss < 0))


def _at_probability(by_member: np.ndarray, probability: float) -> np.ndarray:
    """The mean of the two members whose ranks lie either side of it."""
    above = round(probability * by_member.shape[1])
    return by_member[:, above - 1 : above + 1].mean(axis=1)


def score(members: np.ndarray, observed: np.ndarray) -> Scores:
    """The CRPS is twice the quantile score, averaged over the members' ranks."""
    miss = observed[:, None] - members
    miss_05 = _at_probability(miss, 0.05)
    miss_95 = _at_probability(miss, 0.95)
    return Scores(
        crps=2 * quantile_score(miss, _ranks(members.shape[1])).mean(axis=1),
        quantile_score_95=quantile_score(miss_95, 0.95),
        coverage_90=(miss_05 >= 0) & (miss_95 <= 0),
        above_95=miss_95 > 0,
    )


def _rows(draws: Parameters, rows: np.ndarray) -> Parameters:
    return Parameters(*(values[rows] for values in draws))


def _as_one_draw(location: np.ndarray, scale: np.ndarray, shape: np.ndarray) -> Parameters:
    return Parameters(location[:, None], scale[:, None], shape[:, None])


def score_fold(
    maxima: SeasonMaxima, fits: CellFits, posterior: Iterable[PairedDraws], fold: Fold
) -> FoldScores:
    """`fits` and `posterior` are from the seasons that the fold does not hold out."""
    seasons = len(maxima.year)
    held_out = fold.held_out(seasons)
    training = maxima.speed[:, ~held_out]
    location, scale = gumbel.fit_whole_seasons(training, maxima.exposure[:, ~held_out])
    fitted_seasons = np.isfinite(training).sum(axis=1)
    gumbel_fits = _as_one_draw(location, scale, np.zeros_like(scale))
    per_cell_fits = _as_one_draw(fits.location, fits.scale, fits.shape)

    sums = np.zeros((seasons, len(METHODS), len(SCORES)))
    count = np.zeros(seasons, int)
    for block in posterior:
        for season in np.flatnonzero(held_out):
            usable = np.isfinite(maxima.speed[block.cells, season]) & np.isfinite(
                scale[block.cells]
            )
            cells = block.cells[usable]
            exposure = maxima.exposure[cells, season]
            forecasts = {
                "spatial_adjusted": forecast(_rows(block.adjusted, usable), exposure),
                "spatial": forecast(_rows(block.plain, usable), exposure),
                "per_cell": forecast(_rows(per_cell_fits, cells), exposure),
                "gumbel": forecast(_rows(gumbel_fits, cells), exposure),
                "gumbel_predictive": gumbel.predictive_forecast(
                    location[cells], scale[cells], fitted_seasons[cells], exposure, _MEMBERS
                ),
            }
            count[season] += len(cells)
            for row, method in enumerate(METHODS):
                scores = score(forecasts[method], maxima.speed[cells, season])
                sums[season, row] += np.sum(scores, axis=1)
    return FoldScores(sums, count)
