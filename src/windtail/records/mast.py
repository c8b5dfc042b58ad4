"""A mast's ten-minute wind, from its tables."""

from dataclasses import dataclass, replace

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.durations import HOUR
from windtail.common.notices import HasNotices, Notice
from windtail.errors import WindtailError
from windtail.records import lookup, steps
from windtail.records.record import Record
from windtail.records.tables.assembly import assemble
from windtail.records.tables.context import Context
from windtail.records.tables.locations import Place
from windtail.records.tables.scan import read_series
from windtail.records.timeline import Timeline
from windtail.settings.loading import mast_reading
from windtail.settings.sections import EVERYWHERE, InputSettings, Location, Mast

_LONGEST_STEP = 600  # seconds
_POSSIBLE = (-0.5, 90.0)  # m/s, for a ten-minute mean


@dataclass(frozen=True)
class MastWind(HasNotices):
    """At the mast's level nearest the hub, without its gaps."""

    height: float
    step: int  # seconds
    seconds: np.ndarray  # on the mast's own clock
    speed: np.ndarray
    notices: list[Notice]

    @property
    def span(self) -> str:
        return Timeline(self.seconds, "standard", self.step).span


def _what(mast: Mast) -> str:
    return f"`masts`: {mast.name!r}"


def _scan(mast: Mast, reading: InputSettings) -> Record:
    place = Place(mast.name, mast.lon, mast.lat, np.nan)
    context = Context.at(place, reading)
    all_series = [replace(one, place=place) for one in read_series(reading.files, context)]
    return assemble(all_series, context.listed, EVERYWHERE, context.notes)


def read_mast(mast: Mast, hub_height: float) -> MastWind:
    """`mast.files` are paths, and no globs."""
    try:
        record = _scan(mast, mast_reading(mast))
    except WindtailError as error:
        cause = str(error).replace("`input.", "its `")
        raise WindtailError(f"{_what(mast)}: {cause}") from None
    step = record.timeline.step
    if step > _LONGEST_STEP:
        raise WindtailError(
            f"{_what(mast)} has a step of {steps.describe(step)}. Give its ten-minute means, "
            "since longer ones hide the peaks that the mast is there to check."
        )
    if record.notes.has_gusts:
        raise WindtailError(
            f"{_what(mast)} holds gusts. Name its column of ten-minute means in its `variables`."
        )
    source = min(record.sources, key=lambda source: abs(source.field.height - hub_height))
    speed = record.table[source.field.name][:, 0].astype(float)
    valid = ~np.isnan(speed)
    speed = speed[valid]
    seconds = record.timeline.seconds[valid]
    if step < _LONGEST_STEP:
        seconds, speed = _ten_minute_means(seconds, speed, step)
    slowest, fastest = _POSSIBLE
    if len(speed) == 0 or speed.min() < slowest or speed.max() > fastest:
        raise WindtailError(
            f"{_what(mast)} has no wind, or impossible speeds. Check its `units`, and list a code "
            "for missing values in its `missing`."
        )
    notices = [
        replace(notice, text=f"The mast {mast.name!r}: {notice.text}").about(mast.name)
        for notice in record.notes.notices
    ]
    return MastWind(source.field.height, _LONGEST_STEP, seconds, speed, notices)


def _ten_minute_means(
    seconds: np.ndarray, speed: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of shorter steps, where most of the ten minutes is measured."""
    periods, period, count = np.unique(
        seconds // _LONGEST_STEP, return_inverse=True, return_counts=True
    )
    is_covered = count * step >= 0.8 * _LONGEST_STEP
    means = np.bincount(period, speed) / count
    return periods[is_covered] * _LONGEST_STEP, means[is_covered]


def cell_of(mast: Mast, wind: MastWind, cells: Columns, timeline: Timeline) -> int:
    """The record's cell at a mast. One that is apart from it in place or in time is refused."""
    place = Location(lon=mast.lon, lat=mast.lat)
    match = lookup.find(cells, place, mast_reading(mast), _what(mast))
    if timeline.calendar != "standard":
        raise WindtailError(
            f"{_what(mast)} cannot be matched with a record in the {timeline.calendar} calendar, "
            "whose weather is not that of real days. Remove the mast."
        )
    seconds = wind.seconds + round(mast.shift_hours * HOUR)
    if not ((seconds >= timeline.seconds[0]) & (seconds <= timeline.seconds[-1])).any():
        raise WindtailError(
            f"{_what(mast)} ({wind.span}) has no time in common with the record "
            f"({timeline.span}). Extend the record over the mast's years, or remove the mast."
        )
    return match.cell
