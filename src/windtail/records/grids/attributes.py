"""The text in a gridded file, whatever type it was stored as."""

import numpy as np
import xarray as xr

Described = xr.Dataset | xr.DataArray | xr.Variable


def attribute(holder: Described, name: str) -> str:
    """Empty if there is none."""
    return str(holder.attrs.get(name, ""))


def description(variable: Described) -> str:
    """All that a variable says of itself in words, in lower case."""
    texts = [attribute(variable, name) for name in ("long_name", "standard_name", "description")]
    return " ".join(texts).lower().replace("_", " ")


def _decoded(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value)
    try:
        return value.decode()
    except UnicodeDecodeError:  # classic files have no encoding, and older ones mostly use this
        return value.decode("latin-1")


def as_text(values: np.ndarray) -> np.ndarray:
    return np.array([_decoded(value) for value in values.ravel()])
