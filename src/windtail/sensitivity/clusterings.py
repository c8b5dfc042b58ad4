"""The clusters that other settings would give. No chain runs on them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common import storage
from windtail.common.arrays import Columns, chosen_rows
from windtail.common.storage import PathLike
from windtail.extremes import status
from windtail.extremes.cell_fits import CellFits
from windtail.settings.sections import ClusterSettings, SensitivitySettings
from windtail.spatial import clustering, graph

RELIABLE_PEAKS = 50  # the paper doubts the ξ of a cell with fewer


class _Variant(NamedTuple):
    k: int
    weights: tuple[float, float, float]
    fewest_peaks: int = 0  # of a cell that takes part


@dataclass(frozen=True)
class Clusterings:
    """First comes the main study's variant, and last the one without doubtful cells."""

    variants: pd.DataFrame  # each one's settings, and its smallest and largest cluster
    labels: np.ndarray  # (variants, cells); NaN where a cell takes no part

    def write(self, path: PathLike) -> None:
        columns = {name: self.variants[name].to_numpy() for name in self.variants.columns}
        with storage.create(path) as file:
            storage.put(file, "variant", columns)
            storage.put(file, "variant cell", {"cluster": self.labels})

    @classmethod
    def read(cls, path: PathLike) -> "Clusterings":
        with storage.open_stored(path) as file:
            return cls(pd.DataFrame(storage.columns(file, "variant")), file["cluster"][:])


def _variants(main: ClusterSettings, grid: SensitivitySettings) -> list[_Variant]:
    variants = [_Variant(main.k, main.weights)]
    for weights in (main.weights, *grid.weights):
        variants += [_Variant(k, weights) for k in sorted({main.k, *grid.k})]
    variants.append(_Variant(main.k, main.weights, fewest_peaks=RELIABLE_PEAKS))
    return list(dict.fromkeys(variants))  # each once, in order


def _describe(variant: _Variant, cluster: np.ndarray) -> dict[str, float]:
    weight_lon, weight_lat, weight_shape = variant.weights
    sizes = np.bincount(cluster)
    return {
        "k": variant.k,
        "weight_lon": weight_lon,
        "weight_lat": weight_lat,
        "weight_shape": weight_shape,
        "fewest_peaks": variant.fewest_peaks,
        "smallest": sizes.min(),
        "largest": sizes.max(),
    }


def cluster_variants(
    places: Columns, fits: CellFits, main: ClusterSettings, grid: SensitivitySettings
) -> Clusterings:
    """Every variant that has at least as many cells as clusters."""
    rows = []
    labels = []
    for variant in _variants(main, grid):
        kept = (fits.status == status.OK) & (fits.count >= variant.fewest_peaks)
        if kept.sum() < variant.k:
            continue
        cells = chosen_rows(places, kept)
        adjacency = graph.adjacency(cells)
        cluster = clustering.assign(cells, fits.shape[kept], adjacency, variant.k, variant.weights)
        label = np.full(fits.size, np.nan, np.float32)
        label[kept] = cluster
        labels.append(label)
        rows.append(_describe(variant, cluster))
    return Clusterings(pd.DataFrame(rows), np.array(labels))
