"""The account of a record's values once the screen has seen them, by station or by file."""

import numpy as np

from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.quality.account import BLANK, Entry
from windtail.records.quality.survey import place_name
from windtail.records.quality.tally import Tally
from windtail.records.season import SeasonRecord

SPIKE = "a false spike"
OUTSIDE = "outside `season.months`"
OTHER_HEIGHT = "not at the height that the study starts from"


def _without_spikes(entries: list[Entry], tally: Tally) -> list[Entry]:
    """A station's spikes count against the height of which most is used."""
    entries = list(entries)
    spikes = tally.unused.get(SPIKE, np.empty(0))
    for cell in np.flatnonzero(spikes):
        of_station = [index for index, entry in enumerate(entries) if entry.cell == cell]
        most_used = max(of_station, key=lambda index: entries[index].used)
        entries[most_used] = entries[most_used].without({SPIKE: spikes[cell]})
    return entries


def _of_tables(catalogue: Catalogue, season_steps: int, level: int, tally: Tally) -> list[Entry]:
    """The catalogue has counted the blanks of tables, so those of the season tell what is in it."""
    heights = catalogue.heights.tolist()
    blanks = tally.unused.get(BLANK, np.zeros(catalogue.size, int))
    entries = []
    for entry in catalogue.account.entries:
        assert entry.cell is not None
        assert entry.height is not None
        if entry.height == heights[level]:
            in_season = season_steps - blanks[entry.cell]
            entries.append(entry.without({OUTSIDE: entry.used - in_season}))
            continue
        borrowed = {heights[other]: counts[entry.cell] for other, counts in tally.borrowed.items()}
        not_borrowed = entry.used - borrowed.get(entry.height, 0)
        entries.append(entry.without({OTHER_HEIGHT: not_borrowed}))
    return _without_spikes(entries, tally)


def _entry(subject: str, read: int, outside: int, tally: Tally, owners: np.ndarray) -> Entry:
    unused = {reason: int(counts[owners].sum()) for reason, counts in tally.unused.items()}
    borrowed = sum(int(counts[owners].sum()) for counts in tally.borrowed.values())
    return Entry(subject, read + borrowed, {}).without({OUTSIDE: outside, **unused})


def _of_stations(catalogue: Catalogue, season_steps: int, tally: Tally) -> list[Entry]:
    all_steps = len(catalogue.timeline.seconds)
    outside = all_steps - season_steps
    return [
        _entry(place_name(catalogue, cell), all_steps, outside, tally, np.array([cell]))
        for cell in range(catalogue.size)
    ]


def _of_files(catalogue: Catalogue, record: SeasonRecord, level: int, tally: Tally) -> list[Entry]:
    """A step counts for the first file that has it, at the study's height if any does."""
    seconds = catalogue.timeline.seconds
    place_in_season = np.full(len(seconds), -1)
    place_in_season[record.seasons.steps] = np.arange(len(record.seconds))
    is_counted = np.zeros(len(seconds), bool)
    steps_by_file: dict[str, list[np.ndarray]] = {}
    height = catalogue.heights[level]
    for source in sorted(catalogue.sources, key=lambda source: source.field.height != height):
        steps = np.searchsorted(seconds, source.seconds[source.seconds >= seconds[0]])
        steps = steps[~is_counted[steps]]
        is_counted[steps] = True
        if len(steps):
            steps_by_file.setdefault(source.path, []).append(steps)

    entries = []
    for path, pieces in steps_by_file.items():
        places = place_in_season[np.concatenate(pieces)]
        read = len(places) * catalogue.size
        outside = int((places < 0).sum()) * catalogue.size
        entries.append(_entry(path, read, outside, tally, places[places >= 0]))
    return entries


def entries_of(catalogue: Catalogue, record: SeasonRecord, level: int, tally: Tally) -> list[Entry]:
    if not tally.by_cell:
        return _of_files(catalogue, record, level, tally)
    if catalogue.account.entries:
        return _of_tables(catalogue, len(record.seconds), level, tally)
    return _of_stations(catalogue, len(record.seconds), tally)


def unused_heights(catalogue: Catalogue, hub: HubHeight, tally: Tally) -> dict[str, str]:
    """Why, by what, for each height but the study's own."""
    level = hub.level
    start = catalogue.heights[level]
    reasons = {}
    for other, height in enumerate(catalogue.heights):
        uses = []
        if hub.second_level and other == hub.second_level.other_level:
            uses.append("gives the shear")
        if other in tally.borrowed:
            uses.append("fills long gaps")
        if other != level:
            only = f", so this only {' and '.join(uses)}" if uses else ""
            reasons[f"The wind at {height:g} m"] = f"the study starts from {start:g} m{only}"
    return reasons
