"""The report in headless Chromium, with no network."""

import io
import os
import shutil

import numpy as np
import pypdf
import pytest
import xarray as xr
from design_support import assessed, page_of, study_of, wind
from report_support import AWKWARD, amend, grid, report_text, rotated, stations, write_results
from support import ROOT

from windtail.report.dependence.page import PageOrigin
from windtail.report.html import render
from windtail.report.sections import Section
from windtail.report.sites.charts import MODELS
from windtail.report.sites.pages import write_index
from windtail.report.study import read_study
from windtail.report.ten_minute.places import SiteAnswer, site_answers
from windtail.settings.loading import load
from windtail.settings.sections import Site

sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("example")]

DESKTOP = {"viewport": {"width": 1280, "height": 720}}
PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True, "is_mobile": True}
both_widths = pytest.mark.parametrize("device", [DESKTOP, PHONE], ids=["desktop", "phone"])


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not program and not os.environ.get("CI"):
        pytest.skip("no chromium on PATH")
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def open_page(browser):
    faults = []

    def note_request(request):
        if not request.url.startswith(("file:", "data:")):
            faults.append(request.url)

    def open_page(path, device=DESKTOP):
        page = browser.new_context(offline=True, **device).new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", note_request)
        page.goto(path.as_uri())
        if path.name == "report.html" and device.get("java_script_enabled", True):
            expect(page.locator("#explorer")).to_be_visible()
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert not faults


def position(page, lon, lat):
    west, east, south, north = page.evaluate(
        "JSON.parse(document.getElementById('explorer-data').textContent).extent"
    )
    box = page.locator("#map").bounding_box()
    across, down = (lon - west) / (east - west), (north - lat) / (north - south)
    return {"x": box["width"] * across, "y": box["height"] * down}


def figure(page, field):
    return page.locator(f"#figures [data-field='{field}'] td").inner_text()


def test_clicking_shows_a_cells_figures_and_its_curve(example, open_page):
    page, cells = open_page(example.results / "report.html"), example.table("cells.csv")
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 500)")
    assert "simulated" in page.locator(".warnings").inner_text()
    peaks = xr.load_dataset(example.results / "work/q0.95/peaks.nc")
    for number in (300, 1700):
        cell = cells.iloc[number]
        page.locator("#map").click(position=position(page, cell.lon, cell.lat))
        expect(page.locator("#picked")).to_have_text(f"{cell.lon:g}°E, {cell.lat:g}°N")
        fields = [f"level_30_{q}_adjusted" for q in ("q50", "q05", "q95")]
        levels = cell[fields].tolist()
        for field in ("v50", "v50_q05", "v50_q95", *fields):
            assert float(figure(page, field).split()[0]) == pytest.approx(cell[field], abs=0.051)
        for field in ("risk_ten_minute", "risk_adjusted"):
            percent = float(figure(page, field).split()[-1].rstrip("%"))
            assert percent == pytest.approx(np.clip(100 * cell[field], 1, 99), abs=0.51)
        own = np.sort(peaks.speed.values[np.repeat(cells.index, cells.n_peaks) == number])[::-1]
        dots = [float(t.split()[0]) for t in page.locator("#curve circle").all_text_contents()]
        assert len(dots) > 20 and dots == pytest.approx(own[: len(dots)], abs=0.051)
        heights = [float(c.get_attribute("cy")) for c in page.locator("#curve circle").all()]
        band = [float(p.split(",")[1]) for p in page.get_attribute(".band", "points").split()]
        to_speed = np.poly1d(np.polyfit(heights, dots, 1))
        assert to_speed([band[5], band[-6]]) == pytest.approx(levels[1:], abs=0.06)
    page.keyboard.press("ArrowUp")
    expect(page.locator("#picked")).to_have_text(f"{cell.lon:g}°E, {cell.lat + 0.1:g}°N")
    page.select_option("#layer", "Best sites")
    expect(page.locator("#key")).to_contain_text("Too little wind")


def test_a_stations_name_stays_text_and_one_with_no_estimate_says_so(tmp_path, open_page):
    cells = write_results(tmp_path, stations(), simulated=0)
    report_text(tmp_path)
    page = open_page(tmp_path / "report.html")
    page.locator("#map").click(position=position(page, cells.lon[1], cells.lat[1]))
    expect(page.locator("#picked")).to_contain_text(f"001{AWKWARD}")
    expect(page.locator("#curve")).to_have_text("There is no estimate here.")


def grid_report(folder, **options):
    """60 × 40 cells, a tenth of a degree apart, around the date line. Reef is 178.5°E, 16.5°S."""
    lon = (np.arange(1770, 1830) + 1800) % 3600 / 10 - 180
    cells = write_results(folder, grid(lon, np.arange(-190, -150) / 10), factor=1.1, **options)
    reef = cells.query("lon == 178.5 and lat == -16.5").index[0]
    report_text(folder, sites=[SiteAnswer("Reef", int(reef))])
    return folder / "report.html"


def marker(page):
    """Where the picked cell is, from the map's top left."""
    return np.array(
        page.locator("#marker").evaluate("(m) => [m.style.left, m.style.top].map(parseFloat)")
    )


def find(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")
    return page.locator("#search-result").inner_text()


def pixels_per_cell(page):
    page.locator("#map").press("ArrowLeft")
    left = marker(page)[0]
    page.locator("#map").press("ArrowRight")
    return marker(page)[0] - left


@both_widths
def test_search_zooms_to_a_place_and_a_click_picks_its_neighbour(tmp_path, open_page, device):
    page = open_page(grid_report(tmp_path), device)
    picked = page.locator("#picked")
    for text in ("-179.5, -17.2", "17.2°S 179.5°W", "180.5 −17.2", "-17.2;-179.5"):
        assert "Found Reef" in find(page, "ree")
        expect(picked).to_have_text("178.5°E, 16.5°S")
        find(page, text)
        expect(picked).to_have_text("179.5°W, 17.2°S")
    assert "outside the study" in find(page, "170, -17")
    assert "Nothing on the map" in find(page, "<b>Atlantis")
    expect(picked).to_have_text("179.5°W, 17.2°S")

    cell_width = pixels_per_cell(page)
    assert cell_width == pytest.approx(page.locator("#map").bounding_box()["width"] / 25, rel=0.01)
    page.click("#zoom-in")
    assert pixels_per_cell(page) == pytest.approx(2 * cell_width, rel=0.01)
    x, y = marker(page)
    press = page.locator("#map").tap if device is PHONE else page.locator("#map").click
    press(position={"x": x + 4 * cell_width, "y": y})
    expect(picked).to_have_text("179.3°W, 17.2°S")


def test_the_mouse_and_the_keys_pan_and_zoom(tmp_path, open_page):
    page = open_page(grid_report(tmp_path))
    page.locator("#map").click(position=position(page, 180, -17))
    start = marker(page)
    whole = pixels_per_cell(page)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -500)
    page.keyboard.up("Control")
    expect(page.locator("#map")).to_have_class("zoomed")
    assert pixels_per_cell(page) == pytest.approx(4 * whole, rel=0.01)
    assert marker(page) == pytest.approx(start, abs=5)  # what is under the pointer stays there

    before = marker(page)
    box = page.locator("#map").bounding_box()
    x, y = before + np.array([box["x"] - 90, box["y"]])
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 60, y - 30, steps=3)
    page.mouse.up()
    assert marker(page) - before == pytest.approx([60, -30], abs=1)  # and a drag picks nothing
    page.keyboard.press("Shift+ArrowRight")
    assert marker(page) - before == pytest.approx([60 - box["width"] / 4, -30], abs=1)
    page.keyboard.press("-")
    assert pixels_per_cell(page) == pytest.approx(2 * whole, rel=0.01)
    page.keyboard.press("0")
    assert marker(page) == pytest.approx(start, abs=0.1)


def test_fingers_pinch_and_drag(tmp_path, open_page):
    page = open_page(grid_report(tmp_path), PHONE)
    page.locator("#map").tap(position=position(page, 180, -17))
    whole = pixels_per_cell(page)
    box = page.locator("#map").bounding_box()
    x, y = marker(page) + np.array([box["x"], box["y"]])
    screen = page.context.new_cdp_session(page)

    def swipe(*moments):
        """Each moment has every finger's offset to the right."""
        for number, offsets in enumerate(moments):
            fingers = [{"x": x + dx, "y": y, "id": i} for i, dx in enumerate(offsets)]
            kind = "touchMove" if number else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    swipe([-30, 30], [-60, 60], [-90, 90])
    assert pixels_per_cell(page) == pytest.approx(3 * whole, rel=0.02)
    before = marker(page)
    swipe([0], [40], [80])
    assert marker(page) - before == pytest.approx([80, 0], abs=2)


def test_a_station_is_found_by_its_name(tmp_path, open_page):
    write_results(tmp_path, stations(), factor=1.1)
    report_text(tmp_path)
    page = open_page(tmp_path / "report.html")
    assert find(page, "0012") == f"Found 0012{AWKWARD}."
    expect(page.locator("#picked")).to_contain_text(f"0012{AWKWARD}")


def test_a_rotated_grids_cells_are_painted_to_their_true_corners(tmp_path, open_page):
    cells = write_results(tmp_path, rotated(), factor=1.1)
    report_text(tmp_path)
    page = open_page(tmp_path / "report.html")
    page.locator("#map").screenshot()  # waits for the paint

    def colour(lon, lat):
        read = """(map, {x, y}) => [...map.getContext("2d").getImageData(x, y, 1, 1).data]"""
        return page.locator("#map").evaluate(read, position(page, lon, lat))

    middle = cells.iloc[14]
    for row, column in [(-0.4, -0.4), (-0.4, 0.4), (0.4, -0.4), (0.4, 0.4)]:
        near_corner = colour(middle.lon + column - 0.3 * row, middle.lat + row + 0.2 * column)
        assert near_corner == colour(middle.lon, middle.lat) != colour(middle.lon + 1, middle.lat)


@both_widths
def test_many_warnings_leave_the_answer_on_the_first_screen(tmp_path, open_page, device):
    warnings = ["A long warning. " * 15 + str(number) for number in range(30)]
    page = open_page(grid_report(tmp_path, months="whole year", warnings=warnings), device)
    for card in page.locator(".cards > div").all():
        expect(card).to_be_in_viewport(ratio=1)
    expect(page.get_by_role("link", name="22 warnings")).to_be_in_viewport()  # 20 of a kind
    assert page.evaluate("document.documentElement.scrollWidth") == device["viewport"]["width"]


def test_the_contents_open_a_section_and_printing_opens_all(tmp_path, open_page):
    page = open_page(grid_report(tmp_path))
    expect(page.locator("#adjustment")).to_be_hidden()
    page.locator("nav").get_by_text("Method").click()
    expect(page.locator("#adjustment")).to_be_visible()

    closed = "document.querySelectorAll('section > details:not([open])').length"
    folded = page.evaluate(closed)
    page.evaluate(f"addEventListener('beforeprint', () => window.closedInPrint = {closed})")
    assert page.pdf().startswith(b"%PDF")
    assert page.evaluate("closedInPrint") == 0
    assert page.evaluate(closed) == folded > 3


SITES = [Site("Corridor", lon=52.05, lat=25.5), Site("Ridge", lon=53.7, lat=26.2)]
LONG_PATH = "results/example/simulated/a_file_with_a_long_name_2009.nc"


def write_other_pages(folder):
    """The frames of the sites' pages and of `together`, with little in them."""
    ridge = folder / "sites/ridge"
    ridge.mkdir(parents=True)
    levels = "model,method,period,level,lower,upper,confidence,months\n"
    levels += "".join(f"{model},bayes_flat,50,30,25,40,0.95,May to July\n" for model in MODELS)
    (ridge / "return_levels.csv").write_text(levels)
    table, index = folder / "sites/levels.csv", folder / "sites/index.html"
    write_index(
        [ridge], ["Ridge"], table, index, study_name="Gulf", simulated=True, has_report=True
    )
    bare = {"sections": {}, "warnings": [], "only_months": ""}
    site = {"name": "Ridge", "facts": {"Wind from": "here"}, "options": {"hub_height": 100}}
    render("site/page.html", {}, ridge / "index.html", **bare, **site, simulated=1, has_report=1)
    (folder / "together").mkdir()
    together = {"question": "At once?", "answer": "Seldom."}
    origin = PageOrigin("Gulf", True, (6,), 100)
    path = folder / "together/index.html"
    render("dependence/page.html", {}, path, **bare, **together, origin=origin)
    return Section("together", folder / "together", together)


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """A report with sites and other pages. Cell 0 is in doubt, and cell 2 far windier than all."""
    folder = tmp_path_factory.mktemp("farm")
    places = grid(np.arange(510, 550) / 10, np.arange(250, 270) / 10)
    write_results(folder, places, factor=1.1, months="whole year", rugged=[0])
    with amend(folder) as results:
        results["v50"] = results.v50.where(results.cell != 2, 45)
        results["energy_lost"] = results.energy_lost * 12 + 3.44e-9
        results.attrs["record"] = results.record.replace("{", f'{{"{LONG_PATH}": "9 read", ', 1)
    sites = site_answers(read_study(folder / "risk.nc"), SITES, load({}).input)
    together = write_other_pages(folder)
    report_text(folder, sites=sites, pages=[together], site_pages={"Ridge": "ridge"})
    return folder / "report.html"


def follow(page, text):
    page.get_by_role("link", name=text, exact=True).first.click()


def test_after_another_page_the_menu_the_map_and_the_cell_are_as_they_were(farm, open_page):
    page = open_page(farm)
    page.select_option("#layer", "Upper end of the 90% interval")
    find(page, "52.5, 26")
    key, spot = page.inner_text("#key"), marker(page)
    follow(page, "Other pages")
    place = page.evaluate("scrollY")
    follow(page, "At once?")
    expect(page.locator("h1")).to_contain_text("At once?")
    page.go_back()
    expect(page.locator("#picked")).to_have_text("52.5°E, 26°N")
    expect(page.locator("#layer")).to_have_value("Upper end of the 90% interval")
    expect(page.locator("#key")).to_have_text(key, use_inner_text=True)
    expect(page.get_by_role("link", name="At once?")).to_be_in_viewport()
    assert page.evaluate("scrollY") == pytest.approx(place, abs=2)
    assert marker(page) == pytest.approx(spot, abs=0.5)


def test_the_pages_link_both_ways(farm, open_page):
    page = open_page(farm)
    for text, title in [("Ridge", "at Ridge"), ("Site studies", "Site"), ("At once?", "At once")]:
        follow(page, "Other pages")
        follow(page, text)
        expect(page.locator("h1")).to_contain_text(title)
        follow(page, "The main report")
        expect(page).to_have_url(farm.as_uri())


def test_the_sites_index_names_the_study_and_its_simulated_wind(farm, open_page):
    page = open_page(farm.parent / "sites/index.html", PHONE)
    expect(page.locator("h1")).to_have_text("Site studies: Gulf (simulated data)")
    expect(page.locator(".warnings")).to_contain_text("simulated")
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_a_site_between_two_cells_has_one_cell_and_is_marked_where_it_stands(farm, open_page):
    page = open_page(farm)
    cell = page.locator("#your-sites tr", has_text="Corridor").locator("a").inner_text()
    for text in ("Corridor", "52.05, 25.5"):
        find(page, "Ridge")
        assert "5.0 km away" in find(page, text)
        expect(page.locator("#picked")).to_have_text(cell)
    page.click("#zoom-reset")
    assert marker(page) == pytest.approx([*position(page, 52.05, 25.5).values()], abs=0.5)
    assert "as near to" in find(page, "53.05, 25.5")


def test_the_table_and_the_curve_stay_with_the_clicked_cell(farm, open_page):
    page = open_page(farm)
    page.locator("#map").click(position=position(page, 52, 26))
    clicked = figure(page, "v50")
    page.locator("#map").hover(position=position(page, 54, 26))
    expect(page.locator("#pointed")).to_contain_text("54°E, 26°N")
    assert figure(page, "v50") == clicked and clicked not in page.inner_text("#pointed")
    expect(page.locator("#curve-title")).to_have_text("Storms at 52°E, 26°N")


def test_all_can_be_read_on_a_phone(farm, open_page):
    page = open_page(farm, PHONE)
    page.evaluate("document.querySelectorAll('details').forEach((fold) => fold.open = true)")
    assert page.locator("#record td").first.bounding_box()["width"] > 250
    assert page.locator("#answer img").first.bounding_box()["width"] >= 3 * 200
    for inside in ("#answer img", "#your-sites"):
        expect(page.locator(inside).first.locator("..")).to_have_class("scroll spills")
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_the_error_budget_and_the_storms_fit_a_phone(open_page, tmp_path):
    """Their labels once pushed every figure of the budget off the screen."""
    assessment = assessed(study_of(wind(), v50=41), sites=[Site("T01", lon=8, lat=55)])
    style = (ROOT / "src/windtail/report/templates/style.css").read_text(encoding="utf-8")
    head = f'<!doctype html><meta charset="utf-8"><style>{style}</style>'
    (tmp_path / "design.html").write_text(head + page_of(assessment, tmp_path), "utf-8")
    page = open_page(tmp_path / "design.html", {"viewport": PHONE["viewport"]})
    for table in ("#design-budget", "#design-storms"):
        box = page.locator(table).bounding_box()
        assert box["x"] + box["width"] <= 390


def test_the_key_says_where_it_clips_in_plain_numbers(farm, open_page):
    page = open_page(farm)
    expect(page.locator("#key span").last).to_have_text("34.0 or more")
    page.select_option("#layer", "Energy lost")
    expect(page.locator("#key span")).to_have_text(["0.0", "MWh a season", "12.0"])


def test_back_from_a_link_within_the_report_restores_the_place_and_the_folds(farm, open_page):
    page = open_page(farm)
    page.click("#maps summary")
    link = page.locator("#maps a[href='#adjustment']")
    link.scroll_into_view_if_needed()
    place, cell = page.evaluate("scrollY"), page.inner_text("#picked")
    link.click()
    expect(page.locator("#adjustment")).to_be_in_viewport()
    page.go_back()
    expect(page.locator("#adjustment")).to_be_hidden()
    expect(link).to_be_in_viewport()
    assert page.evaluate("scrollY") == pytest.approx(place, abs=2)
    expect(page.locator("#picked")).to_have_text(cell)


def test_the_wheel_over_the_map_scrolls_the_page(farm, open_page):
    page = open_page(farm)
    page.locator("#map").hover()
    place = page.evaluate("scrollY")
    page.mouse.wheel(0, -100)
    page.wait_for_function(f"scrollY < {place}")
    expect(page.locator("#map")).not_to_have_class("zoomed")


@pytest.mark.parametrize("scripts", [True, False])
def test_a_print_is_whole_and_has_no_link_to_the_disk(farm, open_page, scripts):
    page = open_page(farm, DESKTOP | {"java_script_enabled": scripts})
    sheets = pypdf.PdfReader(io.BytesIO(page.pdf())).pages
    text = " ".join(" ".join(sheet.extract_text() for sheet in sheets).split())
    for part in ("Squares are your sites", "separation_hours: 24", "Monte Carlo", "At once?"):
        assert part in text
    links = [note.get_object() for sheet in sheets for note in sheet.get("/Annots", [])]
    assert links and not any("file:" in str(link.get("/A")) for link in links)


def test_search_reads_coordinates_as_people_write_them(farm, open_page):
    page = open_page(farm)
    forms = ["(26.3, 53.8)", "N26.3 E53.8", "26,3 53,8", "26,3; 53,8", "53.8,26.3"]
    for text in (*forms, "26°18'N 53°48'E", "26° 17′ 60″ N, 53° 48′ 0″ E"):
        assert find(page, text).startswith("53.8°E, 26.3°N is 0.0 km"), text
    assert find(page, "53,26").startswith("53°E, 26°N is 0.0 km")
    assert find(page, "rid").startswith("Found Ridge")


def test_a_best_sites_row_leads_to_the_map_and_words_its_risk_alike(farm, open_page):
    page = open_page(farm)
    page.click("#answer > details > summary")
    page.click("#best-sites summary")
    row = page.locator("#top-sites tbody tr").nth(2)
    _, lon, lat, *_, risk, _ = row.locator("td").all_inner_texts()
    row.locator("a").click()
    expect(page.locator("#map")).to_be_in_viewport()
    expect(page.locator("#picked")).to_have_text(f"{float(lon):g}°E, {float(lat):g}°N")
    assert figure(page, "risk_ten_minute") == risk == "under 1%"
    assert "†" not in page.text_content("main")


def test_the_contents_are_whole_and_hide_no_focus(farm, open_page):
    page = open_page(farm, {"viewport": {"width": 800, "height": 600}})
    assert page.locator("nav").evaluate("(nav) => nav.scrollWidth == nav.clientWidth")
    page.locator("#search").evaluate("(box) => scrollBy(0, box.getBoundingClientRect().top - 5)")
    page.locator("#search").evaluate("(box) => box.focus()")
    bar = page.locator("nav").bounding_box()
    assert page.locator("#search").bounding_box()["y"] >= bar["y"] + bar["height"]


def test_the_map_hatches_a_doubtful_cell_and_gives_it_no_class(farm, open_page):
    page = open_page(farm)
    page.locator("#map").screenshot()  # waits for the paint
    read = """(map, {x, y}) => [...map.getContext("2d").getImageData(x - 3, y - 3, 7, 7).data]"""
    for lat, is_doubtful in [(25, True), (26, False)]:
        pixels = page.locator("#map").evaluate(read, position(page, 51, lat))
        assert np.ptp(np.reshape(pixels, (-1, 4)), axis=0).any() == is_doubtful
        page.locator("#map").click(position=position(page, 51, lat))
        assert figure(page, "class") == ("–" if is_doubtful else "III")
        assert figure(page, "risk_ten_minute") == ("in doubt" if is_doubtful else "under 1%")
        assert page.locator("#picked-doubt").is_visible() == is_doubtful
