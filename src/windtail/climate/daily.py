"""A record's daily means, on the reference's cells."""

import json
from typing import Any

import numpy as np
from scipy import sparse

from windtail.climate import regrid
from windtail.common import geography, storage
from windtail.common.progress import Progress, log
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records import scanning, spikes
from windtail.records.catalogue import Catalogue
from windtail.records.reader import Reader
from windtail.records.season import SeasonRecord
from windtail.records.steps import DAY
from windtail.records.timeline import Timeline
from windtail.settings.conversion import typed
from windtail.settings.sections import InputSettings, RegionSettings

MOST_CELLS = 3000
_LEAST_OF_A_DAY = 0.75
_NO_REGION = {"bounds": None, "polygon": None, "land_only": False}


def _grid(path: PathLike) -> tuple[np.ndarray, np.ndarray] | None:
    with storage.open_stored(path) as file:
        lon, lat, on_grid = file["grid/lon"][:], file["grid/lat"][:], file["on_grid"][0]
    if on_grid and lon.ndim == 1:
        lon, lat = np.meshgrid(lon, lat)
    return (lon, lat) if on_grid and min(lon.shape) > 1 else None


def _height(found: Catalogue) -> float:
    """The level nearest to the 10 m at which climate models give their wind."""
    return found.heights[np.abs(found.heights - 10).argmin()]


def _means(found: Catalogue, onto: sparse.csr_array) -> tuple[Timeline, np.ndarray]:
    """Over the day and the box, at one height; NaN where most is missing."""
    seconds, reader = found.timeline.seconds, Reader(found)
    days, day = np.unique(seconds // DAY, return_inverse=True)
    total, count = np.zeros((2, len(days), onto.shape[0]), np.float32)
    seen, progress = np.zeros(found.size, bool), Progress("values read", len(seconds) * found.size)
    for steps, cells in reader.slabs(seconds):
        speed = reader.speed(_height(found), seconds[steps], cells)
        own, first = np.unique(day[steps], return_index=True)
        seen[cells] |= (valid := ~np.isnan(speed)).any(axis=0)
        for sums, values in ((total, np.nan_to_num(speed)), (count, valid)):
            sums[own] += np.add.reduceat(values, first, dtype=np.float32) @ onto[:, cells].T
        progress.advance(speed.size)
    enough = count >= np.maximum(_LEAST_OF_A_DAY * (onto @ seen) * DAY / found.timeline.step, 1)
    timeline = Timeline(days * DAY + DAY // 2, found.timeline.calendar, DAY)
    return timeline, np.where(enough, total / np.maximum(count, 1), np.nan)


def _around(reference: PathLike) -> dict[str, Any]:
    """A region that spares reading a global model whole."""
    cells, margin = storage.read_columns(reference), 4
    lon, lat = geography.unwrap(cells["lon"]), cells["lat"]
    bounds = [lon.min() - margin, lat.min() - margin, lon.max() + margin, lat.max() + margin]
    return _NO_REGION | {"bounds": bounds}


def _scan(settings: dict[str, Any], region: dict[str, Any], output: PathLike) -> Catalogue:
    try:
        reading = typed(InputSettings, settings)
        record = scanning.scan(reading.files, reading, typed(RegionSettings, region))
        found = Catalogue.of(record, reading.files, reading)
    except WindtailError as error:
        message = str(error).replace("`input.", f"`{settings['key']}.")
        if message.startswith("The region is empty") and settings["key"].startswith("climate.m"):
            message = f"{settings['files'][0]} has no cell near the reference's. Check its domain."
        raise WindtailError(message) from None
    found.write(output)
    return found


def _screen(found: Catalogue, timeline: Timeline, speed: np.ndarray, drop: bool) -> list[str]:
    flags = spikes.find(SeasonRecord.holding(timeline, speed), 0, found.cells)
    flags = flags[flags["verdict"] != "unchecked"]
    if drop:
        speed[flags["step"], flags["cell"]] = np.nan
    fate = "They are dropped." if drop else "They are kept; `spikes: drop` drops them."
    said = (
        f"{len(flags)} days of the reference, of up to {flags['speed'].max():.3g} m/s, stand alone."
    )
    return [f"{said} {fate}"] * bool(len(flags))


def write(
    settings: dict[str, Any],
    region: dict[str, Any],
    reference: PathLike | None,
    outputs: dict[str, Any],
) -> None:
    """Store a record's `catalogue` and its `days`. A model needs the `reference`'s catalogue."""
    found = _scan(settings, _around(reference) if reference else region, outputs["catalogue"])
    if reference:
        onto = regrid.weights(found.cells, storage.read_columns(reference), _grid(reference))
    elif found.size > MOST_CELLS:
        raise WindtailError(
            f"The climate's reference has {found.size:,} cells, and a dense covariance allows "
            f"{MOST_CELLS:,}. Narrow `region`; or name a coarser record in `climate.reference`, "
            "and set `climate.fine_grid: study` to krige the result to the fine one."
        )
    else:
        onto = sparse.eye_array(found.size, dtype=np.float32, format="csr")
    timeline, speed = _means(found, onto)
    warnings = [] if reference else _screen(found, timeline, speed, settings["spikes"] == "drop")
    if (speed < -0.5).any() or (speed > 150).any():
        raise WindtailError(
            f"{settings['files'][0]} gives daily means from {np.nanmin(speed):g} to "
            f"{np.nanmax(speed):g} m/s. Check `{settings['key']}.units` and `.missing`."
        )
    for warning in warnings:
        log.warning("%s", warning)
    facts, simulated = found.facts, found.simulated
    about = {"calendar": timeline.calendar, "height": _height(found), "simulated": int(simulated)}
    with storage.create(
        outputs["days"], **about, record=json.dumps(facts), warnings=json.dumps(warnings)
    ) as file:
        storage.put(file, "time", {"time": timeline.seconds})
        storage.put(file, "time cell", {"speed": speed.astype(np.float32)})
