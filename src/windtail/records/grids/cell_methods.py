"""Whether a variable's values are instants, means or maxima (CF 7.3), and what follows from it."""

import re

from windtail.common.durations import DAY, HOUR
from windtail.common.notices import Kind, Severity
from windtail.errors import WindtailError
from windtail.records import steps
from windtail.records.averaging import Averaging, Statistic
from windtail.records.grids import producers
from windtail.records.grids.attributes import attribute, description
from windtail.records.grids.file import GriddedFile
from windtail.records.record import Field, Notes

_METHOD = re.compile(r"(?P<axes>(?:\w+: *)+)(?P<method>\w+)")  # as in "area: time: mean"
_STATISTICS: dict[str, Statistic] = {  # by CF's words and GRIB's; a maximum of means is a maximum
    "maximum": "maximum",
    "max": "maximum",
    "mean": "mean",
    "avg": "mean",
    "point": "point",
    "instant": "point",
}

_MIXED_AVERAGING = Kind(
    "mixed_averaging",
    Severity.WARNING,
    "The record mixes means with instants, and means have the lower peaks.",
)
_RECORD_OF_MAXIMA = Kind(
    "record_of_maxima",
    Severity.WARNING,
    "The record holds maxima, which overstate energy and the time spent stopped.",
)
_MEANS_OF_COMPONENTS = Kind(
    "means_of_components",
    Severity.DOUBT,
    "The speed comes from long means of the wind's components, which understate the risk.",
)
_LONG_MEANS = Kind(
    "long_means",
    Severity.WARNING,
    "The record holds means over several hours, which understate the risk.",
)


def _stated(name: str, file: GriddedFile) -> Statistic | None:
    variable = file.data[name]
    text = re.sub(r"\(.*?\)", "", attribute(variable, "cell_methods")).lower()
    time_names = {"time", file.time_dim.lower(), str(file.time).lower()}
    methods = [
        entry["method"]
        for entry in _METHOD.finditer(text)
        if time_names & set(re.findall(r"\w+", entry["axes"]))
    ]
    says_maximum = "max" in name.lower() or re.search(r"\bmax(?:imum)?\b", description(variable))
    if says_maximum and set(methods) <= {"mean"}:  # as in the mean of each day's maximum
        return "maximum"
    methods = methods or [attribute(variable, "GRIB_stepType")]
    return next((statistic for word, statistic in _STATISTICS.items() if word in methods), None)


def averaging_of(name: str, file: GriddedFile) -> Averaging:
    """Without its span, which the times give."""
    meaning = producers.meaning_of(name, file.data)
    says_gust = "gust" in f"{name.lower()} {description(file.data[name])}"
    return Averaging(
        statistic=_stated(name, file) or (meaning.statistic if meaning else None),
        is_gust=says_gust or bool(meaning and meaning.is_gust),
    )


def is_peak(averaging: Averaging) -> bool:
    return averaging.is_gust or averaging.statistic == "maximum"


def _kind(field: Field) -> str:
    averaging = field.averaging
    if averaging.is_gust:
        return "gusts"
    return {"mean": "means", "maximum": "maxima"}.get(str(averaging.statistic), "single values")


def _check_one_kind(fields: list[Field], notes: Notes) -> None:
    stated = [field for field in fields if field.averaging.statistic or field.averaging.is_gust]
    names = {_kind(field): field.name for field in stated}
    if len(names) < 2:
        return
    listed = " and ".join(f"{kind} ({name})" for kind, name in names.items())
    mixture = f"The record at {fields[0].height:g} m mixes {listed}"
    if any(is_peak(field.averaging) for field in stated):
        raise WindtailError(f"{mixture}. Choose one kind, in `input.files` or `input.variables`.")
    notes.warn(_MIXED_AVERAGING(f"{mixture}. Means have the lower peaks."))


def tell(fields: list[Field], step: int, notes: Notes) -> None:
    """Warn of values that are far from the ten-minute means to which cut-out speeds refer."""
    for height in sorted({field.height for field in fields}):
        _check_one_kind([field for field in fields if field.height == height], notes)
    for field in fields:
        averaging = field.averaging
        span = steps.describe(averaging.seconds or step)
        is_long_mean = averaging.statistic == "mean" and (averaging.seconds or step) > HOUR
        if averaging.is_gust:
            notes.gusts(field.name)
        elif averaging.statistic == "maximum":
            notes.warn(
                _RECORD_OF_MAXIMA(
                    f"{field.name} holds maxima over {span}. They suit the extremes, but overstate "
                    "energy, good wind and the time spent stopped."
                )
            )
        elif is_long_mean and field.role != "speed":
            notes.warn(
                _MEANS_OF_COMPONENTS(
                    f"The speed comes from means of the wind's components over {span}. When the "
                    "wind turns, that lies below even the mean speed, so it understates the risk. "
                    "Give the speed itself, such as sfcWind, if there is one."
                )
            )
        elif is_long_mean and step < DAY:  # a daily record has a warning of its own
            notes.warn(
                _LONG_MEANS(
                    f"{field.name} holds means over {span}. They lie below the ten-minute means to "
                    "which cut-out speeds refer, so they understate the risk."
                )
            )
