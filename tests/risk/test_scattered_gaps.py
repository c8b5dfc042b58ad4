"""Short gaps hide few storms, and so must not make shutdowns seem more frequent."""

import numpy as np
import pytest
from support import read_record

from windtail.records import short_gaps
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.records.timeline import Timeline
from windtail.risk import turbines
from windtail.risk.operation import operate_cells, operation_of
from windtail.risk.running import StopRule
from windtail.settings.loading import load


@pytest.fixture(scope="module")
def horns_rev(shared, tmp_path_factory):
    files = (shared / "data/era5-hornsrev").glob("*.nc")
    catalogue, speeds = read_record(tmp_path_factory.mktemp("gaps"), files, height=100)
    return catalogue.timeline.seconds, speeds[100].astype("f4")


def operated(seconds, speed):
    settings = load({})
    curve = turbines.load(settings.turbine.name, None)
    rule = StopRule(settings.risk.cut_out, settings.risk.cut_back_in)
    cells = operate_cells(
        SeasonRecord.holding(Timeline(seconds, "standard", 3600), speed),
        HubHeight(0, np.ones(speed.shape[1]), ""),
        curve,
        rule,
        good_wind=9,
        tariff=0.05,
        air_density=1.2,
        separation_hours=24,
    )
    return operation_of(cells, curve, rule)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("stamps_are_kept", [True, False])
def test_horns_rev_with_three_tenths_of_its_hours_missing(horns_rev, seed, stamps_are_kept):
    seconds, speed = horns_rev
    whole = operated(seconds, speed)
    is_kept = np.random.default_rng(seed).random(len(seconds)) >= 0.3
    if stamps_are_kept:
        patchy = operated(seconds, np.where(is_kept[:, None], speed, np.nan))
    else:
        patchy = operated(seconds[is_kept], speed[is_kept])
    for name in ("shutdowns", "hours_stopped", "energy_lost"):
        assert patchy.columns[name].mean() == pytest.approx(whole.columns[name].mean(), rel=0.1)
        expected = [(one.observed_rate * one.per_storm[name]).mean() for one in (patchy, whole)]
        assert expected[0] == pytest.approx(expected[1], rel=0.1)
    assert [notice.code for notice in patchy.notices][-1] == "shutdowns_corrected_for_gaps"


def test_a_complete_record_and_one_with_long_gaps_are_not_corrected(horns_rev, monkeypatch):
    seconds, speed = horns_rev
    speed = speed.copy()
    speed[20_000:50_000, :2] = np.nan
    corrected = operated(seconds, speed)
    monkeypatch.setattr(short_gaps, "bridged", lambda *_: None)
    plain = operated(seconds, speed)
    np.testing.assert_equal(corrected.columns, plain.columns)
    np.testing.assert_equal(corrected.per_storm, plain.per_storm)
    assert corrected.notices == plain.notices
