"""A variable of quality flags beside the wind (CF 3.4 and 3.5), as buoys and masts often have."""

import numpy as np
import xarray as xr

from windtail.common.notices import Kind, Severity
from windtail.records.grids.attributes import attribute
from windtail.records.record import Notes
from windtail.records.tables.qualifiers import calls_wrong
from windtail.records.tables.sheet import listing

_MOST_VALUES = 20_000_000  # of a flag that is read, where otherwise only headers are

_WRONG_VALUES_KEPT = Kind(
    "wrong_values_kept",
    Severity.DOUBT,
    "A gridded file's own flag marks some of its wind as wrong, and that wind is used.",
)


def _wrong_meanings(flag: xr.Variable, wind: xr.Variable) -> list[str]:
    """Those that some value of the wind carries."""
    codes = np.ravel(flag.attrs.get("flag_values", ()))
    meanings = attribute(flag, "flag_meanings").split()
    if len(codes) != len(meanings) or flag.dims != wind.dims or flag.size > _MOST_VALUES:
        return []
    wrong = {text: code for text, code in zip(meanings, codes, strict=True) if calls_wrong(text)}
    if not wrong:
        return []
    carried = flag.values[wind.notnull().values]
    return [meaning for meaning, code in wrong.items() if (carried == code).any()]


def tell_flags(name: str, data: xr.Dataset, notes: Notes) -> None:
    wind = data.variables[name]
    listed = attribute(wind, "ancillary_variables").split()
    for flag in dict.fromkeys([*listed, f"{name}_QC", f"{name}_qc", f"{name}_flag"]):
        if flag in data.variables and (meanings := _wrong_meanings(data.variables[flag], wind)):
            notes.warn(
                _WRONG_VALUES_KEPT(
                    f"{flag} marks some values of {name} as {listing(meanings)}. They are used "
                    "all the same, and one false value ruins a tail. Set them to missing in the "
                    "files, as xarray's `where` does."
                )
            )
