"""The stage that averages a record to daily means, on the reference's cells."""

import json
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from windtail.climate import regrid
from windtail.climate.days import DailyWind
from windtail.climate.sources import REFERENCE, RecordSource
from windtail.common import geography, storage
from windtail.common.durations import DAY
from windtail.common.notices import Kind, Notice, Severity, announce, stored_in, to_json
from windtail.common.progress import Progress
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records import scanning, spikes
from windtail.records.catalogue import Catalogue
from windtail.records.frame import Frame
from windtail.records.levels import Levels
from windtail.records.reader import Reader
from windtail.records.season import SeasonRecord
from windtail.records.shear import NEUTRAL_SHEAR
from windtail.records.timeline import Timeline
from windtail.settings.sections import EVERYWHERE, RegionSettings

MOST_CELLS = 3000
FASTEST = 150  # m/s: beyond it, a value is a code for a gap
_SLOWEST = -0.5  # m/s: packed values may fall a little below zero
_LEAST_OF_A_DAY = 0.75
_MODEL_HEIGHT = 10  # m, at which climate models give their wind
_MARGIN = 4  # degrees around the reference, within which a model is read

_SPIKES = Kind(
    "climate_spikes",
    Severity.WARNING,
    "Single days of the climate's reference stand far above their surroundings.",
)
_MAXIMA = Kind(
    "climate_reference_maxima",
    Severity.DOUBT,
    "The climate's reference holds gusts or maxima, so the wind and the revenue are overstated.",
)


@dataclass(frozen=True)
class DailyRecord:
    speed: np.ndarray  # (days, the reference's cells); NaN where most is missing
    timeline: Timeline
    height: float
    simulated: bool
    facts: dict[str, str]
    notices: list[Notice]

    def days_at(self, height: float) -> DailyWind:
        """The wind at `height`, less the days on which there is none."""
        factor = np.float32((height / self.height) ** NEUTRAL_SHEAR)
        speed = np.maximum(self.speed, 0) * factor
        days = DailyWind.at(speed, self.timeline.seconds, self.timeline.calendar)
        return days[np.isfinite(speed).any(axis=1)]

    def write(self, path: PathLike) -> None:
        with storage.create(
            path,
            calendar=self.timeline.calendar,
            height=self.height,
            simulated=int(self.simulated),
            record=json.dumps(self.facts),
            notices=to_json(self.notices),
        ) as file:
            storage.put(file, "time", {"time": self.timeline.seconds})
            storage.put(file, "time cell", {"speed": self.speed})

    @classmethod
    def read(cls, path: PathLike) -> "DailyRecord":
        with storage.open_stored(path) as file:
            return cls(
                speed=file["speed"][:],
                timeline=Timeline(file["time"][:], file.calendar, DAY),
                height=float(file.height),
                simulated=bool(file.simulated),
                facts=json.loads(file.record),
                notices=stored_in(file),
            )


def around(reference: Frame) -> RegionSettings:
    """A region that spares reading a global model whole."""
    lon = geography.unwrap(reference.cells["lon"])
    lat = reference.cells["lat"]
    bounds = (lon.min() - _MARGIN, lat.min() - _MARGIN, lon.max() + _MARGIN, lat.max() + _MARGIN)
    return replace(EVERYWHERE, bounds=bounds)


def catalogue_of(source: RecordSource, region: RegionSettings) -> Catalogue:
    """A refusal names the record's own keys, and not those of `input`."""
    reading = source.reading
    try:
        record = scanning.scan(reading.files, reading, region)
        return Catalogue.of(record, reading.files, reading)
    except WindtailError as error:
        message = str(error).replace("`input.", f"`{source.key}.")
        if message.startswith("The region is empty") and source.role != REFERENCE:
            message = f"{reading.files[0]} has no cell near the reference's. Check its domain."
        raise WindtailError(message) from None


def _daily_means(catalogue: Catalogue, onto: sparse.csr_array) -> DailyRecord:
    """Over the day, and over the cells that `onto` joins."""
    height = float(catalogue.heights[Levels.of(catalogue).by_preference(_MODEL_HEIGHT)[0]])
    seconds = catalogue.timeline.seconds
    day_numbers, day_of_step = np.unique(seconds // DAY, return_inverse=True)
    total = np.zeros((len(day_numbers), onto.shape[0]), np.float32)
    count = np.zeros_like(total)
    has_wind = np.zeros(catalogue.size, bool)

    reader = Reader(catalogue)
    progress = Progress("values read", len(seconds) * catalogue.size)
    for steps, cells in reader.slabs(seconds):
        speed = reader.speed(height, seconds[steps], cells)
        valid = ~np.isnan(speed)
        has_wind[cells] |= valid.any(axis=0)
        days, first_steps = np.unique(day_of_step[steps], return_index=True)
        joining = onto[:, cells].T
        total[days] += _sums_from(first_steps, np.nan_to_num(speed)) @ joining
        count[days] += _sums_from(first_steps, valid) @ joining
        progress.advance(speed.size)

    fewest = _LEAST_OF_A_DAY * (onto @ has_wind) * DAY / catalogue.timeline.step
    means = np.where(count >= np.maximum(fewest, 1), total / np.maximum(count, 1), np.nan)
    noons = day_numbers * DAY + DAY // 2
    return DailyRecord(
        speed=means.astype(np.float32),
        timeline=Timeline(noons, catalogue.timeline.calendar, DAY),
        height=height,
        simulated=catalogue.simulated,
        facts=catalogue.facts,
        notices=[],
    )


def _sums_from(first_rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The sum of each run of rows, from one of `first_rows` up to the next."""
    return np.add.reduceat(values, first_rows, dtype=np.float32)


def _screened(record: DailyRecord, catalogue: Catalogue, drop: bool) -> DailyRecord:
    flags = spikes.find(SeasonRecord.holding(record.timeline, record.speed), 0, catalogue.cells)
    flags = flags[flags["verdict"] != "unchecked"]
    if len(flags) == 0:
        return record
    speed = record.speed.copy()
    if drop:
        speed[flags["step"], flags["cell"]] = np.nan
    fate = "They are dropped." if drop else "They are kept; `spikes: drop` drops them."
    notice = _SPIKES(
        f"{len(flags)} days of the reference, of up to {flags['speed'].max():.3g} m/s, stand "
        f"alone. {fate}"
    )
    announce([notice])
    return replace(record, speed=speed, notices=[notice])


def _plausible(record: DailyRecord, source: RecordSource) -> DailyRecord:
    speed = record.speed
    if (speed < _SLOWEST).any() or (speed > FASTEST).any():
        raise WindtailError(
            f"{source.reading.files[0]} gives daily means from {np.nanmin(speed):g} to "
            f"{np.nanmax(speed):g} m/s. Check `{source.key}.units` and `.missing`."
        )
    return record


def _with_maxima_told(
    record: DailyRecord, source: RecordSource, catalogue: Catalogue
) -> DailyRecord:
    level = catalogue.heights.tolist().index(record.height)
    if not catalogue.averaging(level).as_stated(source.reading.values).is_maximum:
        return record
    notice = _MAXIMA(
        "The climate's reference holds gusts or maxima, and the models are corrected to match "
        "them. So the mean wind, the power density and the revenue are overstated. For those, name "
        "a record of mean winds in `climate.reference`."
    )
    announce([notice])
    return replace(record, notices=[*record.notices, notice])


def of_reference(source: RecordSource, catalogue: Catalogue) -> DailyRecord:
    if catalogue.size > MOST_CELLS:
        raise WindtailError(
            f"The climate's reference has {catalogue.size:,} cells, and a dense covariance allows "
            f"{MOST_CELLS:,}. Narrow `region`; or name a coarser record in `climate.reference`, "
            "and set `climate.fine_grid: study` to krige the result to the fine one."
        )
    each_cell_alone = sparse.eye_array(catalogue.size, dtype=np.float32, format="csr")
    record = _daily_means(catalogue, each_cell_alone)
    record = _screened(record, catalogue, source.reading.spikes == "drop")
    return _plausible(_with_maxima_told(record, source, catalogue), source)


def of_model(source: RecordSource, catalogue: Catalogue, reference: Frame) -> DailyRecord:
    onto = regrid.weights(catalogue.cells, reference)
    return _plausible(_daily_means(catalogue, onto), source)
