"""The stage that prices the corrected wind, at the reference's cells or on a finer grid."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from windtail.climate import local_climate
from windtail.climate.alignment import AlignedRecords
from windtail.climate.downscaling import Downscaler
from windtail.climate.fine_grid import FineGrid
from windtail.climate.local_climate import FittedShear
from windtail.climate.projection import ProjectedWind
from windtail.climate.revenue import Valuer
from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Notice, Severity, announce, from_json, sentences, to_json
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.records.frame import Frame
from windtail.results import netcdf
from windtail.results.writing import write_csv
from windtail.risk.turbines import PowerCurve
from windtail.settings.conversion import plain
from windtail.settings.sections import HubSettings, InputSettings, Site, TurbineSettings

_HOURS_PER_DAY = 24

_OTHER_TURBINES = Kind(
    "climate_other_turbines",
    Severity.WARNING,
    "Sites have turbines of their own types, and their revenue is that of the study's.",
)


class _Meaning(NamedTuple):
    text: str
    units: str


# By how a variable's name begins.
_MEANINGS = {
    "revenue": _Meaning("a turbine's mean daily revenue, in the tariff's currency", "1"),
    "wind": _Meaning("mean wind at hub height", "m s-1"),
    "power_density": _Meaning("wind power density of the daily means at hub height", "W m-2"),
    "cell": _Meaning("number of the place", "1"),
}


@dataclass(frozen=True)
class ValueSettings:
    method: int  # the stage's version, which is only recorded
    hub: HubSettings
    turbine: TurbineSettings
    sites: tuple[Site, ...]
    cut_out: float
    reading: InputSettings  # the study's, by which a site may name its station
    fine_grid: str | None
    shear_sd: float

    def to_json(self) -> str:
        recorded = plain(self)
        del recorded["reading"]
        station_list = {"locations": self.reading.locations, "encoding": self.reading.encoding}
        return json.dumps(recorded | station_list)


@dataclass(frozen=True)
class Valuation:
    fields: xr.Dataset
    sites: pd.DataFrame  # with their total; empty if there are none

    @property
    def notices(self) -> list[Notice]:
        return from_json(self.fields.attrs.get("notices", "[]"))

    def write(self, fields: Path, sites: Path) -> None:
        self.fields.to_netcdf(fields)
        write_csv(self.sites, sites)

    @classmethod
    def read(cls, fields: PathLike, sites: PathLike) -> "Valuation":
        return cls(
            fields=xr.load_dataset(fields, decode_times=False, decode_timedelta=False),
            sites=pd.read_csv(sites, converters={"site": str}),
        )


@dataclass(frozen=True)
class _PricedPlaces:
    frame: Frame
    numbers: np.ndarray  # of the frame's places that have wind
    columns: Columns  # of those, with their shear and any mean wind of their own
    downscaler: Downscaler | None  # None at the reference's own cells
    attributes: dict[str, str]  # what the result says of them
    notices: Sequence[Notice] = ()


def _rows(columns: Columns, numbers: np.ndarray) -> Columns:
    return {name: values[numbers] for name, values in columns.items()}


def _reference_places(
    records: AlignedRecords, fitted: FittedShear | None, settings: ValueSettings
) -> _PricedPlaces:
    shear = local_climate.shear(records.places, fitted, settings.hub, settings.shear_sd)
    return _PricedPlaces(records.frame, records.cells, records.places | shear, None, {})


def _fine_places(
    records: AlignedRecords, fine: FineGrid, fitted: FittedShear | None, settings: ValueSettings
) -> _PricedPlaces:
    downscaler = Downscaler(records.reference, records.places)
    numbers = np.flatnonzero(downscaler.reaches(fine.frame.cells))
    if len(numbers) == 0:
        raise WindtailError(
            "`climate.fine_grid` has no place near the reference's cells. Check it."
        )
    columns = _rows(fine.frame.cells, numbers)
    columns |= local_climate.shear(columns, fitted, settings.hub, settings.shear_sd)
    means = local_climate.mean_wind(columns, fine.record, records, downscaler)
    columns["mean_wind"] = means.speed
    attributes = {"mean_wind_source": means.note}
    return _PricedPlaces(fine.frame, numbers, columns, downscaler, attributes, means.notices)


def _described(variable: str) -> dict[str, str]:
    stem = next(stem for stem in _MEANINGS if variable.startswith(stem))
    meaning = _MEANINGS[stem]
    detail = variable.removeprefix(stem).replace("_", " ").strip()
    long_name = f"{meaning.text}, {detail}" if detail else meaning.text
    return {"long_name": long_name, "units": meaning.units}


def _fields(valuer: Valuer, places: _PricedPlaces) -> xr.Dataset:
    size = len(places.frame.cells["lon"])
    columns = {}
    for name, values in valuer.everywhere(places.columns, places.downscaler).items():
        columns[name] = np.full(size, np.nan, np.float32)
        columns[name][places.numbers] = values
    dataset = netcdf.on_frame(places.frame, columns | {"cell": np.arange(size)})
    for variable in dataset.data_vars:
        dataset[variable].attrs = _described(str(variable))
    return netcdf.with_cf_axes(dataset)


def _site_table(valuer: Valuer, places: _PricedPlaces, settings: ValueSettings) -> pd.DataFrame:
    matches = [
        lookup.find(places.columns, site.location, settings.reading, f"`sites`: {site.name!r}")
        for site in settings.sites
    ]
    numbers = np.array([match.cell for match in matches], int)
    at_sites = _rows(places.columns, numbers)
    if places.downscaler and settings.sites:
        weights = places.downscaler.weights(at_sites)
    else:
        cell_count = valuer.present.speed.shape[1]
        weights = np.eye(cell_count)[:, numbers]
    heights = np.array([site.hub_height or settings.hub.height for site in settings.sites])
    at_own_hubs = replace(valuer, height_ratio=valuer.height_ratio * heights / settings.hub.height)
    table = at_own_hubs.at_sites(settings.sites, at_sites, weights)
    return table if settings.sites else table.head(0)


def _type_notices(sites: tuple[Site, ...], curve: PowerCurve) -> list[Notice]:
    types = {site.turbine for site in sites if site.turbine}
    others = sorted(name for name in types if name.casefold() != curve.name.casefold())
    if not others:
        return []
    notice = _OTHER_TURBINES(
        f"Every site's revenue comes from the power curve of {curve.name}, though some have the "
        f"type {', '.join(others)}. To price another, set `turbine.name` or `turbine.power_curve`."
    )
    return [notice]


def price(
    records: AlignedRecords,
    wind: ProjectedWind,
    fine: FineGrid | None,
    fitted_shear: FittedShear | None,
    curve: PowerCurve,
    settings: ValueSettings,
) -> Valuation:
    """`fitted_shear` is needed under `hub.shear: fit`."""
    if fine:
        places = _fine_places(records, fine, fitted_shear, settings)
    else:
        places = _reference_places(records, fitted_shear, settings)
    per_kilowatt_day = _HOURS_PER_DAY * settings.turbine.tariff
    valuer = Valuer(
        present=wind.present.filled(),
        future=wind.future.filled(),
        height_ratio=settings.hub.height / records.height,
        revenue=lambda speed: per_kilowatt_day * curve(speed, settings.cut_out),
        air_density=settings.turbine.air_density,
    )
    notices = [*places.notices, *_type_notices(settings.sites, curve)]
    announce(notices)
    fields = _fields(valuer, places)
    fields.attrs = {
        "Conventions": "CF-1.8",
        "configuration": settings.to_json(),
        "simulated": int(records.simulated),
        "turbine": curve.name,
        "warnings": json.dumps(sentences(notices)),
        "notices": to_json(notices),
        **places.attributes,
        **storage.STAMP,
    }
    return Valuation(fields, _site_table(valuer, places, settings))
