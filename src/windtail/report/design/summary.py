"""The farm on three pages, which can be sent as they are."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image as Picture
from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Frame, Image, KeepInFrame, Paragraph, Table

from windtail.common.geography import place_text
from windtail.common.notices import SIMULATED, SIMULATED_WIND, Notice, Severity
from windtail.common.wording import counted, in_words
from windtail.design.exchange_form import knows_air_density
from windtail.design.farm import Farm, Group
from windtail.design.site_design import SiteDesign
from windtail.report.design import wording
from windtail.report.design.charts import numbered_on_map
from windtail.report.design.figures import Figures
from windtail.report.design.pdf_text import (
    BOLD,
    REGULAR,
    markup,
    register_fonts,
    without_code_marks,
)
from windtail.report.design.wording import DASH, interval, number
from windtail.report.style import ACCENT, INK, MUTED, shorten
from windtail.version import __version__

_MARGIN = 17 * mm
_WIDTH = A4[0] - 2 * _MARGIN
_HEIGHT = A4[1] - 2 * _MARGIN
_MOST_GROUPS = 14
_MOST_UNCLASSED = 4  # beyond those
_MOST_DOUBTS = 3  # on the first page
_MOST_WARNINGS = 12
_MOST_MASTS = 4
_LONGEST_CELL = 320  # characters
_ROOM_FOR_NAMES = 900  # characters, in the whole table of turbines
_FACTS = ("Files", "Heights", "Places", "Time span", "Step")

_BODY = ParagraphStyle(
    "body", fontName=REGULAR, fontSize=8.5, leading=11.5, textColor=HexColor(INK), spaceAfter=3
)
_TITLE = ParagraphStyle("title", _BODY, fontName=BOLD, fontSize=17, leading=22, spaceAfter=5)
_LEAD = ParagraphStyle("lead", _BODY, fontSize=11, leading=15, spaceAfter=5)
_HEADING = ParagraphStyle(
    "heading", _LEAD, fontName=BOLD, textColor=HexColor(ACCENT), spaceBefore=7, spaceAfter=2
)
_NOTE = ParagraphStyle(
    "note", _BODY, fontSize=7.5, leading=10, textColor=HexColor(MUTED), spaceBefore=3
)
_ALERT = ParagraphStyle("alert", _BODY, textColor=HexColor("#b3261e"))
_ITEM = ParagraphStyle(
    "item", _BODY, fontSize=8, leading=10.5, leftIndent=9, bulletFontName=REGULAR
)
_CELL = ParagraphStyle("cell", _BODY, fontSize=8, leading=10, spaceAfter=0)
_FIGURE_CELL = ParagraphStyle("figure", _CELL, alignment=TA_RIGHT)
_RULE = HexColor("#d5dade")


def _text(text: str, style: ParagraphStyle = _BODY, bullet: str | None = None) -> Paragraph:
    return Paragraph(markup(text), style, bulletText=bullet)


def _table(
    rows: wording.Table, widths: Sequence[float], text_columns: int = 1, has_heading: bool = True
) -> Table:
    """`widths` are relative. The first `text_columns` are set left, and the others right."""

    def cell(text: str, row: int, column: int) -> Paragraph:
        content = markup(shorten(text, _LONGEST_CELL))
        is_heading = has_heading and row == 0
        style = _CELL if column < text_columns else _FIGURE_CELL
        return Paragraph(f"<b>{content}</b>" if is_heading else content, style)

    cells = [
        [cell(text, row, column) for column, text in enumerate(texts)]
        for row, texts in enumerate(rows)
    ]
    commands: list[tuple[Any, ...]] = [
        ("FONTNAME", (0, 0), (-1, -1), REGULAR),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2) for side in ("TOP", "BOTTOM", "LEFT", "RIGHT")),
    ]
    return Table(cells, [_WIDTH * width / sum(widths) for width in widths], style=commands)


def _image(directory: Path, stem: str, share: float) -> Image:
    """`share` is of the page's width."""
    path = directory / f"{stem}.png"
    with Picture.open(path) as picture:
        width, height = picture.size
    return Image(str(path), share * _WIDTH, share * _WIDTH * height / width, mask=None)


def _warnings(farm: Farm) -> list[Notice]:
    """All that bear on any site, the doubts first. That the wind is simulated heads the page."""
    assessment = farm.assessment
    of_sites = {notice.text for site in farm.sites for notice in assessment.warnings_at(site)}
    notices = [*assessment.notices, *assessment.study.notices]
    bearing = [one for one in notices if one.text in of_sites and one.code != SIMULATED.code]
    return sorted(bearing, key=lambda notice: notice.severity != Severity.DOUBT)


def _listed(
    sentences: list[str], most: int, style: ParagraphStyle, rest: str
) -> Iterator[Flowable]:
    for sentence in sentences[:most]:
        yield _text(without_code_marks(sentence), style, "•" if style is _ITEM else None)
    if len(sentences) > most:
        yield _text(f"See {len(sentences) - most:,} more {rest}.", style)


def _with_interval(median: float, low: float, high: float) -> str:
    return DASH if np.isnan(median) else f"{median:.1f} m/s ({interval(low, high)})"


def _optional_facts(farm: Farm) -> Iterator[list[str]]:
    site = farm.governing
    levels = site.levels
    if not np.isnan(levels["v50_cyclones"]):
        parts = number(levels["v50_without_cyclones"]), number(levels["v50_cyclones"])
        yield ["V50 of the record alone; of cyclones alone", "{} m/s; {} m/s".format(*parts)]
    if site.pool:
        yield [
            f"V50 pooled over {len(site.pool.by_study)} records",
            _with_interval(*site.pool.interval)
            + (f", class {site.pooled_class}" if site.pooled_class else ", no class"),
        ]
    if not np.isnan(levels["v50_in_year"]):
        yield [
            f"V50 in {farm.assessment.rules.trend_year}, if the trend goes on",
            _with_interval(*(levels[f"v50_in_year{end}"] for end in ("", "_q05", "_q95")))
            + ". A falling trend never lowers V50 or the class.",
        ]


def _governing_facts(farm: Farm) -> wording.Table:
    site = farm.governing
    levels = site.levels
    place = site.place
    model = f", {site.configured.turbine}" if site.configured.turbine else ""
    assumed = "" if knows_air_density(farm.assessment.rules) else " (assumed)"
    speed_up = site.conversion.speed_up
    mast = site.conversion.mast if site.conversion.calibrated else "none"
    return [
        ["Place", f"{place_text(place.lon, place.lat)}, hub at {place.hub_height:g} m{model}"],
        [
            "V50, with its 90% interval",
            _with_interval(site.v50, levels["v50_q05"], levels["v50_q95"]),
        ],
        [
            "Guarded upper limit (v50_upper)",
            f"{number(levels['v50_upper'])} m/s, which allows for a place unlike its neighbours",
        ],
        ["3-second gust (Ve50)", f"{number(site.ve50)} m/s"],
        *_optional_facts(farm),
        [
            "Air density; allowance η †",
            f"{number(site.air_density, 3)} kg/m³{assumed}; {number(site.eta, 2)}",
        ],
        [
            "Mast; factor to the ten-minute wind",
            f"{mast or 'the record itself'}; {number(site.factor, 3)}"
            + ("" if np.isnan(speed_up) else f", with a speed-up of {speed_up:.3f}"),
        ],
    ]


def _first_page(farm: Farm, figures: Figures, directory: Path) -> Iterator[Flowable]:
    assessment = farm.assessment
    yield _text(f"Design wind: {shorten(assessment.rules.name, 60)}", _TITLE)
    if assessment.study.catalogue.simulated:
        yield _text(SIMULATED_WIND.text, _ALERT)
    yield _text(farm.verdict, _LEAD)
    doubts = [notice for notice in _warnings(farm) if notice.severity == Severity.DOUBT]
    yield from _listed(
        farm.sentences(doubts), _MOST_DOUBTS, _ALERT, "in the notices, on the last page"
    )
    yield _image(directory, figures.map, 0.94)
    if numbered := numbered_on_map(farm):
        key = "; ".join(f"{label} is {shorten(name, 30)}" for name, label in numbered.items())
        yield _text(f"On the map, {key}.", _NOTE)

    yield _text(f"The governing turbine: {shorten(farm.governing.name, 80)}", _HEADING)
    yield _table(_governing_facts(farm), (4, 6), text_columns=2, has_heading=False)
    overall = f": class {farm.overall_class}" if farm.overall_class else ""
    yield _text(f"The checks of IEC 61400-1 †{overall}", _HEADING)
    yield _table(wording.checks_table(farm), (5, 4, 2.4, 2.6, 2.6, 2.6), text_columns=2)
    yield _text(
        f"Not checked: {in_words(farm.not_checked)}.", ParagraphStyle("", _BODY, spaceBefore=4)
    )
    yield _text(
        "V50 is the ten-minute mean at the hub that has a 2% chance of being passed in a "
        f"{'year' if assessment.study.is_whole_year else 'season'}. For the class it is corrected "
        "for air density, and by η for maxima that vary much. The margin is the share of the limit "
        "that is left. Turbulence and shear are a mast's, at its own height and without wakes. "
        "† These rules are not checked against the standard's text.",
        _NOTE,
    )


def _second_page(farm: Farm, figures: Figures, directory: Path) -> Iterator[Flowable]:
    site = farm.governing
    if figures.levels:
        yield _text("Return levels, and the storms that drive them", _HEADING)
        yield _image(directory, figures.levels[0]["figure"], 0.94)
    if storms := wording.storms_table(site):
        yield _table(storms, (4, 4, 4, 2, 4.4))
        yield _text(
            "Dots stand by their rank; the table's periods are read off the curve. Ten-minute "
            "speeds are scaled, not measured.",
            _NOTE,
        )
    if site.cyclones:
        worst = [f"{storm.label} with {storm.peak:.1f} m/s" for storm in site.cyclones[:3]]
        yield _text(f"The worst cyclones, as modelled from their tracks: {in_words(worst)}.", _NOTE)
    if figures.roses:
        yield _text("By direction", _HEADING)
        yield _image(directory, figures.roses[0]["figure"], 0.72)
        floor = " No sector lies below the cyclones' own V50." if site.cyclones else ""
        yield _text(
            "The sectors' chances add up, so a design to their levels is less safe than one to "
            f"V50.{floor}",
            _NOTE,
        )
    if budget := wording.budget_table(site):
        yield _text("The error budget", _HEADING)
        yield _table(budget, (7.5, 2.5))
        if note := wording.budget_note(site):
            yield _text(note, _NOTE)


def _group_row(group: Group, room: int) -> list[str]:
    """All its turbines are named if that takes no more than `room` characters."""
    site: SiteDesign = group.site
    names = in_words(group.names)
    return [
        names if len(names) <= room else group.label,
        f"{site.place.hub_height:g}",
        number(site.v50),
        interval(site.levels["v50_q05"], site.levels["v50_q95"]),
        number(site.ve50),
        number(site.wind.mean_speed),
        site.turbine_class or ("in doubt" if site.is_in_doubt else DASH),
        site.checks.overall_class or DASH,
    ]


def without_folders(files: str) -> str:
    """The record's files as its facts give them. The summary is sent to others."""
    if several := re.fullmatch(r"(\d+), from (.*?\.\w+) to (.*)", files):
        count, first, last = several.groups()
        return f"{count}, from {Path(first).name} to {Path(last).name}"
    return Path(files).name


def _data_facts(farm: Farm) -> Iterator[list[str]]:
    study = farm.assessment.study
    facts = dict(study.catalogue.facts)
    if "Files" in facts:
        facts["Files"] = without_folders(facts["Files"])
    yield from ([label, facts[label]] for label in _FACTS if label in facts)
    yield ["Months", study.months]
    yield ["The study's hub", study.hub.note]
    masts = study.calibration.masts
    for mast in masts[:_MOST_MASTS]:
        use = (
            f"factor {mast.ten_minute_factor:.3f}" if mast.is_used else f"not used ({mast.status})"
        )
        yield [
            f"Mast {mast.mast}",
            f"{mast.height:g} m, {mast.years:.1f} seasons in common with the record, correlation "
            f"{number(mast.correlation, 2)}, {use}",
        ]
    if len(masts) > _MOST_MASTS:
        yield ["Other masts", f"{len(masts) - _MOST_MASTS} more, in masts.csv"]
    if study.tracks:
        origin = study.tracks.origin
        names = ", ".join(Path(file).name for file in origin.files)
        yield ["Cyclone tracks", "{} to {}, from ".format(*origin.years) + names]
    if pool := farm.governing.pool:
        yield ["Pooled studies", ", ".join(pool.by_study)]
    yield ["Made with", f"windtail {__version__}, seed {farm.assessment.rules.seed}"]


def _shown_groups(farm: Farm) -> tuple[list[Group], str]:
    """The most demanding, some of those with no class, and a sentence on the rest."""
    further = farm.groups[_MOST_GROUPS:]
    unclassed = [group for group in further if group.site.turbine_class is None]
    shown = farm.groups[:_MOST_GROUPS] + unclassed[:_MOST_UNCLASSED]
    lower = sum(len(group.sites) for group in further if group.site.turbine_class)
    hidden = sum(len(group.sites) for group in unclassed[_MOST_UNCLASSED:])
    rest = ""
    if lower:
        rest += f" The 50-year wind for the class is lower at the {counted(lower, 'other')}."
    if hidden:
        rest += f" There is no class at {hidden:,} more."
    return shown, rest


def _third_page(farm: Farm) -> Iterator[Flowable]:
    yield _text("The turbines", _HEADING)
    headings = ["Turbine", "Hub (m)", "V50 (m/s)", "90% interval", "Ve50 (m/s)", "Mean (m/s)"]
    rows = [[*headings, "Class by V50", "Class by all checks"]]
    shown, rest = _shown_groups(farm)
    room = min(_LONGEST_CELL, _ROOM_FOR_NAMES // len(shown))
    rows += [_group_row(group, room) for group in shown]
    yield _table(rows, (6.4, 1.6, 1.8, 3.2, 1.8, 1.8, 2.3, 2.6))
    yield _text(
        f"Turbines with equal values are shown once.{rest} table.csv has them all. A class allows "
        "for air density and for maxima that vary much, so V50 alone may suggest another.",
        _NOTE,
    )

    yield _text("Notices", _HEADING)
    sentences = farm.sentences(_warnings(farm))
    yield from _listed(sentences or ["None."], _MOST_WARNINGS, _ITEM, "in table.csv")
    yield _text("The data", _HEADING)
    yield _table(list(_data_facts(farm)), (2, 8), text_columns=2, has_heading=False)
    yield _text(
        "This is screening. It certifies no site, and replaces no site assessment. Its errors come "
        "from storm peaks at a few masts, buoys and stations. No measured 50-year level backs "
        "them.",
        _NOTE,
    )


def _draw_page(canvas: Canvas, content: list[Flowable], footer: str) -> None:
    """What is too long for the page is set smaller."""
    frame = Frame(_MARGIN, _MARGIN, _WIDTH, _HEIGHT, 0, 0, 0, 0)
    frame.addFromList([KeepInFrame(_WIDTH, _HEIGHT, content, hAlign="CENTER")], canvas)
    line = _text(footer, _NOTE)
    line.wrapOn(canvas, _WIDTH, _MARGIN)
    line.drawOn(canvas, _MARGIN, _MARGIN / 2)
    canvas.showPage()


def write_summary(farm: Farm, figures: Figures, directory: Path, path: Path) -> None:
    """`directory` holds the `figures`."""
    register_fonts()
    rl_config.useA85 = False  # in pure Python, that coding of the images would take seconds
    name = farm.assessment.rules.name
    simulated = " · simulated data" if farm.assessment.study.catalogue.simulated else ""
    pages = [
        list(_first_page(farm, figures, directory)),
        list(_second_page(farm, figures, directory)),
        list(_third_page(farm)),
    ]
    pages = [page for page in pages if page]
    canvas = Canvas(str(path), A4, invariant=True, initialFontName=REGULAR, lang="en")
    canvas.setTitle(f"Design wind: {name}")
    canvas.setCreator(f"windtail {__version__}")
    canvas.setAuthor("")
    canvas.setSubject("")
    footer = f"{shorten(name, 40)}{simulated} · windtail {__version__}"
    for page, content in enumerate(pages, start=1):
        _draw_page(canvas, content, f"{footer} · page {page} of {len(pages)}")
    canvas.save()
