"""The truths of the coverage benchmark's odd cases, against counts in the simulated peaks."""

import numpy as np
import pytest
from intervals import mixed, patches

from windtail.extremes.point_process import return_level

PERIOD = 3
RATE = -np.log1p(-1 / PERIOD)


def rate_above(storms, level):
    cell = np.repeat(np.arange(len(level)), storms.count)
    return np.bincount(cell, storms.peaks > level[cell], len(level)) / storms.years


def test_two_kinds_of_storm_pass_the_true_level_as_often_as_it_says():
    rng = np.random.default_rng(1)
    rates = [rate_above(*mixed.two_kinds(rng, 1, PERIOD)) for _ in range(400)]
    assert np.mean(rates) == pytest.approx(RATE, rel=0.08)


@pytest.mark.parametrize("patch", patches.PATCHES.values())
def test_so_do_the_storms_in_a_patch(patch):
    rng = np.random.default_rng(1)
    rates = []
    for _ in range(300):
        storms, cells = patches.simulate_patch(rng, patch, 8)
        rates.append(rate_above(storms, return_level(*storms.truth.T, PERIOD))[cells])
    assert len(cells) == patch.rows * patch.columns
    assert np.mean(rates) == pytest.approx(RATE, rel=0.12)
