"""How a GPD fit moves with its threshold."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.sites import likelihood
from windtail.sites.fits import sample_of
from windtail.sites.series import ALL_MONTHS, Peaks, storm_peaks

_FEWEST_PEAKS = 10
_THRESHOLDS = 20
_LOWEST_QUANTILE = 0.85


class _Row(NamedTuple):
    threshold: float
    peaks: int
    mean_excess: float
    modified_scale: float
    shape: float
    mean_excess_se: float
    modified_scale_se: float
    shape_se: float


def _row(peaks: Peaks) -> _Row:
    sample = sample_of(peaks)
    theta = likelihood.maximise(sample)
    covariance = likelihood.covariance(sample, theta)
    _, log_scale, shape = theta
    scale = np.exp(log_scale)
    slopes = np.array([0, scale, -peaks.threshold])  # of the modified scale, by θ
    return _Row(
        threshold=peaks.threshold,
        peaks=len(peaks.values),
        mean_excess=peaks.values.mean() - peaks.threshold,
        modified_scale=scale - shape * peaks.threshold,
        shape=shape,
        mean_excess_se=peaks.values.sem(),
        modified_scale_se=np.sqrt(abs(slopes @ covariance @ slopes)),
        shape_se=np.sqrt(abs(covariance[-1, -1])),
    )


def threshold_table(
    series: pd.Series, months: Sequence[int] = ALL_MONTHS, separation_hours: float = 24
) -> pd.DataFrame:
    """Mean excess, σ_u − ξ u and ξ, with standard errors (`_se`), from the 85% quantile up.

    Above a sound threshold the mean excess runs straight, and the other two run level.
    """
    lowest = storm_peaks(series, months, _LOWEST_QUANTILE, separation_hours)
    highest = lowest.values.nlargest(_FEWEST_PEAKS + 1).min()
    rows = []
    for threshold in np.linspace(lowest.threshold, highest, _THRESHOLDS):
        peaks = storm_peaks(series, months, separation_hours=separation_hours, threshold=threshold)
        if len(peaks.values) >= _FEWEST_PEAKS and peaks.values.nunique() >= _FEWEST_PEAKS // 2:
            rows.append(_row(peaks))
    return pd.DataFrame(rows, columns=_Row._fields)
