"""What the checks found, and warnings of it that stay short for any number of stations."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

MOST_NAMED = 5


class Trouble(StrEnum):
    """Each reads as the reason why a value is not used, or as a heading."""

    CODE = "a code for a missing value"
    DOUBTFUL_CODE = "a storm or a code"
    STUCK = "a stuck or dead sensor"
    LONG_CALM = "a long calm"
    SUDDEN_ZERO = "zero in place of a gap"
    SHIFT = "a change of level"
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
        "the files write it, in `input.missing` to confirm this. If they are wind, set "
        "`input.genuine: [codes]`."
    ),
    Trouble.STUCK: (
        "A sensor was stuck or dead, and that time counts as not observed: {cases}. If that was "
        "the weather, set `input.genuine: [repeats]`."
    ),
    Trouble.DOUBTFUL_CODE: (
        "One speed far above the rest occurs a few times: {cases}. It is kept, since these may be "
        "storms. If it is a code, the levels are far too high: list it in `input.missing`."
    ),
    Trouble.LONG_CALM: (
        "There is next to no wind for days on end: {cases}. This is kept as weather. If the sensor "
        "was iced or dead, the levels are too low: blank those spans."
    ),
    Trouble.SUDDEN_ZERO: (
        "The wind often drops to zero from a good breeze: {cases}. This is kept as calm. If zero "
        "stands for a gap, the levels are too low: list 0 in `input.missing`."
    ),
    Trouble.SHIFT: (
        "Some years have far more wind than others, so the units, the height or the instrument "
        "may have changed: {cases}. All of it is used. Convert or cut the years that are wrong."
    ),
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
