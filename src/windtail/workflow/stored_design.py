"""The sites' design, from the files that the main study's jobs have stored."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from windtail.common.notices import stored_in
from windtail.common.storage import open_stored
from windtail.cyclones.curves import Curves
from windtail.cyclones.tracks import Tracks
from windtail.design.assessment import Assessment, assess
from windtail.design.main_study import MainStudy
from windtail.design.records import StudyDraws
from windtail.design.rules import Rules
from windtail.design.site_wind import cells_of
from windtail.extremes.cell_fits import CellFits
from windtail.records.catalogue import Catalogue
from windtail.records.directions import Directions
from windtail.records.hub import HubHeight
from windtail.records.months.finding import Finding
from windtail.records.season import SeasonRecord
from windtail.risk.stored import Risk
from windtail.settings.sections import InputSettings, Site
from windtail.spatial.draws import Parameters, each_stored
from windtail.spatial.storm_adjustment.stage import AdjustedCells, adjusted_draws_at
from windtail.ten_minute.stored import Calibration

NO_DIRECTIONS = Directions(np.empty(0, int), np.empty((0, 0)), [])


def _main_study(inputs: Any) -> MainStudy:
    fits = CellFits.read(inputs.fits)
    with open_stored(inputs.results) as results:
        notices = stored_in(results)

    def draws_at(cells: np.ndarray) -> Parameters:
        adjustments = AdjustedCells.read(inputs.corrections)
        return adjusted_draws_at(cells, each_stored(inputs.draws), adjustments, fits.threshold)

    return MainStudy(
        catalogue=Catalogue.read(inputs.catalogue),
        record=SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags),
        hub=HubHeight.read(inputs.hub),
        months=Finding.read(inputs.months).months,
        status=fits.status,
        calibration=Calibration.read(inputs.calibration),
        risk=Risk.read(inputs.risk),
        draws_at=draws_at,
        notices=notices,
        cyclone_curves=Curves.read(inputs.cyclone_curves) if inputs.cyclone_curves else None,
        tracks=Tracks.read(inputs.cyclone_tracks[0]) if inputs.cyclone_tracks else None,
    )


def assess_stored(
    inputs: Any,
    sites: Sequence[Site],
    reading: InputSettings,
    rules: Rules,
    directions: Directions,
    other_studies: Sequence[StudyDraws] = (),
) -> Assessment:
    """`inputs` are a job's, named as those of the rule `design_table`."""
    study = _main_study(inputs)
    cells = cells_of(sites, study.catalogue.cells, reading)
    return assess(sites, cells, directions, study, rules, other_studies)
