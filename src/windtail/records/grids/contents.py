"""What one file holds of the record, kept after the file is closed."""

from dataclasses import dataclass, replace

import numpy as np

from windtail.records.grids import forecasts, times
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.producers import era5
from windtail.records.grids.variables import Wind
from windtail.records.record import Notes


@dataclass(frozen=True)
class Contents:
    path: str
    winds: list[Wind]
    preliminary: list[np.ndarray]  # for each wind, by step
    seconds: np.ndarray
    calendar: str
    is_held: bool  # by a caller, who may have changed it since it was opened
    ranks: np.ndarray | None  # by step, if it holds forecasts

    @classmethod
    def of(cls, file: GriddedFile, winds: list[Wind], notes: Notes) -> "Contents":
        time_name = str(file.time)
        stamps = times.decode(file.path, file.data, time_name)
        if file.data[time_name].attrs.get(forecasts.OVERLAPPED):
            notes.assume(forecasts.LATEST_IS_READ)
        if any(wind.averaging.statistic != "point" for wind in winds):
            stamps = times.centred(stamps, file.data, time_name, notes)
        steps = len(stamps.seconds)
        return cls(
            path=file.path,
            winds=[_with_span(wind, stamps.span) for wind in winds],
            preliminary=[era5.is_preliminary(file.data, wind.where, steps) for wind in winds],
            seconds=stamps.seconds,
            calendar=stamps.calendar,
            is_held=file.is_held,
            ranks=forecasts.ranks_in(file.data, time_name),
        )


def _with_span(wind: Wind, span: int | None) -> Wind:
    if wind.averaging.statistic not in ("mean", "maximum"):
        return wind
    return replace(wind, averaging=replace(wind.averaging, seconds=span))
