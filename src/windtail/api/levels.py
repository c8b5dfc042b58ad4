"""Return periods as a caller gives them, and levels as a caller gets them."""

import json
from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr

from windtail.common.notices import Notice, sentences
from windtail.design.site_levels import PERIODS
from windtail.errors import WindtailError
from windtail.records.months.coverage import qualifier
from windtail.risk.limits import QUANTILES

Periods = float | Sequence[float] | np.ndarray
_LONGEST_PERIOD = PERIODS[-1]


def checked_periods(periods: Periods) -> list[float]:
    try:
        listed = np.atleast_1d(periods)
    except ValueError:  # lists of unequal lengths
        listed = np.empty(0)
    is_numbers = listed.ndim == 1 and listed.size > 0 and listed.dtype.kind in "iuf"
    if not (is_numbers and np.all((listed > 1) & (listed <= _LONGEST_PERIOD))):
        raise WindtailError(
            f"`periods` is {periods!r}. Give return periods in years, each above 1 and at most "
            f"{_LONGEST_PERIOD:,.0f}, as in `[10, 50, 100]`."
        )
    return list(dict.fromkeys(listed.tolist()))


def period_axis(periods: Sequence[float]) -> xr.Variable:
    return xr.Variable("period", list(periods), {"long_name": "return period", "units": "a"})


def level_attributes(months: str) -> dict[str, str]:
    return {"long_name": f"ten-minute return level{qualifier(months)}", "units": "m s-1"}


def labelled_levels(
    levels: np.ndarray, periods: Sequence[float], months: str, notices: Iterable[Notice]
) -> xr.DataArray:
    """From (periods, `QUANTILES`, rows)."""
    return xr.DataArray(
        levels,
        dims=("period", "quantile", "row"),
        coords={"period": period_axis(periods), "quantile": list(QUANTILES.values())},
        name="level",
        attrs=level_attributes(months) | {"warnings": json.dumps(sentences(notices))},
    )
