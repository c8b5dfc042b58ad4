"""The job that prices the corrected wind, at the reference's cells or on a finer grid."""

import json
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from windtail.climate import local_climate, revenue
from windtail.climate.days import Days, Records
from windtail.climate.downscaling import Downscaler
from windtail.common import geography, storage
from windtail.common.progress import log
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.frame import Frame
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.places import Places
from windtail.records.record import Notes
from windtail.records.tables import locations, sheet
from windtail.results import netcdf
from windtail.results.writing import write_csv
from windtail.risk import turbines
from windtail.settings.conversion import typed
from windtail.settings.loading import load
from windtail.settings.sections import Whereabouts

_MEANINGS = {
    "revenue": ("a turbine's mean daily revenue, in the tariff's currency", "1"),
    "wind": ("mean wind at hub height", "m s-1"),
    "power_density": ("wind power density of the daily means at hub height", "W m-2"),
    "cell": ("number of the place", "1"),
}


def write_places(path: str, output: PathLike) -> None:
    """Store the places of a gridded file, or of a table with lon and lat, as a catalogue does."""
    if kind_of(path) in GRIDDED:
        places = GriddedFile(path).places
    else:
        table = sheet.read(path, locations.is_header, "a longitude and a latitude", None, Notes())
        values = locations.coordinates(table)
        assert values is not None
        places = Places(("place",), geography.wrap(values[:, :1]), values[:, 1:2])
    with storage.create(output) as file:
        Frame(places.cells(), places.grid()).put(file)


def write(
    records: Records,
    winds: Sequence[Days],
    catalogues: Mapping[str, Any],
    settings: dict[str, Any],
    outputs: Mapping[str, Path],
) -> None:
    """Write the `revenue` per place, and the `table` of the sites.

    `catalogues` has the reference's `catalogue`, the `study`'s with its `hub`, and any `fine_grid`.
    """
    known = {k: v[records.cells] for k, v in storage.read_columns(catalogues["catalogue"]).items()}
    if catalogues["fine_grid"]:
        write_places(catalogues["fine_grid"][0], outputs["places"])
    else:
        shutil.copyfile(
            catalogues["study" if settings["fine_grid"] else "catalogue"], outputs["places"]
        )
    places = storage.read_columns(outputs["places"])
    downscaler = Downscaler(records.reference, known) if settings["fine_grid"] else None
    kept = np.flatnonzero(downscaler.reaches(places)) if downscaler else records.cells
    if len(kept) == 0:
        raise WindtailError(
            "`climate.fine_grid` has no place near the reference's cells. Check it."
        )
    priced = {name: values[kept] for name, values in places.items()}
    priced |= local_climate.shear(priced, catalogues, settings)
    notes = {}
    if downscaler:
        means = local_climate.mean_wind(priced, catalogues, records, downscaler)
        priced["mean_wind"] = means.speed
        notes = {"mean_wind_source": means.note, "warnings": json.dumps(means.warnings)}
        for warning in means.warnings:
            log.warning("%s", warning)

    curve, price = (
        turbines.load(settings["turbine"]["name"], settings["turbine"]["power_curve"]),
        24 * settings["turbine"]["tariff"],
    )
    valuer = revenue.Valuer(
        winds[0],
        winds[1],
        height_ratio=settings["hub"]["height"] / records.height,
        revenue=lambda speed: price * curve(speed, settings["cut_out"]),
        air_density=settings["turbine"]["air_density"],
    )
    columns = {}
    for name, values in valuer.everywhere(priced, downscaler).items():
        columns[name] = np.full(len(places["lon"]), np.nan, np.float32)
        columns[name][kept] = values
    result = netcdf.on_frame(
        Frame.read(outputs["places"]), columns | {"cell": np.arange(len(places["lon"]))}
    )
    for name in map(str, result.data_vars):
        stem = next(stem for stem in _MEANINGS if name.startswith(stem))
        meaning = re.sub(
            r", $", "", f"{_MEANINGS[stem][0]}, {name[len(stem) + 1 :].replace('_', ' ')}"
        )
        result[name].attrs = {"long_name": meaning, "units": _MEANINGS[stem][1]}
    about = {"simulated": int(records.simulated), "turbine": curve.name}
    result.attrs = {
        "Conventions": "CF-1.8",
        "configuration": json.dumps(settings),
        **about,
        **notes,
        **storage.STAMP,
    }
    result.to_netcdf(outputs["revenue"])

    sites = settings["sites"]
    reading = load({"input": {key: settings[key] for key in ("locations", "encoding")}}).input
    found = [
        lookup.find(priced, typed(Whereabouts, s), reading, f"`sites`: {s['name']!r}").cell
        for s in sites
    ]
    chosen = {name: values[found] for name, values in priced.items()}
    source = downscaler(chosen) if downscaler and sites else np.eye(len(known["lon"]))[:, found]
    table = valuer.at_sites(sites, chosen, source)
    write_csv(table if sites else table[:0], outputs["table"])
