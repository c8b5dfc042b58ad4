"""What each priced place has of its own: its shear, and its mean wind."""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from windtail.climate import fine_means
from windtail.climate.days import Records
from windtail.climate.downscaling import Downscaler
from windtail.common import geography, storage
from windtail.common.arrays import Columns
from windtail.records.catalogue import Catalogue
from windtail.records.shear import NEUTRAL_SHEAR


def shear(places: Columns, files: Mapping[str, Any], settings: dict[str, Any]) -> Columns:
    """`shear` and `shear_sd` for all hours: fitted at the study's nearest cell, or as configured.

    The deviation stands for an error that lasts. Most of the scatter between hours averages out,
    so a fitted exponent is taken to be no less sure than an assumed one.
    """
    size = len(places["lon"])
    exponent = settings["hub"]["shear"]
    assumed_sd = settings["shear_sd"]
    if exponent != "fit":
        exponent = NEUTRAL_SHEAR if exponent is None else exponent
        return {"shear": np.full(size, exponent), "shear_sd": np.full(size, assumed_sd)}
    fitted = storage.read_columns(files["hub"])
    cells = storage.read_columns(files["study"])
    nearest = KDTree(geography.space(cells)).query(geography.space(places))[1]
    name = "shear_all_hours" if "shear_all_hours" in fitted else "shear"  # 0.1.0 stored only that
    return {
        "shear": np.nan_to_num(fitted[name][nearest], nan=NEUTRAL_SHEAR),
        "shear_sd": np.fmin(fitted[f"{name}_sd"][nearest], assumed_sd),
    }


@dataclass(frozen=True)
class MeanWind:
    speed: np.ndarray  # from the fine record, at the reference's height; else NaN
    note: str  # where the places' means come from
    warnings: list[str]


def _read_fine(
    places: Columns, files: Mapping[str, Any], records: Records, downscaler: Downscaler
) -> fine_means.FineMeans | None:
    nearest = downscaler.nearest(places)
    if files["fine_grid"]:
        path = files["fine_grid"][0]
        return fine_means.of_file(path, places, nearest, records.reference, records.height)
    study = Catalogue.read(files["study"], with_table=True)
    return fine_means.of_record(study, places, nearest, records.reference, records.height)


def mean_wind(
    places: Columns, files: Mapping[str, Any], records: Records, downscaler: Downscaler
) -> MeanWind:
    """The fine record's means at `places`, whose `shear` bridges any difference in height."""
    elsewhere = downscaler.cell_at(places) < 0
    speed = np.full(len(elsewhere), np.nan)
    warnings = []
    fine = _read_fine(places, files, records, downscaler) if elsewhere.any() else None
    if fine:
        speed = fine.speed * (records.height / fine.height) ** places["shear"]
    recorded = np.count_nonzero(elsewhere & np.isfinite(speed))
    interpolated = np.count_nonzero(elsewhere) - recorded
    sources = {
        "the reference's own, at its cells": np.count_nonzero(~elsewhere),
        f"from the fine record at {fine.height if fine else 0:g} m": recorded,
        "interpolated between the reference's cells": interpolated,
    }
    counts = [f"{source} ({count:,})" for source, count in sources.items() if count]
    if interpolated:
        warnings.append(
            f"At {interpolated:,} places of `climate.fine_grid` the mean wind is interpolated "
            "between the reference's cells, and knows nothing of hills or coasts. A record of "
            f"{fine_means.FEWEST_DAYS} days or more there would mend that: make it the study's "
            "`input`, and set `climate.fine_grid: study`."
        )
    if fine and recorded and fine.months != records.months:
        names = ", ".join(calendar.month_abbr[month] for month in fine.months)
        warnings.append(
            f"The record of `climate.fine_grid` covers only {names}. Its wind is taken to stand "
            "in the same ratio to the reference's in the other months."
        )
    return MeanWind(speed, f"The places' mean wind is: {'; '.join(counts)}.", warnings)
