"""The settings that the target tries, and their names in paths. Reading it needs no numpy."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from windtail.settings.sections import Settings

LABEL_PATTERN = r"0\.\d+(?:_[^/_]+h)?"


class PeakRule(NamedTuple):
    """How storms are picked out of the record."""

    quantile: float
    separation_hours: float

    def label(self, own_hours: float) -> str:
        """Such as "0.95_48h". With the study's own separation it is just the quantile."""
        if self.separation_hours == own_hours:
            return str(self.quantile)
        hours = str(float(self.separation_hours)).removesuffix(".0")
        return f"{self.quantile}_{hours}h"

    @classmethod
    def labelled(cls, label: str, own_hours: float) -> "PeakRule":
        quantile, _, hours = label.removesuffix("h").partition("_")
        return cls(float(quantile), float(hours or own_hours))


class GridPoint(NamedTuple):
    k: int
    rule: PeakRule


def peak_rules(settings: Settings) -> list[PeakRule]:
    """By ascending separation, and then quantile."""
    grid = settings.sensitivity
    separations = sorted(grid.separation_hours or [settings.peaks.separation_hours])
    return [
        PeakRule(quantile, float(hours))
        for hours, quantile in product(separations, sorted(grid.quantile))
    ]


def grid_of(settings: Settings) -> list[GridPoint]:
    pairs = product(sorted(settings.sensitivity.k), peak_rules(settings))
    return [GridPoint(k, rule) for k, rule in pairs]


def highest_like(rule: PeakRule, rules: Sequence[PeakRule]) -> PeakRule:
    """The highest threshold of `rules`, with the separation of `rule`."""
    return rule._replace(quantile=max(other.quantile for other in rules))
