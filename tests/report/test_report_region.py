"""What a planner reads of a region: no summary may promise more than its cells do."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from report_support import add_cyclones, add_trend, amend, grid, report_text, words, write_results

from windtail.common.notices import to_json
from windtail.report.overview.readme import readme_text
from windtail.report.sensitivity import maps
from windtail.report.study import read_study
from windtail.report.ten_minute.places import region_answer
from windtail.report.trend import draw_storminess
from windtail.risk.doubts import WIND_TOO_LOW
from windtail.sensitivity.grid import PeakRule
from windtail.trends.notices import RISING
from windtail.workflow.terminal.ending import answer_lines

NINE = grid([40, 41, 42], [20, 21, 22])  # V50 is `factor` times 20.9, 25.9, 30.9 from west to east
YEAR = {"months": "whole year"}


def study_in(folder):
    return read_study(folder / "risk.nc")


def section(folder, name):
    return words(report_text(folder), name, "</section>")


def test_a_doubtful_worst_cell_does_not_hide_the_heaviest_class(tmp_path):
    four = grid([40, 41, 42, 43], [20, 21, 22])  # V50 is 31.4, 36.4, 41.4 and 46.4
    write_results(tmp_path, four, factor=1.5, rugged=[3, 7, 11], **YEAR)
    card = words(report_text(tmp_path), "answer-class")
    assert "Class III at the typical cell" in card and "No class at the worst" in card
    assert "Class II at 42°E, 22°N, the heaviest that any cell is given" in card
    said = "\n".join(answer_lines(study_in(tmp_path)))
    assert re.search(r"where the class is heaviest \(42°E, 22°N\).*; class II ", said)


def test_the_heaviest_class_is_named_where_it_is_not_at_the_highest_v50(tmp_path):
    write_results(tmp_path, NINE, factor=1.1, **YEAR)
    assert region_answer(study_in(tmp_path)).heaviest is None
    with amend(tmp_path) as results:
        for name in ("class", "class_q95"):
            results[name].loc[{"lon": 40, "lat": 21}] = 1  # as storms that vary much would ask
    assert "Class II at 40°E, 21°N, the heaviest" in words(report_text(tmp_path), "answer-class")


def test_where_every_cell_is_in_doubt_none_is_said_to_lack_wind(tmp_path):
    write_results(tmp_path, NINE, factor=0.5, rugged=range(9), **YEAR)
    assert "There are no best sites: every cell with an estimate is in doubt." in section(
        tmp_path, "answer"
    )


def test_the_papers_figures_count_no_doubtful_cell_as_best_or_safe(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, rugged=[3], **YEAR)  # 3 and 6 are the paper's best
    text = section(tmp_path, "maps")
    assert "and 1 best site (best_sites_adjusted.csv lists 2, 1 of them in doubt)" in text
    assert "it finds 1 best site here (best_sites.csv lists 2, 1 of them in doubt)" in text
    assert "Any cell in doubt may be at risk too" in text


def test_a_scenarios_map_calls_no_doubtful_cell_a_best_site(tmp_path):
    cells = write_results(tmp_path, NINE, factor=1.0, rugged=[3])
    same = {name: cells[name].to_numpy() for name in ("risk", "best_site")}
    scenario = SimpleNamespace(k=7, rule=PeakRule(0.9, 24), level=same["risk"], **same)
    layer = maps.changes(study_in(tmp_path), [scenario])[0][-1]
    labels = [layer.key.labels[int(layer.values[cell])] for cell in (3, 6)]
    assert labels == ["In doubt: not judged", "In both"]


@pytest.mark.parametrize(("rugged", "said"), [([0, 3, 4, 6], "0.30"), (range(9), None)])
def test_the_typical_shutdowns_are_not_those_of_doubtful_cells(tmp_path, rugged, said):
    write_results(tmp_path, NINE, factor=1.0, rugged=rugged)
    with amend(tmp_path) as results:
        results["shutdowns_expected"] = 0.1 * (results.v50 > 30)
        results["shutdowns_ten_minute"] = 0.3 * (results.v50 > 30)
    text = section(tmp_path, "turbine")
    if said:
        assert f"typical cell has {said} shutdowns a season, against 0.10" in text
    else:
        assert "typical" not in text


def test_figures_that_count_no_cyclone_say_so_where_they_stand(tmp_path):
    write_results(tmp_path, NINE, factor=1.5, **YEAR)
    add_cyclones(tmp_path)
    page = report_text(tmp_path)
    for name in ("explore", "maps", "turbine"):
        assert "no cyclone from the tracks" in words(page, name, "</section>")


def test_a_rising_trend_is_said_to_be_missing_from_the_class(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, **YEAR)
    add_trend(tmp_path)
    with amend(tmp_path) as results:
        results["v50_in_year"] = 1.5 * results.v50
    wind = words(report_text(tmp_path), "answer-wind")
    assert "Neither V50 nor the class allows for this rise" in wind and "falling" not in wind
    assert "No class allows for this rise." in "".join(answer_lines(study_in(tmp_path)))


def test_the_years_wind_keeps_its_doubt_and_its_limits(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, rugged=range(9), **YEAR)
    add_trend(tmp_path)
    add_cyclones(tmp_path)
    page = report_text(tmp_path)
    text = words(page, "trend", "</section>")
    assert "Both are in doubt" in text and "leaves the cyclones as they are" in text
    assert "never lowers" in words(page, "explore", "</section>")


def test_opposite_trends_do_not_pass_for_none(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, **YEAR)
    add_trend(tmp_path)
    with amend(tmp_path) as results:
        results["regional_trend"] = (results.v50 - 24.9) / 100
    assert "from −4.0% to +6.0% a decade" in section(tmp_path, "trend")


@pytest.mark.parametrize(("p", "is_said"), [(0.4, True), (0.01, False)])
def test_the_trends_figure_says_when_chance_could_give_it(tmp_path, p, is_said):
    write_results(tmp_path, NINE, factor=1.0)
    figure = draw_storminess(replace(add_trend(tmp_path), p=p))
    assert ("may be chance" in figure.axes[0].get_title()) == is_said


def test_doubts_stand_before_the_other_warnings(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, simulated=0)
    with amend(tmp_path) as results:
        results.attrs["notices"] = to_json([RISING("It grows."), WIND_TOO_LOW("It is low.")])
    assert "It is low. It grows." in words(report_text(tmp_path), "warnings", "</aside>")


@pytest.mark.parametrize(
    ("study", "promise"),
    [
        ({"factor": 1.0, **YEAR}, "its interval and the class at every place"),
        ({"factor": 1.0}, "There is no class"),
        ({"factor": np.nan, **YEAR}, "no 50-year wind (v50) and no class"),
    ],
)
def test_the_readme_promises_only_what_the_table_holds(tmp_path, study, promise):
    write_results(tmp_path, NINE, **study)
    text = readme_text(study_in(tmp_path), [])
    assert promise in text and "doubt" not in text


def test_the_readme_counts_the_doubts_and_warns_of_the_papers_best_sites(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, rugged=[0, 3], **YEAR)
    text = " ".join(readme_text(study_in(tmp_path), []).split())
    assert "In doubt: 2 of 8 places (rugged ground)" in text and "measure with a mast" in text
    assert "best_sites.csv" in text and "ignore doubt" in text


@pytest.mark.parametrize(("factor", "is_said"), [(0.8, True), (1.0, False)])
def test_a_calm_cell_of_some_months_does_not_pass_for_safe(tmp_path, factor, is_said):
    write_results(tmp_path, NINE, factor=factor, rugged=[0])  # 0.8 gives the west 16.7 m/s
    said = "V50 is under 18 m/s at 2 cells with no hatching"
    assert (said in section(tmp_path, "answer")) == is_said


def test_a_regions_class_says_that_it_leaves_out_the_mean_wind(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, **YEAR)
    assert "The mean wind may ask for more" in words(report_text(tmp_path), "answer-class")
