"""One record from the series of its stations."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from windtail.common import geography
from windtail.common.arrays import Columns
from windtail.common.durations import DAY
from windtail.errors import AnnualError, WindtailError
from windtail.records import limits, region, steps
from windtail.records.averaging import shared_by
from windtail.records.frame import Coordinate
from windtail.records.quality import positions, resampling
from windtail.records.quality.positions import Station
from windtail.records.quality.remarks import Remark, Trouble, notices_of
from windtail.records.quality.sensor import MERGED, Sensor
from windtail.records.record import Field, Notes, Record, Source
from windtail.records.tables.collisions import mixed_rows_error
from windtail.records.tables.locations import Place
from windtail.records.tables.qualifiers import LEFT_OUT_BY
from windtail.records.tables.series import WIDE_TABLE, Series
from windtail.records.timeline import Timeline
from windtail.settings.sections import Genuine, RegionSettings

_FEWEST_FOR_A_STEP = 31  # values
_SENSORS_AT_ONCE = 20
_ANNUAL_STEP = 365 * DAY


def _cells(stations: Sequence[Station]) -> Columns:
    places = [station.place for station in stations]
    number = np.arange(len(places))
    cells = {
        "lon": geography.wrap(np.array([place.lon for place in places])),
        "lat": np.array([place.lat for place in places]),
        "station": np.array([place.station for place in places]),
        "row": number,
        "y": number,
        "column": np.zeros_like(number),
        "x": np.zeros_like(number),
    }
    elevation = np.array([place.elevation for place in places])
    if np.isfinite(elevation).any():
        cells["elevation"] = elevation
    return cells


def _sensors(station: Station, cell: int, genuine: Genuine) -> list[Sensor]:
    by_height = defaultdict(list)
    for series in station.series:
        by_height[series.height].append(series)
    return [
        Sensor(station.place.station, cell, by_height[height], genuine)
        for height in sorted(by_height)
    ]


def _joined(sensor: Sensor, notes: Notes) -> Sensor:
    """With one speed at each time. Its pieces then keep only their descriptions."""
    try:
        sensor.join(notes)
    except WindtailError:
        for piece in sensor.pieces:
            if piece.on_clashes and (parting := piece.on_clashes()):
                raise mixed_rows_error(piece.path, sensor.station, parting) from None
        raise
    nothing = np.empty(0)
    sensor.pieces = [
        replace(piece, seconds=nothing, speed=nothing, on_clashes=None) for piece in sensor.pieces
    ]
    return sensor


def _no_values(sensor: Sensor) -> str:
    first = sensor.pieces[0]
    column = sensor.station if first.name == WIDE_TABLE else first.name
    reasons = " or ".join(sensor.entry.unused) or "blank"
    read = sensor.entry.read
    rows = "its one row is" if read == 1 else f"all {read:,} rows are"
    return f"{column!r} in {first.path} has no values: {rows} {reasons}"


def _refuse_annual(sensors: Sequence[Sensor]) -> None:
    """Annual maxima may carry the dates of their storms."""
    for sensor in sensors:
        years = sensor.trace.seconds.astype("datetime64[s]").astype("datetime64[Y]")
        if len(np.unique(years)) < len(years):
            return
    if any(len(sensor.trace) > 1 for sensor in sensors):
        raise AnnualError(f"{sensors[0].name} has one value a year, so annual values.")


def _times(sensors: Sequence[Sensor]) -> np.ndarray:
    """A few sensors at a time, since all their times together may be the size of the record."""
    times = np.empty(0, np.int64)
    for start in range(0, len(sensors), _SENSORS_AT_ONCE):
        some = sensors[start : start + _SENSORS_AT_ONCE]
        times = np.unique(np.concatenate([times, *(sensor.trace.seconds for sensor in some)]))
    return times


def _record_step(sensors: Sequence[Sensor]) -> int:
    long = [sensor for sensor in sensors if len(sensor.trace) >= _FEWEST_FOR_A_STEP]
    if not long:
        return steps.common_step({sensors[0].pieces[0].path: _times(sensors)})
    # A station's heights may differ in their steps, as its years may.
    step_by_station: dict[str, int] = defaultdict(int)
    for sensor in long:
        step_by_station[sensor.name] = max(step_by_station[sensor.name], sensor.own_step())
    return resampling.shared_step(step_by_station)


def _settle(sensors: Sequence[Sensor], notes: Notes, by_mean: bool) -> int:
    """Put all sensors on the same steps, and give the step."""
    step = _record_step(sensors)
    for sensor in sensors:
        sensor.select_spans(step, by_mean)
    sensors = [sensor for sensor in sensors if len(sensor.trace)]
    phases = [resampling.phase_of(sensor.trace.seconds, step) for sensor in sensors]
    phase = resampling.shared_phase(phases)
    if any((sensor.trace.seconds % step != phase).any() for sensor in sensors):
        notes.assume(
            f"Reports come at odd times, so each counts for the nearest step of "
            f"{steps.describe(step)}."
        )
    for sensor in sensors:
        sensor.settle(step, phase, by_mean)
        sensor.share_times(sensors[0])
    if any(MERGED in sensor.entry.unused for sensor in sensors):
        notes.assume(f"A step with several reports takes the {'mean' if by_mean else 'highest'}.")
    return step


def _table(
    sensors: Sequence[Sensor], rows: np.ndarray, stations: int, seconds: np.ndarray, notes: Notes
) -> tuple[Columns, list[Source]]:
    """(times, stations) speeds for each height. `rows` has each cell's station."""
    heights = sorted({sensor.height for sensor in sensors})
    limits.check_table_values(stations, len(seconds), len(heights))
    names = {height: f"speed_{height:g}" for height in heights}
    table = {name: np.full((len(seconds), stations), np.nan, "f4") for name in names.values()}
    for sensor in sensors:
        times = np.searchsorted(seconds, sensor.trace.seconds)
        table[names[sensor.height]][times, rows[sensor.cell]] = sensor.trace.speed
    fields = []
    for height, name in names.items():
        pieces = [piece for sensor in sensors if sensor.height == height for piece in sensor.pieces]
        averaging = shared_by([piece.averaging for piece in pieces])
        averaging = replace(averaging, is_gust=notes.has_gusts)
        fields.append(Field(name, "speed", height, averaging=averaging))
    return table, [Source("", field, seconds) for field in fields]


def assemble(
    all_series: Iterable[Series],
    listed: dict[str, Place],
    area: RegionSettings,
    notes: Notes,
    annual: bool = False,
    genuine: Genuine = (),
    by_mean: bool = False,
) -> Record:
    """One record from the series of any stations. `listed` has those of `input.locations`.

    A step with several reports takes the highest, or `by_mean` their mean.
    """
    stations, remarks = positions.gather(list(all_series), listed.values())
    notes.variables = {series.name for station in stations for series in station.series}
    all_cells = _cells(stations)
    cells = region.select(all_cells, area)
    for row in np.setdiff1d(all_cells["row"], cells["row"]):
        notes.leave_out(f"Station {stations[row].place.station!r}", "it is outside `region`")

    sensors: list[Sensor] = []
    for cell, row in enumerate(cells["row"]):
        for sensor in _sensors(stations[row], cell, genuine):
            sensors.append(_joined(sensor, notes))
            sensor.share_times(sensors[0])
        stations[row].series.clear()
    for sensor in sensors:
        if len(sensor.trace) == 0:
            empty = Remark(Trouble.NO_VALUES, sensor.trace.subject, _no_values(sensor))
            remarks.append(empty.at(sensor.station, sensor.cell))
    with_wind = [sensor for sensor in sensors if len(sensor.trace)]
    if not with_wind:
        remedy = "Name a column with wind in `input.variables`, or take another station."
        if any(reason.startswith(LEFT_OUT_BY) for reason in sensors[0].entry.unused):
            remedy = "To keep them, give that column an empty list in `input.drop_rows`."
        raise WindtailError(f"{_no_values(sensors[0])}. {remedy}")
    step = _ANNUAL_STEP
    if not annual:
        _refuse_annual(with_wind)
        step = _settle(with_wind, notes, by_mean)

    remarks += [remark.at(one.station, one.cell) for one in sensors for remark in one.remarks]
    notes.raised[:0] = notices_of(remarks)  # first, so that many lesser notes cannot hide them
    seconds = _times(with_wind)
    table, sources = _table(with_wind, cells["row"], len(stations), seconds, notes)
    grid = {name: Coordinate(("station",), all_cells[name]) for name in ("lat", "lon", "station")}
    return Record(
        cells=cells,
        grid=grid,
        on_grid=False,
        timeline=Timeline(seconds, "standard", step),
        sources=sources,
        notes=notes,
        table=table,
        entries=[sensor.entry for sensor in sensors],
        remarks=remarks,
    )
