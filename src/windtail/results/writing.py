"""Tables as CSV and GeoJSON."""

import json
from pathlib import Path

import pandas as pd

from windtail.common.storage import PathLike
from windtail.results.fields import WHOLE_NUMBERS

_USERS_NAMES = ("station", "site", "run", "region", "mast", "subject", "detail")
_STARTS_A_FORMULA = r"[=+\-@\t\r]"


def as_text(names: pd.Series) -> pd.Series:
    """Users' names, behind an apostrophe where a spreadsheet would run them as a formula."""
    return names.mask(names.str.match(_STARTS_A_FORMULA), "'" + names)


def write_csv(table: pd.DataFrame, output: PathLike) -> None:
    shown = table.copy()
    for name in table.columns:
        if name in WHOLE_NUMBERS:
            shown[name] = table[name].astype("Int64")
        if name in WHOLE_NUMBERS and name.startswith("best_site"):
            shown[name] = shown[name].astype("boolean")
        if name in _USERS_NAMES:
            shown[name] = as_text(table[name])
    shown.to_csv(output, index=False, float_format="%.8g", lineterminator="\n")


def write_geojson(table: pd.DataFrame, output: Path) -> None:
    """A point for each row, at its `lon` and `lat`."""
    with_integers = table.astype({name: "Int64" for name in WHOLE_NUMBERS if name in table})
    rows = json.loads(with_integers.to_json(orient="records", double_precision=6))
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [row["lon"], row["lat"]]},
            "properties": row,
        }
        for row in rows
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    output.write_text(text + "\n", encoding="utf-8")
