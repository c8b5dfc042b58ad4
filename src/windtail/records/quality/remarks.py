"""What the checks found, and warnings of it that stay short for any number of stations."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from windtail.common.notices import Kind, Notice, Severity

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


class _Wording(NamedTuple):
    kind: Kind
    template: str


_WORDINGS = {
    Trouble.CODE: _Wording(
        Kind(
            "missing_value_code",
            Severity.WARNING,
            "Values that look like a code for a missing value are left out.",
        ),
        "Values that look like a code for a missing value are left out: {cases}. List the code, as "
        "the files write it, in `input.missing` to confirm this. If they are wind, set "
        "`input.genuine: [codes]`.",
    ),
    Trouble.STUCK: _Wording(
        Kind(
            "stuck_sensor",
            Severity.WARNING,
            "A sensor was stuck or dead, and that time is left out.",
        ),
        "A sensor was stuck or dead, and that time counts as not observed: {cases}. If that was "
        "the weather, set `input.genuine: [repeats]`.",
    ),
    Trouble.DOUBTFUL_CODE: _Wording(
        Kind(
            "storm_or_code",
            Severity.DOUBT,
            "One very high speed recurs. It is kept, but may be a code.",
        ),
        "One speed far above the rest occurs a few times: {cases}. It is kept, since these may be "
        "storms. If it is a code, the levels are far too high: list it, as the files write it, "
        "in `input.missing`.",
    ),
    Trouble.LONG_CALM: _Wording(
        Kind("long_calm", Severity.WARNING, "A calm of days is kept, but may be a dead sensor."),
        "There is next to no wind for days on end: {cases}. This is kept as weather. If the sensor "
        "was iced or dead, the levels are too low: list those spans in `input.drop`.",
    ),
    Trouble.SUDDEN_ZERO: _Wording(
        Kind(
            "sudden_zeros",
            Severity.WARNING,
            "The wind often drops to zero, which may stand for a gap.",
        ),
        "The wind often drops to zero from a good breeze: {cases}. This is kept as calm. If zero "
        "stands for a gap, the levels are too low: list 0 in `input.missing`.",
    ),
    Trouble.SHIFT: _Wording(
        Kind(
            "change_of_level",
            Severity.DOUBT,
            "Some years have far more wind than others, as from other units.",
        ),
        "Some years have far more wind than others, so the units, the height or the instrument "
        "may have changed: {cases}. All of it is used. Convert the years that are wrong, "
        "list them in `input.drop`, or choose the others in `season.years`.",
    ),
    Trouble.CEILING: _Wording(
        Kind(
            "repeated_highest_value",
            Severity.DOUBT,
            "The highest value repeats, and may be the sensor's limit.",
        ),
        "The highest value repeats far too often: {cases}. It is kept. If it is the most that the "
        "sensor can show, the levels are too low. If it is a code, list it, as the files write it, "
        "in `input.missing`.",
    ),
    Trouble.ZERO_BELOW_LIMIT: _Wording(
        Kind("light_wind_as_zero", Severity.WARNING, "Light wind seems to be written as zero."),
        "Light wind seems to be written as zero: {cases}. Storms count rightly, but energy and "
        "good wind are too low. Name a complete column in `input.variables` if there is one.",
    ),
    Trouble.RESOLUTION: _Wording(
        Kind("change_of_resolution", Severity.WARNING, "The resolution of the speeds changes."),
        "The resolution changes, so the instrument or its reading may have changed too: {cases}. "
        "All of it is used. If the parts are not alike, choose one in `season.years`, or list "
        "the other in `input.drop`.",
    ),
    Trouble.COARSE: _Wording(
        Kind(
            "coarse_spans",
            Severity.WARNING,
            "Spans of a station's record have too coarse a step, and are left out.",
        ),
        "The step changes. Spans that are too coarse to catch the peaks of storms are left out, "
        "and count as not observed: {cases}.",
    ),
    Trouble.SPARSE: _Wording(
        Kind(
            "sparse_spans",
            Severity.WARNING,
            "Some spans have a coarser step than the record, and are kept.",
        ),
        "Some spans have a coarser step than the record: {cases}. Each value counts as one step "
        "observed, so storms seem more frequent and their peaks lower. List those spans in "
        "`input.drop`.",
    ),
    Trouble.FINER: _Wording(
        Kind(
            "finer_spans",
            Severity.WARNING,
            "Some spans have a finer step, and give each step its highest value.",
        ),
        "Some spans have a finer step than the record, and give each step its highest value: "
        "{cases}. No peak is lost, but energy and good wind are somewhat too high there.",
    ),
    Trouble.HEIGHT: _Wording(
        Kind(
            "wind_from_other_height",
            Severity.WARNING,
            "Long gaps are filled with the wind of another height.",
        ),
        "The height that the study starts from lacks some spans, which take the wind of another "
        "height, scaled by the shear (`hub.shear`): {cases}.",
    ),
    Trouble.MOVED: _Wording(
        Kind("station_moved", Severity.WARNING, "A station moved, and is studied as one record."),
        "A station moved, and is studied as one record at its last position: {cases}. If its "
        "surroundings changed, give each position an id of its own.",
    ),
    Trouble.SHARED_ID: _Wording(
        Kind(
            "shared_station_id",
            Severity.WARNING,
            "One id stands for different places, which are studied apart.",
        ),
        "One id stands for different places, which are studied apart: {cases}.",
    ),
    Trouble.NO_VALUES: _Wording(
        Kind("station_without_wind", Severity.WARNING, "Some stations have no wind."),
        "Some stations have no wind: {cases}.",
    ),
}


@dataclass(frozen=True)
class Remark:
    trouble: Trouble
    subject: str
    detail: str  # with the span
    place: str = ""  # the station or cell, where the remark is about one alone
    cell: int | None = None

    def at(self, place: str, cell: int) -> "Remark":
        return replace(self, place=place, cell=int(cell))


def first_few(texts: Sequence[str], most: int = MOST_NAMED) -> str:
    named = "; ".join(texts[:most])
    if len(texts) <= most:
        return named
    return f"{named}; and {len(texts) - most:,} more, which account.csv lists"


def _notice(wording: _Wording, remarks: Sequence[Remark]) -> Notice:
    cases = first_few([f"{remark.subject}, {remark.detail}" for remark in remarks])
    notice = wording.kind(wording.template.format(cases=cases))
    cells = [remark.cell for remark in remarks if remark.cell is not None]
    if len(cells) < len(remarks):
        return notice
    places = list(dict.fromkeys(remark.place for remark in remarks))
    return notice.about(first_few(places), sorted(set(cells)))


def notices_of(remarks: Sequence[Remark]) -> list[Notice]:
    """One for each kind of trouble."""
    notices = []
    for trouble, wording in _WORDINGS.items():
        if found := [remark for remark in remarks if remark.trouble == trouble]:
            notices.append(_notice(wording, found))
    return notices


def is_of_checks(notice: Notice) -> bool:
    return any(notice.code == wording.kind.code for wording in _WORDINGS.values())
