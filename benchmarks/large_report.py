"""The report's size and the time it takes to open, for a study as large as the paper's.

Run the example first. Its cells are repeated over 280 × 300 cells.

    python benchmarks/large_report.py results/example
"""

import shutil
import sys
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from windtail.extremes.region_peaks import RegionPeaks
from windtail.report.maps.atlas import atlas
from windtail.report.maps.details import Details
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.overview.page import read_top_sites, write_report
from windtail.report.study import Study, read_study
from windtail.report.style import figure_style, save
from windtail.risk.stored import Risk

ROWS = 280
COLUMNS = 300
PEAKS_SHOWN = 23  # at this size
NEXT_FRAME = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"


def enlarged(small: Study, details: Details) -> tuple[Study, Details]:
    land = small.dataset.isel(lat=slice(8, 36), lon=slice(14, 44))
    large = land.isel(lat=np.arange(ROWS) % 28, lon=np.arange(COLUMNS) % 30)
    large = large.assign_coords(
        lat=32 - 0.055 * np.arange(ROWS), lon=36 + 0.06 * np.arange(COLUMNS)
    )
    source = large["cell"].values.ravel().astype(int)
    large["cell"].values = np.arange(source.size, dtype=float).reshape(ROWS, COLUMNS)
    large.attrs["simulated"] = 0  # so that coasts are drawn
    return Study(large), Details(details.curves[..., source], details.peaks[:PEAKS_SHOWN, source])


def write_large_report(results: Path, folder: Path) -> Path:
    small = read_study(results / "risk.nc")
    work = results / f"work/q{small.config.peaks.quantile}"
    risk = Risk.read(work / f"k{small.config.clusters.k}/risk.nc")
    study, details = enlarged(small, Details.of(RegionPeaks.open(work / "peaks.nc"), risk.curves))
    shutil.copytree(results / "figures", folder, dirs_exist_ok=True)
    geometry = locate(study)
    with figure_style():
        for name, rows in atlas(study, geometry).items():
            save(draw_maps(geometry, rows), folder / f"{name}.png", "simulated data")
    top_sites = read_top_sites(results / "best_sites_ten_minute.csv", study)
    write_report(study, folder, top_sites, details, folder / "report.html")
    return folder / "report.html"


def time_in_browser(report: Path) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for _ in range(3):
            page = browser.new_context(offline=True).new_page()
            meter = page.context.new_cdp_session(page)
            meter.send("Performance.enable")
            start = time.perf_counter()
            page.goto(report.resolve().as_uri())
            page.wait_for_function("document.getElementById('map').width > 300")
            opened = time.perf_counter()
            metrics = meter.send("Performance.getMetrics")["metrics"]
            processor = next(item["value"] for item in metrics if item["name"] == "ProcessTime")
            print(f"Map painted after {opened - start:.2f} s ({processor:.2f} s of processor time)")
            before_zoom = time.perf_counter()
            page.evaluate(f"document.getElementById('zoom-in').click(), {NEXT_FRAME}")
            print(f"A zoom takes {time.perf_counter() - before_zoom:.2f} s")
            page.close()


if __name__ == "__main__":
    results = Path(sys.argv[1])
    report = write_large_report(results, results / "large_report")
    print(f"{ROWS * COLUMNS:,} cells: {report.stat().st_size / 1e6:.1f} MB")
    time_in_browser(report)
