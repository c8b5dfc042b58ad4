"""The checks of a threshold's peaks, against other libraries."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import acf, adfuller

from windtail.sensitivity import peak_checks, serial


def test_the_series_checks_match_statsmodels():
    rng = np.random.default_rng(0)
    count = np.array([20, 37, 160, 80])
    series = [20 + rng.exponential(size=n) for n in count[:3]] + [rng.normal(size=80).cumsum()]
    correlation, p_value = serial.ljung_box(np.concatenate(series), count)
    statistic, critical = serial.dickey_fuller(np.concatenate(series), count)
    for i, values in enumerate(series):
        box = acorr_ljungbox(values, [min(10, len(values) // 5)]).lb_pvalue.item()
        unit_root = adfuller(values, 1, autolag=None, result_object=False)
        expected = acf(values)[1], box, unit_root[0], unit_root[4]["5%"]
        assert (correlation[i], p_value[i], statistic[i], critical[i]) == pytest.approx(expected)


def test_the_divergence_finds_a_wrong_fit():
    count = np.full(50, 2000)
    law = stats.beta(2, 2)
    shares = np.diff(law.cdf(np.linspace(0, 1, 11)))
    wrong = peak_checks.divergence(law.rvs(count.sum(), random_state=0), count)
    assert wrong.mean() == pytest.approx(stats.entropy(shares, np.full(10, 0.1)), abs=0.005)
