"""Why a place's wind may be far higher than the study says, and what to do about it."""

from collections.abc import Iterable
from typing import NamedTuple


class Doubt(NamedTuple):
    column: str  # which is 1 where the doubt holds
    reason: str
    remedy: str


_MEASURE = "measure with a mast and consult the national building code"
DOUBTS = (
    Doubt("doubt_terrain", "rugged ground", _MEASURE),
    Doubt("doubt_low", "a wind too low to believe", _MEASURE),
    Doubt(
        "doubt_cyclone",
        "tropical cyclones that the study may miss",
        "give `cyclones.tracks` if none cover the coast yet, and otherwise consult the national "
        "code or have its cyclones studied",
    ),
)


def reasons(doubts: Iterable[Doubt]) -> str:
    return ", and ".join(doubt.reason for doubt in doubts)


def advice(doubts: Iterable[Doubt]) -> str:
    """One sentence."""
    remedies = dict.fromkeys(doubt.remedy for doubt in doubts)
    return f"The wind there may be far higher: before you build, {'; and '.join(remedies)}."
