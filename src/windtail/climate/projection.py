"""The jobs that score the corrections of the trusted run, and carry one into the future."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windtail.climate import evaluation, quantile_mapping, scoring
from windtail.climate.corrections import Corrector
from windtail.climate.days import Days, Records
from windtail.common import geography, storage
from windtail.common.progress import log
from windtail.common.storage import PathLike
from windtail.records.frame import Frame
from windtail.records.timeline import UNITS
from windtail.results import netcdf
from windtail.results.writing import write_csv

_TERRAIN = {
    "orog": ("elevation", "surface_altitude", "m"),
    "sftlf": ("land", "land_area_fraction", "1"),
}


def _points(catalogue: PathLike, records: Records) -> np.ndarray:
    cells = storage.read_columns(catalogue)
    return geography.plane(cells["lon"][records.cells], cells["lat"][records.cells])


def write_scores(
    records: Records, catalogue: PathLike, settings: dict[str, Any], outputs: Mapping[str, Path]
) -> None:
    """Write the comparison of the `models`, the trusted run's `scores`, and which `run` that is."""
    fields = {name: evaluation.fields(days) for name, days in records.historical.items()}
    table = evaluation.compare(evaluation.fields(records.reference), fields)
    run = evaluation.trusted(table, records, settings["trust"])
    log.info("Correcting %s.", run)
    for warning in records.warnings:
        log.info("%s", warning)
    points = _points(catalogue, records)
    scores = scoring.score(records.reference, records.historical[run], points, settings["clusters"])
    write_csv(table, outputs["models"])
    write_csv(scores, outputs["scores"])
    outputs["run"].write_text(json.dumps(run))


def read_choice(run: PathLike, scores: PathLike, method: str) -> tuple[str, str]:
    """The trusted run, and the correction to use."""
    return json.loads(Path(run).read_bytes()), scoring.choose(pd.read_csv(scores), method)


def _write_wind(
    days: Days,
    speed: np.ndarray,
    records: Records,
    catalogue: PathLike,
    about: str,
    output: PathLike,
) -> None:
    """CF NetCDF that the main study reads as it stands."""
    wind = netcdf.on_frame(Frame.read(catalogue), {"sfcWind": records.spread(speed)}, ("time",))
    wind["sfcWind"].attrs = {
        "standard_name": "wind_speed",
        "units": "m s-1",
        "cell_methods": "time: mean",
    }
    wind["sfcWind"].encoding = {"dtype": "float32"}
    wind = wind.assign_coords(
        time=(
            "time",
            days.seconds,
            {"units": UNITS, "calendar": days.calendar, "standard_name": "time"},
        ),
        height=((), records.height, {"units": "m", "standard_name": "height", "positive": "up"}),
    )
    cells = storage.read_columns(catalogue)
    for name, (column, standard, units) in _TERRAIN.items():
        if column in cells:
            wind[name] = netcdf.on_frame(Frame.read(catalogue), {name: cells[column]})[name]
            wind[name].attrs = {"standard_name": standard, "units": units}
    kind = {"windtail_simulated": 1, "source": "simulated wind"} if records.simulated else {}
    wind.attrs = {"Conventions": "CF-1.8", "title": about, **kind, **storage.STAMP}
    wind.to_netcdf(output)


def write_corrected(
    records: Records,
    catalogue: PathLike,
    choice: tuple[str, str],
    clusters: int,
    outputs: Mapping[str, Path],
) -> None:
    """Fit on all the common years, and write the run's `present` and `future` wind."""
    run, method = choice
    reference = records.reference.filled()
    model = records.historical[run].filled()
    correction: Callable[[Days], np.ndarray]
    if method == quantile_mapping.NAME:
        correction = quantile_mapping.QuantileMapping(reference, model)
    else:
        correction = Corrector(reference, model, _points(catalogue, records), clusters).fit(method)
    for name, days in (("present", records.historical[run]), ("future", records.future[run])):
        values = np.where(np.isnan(days.speed), np.nan, correction(days.filled()))
        log.info("%s: %.2g%% of the values are raised to zero.", name, 100 * (values < 0).mean())
        about = f"Daily mean wind of {run}, {days.span}, under the correction {method}"
        _write_wind(days, np.maximum(values, 0), records, catalogue, about, outputs[name])


def read_wind(path: PathLike, catalogue: PathLike, cells: np.ndarray) -> Days:
    """A corrected file's wind at some of the catalogue's cells, with its gaps filled."""
    places = storage.read_columns(catalogue)
    with storage.open_stored(path) as file:
        speed, time = file["sfcWind"][:], file["time"]
        at = (places["y"][cells], places["x"][cells])[: speed.ndim - 1]
        return Days.at(speed[:, *at], time[:], time.calendar).filled()
