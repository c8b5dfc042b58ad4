"""Whole studies on two cores, beside the release. Each public method of `Studies` is a row.

A shared machine's speed can halve from one minute to the next. So the runs that are compared take
turns for several rounds, and a ratio is that of their mean times.
"""

import glob
import time
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import netCDF4
import pandas as pd
from study_input import daily_study, paper_study
from timed_runs import NAME, TODAY, Configuration, Run, release_tree, run

READING_RULES = ["catalogue", "season", "hub_height", "screen", "peaks"]
_FIRST_STUDY = {"simulate": {"rows": 10, "columns": 12}, "clusters": {"k": 1}}
_SMALL_ROUNDS = 5
_STEPS_READ_AT_ONCE = 24


class PaperRuns(NamedTuple):
    """A run of each for every round."""

    today: list[Run]
    release: list[Run]
    target_ess: list[Run]


def bare_read(paths: list[str]) -> float:
    """The time that netCDF4 needs just to read the wind."""
    started = time.perf_counter()
    for path in paths:
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            for wind in (file["u10"], file["v10"]):
                for first in range(0, len(wind), _STEPS_READ_AT_ONCE):
                    wind[first : first + _STEPS_READ_AT_ONCE]
    return time.perf_counter() - started


def _print_runs(runs: dict[str, Run], whole: bool = True) -> None:
    table = pd.concat({label: timed.by_rule() for label, timed in runs.items()}, axis=1)
    print(table.to_string(float_format="{:.1f}".format, na_rep=""))
    for label, timed in runs.items():
        times = f"{label}: {timed.seconds:.1f} s, {timed.processor_seconds:.0f} s of processor time"
        print(f"{times}; {timed.convergence()}" if whole else times)
    print()


def _with_target(configuration: Configuration) -> Configuration:
    return configuration | {"mcmc": configuration["mcmc"] | {"target_ess": 400}}


def _speed_up(release: list[Run], today: list[Run]) -> str:
    before = [timed.seconds for timed in release]
    after = [timed.seconds for timed in today]
    rounds = ", ".join(f"{old / new:.2f}" for old, new in zip(before, after, strict=True))
    return (
        f"{fmean(before) / fmean(after):.2f} x ({fmean(before):.1f} s to {fmean(after):.1f} s; "
        f"by round, {rounds})"
    )


def _reading_seconds(timed: Run) -> float:
    return timed.by_rule().core_s[READING_RULES].sum()


class Studies:
    """A row prints its runs rule by rule, and returns its line of the summary."""

    def __init__(self, directory: Path, scale: float, real_files: str, rounds: int) -> None:
        self._directory = directory
        self._scale = scale
        self._real_files = real_files
        self._rounds = rounds

    @cached_property
    def _release_tree(self) -> Path:
        return release_tree(self._directory)

    @cached_property
    def _todays_tree(self) -> Path:
        """After a first study, so that the timed ones find the kernels compiled."""
        run(TODAY, self._directory / "runs/first", _FIRST_STUDY)
        return TODAY

    def _release(self, name: str, configuration: Configuration, *arguments: str) -> Run:
        folder = self._directory / f"runs/{name}-release"
        return run(self._release_tree, folder, configuration, *arguments)

    def _today(self, name: str, configuration: Configuration, *arguments: str) -> Run:
        folder = self._directory / f"runs/{name}-today"
        return run(self._todays_tree, folder, configuration, *arguments)

    @cached_property
    def _paper(self) -> Configuration:
        return paper_study(self._directory, self._scale)

    @cached_property
    def _paper_runs(self) -> PaperRuns:
        runs = PaperRuns(today=[], release=[], target_ess=[])
        for turn in range(self._rounds):
            runs.today.append(self._today(f"paper{turn}", self._paper))
            runs.release.append(self._release(f"paper{turn}", self._paper))
            runs.target_ess.append(self._today(f"target{turn}", _with_target(self._paper)))
            _print_runs({label: timed[turn] for label, timed in runs._asdict().items()})
        return runs

    def paper(self) -> str:
        runs = self._paper_runs
        latest = runs.today[-1]
        core_seconds = latest.by_rule().core_s
        others = core_seconds.sum() - core_seconds["spectral_factor"]
        print(f"The spectral factor adds {core_seconds['spectral_factor'] / others:.1%}")
        print(f"Report: {(latest.results / 'report.html').stat().st_size / 1e6:.1f} MB\n")
        return f"The same settings: {_speed_up(runs.release, runs.today)}; must 1.5, aim 2"

    def target(self) -> str:
        runs = self._paper_runs
        return f"With target_ess 400: {_speed_up(runs.release, runs.target_ess)}; must 2.5, aim 3"

    def small(self) -> str:
        files = sorted(str(Path(path).resolve()) for path in glob.glob(self._real_files))
        if not files:
            return f"A small real study: not measured, since nothing matches {self._real_files}"
        study = {"input": {"files": files}, "clusters": {"k": 1}}
        release = []
        today = []
        for turn in range(_SMALL_ROUNDS):
            release.append(self._release(f"small{turn}", study))
            today.append(self._today(f"small{turn}", study))
        _print_runs({"release": release[-1], "today": today[-1]})
        return f"A small real study: {_speed_up(release, today)}; must 2.5, aim 5"

    def peaks(self) -> str:
        peaks = f"results/{NAME}/work/q0.95/peaks.nc"
        release = []
        bare_reads = []
        today = []
        for turn in range(self._rounds):
            release.append(self._release(f"peaks{turn}", self._paper, peaks))
            bare_reads.append(bare_read(self._paper["input"]["files"]))
            today.append(self._today(f"peaks{turn}", self._paper, peaks))
            _print_runs({"release": release[-1], "today": today[-1]}, whole=False)
        bare = fmean(bare_reads)
        todays_ratio = fmean(map(_reading_seconds, today)) / bare
        released_ratio = fmean(map(_reading_seconds, release)) / bare
        return (
            f"Files to peaks: {todays_ratio:.2f} x the bare read of {bare:.1f} s "
            f"(the release, {released_ratio:.2f} x); must 1.8, aim 1.3"
        )

    def tenfold(self) -> str:
        """Today's code alone, on daily values, with `target_ess`."""
        single = _with_target(daily_study(self._paper, copies=(1, 1)))
        tenfold = _with_target(daily_study(self._paper, copies=(2, 5)))
        dry_run = self._today("dry", tenfold, "--dry-run")
        small = self._today("onefold", single)
        large = self._today("tenfold", tenfold)
        _print_runs({"1 x": small, "10 x": large})
        return (
            f"Ten times the cells: {large.seconds / small.seconds:.1f} x the time, "
            f"{large.by_rule().MB.max() / 1000:.2f} GB, a dry run of {dry_run.seconds:.0f} s; "
            "must 12 x, 2 GB, 60 s, aim 10 x, 1 GB, 20 s"
        )
