"""The checks that decide a turbine's class, each with its margin, and the class that they make.

The limits on mean speed and turbulence, and how class T is written, are not checked against the
text of IEC 61400-1.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from windtail.common.notices import Kind, Notice, Severity
from windtail.risk.classes import NAMES, REFERENCE_SPEEDS, SPECIAL, THIN_MARGIN, is_thin
from windtail.ten_minute.turbulence import CATEGORIES, Turbulence

MEAN_SPEEDS = {"III": 7.5, "II": 8.5, "I": 10.0}  # m/s: a fifth of the reference speed
NEVER_CHECKED = ("wakes", "the inflow angle", "extreme turbulence")
_TROPICAL = "T"

_THIN_MARGIN = Kind(
    "design_thin_margin",
    Severity.WARNING,
    "The 50-year wind, the mean wind or the turbulence lies within 3% of the limit of its class.",
)
_MEAN_SPEED_RULES = Kind(
    "design_mean_speed_rules",
    Severity.WARNING,
    "The mean wind asks for a stronger class than the 50-year wind does.",
)
_TURBULENCE_RULES = Kind(
    "design_turbulence_rules",
    Severity.WARNING,
    "The turbulence is beyond every category, so no standard class is enough.",
)


class Check(NamedTuple):
    """A figure against the limits of the classes or categories."""

    name: str
    unit: str
    limits: Mapping[str, float]  # by grade, ascending
    value: float = np.nan  # NaN if the check was not made

    @property
    def grade(self) -> str | None:
        """The first that holds the value, else S."""
        if np.isnan(self.value):
            return None
        holding = (grade for grade, limit in self.limits.items() if self.value <= limit)
        return next(holding, SPECIAL)

    @property
    def limit(self) -> float:
        """That of its grade, and for S the highest."""
        if self.grade is None:
            return np.nan
        return self.limits.get(self.grade, max(self.limits.values()))

    @property
    def margin(self) -> float:
        """The share of the limit that is left. It is negative for S."""
        return 1 - self.value / self.limit

    @property
    def is_thin(self) -> bool:
        return is_thin(self.margin)


class Checks(NamedTuple):
    extreme_wind: Check = Check("50-year wind", "m/s", REFERENCE_SPEEDS)
    mean_speed: Check = Check("mean wind", "m/s", MEAN_SPEEDS)
    turbulence: Check = Check("turbulence", "", CATEGORIES)

    @classmethod
    def of(cls, v50_class: float, mean_speed: float, turbulence: Turbulence | None) -> "Checks":
        """Give NaN for a speed that is not to be judged. Without a class the mean is not."""
        unmade = cls()
        checks = cls(
            extreme_wind=unmade.extreme_wind._replace(value=v50_class),
            mean_speed=unmade.mean_speed._replace(
                value=np.nan if np.isnan(v50_class) else mean_speed
            ),
        )
        # A stronger class is judged on stronger winds, so the mean wind's class counts too.
        grades = [checks.extreme_wind.grade, checks.mean_speed.grade or checks.extreme_wind.grade]
        references = [reference_speed(grade) for grade in grades]
        if turbulence is None or not all(map(turbulence.category, references)):
            return checks
        needed = max(map(turbulence.iref_needed, references))
        return checks._replace(turbulence=unmade.turbulence._replace(value=needed))

    @property
    def overall_class(self) -> str | None:
        """As engineers write it, such as IIA. It has no letter if turbulence was not checked."""
        extreme, mean, category = (check.grade for check in self)
        if extreme is None:
            return None
        if SPECIAL in (extreme, mean, category):
            return SPECIAL
        if extreme == _TROPICAL:
            return f"{mean}{category or ''},{_TROPICAL}" if mean else _TROPICAL
        stronger = max(extreme, mean or extreme, key=NAMES.index)
        return stronger + (category or "")

    def notices(self) -> Iterator[Notice]:
        """Their words hold no figure of the site's own, so that a farm's turbines share them."""
        for check in self:
            if check.is_thin:
                kind = "category" if check is self.turbulence else "class"
                limit = f"{check.limit:g} {check.unit}".strip()
                yield _THIN_MARGIN(
                    f"The {check.name} is within {THIN_MARGIN:.0%} of the limit of {kind} "
                    f"{check.grade}, {limit}. That is less than its error, so the next {kind} may "
                    "be needed."
                )
        extreme, mean = self.extreme_wind.grade, self.mean_speed.grade
        if extreme and mean and NAMES.index(mean) > NAMES.index(extreme):
            yield _MEAN_SPEED_RULES(
                f"The mean wind asks for class {mean}, though class {extreme} holds the 50-year "
                "wind. Go by `class_overall`."
            )
        if self.turbulence.grade == SPECIAL:
            yield _TURBULENCE_RULES(
                "The turbulence asks for class S, whatever the 50-year wind: it is beyond category "
                "A+. Check the mast's standard deviations, and go by `class_overall`."
            )


def severity_of(check: Check) -> float:
    return -np.inf if np.isnan(check.value) else check.value


def reference_speed(grade: str | None) -> float | None:
    """None for S, and for no class."""
    return REFERENCE_SPEEDS.get(grade or SPECIAL)
