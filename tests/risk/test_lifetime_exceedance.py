"""The chance of passing cut-out in a lifetime, on either side of the threshold."""

import numpy as np
import pytest
from scipy import stats
from support import draws_of

from windtail.risk import levels
from windtail.risk.stored import Operation
from windtail.settings.loading import load
from windtail.spatial.storm_adjustment.stage import PairedDraws
from windtail.ten_minute.stored import Calibration

LOCATION, SCALE, SHAPE = 22.0, 1.0, -0.1
CUT_OUT, LIFETIME, OBSERVED_RATE = 25.0, 30, 0.01


@pytest.mark.parametrize("column", ["lifetime_exceedance", "lifetime_exceedance_adjusted"])
def test_below_the_threshold_counted_storms_replace_the_fitted_tail(column):
    """The two cells differ only in their thresholds, which lie above and below cut-out."""
    threshold = np.array([CUT_OUT + 1, CUT_OUT - 5])
    operation = Operation({"good_wind_fraction": np.ones(2)}, np.full(2, OBSERVED_RATE), "", [])
    settings = load({"risk": {"cut_out": CUT_OUT, "lifetime_years": LIFETIME}}).risk
    ((cells, draws),) = draws_of((LOCATION, SCALE, SHAPE), (1, 1000, 2)).blocks()
    calibration = Calibration(*np.ones((6, 2)), masts=[], notices=[])
    blocks = [PairedDraws(cells, draws, draws)]
    summaries = levels.summarise_blocks(blocks, threshold, settings, None, calibration, seed=1)
    risk = levels.assess(summaries, threshold, operation, settings, calibration)

    counted = stats.poisson(OBSERVED_RATE * LIFETIME).sf(0)  # 0.26
    fitted = 1 - stats.genextreme(-SHAPE, LOCATION, SCALE).cdf(CUT_OUT) ** LIFETIME  # 0.57
    assert risk.columns[column].tolist() == pytest.approx([counted, fitted], abs=1e-4)
