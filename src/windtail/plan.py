"""What the Snakefile needs to know about a study before any job runs."""

import json
import math
import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from windtail import config as configuration
from windtail.climate.runs import Runs
from windtail.errors import AnnualError, WindtailError
from windtail.files import bytes_in, digest_of, find_file, find_files, stamp

_BYTES_PER_READ_JOB = 400e6
_MOST_READ_JOBS = 25
_FEWEST_PER_CLUSTER = 4
_TYPICAL_PER_CLUSTER = 420  # as in the paper
_SIZE_VARIABLE = "WINDTAIL_RECORD_SIZE"
_CLUSTERS_PER_ADJUST_JOB = 25
# Each has a section of the configuration, and a folder with its section of the report.
_OPTIONAL_TARGETS = {
    "sensitivity": "sensitivity",
    "validate": "validate",
    "climate": "climate/figures",
}

# Raise a stage's number when its results change, so that an upgrade reruns it.
METHODS = {
    "simulate": 1,
    "catalogue": 1,
    "season": 1,
    "hub_height": 2,
    "screen": 1,
    "other_months": 1,
    "peaks": 1,
    "gmle": 1,
    "cluster": 2,
    "mcmc": 1,
    "stitch": 2,
    "adjust": 1,
    "operation": 2,
    "risk": 1,
    "tables": 2,
    "sensitivity": 2,
    "validate": 2,
    "sites": 2,
    "climate": 2,
    "report": 2,
}


class Size(NamedTuple):
    cells: int
    steps: int


def suitable_k(cells: int) -> int:
    return max(1, round(cells / _TYPICAL_PER_CLUSTER))


def check_k(k: int, cells: int, key: str = "clusters.k") -> None:
    largest = max(1, cells // _FEWEST_PER_CLUSTER)
    if k > largest:
        raise WindtailError(
            f"`{key}` is {k}, too many clusters for a region of {cells} cells. "
            f"k = {suitable_k(cells)} suits it; the most that fits is k = {largest}."
        )


def adjust_parts(k: int | str) -> range:
    return range(math.ceil(int(k) / _CLUSTERS_PER_ADJUST_JOB))


def adjusted_clusters(k: int | str, part: int | str) -> range:
    return range(int(part), int(k), len(adjust_parts(k)))


def _by_folder(sites: list[dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The sites, by folder names that are safe and distinct on any file system."""
    folders: dict[str, dict[str, Any]] = {}
    for site in sites:
        bare = unicodedata.normalize("NFKD", site["name"]).encode("ascii", "ignore").decode()
        name = re.sub(r"[^a-z0-9]+", "_", bare.lower())[:60].strip("_") or "site"
        folders[f"{name}-{digest_of(site['name'])[:6]}" if name in folders else name] = site
    return folders


class Plan:
    """A study's resolved configuration, its paths and its jobs."""

    def __init__(self, given: Mapping[str, Any], in_job: bool = False) -> None:
        self.in_job = in_job
        self.config = configuration.resolve(given)
        self.results = f"results/{self.config['name']}"
        self.simulation = self.config["simulate"]
        self.main = {
            "quantile": self.config["peaks"]["quantile"],
            "k": self.config["clusters"]["k"],
        }
        self.quantiles = sorted(self.config["sensitivity"]["quantile"])
        self.grid = [
            (k, q) for k in sorted(self.config["sensitivity"]["k"]) for q in self.quantiles
        ]
        apart = (*_OPTIONAL_TARGETS, "sites", "site_study")
        self.main_sections = [key for key in self.config if key not in apart]
        self.sites = _by_folder(self.config["sites"])
        if self.simulation:
            first = self.simulation["first_year"]
            years = range(first, first + self.simulation["years"])
            self.files = [f"{self.results}/simulated/wind_{year}.nc" for year in years]
        else:
            self.files = find_files(self.config["input"]["files"])
        self.side_files = self._find("input.static", "input.locations", "region.polygon")
        self.power_curve = self._find("turbine.power_curve")
        self.polygon = self._find("region.polygon")
        self.locations = self._find("input.locations")
        self.curve_digest = stamp(self.power_curve)
        if "turbine" in given and not in_job:
            from windtail.risk import turbines

            turbines.load(self.config["turbine"])  # refuses before any job starts
        self.files = [path for path in self.files if path not in self.side_files] or self.files
        self.runs = Runs(self.config, self.files, self.results)

    def _find(self, *keys: str) -> list[str]:
        """The files that dotted keys name. The keys then hold the paths as found."""
        found = []
        for key in keys:
            section, name = key.split(".")
            if given := self.config[section][name]:
                several = isinstance(given, list)
                paths = find_files(given, key) if several else [find_file(given, key)]
                self.config[section][name] = paths if several else paths[0]
                found += paths
        return found

    def settings(self, stage: str, *keys: str) -> Callable[[Any], dict[str, Any]]:
        """A rule's `params`: just the dotted `keys`, by their last names, and its method.

        It is a function, since Snakemake would read braces in a plain value as wildcards.
        """
        chosen: dict[str, Any] = {"method": METHODS[stage]}
        for key in keys:
            section, _, name = key.partition(".")
            value = self.config[section]
            chosen[name or section] = value[name] if name else value
        return lambda wildcards: chosen

    @cached_property
    def read_jobs(self) -> int:
        if self.config["input"]["read_jobs"]:
            return self.config["input"]["read_jobs"]
        if self.simulation:
            volume = 4 * self.size.cells * self.size.steps
        else:
            volume = sum(map(bytes_in, self.files))
        return min(max(math.ceil(volume / _BYTES_PER_READ_JOB), 1), _MOST_READ_JOBS)

    @cached_property
    def size(self) -> Size:
        """The region's cells, and roughly the season's steps, from a look at the first file."""
        if self.simulation:
            cells = self.simulation["rows"] * self.simulation["columns"]
            land = self.simulation["land_share"] if self.config["region"]["land_only"] else 1
            hours = 24 * 31 * len(self.simulation["months"]) * self.simulation["years"]
            return Size(round(cells * land), hours)
        # Snakemake reads the Snakefile again inside each cluster job. That need not open the file.
        if not (self.in_job and _SIZE_VARIABLE in os.environ):
            from windtail.records.catalogue import preview

            try:
                size = preview(self.files, self.config)
            except AnnualError:
                if not self.sites:
                    raise
                size = len(self.sites), 0
            os.environ[_SIZE_VARIABLE] = " ".join(map(str, size))
        return Size(*map(int, os.environ[_SIZE_VARIABLE].split()))

    @property
    def annual(self) -> bool:
        """Whether the record is a table of annual maxima."""
        return self.size.steps == 0

    def require_storms(self) -> None:
        if self.annual:
            raise AnnualError(f"{self.files[0]} has annual values.")

    def site_folders(self) -> list[str]:
        if not self.sites:
            raise WindtailError(
                "`sites` is empty. List some, as in `sites: [{name: A, lon: 8.0, lat: 55.5}]` or "
                "`sites: [{name: B, station: Schiphol}]`."
            )
        return list(self.sites)

    @cached_property
    def files_digest(self) -> str:
        return stamp(self.side_files + ([] if self.simulation else self.files))

    def digest(self, *targets: str) -> str:
        """Changes with anything that the main study's, and optional targets', results depend on."""
        sections = [self.config[key] for key in (*self.main_sections, *targets)]
        if "climate" in targets:
            others = stamp(self.runs.fine_grid + self.runs.polygons)
            sections += [self.config["sites"], self.runs.stamps, others]
        return digest_of([sections, self.files, self.files_digest, self.curve_digest, METHODS])

    def has_spatial(self, targets: Iterable[str]) -> bool:
        """Whether the main study is asked for now, or is made and still valid."""
        stored = Path(self.results, "work", "digest.txt")
        asked = {"all", "study", *_OPTIONAL_TARGETS} & set(targets)
        return bool(asked) or (stored.exists() and stored.read_text() == self.digest())

    def sections(self, targets: Iterable[str]) -> list[str]:
        """The folders of the report's optional sections: asked for now, or made and still valid.

        So a plain run neither drops a finished grid from the report, nor reruns an outdated one.
        """
        folders = []
        for target, folder in _OPTIONAL_TARGETS.items():
            stored = Path(self.results, folder, "section.json")
            made = stored.exists() and json.loads(stored.read_bytes())["digest"]
            if target in targets or made == self.digest(target):
                folders.append(str(stored.parent))
        return folders
