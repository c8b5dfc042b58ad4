"""The report in headless Chromium, with no network."""

import os
import shutil

import numpy as np
import pytest
import xarray as xr
from report_support import AWKWARD, grid, report_text, rotated, stations, write_results

from windtail.report.ten_minute.places import SiteAnswer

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


def test_pointing_shows_a_cells_figures_and_clicking_its_curve(example, open_page):
    page, cells = open_page(example.results / "report.html"), example.table("cells.csv")
    assert page.evaluate("[...document.images].every((image) => image.naturalWidth > 500)")
    assert "simulated" in page.locator(".warnings").inner_text()
    peaks = xr.load_dataset(example.results / "work/q0.95/peaks.nc")
    for number in (300, 1700):
        cell, before = cells.iloc[number], page.locator("#picked").inner_text()
        page.locator("#map").hover(position=position(page, cell.lon, cell.lat))
        expect(page.locator("#pointed")).to_have_text(f"{cell.lon:g}°E, {cell.lat:g}°N")
        shown = [
            float(t.split()[0].rstrip("%")) for t in page.locator("#figures td").all_inner_texts()
        ]
        levels = [cell[f"level_30_{q}_adjusted"] for q in ("q50", "q05", "q95")]
        ten_minute = [cell.v50, cell.v50_q05, cell.v50_q95, 100 * cell.risk_ten_minute]
        assert shown[:4] == pytest.approx(ten_minute, abs=0.051)
        assert shown[5:9] == pytest.approx([*levels, 100 * cell.risk_adjusted], abs=0.051)
        expect(page.locator("#picked")).to_have_text(before)

        page.locator("#map").click(position=position(page, cell.lon, cell.lat))
        expect(page.locator("#picked")).to_have_text(f"{cell.lon:g}°E, {cell.lat:g}°N")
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
    page.mouse.wheel(0, -500)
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
    expect(page.get_by_role("link", name="23 warnings")).to_be_in_viewport()  # 20 of a kind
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
