"""A mast's turbulence and shear, at its own height and without wakes, as IEC 61400-1 asks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from windtail.common.notices import Kind, Notice, Severity

CATEGORIES = {"C": 0.12, "B": 0.14, "A": 0.16, "A+": 0.18}  # the reference intensity of each
USUAL_SHEAR = (0.05, 0.25)
_COLUMNS = ("speed", "count", "sd_mean", "sd_sd", "sd_representative")
_SPECIAL = "S"
_FEWEST_IN_A_BIN = 50
_TO_90TH_PERCENTILE = 1.28  # standard deviations
_REFERENCE_BIN = 15  # m/s
_JUDGED_SHARES = (0.2, 0.4)  # of the class's reference speed
_HIGHEST_REFERENCE_SPEED = 50.0  # also for the classes T and S, and for none
_LIGHT_WIND = 3  # m/s; up to it, a step says little about shear

_UNUSUAL_SHEAR = Kind(
    "unusual_shear", Severity.WARNING, "A mast's shear lies outside what the classes assume."
)


class Bin(NamedTuple):
    """The ten-minute standard deviations at speeds within half a m/s of a whole one."""

    speed: int
    count: int  # type: ignore[assignment]
    sd_mean: float
    sd_sd: float
    ti_mean: float  # of the intensity, sd ÷ speed; NaN in a bin with calms
    ti_sd: float

    @classmethod
    def of(cls, centre: int, speed: np.ndarray, sd: np.ndarray) -> "Bin":
        intensity = sd / np.where(speed > 0, speed, np.nan)
        moments = sd.mean(), sd.std(ddof=1), intensity.mean(), intensity.std(ddof=1)
        return cls(centre, len(speed), *map(float, moments))

    @property
    def sd_representative(self) -> float:
        return self.sd_mean + _TO_90TH_PERCENTILE * self.sd_sd


@dataclass(frozen=True)
class Turbulence:
    bins: list[Bin]  # those with enough values, ascending

    @classmethod
    def of(cls, speed: np.ndarray, sd: np.ndarray) -> "Turbulence":
        """From ten-minute means and standard deviations, with NaN in gaps."""
        valid = ~np.isnan(speed) & ~np.isnan(sd)
        speed = speed[valid]
        sd = sd[valid]
        whole_speed = np.floor(speed + 0.5).astype(int)
        centres, counts = np.unique(whole_speed, return_counts=True)
        usable = centres[counts >= _FEWEST_IN_A_BIN].tolist()
        in_bin = {centre: whole_speed == centre for centre in usable}
        return cls([Bin.of(centre, speed[steps], sd[steps]) for centre, steps in in_bin.items()])

    @classmethod
    def from_plain(cls, values: dict[str, Any]) -> "Turbulence":
        return cls([Bin(*row) for row in values["bins"]])

    @property
    def ti15(self) -> float:
        """The mean intensity at 15 m/s; NaN with too few values there."""
        return next((one.ti_mean for one in self.bins if one.speed == _REFERENCE_BIN), np.nan)

    @property
    def ti15_sd(self) -> float:
        return next((one.ti_sd for one in self.bins if one.speed == _REFERENCE_BIN), np.nan)

    def iref_needed(self, reference_speed: float | None) -> float:
        """The least reference intensity that covers every bin which a class is judged on.

        `reference_speed` is the class's V_ref, or None for S or no class. NaN with no such bin.
        """
        reference_speed = min(reference_speed or np.inf, _HIGHEST_REFERENCE_SPEED)
        lowest, highest = (round(share * reference_speed, 6) for share in _JUDGED_SHARES)
        needed = [
            one.sd_representative / (0.75 * one.speed + 5.6)
            for one in self.bins
            if lowest <= one.speed <= highest
        ]
        return max(needed, default=np.nan)

    def category(self, reference_speed: float | None) -> str:
        """Empty if the mast has seen too little strong wind to tell."""
        needed = self.iref_needed(reference_speed)
        if np.isnan(needed) or self.bins[-1].speed < _REFERENCE_BIN:
            return ""
        return next((name for name, limit in CATEGORIES.items() if needed <= limit), _SPECIAL)

    def rows(self, mast: str) -> list[dict[str, Any]]:
        """The mast's part of `design/turbulence.csv`."""
        return [
            {"mast": mast} | {name: getattr(one, name) for name in _COLUMNS} for one in self.bins
        ]


def shear_of(speeds: dict[float, np.ndarray]) -> float:
    """The slope of ln mean speed on ln height, from the speeds by height. NaN with only one."""
    if len(speeds) < 2:
        return np.nan
    profiles = np.column_stack(list(speeds.values()))
    windy = profiles[(profiles > _LIGHT_WIND).all(axis=1)]
    if len(windy) == 0:
        return np.nan
    return float(np.polyfit(np.log(list(speeds)), np.log(windy.mean(axis=0, dtype=float)), 1)[0])


def shear_notices(mast: str, shear: float) -> list[Notice]:
    lowest, highest = USUAL_SHEAR
    if np.isnan(shear) or lowest <= shear <= highest:
        return []
    notice = _UNUSUAL_SHEAR(
        f"The mast {mast!r} has a shear of {shear:.2f}, outside the {lowest} to {highest} that "
        "the classes assume. Check its heights, and tell the turbine's maker."
    )
    return [notice.about(mast)]
