"""What each priced place has of its own: its shear, and its mean wind."""

import calendar
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from windtail.climate import fine_means
from windtail.climate.alignment import AlignedRecords
from windtail.climate.downscaling import Downscaler
from windtail.common import geography, storage
from windtail.common.arrays import Columns
from windtail.common.notices import Kind, Notice, Severity
from windtail.common.storage import PathLike
from windtail.records.catalogue import Catalogue
from windtail.records.shear import NEUTRAL_SHEAR
from windtail.settings.sections import HubSettings

_INTERPOLATED = Kind(
    "climate_mean_interpolated",
    Severity.WARNING,
    "On the fine grid the mean wind is interpolated, and knows nothing of hills or coasts.",
)
_FEW_MONTHS = Kind(
    "climate_fine_months", Severity.WARNING, "The fine grid's record covers only some months."
)


@dataclass(frozen=True)
class FittedShear:
    """The main study's exponent over all hours, at its cells."""

    cells: Columns
    exponent: np.ndarray
    sd: np.ndarray

    @classmethod
    def of(cls, cells: Columns, fitted: Columns) -> "FittedShear":
        """`fitted` is `HubHeight.fitted_shear`."""
        return cls(cells, fitted["shear_all_hours"], fitted["shear_all_hours_sd"])

    @classmethod
    def read(
        cls, settings: HubSettings, catalogue: PathLike, hub: PathLike
    ) -> "FittedShear | None":
        """None unless the study fits its shear."""
        if settings.shear != "fit":
            return None
        return cls.of(storage.read_columns(catalogue), storage.read_columns(hub))


def shear(
    places: Columns, fitted: FittedShear | None, hub: HubSettings, assumed_sd: float
) -> Columns:
    """`shear` and `shear_sd` for all hours: fitted at the study's nearest cell, or as configured.

    The deviation stands for an error that lasts. Most of the scatter between hours averages out,
    so a fitted exponent is taken to be no less sure than an assumed one.
    """
    if hub.shear != "fit":
        size = len(places["lon"])
        exponent = NEUTRAL_SHEAR if hub.shear is None else hub.shear
        return {"shear": np.full(size, exponent), "shear_sd": np.full(size, assumed_sd)}
    assert fitted is not None
    _, nearest = KDTree(geography.space(fitted.cells)).query(geography.space(places))
    return {
        "shear": np.nan_to_num(fitted.exponent[nearest], nan=NEUTRAL_SHEAR),
        "shear_sd": np.fmin(fitted.sd[nearest], assumed_sd),
    }


@dataclass(frozen=True)
class MeanWind:
    speed: np.ndarray  # from the fine record, at the reference's height; else NaN
    note: str  # where the places' means come from
    notices: list[Notice]


def mean_wind(
    places: Columns, fine_record: Catalogue | None, records: AlignedRecords, downscaler: Downscaler
) -> MeanWind:
    """The fine record's means at `places`, whose `shear` bridges any difference in height."""
    elsewhere = downscaler.cell_at(places) < 0
    speed = np.full(len(elsewhere), np.nan)
    notices = []
    fine = None
    if fine_record and elsewhere.any():
        nearest = downscaler.nearest(places)
        fine = fine_means.of_record(fine_record, places, nearest, records.reference, records.height)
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
        notices.append(
            _INTERPOLATED(
                f"At {interpolated:,} places of `climate.fine_grid` the mean wind is interpolated "
                "between the reference's cells, and knows nothing of hills or coasts. A record of "
                f"{fine_means.FEWEST_DAYS} days or more there would mend that: make it the study's "
                "`input`, and set `climate.fine_grid: study`."
            )
        )
    if fine and recorded and fine.months != records.months:
        names = ", ".join(calendar.month_abbr[month] for month in fine.months)
        notices.append(
            _FEW_MONTHS(
                f"The record of `climate.fine_grid` covers only {names}. Its wind is taken to "
                "stand in the same ratio to the reference's in the other months."
            )
        )
    return MeanWind(speed, f"The places' mean wind is: {'; '.join(counts)}.", notices)
