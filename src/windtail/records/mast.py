"""A mast's wind, from its tables, with the checks that a record gets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.durations import HOUR
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.errors import WindtailError
from windtail.records import lookup, spikes, steps
from windtail.records.archives import Document
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.quality.remarks import MOST_NAMED
from windtail.records.record import Notes, Record
from windtail.records.selection import selected
from windtail.records.tables.assembly import assemble
from windtail.records.tables.cells import plain
from windtail.records.tables.context import Context
from windtail.records.tables.headings import units_in
from windtail.records.tables.layout import Layout
from windtail.records.tables.locations import Place
from windtail.records.tables.scan import layout_of, layouts_of, series_in
from windtail.records.tables.series import Series
from windtail.records.timeline import Timeline
from windtail.records.units import speed_factor
from windtail.settings.loading import mast_reading
from windtail.settings.sections import EVERYWHERE, InputSettings, Location, Mast

TEN_MINUTES = 600  # seconds
_MOST_IMPOSSIBLE = 0.01  # the share of speeds that `spikes: drop` may remove as impossible
_STEADY_WIND = 3  # m/s, above which a working anemometer always varies
_LARGEST_SD = 20  # m/s
_LEAST_INTENSITY = 0.02  # typically; the smoothest wind at sea has twice that
_STRONG_WIND = 0.9  # the quantile of a mast's speeds from which that is judged

_MAST_SPIKES = Kind(
    "mast_spikes", Severity.DOUBT, "A mast has high values that stand alone, and may be false."
)
_MAST_SPIKES_DROPPED = Kind(
    "mast_spikes_dropped", Severity.WARNING, "A mast's high values that stand alone are left out."
)
_MAST_SD_UNUSED = Kind(
    "mast_sd_unused", Severity.WARNING, "A mast's standard deviations cannot give its turbulence."
)


@dataclass(frozen=True)
class MastWind(HasNotices):
    """At the mast's level nearest the hub, without its gaps."""

    height: float
    step: int  # seconds; ten minutes or more
    seconds: np.ndarray  # on the mast's own clock
    speed: np.ndarray
    notices: list[Notice]
    sd: np.ndarray | None  # beside each speed, if the mast has those of ten minutes; NaN in gaps
    profile: dict[float, np.ndarray]  # the speeds at every height, on shared steps; NaN in gaps

    @property
    def span(self) -> str:
        return Timeline(self.seconds, "standard", self.step).span


def _what(mast: Mast) -> str:
    return f"`masts`: {mast.name!r}"


def _in_its_words(text: str) -> str:
    """A reader's message, with the mast's keys in place of those of `input`."""
    return text.replace("`input.", "its `")


def _refuse_grids(files: Sequence[str]) -> None:
    for path in files:
        if kind_of(path) in GRIDDED:
            raise WindtailError(
                f"{path} is NetCDF, GRIB or Zarr, and a mast must be a table. Save its wind as "
                "CSV, with columns such as `time` and `speed_100m`."
            )


class _Tables:
    """A mast's tables, parsed once, from which any columns can be taken."""

    def __init__(self, mast: Mast, held: Sequence[Document]) -> None:
        self.reading = mast_reading(mast)
        self._place = Place(mast.name, mast.lon, mast.lat, np.nan)
        self._context = Context.at(self._place, self.reading)
        if held:
            self.layouts = [layout_of(document, self._context) for document in held]
        else:
            _refuse_grids(self.reading.files)
            self.layouts = list(layouts_of(self.reading.files, self._context))

    def _series(self, layouts: Sequence[Layout], context: Context) -> list[Series]:
        found = [one for layout in layouts for one in series_in(layout, context)]
        return [replace(one, place=self._place) for one in found]

    def _record(self, context: Context) -> Record:
        all_series = self._series(self.layouts, context)
        context.chosen.refuse_unmet()
        if not all_series:
            raise WindtailError(f"{self.reading.files[0]} has no table of wind. Check its `files`.")
        record = assemble(
            all_series,
            context.listed,
            EVERYWHERE,
            context.notes,
            genuine=self.reading.genuine,
            by_mean=True,  # since `peak_factor` then raises the peaks
        )
        return selected(record, self.reading)

    def record(self) -> Record:
        return self._record(self._context)

    def record_as(self, reading: InputSettings) -> Record:
        return self._record(Context.at(self._place, reading))

    def series_as(self, layouts: Sequence[Layout], reading: InputSettings) -> list[Series]:
        return self._series(layouts, Context.at(self._place, reading))


def _by_height(record: Record) -> dict[float, np.ndarray]:
    return {source.field.height: record.table[source.field.name][:, 0] for source in record.sources}


def _profile(tables: _Tables, record: Record) -> dict[float, np.ndarray]:
    """A `height` chooses the level that calibrates. The others, if plain, still give the shear."""
    if tables.reading.height and not tables.reading.variables:
        try:
            whole = tables.record_as(replace(tables.reading, height=None))
        except WindtailError:  # the table does not state its heights
            return _by_height(record)
        if tables.reading.height in whole.heights:
            return _by_height(whole)
    return _by_height(record)


def _refuse_unfit(record: Record) -> None:
    step = record.timeline.step
    if step > HOUR:
        raise WindtailError(
            f"it has a step of {steps.describe(step)}. Give means of an hour or less, since longer "
            "ones hide the peaks that the mast is there to check."
        )
    if record.notes.has_gusts:
        raise WindtailError("it holds gusts. Name its column of means in its `variables`.")


def _without_spikes(speed: np.ndarray, record: Record, drop: bool) -> np.ndarray:
    """False spikes are named in the record's notes, and with `drop` become gaps."""
    timeline = record.timeline
    flagged = spikes.in_series(timeline.seconds, speed, timeline.step)
    if len(flagged) == 0:
        return speed
    flagged = flagged.sort_values("speed", ascending=False, kind="stable")
    cases = ", ".join(
        f"{speed[step]:.3g} m/s on {timeline.date(timeline.seconds[step])}"
        for step in flagged["step"][:MOST_NAMED]
    )
    if len(flagged) > MOST_NAMED:
        cases += f" and {len(flagged) - MOST_NAMED:,} more"
    impossible = np.count_nonzero(flagged["verdict"] == spikes.IMPOSSIBLE)
    if impossible > (_MOST_IMPOSSIBLE * len(speed) if drop else 0):
        raise WindtailError(
            f"it has impossible speeds, among {cases}. Check its `units`; list a code for missing "
            "values in its `missing`; or, for a few, set its `spikes: drop`."
        )
    finding = f"Some values have no support from those before and after: {cases}."
    is_clear = flagged["verdict"] != spikes.UNCHECKED
    dropped = flagged["step"][is_clear & drop].to_numpy()
    if len(dropped) == len(flagged):
        record.notes.warn(_MAST_SPIKES_DROPPED(f"{finding} They are dropped."))
    else:
        remedy = "its `spikes: drop` drops them."
        if not is_clear.all():
            remedy = "they may be squalls, but if they are false, list their times in its `drop`."
        kept = f"Of these it keeps {len(flagged) - len(dropped):,}, among its highest storms"
        record.notes.warn(_MAST_SPIKES(f"{finding} {kept}: {remedy}"))
    cleaned = speed.copy()
    cleaned[dropped] = np.nan
    return cleaned


def _sd_series(tables: _Tables, heading: str, height: float, notes: Notes) -> list[Series]:
    """Of the tables that have the column. It takes the units of the speeds."""
    layouts = [layout for layout in tables.layouts if plain(heading) in layout.sheet.names]
    if not layouts:
        tables.layouts[0].sheet.named(heading, "sd")  # refuses, and lists the columns
    if len({speed_factor(units) for units in notes.units}) > 1:
        raise WindtailError(f"the speeds differ in their units, so {heading!r} has no clear ones.")
    reading = replace(tables.reading, variables=(heading,), height=height, units=min(notes.units))
    all_series = tables.series_as(layouts, reading)
    for series in all_series:
        if (negative := np.flatnonzero(series.speed < 0)).size:
            time = series.seconds[negative[0]].astype("datetime64[s]")
            raise WindtailError(
                f"{series.path}: its `sd`, {heading!r}, is negative at {time}. Name the column of "
                "standard deviations, or list a code for missing values in its `missing`."
            )
    return all_series


def _on_steps(all_series: Sequence[Series], timeline: Timeline) -> np.ndarray:
    """Each value at the timeline's nearest step."""
    values = np.full(len(timeline.seconds), np.nan)
    half_step = timeline.step / 2
    for series in all_series:
        step = np.searchsorted(timeline.seconds, series.seconds + half_step, side="right") - 1
        counts = (np.abs(series.seconds - timeline.seconds[step]) <= half_step) & (
            ~np.isnan(series.speed)
        )
        values[step[counts]] = series.speed[counts]
    return values


def _credible_sd(
    sd: np.ndarray, speed: np.ndarray, heading: str, notes: Notes
) -> np.ndarray | None:
    """Without a dead channel's zeros and a logger's codes. None if the rest is far too low."""
    is_false = ((sd == 0) & (speed > _STEADY_WIND)) | (sd > _LARGEST_SD)
    sd = np.where(is_false, np.nan, sd)
    is_judged = ~np.isnan(sd) & (speed > _STEADY_WIND)
    if (
        not is_judged.any()
        or _typical_intensity(sd[is_judged], speed[is_judged]) < _LEAST_INTENSITY
    ):
        notes.warn(
            _MAST_SD_UNUSED(
                f"{heading!r} is not used, since in strong wind it is empty or under "
                f"{_LEAST_INTENSITY:.0%} of the speed. Name a column of standard deviations, and "
                "not of intensities, in its `sd`."
            )
        )
        return None
    if is_false.any():
        notes.warn(
            _MAST_SD_UNUSED(
                f"{is_false.sum():,} values of {heading!r} are left out, since they are 0 while "
                f"the wind blows, or over {_LARGEST_SD} m/s. Check that channel of the logger."
            )
        )
    return sd


def _typical_intensity(sd: np.ndarray, speed: np.ndarray) -> float:
    """In strong wind."""
    is_strong = speed >= np.quantile(speed, _STRONG_WIND)
    return float(np.median(sd[is_strong] / speed[is_strong]))


def _sd(
    mast: Mast, tables: _Tables, record: Record, height: float, needs_sd: bool
) -> np.ndarray | None:
    """At each of the record's steps."""
    heading = mast.sd or f"sd_{height:g}m"
    if mast.sd is None:
        headings = (text for layout in tables.layouts for text in layout.sheet.header)
        matches = [text for text in headings if _without_units(text) == plain(heading)]
        if not matches:
            return None
        heading = matches[0]
    try:
        all_series = _sd_series(tables, heading, height, record.notes)
    except WindtailError as error:
        if mast.sd or needs_sd:
            raise
        record.notes.warn(_MAST_SD_UNUSED(f"It gives no turbulence. {error}"))
        return None
    if record.timeline.step != TEN_MINUTES:
        step = steps.describe(record.timeline.step)
        record.notes.warn(
            _MAST_SD_UNUSED(
                f"{heading!r} is not used: turbulence needs steps of 10 min, not {step}."
            )
        )
        return None
    record.notes.assume(f"The standard deviation of the speed at {height:g} m is {heading}.")
    sd = _on_steps(all_series, record.timeline)
    return _credible_sd(sd, _by_height(record)[height], heading, record.notes)


def _without_units(heading: str) -> str:
    return plain(heading.replace(units_in(heading) or "", ""))


def _ten_minute_means(
    seconds: np.ndarray, speed: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """Of shorter steps, where most of the ten minutes is measured."""
    periods, period, count = np.unique(
        seconds // TEN_MINUTES, return_inverse=True, return_counts=True
    )
    is_covered = count * step >= 0.8 * TEN_MINUTES
    means = np.bincount(period, speed) / count
    return periods[is_covered] * TEN_MINUTES, means[is_covered]


def _read(mast: Mast, hub_height: float, needs_sd: bool, held: Sequence[Document]) -> MastWind:
    tables = _Tables(mast, held)
    record = tables.record()
    _refuse_unfit(record)
    height = min(record.heights, key=lambda height: abs(height - hub_height))
    speed = _without_spikes(_by_height(record)[height], record, tables.reading.spikes == "drop")
    sd = _sd(mast, tables, record, height, needs_sd)

    valid = ~np.isnan(speed)
    seconds, speed = record.timeline.seconds[valid], speed[valid].astype(float)
    step = record.timeline.step
    if step < TEN_MINUTES:
        seconds, speed = _ten_minute_means(seconds, speed, step)
    if len(speed) == 0:
        raise WindtailError(f"it has no wind at {height:g} m. Check its `variables` and `missing`.")
    notices = [
        replace(notice, text=f"The mast {mast.name!r}: {_in_its_words(notice.text)}")
        for notice in record.notes.notices
    ]
    return MastWind(
        height=height,
        step=max(step, TEN_MINUTES),
        seconds=seconds,
        speed=speed,
        notices=[notice.about(mast.name) for notice in notices],
        sd=None if sd is None else sd[valid],
        profile=_profile(tables, record),
    )


def read_mast(
    mast: Mast, hub_height: float, needs_sd: bool = False, held: Sequence[Document] = ()
) -> MastWind:
    """`mast.files` are paths, and no globs. Any tables that are `held` in memory replace them.

    A faulty column of standard deviations that the mast does not name is refused only if the
    caller `needs_sd`, since the main study does without it.
    """
    try:
        return _read(mast, hub_height, needs_sd, held)
    except WindtailError as error:
        cause = _in_its_words(str(error))
        joint = " " if cause.startswith("it ") else ": "
        raise WindtailError(f"{_what(mast)}{joint}{cause.removeprefix('it ')}") from None


def cell_of(mast: Mast, wind: MastWind, cells: Columns, timeline: Timeline) -> int:
    """The record's cell at a mast. One that is apart from it in place or in time is refused."""
    place = Location(lon=mast.lon, lat=mast.lat)
    match = lookup.find(cells, place, mast_reading(mast), _what(mast))
    if timeline.calendar != "standard":
        raise WindtailError(
            f"{_what(mast)} cannot be matched with a record in the {timeline.calendar} calendar, "
            "whose weather is not that of real days. Remove the mast."
        )
    if wind.step > max(timeline.step, TEN_MINUTES):
        raise WindtailError(
            f"{_what(mast)} has a step of {steps.describe(wind.step)}, which is longer than the "
            f"record's {steps.describe(timeline.step)}. Give its finer values, or remove the mast."
        )
    seconds = wind.seconds + round(mast.shift_hours * HOUR)
    if not ((seconds >= timeline.seconds[0]) & (seconds <= timeline.seconds[-1])).any():
        raise WindtailError(
            f"{_what(mast)} ({wind.span}) has no time in common with the record "
            f"({timeline.span}). Extend the record and any `season.years` over the mast's years, "
            "or remove the mast."
        )
    return match.cell
