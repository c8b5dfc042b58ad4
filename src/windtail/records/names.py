"""What a short name such as `u10`, `ws100` or `wind_speed_80m` says, in a grid or in a table."""

import re
from typing import NamedTuple

# A number with no unit is a height only within these. `ws1` counts sensors and `u850` is a pressure
# level. So is `u200` as a rule in a model's grid, but masts and lidars reach that height.
_LOWEST = 10
HIGHEST_IN_GRIDS = 199
HIGHEST_IN_TABLES = 200

_NUMBER = r"(?:_?(?P<number>\d+(?:[.p]\d+)?)_?(?P<metres>m)?)"
_FORMS = {
    "u": re.compile(rf"u{_NUMBER}"),
    "v": re.compile(rf"v{_NUMBER}"),
    "speed": re.compile(rf"(?:si|ws|wspd|wind_?speed|speed){_NUMBER}?"),
}


class Reading(NamedTuple):
    role: str | None = None  # `speed`, or the component `u` or `v`
    height: float | None = None  # m


def bare_height(digits: str, highest: int) -> float | None:
    """The height that a number with no unit stands for, if any. `010` is a code."""
    is_height = digits.isdecimal() and digits[0] != "0" and _LOWEST <= int(digits) <= highest
    return float(digits) if is_height else None


def read_name(name: str, highest: int = HIGHEST_IN_GRIDS) -> Reading:
    for role, form in _FORMS.items():
        if parts := form.fullmatch(name.lower()):
            number = (parts["number"] or "").replace("p", ".")
            if parts["metres"]:
                return Reading(role, float(number))
            return Reading(role, bare_height(re.sub(r"\.0+$", "", number), highest))
    return Reading()
