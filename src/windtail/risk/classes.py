"""The turbine class of IEC 61400-1 that holds a 50-year wind, for cells and for sites alike.

The allowance η, the correction for density and class T are not checked against the standard's text.
"""

from typing import TypeVar

import numpy as np

Values = TypeVar("Values", float, np.ndarray)

GUST_RATIO = 1.4  # of the 3-second gust to the ten-minute mean
REFERENCE_SPEEDS = {"III": 37.5, "II": 42.5, "I": 50.0, "T": 57.0}  # m/s
SPECIAL = "S"
NAMES = (*REFERENCE_SPEEDS, SPECIAL)  # a class's code is its place here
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
