"""The sites as one farm: which are alike, which governs, and what class they ask for."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from windtail.common.notices import Notice, unique
from windtail.common.wording import in_words, label_of
from windtail.design.assessment import Assessment
from windtail.design.checks import NEVER_CHECKED, Checks, severity_of
from windtail.design.site_design import SiteDesign
from windtail.risk.classes import NAMES, explanation

_REASONS = {
    "doubt_terrain": "the ground is rugged and no mast is near",
    "doubt_low": "the 50-year wind is too low to believe",
    "doubt_cyclone": "tropical cyclones are not well enough known",
}


def demand_of(site: SiteDesign) -> tuple[float, float]:
    """What orders the sites: the 50-year wind for the class, and without it the record's own."""
    speeds = np.nan_to_num([site.for_class(site.v50), site.levels["v50_record"]])
    return speeds[0], speeds[1]


def _as_shown(site: SiteDesign) -> tuple[object, ...]:
    """Sites are alike if a page could not tell them apart."""
    speeds = [site.levels[name] for name in ("v50", "v50_q05", "v50_q95", "v50_record")]
    speeds += [site.for_class(site.v50), site.wind.mean_speed]
    speeds += site.pool.interval if site.pool else []
    return (
        *(f"{speed:.1f}" for speed in speeds),
        *(check.grade for check in site.checks),
        *site.doubts.values(),
        site.class_at(site.levels["v50_q95"]),
        site.place.hub_height,
        site.conversion.cell,
        site.conversion.mast,
    )


@dataclass(frozen=True)
class Group:
    """Sites that are alike."""

    sites: list[SiteDesign]

    @property
    def site(self) -> SiteDesign:
        """The one that stands for them all."""
        return max(self.sites, key=demand_of)

    @property
    def names(self) -> list[str]:
        return [site.name for site in self.sites]

    @property
    def label(self) -> str:
        return label_of(self.names)


@dataclass(frozen=True)
class Farm:
    assessment: Assessment

    @property
    def sites(self) -> list[SiteDesign]:
        return self.assessment.sites

    @cached_property
    def groups(self) -> list[Group]:
        """The most demanding first."""
        alike: dict[tuple[object, ...], list[SiteDesign]] = {}
        for site in self.sites:
            alike.setdefault(_as_shown(site), []).append(site)
        groups = [Group(sites) for sites in alike.values()]
        return sorted(groups, key=lambda group: demand_of(group.site), reverse=True)

    @property
    def governing(self) -> SiteDesign:
        return self.groups[0].site

    @cached_property
    def unclassed(self) -> list[SiteDesign]:
        return [site for site in self.sites if site.turbine_class is None]

    @cached_property
    def _checks_by_site(self) -> list[Checks]:
        """Turbulence is judged for the farm's class, whose speeds may lie above a site's own."""
        own = [site.checks for site in self.sites]
        extreme_wind = max((checks.extreme_wind for checks in own), key=severity_of)
        mean_speed = max((checks.mean_speed for checks in own), key=severity_of)
        judged = []
        for site in self.sites:
            for_farm = Checks.of(extreme_wind.value, mean_speed.value, site.turbulence)
            harder = max(site.checks.turbulence, for_farm.turbulence, key=severity_of)
            judged.append(
                site.checks._replace(turbulence=harder) if site.has_estimate else site.checks
            )
        return judged

    @cached_property
    def _worst_rows(self) -> list[int]:
        return [
            int(np.argmax([severity_of(check) for check in of_sites]))
            for of_sites in zip(*self._checks_by_site, strict=True)
        ]

    @cached_property
    def worst_sites(self) -> list[SiteDesign]:
        """For each of the checks, where its value is highest."""
        return [self.sites[row] for row in self._worst_rows]

    @cached_property
    def checks(self) -> Checks:
        by_site = self._checks_by_site
        return Checks(*(by_site[row][number] for number, row in enumerate(self._worst_rows)))

    @property
    def turbine_class(self) -> str | None:
        """By the 50-year wind. One site without a class leaves the farm without one."""
        return None if self.unclassed else self.checks.extreme_wind.grade

    @property
    def class_q95(self) -> str | None:
        if self.unclassed:
            return None
        return max((site.class_at(site.levels["v50_q95"]) for site in self.sites), key=NAMES.index)

    @property
    def overall_class(self) -> str | None:
        return None if self.unclassed else self.checks.overall_class

    @property
    def not_checked(self) -> list[str]:
        """What also decides a class."""
        missing = []
        for number, check in enumerate(Checks()):
            lacking = [site.name for site in self.sites if site.checks[number].grade is None]
            if lacking:
                where = (
                    "" if len(lacking) == len(self.sites) else f" at {len(lacking):,} of the sites"
                )
                missing.append(f"the {check.name}{where}")
        if all(np.isnan(site.shear) for site in self.sites):
            missing.append("the shear")
        return [*missing, *NEVER_CHECKED]

    def sentences(self, notices: Iterable[Notice]) -> list[str]:
        """The warnings, each once, after a short list of the sites that it is about."""
        names_of: dict[str, list[str]] = {}
        for notice in unique(notices):
            if notice.is_warning:
                names = names_of.setdefault(notice.text, [])
                names += [notice.place] if notice.place and not notice.names_place else []
        is_about_all = (0, len(self.sites))
        return [
            text if len(names) in is_about_all else f"{label_of(names)}: {text}"
            for text, names in names_of.items()
        ]

    def _why_unclassed(self) -> str:
        if not self.assessment.study.is_whole_year:
            return "the study covers only part of the year"
        reasons = [
            reason
            for doubt, reason in _REASONS.items()
            if any(site.doubts.get(doubt) for site in self.unclassed)
        ]
        return in_words(reasons) if reasons else "there is no 50-year wind"

    def _explanation(self) -> str:
        site = self.governing
        high = site.levels["v50_q95"]
        return explanation(
            [(site.v50, site.turbine_class), (high, site.class_at(high))],
            v50_class=site.for_class(site.v50),
            eta=site.eta,
            air_density=site.air_density,
        )

    def _class_sentence(self) -> str:
        if self.unclassed:
            names = [site.name for site in self.unclassed]
            where = "" if len(names) == len(self.sites) else f" at {label_of(names)}"
            warning = ""
            if any(site.is_in_doubt for site in self.unclassed):
                warning = " The wind may be far higher."
            return f"There is no class{where}, since {self._why_unclassed()}.{warning}"
        sentence = f"That asks for class {self.turbine_class}"
        if self.class_q95 != self.turbine_class:
            sentence += f", and the top of the interval for class {self.class_q95}"
        sentence = f"{sentence}. {self._explanation()}".strip()
        if self.overall_class == self.turbine_class:
            return sentence
        others = [f"the {check.name}" for check in self.checks[1:] if check.grade]
        return f"{sentence} With {in_words(others)}, the class is {self.overall_class}."

    @property
    def verdict(self) -> str:
        """The answer, in plain sentences."""
        site = self.governing
        if np.isnan(site.v50):
            return self._class_sentence()
        where = f"At {site.name}"
        if len(self.groups) > 1:
            where += f", the most exposed of {len(self.sites):,} sites,"
        elif len(self.sites) > 1:
            where = "At both sites" if len(self.sites) == 2 else f"At all {len(self.sites):,} sites"
        cyclones = ", tropical cyclones included," if site.cyclones else ""
        return (
            f"{where} the ten-minute 50-year wind at {site.place.hub_height:g} m{cyclones} is "
            f"{site.v50:.1f} m/s, with a 90% interval from {site.levels['v50_q05']:.1f} to "
            f"{site.levels['v50_q95']:.1f}. {self._class_sentence()}"
        )
