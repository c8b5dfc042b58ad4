"""The turbine class of IEC 61400-1 that holds a 50-year wind, for cells and for sites alike.

The allowance η, the correction for density and class T are not checked against the standard's text.
"""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

Values = TypeVar("Values", float, np.ndarray)

GUST_RATIO = 1.4  # of the 3-second gust to the ten-minute mean
REFERENCE_SPEEDS = {"III": 37.5, "II": 42.5, "I": 50.0, "T": 57.0}  # m/s
SPECIAL = "S"
NAMES = (*REFERENCE_SPEEDS, SPECIAL)  # a class's code is its place here
THIN_MARGIN = 0.03  # of a limit
_STANDARD_DENSITY = 1.225  # kg/m³
_USUAL_COV = 0.15
_LARGEST_ALLOWANCE = 1.15


def allowance(cov: Values) -> Values:
    """η, which raises the load where the maxima vary more than the standard assumes.

    It is 1 where `cov` is not known.
    """
    return np.fmin(np.fmax(1 + cov - _USUAL_COV, 1), _LARGEST_ALLOWANCE)


def equivalent_speed(v50: Values, eta: Values, air_density: Values) -> Values:
    """The speed that gives the same load in the standard's conditions."""
    return v50 * np.sqrt(eta * air_density / _STANDARD_DENSITY)


def class_codes(speed: np.ndarray) -> np.ndarray:
    """Of the lightest class that holds each speed; NaN where there is no speed."""
    codes = np.searchsorted(list(REFERENCE_SPEEDS.values()), speed)
    return np.where(np.isnan(speed), np.nan, codes)


def name_of(code: float) -> str | None:
    return None if np.isnan(code) else NAMES[int(code)]


def class_of(speed: float) -> str | None:
    return name_of(float(class_codes(np.array(speed))))


def is_thin(margin: float) -> bool:
    """`margin` is the share of a class's limit that is left."""
    return 0 <= margin < THIN_MARGIN


def _reason(is_lighter: bool, eta: float | None, air_density: float | None) -> str:
    if is_lighter:  # η is never below 1
        return "thin air"
    variable, dense = "storms that vary much", "dense air"
    if eta is None or air_density is None:
        return f"{variable}, or {dense}"
    if air_density <= _STANDARD_DENSITY:
        return variable
    return f"{variable}, and {dense}" if eta > 1 else dense


def explanation(
    classed: Sequence[tuple[float, str | None]],
    v50_class: float | None = None,
    eta: float | None = None,
    air_density: float | None = None,
) -> str:
    """A sentence on why a class is not the one that its speed alone suggests. Empty if all are.

    `classed` holds speeds of one place with their classes, `v50` first.
    """
    for speed, given in classed:
        alone = class_of(speed)
        if given and alone and given != alone:
            reason = _reason(NAMES.index(given) < NAMES.index(alone), eta, air_density)
            v50 = classed[0][0]
            figures = "" if v50_class is None else f": {v50:.1f} m/s counts as {v50_class:.1f}"
            return f"The class allows for {reason}{figures}."
    return ""
