"""The trend in storm winds, pooled in space, with seasons as the units.

A season's *storminess* is the time that the wind spent above the cells' thresholds, over what is
usual there. Its logarithm, divided by the tail's *steepness* −d log P(W > s·u) / d log s, is the
logarithm of the factor on the speeds that would explain it. The trend is the slope of that.

Cells share their storms, so more of them give no more units: the error comes from the scatter of
the seasons alone. The trend near a cell departs from the whole region's only as far as the
seasons bear that out.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from windtail.common import geography
from windtail.common.arrays import Columns, blocks
from windtail.extremes.marginal import NEAR_THRESHOLD
from windtail.extremes.region_peaks import RegionPeaks
from windtail.trends.stored import Storminess

FEWEST_SEASONS = 10
_DECADE = 10
_LONGEST_REACH = 500  # km, of the weights
_LEAST_REACH = 1 / 8  # as a share of the region's extent
_REACH_FOR_FEW = 1.5  # over the root of the number of places, likewise
_LEAST_WEIGHT = 1e-3  # of the places that observed a season, for it to count at a cell
_LEAST_STEPS = 0.5  # above the threshold, for each place, so that a calm season has a logarithm
_STRONGEST_PERSISTENCE = 0.6  # that is allowed for, from one season to the next
_CLEAR_DEPARTURE = 2  # standard errors
_BALANCING_ROUNDS = 20
_VALUES_AT_ONCE = 2**20


class Slopes(NamedTuple):
    """Of several series: the growth of the logarithm of the speeds in a year."""

    per_year: np.ndarray
    error: np.ndarray
    freedom: np.ndarray  # its degrees

    @property
    def per_decade(self) -> np.ndarray:
        """As a share."""
        return np.expm1(_DECADE * self.per_year)

    @property
    def p(self) -> np.ndarray:
        """Two-sided."""
        with np.errstate(invalid="ignore", divide="ignore"):
            t = np.where(self.per_year == 0, 0, np.abs(self.per_year) / self.error)
        return 2 * special.stdtr(self.freedom, -t)


@dataclass(frozen=True)
class RegionalTrend:
    cells: Slopes  # NaN where a cell has no estimate, or too few seasons are observed around it
    middle_year: np.ndarray  # of each cell's own record, for which its levels stand
    patches: int  # the parts of the region, each of which might show a trend by chance
    storminess: Storminess

    @property
    def columns(self) -> Columns:
        return {"regional_trend": self.cells.per_decade, "regional_trend_p": self.cells.p}


def _slopes(years: np.ndarray, series: np.ndarray) -> Slopes:
    """By least squares, for each row of (rows, seasons), in which NaN marks no value.

    Stormy seasons may come in runs, so the error allows for their persistence.
    """
    observed = np.isfinite(series)
    count = observed.sum(axis=1, keepdims=True).astype(float)
    count[count < FEWEST_SEASONS] = np.nan

    def centred(values: np.ndarray) -> np.ndarray:
        mean = np.where(observed, values, 0).sum(axis=1, keepdims=True) / count
        return np.where(observed, values - mean, 0)

    time, values = centred(years), centred(series)
    freedom = count[:, 0] - 2
    with np.errstate(invalid="ignore", divide="ignore"):
        spread = (time**2).sum(axis=1)
        slope = (time * values).sum(axis=1) / spread
        residuals = values - slope[:, None] * time
        squares = (residuals**2).sum(axis=1)
        persistence = (residuals[:, 1:] * residuals[:, :-1]).sum(axis=1) / squares
        persistence = np.nan_to_num(persistence).clip(0, _STRONGEST_PERSISTENCE)
        variance = squares / freedom / spread * (1 + persistence) / (1 - persistence)
    return Slopes(slope, np.sqrt(variance), freedom)


class _Tally(NamedTuple):
    """Sums over groups of cells, a row for each group. The first three have the seasons too."""

    above: np.ndarray  # steps above the threshold
    usual: np.ndarray  # those that a usual season would have brought
    places: np.ndarray  # that observed the season
    near: np.ndarray  # (groups, 2): all steps above a little less than it, and a little more

    def weighted(self, weights: np.ndarray) -> "_Tally":
        """`weights` is (new groups, groups)."""
        return _Tally(*(weights @ sums for sums in self))

    def storminess(self) -> np.ndarray:
        above = np.maximum(self.above, _LEAST_STEPS * self.places)
        counts = (self.places > _LEAST_WEIGHT) & (self.usual > 0)
        return np.divide(above, self.usual, out=np.full(above.shape, np.nan), where=counts)

    def steepness(self) -> np.ndarray:
        lower, higher = np.maximum(self.near, _LEAST_STEPS).T[..., None]
        steepness = np.log(lower / higher) / (2 * np.log(NEAR_THRESHOLD))
        return np.where(steepness > 0, steepness, np.nan)

    def log_speeds(self) -> np.ndarray:
        return np.log(self.storminess()) / self.steepness()


def _usual_steps(above: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    """Each cell's steps above its threshold in a whole, average season.

    A station that ran only in stormy years has a high threshold. Taking turns between the
    seasons' storminess and the cells' rates keeps its coming or going from passing as a trend.
    """
    tiny = np.finfo(np.float32).tiny
    of_cell, of_season = above.sum(axis=0), above.sum(axis=1)
    storminess = np.ones(len(above), np.float32)
    for _ in range(_BALANCING_ROUNDS):
        usual = (of_cell / np.maximum(storminess @ exposure, tiny)).astype(np.float32)
        storminess = (of_season / np.maximum(exposure @ usual, tiny)).astype(np.float32)
        storminess /= max(storminess[exposure.any(axis=1)].mean(), tiny)
    return usual


def _reach(points: np.ndarray) -> float:
    """The standard deviation of the Gaussian weights, in km."""
    end = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmax()]
    extent = np.linalg.norm(points - end, axis=1).max()
    share = max(_LEAST_REACH, _REACH_FOR_FEW / np.sqrt(len(points)))
    return float(np.clip(share * extent, 1e-3, _LONGEST_REACH))


class _Patches:
    """The cells, gathered in cubes as wide as the weights reach."""

    def __init__(self, points: np.ndarray) -> None:
        self._reach = _reach(points)
        cubes = np.floor((points - points.min(axis=0)) / self._reach).astype(np.int64)
        keys = np.ravel_multi_index(tuple(cubes.T), cubes.max(axis=0) + 1)
        _, self._of_cell, sizes = np.unique(keys, return_inverse=True, return_counts=True)
        self.centres = self.sums(points.T) / sizes[:, None]

    def sums(self, rows: np.ndarray) -> np.ndarray:
        """(patches, rows), from (rows, cells)."""
        return np.column_stack([np.bincount(self._of_cell, row) for row in rows])

    def weights(self, points: np.ndarray) -> np.ndarray:
        """(points, patches)"""
        squares = (points**2).sum(axis=1)[:, None] + (self.centres**2).sum(axis=1)
        return np.exp((2 * points @ self.centres.T - squares) / (2 * self._reach**2))


def _variance_of_departures(departures: Slopes) -> float:
    """How much the true trend varies over the region, beyond what chance explains."""
    excess = departures.per_year**2 - departures.error**2
    known = excess[np.isfinite(excess)]
    return max(float(known.mean()), 0) if len(known) else 0


def _blended(years: np.ndarray, whole: np.ndarray, local: np.ndarray, variance: float) -> Slopes:
    """The region's trend, plus the credible share of each local departure from it.

    A region has few independent parts, so that share is itself in doubt. The error therefore
    allows that the rest of the departure may be real.
    """
    departure = _slopes(years, local - whole)
    noise = departure.error**2
    with np.errstate(invalid="ignore", divide="ignore"):
        of_its_own = 1 - _CLEAR_DEPARTURE**2 * noise / departure.per_year**2
        share = np.nan_to_num(np.fmax(variance / (variance + noise), of_its_own)).clip(0, 1)
    slopes = _slopes(years, whole + share[:, None] * (local - whole))
    pooled_away = (1 - share) * departure.per_year
    of_pooling = share * (1 - share) * noise + pooled_away**2
    return slopes._replace(error=np.sqrt(slopes.error**2 + of_pooling))


def _storminess(years: np.ndarray, whole: _Tally) -> Storminess:
    index = whole.storminess()[0]
    slope = _slopes(years, whole.log_speeds())
    years, index = years[np.isfinite(index)], index[np.isfinite(index)]
    log_growth = slope.per_year * whole.steepness()[0] * (years - years.mean())
    fitted = np.exp(np.log(index).mean() + log_growth)
    return Storminess(
        years.tolist(), index.tolist(), fitted.tolist(), slope.per_decade.item(), slope.p.item()
    )


def estimate(
    peaks: RegionPeaks, places: Columns, is_fitted: np.ndarray, least_coverage: float
) -> RegionalTrend | None:
    """None unless ten seasons are each observed for `least_coverage` of their time somewhere."""
    years = peaks.season_year
    if len(years) < FEWEST_SEASONS:
        return None
    all_exposure = peaks.exposure[:].astype(np.float32)[:, is_fitted]
    exposure = np.where(all_exposure >= least_coverage, all_exposure, 0)
    if exposure.any(axis=1).sum() < FEWEST_SEASONS:
        return None
    above = np.where(exposure > 0, peaks.steps_above[:][:, is_fitted], 0)
    points = geography.space(places)[is_fitted]
    points -= points.mean(axis=0)
    patches = _Patches(points)
    near = peaks.steps_near[:][:, is_fitted]
    per_cell = (above, exposure * _usual_steps(above, exposure), exposure > 0, near)
    tally = _Tally(*map(patches.sums, per_cell))

    whole = tally.weighted(np.ones((1, len(patches.centres))))
    of_whole = whole.log_speeds()
    if np.isfinite(of_whole).sum() < FEWEST_SEASONS:
        return None
    at_patches = tally.weighted(patches.weights(patches.centres)).log_speeds()
    variance = _variance_of_departures(_slopes(years, at_patches - of_whole))

    cells = np.flatnonzero(is_fitted)
    slopes = np.full((len(Slopes._fields), len(is_fitted)), np.nan)
    for rows in blocks(len(cells), _VALUES_AT_ONCE // max(len(patches.centres), len(years))):
        local = tally.weighted(patches.weights(points[rows])).log_speeds()
        slopes[:, cells[rows]] = _blended(years, of_whole, local, variance)
    middle_year = np.full(len(is_fitted), np.nan)
    middle_year[cells] = years[0] + (years - years[0]) @ all_exposure / all_exposure.sum(axis=0)
    storminess = _storminess(years, whole)
    return RegionalTrend(Slopes(*slopes), middle_year, len(patches.centres), storminess)
