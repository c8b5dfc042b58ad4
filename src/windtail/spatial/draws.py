"""One cluster's posterior draws, and their file. Its `posterior` group opens in ArviZ."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns, blocks, even_length
from windtail.common.storage import PathLike

_VALUES_AT_ONCE = 2**19


class Parameters(NamedTuple):
    """μ, σ and ξ, in arrays of one shape."""

    location: np.ndarray
    scale: np.ndarray
    shape: np.ndarray


PARAMETERS = Parameters._fields
# In `summary` under `model.precisions: fit`: the neighbourhood's posterior medians of τ².
PRECISIONS = tuple(f"precision_{name}" for name in PARAMETERS)


class DrawBlock(NamedTuple):
    cells: np.ndarray  # their numbers in the region
    draws: Parameters  # (cells, draws)


def tile_width(draws: int, cells: int) -> int:
    """How many cells of a (chains, draws, cells) array to handle at once."""
    return even_length(cells, _VALUES_AT_ONCE // draws)


@dataclass(frozen=True)
class ClusterDraws:
    """From `each_stored`, the arrays of `thinned` and `trace` lie on disk until they are sliced."""

    cluster: int
    lifetime_years: int
    labels: Columns  # the cells' numbers in the region, `lon` and `lat`
    thinned: Parameters  # (chains, draws, cells)
    sigma: np.ndarray  # (chains, draws, 3, 3)
    rho: np.ndarray | None  # (chains, draws), under the `car` prior
    summary: Columns  # the cells' posterior means, `ess` and `rhat`
    traced_cells: np.ndarray
    trace: Parameters  # (chains, iterations, traced cells), with the burn-in
    core_seconds: float

    @property
    def stored_per_cell(self) -> int:
        chains, draws, _ = self.thinned.location.shape
        return chains * draws

    def blocks(self) -> Iterator[DrawBlock]:
        """The draws of all chains together, in pieces of bounded size."""
        _, draws, cells = self.thinned.location.shape
        for tile in blocks(cells, tile_width(draws, cells)):
            numbers = self.labels["cell"][tile]
            by_cell = [cube[:, :, tile].reshape(-1, len(numbers)).T.copy() for cube in self.thinned]
            yield DrawBlock(numbers, Parameters(*by_cell))

    def write(self, path: PathLike) -> None:
        with storage.create(
            path,
            cluster=self.cluster,
            lifetime_years=self.lifetime_years,
            core_seconds=self.core_seconds,
        ) as file:
            self._put_posterior(file.createGroup("posterior"))
            trace = file.createGroup("trace")
            storage.put(trace, "chain iteration cell", self.trace._asdict())
            storage.put(trace, "cell", {"cell": self.traced_cells})
            summary = {"cell": self.labels["cell"], **self.summary}
            storage.put(file.createGroup("summary"), "cell", summary)

    def _put_posterior(self, group: storage.Group) -> None:
        chains, draws, cells = self.thinned.location.shape
        storage.put(group, "chain", {"chain": np.arange(chains)})
        storage.put(group, "draw", {"draw": np.arange(draws)})
        storage.put(group, "cell", self.labels)
        group.coordinates = "lon lat"
        chunk = (1, draws, tile_width(draws, cells))
        for name, cube in self.thinned._asdict().items():
            variable = group.createVariable(name, "f4", ("chain", "draw", "cell"), chunksizes=chunk)
            variable.set_var_chunk_cache(size=1)
            variable.set_auto_maskandscale(False)
            variable[:] = cube
        storage.put(group, "chain draw row column", {"sigma": self.sigma})
        if self.rho is not None:
            storage.put(group, "chain draw", {"rho": self.rho})


def _from_file(file: storage.Group) -> ClusterDraws:
    posterior = file["posterior"]
    for name in PARAMETERS:
        posterior[name].set_var_chunk_cache(size=1)
    summary = storage.columns(file["summary"])
    del summary["cell"]
    return ClusterDraws(
        cluster=int(file.cluster),
        lifetime_years=int(file.lifetime_years),
        labels=storage.columns(posterior),
        thinned=Parameters(*(storage.on_disk(posterior, name) for name in PARAMETERS)),
        sigma=posterior["sigma"][:],
        rho=posterior["rho"][:] if "rho" in posterior.variables else None,
        summary=summary,
        traced_cells=file["trace/cell"][:],
        trace=Parameters(*(storage.on_disk(file["trace"], name) for name in PARAMETERS)),
        core_seconds=float(file.core_seconds),
    )


def each_stored(paths: Iterable[PathLike]) -> Iterator[ClusterDraws]:
    """The draws in each file, which stays open only until the next is asked for."""
    for path in paths:
        with storage.open_stored(path) as file:
            yield _from_file(file)
