"""Whole studies on two cores, beside the release. Each public method of `Studies` is a row.

A shared machine's speed can halve from one minute to the next. So the runs that are compared take
turns for several rounds, and a ratio is that of their mean times.
"""

import glob
from functools import cached_property
from pathlib import Path
from statistics import fmean

import pandas as pd
from study_input import daily_study, paper_study, whole_years_study
from timed_runs import TODAY, Configuration, Run, release_tree, run

_FIRST_STUDY = {"simulate": {"rows": 10, "columns": 12, "years": 10}, "clusters": {"k": 1}}
_SMALL_ROUNDS = 5


def _print_runs(runs: dict[str, Run]) -> None:
    table = pd.concat({label: timed.by_rule() for label, timed in runs.items()}, axis=1)
    print(table.to_string(float_format="{:.1f}".format, na_rep=""))
    for label, timed in runs.items():
        times = f"{label}: {timed.seconds:.1f} s, {timed.processor_seconds:.0f} s of processor time"
        print(f"{times}; {timed.convergence()}")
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


class Studies:
    """A row prints its runs rule by rule, and returns its line of the summary."""

    def __init__(self, directory: Path, scale: float, real_files: str, rounds: int) -> None:
        self._directory = directory
        self._scale = scale
        self._real_files = real_files
        self._rounds = rounds

    @cached_property
    def _release_tree(self) -> Path:
        """After a first study, so that the timed ones find the kernels compiled."""
        tree = release_tree(self._directory)
        run(tree, self._directory / "runs/first", _FIRST_STUDY)
        return tree

    @cached_property
    def _todays_tree(self) -> Path:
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

    def _side_by_side(self, name: str, study: Configuration, rounds: int) -> str:
        release = []
        today = []
        for turn in range(rounds):
            release.append(self._release(f"{name}{turn}", study))
            today.append(self._today(f"{name}{turn}", study))
        _print_runs({"release": release[-1], "today": today[-1]})
        print(f"{today[-1].against_estimate()}\n")
        return _speed_up(release, today)

    def small(self) -> str:
        files = sorted(str(Path(path).resolve()) for path in glob.glob(self._real_files))
        if not files:
            return f"A small real study: not measured, since nothing matches {self._real_files}"
        study = {"input": {"files": files}, "clusters": {"k": 1}}
        speed_up = self._side_by_side("small", study, _SMALL_ROUNDS)
        return f"A small real study: {speed_up}; must 1, aim 1.3"

    def paper(self) -> str:
        speed_up = self._side_by_side("paper", self._paper, self._rounds)
        return f"The paper's size: {speed_up}; must 1, aim 1.3"

    def long(self) -> str:
        study = whole_years_study(self._directory, round(2000 * self._scale), years=40)
        speed_up = self._side_by_side("long", study, self._rounds)
        return f"Forty years of hours: {speed_up}; must 1.5, aim 2.5"

    def chain(self) -> str:
        """Today's code alone: how much of the work no further cores could share."""
        study = whole_years_study(self._directory, round(10_000 * self._scale), years=20)
        timed = self._today("chain", study)
        _print_runs({"today": timed})
        print(f"{timed.against_estimate()}\n")
        longest, whole = timed.longest_chain(), timed.by_rule().core_s.sum()
        return (
            f"The longest chain of jobs: {longest / whole:.1%} ({longest:.0f} of {whole:.0f} "
            "core-seconds); must 15%, aim 5%"
        )

    def target(self) -> str:
        """Today's code alone."""
        timed = self._today("target", _with_target(self._paper))
        _print_runs({"today": timed})
        return f"The paper's size with target_ess 400: {timed.seconds:.0f} s"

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
