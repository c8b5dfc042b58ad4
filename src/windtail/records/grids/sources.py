"""From the wind in each file to the sources that are read: heights, units and partners."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from windtail.common.durations import DAY
from windtail.common.notices import Kind, Severity
from windtail.common.wording import counted
from windtail.errors import WindtailError
from windtail.records import units
from windtail.records.grids import forecasts, heights
from windtail.records.grids.contents import Contents
from windtail.records.grids.producers import era5
from windtail.records.grids.variables import Wind
from windtail.records.record import SKIPPED, Field, Notes, Source
from windtail.settings.sections import InputSettings

HEIGHTS_DISAGREE = Kind(
    "heights_disagree",
    Severity.DOUBT,
    "A variable's coordinate, description and name do not agree on its height.",
)
_HEIGHT_SETTLED = Kind(
    "height_settled",
    Severity.WARNING,
    "A file says two things of a variable's height, and `input.height` decides.",
)
_UNPAIRED_COMPONENTS = Kind(
    "unpaired_components",
    Severity.WARNING,
    "Some steps have only one component of the wind, and count as gaps.",
)


def distinct(all_seconds: Iterable[np.ndarray]) -> np.ndarray:
    """The times in any of these, ascending."""
    ordered = np.sort(
        np.concatenate([[SKIPPED], *all_seconds]), kind="stable"
    )  # merges sorted runs
    return ordered[1:][ordered[1:] != ordered[:-1]]


def times_of(sources: Iterable[Source]) -> np.ndarray:
    return distinct(source.seconds for source in sources)


def _settled_height(wind: Wind, file: Contents, wanted: float | None, notes: Notes) -> float | None:
    """Where a file contradicts itself, `input.height` may side with the weaker claim."""
    rival = heights.rival(wind.claims, wanted)
    if rival is None:
        return wind.height
    first = wind.claims[0]
    is_taken = any((other.role, other.height) == (wind.role, wanted) for other in file.winds)
    if wanted == rival.metres and not is_taken:
        first, rival = rival, first
    disagreement = (
        f"{wind.name} is read at {first.metres:g} m, as {first.source} says, but {rival.source} "
        f"says {rival.metres:g} m."
    )
    if wanted is None:
        remedy = f"If that is right, set `input.height: {rival.metres:g}`."
        notes.warn(HEIGHTS_DISAGREE(f"{disagreement} {remedy}"))
    elif wanted == first.metres:
        notes.warn(_HEIGHT_SETTLED(f"{disagreement} `input.height` decides."))
    return first.metres


def _with_settled_heights(file: Contents, wanted: float | None, notes: Notes) -> Contents:
    winds = [replace(one, height=_settled_height(one, file, wanted, notes)) for one in file.winds]
    return replace(file, winds=winds)


def _heights(
    file: Contents, record_heights: list[float], settings: InputSettings, notes: Notes
) -> list[float | None]:
    """`input.height` chooses among the whole record's heights, and not only among this file's."""
    stated = [wind.height for wind in file.winds]
    if not any(stated):
        return units.choose_heights(stated, settings, file.path, notes)
    chosen = units.choose_heights([*stated, *record_heights], settings, "the record", notes)
    return chosen[: len(stated)]


def _field(
    file: Contents, wind: Wind, height: float, settings: InputSettings, notes: Notes
) -> Field:
    factor = units.choose_factor(wind.units, settings, f"{file.path}: {wind.name!r}", notes)
    wind.validity.tell(factor, notes)
    if file.is_held:
        wind.validity.check_unpacked_by_caller(factor, notes)
    meaning = wind.meaning
    return Field(
        name=wind.name,
        role=wind.role,
        height=height,
        factor=factor,
        where=wind.where,
        averaging=wind.averaging,
        above_displacement=bool(
            meaning and meaning.above_displacement and meaning.height == height
        ),
    )


def _unrepeated(file: Contents, field: Field, preliminary: np.ndarray) -> Iterator[Source]:
    """Sources in which no time repeats, and no final and preliminary data mix."""
    for is_preliminary in (False, True):
        remaining = np.flatnonzero(preliminary == is_preliminary)
        while len(remaining):
            _, first = np.unique(file.seconds[remaining], return_index=True)
            taken = remaining[first]
            seconds = np.full(len(file.seconds), SKIPPED)
            seconds[taken] = file.seconds[taken]
            yield Source(file.path, field, seconds, is_preliminary)
            remaining = np.delete(remaining, first)


def _check_unrivalled(path: str, field: Field, earlier: list[Field]) -> None:
    for other in earlier:
        is_same_version = other.where.get(era5.VERSION) == field.where.get(era5.VERSION)
        if (other.role, other.height) == (field.role, field.height) and is_same_version:
            kind = "speeds" if field.role == "speed" else "the same component"
            raise WindtailError(
                f"{path}: {other.name!r} and {field.name!r} are both wind at {field.height:g} m, "
                f"and both {kind}. Name one speed, or two components, in `input.variables`."
            )


def _of_latest_forecasts(
    sources: list[Source], files: list[Contents], notes: Notes
) -> list[Source]:
    """Forecasts in several files overlap as those of one file do, and none of them is wrong."""
    ranks = {file.path: file.ranks for file in files if file.ranks is not None}
    rivals = defaultdict(list)
    for number, source in enumerate(sources):
        if source.path in ranks:
            rivals[source.field.role, source.field.height, source.preliminary].append(number)
    trimmed = list(sources)
    for numbers in rivals.values():
        times = distinct(sources[number].seconds for number in numbers)
        best = np.full(len(times), np.inf)
        for source in (sources[number] for number in numbers):
            is_read = source.seconds != SKIPPED
            steps = np.searchsorted(times, source.seconds[is_read])
            best[steps] = np.minimum(best[steps], ranks[source.path][is_read])
        for number in numbers:
            source = sources[number]
            is_older = ranks[source.path] > best[np.searchsorted(times, source.seconds)]
            if (is_older & (source.seconds != SKIPPED)).any():
                notes.assume(forecasts.LATEST_IS_READ)
                seconds = np.where(is_older, SKIPPED, source.seconds)
                trimmed[number] = replace(source, seconds=seconds)
    return [source for source in trimmed if (source.seconds != SKIPPED).any()]


def of_files(files: list[Contents], settings: InputSettings, notes: Notes) -> list[Source]:
    files = [_with_settled_heights(file, settings.height, notes) for file in files]
    record_heights = sorted({wind.height for file in files for wind in file.winds if wind.height})
    sources: list[Source] = []
    for file in files:
        fields: list[Field] = []
        chosen = _heights(file, record_heights, settings, notes)
        for wind, height, preliminary in zip(file.winds, chosen, file.preliminary, strict=True):
            if height:
                field = _field(file, wind, height, settings, notes)
                _check_unrivalled(file.path, field, fields)
                fields.append(field)
                sources += _unrepeated(file, field, preliminary)
            elif wind.height:
                why = f"`input.height` is {settings.height:g} m"
                notes.leave_out(f"Variable {wind.name!r} at {wind.height:g} m", why)
            else:
                notes.leave_out(f"Variable {wind.name!r}", "it does not say how high it is")
    return _of_latest_forecasts(sources, files, notes)


def _with_role(sources: list[Source], role: str) -> list[Source]:
    return [source for source in sources if source.field.role == role]


def _outside(sources: list[Source], covered: np.ndarray, why: str, notes: Notes) -> list[Source]:
    """Those that have a time beyond the `covered` ones."""
    needed = []
    for source in sources:
        if _are_among(times_of([source]), covered).all():
            notes.leave_out(f"Variable {source.field.name!r} at {source.field.height:g} m", why)
        else:
            needed.append(source)
    return needed


def _are_among(seconds: np.ndarray, ascending: np.ndarray) -> np.ndarray:
    if len(ascending) == 0:
        return np.zeros(len(seconds), bool)
    return ascending.take(np.searchsorted(ascending, seconds), mode="clip") == seconds


def _speeds_first(speeds: list[Source], components: list[Source], notes: Notes) -> list[Source]:
    """The length of a mean vector is below the mean speed, so components only fill gaps."""
    covered = times_of(speeds)
    why = "the stored speed is read, since means of components give too low a one"
    fillers = [
        replace(
            source, seconds=np.where(_are_among(source.seconds, covered), SKIPPED, source.seconds)
        )
        for source in _outside(components, covered, why, notes)
    ]
    return speeds + fillers


def _at_one_height(level: list[Source], step: int, notes: Notes) -> list[Source]:
    eastward = _with_role(level, "u")
    northward = _with_role(level, "v")
    speeds = _with_role(level, "speed")
    components = eastward + northward
    if not eastward or not northward:
        for lone in components:
            notes.leave_out(f"Variable {lone.field.name!r}", "no file has the other component")
        return speeds
    paired = np.intersect1d(times_of(eastward), times_of(northward), assume_unique=True)
    if unpaired := len(times_of(components)) - len(paired):
        height = level[0].field.height
        notes.warn(
            _UNPAIRED_COMPONENTS(
                f"The wind at {height:g} m has one component only, and so a gap, in "
                f"{counted(unpaired, 'step')}."
            )
        )
    are_means = any(source.field.averaging.statistic == "mean" for source in components)
    if speeds and (are_means or step >= DAY):
        return _speeds_first(speeds, components, notes)
    return components + _outside(speeds, paired, "the components give the same wind", notes)


def giving_speeds(sources: list[Source], step: int, notes: Notes) -> list[Source]:
    """Those that give a speed, alone or in pairs. Final data goes first."""
    kept = []
    for height in sorted({source.field.height for source in sources}):
        level = [source for source in sources if source.field.height == height]
        kept += _at_one_height(level, step, notes)
    if not kept:
        lone = sources[-1]
        raise WindtailError(
            f"{lone.path} has the component {lone.field.name!r}, but no file has the other, or "
            "`input.variables` leaves it out. Add it. If this is a speed, name it alone in "
            "`input.variables`, and give it the standard name wind_speed."
        )
    return sorted(kept, key=lambda source: source.preliminary)
