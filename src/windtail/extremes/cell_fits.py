"""Each cell's own fit, by generalised maximum likelihood."""

from dataclasses import dataclass

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.storage import PathLike

_COLUMN_OF_FIELD = {
    "status": "status",
    "threshold": "threshold",
    "count": "n_peaks",
    "years": "years",
    "location": "gmle_location",
    "scale": "gmle_scale",
    "shape": "gmle_shape",
}


@dataclass(frozen=True)
class CellFits:
    """The parameters are NaN where the status is not `OK`."""

    status: np.ndarray
    threshold: np.ndarray
    count: np.ndarray  # of peaks
    years: np.ndarray
    location: np.ndarray
    scale: np.ndarray
    shape: np.ndarray

    @property
    def size(self) -> int:
        return len(self.status)

    @property
    def columns(self) -> Columns:
        """As the results name them."""
        return {column: getattr(self, field) for field, column in _COLUMN_OF_FIELD.items()}

    def write(self, path: PathLike) -> None:
        storage.write_columns(path, self.columns)

    @classmethod
    def open(cls, path: PathLike) -> "CellFits":
        """The arrays lie on disk: slice them to read them."""
        file = storage.open_stored(path)
        return cls(
            **{field: storage.on_disk(file, name) for field, name in _COLUMN_OF_FIELD.items()}
        )

    @classmethod
    def read(cls, path: PathLike) -> "CellFits":
        columns = storage.read_columns(path)
        return cls(**{field: columns[column] for field, column in _COLUMN_OF_FIELD.items()})
