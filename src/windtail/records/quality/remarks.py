"""What the checks found, and warnings of it that stay short for any number of stations."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

MOST_NAMED = 5


class Trouble(StrEnum):
    """Each reads as the reason why a value is not used, or as a heading."""

    CODE = "a code for a missing value"
    STUCK = "a stuck or dead sensor"
    CEILING = "a highest value that repeats"
    ZERO_BELOW_LIMIT = "zero in place of light wind"
    RESOLUTION = "a change of resolution"
    COARSE = "too coarse a step"
    SPARSE = "fewer values than steps"
    FINER = "a finer step than the rest"
    HEIGHT = "wind from another height"
    MOVED = "a change of position"
    SHARED_ID = "one id for several places"
    NO_VALUES = "no values"


_WARNINGS = {
    Trouble.CODE: (
        "Values that look like a code for a missing value are left out: {cases}. List the code, as "
        "the files write it, in `input.missing` to confirm this."
    ),
    Trouble.STUCK: "A sensor was stuck or dead, and that time counts as not observed: {cases}.",
    Trouble.CEILING: (
        "The highest value repeats far too often: {cases}. It is kept. If it is the most that the "
        "sensor can show, the levels are too low. If it is a code, list it in `input.missing`."
    ),
    Trouble.ZERO_BELOW_LIMIT: (
        "Light wind seems to be written as zero: {cases}. Storms count rightly, but energy and "
        "good wind are too low. Name a complete column in `input.variables` if there is one."
    ),
    Trouble.RESOLUTION: (
        "The resolution changes, so the instrument or its reading may have changed too: {cases}. "
        "All of it is used. Cut the record if its parts are not alike."
    ),
    Trouble.COARSE: (
        "The step changes. Spans that are too coarse to catch the peaks of storms are left out, "
        "and count as not observed: {cases}."
    ),
    Trouble.SPARSE: (
        "Some spans have a coarser step than the record: {cases}. Each value counts as one step "
        "observed, so storms seem more frequent and their peaks lower. Blank those spans."
    ),
    Trouble.FINER: (
        "Some spans have a finer step than the record, and give each step its highest value: "
        "{cases}. No peak is lost, but energy and good wind are somewhat too high there."
    ),
    Trouble.HEIGHT: (
        "The height that the study starts from lacks some spans, which take the wind of another "
        "height, scaled by the shear (`hub.shear`): {cases}."
    ),
    Trouble.MOVED: (
        "A station moved, and is studied as one record at its last position: {cases}. If its "
        "surroundings changed, give each position an id of its own."
    ),
    Trouble.SHARED_ID: "One id stands for different places, which are studied apart: {cases}.",
    Trouble.NO_VALUES: "Some stations have no wind: {cases}.",
}


@dataclass(frozen=True)
class Remark:
    trouble: Trouble
    subject: str
    detail: str  # with the span


def first_few(texts: Sequence[str], most: int = MOST_NAMED) -> str:
    named = "; ".join(texts[:most])
    if len(texts) <= most:
        return named
    return f"{named}; and {len(texts) - most:,} more, which account.csv lists"


def warnings_of(remarks: Sequence[Remark]) -> list[str]:
    """One warning for each kind of trouble."""
    warnings = []
    for trouble, template in _WARNINGS.items():
        cases = [f"{one.subject}, {one.detail}" for one in remarks if one.trouble == trouble]
        if cases:
            warnings.append(template.format(cases=first_few(cases)))
    return warnings
