"""The turbine class of IEC 61400-1 that holds a 50-year wind.

The allowance η, the correction for density and class T are not checked against the standard's text.
"""

import numpy as np

GUST_RATIO = 1.4  # of the 3-second gust to the ten-minute mean
REFERENCE_SPEEDS = {"III": 37.5, "II": 42.5, "I": 50.0, "T": 57.0}  # m/s
SPECIAL = "S"
_STANDARD_DENSITY = 1.225  # kg/m³
_USUAL_COV = 0.15
_LARGEST_ALLOWANCE = 1.15


def allowance(cov: float) -> float:
    """η, which raises the load where the maxima vary more than the standard assumes."""
    if np.isnan(cov):
        return 1.0
    return float(np.clip(1 + cov - _USUAL_COV, 1, _LARGEST_ALLOWANCE))


def equivalent_speed(v50: float, eta: float, air_density: float) -> float:
    """The speed that gives the same load in the standard's conditions."""
    return v50 * float(np.sqrt(eta * air_density / _STANDARD_DENSITY))


def class_of(speed: float) -> str | None:
    if np.isnan(speed):
        return None
    holding = (name for name, reference in REFERENCE_SPEEDS.items() if speed <= reference)
    return next(holding, SPECIAL)
