"""What the stages on the way to the ten-minute wind hand on."""

import json
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Notice, stored_in, to_json
from windtail.common.storage import PathLike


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
    status: Literal["ok", "short", "uncorrelated"]
    years: float  # of overlap, in seasons
    correlation: float
    best_shift_hours: int  # beyond the mast's own `shift_hours`
    mean_ratio: float  # c
    spectral_factor: float  # R
    ten_minute_factor: float  # F = R c
    n_storms: int
    peak_ratio: float  # P
    peak_error: float  # δ = ln(P / F)
    cell: int
    radius_km: float
    mast_peaks: list[float]  # the n highest, descending
    record_peaks: list[float]
    all_hours_ratio: float  # as c, for a record raised with the shear of all hours


@dataclass(frozen=True)
class Calibration(HasNotices):
    """Each cell's way from the record's levels at the hub to the ten-minute wind."""

    spectral_factor: np.ndarray  # R, or the user's number
    mast_ratio: np.ndarray  # c; 1 where no mast applies
    calibrated: np.ndarray  # whether a mast stands in the cell
    source_error: np.ndarray  # e: that of the record, or of the mast
    height_error: np.ndarray  # that of the step to hub height
    all_hours_ratio: np.ndarray  # as c, for means: it differs only under a fitted shear
    masts: list[MastCheck]
    notices: list[Notice]

    @property
    def factor(self) -> np.ndarray:
        """F"""
        return self.spectral_factor * self.mast_ratio

    @property
    def error(self) -> np.ndarray:
        """s: the standard deviation of the logarithm of a ten-minute level."""
        return np.hypot(self.source_error, self.height_error)

    @property
    def columns(self) -> Columns:
        """As the results name them."""
        return {
            "ten_minute_factor": self.factor,
            "spectral_factor": self.spectral_factor,
            "mast_ratio": self.mast_ratio,
            "record_error": self.error,
        }

    def write(self, path: PathLike) -> None:
        arrays = {
            "spectral_factor": self.spectral_factor,
            "mast_ratio": self.mast_ratio,
            "all_hours_ratio": self.all_hours_ratio,
            "calibrated": self.calibrated.astype(np.int8),
            "source_error": self.source_error,
            "height_error": self.height_error,
        }
        masts = json.dumps([asdict(mast) for mast in self.masts])
        storage.write_columns(path, arrays, masts=masts, notices=to_json(self.notices))

    @classmethod
    def read(cls, path: PathLike) -> "Calibration":
        with storage.open_stored(path) as file:
            arrays = storage.columns(file)
            arrays["calibrated"] = arrays["calibrated"] == 1
            masts = [MastCheck(**fields) for fields in json.loads(file.masts)]
            return cls(**arrays, masts=masts, notices=stored_in(file))
