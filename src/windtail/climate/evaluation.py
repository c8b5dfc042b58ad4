"""Which model is most like the reference, after chapter 2 of Chen (2020)."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from windtail.climate.days import Days, Records
from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.extremes import gmle, peaks
from windtail.extremes.point_process import return_level
from windtail.records import region
from windtail.settings.conversion import typed
from windtail.settings.sections import RegionSettings

PERIOD = 30
MEASURES = ("mean", "q05", "q95", "annual_cycle", "return_level")


def fields(days: Days) -> Columns:
    """Each of `MEASURES` per cell; the annual cycle is each month's mean less the year's."""
    days, ones = days.filled(), np.ones(days.speed.shape[1])
    found = peaks.find(np.ascontiguousarray(days.speed), days.seconds, ones, 0.95, 24)
    years = ones * len(days.year) / np.bincount(days.year).max()
    fits = gmle.fit(found.speed, found.count, found.threshold, years, (6, 4))
    low, mean = np.quantile(days.speed, 0.05, axis=0), days.speed.mean(axis=0)
    level = return_level(fits[:, 0], fits[:, 1], fits[:, 2], PERIOD)
    return dict(
        zip(MEASURES, (mean, low, found.threshold, days.by(days.month) - mean, level), strict=True)
    )


def compare(reference: Columns, models: dict[str, Columns]) -> pd.DataFrame:
    """A row per model and measure, with the coordinates of a Taylor diagram."""
    rows = []
    for name, own in models.items():
        for measure in MEASURES:
            pair = np.array([reference[measure].ravel(), own[measure].ravel()])
            true, modelled = pair[:, np.isfinite(pair).all(axis=0)]
            spread = true.std() * modelled.std()
            rows.append(
                {
                    "run": name,
                    "measure": measure,
                    "bias": (modelled - true).mean(),
                    "rmse": np.sqrt(((modelled - true) ** 2).mean()),
                    "correlation": np.corrcoef(true, modelled)[0, 1] if spread else np.nan,
                    "sd_ratio": modelled.std() / true.std() if spread else np.nan,
                }
            )
    table = pd.DataFrame(rows)
    relative = table["rmse"] / table.groupby("measure")["rmse"].transform("mean")
    return table.assign(relative_error=relative.groupby(table["run"]).transform("mean"))


def trusted(table: pd.DataFrame, records: Records, wanted: str | None) -> str:
    """`wanted`, or the run with the least relative error among those that have a future."""
    errors = table.groupby("run", sort=False)["relative_error"].first().fillna(0)
    return wanted or str(errors[list(records.future or records.historical)].idxmin())


class Box(NamedTuple):
    """A functional boxplot (Sun and Genton, 2011) of the years' curves of monthly means."""

    median: np.ndarray
    central: np.ndarray  # (2, months): the envelope of the deeper half
    whiskers: np.ndarray
    outliers: np.ndarray  # (curves, months)


def functional_box(curves: np.ndarray) -> Box:
    from statsmodels.graphics.functional import banddepth

    ordered = curves[np.argsort(-banddepth(curves, "MBD"), kind="stable")]
    half = ordered[: -(-len(ordered) // 2)]
    low, high = half.min(axis=0), half.max(axis=0)
    outlying = (np.abs(ordered - (low + high) / 2) > 2 * (high - low)).any(axis=1)
    inner = ordered[~outlying]
    return Box(
        ordered[0], np.array([low, high]), np.array([inner.min(0), inner.max(0)]), ordered[outlying]
    )


def regional_boxes(
    records: Records, cells: Columns, regions: list[dict[str, Any]]
) -> dict[str, list[Box | None]]:
    """For each region, the reference's box and then each model's; None without two whole years."""
    result, places = {}, {k: cells[k][records.cells] for k in ("lon", "lat")}
    places["number"] = np.arange(len(records.cells))
    for entry in regions or [{"name": "The whole region"}]:
        try:
            area = {"bounds": None, "polygon": None, "land_only": False} | entry
            inside = region.select(places, typed(RegionSettings, area))["number"]
        except WindtailError as error:
            message = str(error).replace("`region.", "`")
            raise WindtailError(f"`climate.regions`: {entry['name']!r}: {message}") from None
        boxes: list[Box | None] = []
        for days in (records.reference, *records.historical.values()):
            mean = pd.Series(days.filled().speed[:, inside].mean(axis=1))
            curves = mean.groupby([days.year, days.month]).mean().unstack().dropna().to_numpy()
            boxes.append(functional_box(curves) if len(curves) > 1 else None)
        result[entry["name"]] = boxes
    return result
