"""The grid's settings, their names in paths, and how far they move the design wind."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from support import era5, ordinary_wind, season_at_hub

from windtail.sensitivity.grid import LABEL_PATTERN, PeakRule, grid_of, highest_like, peak_rules
from windtail.sensitivity.scenarios import Scenario, SiteCell, cells_of_sites, compare
from windtail.settings.loading import load


@pytest.mark.parametrize("hours", [24, 24.0, 48, 1.5, 24.0000001, 1e-5, 1e17])
def test_a_label_gives_its_rule_back(hours):
    label = PeakRule(0.95, hours).label(own_hours=24)
    assert re.fullmatch(LABEL_PATTERN, label)
    assert PeakRule.labelled(label, own_hours=24) == (0.95, hours)
    assert (label == "0.95") == (hours == 24)


def test_the_grid_has_the_studys_own_separation_unless_others_are_listed():
    own = {"peaks": {"separation_hours": 36}}
    assert {point.rule.separation_hours for point in grid_of(load(own))} == {36}
    settings = load(own | {"sensitivity": {"separation_hours": [48, 12]}})
    rules = peak_rules(settings)
    assert rules == [(0.9, 12), (0.95, 12), (0.9, 48), (0.95, 48)]
    assert len(set(grid_of(settings))) == 8
    assert highest_like(rules[0], rules) == (0.95, 12)


def compared(v50, main_v50, sites):
    ones = np.ones(len(v50))
    scores = SimpleNamespace(dic=ones, p_d=ones, dic_common=ones)
    scenario = Scenario(2, PeakRule(0.9, 24), 1.0, scores, ones, ones, ones, np.array(v50))
    return compare([scenario], {"best_site": ones, "v50": np.array(main_v50)}, sites).iloc[0]


def test_changes_of_v50_keep_their_sign_at_sites_and_count_the_cells_compared():
    sites = {"falls": SiteCell(0), "unfitted": SiteCell(3), "outside": None}
    row = compared([27, 32, 30.5, np.nan], [30.0] * 4, sites)
    assert (row.v50_change_typical, row.v50_change_worst, row.v50_largest_rise) == (2, 3, 2)
    assert (row.cells_compared, row.v50_change_at_falls) == (3, -3)
    assert np.isnan([row.v50_change_at_unfitted, row.v50_change_at_outside]).all()


def test_a_study_with_no_ten_minute_wind_has_no_change_and_not_one_of_zero():
    row = compared([np.nan] * 2, [np.nan] * 2, {})
    assert np.isnan([row.v50_change_typical, row.v50_change_worst, row.v50_largest_rise]).all()


def test_the_change_at_a_site_is_that_at_its_own_hub(tmp_path):
    times, speed = ordinary_wind(1, "6h", (1, 2))
    era5(speed, times).to_netcdf(tmp_path / "wind.nc")
    tall = {"name": "tall", "lon": 40, "lat": 30, "hub_height": 160}
    settings = load({"sites": [tall], "hub": {"height": 40, "shear": 0.5}})
    catalogue, _, hub = season_at_hub(tmp_path, [tmp_path / "wind.nc"], settings)
    sites = cells_of_sites(settings.sites, catalogue, settings.input, hub, settings.hub)
    assert compared([31.5, 30], [30.0, 30], sites).v50_change_at_tall == pytest.approx(3)
