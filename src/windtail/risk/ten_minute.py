"""The ten-minute wind's levels, with the record's own error in their spread."""

from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import Columns
from windtail.extremes.draw_levels import levels_of_draws
from windtail.risk.limits import IEC_PERIOD, row_quantiles
from windtail.settings.sections import RiskSettings
from windtail.spatial.draws import Parameters

_STREAM = 50  # sets these random numbers apart from the chains', which share the seed


class Conversion(NamedTuple):
    """Per cell: from the record's levels at the hub to the ten-minute wind's."""

    factor: np.ndarray
    error: np.ndarray  # the standard deviation of the factor's logarithm
    seed: int


@cache
def _normal_scores(draws: int, seed: int) -> np.ndarray:
    """Shuffled. All cells share them, so they add no speckle to a map."""
    scores = [NormalDist().inv_cdf((rank + 0.5) / draws) for rank in range(draws)]
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[_STREAM])).permutation(
        scores
    )


def summarise(
    adjusted: Parameters, cells: np.ndarray, conversion: Conversion, settings: RiskSettings
) -> Columns:
    """The 50-year wind and the risk at cut-out, from the `cells`' adjusted (cells, draws)."""
    factor = conversion.factor[cells]
    scores = _normal_scores(adjusted.location.shape[1], conversion.seed)
    multiplier = factor[:, None] * np.exp(conversion.error[cells, None] * scores)
    record_level = levels_of_draws(*adjusted, IEC_PERIOD)
    lifetime_level = multiplier * levels_of_draws(*adjusted, settings.lifetime_years)
    v50 = row_quantiles((multiplier * record_level).astype(np.float32))
    risk = (lifetime_level > settings.cut_out).mean(axis=1)
    return {
        "v50": v50["q50"],
        "v50_q05": v50["q05"],
        "v50_q95": v50["q95"],
        "v50_record": row_quantiles(record_level)["q50"],
        "risk_ten_minute": np.where(np.isnan(factor), np.nan, risk),
    }
