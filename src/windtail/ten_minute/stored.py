"""What the stages on the way to the ten-minute wind hand on."""

import json
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Notice, stored_in, to_json
from windtail.common.storage import PathLike
from windtail.ten_minute import terrain
from windtail.ten_minute.turbulence import Turbulence

MastStatus = Literal["ok", "short", "uncorrelated", "implausible"]

_MAST_COLUMNS = (
    *("mast", "lon", "lat", "height", "status", "years", "correlation", "best_shift_hours"),
    *("mean_ratio", "spectral_factor", "ten_minute_factor", "n_storms", "peak_ratio"),
    *("peak_error", "peak_factor", "mast_error"),
)
_FLAGS = ("calibrated", "rugged")


@dataclass(frozen=True)
class SpectralFactors(HasNotices):
    factor: np.ndarray  # R per cell; NaN where the record cannot give it
    typical_cell: int  # the one with the median R
    typical_density: np.ndarray  # its spectrum up to Nyquist; empty if no cell has an R
    notices: list[Notice]  # these apply unless the user gives a factor

    def write(self, path: PathLike) -> None:
        notices = to_json(self.notices)
        with storage.create(path, typical_cell=self.typical_cell, notices=notices) as file:
            storage.put(file, "cell", {"factor": self.factor})
            storage.put(file, "frequency", {"density": self.typical_density})

    @classmethod
    def read(cls, path: PathLike) -> "SpectralFactors":
        with storage.open_stored(path) as file:
            return cls(
                factor=file["factor"][:],
                typical_cell=int(file.typical_cell),
                typical_density=file["density"][:],
                notices=stored_in(file),
            )


@dataclass(frozen=True)
class MastCheck:
    """A mast against the record at its cell. Speeds are at the mast's height."""

    mast: str
    lon: float
    lat: float
    height: float
    status: MastStatus
    years: float  # of overlap, in seasons
    correlation: float
    best_shift_hours: int  # beyond the mast's own `shift_hours`
    mean_ratio: float  # c
    spectral_factor: float  # R
    ten_minute_factor: float  # F: R c, or P by the method `storms`
    n_storms: int
    peak_ratio: float  # P
    peak_error: float  # δ = ln(P / (R c))
    cell: int
    radius_km: float
    mast_peaks: list[float]  # the n highest, descending, with the `peak_factor`
    record_peaks: list[float]
    all_hours_ratio: float  # as c, for a record raised with the shear of all hours
    peak_factor: float = 1.0  # from the mast's own peaks to those of ten minutes
    mast_error: float = np.nan  # e
    method: Literal["mean", "storms"] = "mean"
    exponent: float = np.nan  # of its cell's shear, in storms
    shear: float = np.nan  # the exponent between the mast's own heights
    turbulence: Turbulence | None = None

    @property
    def is_used(self) -> bool:
        return self.status == "ok"

    @property
    def storm_ratio(self) -> float:
        """What the mast adds to R: c, or P / R."""
        return self.mean_ratio if self.method == "mean" else self.peak_ratio / self.spectral_factor

    @classmethod
    def from_plain(cls, values: dict[str, Any]) -> "MastCheck":
        check = cls(**values)
        if values.get("turbulence"):
            return replace(check, turbulence=Turbulence.from_plain(values["turbulence"]))
        return check


def _unknown() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True)
class Calibration(HasNotices):
    """Each cell's way from the record's levels at the hub to the ten-minute wind."""

    spectral_factor: np.ndarray  # R, or the user's number
    mast_ratio: np.ndarray  # F / R, which is c by the method `mean`; 1 where no mast applies
    calibrated: np.ndarray  # whether a mast stands in the cell, or the record counts as one
    source_error: np.ndarray  # e: that of the record, or of the mast
    height_error: np.ndarray  # that of the step to hub height
    all_hours_ratio: np.ndarray  # c for means, by the shear of all hours
    masts: list[MastCheck]
    notices: list[Notice]
    relief: np.ndarray = field(default_factory=_unknown)  # m; by default the ground is flat
    rugged: np.ndarray = field(default_factory=_unknown)
    record_height: float = np.nan  # of the level that the study reads
    measured_error: float = np.nan  # e, if the record is measured finely enough to be a mast
    simulated: bool = False  # then the map's hills play no part

    def __post_init__(self) -> None:
        if len(self.relief) == 0:
            object.__setattr__(self, "relief", np.zeros(len(self.spectral_factor)))
        if len(self.rugged) == 0:
            object.__setattr__(self, "rugged", self.relief >= terrain.RUGGED_RELIEF)

    @property
    def used_masts(self) -> list[MastCheck]:
        return [check for check in self.masts if check.is_used]

    @property
    def factor(self) -> np.ndarray:
        """F. A mast's storms give it even where the record has no R."""
        factor = self.spectral_factor * self.mast_ratio
        for cell in {check.cell for check in self.used_masts if np.isnan(factor[check.cell])}:
            own = [check.ten_minute_factor for check in self.used_masts if check.cell == cell]
            factor[cell] = np.exp(np.log(own).mean())
        return factor

    @property
    def doubt_terrain(self) -> np.ndarray:
        return self.rugged & np.logical_not(self.calibrated)

    @property
    def source_error_up(self) -> np.ndarray:
        """e, towards more wind."""
        widened = terrain.upward_error(self.source_error, self.relief)
        return np.where(self.doubt_terrain, widened, self.source_error)

    @property
    def error(self) -> np.ndarray:
        """s: the standard deviation of the logarithm of a ten-minute level, towards less wind."""
        return np.hypot(self.source_error, self.height_error)

    @property
    def error_up(self) -> np.ndarray:
        """s, towards more wind."""
        return np.hypot(self.source_error_up, self.height_error)

    @property
    def columns(self) -> Columns:
        """As the results name them. `terrain` is a place among `terrain.NAMES`."""
        return {
            "ten_minute_factor": self.factor,
            "spectral_factor": self.spectral_factor,
            "mast_ratio": self.mast_ratio,
            "record_error": self.error,
            "record_error_up": self.error_up,
            "relief": self.relief,
            "terrain": self.rugged.astype(float),
            "doubt_terrain": self.doubt_terrain.astype(float),
        }

    @property
    def mast_rows(self) -> list[dict[str, Any]]:
        """What `masts.csv` holds."""
        return [{name: getattr(check, name) for name in _MAST_COLUMNS} for check in self.masts]

    def write(self, path: PathLike) -> None:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
        storage.write_columns(
            path,
            arrays | {name: arrays[name].astype(np.int8) for name in _FLAGS},
            masts=json.dumps([asdict(mast) for mast in self.masts]),
            notices=to_json(self.notices),
            record_height=self.record_height,
            measured_error=self.measured_error,
            simulated=int(self.simulated),
        )

    @classmethod
    def read(cls, path: PathLike) -> "Calibration":
        with storage.open_stored(path) as file:
            arrays = storage.columns(file)
            arrays |= {name: arrays[name] == 1 for name in _FLAGS if name in arrays}
            return cls(
                **arrays,
                masts=[MastCheck.from_plain(values) for values in json.loads(file.masts)],
                notices=stored_in(file),
                record_height=float(getattr(file, "record_height", np.nan)),
                measured_error=float(getattr(file, "measured_error", np.nan)),
                simulated=bool(getattr(file, "simulated", False)),
            )
