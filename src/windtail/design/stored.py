"""The main study, from the files that its jobs have stored."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from windtail.common.notices import stored_in
from windtail.common.storage import PathLike, open_stored
from windtail.cyclones.curves import Curves
from windtail.cyclones.tracks import Tracks
from windtail.design.main_study import MainStudy
from windtail.extremes.cell_fits import CellFits
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.months.finding import Finding
from windtail.records.season import SeasonRecord
from windtail.risk.stored import Risk
from windtail.spatial.draws import Parameters, each_stored
from windtail.spatial.storm_adjustment.stage import AdjustedCells, adjusted_draws_at
from windtail.ten_minute.stored import Calibration


class StoredFiles(Protocol):
    """Named as the inputs of the rule `design_table`."""

    catalogue: PathLike
    parts: Sequence[PathLike]
    hub: PathLike
    flags: PathLike
    months: PathLike
    calibration: PathLike
    fits: PathLike
    risk: PathLike
    draws: Sequence[PathLike]  # by cluster
    corrections: Sequence[PathLike]
    cyclone_tracks: Sequence[PathLike]  # one or none
    cyclone_curves: Sequence[PathLike]
    results: PathLike


def read_main_study(files: StoredFiles) -> MainStudy:
    """Draws and wind stay on disk until some cells' are asked for."""
    fits = CellFits.read(files.fits)
    with open_stored(files.results) as results:
        notices = stored_in(results)
        cell_of_place = results["cell"][:]
        cluster_of_place = results["cluster"][:]

    def draws_at(cells: np.ndarray) -> Parameters:
        clusters = np.unique(cluster_of_place[np.isin(cell_of_place, cells)])
        draws = each_stored(files.draws[cluster] for cluster in clusters.tolist())
        adjustments = AdjustedCells.read(files.corrections)
        return adjusted_draws_at(cells, draws, adjustments, fits.threshold)

    return MainStudy(
        catalogue=Catalogue.read(files.catalogue),
        record=SeasonRecord.open(files.catalogue, files.parts, files.flags),
        hub=HubHeight.read(files.hub),
        months=Finding.read(files.months).months,
        status=fits.status,
        calibration=Calibration.read(files.calibration),
        risk=Risk.read(files.risk),
        draws_at=draws_at,
        notices=notices,
        cyclone_curves=Curves.read(files.cyclone_curves) if files.cyclone_curves else None,
        tracks=Tracks.read(files.cyclone_tracks[0]) if files.cyclone_tracks else None,
    )
