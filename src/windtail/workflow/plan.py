"""What the Snakefile needs to know about a study before any job runs."""

import json
import os
import re
import shlex
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from dataclasses import replace
from functools import cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from windtail.common.files import Stamp, awaiting, bytes_in, digest_of, find_file, find_files
from windtail.common.resources import ROOT
from windtail.errors import AnnualError, WindtailError
from windtail.settings.loading import load
from windtail.settings.paths import side_files, with_paths_found
from windtail.settings.sections import InputSettings, Settings, Site
from windtail.settings.targets import STAGES, TARGET_NAMED, TARGETS
from windtail.workflow import design, masts
from windtail.workflow.climate_inputs import Runs
from windtail.workflow.job_counts import JobCounts
from windtail.workflow.receipts import Origin, Receipts, Signature


def _listed(path: str | None) -> list[str]:
    return [path] if path else []


def _of_wildcards(value: Any) -> Callable[[Any], Any]:
    return lambda wildcards: value(wildcards) if callable(value) else value


def _with_examples_layout(settings: Settings) -> Settings:
    """The example runs in any folder, so its layout is also looked for beside the workflow."""
    file = str(settings.layout.file)
    if not settings.simulate or os.path.exists(file) or not (ROOT / file).is_file():
        return settings
    return replace(settings, layout=replace(settings.layout, file=str(ROOT / file)))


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
    heights: int = 1


_UNKNOWN_SIZE = Size(cells=1000, steps=100_000)  # for the requests that a dry run shows


class Plan:
    """A study's settings, its paths and its jobs."""

    def __init__(
        self,
        configuration: Mapping[str, Any],
        in_job: bool = False,
        may_wait: bool = False,
        in_workflow: Callable[[str], str] = str,
    ) -> None:
        """With `may_wait`, a named file need not exist yet: see `check_awaited`.

        `in_workflow` tells where a folder of the rules really lies, since a module may move it.
        """
        self.in_job = in_job
        self.awaited: dict[str, WindtailError] = {}
        self._size: Size | None = None
        with awaiting(self.awaited if may_wait else None):
            self._find_inputs(configuration)
        self.receipts = Receipts(in_workflow(self.results))
        if "turbine" in configuration and self.checks_early:
            from windtail.risk import turbines  # slow to import

            turbine = self.settings.turbine
            turbines.load(turbine.name, turbine.power_curve)  # may refuse
        for inputs in (self.files_digest, self.curve_digest, self.masts_digest):
            inputs()  # refuses a file that cannot be read

    def _find_inputs(self, configuration: Mapping[str, Any]) -> None:
        settings = with_paths_found(load(configuration))
        self.layout: str | None = None
        if settings.layout.file:
            from windtail.farm.layout import with_turbines  # slow to import

            settings = _with_examples_layout(settings)
            self.layout = find_file(str(settings.layout.file), "layout.file")
            if self.layout not in self.awaited:
                settings = with_turbines(settings)
        self.settings = settings
        self._wanted: frozenset[str] | None = None
        self.results = f"results/{settings.name}"
        self.main = {"quantile": settings.peaks.quantile, "k": settings.clusters.k}
        self.sites = _by_folder(settings.sites)

        self.polygon = _listed(settings.region.polygon)
        self.locations = _listed(settings.input.locations)
        self.power_curve = _listed(settings.turbine.power_curve)
        self.curve_digest = Stamp(self.power_curve)
        self.side_files = side_files(settings.input) + self.polygon
        self.files = self._wind_files()
        self.masts = masts.masts_with_paths(settings, self.results)
        self.masts_digest = Stamp(masts.measured_files(settings))
        self.files_digest = Stamp(self.side_files + self.users_files)
        self.tracks = find_files(settings.cyclones.tracks, "cyclones.tracks")
        self.runs = Runs(settings, self.files, self.results)
        self._masts_are_checked = not self.checks_early
        self._sites_are_checked = not self.checks_early

    @property
    def checks_early(self) -> bool:
        """Whether to read the inputs before any job. If not, only their own jobs check them."""
        return not (self.in_job or self.awaited)

    def check_awaited(self, is_output: Callable[[str], bool]) -> None:
        """Refuse a file that is not there, unless it `is_output` of some rule."""
        for path, error in self.awaited.items():
            if not is_output(path):
                raise error

    def require_layout(self, to_be_made: Collection[str] = ()) -> None:
        """The jobs are planned by the layout's turbines, so no job of the same run can make it."""
        if self.layout in self.awaited or self.layout in to_be_made:
            raise WindtailError(
                f"`layout.file` names {self.layout}, which one of your rules is still to make. "
                "windtail plans its jobs by the turbines, so make that file first, with "
                f"`snakemake --cores 1 {shlex.quote(str(self.layout))}`. Then run this again."
            )

    @property
    def has_record(self) -> bool:
        """False while the record's files are still to be made."""
        record_files = {*self.side_files, *self.users_files}
        return all(map(os.path.exists, self.awaited.keys() & record_files))

    def _wind_files(self) -> list[str]:
        simulation = self.settings.simulate
        if simulation:
            years = range(simulation.first_year, simulation.first_year + simulation.years)
            return [f"{self.results}/simulated/wind_{year}.nc" for year in years]
        matches = find_files(self.settings.input.files)
        return [path for path in matches if path not in self.side_files] or matches

    def params(self, rule: str, *keys: str, **named: Any) -> dict[str, Callable[[Any], Any]]:
        """A rule's `params`: the dotted `keys` by their last names, and the `named` values.

        A named value may be a function of the job's wildcards. Together with the stage's method
        they make its signature, and a result holds only while that stays the same. So name here
        all that the job's result depends on, but for the outputs of other jobs.

        Each comes back as a function, since braces in a value would be wildcards.
        """
        names = [key.split(".")[-1] for key in keys]
        taken = [*names, *named, *Origin._fields]
        if len(set(taken)) < len(taken):
            raise ValueError(f"Two params of rule {rule} have one name, among {taken}.")
        settings = [attrgetter(key)(self.settings) for key in keys]
        values = dict(zip(names, settings, strict=True)) | named
        signature = Signature(STAGES[rule].method, values)
        self.receipts.signatures[rule] = signature
        values = values | {"results": self.receipts.results, "stage": rule, "signature": signature}
        return {name: _of_wildcards(value) for name, value in values.items()}

    @property
    def reading(self) -> InputSettings:
        """The `input` section without the keys on which the catalogue does not depend."""
        return replace(
            self.settings.input,
            files=(),
            measured=False,
            values=None,
            spikes="keep",
            read_jobs=None,
            tile_jobs=None,
        )

    def _variable(self, name: str) -> str:
        """An environment variable of this study's own, since a workflow may hold several."""
        return f"WINDTAIL_{name}_{digest_of(self.receipts.results)}"

    def agreed(self, name: str, decide: Callable[[], Iterable[int]]) -> list[int]:
        """Snakemake reads the Snakefile again in each cluster job, which takes the first answer."""
        variable = self._variable(name)
        if not (self.in_job and variable in os.environ):
            os.environ[variable] = " ".join(map(str, decide()))
        return list(map(int, os.environ[variable].split()))

    def _suitable_jobs(self) -> JobCounts:
        if not self.has_record:
            return JobCounts(1, 1, 1, 1)
        cells, steps, _ = self.size
        if self.settings.simulate:
            return JobCounts.suited_to(cells, steps, bytes_to_read=4 * cells * steps)
        return JobCounts.suited_to(cells, steps, sum(map(bytes_in, self.files)))

    @cached_property
    def jobs(self) -> JobCounts:
        suitable = JobCounts(*self.agreed("JOB_COUNTS", self._suitable_jobs))
        return suitable.as_chosen(self.settings.input.read_jobs, self.settings.input.tile_jobs)

    def shares_of(self, stage: str, wildcards: Any) -> int:
        """The jobs that share a stage's work; 1 if its own rule does it all."""
        if stage == "hub_height" and self.settings.hub.shear != "fit":
            return 1
        return self.jobs.shares_of(stage, self.k_of(wildcards))

    def _size_in_files(self) -> Size:
        from windtail.records.scanning import preview  # slow to import

        settings = self.settings
        try:
            months, years = settings.season.months, settings.season.years
            return Size(*preview(self.files, settings.input, settings.region, months, years))
        except AnnualError:
            if not self.sites:
                raise
            return Size(cells=len(self.sites), steps=0)

    @property
    def size(self) -> Size:
        """The region's cells, and roughly the season's steps."""
        simulation = self.settings.simulate
        if simulation:
            share = simulation.land_share if self.settings.region.land_only else 1
            hours = 24 * 31 * len(simulation.months) * simulation.years
            return Size(round(simulation.rows * simulation.columns * share), hours)
        if self._size is None:
            if not self.has_record:
                return _UNKNOWN_SIZE
            self._size = Size(*self.agreed("RECORD_SIZE", self._size_in_files))
        return self._size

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
        if not self._sites_are_checked and not self._is_finished("design"):
            design.check_sites(self.settings, self.files)
        self._sites_are_checked = True

    def k_of(self, wildcards: Any) -> int:
        """A scenario's own, and for a fold or a window the main study's."""
        return int(wildcards.get("k", self.main["k"]))

    @property
    def users_files(self) -> list[str]:
        """The record's files, which a user may keep even in the results folder."""
        return [] if self.settings.simulate else self.files

    def result_of(self, target: str) -> str:
        """The last output of an optional target, or the results of the main study, `all`."""
        result = "risk.nc" if target == "all" else TARGET_NAMED[target].result
        return f"{self.results}/{result}"

    def _is_finished(self, target: str) -> bool:
        name = os.path.relpath(self.result_of(target), self.results)
        return self.receipts.is_current(f"{self.receipts.results}/{name}")

    def wanted(self, asked: Set[str]) -> frozenset[str]:
        """The targets that are `asked` for now, or are finished and still match the settings.

        So a plain run neither drops a finished section from the report, nor reruns an outdated
        one. A job on a cluster is not told the targets, so the main process decides for all.
        """
        if self._wanted is not None:
            return self._wanted
        variable = self._variable("WANTED")
        if self.in_job and variable in os.environ:
            return frozenset(json.loads(os.environ[variable]))
        wanted = {
            name for name in ("all", *TARGET_NAMED) if name in asked or self._is_finished(name)
        }
        if any(target.name in asked and target.shown_as == "section" for target in TARGETS):
            wanted.add("all")
        self._wanted = frozenset(wanted)
        os.environ[variable] = json.dumps(sorted(wanted))
        return self._wanted
