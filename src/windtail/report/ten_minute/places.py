"""The planner's answer at the typical place, the worst one and the user's sites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.report.doubts import DOUBTS, Doubt
from windtail.report.html import chance
from windtail.report.study import Study
from windtail.risk import classes
from windtail.settings.sections import InputSettings, Site

Row = Mapping[str, Any]  # by the names of the columns in cells.csv and in the design table

_CHECK_OF_MARGIN = {
    "margin_v50": "the 50-year wind",
    "margin_mean_speed": "the mean wind",
    "margin_turbulence": "the turbulence",
}


class Interval(NamedTuple):
    median: float
    low: float  # the ends of the 90% interval
    high: float


@dataclass(frozen=True)
class PlaceAnswer:
    """The ten-minute 50-year wind at a cell or a site. What the study lacks is None."""

    cell: int
    label: str
    v50: float
    low: float  # the ends of the 90% interval
    high: float
    risk: float
    turbine_class: str | None
    class_at_high: str | None
    doubts: tuple[Doubt, ...]
    upper: float | None
    in_year: Interval | None
    v50_class: float | None  # the speed that the class goes by
    hub_height: float | None
    mast: str | None
    class_by_mean: str | None = None  # by the mean wind, which only a site has
    is_too_turbulent: bool = False  # for every category, which only a site's mast can show
    class_explanation: str = ""  # why V50 alone suggests another class, if it does
    thin_checks: tuple[str, ...] = ()  # those that a site only just passes

    @property
    def risk_text(self) -> str:
        """A risk that rests on a doubtful wind must not pass for a low one."""
        return "in doubt" if self.doubts else chance(self.risk)


@dataclass(frozen=True)
class RegionAnswer:
    typical: PlaceAnswer  # the median V50 of the cells not in doubt, if any; of two, the windier
    worst: PlaceAnswer  # the highest V50 of all
    highest_risk: float  # which may lie elsewhere, where the interval is wider
    heaviest: PlaceAnswer | None  # with the heaviest class, if neither of those two has it


@dataclass(frozen=True)
class SiteAnswer:
    name: str
    cell: int | None = None
    answer: PlaceAnswer | None = None
    distance_km: float = 0  # to the cell that stands for it
    problem: str = ""  # why there is no answer
    lon: float | None = None  # None for a site that is where its station is
    lat: float | None = None

    def position(self, study: Study) -> tuple[float, float]:
        """Longitude and latitude, of a site that has a cell."""
        assert self.cell is not None
        if self.lon is None or self.lat is None:
            return study.at(self.cell, "lon"), study.at(self.cell, "lat")
        return self.lon, self.lat


def _answer_from(cell: int, label: str, row: Row) -> PlaceAnswer:
    given = {name: value for name, value in row.items() if value is not None and value == value}
    in_year = [given.get(f"v50_in_year{end}") for end in ("", "_q05", "_q95")]
    classed = [
        (given.get("v50", np.nan), given.get("class")),
        (given.get("v50_q95", np.nan), given.get("class_q95")),
    ]
    margins = {check: given.get(column, np.nan) for column, check in _CHECK_OF_MARGIN.items()}
    return PlaceAnswer(
        cell=cell,
        label=label,
        v50=given.get("v50", np.nan),
        low=given.get("v50_q05", np.nan),
        high=given.get("v50_q95", np.nan),
        risk=given.get("risk_ten_minute", np.nan),
        turbine_class=given.get("class") or None,
        class_at_high=given.get("class_q95") or None,
        doubts=tuple(doubt for doubt in DOUBTS if given.get(doubt.column) == 1),
        upper=given.get("v50_upper"),
        in_year=None if None in in_year else Interval._make(in_year),
        v50_class=given.get("v50_class"),
        hub_height=given.get("hub_height"),
        mast=given.get("mast") or None,
        class_by_mean=given.get("class_mean_speed") or None,
        is_too_turbulent=given.get("margin_turbulence", 0) < 0,
        class_explanation=classes.explanation(
            classed, given.get("v50_class"), given.get("eta"), given.get("air_density")
        ),
        thin_checks=tuple(check for check, margin in margins.items() if classes.is_thin(margin)),
    )


def answer_at(study: Study, cell: int) -> PlaceAnswer:
    prefixes = ("v50", "risk_ten_minute", "doubt_")
    names = [name for name in map(str, study.dataset.data_vars) if name.startswith(prefixes)]
    row: dict[str, Any] = {name: study.at(cell, name) for name in names}
    row |= {name: study.class_at(cell, name) for name in ("class", "class_q95")}
    return _answer_from(cell, study.label(cell), row)


def _heaviest(study: Study, named: Sequence[int]) -> PlaceAnswer | None:
    """The highest V50 may be in doubt, and a class also goes by the air and the storms' spread."""
    if not study.has_classes:
        return None
    codes = np.nan_to_num(study.by_cell("class"), nan=-1)
    if codes.max() == codes[list(named)].max():
        return None
    cell = np.lexsort((study.by_cell("v50"), codes))[-1]
    return answer_at(study, int(cell))


def region_answer(study: Study) -> RegionAnswer | None:
    """None if the study has no ten-minute wind."""
    if not study.has_ten_minute:
        return None
    v50 = study.by_cell("v50")
    answered = np.flatnonzero(np.isfinite(v50))
    ascending = answered[np.argsort(v50[answered], kind="stable")]
    trusted = ascending[~np.isin(ascending, study.doubtful_cells)]
    candidates = trusted if trusted.size else ascending
    typical = int(candidates[len(candidates) // 2])
    worst = int(ascending[-1])
    return RegionAnswer(
        typical=answer_at(study, typical),
        worst=answer_at(study, worst),
        highest_risk=float(np.nanmax(study["risk_ten_minute"])),
        heaviest=_heaviest(study, [typical, worst]),
    )


def site_answers(study: Study, sites: Sequence[Site], reading: InputSettings) -> list[SiteAnswer]:
    """With the figures of each site's cell, until `with_design` gives it its own.

    A site outside the region is listed with the reason: the study itself does not need it.
    """
    cells = {name: study.by_cell(name) for name in ("lon", "lat", "station") if name in study}
    answers = []
    for site in sites:
        try:
            cell, distance_km = lookup.find(cells, site.location, reading, "The site")
        except WindtailError as error:
            answers.append(SiteAnswer(site.name, problem=str(error)))
            continue
        found = SiteAnswer(site.name, cell, distance_km=distance_km, lon=site.lon, lat=site.lat)
        if study.has_ten_minute and np.isfinite(study.at(cell, "v50")):
            answers.append(replace(found, answer=answer_at(study, cell)))
        else:
            answers.append(replace(found, problem=f"No estimate at {study.label(cell)}."))
    return answers


def with_design(sites: Sequence[SiteAnswer], rows: Sequence[Row]) -> list[SiteAnswer]:
    """The design table's `rows` allow for each site's own hub, mast and air."""
    row_of = {row["site"]: row for row in rows}

    def designed(site: SiteAnswer) -> SiteAnswer:
        if site.answer is None or site.name not in row_of:
            return site
        answer = _answer_from(site.answer.cell, site.answer.label, row_of[site.name])
        return replace(site, answer=answer)

    return [designed(site) for site in sites]
