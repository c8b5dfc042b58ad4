"""The results as tables: a row per cell, and the best sites."""

import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from windtail import storage
from windtail.extremes import status
from windtail.months.coverage import WHOLE_YEAR
from windtail.risk.fields import WHOLE_NUMBERS
from windtail.storage import PathLike

_PLACE = ("lon", "lat", "station")


def join(catalogue: PathLike, stages: Sequence[PathLike]) -> pd.DataFrame:
    """The stages' columns side by side, emptied where a cell has no estimate."""
    cells = storage.read_columns(catalogue)
    values = {k: v for path in stages for k, v in storage.read_columns(path).items()}
    state = values.pop("status")
    values.pop("factor", None)
    shears = ("shear", "shear_sd", "shear_all_hours", "shear_all_hours_sd")
    last = [name for name in ("ess", "rhat", "rho", *shears) if name in values]
    order = [name for name in values if name not in last] + last
    estimates = pd.DataFrame({name: values[name] for name in order}, dtype=float)
    estimates.loc[state != status.OK] = np.nan
    place = pd.DataFrame({name: cells[name] for name in _PLACE if name in cells})
    return pd.concat([place.assign(status=np.array(status.NAMES)[state]), estimates], axis=1)


def for_months(table: pd.DataFrame, months: str) -> pd.DataFrame:
    """The table labelled with its months. IEC classes are emptied unless those are the year."""
    labelled = table.assign(months=months)
    if months != WHOLE_YEAR:
        labelled[[name for name in table.columns if name.startswith("iec_class_")]] = np.nan
    return labelled


def as_text(names: pd.Series) -> pd.Series:
    """Users' names, behind an apostrophe where a spreadsheet would run them as a formula."""
    return names.mask(names.str.match(r"[=+\-@\t\r]"), "'" + names)


def write_csv(table: pd.DataFrame, output: PathLike) -> None:
    shown = table.astype({name: "Int64" for name in WHOLE_NUMBERS if name in table})
    shown = shown.astype(
        {
            name: "boolean"
            for name in shown
            if name.startswith("best_site") and name in WHOLE_NUMBERS
        }
    )
    for name in {"station", "site", "run", "region"} & set(shown):
        shown[name] = as_text(shown[name])
    shown.to_csv(output, index=False, float_format="%.8g", lineterminator="\n")


def best_sites(table: pd.DataFrame, kind: str = "") -> pd.DataFrame:
    """The best sites, ranked by their share of good wind and then by their risk.

    `kind` is the ending of the columns to go by: none, or `_adjusted`.
    """
    best = table[table[f"best_site{kind}"] == 1]
    best = best.sort_values(
        ["good_wind_fraction", f"risk{kind}"], ascending=[False, True], kind="stable"
    )
    best.insert(0, "rank", np.arange(1, len(best) + 1))
    return best


def write_geojson(best: pd.DataFrame, output: Path) -> None:
    whole = best.astype({name: int for name in WHOLE_NUMBERS if name in best})
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row["lon"], row["lat"]]},
            "properties": row,
        }
        for row in json.loads(whole.to_json(orient="records", double_precision=6))
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    output.write_text(text + "\n", encoding="utf-8")
