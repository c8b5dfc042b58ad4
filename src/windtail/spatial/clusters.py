"""A region's fitted cells, with their clusters, covariates and neighbours."""

from dataclasses import dataclass

import numpy as np

from windtail.common import storage
from windtail.common.storage import PathLike


@dataclass(frozen=True)
class Clusters:
    """An entry per fitted cell. After `open`, slice `covariates` and `neighbour` to read them."""

    cell: np.ndarray  # its number in the region
    cluster: np.ndarray
    lon: np.ndarray
    lat: np.ndarray
    covariates: np.ndarray  # (fitted cells, covariates)
    degree: np.ndarray  # how many neighbours it has
    neighbour: np.ndarray  # each cell's neighbours in turn, by their place among the fitted
    touches: np.ndarray  # (k, k): whether a cluster belongs to another's neighbourhood

    @property
    def k(self) -> int:
        return len(self.touches)

    @property
    def isolated(self) -> int:
        """How many cells have no neighbour."""
        return int(np.count_nonzero(self.degree == 0))

    def write(self, path: PathLike) -> None:
        per_cell = ("cell", "cluster", "lon", "lat", "degree")
        with storage.create(path) as file:
            storage.put(file, "fitted", {name: getattr(self, name) for name in per_cell})
            storage.put(file, "fitted covariate", {"covariates": self.covariates})
            storage.put(file, "edge", {"neighbour": self.neighbour})
            storage.put(file, "centre member", {"touches": self.touches.astype(np.int8)})

    @classmethod
    def open(cls, path: PathLike) -> "Clusters":
        file = storage.open_stored(path)
        return cls(
            **storage.columns(file, "fitted"),
            covariates=storage.on_disk(file, "covariates"),
            neighbour=storage.on_disk(file, "neighbour"),
            touches=file["touches"][:] == 1,
        )
