"""The functional boxplot, against the ordinary one and statsmodels."""

import numpy as np
import pytest
from statsmodels.graphics.functional import banddepth

from windtail.geostatistics.functional_box import band_depth, functional_box


@pytest.mark.parametrize("count", [2, 3, 12, 41])
def test_the_band_depth_matches_statsmodels(count):
    curves = np.random.default_rng(count).normal(size=(count, 12)).cumsum(axis=1)
    assert band_depth(curves) == pytest.approx(banddepth(curves, "MBD"))


def test_the_functional_box_of_parallel_curves_is_the_ordinary_one():
    box = functional_box(np.array([1, 2, 3, 4, 5, 6, 7, 8, 40.0])[:, None] + [0, 1, 3])
    at_first_point = [np.ravel(np.array(part)[..., 0]).tolist() for part in box]
    assert at_first_point == [[5], [3, 7], [1, 8], [40]]
