"""The names of the places in a list."""

import numpy as np
import xarray as xr

from windtail.records.grids.attributes import as_text, attribute

_NAMES = ("station", "station_id", "station_name")


def _is_text(variable: xr.Variable) -> bool:
    if variable.dtype.kind == "O":
        return all(isinstance(value, str | bytes) for value in variable.values)
    return variable.dtype.kind in "SUT"


def names_along(dim: str, data: xr.Dataset) -> np.ndarray | None:
    """Those that CF marks as ids, or else a usual name, or else any text that tells them apart."""
    along = {str(name): v for name, v in data.variables.items() if v.dims == (dim,)}
    marked = [name for name in along if attribute(along[name], "cf_role") == "timeseries_id"]
    usual = [name for name in along if name.lower() in _NAMES]
    texts = [name for name in along if _is_text(along[name])]
    texts.sort(key=lambda name: name != dim)
    for name in (*marked, *usual, *texts):
        labels = np.char.strip(as_text(along[name].values))
        if len(set(labels)) == len(labels):
            return labels
    stated = marked + usual
    return _numbered(np.char.strip(as_text(along[stated[0]].values))) if stated else None


def _numbered(labels: np.ndarray) -> np.ndarray:
    """Names that repeat get their position in the file."""
    _, group, counts = np.unique(labels, return_inverse=True, return_counts=True)
    repeats = counts[group] > 1
    return np.array(
        [
            f"{label} ({index + 1})" if repeats[index] else label
            for index, label in enumerate(labels)
        ]
    )
