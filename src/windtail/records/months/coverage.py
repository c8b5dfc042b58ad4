"""The months that a record covers, and those that a study's levels therefore stand for."""

import calendar
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from windtail.common.notices import Kind, Notice, Severity
from windtail.records.timeline import Timeline

ALL_MONTHS = range(1, 13)
WHOLE_YEAR = "whole year"
_ENOUGH = 0.5  # of what the record has of its best month

_MONTHS_NOT_COVERED = Kind(
    "months_not_covered",
    Severity.DOUBT,
    "The record lacks some months, and the whole year's levels may be much higher.",
)
_LISTED_MONTHS_NOT_COVERED = Kind(
    "listed_months_not_covered",
    Severity.WARNING,
    "`season.months` lists months that the record does not cover.",
)
_THIN_MONTHS = Kind(
    "thin_months", Severity.WARNING, "The record has much less of some months than of others."
)


def _runs(months: Collection[int]) -> list[list[int]]:
    """Unbroken runs of fewer than twelve months. A run may pass the new year."""
    runs = []
    for month in sorted(months):
        previous = month - 1 or 12
        if previous in months:
            continue
        run = [month]
        while run[-1] % 12 + 1 in months:
            run.append(run[-1] % 12 + 1)
        runs.append(run)
    return runs


def label(months: Collection[int]) -> str:
    """Such as "June to August", "January, November" or "whole year"."""
    if len(set(months)) == len(ALL_MONTHS):
        return WHOLE_YEAR
    texts = []
    for run in _runs(months):
        first = calendar.month_name[run[0]]
        texts.append(first if len(run) == 1 else f"{first} to {calendar.month_name[run[-1]]}")
    return ", ".join(texts)


def qualifier(months_label: str) -> str:
    """What follows the name of a level: nothing for the whole year."""
    return "" if months_label == WHOLE_YEAR else f" ({months_label} only)"


@dataclass(frozen=True)
class Coverage:
    """How much of each month a record has, by the month's number."""

    years: dict[int, float]  # how many whole months of that name its steps amount to
    fullest: dict[int, float]  # the share of the month that it has in its best year

    @property
    def present(self) -> list[int]:
        """The months with any step."""
        return [month for month in ALL_MONTHS if self.years[month] > 0]

    @property
    def covered(self) -> list[int]:
        """The months of which some year has a good part, and not just a stray step."""
        needed = _ENOUGH * max(self.fullest.values())
        return [month for month in self.present if self.fullest[month] >= needed]

    def studied(self, listed: Sequence[int]) -> list[int]:
        """The months that levels stand for, when `season.months` is `listed`."""
        covered = [month for month in self.covered if month in listed]
        return covered or [month for month in self.present if month in listed]

    def left_out(self, listed: Sequence[int]) -> list[int]:
        return [month for month in self.present if month not in listed]

    def notices(self, listed: Sequence[int]) -> list[Notice]:
        """What the record's gaps mean for a study of the `listed` months."""
        notices = []
        studied = self.studied(listed)
        absent = [month for month in ALL_MONTHS if month not in self.covered]
        if absent:
            notices.append(
                _MONTHS_NOT_COVERED(
                    f"The record does not cover {label(absent)}, so the levels are those of "
                    f"{label(studied)} only. The whole year's may be much higher: before choosing "
                    "a turbine, get a record of whole years and list all twelve `season.months`."
                )
            )
        listed_in_vain = [month for month in listed if month not in studied]
        if listed_in_vain:
            notices.append(
                _LISTED_MONTHS_NOT_COVERED(
                    f"`season.months` lists {label(listed_in_vain)}, which the record does not "
                    f"cover. The study takes that time to be like {label(studied)}, and gives no "
                    "IEC classes."
                )
            )
        most_years = max(self.years[month] for month in studied)
        thin = [month for month in studied if self.years[month] < _ENOUGH * most_years]
        if thin:
            notices.append(
                _THIN_MONTHS(
                    f"The record has under half as much of {label(thin)} as of its best-covered "
                    "month. If those are the stormy months, the levels are too low. Give whole "
                    "seasons."
                )
            )
        return notices


def coverage_of(timeline: Timeline) -> Coverage:
    years = {}
    fullest = {}
    for month in ALL_MONTHS:
        shares = timeline.seasons([month]).shares
        years[month] = float(shares.sum())
        fullest[month] = float(shares.max(initial=0))
    return Coverage(years, fullest)
