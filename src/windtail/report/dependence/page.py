"""The frame of the four pages: each opens with its answer, which the main report repeats."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from windtail.common.notices import Notice, sentences
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.months.coverage import label, qualifier
from windtail.records.season import SeasonRecord
from windtail.report import sections, style
from windtail.report.html import SIMULATED, render
from windtail.settings.targets import TARGET_NAMED


class PageOrigin(NamedTuple):
    """The study that a page belongs to."""

    name: str
    simulated: bool
    months: tuple[int, ...]
    hub_height: float | None  # None for values that are not taken to the hub
    site_hubs: Sequence[float] = ()  # of the sites that the page shows, if it shows any

    @property
    def hubs(self) -> str:
        heights = self.site_hubs or [self.hub_height or 0]
        if min(heights) < max(heights):
            return f"Hub heights {min(heights):g} to {max(heights):g} m"
        return f"Hub height {heights[0]:g} m"


class AnswerPage(NamedTuple):
    target: str
    answer: Sequence[str]  # paragraphs in plain words; the first must stand on its own
    notices: Sequence[Notice]
    figures: Mapping[str, Callable[[], Figure]]  # what draws each, by its file's stem
    question: str | None = None  # in place of the target's usual one


def record_notices(catalogue: Catalogue, record: SeasonRecord, hub: HubHeight) -> list[Notice]:
    """What reading and screening the record warned of, which holds for every page."""
    return [*catalogue.notices, *hub.notices, *record.flags.notices]


def write_page(page: AnswerPage, origin: PageOrigin, directory: Path, **context: Any) -> None:
    """Write the figures, `index.html` and the main report's link.

    The template is `dependence/<target>.html`, which extends `dependence/page.html` and gets the
    `context`.
    """
    directory.mkdir(exist_ok=True)
    months = label(origin.months)
    footer = style.footer(origin.name, origin.simulated, qualifier(months))
    with style.figure_style():
        for stem, draw in page.figures.items():
            style.save(draw(), directory / f"{stem}.png", footer)
    question = page.question or TARGET_NAMED[page.target].heading
    warnings = sentences(page.notices)
    render(
        f"dependence/{page.target}.html",
        {"": directory},
        directory / "index.html",
        question=question,
        answer=page.answer,
        origin=origin,
        only_months=qualifier(months),
        warnings=[SIMULATED, *warnings] if origin.simulated else warnings,
        sections={},
        **context,
    )
    sections.write_section(
        directory,
        page.target,
        page.notices,
        question=question,
        answer=page.answer[0],
    )
