"""Make the pictures of docs/tutorial.md from the results of its study. It needs chromium.

python benchmarks/tutorial_pictures.py hornsrev/results/hornsrev
"""

import io
import shutil
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

DOCS = Path(__file__).resolve().parents[1] / "docs"
FIRST_SCREEN = {"width": 1100, "height": 528}
FIGURE_WIDTH = 700
COLOURS = 128


def first_screen(report: Path) -> Image.Image:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_context(offline=True, viewport=FIRST_SCREEN).new_page()
        page.goto(report.resolve().as_uri())
        return Image.open(io.BytesIO(page.screenshot()))


def save_small(picture: Image.Image, name: str, width: int = FIGURE_WIDTH) -> None:
    picture = picture.convert("RGB")
    picture.thumbnail((width, width), Image.Resampling.LANCZOS)
    palette = picture.quantize(COLOURS, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE)
    palette.save(DOCS / name, optimize=True)


if __name__ == "__main__":
    results = Path(sys.argv[1])
    save_small(first_screen(results / "report.html"), "tutorial_report.png", FIRST_SCREEN["width"])
    save_small(Image.open(results / "figures/qq.png"), "tutorial_fit.png")
    save_small(Image.open(results / "design/rose_1.png"), "tutorial_rose.png")
