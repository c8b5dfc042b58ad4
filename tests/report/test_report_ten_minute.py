"""The planner's answer in the report, and how it was reached."""

import re
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from report_support import (
    AWKWARD,
    MAST,
    SPECTRUM,
    assert_names_are_clear,
    evidence_for,
    grid,
    report_text,
    stations,
    words,
    write_results,
)
from scipy.stats import lognorm

from windtail.report.study import read_study
from windtail.report.style import figure_style
from windtail.report.ten_minute.charts import draw_masts, draw_spectrum, masts_with_storms
from windtail.report.ten_minute.derivation import derivations
from windtail.report.ten_minute.places import SiteAnswer, region_answer, site_answers
from windtail.report.ten_minute.sites_map import draw_sites
from windtail.settings.loading import load
from windtail.settings.sections import Site


def test_a_whole_year_leads_with_v50_its_class_and_the_risk(tmp_path):
    write_results(tmp_path, grid([40, 41, 42], [20, 21, 22]), factor=1.5, months="whole year")
    page = report_text(tmp_path)
    wind = words(page, "answer-wind")  # the record's levels are 20.9, 25.9 and 30.9 m/s
    assert re.search(r"38\.[89] m/s at the typical cell; 90% interval 31\.1 to 48\.6", wind)
    assert re.search(r"46\.[34] m/s at the worst \(42°E, 22°N\); 90% interval 37\.1 to 57\.9", wind)
    classes = words(page, "answer-class")
    assert "Class II at the typical cell; the interval's upper end needs I." in classes
    assert "Class I at the worst; the interval's upper end needs S." in classes
    assert "Over 99% at the typical cell" in words(page, "answer-risk")
    assert "certifies none" in words(page, "lead", "</section>")
    assert "no measured 50-year level backs" in words(page, "lead", "</section>")


def test_one_place_in_one_season_is_stated_plainly_and_gets_no_class(tmp_path):
    write_results(tmp_path, grid([50], [25]), factor=1.1)
    page = report_text(tmp_path)
    assert "23.0 m/s at 50°E, 25°N" in words(page, "answer-wind")
    assert "worst" not in words(page, "lead", "</section>")
    assert "Not given This wind is only that of June to August" in words(page, "answer-class")
    assert "Under 1%" in words(page, "answer-risk")


@pytest.mark.parametrize(("factor", "remedy"), [(np.nan, "design.factor"), (None, "Run it again")])
def test_without_a_ten_minute_wind_no_level_passes_for_the_answer(tmp_path, factor, remedy):
    write_results(tmp_path, grid([40, 41, 42], [20, 21, 22]), factor=factor)
    page = report_text(tmp_path)
    lead = words(page, "lead", "</section>")
    assert lead.startswith("This study has no ten-minute wind")
    assert remedy in lead
    assert "m/s" not in lead
    assert "Best sites by the record's own wind" in unescape(page)


def test_best_sites_go_by_the_ten_minute_risk(tmp_path):
    cells = write_results(tmp_path, grid(range(12), range(7)), factor=1.2)
    assert 0 < cells.best_site_ten_minute.sum() < cells.best_site_adjusted.sum()
    page = report_text(tmp_path)
    assert f"{cells.best_site_ten_minute.sum():.0f} best sites" in words(page, "answer-risk")
    assert "25.1\n" in page.partition('id="top-sites"')[2].replace("</td>", "")


def test_sites_take_their_own_cell_and_those_without_one_say_why(tmp_path):
    cells = write_results(tmp_path, stations(), outside=[3], factor=1.1)
    sites = [
        Site(AWKWARD, lon=cells.lon[7], lat=cells.lat[7] + 0.1),
        Site("By name", station=cells.station[9]),
        Site("Empty", station=cells.station[1]),
        Site("Far", lon=0, lat=0),
    ]
    answers = site_answers(read_study(tmp_path / "risk.nc"), sites, load({}).input)
    assert [site.answer.v50 for site in answers[:2]] == pytest.approx(cells.v50[[7, 9]])
    page = report_text(tmp_path, sites=answers)
    table = words(page, "your-sites")
    assert "11 km away" in table and "No estimate at 001" in table
    assert "km from the nearest wind" in table
    assert "<b>" not in page


def test_the_steps_lead_from_the_record_to_v50_with_each_errors_part(tmp_path):
    cells = write_results(tmp_path, grid([40, 41, 42], [20, 21, 22]), factor=1.5)
    study = read_study(tmp_path / "risk.nc")
    evidence = evidence_for(cells)
    typical, _, at_mast = derivations(study, evidence, region_answer(study), [])
    steps = [typical.in_record, typical.at_hub, typical.with_tail, typical.with_mast]
    assert steps == pytest.approx([18.5, 25.9, 31.08, typical.answer.v50])
    for margin, deviation in [(typical.from_source, 0.13), (at_mast.from_source, 0.08)]:
        assert (1 - margin.below, 1 + margin.above) == pytest.approx(
            lognorm.interval(0.9, deviation)
        )
    page = report_text(tmp_path, evidence=evidence)
    assert "+9%" in words(page, "steps") and "from a mast" in words(page, "steps")
    assert "1.55" in words(page, "masts")
    assert "<b>" not in page


def test_keys_in_a_message_are_set_as_code(tmp_path):
    write_results(tmp_path, grid([50], [25]), factor=1.1)
    page = report_text(tmp_path, sites=[SiteAnswer("A", problem="Check `region` & <b>.")])
    assert "Check <code>region</code> &amp; &lt;b&gt;." in page


def test_the_spectrum_is_drawn_with_a_tail_of_minus_five_thirds():
    record, tail = draw_spectrum(SPECTRUM, "here").axes[0].lines
    np.testing.assert_array_equal(record.get_ydata(), SPECTRUM.typical_density)
    assert np.polyfit(*np.log(tail.get_data()), 1)[0] == pytest.approx(-5 / 3)
    assert tail.get_xdata()[-1] == 72


def test_only_a_mast_that_is_used_gets_a_calibrated_line():
    short = replace(MAST, mast="Short", status="short")
    calm = replace(short, mast_peaks=[], record_peaks=[])
    used, unused = draw_masts(masts_with_storms([MAST, short, calm])).axes
    assert [list(line.get_ydata()) for line in used.lines] == [
        [32, 29, 25],
        [20, 19, 16],
        [30, 28.5, 24],
    ]
    assert len(unused.lines) == 2
    assert "not used" in unused.get_title()


@pytest.mark.parametrize("spacing", [0.01, 0.06, 0.2])
def test_no_name_on_the_sites_map_covers_a_marker(tmp_path, spacing):
    write_results(tmp_path, grid([40, 41, 42], [20, 21, 22]), factor=1.5)
    steps = [(east, north) for east in (0, 1, 2, -1, -2) for north in (0, 1, -1)]
    sites = [
        SiteAnswer(f"T{number:02}", 4, lon=41 + spacing * east, lat=21 + spacing * north)
        for number, (east, north) in enumerate(steps)
    ]
    with figure_style():
        figure = draw_sites(read_study(tmp_path / "risk.nc"), sites)
        assert figure.axes[0].texts[0].get_text() == "T00"
        assert_names_are_clear(figure, [(site.lon, site.lat) for site in sites])
