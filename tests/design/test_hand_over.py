"""A farm's papers: the summary, the workbook and the report's section."""

import json
import re
import zipfile
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
from design_support import FORM, assessed, mast, page_of, study_of, wind
from pypdf import PdfReader
from report_support import assert_names_are_clear, grid, report_text, words, write_results

from windtail.cyclones.worst import Storm
from windtail.design.farm import Farm, Group
from windtail.report.design.charts import draw_farm
from windtail.report.design.figures import with_roses
from windtail.report.design.pdf_text import markup, register_fonts
from windtail.report.design.summary import without_folders
from windtail.report.design.wording import budget_table
from windtail.report.sections import read_section
from windtail.report.study import read_study
from windtail.report.style import figure_style
from windtail.report.ten_minute.places import site_answers, with_design
from windtail.settings.loading import load
from windtail.settings.sections import Site
from windtail.spatial.draws import Parameters
from windtail.ten_minute.turbulence import Turbulence

NAMES = ["=1+1 <b>&amp;", "Ветряк Ø7", "風車一号", "@SUM(A1)"]


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """Four turbines with awkward names and hubs of their own, and 36 that are alike."""
    sites = [Site(f"T{n:02}", lon=8 + 0.002 * n, lat=55) for n in range(36)]
    sites += [
        Site(name, lon=8, lat=55.01 + 0.01 * n, hub_height=150 - 30 * (n // 2))
        for n, name in enumerate(NAMES)
    ]
    assessment = assessed(study_of(wind(), v50=41), sites=sites)
    directory = tmp_path_factory.mktemp("farm")
    return assessment, directory / "design", page_of(assessment, directory)


def test_equal_turbines_are_shown_once(farm):
    assessment, folder, page = farm
    assert [len(group.sites) for group in Farm(assessment).groups] == [2, 2, 36]
    table = re.search(r'id="design-table".*?</table>', page, re.DOTALL)[0]
    assert table.count("<tr>") == 1 + 3
    assert "T00, T01 and 34 more" in table
    assert page.count('alt="Roses') == 3
    assert (folder / "rose_36.png").read_bytes() == (folder / "rose_1.png").read_bytes()
    assert "1+1 <b>" not in page
    answer = json.loads((folder / "section.json").read_text())["farm"]
    assert (answer["governing"], answer["class"], answer["turbines"]) == (NAMES[0], "I", 40)


def test_the_summary_can_be_searched(farm):
    _, folder, _ = farm
    pages = PdfReader(folder / "summary.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert len(pages) == 3
    v50 = 41 * 1.5 ** (1 / 7)
    for phrase in (*NAMES, f"{v50:.1f} m/s", "class I", "15 January 2007", "wakes", "simulated"):
        assert phrase in text
    assert "1.225 kg/m³ (assumed)" in text
    assert not re.search(r"\b(nan|None)\b", text)


def test_a_character_that_no_font_has_is_spelt():
    register_fonts()
    assert markup("a\x07\U000e0041<") == "a[U+0007][U+E0041]&lt;"


def test_the_workbook_does_not_tell_when_it_was_made(farm):
    _, folder, _ = farm
    with zipfile.ZipFile(folder / "iec_61400_15_1.xlsx") as workbook:
        assert {part.date_time[0] for part in workbook.infolist()} == {1980}
        assert not re.search(rb"\d\d:\d\d", workbook.read("docProps/core.xml"))
    assert openpyxl.load_workbook(folder / "iec_61400_15_1.xlsx").properties.creator == "windtail"


def test_the_workbook_holds_the_form_and_no_formula(farm):
    _, folder, _ = farm
    form = json.loads((folder / FORM).read_text())
    workbook = openpyxl.load_workbook(folder / "iec_61400_15_1.xlsx")
    assert all(cell.data_type != "f" for sheet in workbook for row in sheet for cell in row)
    headings, *rows = workbook["Turbine Layout Summary"].values
    assert [row[0] for row in rows][-4:] == NAMES
    for name, *values in rows:
        assert values == pytest.approx(list(form["Turbine Layout Summary"][name].values()))
    assert headings[headings.index("V50") - 1] == "Ve50"
    frequencies = [row[4:] for row in workbook["WS frequency"].values if row[0] == NAMES[2]]
    assert sum(map(sum, frequencies)) == pytest.approx(100)
    assert ("Turbine Coordinates Datum", "WGS84") in workbook["Project Information"].values


def test_the_summary_says_why_the_class_is_not_that_of_v50_alone(tmp_path):
    page_of(assessed(study_of(wind(), v50=38.9), air_density=1.1), tmp_path)
    first_page = PdfReader(tmp_path / "design/summary.pdf").pages[0]
    text = " ".join(first_page.extract_text().split())
    assert "That asks for class III" in text
    assert "The class allows for thin air: 38.9 m/s counts as 36.9." in text


def test_the_designs_warnings_are_among_the_first_of_the_report(tmp_path):
    page_of(assessed(study_of(wind(), v50=42)), tmp_path)
    write_results(tmp_path, grid([8], [55]), factor=1.5, months="whole year")
    page = report_text(tmp_path, optional_sections=[read_section(tmp_path / "design")])
    warnings = words(page, "warnings", "</aside>")
    assert warnings.index("within 3% of the limit of class II") < warnings.index("is short")
    assert "3 warnings</a>" in page


def test_no_name_on_the_farms_map_covers_another_or_a_turbine():
    points = [(8 + 0.01 * east, 55 + 0.0007 * north) for east in range(5) for north in range(2)]
    sites = [Site(f"T{number:02}", lon=lon, lat=lat) for number, (lon, lat) in enumerate(points)]
    with figure_style():
        assert_names_are_clear(draw_farm(Farm(assessed(study_of(wind()), sites=sites))), points)


def test_a_summary_with_cyclones_says_where_they_count(tmp_path):
    assessment = assessed(study_of(wind(), doubt_cyclone=1.0))
    (site,) = assessment.sites
    storm = Storm("X", "", np.datetime64("1991-08-19"), 42, np.array([7, 9]), np.array([54, 56]))
    columns = site.levels.columns | {"cyclone_error": 0.3, "v50_cyclones": 30.0}
    assessment.sites[0] = replace(
        site, cyclones=[storm], levels=replace(site.levels, columns=columns)
    )
    page = page_of(assessment, tmp_path)
    pages = PdfReader(tmp_path / "design/summary.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "at 100 m, tropical cyclones included, is" in text
    assert "No sector lies below the cyclones' own V50" in text
    assert "narrower than either" in text and "narrower than either" in page
    assert words(page, "design-class").count("in doubt") == 2


def test_sites_in_many_cells_all_have_their_roses(monkeypatch):
    def site(cell):
        sectors = SimpleNamespace(frequency=np.ones(12) / 12, factor=np.ones(12))
        return SimpleNamespace(
            conversion=SimpleNamespace(cell=cell),
            wind=SimpleNamespace(sectors=sectors),
            sector_levels=np.full(12, 30.0 + cell),
        )

    monkeypatch.setattr(Group, "site", property(lambda group: group.sites[0]))
    farm = SimpleNamespace(groups=[Group([site(cell)]) for cell in range(30)])
    assert [group.site.conversion.cell for group in with_roses(farm)] == list(range(30))


def test_the_budget_gives_the_storms_own_skewed_range():
    """The draws are evenly spread over 25 to 35 m/s in the lower half, and 35 to 65 above."""
    study = study_of(wind())
    levels = np.interp(np.linspace(0, 1, 401), [0, 0.5, 1], [25, 35, 65])[None]
    draws = Parameters(levels, np.full_like(levels, 1e-6), np.zeros_like(levels))
    site = assessed(replace(study, draws_at=lambda cells: draws)).sites[0]
    assert budget_table(site)[1][1] == f"−{1 - 26 / 35:.0%} to +{62 / 35 - 1:.0%}"


def text_of(summary):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(summary).pages).split())


def test_each_turbine_can_be_found_in_the_summary(farm):
    assessment, folder, _ = farm
    text = text_of(folder / "summary.pdf")
    assert [site.name for site in assessment.sites if site.name not in text] == []


@pytest.mark.parametrize(
    ("files", "shown"),
    [
        ("/home/ann/Bid for X/wind.csv", "wind.csv"),
        (
            "4, from /home/ann/a to b/1997.nc to /home/ann/a to b/2008.nc",
            "4, from 1997.nc to 2008.nc",
        ),
        ("2, from data/1997.nc to data/2008.nc", "2, from 1997.nc to 2008.nc"),
    ],
)
def test_the_summary_names_no_folder_of_its_author(files, shown):
    assert without_folders(files) == shown


def test_a_name_that_no_font_can_draw_is_a_number_on_the_map():
    sites = [Site("A", lon=8, lat=55), Site("\u0378\u0379", lon=8.01, lat=55)]
    with figure_style():
        axes = draw_farm(Farm(assessed(study_of(wind()), sites=sites))).axes[0]
    assert {"A", "site 2"} <= {text.get_text() for text in axes.texts}


@pytest.mark.slow
def test_the_reports_first_screen_has_the_class_by_all_checks(tmp_path):
    speed = np.repeat(np.arange(4.0, 21), 50)
    masts = [mast(turbulence=Turbulence.of(speed, 0.15 * (0.75 * speed + 5.6)))]
    assessment = assessed(study_of(wind(), masts=masts))
    page_of(assessment, tmp_path)
    write_results(tmp_path, grid([8], [55]), factor=1.5, months="whole year")
    section = read_section(tmp_path / "design")
    found = site_answers(
        read_study(tmp_path / "risk.nc"), [assessment.sites[0].configured], load({}).input
    )
    sites = with_design(found, section.content["sites"])
    page = report_text(tmp_path, optional_sections=[section], sites=sites)
    assert "Class IIA by all" in words(page, "answer-class")

    windier = [row | {"class_mean_speed": "I"} for row in section.content["sites"]]
    card = words(report_text(tmp_path, sites=with_design(found, windier)), "answer-class")
    assert "Class II for the storms at" in card and "Class I by the mean wind" in card


def test_names_that_begin_alike_keep_their_numbers_on_the_map():
    sites = [Site(f"Turbine of the north row {n}", lon=8 + n / 1000, lat=55) for n in (11, 12)]
    with figure_style():
        axes = draw_farm(Farm(assessed(study_of(wind()), sites=sites))).axes[0]
    assert [text.get_text()[-2:] for text in axes.texts if "…" in text.get_text()] == ["11", "12"]


@pytest.mark.slow
def test_a_long_table_of_turbines_hides_none_that_is_in_doubt(tmp_path):
    """The one far from the mast has the lowest hub, and so the lowest figure."""
    sites = [Site(f"T{n}", lon=8, lat=55, hub_height=100 + 5 * n) for n in range(16)]
    sites.append(Site("Far", lon=8.1, lat=55, hub_height=60))
    page_of(assessed(study_of(wind(), masts=[mast()], relief=200), sites=sites), tmp_path)
    last_page = PdfReader(tmp_path / "design/summary.pdf").pages[2].extract_text()
    table = " ".join(last_page.partition("Turbines with equal")[0].split())
    assert re.search(r"Far 60 .* in doubt", table)
    assert "lower at the 2 others" in " ".join(last_page.split())
