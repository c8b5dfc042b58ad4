"""Several records of one site: the pool, and the studies that are refused."""

from dataclasses import replace

import numpy as np
import pytest
from design_support import NAME, assessed, rules_of, study_of, wind

from windtail.design.records import Pool, SiteDraws, path_in, pooled_interval, read_others
from windtail.design.tables import design_table, record_table
from windtail.errors import WindtailError
from windtail.settings.sections import Site

SITE = Site(NAME, lon=8, lat=55)


def stored(folder, **study):
    path_in(folder).parent.mkdir(parents=True)
    assessed(study_of(wind(), **study)).draws.write(path_in(folder))
    return str(folder)


def pooled_with(folder, **study):
    others = read_others(rules_of(other_studies=(folder,)), [SITE])
    return assessed(study_of(wind(), **study), others=others)


def test_each_study_weighs_the_same_however_many_draws_it_has():
    rng = np.random.default_rng(1)
    few, many = rng.normal(30, 2, 500), rng.normal(40, 3, 2000)
    expected = np.quantile(np.concatenate([np.repeat(few, 4), many]), [0.5, 0.05, 0.95])
    assert pooled_interval([few, many]) == pytest.approx(expected, rel=0.003)
    assert pooled_interval([many]) == pytest.approx(np.quantile(many, [0.5, 0.05, 0.95]))


def test_disagreement_widens_the_interval_and_is_told(tmp_path):
    folder = stored(tmp_path / "other", v50=52)
    assessment = pooled_with(folder, v50=36)
    row = design_table(assessment).iloc[0]
    records = record_table(assessment)
    assert list(records.study) == ["trial", folder]
    assert list(records.v50) == pytest.approx([36, 52], rel=1e-5)
    assert row.v50_pooled == pytest.approx(np.sqrt(36 * 52), rel=0.005)
    assert row.v50_pooled_q05 < 36 and row.v50_pooled_q95 > 52
    assert (row["class"], row.class_pooled) == ("III", "I")
    assert "design_records_disagree" in row.warning_codes
    assert not design_table(pooled_with(folder, v50=48)).warnings.str.contains("disagree").any()


@pytest.mark.parametrize(
    ("other", "own", "has_level"),
    [({"relief": 150}, {}, True), ({}, {"relief": 150}, True), ({"factor": np.nan}, {}, False)],
)
def test_any_studys_doubt_or_gap_empties_the_pooled_class(tmp_path, other, own, has_level):
    row = design_table(pooled_with(stored(tmp_path / "other", **other), **own)).iloc[0]
    assert row.class_pooled is None
    assert np.isfinite(row.v50_pooled) == has_level
    assert "class" in row.warnings or "pooled columns are empty" in row.warnings


@pytest.mark.parametrize(
    ("sites", "settings", "reason"),
    [
        ([replace(SITE, name="B")], {}, "has the site '=<b>A', and this study has not"),
        ([SITE, replace(SITE, name="B")], {}, "lacks the site 'B'"),
        ([replace(SITE, lat=55.01)], {}, "1.1 km from"),
        ([replace(SITE, hub_height=90)], {}, "at 100 m, and not 90 m"),
        ([SITE], {"hub": {"height": 120}}, "and not 120 m"),
        ([SITE], {"season": {"months": [1]}}, "season.months"),
    ],
)
def test_a_study_of_something_else_is_refused(tmp_path, sites, settings, reason):
    rules = rules_of(settings, other_studies=(stored(tmp_path / "other"),))
    with pytest.raises(WindtailError, match=f"design.other_studies.*{reason}"):
        read_others(rules, sites)


def test_a_missing_damaged_or_repeated_study_is_refused(tmp_path):
    folder = stored(tmp_path / "other")
    damaged = stored(tmp_path / "damaged")
    path_in(damaged).write_bytes(path_in(damaged).read_bytes()[:2000])
    for folders, own, reason in [
        ([str(tmp_path)], None, "has no draws"),
        ([damaged], None, "damaged"),
        ([f"{folder}/"], folder, "is this study itself"),
        ([folder, f"{folder}/../other"], None, "is the same folder"),
    ]:
        with pytest.raises(WindtailError, match=reason):
            read_others(rules_of(other_studies=tuple(folders)), [SITE], own)


@pytest.mark.parametrize(
    "folder", ["~no_such_user/study", "long" * 100, "loop", "a\0b"], ids=range(4)
)
def test_a_path_that_cannot_be_followed_is_refused(tmp_path, monkeypatch, folder):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(WindtailError, match=r"other_studies.*has no draws"):
        read_others(rules_of(other_studies=(folder,)), [SITE])


def test_a_pool_with_a_doubtful_study_is_not_recommended():
    def site(median, is_in_doubt):
        return SiteDraws(8, 55, 100, "", 1.1, is_in_doubt, median + np.linspace(-3, 3, 50))

    def said(is_in_doubt):
        pool = Pool({"own": site(55, False), "other": site(30, is_in_doubt)})
        return " ".join(notice.text for notice in pool.notices())

    assert "Go by `v50_pooled`" in said(False)
    assert "Go by" not in said(True)
    assert "`v50_pooled` may be too low" in said(True)
