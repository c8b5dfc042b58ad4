"""One neighbourhood's model, cut from the region's peaks, fits and clusters."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from windtail.common.arrays import Columns, read_rows, read_runs, run_starts
from windtail.common.storage import PathLike
from windtail.extremes.cell_fits import CellFits
from windtail.extremes.region_peaks import RegionPeaks
from windtail.settings.chains import ModelSettings
from windtail.spatial.clusters import Clusters
from windtail.spatial.model import (
    PAPER_PRECISIONS,
    Neighbourhood,
    PrecisionRange,
    Prior,
    sigma_scale,
)


@dataclass(frozen=True)
class ClusteredRegion:
    """All that the spatial model starts from."""

    peaks: RegionPeaks
    fits: CellFits
    clusters: Clusters

    @classmethod
    def open(cls, peaks: PathLike, fits: PathLike, clusters: PathLike) -> "ClusteredRegion":
        return cls(RegionPeaks.open(peaks), CellFits.open(fits), Clusters.open(clusters))


@dataclass(frozen=True)
class Cut:
    cluster: int
    model: Neighbourhood
    cells: np.ndarray  # the numbers in the region of all the model's cells
    central: np.ndarray  # the places in the model of the cluster's cells, whose results are kept
    labels: Columns  # those cells' numbers in the region, and their coordinates


def _adjacency_among(clusters: Clusters, members: np.ndarray) -> sparse.csr_array:
    neighbours = read_runs(clusters.neighbour, clusters.degree, members)
    row_starts = run_starts(clusters.degree[members])
    shape = len(members), len(clusters.cell)
    to_all_cells = sparse.csr_array((np.ones(len(neighbours)), neighbours, row_starts), shape)
    return to_all_cells[:, members]


def cut(region: ClusteredRegion, cluster: int, settings: ModelSettings) -> Cut:
    """The model of `cluster` and the clusters that touch it."""
    clusters = region.clusters
    fits = region.fits
    members = np.flatnonzero(clusters.touches[cluster][clusters.cluster])
    is_central = clusters.cluster[members] == cluster
    cells = clusters.cell[members]

    location, scale, shape = (
        read_rows(values, cells) for values in (fits.location, fits.scale, fits.shape)
    )
    gmle = np.column_stack([location, np.log(scale), shape])
    prior = Prior(
        intercept_mean=gmle.mean(axis=0),
        sigma_scale=sigma_scale(gmle, is_central),
        spatial=settings.spatial_prior,
        shape=settings.shape_prior,
        precisions=PAPER_PRECISIONS if settings.precisions == "fit" else settings.precisions,
        precision_range=PrecisionRange() if settings.precisions == "fit" else None,
    )
    model = Neighbourhood(
        peaks=read_runs(region.peaks.speed, region.peaks.count, cells),
        count=read_rows(fits.count, cells),
        threshold=read_rows(fits.threshold, cells),
        years=read_rows(fits.years, cells),
        gmle=gmle,
        covariates=read_rows(clusters.covariates, members),
        adjacency=_adjacency_among(clusters, members),
        prior=prior,
    )
    kept = members[is_central]
    labels = {"cell": clusters.cell[kept], "lon": clusters.lon[kept], "lat": clusters.lat[kept]}
    return Cut(cluster, model, cells, np.flatnonzero(is_central), labels)
