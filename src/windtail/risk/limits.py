"""The fixed figures by which results are summarised and judged."""

import numpy as np

from windtail.common.arrays import Columns

QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
BEST_GOOD_WIND = 0.5  # a best site has good wind for at least this share of the season
BEST_RISK = 0.01  # and a risk below this
IEC_PERIOD = 50  # years
IEC_CLASSES = {"i": 50.0, "ii": 42.5, "iii": 37.5}  # reference speeds of IEC 61400-1, in m/s
CURVE_PERIODS = (1.02, 1.2, 2, 5, 12, 30, 100)  # of the report's return-level curves


def row_quantiles(values: np.ndarray) -> Columns:
    """Linearly interpolated `QUANTILES` of each row; one sort is faster than numpy's selection."""
    ordered = np.sort(values, axis=1)
    last = values.shape[1] - 1
    quantiles = {}
    for name, quantile in QUANTILES.items():
        below, share = divmod(quantile * last, 1)
        low = ordered[:, int(below)]
        high = ordered[:, min(int(below) + 1, last)]
        quantiles[name] = low + share * (high - low)
    return quantiles
