"""A study that the workflow has stored. Each file is read when it is first needed."""

import json
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from windtail.api.contents import Contents
from windtail.api.opening import open_results, results_file
from windtail.common import storage
from windtail.common.files import find_files
from windtail.common.progress import log
from windtail.common.storage import PathLike
from windtail.design.main_study import MainStudy
from windtail.design.stored import read_main_study
from windtail.errors import WindtailError
from windtail.extremes import status
from windtail.extremes.cell_fits import CellFits
from windtail.records.directions import NO_DIRECTIONS, Directions, read_directions
from windtail.results.notices import notice_table, study_notices
from windtail.results.writing import read_csv
from windtail.settings.loading import from_stored
from windtail.settings.paths import side_files
from windtail.spatial.draws import each_stored
from windtail.spatial.storm_adjustment.stage import AdjustedCells, PairedDraws, paired_draws

_RUN_AGAIN = "Run its `snakemake` command again, and then open it again."


@dataclass
class _Files:
    """A `StoredFiles`."""

    catalogue: PathLike
    parts: Sequence[PathLike]
    hub: PathLike
    flags: PathLike
    months: PathLike
    calibration: PathLike
    fits: PathLike
    risk: PathLike
    draws: Sequence[PathLike]
    corrections: Sequence[PathLike]
    cyclone_tracks: Sequence[PathLike]
    cyclone_curves: Sequence[PathLike]
    results: PathLike


def _identity(file: Path) -> tuple[int, int] | None:
    """Changes when a file is written again."""
    if not file.is_file():
        return None
    facts = file.stat()
    return facts.st_mtime_ns, facts.st_size


def _length(path: PathLike, dimension: str) -> int:
    with storage.open_stored(path) as file:
        return len(file.dimensions[dimension])


class Folder(Contents):
    def __init__(self, path: Path) -> None:
        self._file = results_file(path).absolute()
        self._folder = self._file.parent
        self._opened_as = _identity(self._file)
        self._results: xr.Dataset | None = None
        self._main_study: MainStudy | None = None
        with storage.open_stored(self._file) as file:
            self._attributes = {name: file.getncattr(name) for name in file.ncattrs()}
            self._is_current = "doubt" in file.variables  # which releases up to 0.2.0 lack
        self._design = self._stored_design()
        configuration = json.loads(self._attributes["configuration"])
        self.settings = from_stored(configuration | self._design.get("settings", {}))
        is_in_results = self._folder.parent.name == "results"
        self.directory = self._folder.parent.parent if is_in_results else Path.cwd()

    @property
    def cautions(self) -> list[str]:
        if self._is_current:
            return []
        release = self._attributes["windtail_version"]
        return [
            f"windtail {release} stored this study, and did not check for hills or tropical "
            f"cyclones, where its wind may be far too low. {_RUN_AGAIN}"
        ]

    def _stored_design(self) -> dict[str, Any]:
        """What `design.tables.site_rows` gave. risk.nc knows no sites."""
        for name in ("design/section.json", "work/site_rows.json"):
            if self._is_current and (self._folder / name).is_file():
                return json.loads((self._folder / name).read_bytes()) or {}
        return {}

    def _require_unchanged(self) -> None:
        """One run's results must never be mixed with another's draws."""
        if _identity(self._file) != self._opened_as:
            raise WindtailError(
                f"{self._file} has changed since the study was opened. Open it again."
            )

    def _incomplete(self, what: str) -> WindtailError:
        return WindtailError(f"The study in {self._folder} lacks {what}. {_RUN_AGAIN}")

    def _one(self, name: str) -> Path:
        path = self._folder / name
        if not path.is_file():
            raise self._incomplete(name)
        return path

    def _numbered(self, name: str) -> list[Path]:
        """The files 0.nc, 1.nc and so on of a folder."""
        count = len(list((self._folder / name).glob("[0-9]*.nc")))
        return [self._one(f"{name}/{number}.nc") for number in range(max(count, 1))]

    def _files(self) -> _Files:
        if not self._is_current:
            raise WindtailError(f"{self._folder} gives only what it stores. {self.cautions[0]}")
        settings = self.settings
        threshold = f"q{settings.peaks.quantile}"
        scenario = f"{threshold}/k{settings.clusters.k}"
        has_tracks = bool(settings.cyclones.tracks)
        clusters = range(settings.clusters.k)
        return _Files(
            catalogue=self._one("work/catalogue.nc"),
            parts=self._numbered("work/season"),
            hub=self._one("work/hub.nc"),
            flags=self._one("work/flags.nc"),
            months=self._one("work/other_months.nc"),
            calibration=self._one("work/calibration.nc"),
            fits=self._one(f"work/{threshold}/gmle.nc"),
            risk=self._one(f"work/{scenario}/risk.nc"),
            draws=[self._one(f"draws/{scenario}/{cluster}.nc") for cluster in clusters],
            corrections=self._numbered(f"work/{scenario}/adjust"),
            cyclone_tracks=[self._one("work/cyclones/tracks.nc")] if has_tracks else [],
            cyclone_curves=self._numbered("work/cyclones/curves") if has_tracks else [],
            results=self._file,
        )

    def _require_all_parts(self, study: MainStudy, files: _Files) -> None:
        """A last part that is missing leaves no gap in the numbering."""
        if sum(part.shape[1] for part in study.record.parts) != len(study.record.seconds):
            raise self._incomplete("some files of work/season")
        adjusted = sum(_length(path, "cell") for path in files.corrections)
        if adjusted != np.count_nonzero(study.status == status.OK):
            raise self._incomplete("some files of the storm adjustment")
        curves = study.cyclone_curves
        if curves is not None and len(curves.u50) != study.catalogue.size:
            raise self._incomplete("some files of work/cyclones/curves")

    def results(self) -> xr.Dataset:
        if self._results is None:
            self._require_unchanged()
            self._results = open_results(self._file)
        return self._results

    def main_study(self) -> MainStudy:
        self._require_unchanged()
        files = self._files()
        if self._main_study is None:
            study = read_main_study(files)
            self._require_all_parts(study, files)
            self._main_study = study
        return self._main_study

    def paired_draws(self) -> Iterator[PairedDraws]:
        files = self._files()
        adjustments = AdjustedCells.read(files.corrections)
        threshold = CellFits.read(files.fits).threshold
        return paired_draws(each_stored(files.draws), adjustments, threshold)

    def _wind_files(self, study: MainStudy) -> list[str]:
        settings = self.settings
        if settings.simulate:
            return find_files(source.path for source in study.catalogue.sources)
        matches = find_files(settings.input.files)
        return [path for path in matches if path not in side_files(settings.input)] or matches

    def directions(self, cells: np.ndarray) -> Directions:
        """The stored ones if they suffice, and else from the record's own files."""
        path = self._folder / "work/directions.nc"
        stored = Directions.read(path) if path.is_file() else NO_DIRECTIONS
        if np.isin(cells, stored.cells).all():
            return stored
        study = self.main_study()
        try:
            files = self._wind_files(study)
        except WindtailError as error:
            log.warning("The record's files are gone, so directions are missing. %s", error)
            return stored
        return read_directions(
            study.catalogue,
            files,
            self.settings.input,
            height=study.catalogue.heights[study.hub.level],
            months=self.settings.season.months,
            cells=cells,
        )

    def design_table(self) -> pd.DataFrame:
        from windtail.design import tables  # slow to import

        self._require_unchanged()
        path = self._folder / "design/table.csv"
        if path.is_file():
            return tables.read_design_table(path)
        return tables.design_table(self.assess_sites())

    def site_rows(self) -> list[dict]:
        return self._design.get("sites", [])

    def notices(self) -> pd.DataFrame:
        self._require_unchanged()
        of_main_study = notice_table(study_notices(self._attributes))
        path = self._folder / "notices.csv"
        return read_csv(path, list(of_main_study)).fillna("") if path.is_file() else of_main_study

    def write_report(self, path: Path) -> None:
        self._require_unchanged()
        stored = self._one("report.html")
        if not (path.exists() and path.samefile(stored)):
            shutil.copyfile(stored, path)
