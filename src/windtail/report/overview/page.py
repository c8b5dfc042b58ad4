"""Write the report: one HTML file that needs nothing else."""

import csv
import json
from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml

from windtail.common.geography import wrap
from windtail.common.notices import Notice, Severity, from_rows, sentences
from windtail.common.wording import label_of
from windtail.report.doubts import advice, reasons
from windtail.report.html import SIMULATED, render
from windtail.report.maps.details import Details
from windtail.report.maps.explorer import explorer_data
from windtail.report.overview.figures import footer_of
from windtail.report.overview.summary import summarise
from windtail.report.sections import Section
from windtail.report.study import Study
from windtail.report.style import figure_style, save
from windtail.report.ten_minute.derivation import Evidence, derivations, margin_period
from windtail.report.ten_minute.farm import equal_sites, farm_answer
from windtail.report.ten_minute.places import SiteAnswer, region_answer
from windtail.report.ten_minute.sites_map import draw_sites
from windtail.risk.doubts import LEAST_V50
from windtail.risk.limits import BEST_GOOD_WIND, BEST_RISK
from windtail.settings.targets import with_optional_sections

# Each is a template under templates/sections, and its heading. Optional targets add their own.
SECTIONS = {
    "farm": "Your sites",
    "answer": "The region",
    "explore": "Explore",
    "cyclones": "Tropical cyclones",
    "trend": "The trend",
    "derivation": "How it was reached",
    "maps": "The paper's figures",
    "turbine": "The turbine",
    "pages": "Other pages",
    "diagnostics": "Diagnostics",
    "record": "The record",
    "method": "Method",
}
TOP_SITES = 10


def _cell_of(row: dict[str, str], study: Study) -> int:
    """The tables give a place, in rounded degrees, and no cell's number."""
    east = wrap(study.by_cell("lon") - float(row["lon"]))
    distance = np.hypot(east, study.by_cell("lat") - float(row["lat"]))
    nearest = np.flatnonzero(distance == distance.min())
    if "station" in row:  # two may share a position
        named = nearest[study.by_cell("station")[nearest] == row["station"]]
        nearest = named if len(named) else nearest
    return int(nearest[0])


def read_top_sites(path: str | Path, study: Study) -> list[dict[str, str]]:
    """The first rows of a table of best sites that are not in doubt, each with its `cell`."""
    doubtful = set(study.doubtful_cells)
    with open(path, encoding="utf-8", newline="") as table:
        rows = (row | {"cell": str(_cell_of(row, study))} for row in csv.DictReader(table))
        trusted = (row for row in rows if int(row["cell"]) not in doubtful)
        return list(islice(trusted, TOP_SITES))


def _headings(shown: dict[str, bool], finished_targets: set[str]) -> dict[str, str]:
    """Those of the sections that this study has. What is about the sites comes first."""
    headings = with_optional_sections(SECTIONS, finished_targets)
    names = [name for name in headings if shown.get(name, True)]
    names.sort(key=lambda name: name not in ("farm", "design"))
    return {name: headings[name] for name in names}


def _warnings(study: Study, of_sites: Sequence[Notice]) -> list[str]:
    """Doubts come first, and then the warnings about the user's sites."""
    notices = [*of_sites, *study.notices]
    notices.sort(key=lambda notice: notice.severity != Severity.DOUBT)
    warnings = sentences(notices)
    return [SIMULATED, *warnings] if study.simulated else warnings


def _settings_as_run(study: Study) -> str:
    """Only what was stored: the defaults of keys that came later played no part."""
    stored = json.loads(study.dataset.attrs["configuration"])
    return yaml.safe_dump(stored, sort_keys=False, allow_unicode=True)


def write_report(
    study: Study,
    figures: Path,
    top_sites: Sequence[dict[str, str]],
    details: Details,
    path: Path,
    optional_sections: Sequence[Section] = (),
    *,
    evidence: Evidence | None = None,
    sites: Sequence[SiteAnswer] = (),
    site_notices: Sequence[Notice] = (),
    pages: Sequence[Section] = (),
    site_pages: Mapping[str, str] | None = None,
    threads: int = 1,
) -> None:
    """`figures` is the directory that `write_figures` filled.

    `top_sites` go by the ten-minute risk where the study has one, and else by the adjusted.
    `pages` are those of other targets, to link to, and so are `site_pages`: each site's folder
    under sites/, by its name.
    """
    folders = {section.target: section.folder for section in optional_sections}
    contents = {section.target: section.content for section in optional_sections}
    if "design" in contents:
        site_notices = from_rows(contents["design"]["notices"])
    region = region_answer(study)
    farm = farm_answer(sites)
    groups = equal_sites(sites)
    placed = [site for group in groups for site in group.sites if site.cell is not None]
    drawn = {figure.stem for figure in figures.glob("*.png")}
    record = json.loads(study.dataset.attrs["record"])
    shown = {
        "farm": bool(sites),
        "cyclones": study.has_cyclones,
        "trend": study.storminess is not None,
        "pages": bool(pages or site_pages),
    }
    opens_at = farm.governing if farm else region.worst if region else None
    linked_cells = [int(row["cell"]) for row in top_sites]
    with TemporaryDirectory() as scratch:
        if placed:
            with figure_style():
                save(draw_sites(study, placed), Path(scratch, "map.png"), footer_of(study))
        render(
            "report.html",
            {"": figures, "sites": Path(scratch), **folders},
            path,
            threads,
            **contents,
            sections=_headings(shown, set(contents)),
            pages=pages,
            site_pages=site_pages or {},
            study=study,
            config=study.config,
            noun="station" if "station" in study else "cell",
            settings=_settings_as_run(study),
            summary=summarise(study),
            region=region,
            farm=farm,
            site_groups=groups,
            has_sites_map=bool(placed),
            label_of=label_of,
            reasons=reasons,
            advice=advice,
            evidence=evidence,
            derivations=derivations(study, evidence, region, placed) if evidence and region else [],
            margin_period=margin_period(study),
            drawn=drawn,
            top_sites=top_sites,
            least_v50=LEAST_V50,
            safe_risk=BEST_RISK,
            windy_share=BEST_GOOD_WIND,
            warnings=_warnings(study, site_notices),
            explorer=explorer_data(
                study, details, placed, opens_at.cell if opens_at else None, linked_cells
            ),
            record=record,
            cyclone_facts={label: text for label, text in record.items() if "Cyclone" in label},
        )
