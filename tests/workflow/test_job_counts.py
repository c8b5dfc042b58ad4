import pytest

from windtail.common.shares import Share
from windtail.workflow.job_counts import JobCounts
from windtail.workflow.plan import Plan, Size
from windtail.workflow.resources import Demands

HOURS_A_YEAR = 8766


@pytest.mark.parametrize("items", [0, 1, 7, 100])
@pytest.mark.parametrize("shares", [1, 3, 20])
def test_the_shares_hold_every_item_once_and_are_even(items, shares):
    pieces = [Share(number, shares).of(range(items)) for number in range(shares)]
    assert [item for piece in pieces for item in piece] == list(range(items))
    assert max(map(len, pieces)) - min(map(len, pieces)) <= 1


def test_a_small_study_has_one_job_for_each_stage():
    assert set(JobCounts.suited_to(500, 30 * HOURS_A_YEAR, bytes_to_read=3e8)) == {1}


@pytest.mark.parametrize("k", [1, 7, 200])
def test_each_cluster_is_adjusted_once(k):
    jobs = JobCounts(1, 1, 1, adjusting=10)
    parts = [jobs.adjusted_clusters(k, part) for part in jobs.adjust_parts(k)]
    assert all(parts) and sorted(cluster for part in parts for cluster in part) == list(range(k))


@pytest.mark.parametrize(
    "rule", ["season", "screen_share", "peaks_share", "gmle_share", "operation_share", "adjust"]
)
def test_a_jobs_time_stops_growing_with_the_region(monkeypatch, rule):
    def seconds(cells):
        monkeypatch.setattr(Plan, "size", Size(cells, 45 * HOURS_A_YEAR))
        plan = Plan({"simulate": {}, "clusters": {"k": cells // 400}})
        return Demands(plan).likely_seconds(rule, {})

    assert seconds(16_000_000) == pytest.approx(seconds(4_000_000), rel=0.05)
    assert seconds(4_000_000) < 15 * 60


def test_a_clusters_job_counts_as_the_main_process_did(monkeypatch):
    """Even if the record was still to be made then, and is large."""
    monkeypatch.setattr(Plan, "size", Size(84_000, HOURS_A_YEAR))
    settings = {"name": "awaited", "simulate": {}}
    monkeypatch.setattr(Plan, "has_record", False)
    first = Plan(settings).jobs
    monkeypatch.setattr(Plan, "has_record", True)
    assert Plan(settings, in_job=True).jobs == first != Plan(settings).jobs
