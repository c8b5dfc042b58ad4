"""Write the report: one HTML file that needs nothing else."""

import csv
import json
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import yaml

from windtail.common.notices import sentences
from windtail.report.html import SIMULATED, render
from windtail.report.maps.details import Details
from windtail.report.maps.explorer import NamedCell, explorer_data
from windtail.report.overview.summary import summarise
from windtail.report.sections import Section
from windtail.report.study import Study
from windtail.report.ten_minute.derivation import Evidence, derivations, margin_period
from windtail.report.ten_minute.places import SiteAnswer, region_answer
from windtail.risk.limits import BEST_GOOD_WIND, BEST_RISK
from windtail.settings.targets import with_optional_sections

# Each is a template under templates/sections, and its heading. Optional targets add their own.
SECTIONS = {
    "answer": "Where to build",
    "explore": "Explore",
    "derivation": "How it was reached",
    "maps": "The paper's figures",
    "turbine": "The turbine",
    "pages": "Several places at once",
    "diagnostics": "Diagnostics",
    "record": "The record",
    "method": "Method",
}
TOP_SITES = 10


def read_top_sites(path: str | Path) -> list[dict[str, str]]:
    """The first rows of a table of best sites."""
    with open(path, encoding="utf-8", newline="") as table:
        return list(islice(csv.DictReader(table), TOP_SITES))


def _headings(optional_sections: Sequence[Section], pages: Sequence[Section]) -> dict[str, str]:
    headings = with_optional_sections(SECTIONS, {section.target for section in optional_sections})
    return {name: heading for name, heading in headings.items() if pages or name != "pages"}


def _warnings(study: Study) -> list[str]:
    warnings = sentences(study.notices)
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
    pages: Sequence[Section] = (),
    threads: int = 1,
) -> None:
    """`figures` is the directory that `write_figures` filled.

    `top_sites` go by the ten-minute risk where the study has one, and else by the adjusted.
    `pages` are those of other targets, to link to.
    """
    region = region_answer(study)
    named_cells = [NamedCell(site.name, site.cell) for site in sites if site.cell is not None]
    folders = {section.target: section.folder for section in optional_sections}
    contents = {section.target: section.content for section in optional_sections}
    render(
        "report.html",
        {"": figures, **folders},
        path,
        threads,
        **contents,
        sections=_headings(optional_sections, pages),
        pages=pages,
        study=study,
        config=study.config,
        noun="station" if "station" in study else "cell",
        settings=_settings_as_run(study),
        summary=summarise(study),
        region=region,
        sites=sites,
        evidence=evidence,
        derivations=derivations(study, evidence, region, sites) if evidence and region else [],
        margin_period=margin_period(study),
        drawn={figure.stem for figure in figures.glob("*.png")},
        top_sites=top_sites,
        safe_risk=BEST_RISK,
        windy_share=BEST_GOOD_WIND,
        warnings=_warnings(study),
        explorer=explorer_data(study, details, named_cells, region.worst.cell if region else None),
        record=json.loads(study.dataset.attrs["record"]),
    )
