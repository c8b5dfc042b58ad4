"""A study that was fitted in this process."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import xarray as xr

from windtail.api.contents import Contents
from windtail.api.pipeline import Fitted
from windtail.design import tables
from windtail.design.main_study import MainStudy
from windtail.records.directions import NO_DIRECTIONS, Directions, from_grids
from windtail.records.grids import in_memory as datasets
from windtail.report.diagnostics.cells import check_cells, choose_clusters
from windtail.report.maps.details import Details
from windtail.report.overview import page
from windtail.report.overview.figures import write_figures
from windtail.report.study import Study as Fields
from windtail.report.ten_minute.derivation import Evidence
from windtail.report.ten_minute.places import site_answers, with_design
from windtail.results.notices import notice_table, study_notices
from windtail.results.tables import best_sites, cell_table
from windtail.results.writing import write_csv
from windtail.spatial.draws import Parameters
from windtail.spatial.storm_adjustment.stage import PairedDraws, adjusted_draws_at, paired_draws


class InMemory(Contents):
    def __init__(self, fitted: Fitted) -> None:
        self.settings = fitted.settings
        self.directory = Path.cwd()
        self._fitted = fitted
        self._results = fitted.results()
        self._notices = study_notices(self._results.attrs)
        self.assessment = self.assess_sites() if self.settings.sites else None

    def results(self) -> xr.Dataset:
        return self._results

    def _draws_at(self, cells: np.ndarray) -> Parameters:
        fitted = self._fitted
        threshold = fitted.stages.fits.threshold
        return adjusted_draws_at(cells, fitted.draws, fitted.adjustments, threshold)

    def main_study(self) -> MainStudy:
        fitted = self._fitted
        stages = fitted.stages
        return MainStudy(
            catalogue=stages.catalogue,
            record=fitted.record,
            hub=stages.hub,
            months=stages.months.months,
            status=stages.fits.status,
            calibration=stages.calibration,
            risk=stages.risk,
            draws_at=self._draws_at,
            notices=self._notices,
            cyclone_curves=fitted.cyclone_curves,
            tracks=fitted.tracks,
        )

    def paired_draws(self) -> Iterator[PairedDraws]:
        fitted = self._fitted
        return paired_draws(fitted.draws, fitted.adjustments, fitted.stages.fits.threshold)

    def directions(self, cells: np.ndarray) -> Directions:
        """A DataFrame of stations holds only speeds."""
        fitted = self._fitted
        catalogue = fitted.stages.catalogue
        if catalogue.table:
            return NO_DIRECTIONS
        height = catalogue.heights[fitted.stages.hub.level]
        return from_grids(fitted.reader, [datasets.NAME], height, fitted.record.seconds, cells)

    def design_table(self) -> pd.DataFrame:
        return tables.design_table(self.assessment or self.assess_sites())

    def site_rows(self) -> list[dict]:
        return tables.site_rows(self.assessment)["sites"] if self.assessment else []

    def notices(self) -> pd.DataFrame:
        of_design = self.assessment.notices if self.assessment else []
        return notice_table([*self._notices, *of_design])

    @property
    def _evidence(self) -> Evidence:
        stages = self._fitted.stages
        return Evidence.of(stages.catalogue, stages.hub, self._fitted.spectral, stages.calibration)

    def _write_figures(self, fields: Fields, folder: Path) -> None:
        fitted = self._fitted
        chosen_draws = (fitted.draws[cluster] for cluster in choose_clusters(fields))
        checks = check_cells(fields, fitted.peaks, chosen_draws)
        write_figures(fields, checks, folder, self._evidence, curve=fitted.power_curve)

    def write_report(self, path: Path) -> None:
        """That of the workflow's default target."""
        fitted = self._fitted
        fields = Fields(self._results)
        sites = site_answers(fields, self.settings.sites, self.settings.input)
        ending = "_ten_minute" if fields.has_ten_minute else "_adjusted"
        with TemporaryDirectory(prefix="windtail-") as scratch:
            figures = Path(scratch, "figures")
            best = Path(scratch, "best_sites.csv")
            self._write_figures(fields, figures)
            write_csv(best_sites(cell_table(fitted.stages), ending), best)
            page.write_report(
                fields,
                figures,
                page.read_top_sites(best, fields),
                Details.of(fitted.peaks, fitted.stages.risk.curves),
                path,
                evidence=self._evidence,
                sites=with_design(sites, self.site_rows()),
                site_notices=self.assessment.notices if self.assessment else [],
            )
