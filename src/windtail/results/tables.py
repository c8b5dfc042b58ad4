"""The results as tables: a row per cell, and the best sites."""

import numpy as np
import pandas as pd

from windtail.common.arrays import Columns
from windtail.extremes import status
from windtail.extremes.cell_fits import CellFits
from windtail.records.months.coverage import WHOLE_YEAR
from windtail.results.fields import CODED
from windtail.results.stages import Stages
from windtail.spatial.draws import PRECISIONS
from windtail.ten_minute.stored import Calibration

PLACE_COLUMNS = ("lon", "lat", "station")
BEST_SITE_ENDINGS = ("", "_adjusted", "_ten_minute")
_DIAGNOSTICS = ("ess", "rhat", "rho", *PRECISIONS)


def _emptied(values: np.ndarray, has_no_estimate: np.ndarray) -> np.ndarray:
    """A column that is empty there already is not copied, since a region's are large."""
    values = np.asarray(values, float)
    if np.isnan(values[has_no_estimate]).all():
        return values
    return np.where(has_no_estimate, np.nan, values)


def marginal_table(places: Columns, fits: CellFits, later: Columns | None = None) -> pd.DataFrame:
    """The places, their fits and any `later` columns, emptied where a cell has no estimate."""
    columns = {name: np.array(places[name]) for name in PLACE_COLUMNS if name in places}
    columns["status"] = np.array(status.NAMES, object)[fits.status]
    has_no_estimate = fits.status != status.OK
    for name, values in (fits.columns | (later or {})).items():
        if name != "status":
            columns[name] = _emptied(values, has_no_estimate)
    return pd.DataFrame(columns, copy=False)


def for_months(table: pd.DataFrame, months: str) -> pd.DataFrame:
    """The table labelled with its months. IEC classes are emptied unless those are the year."""
    labelled = pd.concat([table, pd.Series(months, table.index, name="months")], axis=1)
    if months != WHOLE_YEAR:
        labelled[[name for name in table.columns if name.startswith("iec_class_")]] = np.nan
    return labelled


def cell_table(stages: Stages) -> pd.DataFrame:
    """What `cells.csv` holds."""
    means = dict(stages.posterior.columns)
    diagnostics = {name: means.pop(name) for name in _DIAGNOSTICS if name in means}
    columns = means | stages.risk.columns | diagnostics | stages.hub.fitted_shear
    table = marginal_table(stages.catalogue.cells, stages.fits, columns)
    for name in CODED.keys() & columns.keys():
        table[name] = table[name].map(dict(enumerate(CODED[name])))
    table = for_months(table, stages.months.months)
    table["months"] = table["months"].where(stages.fits.status == status.OK)
    return table


def best_sites(table: pd.DataFrame, ending: str = "") -> pd.DataFrame:
    """The best sites, ranked by their share of good wind and then by their risk.

    `ending` is that of the columns to go by: one of `BEST_SITE_ENDINGS`.
    """
    best = table[table[f"best_site{ending}"] == 1]
    best = best.sort_values(
        ["good_wind_fraction", f"risk{ending}"], ascending=[False, True], kind="stable"
    )
    rank = pd.Series(np.arange(1, len(best) + 1), best.index, name="rank")
    return pd.concat([rank, best], axis=1)


def mast_table(calibration: Calibration) -> pd.DataFrame:
    """What `masts.csv` holds."""
    return pd.DataFrame(calibration.mast_rows)
