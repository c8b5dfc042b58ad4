"""A record without what the user leaves out of it: `input.drop`, and years beyond `season.years`.

This is done once, to the scanned record, so that every later stage sees the same wind.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windtail.errors import WindtailError
from windtail.records import dropping, lookup, steps
from windtail.records.quality.examination import Examination
from windtail.records.quality.remarks import Remark, Trouble, is_of_checks, notices_of
from windtail.records.quality.trace import Trace
from windtail.records.record import SKIPPED, Record, Source
from windtail.records.timeline import Timeline, first_month
from windtail.settings.sections import Drop, Genuine, InputSettings, Location, SeasonSettings

OTHER_YEARS = "outside `season.years`"
_DOUBTS_OF_KEPT_VALUES = {
    Trouble.DOUBTFUL_CODE,
    Trouble.LONG_CALM,
    Trouble.SUDDEN_ZERO,
    Trouble.SHIFT,
    Trouble.CEILING,
    Trouble.ZERO_BELOW_LIMIT,
    Trouble.RESOLUTION,
}


def _cell_of(entry: Drop, record: Record, reading: InputSettings) -> int | None:
    if entry.station is None and entry.lon is None:
        return None
    place = Location(lon=entry.lon, lat=entry.lat, station=entry.station)
    return lookup.find(record.cells, place, reading, f"{dropping.KEY} at {entry.time}").cell


def _column(record: Record, cell: int, height: float | None) -> np.ndarray:
    """A view of one station's values in a table."""
    name = next(one.field.name for one in record.sources if one.field.height == height)
    return record.table[name][:, record.cells["row"][cell]]


def _blanked(record: Record, is_left_out: np.ndarray, reason: str) -> Record:
    """A table without some (steps, cells), which its account counts."""
    record = replace(record, table={name: speed.copy() for name, speed in record.table.items()})
    entries = []
    for entry in record.entries:
        assert entry.cell is not None
        lost = 0
        if entry.used:
            speed = _column(record, entry.cell, entry.height)
            lost = int(np.count_nonzero(~np.isnan(speed[is_left_out[:, entry.cell]])))
            speed[is_left_out[:, entry.cell]] = np.nan
        entries.append(entry.without({reason: lost}))
    return replace(record, entries=entries)


def _without_listed(record: Record, reading: InputSettings) -> Record:
    timeline = record.timeline
    spans = [
        dropping.span_of(entry, timeline, _cell_of(entry, record, reading))
        for entry in reading.drop
    ]
    if not record.table:
        return replace(record, dropped=spans)
    cells = np.arange(len(record.cells["lon"]))
    return _blanked(record, dropping.mask(spans, timeline.seconds, cells), dropping.LISTED)


def _is_in_years(timeline: Timeline, months: Sequence[int], years: tuple[int, int]) -> np.ndarray:
    """For each step. The years are the calendar's, unless the season passes the new year."""
    first, last = years
    passes_new_year = first_month(months) > min(months)
    month = first_month(months) if passes_new_year else 1
    earliest, latest = (timeline.date(second).year for second in timeline.seconds[[0, -1]])
    beginnings = timeline.month_edges(range(earliest, latest + 1))[month - 1 :: 12]
    year = earliest - 1 + np.searchsorted(beginnings, timeline.seconds, side="right")
    return (year >= first) & (year <= last)


def _refuse_too_few(whole: Timeline, months: Sequence[int], years: tuple[int, int]) -> None:
    seasons = steps.usable_seasons(whole, months)
    is_chosen = (seasons.year >= years[0]) & (seasons.year <= years[1])
    observed = seasons.shares[is_chosen].sum()
    if observed < steps.SHORTEST_RECORD:
        left = f"only {observed:.2g} of a season" if observed else "no season"
        raise WindtailError(
            f"`season.years` is {list(years)}, which leaves {left}. The record's seasons begin in "
            f"{seasons.year[0]} to {seasons.year[-1]}: choose among those years."
        )


def _sources_within(sources: Sequence[Source], first: int, last: int) -> list[Source]:
    kept = []
    for source in sources:
        is_inside = (source.seconds >= first) & (source.seconds <= last)
        if is_inside.any():
            kept.append(replace(source, seconds=np.where(is_inside, source.seconds, SKIPPED)))
    return kept


def _within_years(record: Record, months: Sequence[int], years: tuple[int, int]) -> Record:
    whole = record.timeline
    _refuse_too_few(whole, months, years)
    is_inside = _is_in_years(whole, months, years)
    if is_inside.all():
        return record
    timeline = replace(whole, seconds=whole.seconds[is_inside])
    why = f"`season.years` is {list(years)}, and the files run from {whole.span}"
    left_out = {f"All but {timeline.span}": why} | record.notes.left_out
    record = replace(record, notes=replace(record.notes, left_out=left_out))
    if not record.table:
        sources = _sources_within(record.sources, *timeline.seconds[[0, -1]])
        return replace(record, timeline=timeline, sources=sources)

    is_outside = np.broadcast_to(~is_inside[:, None], (len(is_inside), len(record.cells["lon"])))
    return replace(
        _blanked(record, is_outside, OTHER_YEARS),
        timeline=timeline,
        sources=[replace(source, seconds=timeline.seconds) for source in record.sources],
        table={name: speed[is_inside] for name, speed in record.table.items()},
    )


def _found_again(doubts: list[Remark], record: Record, genuine: Genuine) -> list[Remark]:
    """What is left of the doubts about one sensor."""
    first = doubts[0]
    entry = next(entry for entry in record.entries if entry.subject == first.subject)
    assert entry.cell is not None
    if not entry.used:
        return []
    speed = _column(record, entry.cell, entry.height).astype(float)
    trace = Trace(first.subject, record.timeline.seconds, speed)
    examination = Examination(trace.only(~np.isnan(speed)), genuine)
    examination.remove_codes()
    examination.remove_stuck(record.timeline.step)
    examination.check_scale()
    troubles = {doubt.trouble for doubt in doubts}
    found = [remark for remark in examination.remarks if remark.trouble in troubles]
    return [remark.at(first.place, entry.cell) for remark in found]


def _reexamined(record: Record, genuine: Genuine) -> Record:
    """Tables were checked whole, and a doubt about values that are now left out must go."""
    remarks = []
    doubts_by_sensor: dict[str, list[Remark]] = {}
    for remark in record.remarks:
        if remark.trouble in _DOUBTS_OF_KEPT_VALUES:
            doubts_by_sensor.setdefault(remark.subject, []).append(remark)
        else:
            remarks.append(remark)
    for doubts in doubts_by_sensor.values():
        remarks += _found_again(doubts, record, genuine)
    others = [notice for notice in record.notes.raised if not is_of_checks(notice)]
    notes = replace(record.notes, raised=notices_of(remarks) + others)
    return replace(record, remarks=remarks, notes=notes)


def selected(
    record: Record, reading: InputSettings, season: SeasonSettings | None = None
) -> Record:
    """A table loses the values here. Those of a grid are left out as they are read."""
    chosen = _without_listed(record, reading) if reading.drop else record
    if season and season.years:
        chosen = _within_years(chosen, season.months, season.years)
    if chosen is not record and chosen.table:
        return _reexamined(chosen, reading.genuine)
    return chosen
