"""Whether a threshold's peaks fit the GPD, are independent and have a trend.

Storms may grow stronger or more frequent. Both are tested, since winds that all rise alike pass a
fixed threshold more often, but hardly by more.
The cells' peaks lie end to end, with `count` of them for each.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from windtail.common import storage
from windtail.common.arrays import Columns, blocks, fill_in, run_starts
from windtail.common.storage import PathLike
from windtail.extremes import status
from windtail.extremes.cell_fits import CellFits
from windtail.extremes.point_process import storm_rate
from windtail.extremes.region_peaks import RegionPeaks
from windtail.sensitivity import serial
from windtail.sensitivity.grid import PeakRule

_SECONDS_PER_DECADE = 10 * 365.25 * 86400


class LinearTrend(NamedTuple):
    """Per cell; NaN where there are too few values to test."""

    per_decade: np.ndarray
    p_value: np.ndarray  # two-sided, of the t-test of no slope


def _regress(
    cell: np.ndarray, seconds: np.ndarray, values: np.ndarray, weight: np.ndarray, cells: int
) -> LinearTrend:
    """Each cell's weighted least-squares line. Every weight is positive."""

    def total(terms: np.ndarray | float) -> np.ndarray:
        return np.bincount(cell, weight * terms, cells)

    def centred(terms: np.ndarray) -> np.ndarray:
        return terms - (total(terms) / total(1.0))[cell]

    freedom = np.bincount(cell, minlength=cells) - 2
    with np.errstate(divide="ignore", invalid="ignore"):
        decades = centred(seconds / _SECONDS_PER_DECADE)
        anomaly = centred(values)
        slope = total(decades * anomaly) / total(decades**2)
        variance = total((anomaly - slope[cell] * decades) ** 2) / freedom
        statistic = np.where(slope == 0, 0, slope / np.sqrt(variance / total(decades**2)))
    p_value = 2 * special.stdtr(freedom, -np.abs(statistic))
    return LinearTrend(np.where(freedom > 0, slope, np.nan), np.where(freedom > 0, p_value, np.nan))


def in_strength(speed: np.ndarray, seconds: np.ndarray, count: np.ndarray) -> LinearTrend:
    """The peaks against clock time, in m/s per decade."""
    cell = np.repeat(np.arange(len(count)), count)
    return _regress(cell, seconds, speed, np.ones(len(cell)), len(count))


def in_frequency(
    seconds: np.ndarray, count: np.ndarray, season_start: np.ndarray, exposure: np.ndarray
) -> LinearTrend:
    """Storms per whole season against clock time. `exposure` is (seasons, cells).

    A season weighs as much as was observed of it, so a gap is not taken for calm. The scatter is
    measured and not taken to be Poisson's, since real years differ by more than that.
    """
    storms = np.zeros(exposure.shape)
    season_of_peak = np.searchsorted(season_start, seconds, side="right") - 1
    np.add.at(storms, (season_of_peak, np.repeat(np.arange(len(count)), count)), 1)
    season, cell = np.nonzero(exposure > 0)
    observed = exposure[season, cell]
    rate = storms[season, cell] / observed
    return _regress(cell, season_start[season], rate, observed, len(count))


def either(strength_p: np.ndarray, frequency_p: np.ndarray) -> np.ndarray:
    """One p-value for the two tests, by Bonferroni's rule over those that could be made."""
    tests = np.isfinite([strength_p, frequency_p]).sum(axis=0)
    return np.minimum(tests * np.fmin(strength_p, frequency_p), 1)


FEWEST_PEAKS = 20  # with fewer, none of the checks has any power
SIGNIFICANCE = 0.05
_CLASSES = 10
_CELLS_AT_ONCE = 4096


@dataclass(frozen=True)
class PeakChecks:
    """Per cell; NaN where there is no fit or there are too few peaks."""

    threshold: np.ndarray
    kl: np.ndarray  # the divergence from the GPD
    autocorrelation: np.ndarray
    ljung_box_p: np.ndarray
    adf: np.ndarray  # the Dickey-Fuller statistic
    adf_critical: np.ndarray
    strength_trend: np.ndarray  # m/s per decade
    strength_trend_p: np.ndarray
    frequency_trend: np.ndarray  # storms a season, per decade
    frequency_trend_p: np.ndarray
    trend_p: np.ndarray  # of the two together

    @property
    def has_trend(self) -> np.ndarray:
        """1 or 0, or NaN where it was not tested."""
        return np.where(np.isnan(self.trend_p), np.nan, self.trend_p < SIGNIFICANCE)

    def write(self, path: PathLike) -> None:
        storage.write_columns(path, vars(self))

    @classmethod
    def read(cls, path: PathLike) -> "PeakChecks":
        return cls(**storage.read_columns(path))


def divergence(survival: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Kullback-Leibler divergence of each cell's peaks from its fit, over equally likely classes.

    What sampling alone contributes, (classes − 3) / 2n, is taken off. Otherwise a lower threshold
    would look better just for having more peaks.
    """
    cell_of_peak = np.repeat(np.arange(len(count)), count)
    class_of_peak = np.clip(survival * _CLASSES, 0, _CLASSES - 1).astype(int)
    histogram = np.zeros((len(count), _CLASSES))
    np.add.at(histogram, (cell_of_peak, class_of_peak), 1)
    observed = special.rel_entr(histogram / count[:, None], 1 / _CLASSES).sum(axis=1)
    return observed - (_CLASSES - 3) / (2 * count)


def _survival(speed: np.ndarray, fits: CellFits, cells: np.ndarray) -> np.ndarray:
    """The fitted chance that a storm passes each of the cells' peaks."""
    cell = np.repeat(cells, fits.count[cells])
    rate = storm_rate(fits.location[cell], fits.scale[cell], fits.shape[cell], speed)
    return rate / (fits.count[cell] / fits.years[cell])


def _check_block(peaks: RegionPeaks, fits: CellFits, block: slice, usable: np.ndarray) -> Columns:
    """The checks at the cells of `block` that are `usable`."""
    cells = block.start + np.flatnonzero(usable)
    count = fits.count[cells]
    starts = run_starts(peaks.count)
    block_peaks = slice(starts[block.start], starts[block.stop])
    usable_peaks = np.repeat(usable, peaks.count[block])
    speed = peaks.speed[block_peaks][usable_peaks]
    seconds = peaks.seconds[block_peaks][usable_peaks]
    exposure = peaks.exposure[:, block][:, usable]

    with np.errstate(divide="ignore", invalid="ignore"):
        ljung_box = serial.ljung_box(speed, count)
        dickey_fuller = serial.dickey_fuller(speed, count)
    strength = in_strength(speed, seconds, count)
    frequency = in_frequency(seconds, count, peaks.season_start, exposure)
    return {
        "kl": divergence(_survival(speed, fits, cells), count),
        "autocorrelation": ljung_box.autocorrelation,
        "ljung_box_p": ljung_box.p_value,
        "adf": dickey_fuller.statistic,
        "adf_critical": dickey_fuller.critical,
        "strength_trend": strength.per_decade,
        "strength_trend_p": strength.p_value,
        "frequency_trend": frequency.per_decade,
        "frequency_trend_p": frequency.p_value,
        "trend_p": either(strength.p_value, frequency.p_value),
    }


def check_peaks(peaks: RegionPeaks, fits: CellFits) -> PeakChecks:
    usable = (fits.status == status.OK) & (fits.count >= FEWEST_PEAKS)
    columns = {"threshold": fits.threshold}
    for block in blocks(fits.size, _CELLS_AT_ONCE):
        cells = block.start + np.flatnonzero(usable[block])
        fill_in(columns, fits.size, cells, _check_block(peaks, fits, block, usable[block]))
    return PeakChecks(**columns)


def summarise_checks(checks_by_rule: Mapping[PeakRule, PeakChecks]) -> pd.DataFrame:
    """A row per rule, over the cells with enough peaks to check.

    `share_stationary` is the share in which a random walk is ruled out. A trend can pass that test.
    """
    rows = []
    for rule, checks in checks_by_rule.items():
        cells = pd.DataFrame(vars(checks)).assign(has_trend=checks.has_trend)
        cells = cells.dropna(subset=["kl", "autocorrelation", "ljung_box_p", "adf"])
        rows.append(
            {
                "quantile": rule.quantile,
                "cells": len(cells),
                "mean_kl": cells["kl"].mean(),
                "mean_autocorrelation": cells["autocorrelation"].mean(),
                "share_dependent": (cells["ljung_box_p"] < SIGNIFICANCE).mean(),
                "share_stationary": (cells["adf"] < cells["adf_critical"]).mean(),
                "share_trend": cells["has_trend"].mean(),
                "mean_strength_trend": cells["strength_trend"].mean(),
                "mean_frequency_trend": cells["frequency_trend"].mean(),
                "separation_hours": rule.separation_hours,
            }
        )
    return pd.DataFrame(rows)
