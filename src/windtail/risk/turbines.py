"""Power curves, by name from windpowerlib or from a user's file."""

import difflib
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from windtail.common.notices import Kind, Notice, Severity
from windtail.errors import WindtailError
from windtail.risk import curve_table

_SHORT_POWER_CURVE = Kind(
    "short_power_curve", Severity.WARNING, "The power curve ends below the cut-out speed."
)


@dataclass(frozen=True)
class PowerCurve:
    name: str
    speed: np.ndarray  # m/s, ascending
    power: np.ndarray  # kW; linear in between, and zero outside
    rated: float
    file_notices: tuple[Notice, ...] = ()  # on the reading of its file

    def __call__(self, speed: np.ndarray, cut_out: float) -> np.ndarray:
        return np.interp(speed, self.speed, self.power, 0, 0) * (speed <= cut_out)

    def notices(self, cut_out: float) -> list[Notice]:
        if self.speed[-1] >= cut_out:
            return list(self.file_notices)
        return [
            *self.file_notices,
            _SHORT_POWER_CURVE(
                f"The power curve of {self.name} ends at {self.speed[-1]:g} m/s, and gives no "
                f"power from there to `risk.cut_out` ({cut_out:g} m/s). Set that to the turbine's "
                "own."
            ),
        ]


@contextmanager
def _root_logger_left_alone() -> Iterator[None]:
    """windpowerlib logs to it, which gives a bare one a handler that repeats every later line."""
    placeholder = logging.NullHandler()
    logging.root.addHandler(placeholder)
    try:
        yield
    finally:
        logging.root.removeHandler(placeholder)


def _named(name: str) -> PowerCurve:
    from windpowerlib import WindTurbine, get_turbine_types

    listing = get_turbine_types("local", print_out=False)
    with_curves = listing["turbine_type"][listing["has_power_curve"]]
    types = {kind.casefold(): kind for kind in with_curves}
    if name.casefold() not in types:
        near = [types[key] for key in difflib.get_close_matches(name.casefold(), types, 5, 0)]
        raise WindtailError(
            f"`turbine.name`: windpowerlib has no power curve for {name!r}. The nearest are "
            f"{', '.join(near)}. Or name a file in `turbine.power_curve`."
        )
    with _root_logger_left_alone():
        turbine = WindTurbine(hub_height=1000, turbine_type=types[name.casefold()])
    speed, watts = turbine.power_curve[["wind_speed", "value"]].to_numpy(float).T
    return PowerCurve(turbine.turbine_type, speed, watts / 1000, turbine.nominal_power / 1000)


def _from_file(path: str) -> PowerCurve:
    table = curve_table.read(path)
    order = np.argsort(table.speed)
    speed = table.speed[order]
    power = table.power[order]
    has_speeds = len(speed) > 2 and (np.diff(speed) > 0).all() and speed[0] >= 0 and speed[-1] < 100
    if not (has_speeds and (power >= 0).all() and power.max() > 0):
        raise WindtailError(
            f"{path} is no power curve. It needs three or more different speeds from 0 to 100 m/s, "
            "each with a power that is not negative."
        )
    rated = power.max() if table.capacity is None else table.capacity
    if not 0.8 < rated / power.max() < 1.25:
        raise WindtailError(
            f"{path} gives a capacity of {rated:g} kW, but its curve reaches {power.max():g} kW. "
            "Write both in the same units, with no mark between thousands."
        )
    return PowerCurve(path, speed, power, rated, table.notices)


def load(name: str, path: str | None = None) -> PowerCurve:
    """The curve in the file at `path`, or without one that of the turbine type `name`."""
    return _from_file(path) if path else _named(name)
