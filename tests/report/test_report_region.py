"""What a planner reads of a region: no summary may promise more than its cells do."""

from report_support import amend, grid, report_text, words, write_results

from windtail.report.study import read_study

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


def test_the_heaviest_class_is_named_where_it_is_not_at_the_highest_v50(tmp_path):
    write_results(tmp_path, NINE, factor=1.1, **YEAR)
    assert "heaviest" not in words(report_text(tmp_path), "answer-class")
    with amend(tmp_path) as results:
        for name in ("class", "class_q95"):
            results[name].loc[{"lon": 40, "lat": 21}] = 1  # as storms that vary much would ask
    assert "Class II at 40°E, 21°N, the heaviest" in words(report_text(tmp_path), "answer-class")
