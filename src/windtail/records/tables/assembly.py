"""One record from the series of its stations."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from windtail.common import geography
from windtail.errors import AnnualError, WindtailError
from windtail.records import region, steps
from windtail.records.frame import Coordinate
from windtail.records.record import Field, Notes, Record, Source
from windtail.records.tables.locations import Place
from windtail.records.tables.series import Series
from windtail.records.timeline import Timeline
from windtail.settings.sections import RegionSettings

MOST_VALUES = 500_000_000  # stations × times × heights
_CONFLICT = 0.01  # m/s
_CLOCK_CHANGES_A_YEAR = 6  # the stamps of one repeated hour, at ten-minute steps


def _join(pieces: list[Series], notes: Notes) -> tuple[np.ndarray, np.ndarray]:
    """One station's valid times and speeds at one height. Equal duplicates count once."""
    seconds, speed = (np.concatenate([getattr(p, k) for p in pieces]) for k in ("seconds", "speed"))
    piece = np.repeat(np.arange(len(pieces)), [len(p.seconds) for p in pieces])
    order = np.lexsort((-speed, seconds))
    order = order[~np.isnan(speed[order])]
    seconds, speed, piece = seconds[order], speed[order], piece[order]
    repeated = np.diff(seconds) == 0
    if len(clash := np.flatnonzero(repeated & (-np.diff(speed) > _CONFLICT))):
        apart = clash[piece[clash] != piece[clash + 1]]
        years = np.ptp(seconds) / (365 * steps.DAY) + 1
        hourly = np.median(np.diff(np.unique(seconds)), overwrite_input=True) <= 3600
        at = (apart if len(apart) else clash)[0]
        paths = " and ".join(sorted({pieces[i].path for i in piece[at : at + 2]}))
        what = f"station {pieces[0].place.station!r} at {seconds[at].astype('datetime64[s]')}"
        if len(apart) or not hourly or len(clash) > _CLOCK_CHANGES_A_YEAR * years:
            raise WindtailError(f"{paths}: two different speeds for {what}. Remove the wrong one.")
        notes.warn(
            f"{paths} repeats {len(clash)} times with different speeds, as a change of clocks "
            f"does, first for {what}. The higher speed is kept."
        )
    first = np.append(True, ~repeated)[: len(seconds)]
    return seconds[first], speed[first]


def _gather(
    all_series: Sequence[Series], listed: dict[str, Place]
) -> tuple[list[Place], dict[tuple[Place, float], list[Series]]]:
    """The stations from north to south, and the pieces of their series."""
    known, ids = set(listed.values()), dict[Any, Place]()
    pieces: dict[tuple[Place, float], list[Series]] = defaultdict(list)
    for one in all_series:
        # Files that state the same coordinates are one station, whatever they are called.
        place = ids.setdefault(
            one.place.station if one.place in known else one.place[1:3], one.place
        )
        pieces[place, one.height].append(one)
    places = list(ids.values())
    lon, lat = np.array([place[1:3] for place in places]).T
    names = np.array([place.station for place in places])
    return [places[i] for i in np.lexsort((names, geography.unwrap(lon), -lat))], pieces


def _refuse_annual(spans: dict[str, np.ndarray]) -> None:
    """Annual maxima may carry the dates of their storms."""
    years = (times.astype("datetime64[s]").astype("datetime64[Y]") for times in spans.values())
    if max(map(len, spans.values())) > 1 and all(len(np.unique(y)) == len(y) for y in years):
        raise AnnualError(f"{next(iter(spans))} has one value a year, so annual values.")


def assemble(
    all_series: Sequence[Series],
    listed: dict[str, Place],
    area: RegionSettings,
    notes: Notes,
    annual: bool = False,
) -> Record:
    """One record from the series of any stations. `listed` has those of `input.locations`."""
    places, pieces = _gather(all_series, listed)
    station, lon, lat, elevation = map(np.array, zip(*places, strict=True))
    lon, index = geography.wrap(lon), np.arange(len(places))
    cells = {"lon": lon, "lat": lat, "station": station, "row": index, "y": index}
    cells |= {"column": 0 * index, "x": 0 * index}
    if np.isfinite(elevation).any():
        cells["elevation"] = elevation
    cells = region.select(cells, area)

    number = {places[i]: i for i in cells["row"]}
    joined = {key: _join(own, notes) for key, own in pieces.items() if key[0] in number}
    seconds = np.unique(np.concatenate([times for times, _ in joined.values()]))
    heights = sorted({height for _, height in joined})
    if len(seconds) * len(places) * len(heights) > MOST_VALUES:
        raise WindtailError(
            f"{len(places)} stations by {len(seconds)} times pass the limit for tables, "
            f"{MOST_VALUES:,} values. Study fewer at once, or convert them to NetCDF."
        )
    spans = {
        f"Station {key[0].station!r} in {pieces[key][0].path}": v[0] for key, v in joined.items()
    }
    long = {name: times for name, times in spans.items() if len(times) > 30}
    if annual:
        step = 365 * steps.DAY
    else:
        _refuse_annual(spans)
        step = steps.common_step(long or {all_series[0].path: seconds})
    timeline = Timeline(seconds, "standard", step)

    table, sources = {}, []
    for height in heights:
        table[name := f"speed_{height:g}"] = np.full((len(seconds), len(places)), np.nan, "f4")
        sources.append(Source("", Field(name, "speed", height), seconds))
    for (place, height), (times, speed) in joined.items():
        table[f"speed_{height:g}"][np.searchsorted(seconds, times), number[place]] = speed
    notes.variables = {one.name for own in pieces.values() for one in own}
    dims: tuple[str, ...] = ("station",)
    grid = {
        name: Coordinate(dims, v)
        for name, v in {"lat": lat, "lon": lon, "station": station}.items()
    }
    return Record(cells, grid, False, timeline, sources, notes, table=table)
