"""What the test for a trend hands on. Reading it needs none of its numerical code."""

import json
from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np

SIGNIFICANT = 0.05  # a p below this shows a trend


class Growth(NamedTuple):
    """Per cell: from the levels of the record's own years to those of `trend.year`."""

    log_factor: np.ndarray
    error: np.ndarray  # its standard deviation

    def at(self, cells: np.ndarray) -> "Growth":
        return Growth(self.log_factor[cells], self.error[cells])


@dataclass(frozen=True)
class Storminess:
    """The whole region's, season by season."""

    years: list[int]
    index: list[float]  # the time above the threshold, where the average season has 1
    fitted: list[float]  # the trend through it
    per_decade: float  # the growth of storm winds, as a share
    p: float

    @property
    def change(self) -> str:
        """Such as "grew by 2.1% a decade from 1990 to 2020 (p = 0.012)"."""
        verb = "fell" if self.per_decade < 0 else "grew"
        p = "p < 0.001" if self.p < 0.001 else f"p = {self.p:.3f}"
        span = f"from {self.years[0]} to {self.years[-1]}"
        return f"{verb} by {abs(self.per_decade):.1%} a decade {span} ({p})"

    @property
    def facts(self) -> dict[str, str]:
        """For people, whether or not the trend is clear."""
        chance = "" if self.p < SIGNIFICANT else ", which chance alone could give"
        fall = " A fall never lowers the 50-year wind or a class." if self.per_decade < 0 else ""
        return {"Trend": f"Storm winds {self.change}{chance}.{fall}"}

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> "Storminess":
        return cls(**json.loads(text))
