"""One object for a study, whether it was fitted here or by the workflow."""

import os
from contextlib import chdir
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from windtail.api.choosing import chosen_site
from windtail.api.contents import Contents
from windtail.api.folder import Folder
from windtail.api.levels import Periods, checked_periods, labelled_levels
from windtail.api.place import Place
from windtail.common.progress import log
from windtail.errors import WindtailError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Study:
    """A study of extreme wind: its results, its levels, its places and its report.

    Make one with `Study.fit` or `Study.open`. In a notebook it shows itself as the answer, with its
    warnings.
    """

    def __init__(self, contents: Contents) -> None:
        if not isinstance(contents, Contents):
            raise WindtailError("Make a study with `Study.fit(wind)` or `Study.open(folder)`.")
        self._contents = contents

    @classmethod
    def fit(
        cls,
        wind: xr.Dataset | xr.DataArray | pd.DataFrame,
        *,
        locations: pd.DataFrame | None = None,
        cores: int = 1,
        progress: bool = True,
        **sections: Any,
    ) -> "Study":
        """Run a study in this process. For the same seed, its figures are the workflow's.

        Args:
            wind: An xarray Dataset or DataArray, in memory or lazy; or a pandas DataFrame with
                times as its index and a column per station.
            locations: For a DataFrame, another with each station's id, `lon`, `lat` and, if known,
                `elevation`.
            cores: How many threads may work at once. The result does not depend on it.
            progress: Whether to show a progress bar.
            **sections: The configuration's sections, such as `hub={"height": 120}`, with the same
                defaults and checks. Without `clusters.k`, k suits the region. A DataFrame may
                stand for `layout`, for its `file`, or for a mast's `files`.

        Raises:
            WindtailError: For bad input, with its cause and remedy.
        """
        from windtail.api.fitting import run_study  # these are slow to import
        from windtail.api.in_memory import InMemory

        contents = InMemory(run_study(wind, locations, cores, progress, sections, with_sites=True))
        if contents.assessment:
            for sentence in contents.assessment.warnings:  # each once, with the sites that share it
                log.warning("%s", sentence)
        return cls(contents)

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Study":
        """Open a study that the workflow has run. Its draws are read only when they are needed.

        A folder of release 0.1.0 or 0.2.0 gives what it stores: the results, maps, notices, report
        and any design table. For levels and places, run its workflow again.

        Args:
            path: The study's folder, such as `results/study`.

        Raises:
            WindtailError: If the folder holds no finished study.
        """
        contents = Folder(Path(path))
        for caution in contents.cautions:
            log.warning("%s", caution)
        return cls(contents)

    @cached_property
    def results(self) -> xr.Dataset:
        """The Dataset of `risk.nc`, which `windtail.fit` returns too."""
        return self._contents.results().copy(deep=True)

    @property
    def notices(self) -> pd.DataFrame:
        """Every note, warning and doubt, as in `notices.csv`."""
        return self._contents.notices()

    def levels(self, periods: Periods) -> xr.DataArray:
        """Every cell's ten-minute return levels at the hub, in m/s.

        They allow for all that `v50` does: masts, terrain, tropical cyclones and the record's
        error. This reads all the draws, one cluster at a time.

        Args:
            periods: Return periods in years, each above 1 and at most 10,000.

        Returns:
            The dimensions `period` and `quantile` (0.05, 0.5 and 0.95), before those of the
                results. Where the coordinate `doubt` is true, the wind may be far higher.

        Raises:
            WindtailError: If an earlier release stored the study, or its folder lacks files.
        """
        from windtail.risk.levels import ten_minute_levels  # these are slow to import
        from windtail.risk.rules import RiskRules
        from windtail.risk.stage import hazard_at_cells
        from windtail.risk.ten_minute import Conversion

        listed = checked_periods(periods)
        contents = self._contents
        study = contents.main_study()
        rules = RiskRules.of(contents.settings)
        conversion = Conversion.of_cells(study.calibration, rules.seed)
        hazard = hazard_at_cells(study.cyclone_curves, study.catalogue, rules)
        by_cell = ten_minute_levels(contents.paired_draws(), listed, conversion, hazard)

        results = contents.results()
        cell = results["cell"]
        levels = labelled_levels(by_cell, listed, study.months, study.notices)
        levels = levels.isel(row=cell.fillna(0).astype(int)).where(cell.notnull())
        return levels.assign_coords(doubt=(results["doubt"] == 1).drop_attrs(deep=False))

    def design(self) -> pd.DataFrame:
        """Each site's design wind, class and warnings, as in `design/table.csv`.

        Raises:
            WindtailError: If the study has no sites.
        """
        return self._contents.design_table()

    def at(
        self, name: str | None = None, *, lon: float | None = None, lat: float | None = None
    ) -> Place:
        """One place, by its name or by its position.

        Args:
            name: That of a site, of a turbine in the layout, or of a station.
            lon: Degrees east. A position within 10 m of a site is that site.
            lat: Degrees north.

        Raises:
            WindtailError: If the name is unknown, the position lies outside the region, or an
                earlier release stored the study.
        """
        contents = self._contents
        cells = contents.main_study().catalogue.cells
        with chdir(contents.directory):
            site = chosen_site(name, lon, lat, contents.settings, cells)
        return Place(contents, site)

    def plot(self, column: str = "v50", ax: "Axes | None" = None) -> "Axes":
        """Draw a map of one column of the results. Places in doubt are hatched.

        Args:
            column: A variable of `results`, such as `v50`, `class` or `risk_ten_minute`.
            ax: The matplotlib axes to draw on. By default they are those of a new figure.

        Raises:
            WindtailError: If the results have no such column.
        """
        from windtail.api.plots import plot_column  # slow to import

        return plot_column(self._contents.results(), column, ax)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report, as one HTML file that opens offline, and return its path.

        A fitted study gives that of the workflow's default target. An opened one copies its own.

        Args:
            path: The file to write, in a folder that exists.

        Raises:
            WindtailError: If that folder is missing, the name is that of a PDF, or an opened study
                has no report yet.
        """
        file = Path(path).expanduser().absolute()
        if file.suffix.lower() == ".pdf":
            raise WindtailError(
                f"The report is HTML, so name it {file.stem}.html. A farm's summary as a PDF comes "
                "from `snakemake design`."
            )
        if file.is_dir() or not file.parent.is_dir():
            raise WindtailError(
                f"The report cannot be written to {file}. Name a file in a folder that exists, "
                "such as report.html."
            )
        with chdir(self._contents.directory):
            self._contents.write_report(file)
        return file

    def __repr__(self) -> str:
        from windtail.api.showing import study_text  # slow to import

        return study_text(self._contents)

    def _repr_html_(self) -> str:
        from windtail.api.showing import study_html  # slow to import

        return study_html(self._contents)
