"""Power curves, by name from windpowerlib or from a user's file."""

import difflib
import re
from dataclasses import dataclass

import numpy as np

from windtail.errors import WindtailError
from windtail.records.record import Notes
from windtail.records.tables import sheet as sheets
from windtail.records.units import speed_factor

_TO_KW = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_SPEED, _POWER = r"(wind)?speed|wind|ws|v", r"(power(output)?|p)"


@dataclass(frozen=True)
class PowerCurve:
    name: str
    speed: np.ndarray  # m/s, ascending
    power: np.ndarray  # kW; linear in between, and zero outside
    rated: float

    def __call__(self, speed: np.ndarray, cut_out: float) -> np.ndarray:
        return np.interp(speed, self.speed, self.power, 0, 0) * (speed <= cut_out)

    def warnings(self, cut_out: float) -> list[str]:
        if self.speed[-1] >= cut_out:
            return []
        return [
            f"The power curve of {self.name} ends at {self.speed[-1]:g} m/s, and gives no power "
            f"from there to `risk.cut_out` ({cut_out:g} m/s). Set that to the turbine's own."
        ]


def _named(name: str) -> PowerCurve:
    from windpowerlib import WindTurbine, get_turbine_types

    listing = get_turbine_types("local", print_out=False)
    known = {kind.casefold(): kind for kind in listing["turbine_type"][listing["has_power_curve"]]}
    if name.casefold() not in known:
        near = [known[key] for key in difflib.get_close_matches(name.casefold(), known, 5, 0)]
        raise WindtailError(
            f"`turbine.name`: windpowerlib has no power curve for {name!r}. The nearest are "
            f"{', '.join(near)}. Or name a file in `turbine.power_curve`."
        )
    turbine = WindTurbine(hub_height=1000, turbine_type=known[name.casefold()])
    speed, watts = turbine.power_curve[["wind_speed", "value"]].to_numpy(float).T
    return PowerCurve(turbine.turbine_type, speed, watts / 1000, turbine.nominal_power / 1000)


def _split(heading: str) -> tuple[str, str]:
    """`Power (kW)` or `power_kw` as ("power", "kW")."""
    match = re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]\s*", heading) or re.fullmatch(
        r"(?i)(.*?)[\s_,]+([km]?w|m/s|km/h|knots|mph)\s*", heading
    )
    return (sheets.plain(match[1]), match[2].strip()) if match else (sheets.plain(heading), "")


def _columns(header: list[str]) -> list[int]:
    names = [_split(heading)[0] for heading in header]
    found = ([i for i, n in enumerate(names) if re.fullmatch(p, n)] for p in (_SPEED, _POWER))
    return [numbers[0] for numbers in found if numbers]


def _from_file(path: str, encoding: str | None) -> PowerCurve:
    wanted = "`wind speed (m/s)` and `power (kW)`"
    sheet = sheets.read(path, lambda rows: len(_columns(rows[0])) == 2, wanted, encoding, Notes())
    columns = _columns(sheet.header)
    speed_units, power_units = (_split(sheet.header[column])[1] for column in columns)
    to_metres, to_kw = speed_factor(speed_units), _TO_KW.get(power_units.lower())
    if not (to_metres and to_kw):
        raise WindtailError(f"{path} does not state its units. Head its columns {wanted}.")
    if to_kw < 1e3:
        grouped = sheet.body[columns[1]].str.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}")
        if grouped.any() and grouped[sheet.numbers(columns[1]) % 1 > 0].all():
            raise sheet.error(grouped, columns[1], "may group thousands. Write it without a mark.")
    speed, power = to_metres * sheet.numbers(columns[0]), to_kw * sheet.numbers(columns[1])
    order = np.argsort(speed)
    speed, power = speed[order], power[order]
    sound = len(speed) > 2 and (np.diff(speed) > 0).all() and speed[0] >= 0 and speed[-1] < 100
    if not (sound and (power >= 0).all() and power.max() > 0):
        raise WindtailError(
            f"{path} is no power curve. It needs three or more different speeds from 0 to 100 m/s, "
            "each with a power that is not negative."
        )
    stated = re.search(r"(?im)^capacity,\s*(\d+(?:\.\d+)?)", sheet.preamble)
    rated = to_kw * float(stated[1]) if stated else power.max()
    if not 0.8 < rated / power.max() < 1.25:
        raise WindtailError(
            f"{path} gives a capacity of {rated:g} kW, but its curve reaches {power.max():g} kW. "
            "Write both in the same units."
        )
    return PowerCurve(path, speed, power, rated)


def load(name: str, path: str | None = None) -> PowerCurve:
    """The curve in the file at `path`, or without one that of the turbine type `name`."""
    return _from_file(path, None) if path else _named(name)
