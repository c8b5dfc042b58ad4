"""Tables as CSV and GeoJSON."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windtail.common.arrays import blocks
from windtail.common.storage import PathLike
from windtail.results.fields import WHOLE_NUMBERS

_USERS_NAMES = (
    *("station", "site", "run", "region", "mast", "place", "study", "track_id", "name"),
    *("subject", "detail", "text", "warnings"),  # these may begin with a name
)
_STARTS_A_FORMULA = r"[=+\-@\t\r]"
_ROWS_AT_ONCE = 8192


def as_text(names: pd.Series) -> pd.Series:
    """Users' names, behind an apostrophe where a spreadsheet would run them as a formula."""
    texts = names.astype("string")  # also where there are none, or some are missing
    return texts.mask(texts.str.match(_STARTS_A_FORMULA, na=False), "'" + texts)


def read_csv(path: PathLike, texts: Sequence[str]) -> pd.DataFrame:
    """What `write_csv` wrote. The columns `texts` stay text, though a name be `007` or `NA`."""
    table = pd.read_csv(path, dtype=dict.fromkeys(texts, str), keep_default_na=False, na_values="")
    for name in set(texts) & set(_USERS_NAMES) & set(table):
        table[name] = table[name].str.replace(f"^'(?={_STARTS_A_FORMULA})", "", regex=True)
    return table


def _to_eight_digits(values: np.ndarray) -> list[str]:
    """As pandas would with a `float_format`, in a fraction of the time."""
    texts = ("%.8g\n" * len(values)) % tuple(values.tolist())
    return texts.replace("nan", "").splitlines()


def _as_shown(table: pd.DataFrame) -> pd.DataFrame:
    shown: dict[str, Any] = {}
    for name, column in table.items():
        if name in WHOLE_NUMBERS:
            whole = column.astype("Int64")
            shown[name] = whole.astype("boolean") if name.startswith("best_site") else whole
        elif name in _USERS_NAMES:
            shown[name] = as_text(column)
        elif column.dtype in (np.float32, np.float64):
            shown[name] = pd.Series(_to_eight_digits(column.to_numpy()), table.index, object)
        else:
            shown[name] = column
    return pd.DataFrame(shown)


def write_csv(table: pd.DataFrame, output: PathLike) -> None:
    with open(output, "w", encoding="utf-8", newline="") as file:
        for rows in blocks(max(len(table), 1), _ROWS_AT_ONCE):
            _as_shown(table.iloc[rows]).to_csv(
                file, header=rows.start == 0, index=False, float_format="%.8g", lineterminator="\n"
            )


def _features(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for rows in blocks(len(table), _ROWS_AT_ONCE):
        block = table.iloc[rows].astype({name: "Int64" for name in WHOLE_NUMBERS if name in table})
        for row in json.loads(block.to_json(orient="records", double_precision=6)):
            point = {"type": "Point", "coordinates": [row["lon"], row["lat"]]}
            yield {"type": "Feature", "geometry": point, "properties": row}


def write_geojson(table: pd.DataFrame, output: Path) -> None:
    """A point for each row, at its `lon` and `lat`. Only a block of them is held at a time."""
    with output.open("w", encoding="utf-8") as file:
        file.write('{"type": "FeatureCollection", "features": [')
        for number, feature in enumerate(_features(table)):
            file.write((", " if number else "") + json.dumps(feature))
        file.write("]}\n")
