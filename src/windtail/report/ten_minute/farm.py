"""The user's sites as one farm: the site that governs it, and those that are alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from windtail.common.wording import in_words, label_of
from windtail.report.doubts import DOUBTS, Doubt
from windtail.report.ten_minute.places import PlaceAnswer, SiteAnswer
from windtail.risk import classes


class EqualSites(NamedTuple):
    """Sites whose figures read the same."""

    sites: list[SiteAnswer]

    @property
    def first(self) -> SiteAnswer:
        return self.sites[0]

    @property
    def label(self) -> str:
        return label_of([site.name for site in self.sites])

    @property
    def farthest_km(self) -> float:
        return max(site.distance_km for site in self.sites)


@dataclass(frozen=True)
class FarmAnswer:
    sites: Sequence[SiteAnswer]
    governing_name: str  # of the site that asks most of a turbine
    governing: PlaceAnswer

    @property
    def answers(self) -> list[PlaceAnswer]:
        return [site.answer for site in self.sites if site.answer]

    @property
    def unanswered(self) -> list[str]:
        return [site.name for site in self.sites if site.answer is None]

    @property
    def doubtful(self) -> list[str]:
        return [site.name for site in self.sites if site.answer and site.answer.doubts]

    @property
    def doubts(self) -> list[Doubt]:
        held = {doubt for answer in self.answers for doubt in answer.doubts}
        return [doubt for doubt in DOUBTS if doubt in held]

    @property
    def unclassed(self) -> list[str]:
        """One is enough to leave the farm without a class."""
        return [site.name for site in self.sites if not (site.answer and site.answer.turbine_class)]

    @property
    def class_at_high(self) -> str | None:
        """The heaviest, which need not be the governing site's."""
        needed = {answer.class_at_high for answer in self.answers}
        return next((name for name in reversed(classes.NAMES) if name in needed), None)

    @property
    def heavier_class_by_mean(self) -> str | None:
        """What the mean wind asks for at some site, if that is more than the storms do."""
        by_storms = self.governing.turbine_class
        if by_storms is None:
            return None
        heavier = classes.NAMES[classes.NAMES.index(by_storms) + 1 :]
        needed = {answer.class_by_mean for answer in self.answers}
        return next((name for name in reversed(heavier) if name in needed), None)

    @property
    def is_too_turbulent(self) -> bool:
        """Whether turbulence asks for class S at some site."""
        return any(answer.is_too_turbulent for answer in self.answers)

    @property
    def thin_margins(self) -> str:
        """A sentence on the checks that only just pass at some site. Empty if there are none."""
        thin = {site.name: site.answer.thin_checks for site in self.sites if site.answer}
        checks = list(dict.fromkeys(check for checks in thin.values() for check in checks))
        if not checks:
            return ""
        names = [name for name, checks in thin.items() if checks]
        where = "" if len(names) == len(self.sites) else f" at {label_of(names)}"
        verb = "is" if len(checks) == 1 else "are"
        return f"{in_words(checks)} {verb} within {classes.THIN_MARGIN:.0%} of a limit{where}."

    @property
    def riskiest(self) -> PlaceAnswer:
        return max(self.answers, key=lambda answer: (bool(answer.doubts), answer.risk))


def _demand(answer: PlaceAnswer) -> float:
    return answer.v50_class or answer.v50


def farm_answer(sites: Sequence[SiteAnswer]) -> FarmAnswer | None:
    """None if no site has a ten-minute wind."""
    answers = {site.name: site.answer for site in sites if site.answer}
    if not answers:
        return None
    name = max(answers, key=lambda name: _demand(answers[name]))
    return FarmAnswer(sites, name, answers[name])


def _as_shown(site: SiteAnswer) -> tuple[object, ...]:
    answer = site.answer
    if answer is None:
        return (site.problem,)
    speeds = (answer.v50, answer.low, answer.high, answer.upper or 0, *(answer.in_year or ()))
    words = (answer.turbine_class, answer.class_at_high, answer.risk_text, answer.doubts)
    return (site.cell, answer.hub_height, answer.mast, *words, *(f"{v:.1f}" for v in speeds))


def equal_sites(sites: Sequence[SiteAnswer]) -> list[EqualSites]:
    """Sites with no answer come first, and then the most demanding."""
    groups: dict[tuple[object, ...], list[SiteAnswer]] = {}
    for site in sorted(sites, key=lambda site: -_demand(site.answer) if site.answer else -1e9):
        groups.setdefault(_as_shown(site), []).append(site)
    return [EqualSites(group) for group in groups.values()]
