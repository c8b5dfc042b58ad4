"""The results as a CF dataset, on the input's own grid or stations."""

import json
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import sentences, to_json
from windtail.records.frame import Frame
from windtail.records.months.coverage import qualifier
from windtail.results import fields
from windtail.results.gis.grid_mapping import with_grid_mapping
from windtail.results.gis.maps import map_notices
from windtail.results.stages import Stages
from windtail.results.tables import PLACE_COLUMNS
from windtail.settings.conversion import main_study
from windtail.settings.sections import Settings
from windtail.version import __version__

_INTERVALS = (
    "Equal-tailed 90% credible intervals (q05 to q95), from the stored MCMC draws. Those ending in "
    "_adjusted allow for storms that cells share, and count the prior on the shape once."
)
_COMPRESSION = {"zlib": True, "complevel": 1}


def _empty_dataset(frame: Frame) -> xr.Dataset:
    dataset = xr.Dataset(coords={name: tuple(axis) for name, axis in frame.coordinates.items()})
    for name, standard_name in (("lon", "longitude"), ("lat", "latitude")):
        dataset[name].attrs = {**fields.attributes(name), "standard_name": standard_name}
        dataset[name].encoding = {"_FillValue": None}
    return dataset


def on_frame(frame: Frame, columns: Columns, leading: tuple[str, ...] = ()) -> xr.Dataset:
    """Values per cell, after any `leading` dimensions, on the record's own grid or stations."""
    dataset = _empty_dataset(frame)
    dims = tuple(dict.fromkeys(frame.coordinates["lat"].dims + frame.coordinates["lon"].dims))
    sizes = [dataset.sizes[dim] for dim in dims]
    positions: tuple[Any, ...] = (..., frame.cells["y"], frame.cells["x"])[: 1 + len(dims)]
    for name, values in columns.items():
        field = np.full((*values.shape[:-1], *sizes), np.nan, np.result_type(values, np.float32))
        field[positions] = values
        dataset[name] = (*leading, *dims), field
    return dataset


def _numeric_columns(table: pd.DataFrame, places: Columns) -> Columns:
    numbers = {name: table[name] for name in table if name not in (*PLACE_COLUMNS, "months")}
    for name in fields.CODED.keys() & set(numbers):
        numbers[name] = numbers[name].map({word: n for n, word in enumerate(fields.CODED[name])})
    numbers["cell"] = pd.Series(np.arange(len(table)))
    if "elevation" in places:
        numbers["elevation"] = pd.Series(places["elevation"])
    return {
        name: numbers[name].to_numpy(float if _is_whole(name) else np.float32) for name in numbers
    }


def _is_whole(name: str) -> bool:
    return name in fields.CODED or name in fields.WHOLE_NUMBERS


def _global_attributes(stages: Stages, settings: Settings) -> dict[str, object]:
    months = stages.months.months
    simulated = stages.catalogue.simulated
    storminess = stages.risk.storminess
    return {
        "Conventions": "CF-1.8",
        "title": f"Extreme wind at hub height: {settings.name}{qualifier(months)}",
        "source": "simulated wind" if simulated else "see the attribute `record`",
        "history": f"Written by windtail {__version__}",
        "references": "Chen, Castruccio and Genton (2021), Extremes",
        "intervals": _INTERVALS,
        "configuration": json.dumps(main_study(settings)),
        "months": months,
        "record": json.dumps(stages.facts),
        "simulated": int(simulated),
        **({"storminess": storminess.to_json()} if storminess else {}),
        **storage.STAMP,
    }


def _with_ordered_longitudes(dataset: xr.Dataset) -> xr.Dataset:
    """CF wants an axis to run one way, and longitudes in −180..180 may jump at the date line."""
    if "lon" not in dataset.dims:
        return dataset
    steps = np.diff(dataset["lon"].values)
    return dataset if (steps > 0).all() or (steps < 0).all() else dataset.sortby("lon")


def _with_station_ids(dataset: xr.Dataset) -> xr.Dataset:
    """CF looks for `station_id`. `station` stays, since programs select by it."""
    if "station" not in dataset.coords:
        return dataset
    attributes = {"long_name": "id of the station", "cf_role": "timeseries_id"}
    return dataset.assign_coords(station_id=("station", dataset["station"].values, attributes))


def with_cf_axes(dataset: xr.Dataset) -> xr.Dataset:
    """For users. Its columns may be reordered, so a frame's `x` no longer indexes it."""
    return _with_station_ids(_with_ordered_longitudes(dataset))


def risk_dataset(table: pd.DataFrame, stages: Stages, settings: Settings) -> xr.Dataset:
    """What `risk.nc` holds, from the table of `cell_table`."""
    columns = _numeric_columns(table, stages.catalogue.cells)
    dataset = on_frame(stages.catalogue.frame, columns)
    for name in columns:
        dataset[name].attrs = fields.attributes(name, stages.months.months)
        stored_as = {"dtype": "int32", "_FillValue": -1} if _is_whole(name) else {}
        dataset[name].encoding = {**stored_as, **_COMPRESSION}
        if words := fields.CODED.get(name):
            dataset[name].attrs["flag_values"] = np.arange(len(words), dtype=np.int32)
            dataset[name].attrs["flag_meanings"] = " ".join(words)
    dataset.attrs = _global_attributes(stages, settings)
    dataset = with_grid_mapping(with_cf_axes(dataset), stages.catalogue.frame.projection)
    notices = stages.notices + map_notices(dataset)
    return dataset.assign_attrs(warnings=json.dumps(sentences(notices)), notices=to_json(notices))
