"""The design section's figures, and what the page needs of its tables."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from windtail.design.assessment import Assessment
from windtail.design.sectors import centres
from windtail.design.tables import design_table
from windtail.records.months.coverage import qualifier
from windtail.report import sections, style
from windtail.report.design.rose import draw_roses


class Origin(NamedTuple):
    """The study that a section belongs to."""

    name: str
    simulated: bool


def write_section(assessment: Assessment, origin: Origin, directory: Path) -> None:
    footer = style.footer(origin.name, origin.simulated, qualifier(assessment.months))
    directions = centres(assessment.rules.design.sectors)
    roses = []
    with style.figure_style():
        for number, site in enumerate(assessment.sites, start=1):
            if site.sectors is None:
                continue
            figure = draw_roses(site.name, site.sectors, site.levels.v50)
            style.save(figure, directory / f"rose_{number}.png", footer)
            factor = site.sectors.factor
            roses.append(
                {
                    "figure": f"rose_{number}",
                    "site": site.name,
                    "commonest": directions[site.sectors.frequency.argmax()],
                    "worst": None if np.isnan(factor).all() else directions[factor.argmax()],
                }
            )
    sections.write_section(
        directory,
        "design",
        sites=design_table(assessment),
        roses=roses,
        notices=assessment.notices,
        warnings=assessment.warnings,
        whole_year=assessment.is_whole_year,
    )
