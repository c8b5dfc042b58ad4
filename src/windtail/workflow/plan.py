"""What the Snakefile needs to know about a study before any job runs."""

import json
import math
import os
import re
import unicodedata
from collections.abc import Callable, Mapping, Set
from dataclasses import replace
from functools import cached_property
from itertools import product
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from windtail.common.files import bytes_in, digest_of, find_files, stamp
from windtail.errors import AnnualError, WindtailError
from windtail.settings.conversion import main_study, plain
from windtail.settings.loading import load
from windtail.settings.paths import side_files, with_paths_found
from windtail.settings.sections import InputSettings, Site
from windtail.workflow import design, masts
from windtail.workflow.climate_inputs import Runs

_BYTES_PER_READ_JOB = 400e6
_MOST_READ_JOBS = 25
_SIZE_VARIABLE = "WINDTAIL_RECORD_SIZE"
_WANTED_VARIABLE = "WINDTAIL_WANTED"
_CLUSTERS_PER_ADJUST_JOB = 25
# Each has a section of the configuration, and a folder with its section of the report.
OPTIONAL_TARGETS = {
    "sensitivity": "sensitivity",
    "validate": "validate",
    "climate": "climate/figures",
    "design": "design",
}
# Each needs the record alone, and writes a page into the folder of its name. The report links to
# the page for as long as the record and these keys stay as they were.
PAGE_TARGETS = {
    "together": (
        *("together", "sites", "risk.cut_out", "risk.cut_back_in"),
        *("dependence.resamples", "dependence.seed"),
    ),
    "dependence": ("dependence",),
    "fill": ("dependence", "fill"),
    "vectors": ("vectors", "sites", "dependence.max_places", "dependence.seed"),
}
_RECORD_KEYS = ("name", "input", "region", "hub", "season", "simulate")

# Raise a stage's number when its results change, so that an upgrade reruns it.
METHODS = {
    "simulate": 1,
    "catalogue": 2,
    "season": 2,
    "hub_height": 2,
    "screen": 2,
    "other_months": 2,
    "peaks": 1,
    "gmle": 1,
    "cluster": 2,
    "mcmc": 2,
    "stitch": 2,
    "adjust": 3,
    "operation": 2,
    "spectral_factor": 1,
    "calibrate": 1,
    "risk": 2,
    "tables": 2,
    "maps": 1,
    "sensitivity": 2,
    "validate": 2,
    "sites": 2,
    "climate": 2,
    "site_directions": 1,
    "design": 1,
    "together": 1,
    "dependence": 1,
    "fill": 1,
    "vectors": 1,
    "report": 2,
}


def adjust_parts(k: int | str) -> range:
    return range(math.ceil(int(k) / _CLUSTERS_PER_ADJUST_JOB))


def adjusted_clusters(k: int | str, part: int | str) -> range:
    return range(int(part), int(k), len(adjust_parts(k)))


def _listed(path: str | None) -> list[str]:
    return [path] if path else []


def _digest_in(section: Path) -> str:
    return json.loads(section.read_bytes())["digest"]


def _constant(value: Any) -> Callable[[Any], Any]:
    return lambda wildcards: value


def _by_folder(sites: tuple[Site, ...]) -> dict[str, Site]:
    """The sites, by folder names that are safe and distinct on any file system."""
    folders: dict[str, Site] = {}
    for site in sites:
        bare = unicodedata.normalize("NFKD", site.name).encode("ascii", "ignore").decode()
        name = re.sub(r"[^a-z0-9]+", "_", bare.lower())[:60].strip("_") or "site"
        folders[f"{name}-{digest_of(site.name)[:6]}" if name in folders else name] = site
    return folders


class Size(NamedTuple):
    cells: int
    steps: int  # none for a table of annual maxima


class Wanted(NamedTuple):
    spatial: bool  # whether the sites' pages show the spatial model's levels
    sections: list[str]  # the folders of the report's optional sections
    pages: list[str]  # the folders of the pages that the report links to


class Plan:
    """A study's settings, its paths and its jobs."""

    def __init__(self, configuration: Mapping[str, Any], in_job: bool = False) -> None:
        settings = with_paths_found(load(configuration))
        self.settings = settings
        self.in_job = in_job
        self._wanted: Wanted | None = None
        self.results = f"results/{settings.name}"
        self.main = {"quantile": settings.peaks.quantile, "k": settings.clusters.k}
        self.quantiles = sorted(settings.sensitivity.quantile)
        self.grid = list(product(sorted(settings.sensitivity.k), self.quantiles))
        self.sites = _by_folder(settings.sites)

        self.polygon = _listed(settings.region.polygon)
        self.locations = _listed(settings.input.locations)
        self.power_curve = _listed(settings.turbine.power_curve)
        self.curve_digest = stamp(self.power_curve)
        self.side_files = side_files(settings.input) + self.polygon
        self.files = self._wind_files()
        self.masts = masts.masts_with_paths(settings, self.results)
        self.masts_digest = stamp(masts.measured_files(settings))
        self._masts_are_checked = in_job
        self._sites_are_checked = in_job
        if "turbine" in configuration and not in_job:
            from windtail.risk import turbines  # slow to import

            turbines.load(settings.turbine.name, settings.turbine.power_curve)  # may refuse
        self.runs = Runs(settings, self.files, self.results)

    def _wind_files(self) -> list[str]:
        simulation = self.settings.simulate
        if simulation:
            years = range(simulation.first_year, simulation.first_year + simulation.years)
            return [f"{self.results}/simulated/wind_{year}.nc" for year in years]
        matches = find_files(self.settings.input.files)
        return [path for path in matches if path not in self.side_files] or matches

    def params(self, stage: str, *keys: str, **named: Any) -> dict[str, Callable[[Any], Any]]:
        """A rule's `params`: the dotted `keys` by their last names, and the `named` values.

        Snakemake sees a change only in plain values, so `signature` spells them all out, with the
        stage's method number. Each is a function, since braces in a value would be wildcards.
        """
        values = {key.split(".")[-1]: attrgetter(key)(self.settings) for key in keys} | named
        values["signature"] = f"method {METHODS[stage]}: {values}"
        return {name: _constant(value) for name, value in values.items()}

    @property
    def reading(self) -> InputSettings:
        """The `input` section without the keys on which the catalogue does not depend."""
        return replace(self.settings.input, files=(), spikes="keep", read_jobs=None)

    @cached_property
    def read_jobs(self) -> int:
        if self.settings.input.read_jobs:
            return self.settings.input.read_jobs
        if self.settings.simulate:
            volume = 4 * self.size.cells * self.size.steps
        else:
            volume = sum(map(bytes_in, self.files))
        return min(max(math.ceil(volume / _BYTES_PER_READ_JOB), 1), _MOST_READ_JOBS)

    def _size_in_files(self) -> Size:
        from windtail.records.scanning import preview  # slow to import

        settings = self.settings
        try:
            return Size(
                *preview(self.files, settings.input, settings.region, settings.season.months)
            )
        except AnnualError:
            if not self.sites:
                raise
            return Size(cells=len(self.sites), steps=0)

    @cached_property
    def size(self) -> Size:
        """The region's cells, and roughly the season's steps."""
        simulation = self.settings.simulate
        if simulation:
            share = simulation.land_share if self.settings.region.land_only else 1
            hours = 24 * 31 * len(simulation.months) * simulation.years
            return Size(round(simulation.rows * simulation.columns * share), hours)
        # Snakemake reads the Snakefile again inside each cluster job. That need not open the files.
        if not (self.in_job and _SIZE_VARIABLE in os.environ):
            os.environ[_SIZE_VARIABLE] = " ".join(map(str, self._size_in_files()))
        return Size(*map(int, os.environ[_SIZE_VARIABLE].split()))

    @property
    def annual(self) -> bool:
        """Whether the record is a table of annual maxima."""
        return self.size.steps == 0

    def require_storms(self) -> None:
        if self.annual:
            raise AnnualError(f"{self.files[0]} has annual values.")

    def check_masts(self) -> None:
        if self.masts and not self._masts_are_checked:
            masts.check_masts(self.settings, self.files)
        self._masts_are_checked = True

    def check_design_sites(self) -> None:
        if not self._sites_are_checked and not self._stored_section_holds("design"):
            design.check_sites(self.settings, self.files)
        self._sites_are_checked = True

    def site_folders(self) -> list[str]:
        if not self.sites:
            raise WindtailError(
                "`sites` is empty. List some, as in `sites: [{name: A, lon: 8.0, lat: 55.5}]` or "
                "`sites: [{name: B, station: Schiphol}]`."
            )
        return list(self.sites)

    @cached_property
    def files_digest(self) -> str:
        return stamp(self.side_files + ([] if self.settings.simulate else self.files))

    def digest(self, *targets: str) -> str:
        """Changes with anything that the main study's, and optional targets', results depend on."""
        sections = [
            main_study(self.settings),
            *(plain(getattr(self.settings, target)) for target in targets),
        ]
        if "design" in targets:
            sections += [plain(self.settings.sites), plain(self.settings.site_study)]
        if "climate" in targets:
            others = stamp(self.runs.fine_grid + self.runs.polygons)
            sections += [plain(self.settings.sites), self.runs.stamps, others]
        return digest_of(
            [sections, self.files, self.files_digest, self.curve_digest, self.masts_digest, METHODS]
        )

    def page_digest(self, target: str) -> str:
        """Changes with anything that the page of one of the `PAGE_TARGETS` depends on."""
        keys = (*_RECORD_KEYS, *PAGE_TARGETS[target])
        values = [plain(attrgetter(key)(self.settings)) for key in keys]
        return digest_of([values, self.files, self.files_digest, METHODS])

    def _stored_page_holds(self, target: str) -> bool:
        stored = Path(self.results, target, "section.json")
        return stored.exists() and _digest_in(stored) == self.page_digest(target)

    def _stored_spatial_holds(self) -> bool:
        stored = Path(self.results, "work", "digest.txt")
        return stored.exists() and stored.read_text() == self.digest()

    def _stored_section_holds(self, target: str) -> bool:
        stored = Path(self.results, OPTIONAL_TARGETS[target], "section.json")
        return stored.exists() and _digest_in(stored) == self.digest(target)

    def wanted(self, targets: Set[str]) -> Wanted:
        """What is asked for now, or is made and still valid.

        So a plain run neither drops a finished section from the report, nor reruns an outdated
        one. A job on a cluster is not told the targets, so the main process decides for all.
        """
        if self._wanted:
            return self._wanted
        if self.in_job and os.environ.get(_WANTED_VARIABLE):
            return Wanted(*json.loads(os.environ[_WANTED_VARIABLE]))
        asks_for_study = bool({"all", *OPTIONAL_TARGETS} & targets)
        sections = [
            f"{self.results}/{folder}"
            for target, folder in OPTIONAL_TARGETS.items()
            if target in targets or self._stored_section_holds(target)
        ]
        pages = [
            f"{self.results}/{target}"
            for target in PAGE_TARGETS
            if target in targets or self._stored_page_holds(target)
        ]
        self._wanted = Wanted(asks_for_study or self._stored_spatial_holds(), sections, pages)
        os.environ[_WANTED_VARIABLE] = json.dumps(self._wanted)
        return self._wanted
