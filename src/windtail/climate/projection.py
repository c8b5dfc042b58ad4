"""The stage that corrects the trusted run's present and future, and the files that hold them."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from windtail.climate import quantile_mapping
from windtail.climate.alignment import AlignedRecords
from windtail.climate.assessment import Choice
from windtail.climate.corrector import Corrector
from windtail.climate.days import DailyWind
from windtail.common import storage
from windtail.common.progress import log
from windtail.common.storage import PathLike
from windtail.records.timeline import UNITS
from windtail.results import netcdf


class ProjectedWind(NamedTuple):
    present: DailyWind
    future: DailyWind


class _Terrain(NamedTuple):
    column: str
    variable: str
    standard_name: str
    units: str


_TERRAIN = (
    _Terrain("elevation", "orog", "surface_altitude", "m"),
    _Terrain("land", "sftlf", "land_area_fraction", "1"),
)


def _fit(
    records: AlignedRecords, choice: Choice, clusters: int
) -> Callable[[DailyWind], np.ndarray]:
    reference = records.reference.filled()
    model = records.historical[choice.run].filled()
    if choice.method == quantile_mapping.NAME:
        return quantile_mapping.QuantileMapping(reference, model)
    return Corrector(reference, model, records.points, clusters).fit(choice.method)


def project(records: AlignedRecords, choice: Choice, clusters: int) -> ProjectedWind:
    """Fitted on all the common years. Gaps stay gaps, and no wind is negative."""
    correction = _fit(records, choice, clusters)

    def corrected(days: DailyWind) -> DailyWind:
        speed = np.where(np.isnan(days.speed), np.nan, correction(days.filled()))
        log.info(
            "%s: %.2g%% of the values are raised to zero.", days.span, 100 * np.mean(speed < 0)
        )
        return replace(days, speed=np.maximum(speed, 0))

    return ProjectedWind(
        present=corrected(records.historical[choice.run]),
        future=corrected(records.future[choice.run]),
    )


def wind_dataset(days: DailyWind, records: AlignedRecords, choice: Choice) -> xr.Dataset:
    """One period of a projection, as CF NetCDF that the main study reads as it stands."""
    frame = records.frame
    dataset = netcdf.on_frame(frame, {"sfcWind": records.spread(days.speed)}, ("time",))
    wind = dataset["sfcWind"]
    wind.attrs = {"standard_name": "wind_speed", "units": "m s-1", "cell_methods": "time: mean"}
    wind.encoding = {"dtype": "float32"}
    about_time = {"units": UNITS, "calendar": days.calendar, "standard_name": "time"}
    about_height = {"units": "m", "standard_name": "height", "positive": "up"}
    dataset = dataset.assign_coords(
        time=("time", days.seconds, about_time), height=((), records.height, about_height)
    )
    for terrain in _TERRAIN:
        if terrain.column in frame.cells:
            field = netcdf.on_frame(frame, {"field": frame.cells[terrain.column]})["field"]
            field.attrs = {"standard_name": terrain.standard_name, "units": terrain.units}
            dataset[terrain.variable] = field
    title = f"Daily mean wind of {choice.run}, {days.span}, under the correction {choice.method}"
    origin = {"windtail_simulated": 1, "source": "simulated wind"} if records.simulated else {}
    dataset.attrs = {"Conventions": "CF-1.8", "title": title, **origin, **storage.STAMP}
    return dataset


def read_wind(path: PathLike, records: AlignedRecords) -> DailyWind:
    """A stored `wind_dataset`, at the records' cells."""
    places = records.places
    with storage.open_stored(path) as file:
        field = file["sfcWind"][:]
        is_grid = field.ndim == 3
        speed = field[:, places["y"], places["x"]] if is_grid else field[:, places["y"]]
        return DailyWind.at(speed, file["time"][:], file["time"].calendar)
