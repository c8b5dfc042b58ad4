"""What the test for a trend hands on. Reading it needs none of its numerical code."""

import json
from typing import NamedTuple

import numpy as np


class Growth(NamedTuple):
    """Per cell: from the levels of the record's own years to those of `trend.year`."""

    log_factor: np.ndarray
    error: np.ndarray  # its standard deviation

    def at(self, cells: np.ndarray) -> "Growth":
        return Growth(self.log_factor[cells], self.error[cells])


class Storminess(NamedTuple):
    """The whole region's, season by season."""

    years: list[int]
    index: list[float]  # the time above the threshold, where the average season has 1
    fitted: list[float]  # the trend through it
    per_decade: float  # the growth of storm winds, as a share
    p: float

    def to_json(self) -> str:
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> "Storminess":
        return cls(**json.loads(text))
