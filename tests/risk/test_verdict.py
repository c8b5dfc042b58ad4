"""Each cell's doubts and class."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

from windtail.risk import classes, verdict


def judged(v50, cov=np.nan, density=1.225, is_whole_year=True, **doubts):
    v50 = np.array(v50, float)
    none = np.zeros(len(v50))
    columns = {"v50": v50, "v50_q95": v50 + 6, "best_site_ten_minute": none + 1}
    columns |= {"doubt_terrain": none, "doubt_cyclone": none}
    columns |= {name: np.array(flags) for name, flags in doubts.items()}
    return verdict.judge(columns, none + cov, none + density, is_whole_year)


def names(codes):
    return [classes.name_of(code) for code in codes]


def test_the_class_allows_for_variable_maxima_and_for_thin_air():
    """√1.1 takes 36 past 37.5, and √(1 / 1.225) takes 41 below it."""
    columns = judged([36, 36, 41], np.array([np.nan, 0.25, 0.1]), np.array([1.225, 1.225, 1]))
    assert names(columns["class"]) == ["III", "II", "III"]
    assert names(columns["class_q95"]) == ["II", "I", "II"]


def test_any_doubt_withholds_the_class_and_the_best_site():
    columns = judged([18, 17.9, 30, 30], doubt_terrain=[0, 0, 1, 0], doubt_cyclone=[0, 0, 0, 1])
    assert columns["doubt_low"].tolist() == [0, 1, 0, 0]
    assert columns["doubt"].tolist() == [0, 1, 1, 1]
    assert columns["best_site_ten_minute"].tolist() == [1, 0, 0, 0]
    assert names(columns["class"]) == names(columns["class_q95"]) == ["III", None, None, None]


def test_part_of_a_year_has_no_class_and_may_be_calm():
    columns = judged([10, 40], is_whole_year=False)
    assert not columns["doubt"].any()
    assert names(columns["class"]) == [None, None]


def test_cov_leaves_out_poorly_observed_seasons_and_needs_five():
    maxima = np.random.default_rng(1).gumbel(25, 4, (6, 2))
    exposure = np.array([[0.7, 1, 1, 1, 1, 1], [0.7, 0.7, 1, 1, 1, 1]]).T
    peaks = SimpleNamespace(count=np.ones(2), exposure=exposure, season_maximum=maxima)
    kept = maxima[1:, 0]
    l_scale = np.abs(kept[:, None] - kept).sum() / (2 * 5 * 4)
    expected = stats.gumbel_r(scale=l_scale / np.log(2)).std() / kept.mean()
    assert verdict.variation_of_maxima(peaks, 0.8) == pytest.approx([expected, np.nan], nan_ok=True)


def test_the_airs_density_takes_the_records_elevation_and_else_the_maps():
    places = {"lon": np.full(2, 5.586), "lat": np.full(2, 48.452), "elevation": [411, np.nan]}
    assert verdict.density_by_elevation(places, 80) == pytest.approx([1.168, 1.174], abs=0.001)
