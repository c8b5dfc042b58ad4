"""Results that no longer match the settings: they are made again, and never left in place."""

import contextlib
import os
import re
import shutil
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path, PurePath

from windtail.workflow import receipts
from windtail.workflow.receipts import Receipts
from windtail.workflow.snakemake_api import Mode, Run

FOLDER = "outdated"
_NO_RESULTS = (FOLDER, "logs", "benchmarks", receipts.FOLDER)
# Only some settings make this an output of a rule, and a release wrote it with no receipt.
_CONDITIONAL_OUTPUTS = ("masts.csv",)
_MISMATCH = "windtail: Some results do not match today's settings and files, or cannot be shown to."


def _outputs_in(folder: str, is_output: Callable[[str], bool], skipped: set[str]) -> Iterator[str]:
    """The files and folders that windtail made. A user's own are none of them."""
    for name in sorted(os.listdir(folder)) if os.path.isdir(folder) else ():
        path = f"{folder}/{name}"
        if path in skipped or name.startswith("."):
            continue
        if is_output(path):
            yield path
        else:
            yield from _outputs_in(path, is_output, skipped)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


def _is_work(path: str, results: str) -> bool:
    return PurePath(path).is_relative_to(f"{results}/work")


def set_aside(paths: Iterable[str], results: str) -> None:
    """Move results to the folder of outdated ones, over any older copy. Delete working files."""
    for path in paths:
        if _is_work(path, results):
            _remove(Path(path))
            continue
        name = Path(path).relative_to(results)
        kept = Path(results, FOLDER, name)
        kept.parent.mkdir(parents=True, exist_ok=True)
        _remove(kept)
        shutil.move(path, kept)
        for folder in name.parents[:-1]:
            with contextlib.suppress(OSError):  # it still holds something
                Path(results, folder).rmdir()


def _listed(paths: Iterable[str], results: str) -> str:
    """Many files of one folder stand as that folder."""
    by_top: dict[str, list[str]] = {}
    for path in paths:
        name = PurePath(path).relative_to(results)
        shown = f"{name}/" if os.path.isdir(path) else str(name)
        by_top.setdefault(name.parts[0], []).append(shown)
    return ", ".join(
        names[0] if len(names) == 1 else f"files in {top}/" for top, names in by_top.items()
    )


def _announcement(paths: list[str], remade: Collection[str], results: str, is_dry: bool) -> str:
    moved = "A real run would move them" if is_dry else "They were moved"
    text = f"{_MISMATCH} {moved} to {results}/{FOLDER}/."
    if again := _listed([path for path in paths if path in remade], results):
        text += f" This run makes these again: {again}."
    if others := _listed([path for path in paths if path not in remade], results):
        text += f" It does not make these: {others}."
    return text


class _Guard:
    def __init__(
        self, run: Run, stored: Receipts, users_files: Collection[str], say: Callable[[str], None]
    ) -> None:
        self.run = run
        self.stored = stored
        self.say = say
        self.results = stored.results
        self.skipped = {f"{self.results}/{name}" for name in _NO_RESULTS} | set(users_files)
        self.outdated: list[str] = []
        self.only_read: Collection[str] = ()  # by this run's jobs, and not made again

    def find(self) -> None:
        conditional = [f"{self.results}/{name}" for name in _CONDITIONAL_OUTPUTS]
        patterns = [*self.run.output_patterns(), *map(re.compile, map(re.escape, conditional))]

        def is_output(path: str) -> bool:
            return any(one.fullmatch(path) for one in patterns) or self.stored.has_receipt(path)

        self.stored.is_output = is_output
        outputs = _outputs_in(self.results, is_output, self.skipped)
        self.outdated = [path for path in outputs if not self.stored.is_current(path)]

    def act(self, is_dry: bool, remade: Collection[str] = (), kept: Collection[str] = ()) -> None:
        paths = [path for path in self.outdated if path not in kept]
        for_users = [path for path in paths if not _is_work(path, self.results)]
        announcement = _announcement(for_users, remade, self.results, is_dry)
        if not is_dry:
            set_aside(paths, self.results)
        if for_users:
            self.say(announcement)

    def act_on_planned_jobs(self) -> None:
        """Two kinds of file stay.

        With `--allowed-rules` a job may read what no job makes again. And a working file is left
        for its job to replace: were it missing, jobs that only wait for it would be run again.
        """
        remade = self.run.files_to_make()
        self.only_read = only_read = self.run.files_to_read() - remade
        replaced = {path for path in remade if _is_work(path, self.results)}
        self.act(self.run.mode() is Mode.DRY_RUN, remade, kept=only_read | replaced)

    def _outdated_results(self) -> list[str]:
        return [path for path in self.outdated if not _is_work(path, self.results)]

    def after_jobs(self) -> None:
        """A user's rule may have replaced an input, or `--allowed-rules` have kept an old one.

        Draws that the user chose to read stay, since they are costly and show no answer.
        """
        if self.run.jobs_to_run() is None:
            return
        self.stored.read_again()
        self.find()
        draws = {path for path in self.only_read if path.startswith(f"{self.results}/draws/")}
        if paths := [path for path in self._outdated_results() if path not in draws]:
            listed = _listed(paths, self.results)
            set_aside(paths, self.results)
            self.say(
                f"{_MISMATCH} A file changed during this run, or an option held back a rule. They "
                f"were moved to {self.results}/{FOLDER}/: {listed}. Ask for them to have them made "
                "again."
            )

    def before_planning(self) -> None:
        self.find()
        mode = self.run.mode()
        if mode is Mode.RUN:
            self.run.before_unlocking(self.after_jobs)
        if not self.outdated:
            return
        will_be_remade = mode is not Mode.TOUCH and self.run.remake(self.outdated)
        if mode in (Mode.TOUCH, Mode.NO_JOBS):
            if listed := _listed(self._outdated_results(), self.results):
                self.say(f"{_MISMATCH} Do not use these before a real run: {listed}.")
            return
        if not (will_be_remade and self.run.once_locked(self.act_on_planned_jobs)):
            self.act(is_dry=mode is Mode.DRY_RUN)


def guard_results(
    run: Run, stored: Receipts, users_files: Collection[str], say: Callable[[str], None]
) -> None:
    """Have outdated results made again, and set aside. Call it once all the rules are read.

    They are moved only when the early checks have passed and the folder is locked. If Snakemake
    does not allow for that, they are moved at once, whereupon it finds them missing.
    """
    if not run.is_main_process():
        return
    guard = _Guard(run, stored, users_files, say)
    if not run.before_planning(guard.before_planning):
        guard.find()
        guard.act(is_dry=run.is_dry_run())
