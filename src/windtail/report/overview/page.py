"""Write the report: one HTML file that needs nothing else."""

import csv
import json
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import yaml

from windtail.report.html import SIMULATED, render
from windtail.report.maps.explorer import Details, explorer_data
from windtail.report.overview.summary import summarise
from windtail.report.study import read_study
from windtail.risk.limits import BEST_GOOD_WIND, BEST_RISK

# Each is a template under templates/sections, and its heading.
SECTIONS = {
    "answer": "The answer",
    "explore": "Explore",
    "maps": "Maps",
    "turbine": "The turbine",
    "climate": "Future climate",
    "diagnostics": "Diagnostics",
    "validate": "Validation",
    "sensitivity": "Sensitivity",
    "record": "The record",
    "method": "Method",
}
OPTIONAL_SECTIONS = {"climate", "validate", "sensitivity"}  # each from the target of its name
TOP_SITES = 10


def write_report(
    risk: str | Path,
    figures: str | Path,
    best_sites: str | Path,
    details: Details,
    path: Path,
    sections: Sequence[str | Path] = (),
) -> None:
    """Write the report from risk.nc, the directory of figures and the adjusted best sites.

    `sections` are the folders of the optional sections to include.
    """
    stored = {Path(f): json.loads(Path(f, "section.json").read_bytes()) for f in sections}
    folders = {content["target"]: folder for folder, content in stored.items()}
    extras = {content["target"]: content for content in stored.values()}
    absent = OPTIONAL_SECTIONS - extras.keys()
    study = read_study(risk)
    attributes = study.dataset.attrs
    with open(best_sites, encoding="utf-8", newline="") as table:
        top_sites = list(islice(csv.DictReader(table), TOP_SITES))
    render(
        "report.html",
        {"": Path(figures), **folders},
        path,
        **extras,
        sections={name: title for name, title in SECTIONS.items() if name not in absent},
        study=study,
        config=study.config,
        noun="station" if "station" in study else "cell",
        settings=yaml.safe_dump(study.config, sort_keys=False, allow_unicode=True),
        summary=summarise(study),
        top_sites=top_sites,
        safe_risk=BEST_RISK,
        windy_share=BEST_GOOD_WIND,
        warnings=[SIMULATED] * study.simulated + json.loads(attributes["warnings"]),
        explorer=explorer_data(study, details),
        record=json.loads(attributes["record"]),
    )
