"""The planner's answer at the typical place, the worst one and the user's sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.report.study import Study
from windtail.risk.limits import turbine_class
from windtail.settings.sections import InputSettings, Site


@dataclass(frozen=True)
class PlaceAnswer:
    """The ten-minute 50-year wind at one cell."""

    cell: int
    label: str
    v50: float
    low: float  # the ends of the 90% interval
    high: float
    risk: float

    @property
    def turbine_class(self) -> str:
        return turbine_class(self.v50)

    @property
    def class_at_high(self) -> str:
        return turbine_class(self.high)


@dataclass(frozen=True)
class RegionAnswer:
    typical: PlaceAnswer  # the cell with the median V50; of two, the windier
    worst: PlaceAnswer  # the one with the highest V50
    highest_risk: float  # which may lie elsewhere, where the interval is wider


@dataclass(frozen=True)
class SiteAnswer:
    name: str
    cell: int | None = None
    answer: PlaceAnswer | None = None
    distance_km: float = 0  # to the cell that stands for it
    problem: str = ""  # why there is no answer


def answer_at(study: Study, cell: int) -> PlaceAnswer:
    return PlaceAnswer(
        cell=cell,
        label=study.label(cell),
        v50=study.at(cell, "v50"),
        low=study.at(cell, "v50_q05"),
        high=study.at(cell, "v50_q95"),
        risk=study.at(cell, "risk_ten_minute"),
    )


def region_answer(study: Study) -> RegionAnswer | None:
    """None if the study has no ten-minute wind."""
    if not study.has_ten_minute:
        return None
    v50 = study.by_cell("v50")
    answered = np.flatnonzero(np.isfinite(v50))
    ascending = answered[np.argsort(v50[answered], kind="stable")].tolist()
    return RegionAnswer(
        typical=answer_at(study, ascending[len(ascending) // 2]),
        worst=answer_at(study, ascending[-1]),
        highest_risk=float(np.nanmax(study["risk_ten_minute"])),
    )


def site_answers(study: Study, sites: Sequence[Site], reading: InputSettings) -> list[SiteAnswer]:
    """A site outside the region is listed with the reason: the study itself does not need it."""
    cells = {name: study.by_cell(name) for name in ("lon", "lat", "station") if name in study}
    answers = []
    for site in sites:
        try:
            match = lookup.find(cells, site.location, reading, "The site")
        except WindtailError as error:
            answers.append(SiteAnswer(site.name, problem=str(error)))
            continue
        if study.has_ten_minute and np.isfinite(study.at(match.cell, "v50")):
            answer = answer_at(study, match.cell)
            answers.append(SiteAnswer(site.name, match.cell, answer, match.distance_km))
        else:
            problem = f"No estimate at {study.label(match.cell)}."
            answers.append(SiteAnswer(site.name, match.cell, problem=problem))
    return answers
