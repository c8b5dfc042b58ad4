"""The results as CF NetCDF, on the input's own grid or stations."""

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windtail import storage
from windtail.extremes import status
from windtail.months.coverage import qualifier
from windtail.months.finding import Finding
from windtail.records.catalogue import stored_facts
from windtail.risk import fields
from windtail.storage import Columns, PathLike

_INTERVALS = (
    "Equal-tailed 90% credible intervals (q05 to q95), from the stored MCMC draws. Those ending in "
    "_adjusted allow for storms that cells share, and count the prior on the shape once."
)


def _isolated(stages: Sequence[PathLike]) -> int:
    """How many places have no neighbour, by the stage that counts them."""
    counts = [0]
    for path in stages:
        with storage.open_stored(path) as file:
            counts.append(int(getattr(file, "isolated", 0)))
    return max(counts)


def describe(
    catalogue: PathLike,
    hub: PathLike,
    operation: PathLike,
    stages: Sequence[PathLike],
    finding: Finding,
) -> dict[str, Any]:
    """What the stages found, assumed and warned of, as global attributes."""
    record, simulated = stored_facts(catalogue)
    record |= finding.facts
    record["Hub height"] = storage.attribute(hub, "note")
    record["Turbine"] = storage.attribute(operation, "note")
    record["Places with no neighbour"] = f"{_isolated(stages):,}"
    warnings = finding.warnings + storage.warnings(catalogue, hub, *stages, operation)
    return {
        "months": finding.months,
        "record": json.dumps(record),
        "warnings": json.dumps(warnings),
        "simulated": int(simulated),
    }


def on_frame(catalogue: PathLike, columns: Columns, leading: tuple[str, ...] = ()) -> xr.Dataset:
    """Values per cell, after any `leading` dimensions, on the record's own grid or stations."""
    frame, cells = xr.load_dataset(catalogue, group="grid"), storage.read_columns(catalogue)
    frame = frame.set_coords(list(frame.data_vars))
    for name, standard in (("lon", "longitude"), ("lat", "latitude")):
        frame[name].attrs = {**fields.attributes(name), "standard_name": standard}
        frame[name].encoding = {"_FillValue": None}
    dims = tuple(map(str, dict.fromkeys(frame["lat"].dims + frame["lon"].dims)))
    for name, values in columns.items():
        shape = *values.shape[:-1], *(frame.sizes[dim] for dim in dims)
        field = np.full(shape, np.nan, np.result_type(values, np.float32))
        field.T[(cells["y"], cells["x"])[: len(dims)][::-1]] = values.T
        frame[name] = (*leading, *dims), field
    return frame


def write(
    table: pd.DataFrame,
    catalogue: PathLike,
    config: dict[str, Any],
    notes: dict[str, Any],
    output: PathLike,
) -> None:
    values = table.drop(columns=["lon", "lat", "station", "months"], errors="ignore")
    values["status"] = values["status"].map(status.NAMES.index)
    values["cell"] = np.arange(len(values))
    if "elevation" in (cells := storage.read_columns(catalogue)):
        values["elevation"] = cells["elevation"]
    result = on_frame(catalogue, {name: values[name].to_numpy(float) for name in values})
    for name in values:
        whole = name == "status" or name in fields.WHOLE_NUMBERS
        kind = {"dtype": "int32", "_FillValue": -1} if whole else {"dtype": "float32"}
        result[name].attrs = fields.attributes(name, notes["months"])
        result[name].encoding = {**kind, "zlib": True, "complevel": 1}
    result["status"].attrs["flag_values"] = np.arange(len(status.NAMES), dtype=np.int32)
    result["status"].attrs["flag_meanings"] = " ".join(status.NAMES)
    result.attrs = {
        "Conventions": "CF-1.8",
        "title": f"Extreme wind at hub height: {config['name']}{qualifier(notes['months'])}",
        "source": "simulated wind" if notes["simulated"] else "see the attribute `record`",
        "references": "Chen, Castruccio and Genton (2021), Extremes",
        "intervals": _INTERVALS,
        "configuration": json.dumps(config),
        **notes,
        **storage.STAMP,
    }
    result.to_netcdf(output)
