"""The report in headless Chromium, with no network."""

import os
import shutil

import numpy as np
import pytest
import xarray as xr
from playwright.sync_api import expect, sync_playwright
from report_support import AWKWARD, report_text, stations, write_results

pytestmark = pytest.mark.xdist_group("example")


@pytest.fixture
def open_page():
    program = next(filter(None, map(shutil.which, ("chromium", "google-chrome"))), None)
    if not program and not os.environ.get("CI"):
        pytest.skip("no chromium on PATH")
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_context(offline=True).new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))

        def open_page(path):
            page.goto(path.as_uri())
            expect(page.locator("#explorer")).to_be_visible()
            return page

        yield open_page
        browser.close()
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
