"""The look that all figures share, whatever the user's own matplotlib settings."""

from contextlib import AbstractContextManager
from pathlib import Path

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from windtail.report.glyphs import make_legible
from windtail.report.png import write_png

INK = "#1f2933"
MUTED = "#5f6b76"
ACCENT = "#1b6ca8"
SERIES = [ACCENT, "#e08a2e", "#00795c", "#aa3377", "#885522", "#66ccee"]
FOOTER = 0.3  # inches that every figure leaves free for its footer
PARAMETER_LABELS = {"location": "Location μ (m/s)", "scale": "Scale σ (m/s)", "shape": "Shape ξ"}

SETTINGS = {
    "text.parse_math": False,
    "font.size": 9,
    "text.color": INK,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.labelcolor": INK,
    "axes.edgecolor": "#aab2ba",
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "savefig.dpi": 300,
}


def figure_style() -> AbstractContextManager[None]:
    """Figures must be both drawn and saved inside this context."""
    return matplotlib.style.context(["default", SETTINGS])


def chart(width: float, height: float) -> Figure:
    """An empty figure that lays its axes out above the footer."""
    footer_share = FOOTER / height
    layout = ConstrainedLayoutEngine(
        rect=(0, footer_share, 1, 1 - footer_share), w_pad=0.1, h_pad=0.06
    )
    return Figure(figsize=(width, height), layout=layout)


def footer(name: str, simulated: bool, only_months: str = "") -> str:
    return shorten(name, 30) + only_months + (" · simulated data" if simulated else "")


def save(figure: Figure, path: Path, text: str) -> None:
    figure.text(0.12, 0.1, text, transform=figure.dpi_scale_trans, color=MUTED, size=8)
    make_legible(figure)
    write_png(figure, path, matplotlib.rcParams["savefig.dpi"])


def shorten(text: str, length: int) -> str:
    line = " ".join(text.split())
    return line if len(line) <= length else line[: length - 1] + "…"
