"""One class, and doubt that shows everywhere; the farm, cyclones and the trend."""

import re
from types import SimpleNamespace

import matplotlib.image
import numpy as np
import pytest
from report_support import (
    AWKWARD,
    add_cyclones,
    add_trend,
    amend,
    evidence_for,
    grid,
    report_text,
    rotated,
    stations,
    words,
    write_results,
)
from scipy.stats import lognorm

from windtail.report.maps.atlas import atlas
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.overview.readme import readme_text
from windtail.report.study import read_study
from windtail.report.style import figure_style
from windtail.report.ten_minute.derivation import derivations
from windtail.report.ten_minute.farm import farm_answer
from windtail.report.ten_minute.places import SiteAnswer, region_answer, site_answers, with_design
from windtail.report.trend import draw_storminess
from windtail.settings.loading import load
from windtail.settings.sections import Site
from windtail.workflow.terminal.ending import answer_lines, farm_lines

NINE = grid([40, 41, 42], [20, 21, 22])  # V50 is `factor` times 20.9, 25.9, 30.9 from west to east
YEAR = {"months": "whole year"}


def study_in(folder):
    return read_study(folder / "risk.nc")


def terminal(folder):
    return "\n".join(answer_lines(study_in(folder)))


def test_the_class_is_the_results_own_and_not_that_of_v50_alone(tmp_path):
    write_results(tmp_path, NINE, factor=1.1, **YEAR)  # by V50 alone, all is class III
    with amend(tmp_path) as results:
        results["class"] += 2
        results["iec_class_ii"] = results["risk"]
    page = report_text(tmp_path)
    assert "Class I at the typical cell" in words(page, "answer-class")
    assert "; class I (" in terminal(tmp_path)
    study = study_in(tmp_path)
    mapped = atlas(study, locate(study))["iec_classes"][0][0]
    assert mapped.key.labels[int(mapped.values[0])] == "Class I"
    assert "iec_class" not in page


def test_results_of_a_release_get_no_class_since_it_looked_for_no_doubt(tmp_path):
    write_results(tmp_path, NINE, factor=1.1, **YEAR)
    with amend(tmp_path) as results:
        for name in ("class", "class_q95", "v50_upper", "doubt_terrain", "doubt_low"):
            del results[name]
    page = report_text(tmp_path, sites=sites_at(tmp_path, {"A": (41, 21)}))
    assert "28.5 m/s at A" in words(page, "answer-wind")
    assert "Not given" in words(page, "answer-class")
    assert "class" not in terminal(tmp_path)


def test_doubtful_cells_are_counted_and_are_not_typical(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, rugged=[0, 3, 4, 6], **YEAR)
    page = report_text(tmp_path)
    for text in (terminal(tmp_path), words(page, "lead", "</section>")):
        assert "30.9 m/s at the typical" in text and "at the worst not in doubt" in text
        assert re.search(r"In doubt: 4 of 8 \w+ \(rugged ground\)", text)
        assert "may be far higher: before you build, measure" in text


def test_where_all_is_in_doubt_nothing_is_called_safe(tmp_path):
    write_results(tmp_path, grid([50], [25]), factor=0.5, rugged=[0], **YEAR)
    lead = words(report_text(tmp_path), "lead", "</section>")
    assert "No class at 50°E, 25°N" in lead
    for text in (terminal(tmp_path), lead):
        assert "under 1%" not in text.lower() and "in doubt" in text
        assert not re.search("[Cc]lass I", text)


def test_the_papers_best_sites_are_not_offered_where_in_doubt(tmp_path):
    places = grid(range(12), range(7))
    best = write_results(tmp_path, places).query("best_site == 1").index
    write_results(tmp_path, places, factor=np.nan, rugged=best[1:])
    study = study_in(tmp_path)
    for layer in atlas(study, locate(study))["best_sites"][0]:
        assert np.flatnonzero(layer.values == 0).tolist() == [best[0]]
    page = report_text(tmp_path)
    assert page.count("Show on the map") == 1
    assert f"{len(best) - 1} of them in doubt" in words(page, "record-figures", "</p>")


@pytest.mark.parametrize("places", [NINE, rotated(), stations()], ids=["grid", "rotated", "points"])
def test_just_the_doubtful_cells_are_hatched(tmp_path, places):
    write_results(tmp_path, places, rugged=[0, 5], factor=1.0)
    study = study_in(tmp_path)
    geometry = locate(study)
    with figure_style():
        figure = draw_maps(geometry, atlas(study, geometry)["good_wind"])
        figure.savefig(tmp_path / "map.png", dpi=figure.dpi)
    pixels = matplotlib.image.imread(tmp_path / "map.png")[::-1]
    centres = figure.axes[0].transData.transform(np.column_stack([geometry.lon, geometry.lat]))
    patches = [pixels[y - 3 : y + 4, x - 3 : x + 4] for x, y in centres.astype(int)]
    assert np.flatnonzero([np.ptp(patch, axis=(0, 1)).any() for patch in patches]).tolist() == [
        0,
        5,
    ]


def test_the_steps_show_that_hills_widen_the_interval_upward_only(tmp_path):
    cells = write_results(tmp_path, NINE, factor=1.5, rugged=[3], simulated=0)
    evidence = evidence_for(cells, relief=np.where(cells.index == 3, 200.0, 10))
    study = study_in(tmp_path)
    places = {one.title: one for one in derivations(study, evidence, region_answer(study), [])}
    below, above = places["Most rugged"].from_source
    assert 1 - below == pytest.approx(lognorm.ppf(0.05, 0.13))
    assert 1 + above == pytest.approx(lognorm.ppf(0.95, 200 / 400))
    assert "ruggedrelief 200 m" in words(report_text(tmp_path, evidence=evidence), "steps")


def sites_at(folder, positions):
    sites = [Site(name, lon=lon, lat=lat) for name, (lon, lat) in positions.items()]
    return site_answers(study_in(folder), sites, load({}).input)


def test_a_farm_leads_with_its_governing_site_and_shows_equal_ones_once(tmp_path):
    write_results(tmp_path, NINE, factor=1.5, **YEAR)
    positions = {f"T{number:03}": (41 + number / 2000, 21) for number in range(199)}
    sites = sites_at(tmp_path, positions | {AWKWARD: (42, 21)})
    page = report_text(tmp_path, sites=sites)
    assert f"at {AWKWARD}, which governs your 200 sites" in words(page, "answer-wind")
    assert "Class I for all your sites" in words(page, "answer-class")
    table = page.partition('id="your-sites"')[2].partition("</table>")[0]
    assert table.count("<tr>") == 3 and "T000, T001 and 197 more" in table
    assert "best site" not in words(page, "lead", "</section>")
    assert "<b>" not in page and len(page) < 3e5


def test_a_sites_figures_are_the_design_tables_and_one_doubt_leaves_no_class(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, **YEAR)
    common = {"v50_q05": 30, "v50_q95": 55, "risk_ten_minute": 0.5, "hub_height": 160}
    rows = [
        {"site": "Tall", "v50": 41, "v50_class": 44, "class": "I", "class_q95": "T"} | common,
        {"site": "Thin air", "v50": 43, "v50_class": 40, "class": "II", "class_q95": "S"} | common,
    ]
    sites = with_design(sites_at(tmp_path, {"Thin air": (42, 21), "Tall": (40, 21)}), rows)
    page = report_text(tmp_path, sites=sites)
    assert "41.0 m/s at Tall" in words(page, "answer-wind")
    assert "Class I for all your sites; the interval's upper end needs S" in words(
        page, "answer-class"
    )
    assert "41.0 m/s at Tall, which governs" in farm_lines(farm_answer(sites))[1]

    rows[1] |= {"class": None, "class_q95": None, "doubt_terrain": 1}
    sites = with_design(sites, rows)
    page = report_text(tmp_path, sites=sites)
    assert "No class for the farm, since there is none at Thin air" in words(page, "answer-class")
    assert "In doubt, with no class: Thin air." in farm_lines(farm_answer(sites))[-1]


def test_no_best_site_takes_no_headline(tmp_path):
    write_results(tmp_path, NINE, factor=2.0)
    page = report_text(tmp_path)
    assert "best site" not in words(page, "lead", "</section>")
    assert not re.search(r"<(h\d|summary)>Best sites", page)


def test_cyclones_are_mapped_where_they_rule_and_their_part_is_shown(tmp_path):
    cells = write_results(tmp_path, NINE, factor=1.5, **YEAR)
    add_cyclones(tmp_path)
    study = study_in(tmp_path)
    ruling = atlas(study, locate(study))["cyclones"][0][-1]
    np.testing.assert_array_equal(ruling.values, [1, np.nan, 0, 1, 0, 0, 1, 0, 0])
    page = report_text(tmp_path, evidence=evidence_for(cells))
    section = words(page, "cyclones", "</section>")
    assert "at 3 of 8 cells" in section and "tracks.csv" in section
    assert "stay the record's own" in section and "no land mask" in section
    assert "What they add to V50 +2.0on top of" in words(page, "steps")
    assert "narrower than either" in words(page, "derivation", "</section>")


def test_one_place_with_tracks_is_told_why_v50_is_above_both_of_its_parts(tmp_path):
    write_results(tmp_path, grid([50], [25]), factor=1.9, **YEAR)
    add_cyclones(tmp_path)
    with amend(tmp_path) as results:
        results["doubt_cyclone"] += 1
    assert "alone 37.7. Joined they give 39.7" in words(report_text(tmp_path), "cyclones", "</p>")
    assert "if none cover the coast yet, and otherwise consult" in terminal(tmp_path)


def test_a_falling_trend_is_drawn_and_said_to_lower_nothing(tmp_path):
    write_results(tmp_path, NINE, factor=1.0, **YEAR)
    storminess = add_trend(tmp_path)
    axes = draw_storminess(study_in(tmp_path).storminess).axes[0]
    assert [bar.get_height() for bar in axes.patches] == storminess.index
    assert list(axes.lines[-1].get_ydata()) == storminess.fitted
    page = report_text(tmp_path)
    wind = words(page, "answer-wind")
    assert "25.9 m/s at the typical" in wind and "In 2030, by the trend: 23.3 m/s" in wind
    assert "never lowers" in wind and "growing forest" in words(page, "trend", "</section>")
    assert "fall by 3.0% a decade" in words(page, "trend")


@pytest.mark.parametrize(("targets", "second"), [([], "cells.csv"), (["design"], "design/summ")])
def test_the_readme_names_three_files(tmp_path, targets, second):
    write_results(tmp_path, NINE, factor=1.0)
    text = readme_text(study_in(tmp_path), targets)
    files = re.findall(r"^\d\. (.*)", text, re.MULTILINE)
    assert len(files) == 3 and files[0] == "report.html" and files[1].startswith(second)
    assert "simulated" in text and "June to August only" in text


@pytest.mark.parametrize(("by_mean", "is_said"), [("I", True), ("II", False), ("III", False)])
def test_a_heavier_class_by_the_mean_wind_stands_beside_that_of_the_storms(by_mean, is_said):
    row = {"site": "A", "v50": 40.0, "class": "II", "class_q95": "I", "class_mean_speed": by_mean}
    site = SiteAnswer("A", 0, answer=SimpleNamespace(cell=0, label="here"))
    lines = farm_lines(farm_answer(with_design([site], [row])))
    assert (f"  The mean wind asks for more: class {by_mean}." in lines) == is_said


@pytest.mark.parametrize(("margin", "is_said"), [(-0.05, True), (0.05, False)])
def test_turbulence_beyond_every_category_stands_beside_the_class(margin, is_said):
    row = {"site": "A", "v50": 40.0, "class": "II", "class_q95": "I", "margin_turbulence": margin}
    site = SiteAnswer("A", 0, answer=SimpleNamespace(cell=0, label="here"))
    lines = farm_lines(farm_answer(with_design([site], [row])))
    assert ("  The turbulence asks for more: class S." in lines) == is_said


@pytest.mark.parametrize(
    ("shift", "reason"), [(-1, "thin air"), (1, "storms that vary much, or dense air"), (0, None)]
)
def test_a_cells_class_says_why_it_is_not_that_of_v50_alone(tmp_path, shift, reason):
    write_results(tmp_path, grid([50], [25]), factor=1.9, **YEAR)  # 39.7 m/s, and so class II
    with amend(tmp_path) as results:
        results["class"] += shift
    for text in (terminal(tmp_path), words(report_text(tmp_path), "answer-class")):
        assert (f"The class allows for {reason}." if reason else "lass II") in text
        assert ("allows for" in text) == bool(reason)


def site_with(folder, **columns):
    write_results(folder, NINE, factor=1.0, **YEAR)
    row = {"site": "A", "v50_q05": 30, "v50_q95": 48, "class_q95": "I", "risk_ten_minute": 0.5}
    return with_design(sites_at(folder, {"A": (41, 21)}), [row | columns])


@pytest.mark.parametrize(
    ("v50", "eta", "density", "for_class", "grade", "reason"),
    [
        (42.7, 1.0, 1.2, 42.26, "II", "thin air: 42.7 m/s counts as 42.3"),
        (42.0, 1.1, 1.2, 43.60, "I", "storms that vary much: 42.0 m/s counts as 43.6"),
        (42.0, 1.0, 1.3, 43.27, "I", "dense air: 42.0 m/s counts as 43.3"),
    ],
)
def test_a_sites_class_says_why_it_is_not_that_of_v50_alone(
    tmp_path, v50, eta, density, for_class, grade, reason
):
    columns = {"v50": v50, "eta": eta, "air_density": density, "v50_class": for_class}
    sites = site_with(tmp_path, **columns, **{"class": grade})
    sentence = f"The class allows for {reason}."
    page = report_text(tmp_path, sites=sites)
    assert farm_lines(farm_answer(sites))[2].strip() == sentence
    assert sentence in words(page, "answer-class")
    assert "air density" in words(page, "farm", "</section>")


def test_the_class_at_the_upper_end_is_explained_too(tmp_path):
    sites = site_with(tmp_path, v50=40, v50_q95=50.5, v50_class=39, **{"class": "II"})
    assert "allows for thin air" in farm_lines(farm_answer(sites))[2]


@pytest.mark.parametrize(("margin", "is_said"), [(0.01, True), (0.2, False), (-0.01, False)])
def test_a_thin_margin_stands_beside_the_class_without_the_target_design(tmp_path, margin, is_said):
    sites = site_with(tmp_path, v50=40, margin_mean_speed=margin, **{"class": "II"})
    card = words(report_text(tmp_path, sites=sites), "answer-class")
    assert ("Thin margin: the mean wind is within 3% of a limit" in card) == is_said
