"""Where the 50-year wind may be far too low, so that no class is given and no site is best."""

import numpy as np

from windtail.common.notices import Kind, Notice, Severity
from windtail.ten_minute.terrain import REMEDY

DOUBTS = ("doubt_terrain", "doubt_low", "doubt_cyclone")
LEAST_V50 = 18.0  # m/s; no building code was found to set a lower wind

WIND_TOO_LOW = Kind(
    "wind_too_low",
    Severity.DOUBT,
    f"The 50-year wind is under {LEAST_V50:g} m/s, which is too low to believe.",
)


def too_low(v50: np.ndarray, is_whole_year: bool) -> np.ndarray:
    """Some months alone may truly be calm."""
    return (v50 < LEAST_V50) & is_whole_year


def low_wind_notices(is_too_low: np.ndarray) -> list[Notice]:
    """For the study. A site has a wind of its own, and so a notice of its own."""
    if not is_too_low.any():
        return []
    notice = WIND_TOO_LOW(
        f"At {is_too_low.sum():,} of {len(is_too_low):,} places the 50-year wind is under "
        f"{LEAST_V50:g} m/s, which is too low to believe, so they have no class. {REMEDY}"
    )
    return [notice.about("", cells=())]
