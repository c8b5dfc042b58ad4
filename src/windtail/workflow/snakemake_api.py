"""Every use of Snakemake's internals, so that a change in them is met in one place.

Snakemake documents none of what is read here. Wherever a run can do without, a use that fails
gives way to plain Snakemake: the run is slower or wordier, and its results are the same. The rest
end in one message that names the remedy.
"""

import asyncio
import contextlib
import enum
import functools
import importlib.metadata
import logging
import os
import re
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_log = logging.getLogger("snakemake.logging")  # Snakemake's own, which `--verbose` shows
_SETS_A_TIMER = "_schedule_reevalutation"  # as Snakemake spells it
_READINGS = "_windtail_readings"  # an attribute that windtail gives to Snakemake's `workflow`
_TERMINAL_HANDLER = "DefaultStreamHandler"
_SLURM_PLUGIN = "snakemake_executor_plugin_slurm"
_PLUGINS_STEP_SECONDS = 10
_PAUSE_GROWTH = 1.3


class _CannotGoOn(SystemExit):
    """Ends the run with its message alone, wherever in a Snakefile it is raised."""


def _or_else(fallback: Any) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Mark a use that a run can do without."""

    def guard(use: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(use)
        def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
            try:
                return use(*arguments, **keywords)
            except (Exception, _CannotGoOn) as error:
                _log.debug(f"windtail does without {use.__name__}: {error!r}")
                return fallback

        return guarded

    return guard


def _needed(use: Callable[P, T]) -> Callable[P, T]:
    """Mark a use for which any guess could give a wrong result."""

    @functools.wraps(use)
    def guarded(*arguments: P.args, **keywords: P.kwargs) -> T:
        try:
            return use(*arguments, **keywords)
        except (AttributeError, TypeError) as error:
            version = importlib.metadata.version("snakemake")
            raise _CannotGoOn(
                f"windtail: Snakemake {version} has changed a part that windtail needs "
                f"({error}). Install the version that windtail's envs/requirements.txt names."
            ) from None

    return guarded


class Mode(enum.Enum):
    """What the user asked Snakemake to do."""

    RUN = enum.auto()
    DRY_RUN = enum.auto()
    TOUCH = enum.auto()
    NO_JOBS = enum.auto()  # --summary, --dag, --report, --unlock, --lint and the like


class PlannedJob(NamedTuple):
    id: int
    rule_name: str
    wildcards: Any
    logs: tuple[str, ...]


class LinkedJob(NamedTuple):
    id: int
    rule_name: str  # as windtail calls it; empty for a rule from elsewhere
    wildcards: Any
    threads: int
    outputs: tuple[str, ...]
    waits_for: tuple[int, ...]  # by id; those that need not run are among them


class Run:
    """One invocation of Snakemake, given the Snakefile's `workflow` object."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._names: dict[str, str] = {}  # in the workflow, by windtail's own
        self.is_reread = False

    # As a module

    @_or_else(None)
    def begin_reading(self, results: str) -> None:
        """Snakemake reads a module again for each `use rule`. Only a study's first reading acts."""
        first = vars(self._workflow).setdefault(_READINGS, {}).setdefault(results, self)
        self.is_reread = first is not self
        self._names = first._names

    @_needed
    def note_names(self, rules: Any) -> None:
        """Call it with `rules` once they are all read. A module's user may have renamed them."""
        in_use = set(map(id, self._workflow.rules))
        for name, member in rules._rules.items():
            if id(member.rule) in in_use:
                self._names[name] = str(member.rule.name)

    def name_of(self, rule: str) -> str | None:
        """What the workflow calls one of windtail's rules; None if it does not use that."""
        return self._names.get(rule)

    def folder_in_workflow(self, folder: str) -> str:
        """With any `prefix` or `replace_prefix` of a module."""
        return self._with_prefix(f"{folder}/") or folder

    @_or_else(None)
    def _with_prefix(self, path: str) -> str | None:
        return os.path.normpath(self._workflow.modifier.path_modifier.replace_prefix(path))

    # What was asked for

    @_needed
    def is_main_process(self) -> bool:
        """False in the Snakemake that a job or an allocation starts."""
        return bool(self._workflow.is_main_process)

    @_needed
    def has_users_config(self) -> bool:
        return bool(self._workflow.overwrite_configfiles)

    @_or_else(())
    def config_files(self) -> tuple[str | Path, ...]:
        return tuple(self._workflow.configfiles)

    @_needed
    def requested_targets(self) -> set[str]:
        """The rules and files on the command line. Known once the Snakefile has been read."""
        return set(map(str, self._workflow.dag_settings.targets))

    @_or_else(False)
    def is_dry_run(self) -> bool:
        """Unlike `mode`, this is known while the Snakefile is read."""
        return bool(self._workflow.output_settings.dryrun)

    @_needed
    def mode(self) -> Mode:
        """Known from `before_planning` on, and so in input functions. Until then it is NO_JOBS."""
        if self._workflow.executor_plugin is None:
            return Mode.NO_JOBS
        if self._workflow.dryrun:
            return Mode.DRY_RUN
        return Mode.TOUCH if self._workflow.touch else Mode.RUN

    @_or_else(False)
    def before_planning(self, action: Callable[[], None]) -> bool:
        """Call `action` just before Snakemake looks at the files, to find the jobs that must run.

        Unlike `onstart`, it is also called if nothing is to be done, in a dry run, and in a module.
        The folder is not locked yet. Modes that plan nothing, such as `--lint`, never call it.
        Returns False if this cannot be arranged.
        """
        if self.is_reread:
            return True
        plan_jobs = self._workflow._build_dag

        def act_and_plan(*arguments: Any, **keywords: Any) -> Any:
            action()
            return plan_jobs(*arguments, **keywords)

        self._workflow._build_dag = act_and_plan
        return True

    @_needed
    def output_patterns(self) -> list[re.Pattern[str]]:
        """What the paths of windtail's outputs look like. A user's own rules have no signature."""
        rules = [rule for rule in self._workflow.rules if rule.params.get("signature")]
        return [output.regex() for rule in rules for output in rule.output]

    @_needed
    def is_output(self, path: str) -> bool:
        """Whether any rule, a user's too, can make this file."""
        outputs = [output for rule in self._workflow.rules for output in rule.output]
        return any(output.regex().fullmatch(path) for output in outputs)

    @_or_else(False)
    def is_module(self) -> bool:
        """Known only while the Snakefile is read."""
        return not self._workflow.modifier.is_main_snakefile()

    @_or_else(None)
    def around_jobs(self, start: Callable[[], None], end: Callable[[], None]) -> None:
        """From `before_planning`: stand in for `onstart` and `onsuccess`, which a module lacks.

        The user's own hooks stay. `end` is also called if nothing was to be done.
        """
        users_start = self._workflow._onstart
        persistence = self._workflow.persistence
        lock = persistence.lock

        def start_both(log: Any) -> None:
            users_start(log)
            start()

        @contextlib.contextmanager
        def lock_and_end() -> Iterator[None]:
            with lock():
                yield
                end()

        self._workflow._onstart = start_both
        persistence.lock = lock_and_end

    @_or_else(False)
    def remake(self, paths: Iterable[str]) -> bool:
        """From `before_planning`: have these files made again, if the targets need them."""
        self._workflow.dag.forcefiles.update(paths)
        return True

    @_or_else(False)
    def once_locked(self, action: Callable[[], None]) -> bool:
        """From `before_planning`: call `action` when the jobs are listed and the folder is locked.

        By then every early check has passed, and no other run has the files.
        """
        persistence = self._workflow.persistence
        lock = persistence.lock
        files_seen = self._workflow.iocache
        # `clear` leaves these, and every file in them would then count as missing.
        folders_listed = [
            files_seen.exists_local.has_inventory,
            files_seen.exists_in_storage.has_inventory,
        ]

        @contextlib.contextmanager
        def lock_and_act() -> Iterator[None]:
            with lock():
                action()
                files_seen.clear()
                for folders in folders_listed:
                    folders.clear()
                yield

        persistence.lock = lock_and_act
        return True

    @_or_else(None)
    def before_unlocking(self, action: Callable[[], None]) -> None:
        """From `before_planning`: call `action` when the jobs have ended, well or badly."""
        persistence = self._workflow.persistence
        lock = persistence.lock

        @contextlib.contextmanager
        def lock_then_act() -> Iterator[None]:
            with lock():
                try:
                    yield
                finally:
                    action()

        persistence.lock = lock_then_act

    # The planned jobs

    def _needed_jobs(self) -> list[Any]:
        """When the folder is locked, Snakemake still lists the jobs that `--until` leaves out."""
        dag = self._workflow.dag
        return list(dag.bfs(dag.dependencies, *dag.targetjobs))

    def _jobs_that_must_run(self) -> list[Any]:
        listed = set(self._workflow.dag.needrun_jobs())
        return [job for job in self._needed_jobs() if job in listed]

    @_or_else(frozenset())
    def files_to_make(self) -> frozenset[str]:
        return frozenset(path for job in self._jobs_that_must_run() for path in job.output)

    @_or_else(frozenset())
    def files_to_read(self) -> frozenset[str]:
        return frozenset(path for job in self._jobs_that_must_run() for path in job.input)

    @_or_else(None)
    def jobs_to_run(self) -> list[PlannedJob] | None:
        """Those with outputs. None if this process will not see them run."""
        if self.mode() is not Mode.RUN or self._workflow.remote_execution_settings.immediate_submit:
            return None
        dag = self._workflow.dag
        return [
            PlannedJob(
                id=dag.jobid(job),
                rule_name=job.rule.name,
                wildcards=job.wildcards,
                logs=tuple(job.log),
            )
            for job in dag.needrun_jobs()
            if job.output
        ]

    @_or_else(None)
    def linked_jobs(self) -> list[LinkedJob] | None:
        """Those that must run, also in a dry run, with the jobs on which each depends."""
        dag = self._workflow.dag
        ids = {job: number for number, job in enumerate(dag.jobs)}
        own_names = {name: own for own, name in self._names.items()}
        return [
            LinkedJob(
                id=ids[job],
                rule_name=own_names.get(job.rule.name, ""),
                wildcards=job.wildcards,
                threads=job.threads,
                outputs=tuple(map(str, job.output)),
                waits_for=tuple(ids[earlier] for earlier in dag.dependencies[job]),
            )
            for job in self._jobs_that_must_run()
        ]

    @_or_else(())
    def scripts_to_run(self) -> tuple[str, ...]:
        needed = {job.rule.name for job in self._workflow.dag.needrun_jobs()}
        rules = [rule for rule in self._workflow.rules if rule.name in needed and rule.script]
        return tuple(os.path.join(str(rule.basedir), rule.script) for rule in rules)

    @_or_else(False)
    def covers(self, path: str) -> bool:
        """Whether the targets rest on this file, so that a finished run leaves it up to date."""
        return any(path in job.output for job in self._workflow.dag.jobs)

    @_or_else(())
    def target_files(self) -> tuple[str, ...]:
        jobs = self._workflow.dag.targetjobs
        return tuple(path for job in jobs for path in job.output or job.input)

    @_or_else(())
    def stored_targets(self) -> tuple[str, ...]:
        """Where a storage plugin keeps the targets' files. Their local copies do not last."""
        stored = [path for path in self.target_files() if getattr(path, "is_storage", False)]
        return tuple(str(path.storage_object.query) for path in stored)  # type: ignore[attr-defined]

    # Where jobs run

    @_or_else(False)
    def jobs_use_this_python(self) -> bool:
        """False if they run in a conda environment or a container."""
        return not self._workflow.deployment_settings.deployment_method

    @_or_else(False)
    def jobs_run_here(self) -> bool:
        return not self._workflow.non_local_exec

    @_or_else(False)
    def is_allocation(self) -> bool:
        """Whether this is the Snakemake that a cluster's job has started."""
        return bool(self._workflow.remote_exec)

    @_or_else(None)
    def run_locally(self, resource: str) -> None:
        """Make local rules of all that ask for `resource`."""
        names = [rule.name for rule in self._workflow.rules if resource in rule.resources]
        self._workflow.localrules(*names)

    @_or_else(None)
    def group_size(self, group: str) -> int | None:
        """What `--group-components` sets."""
        return self._workflow.group_settings.group_components.get(group)

    @_or_else(None)
    def subgroup(self, name: str, of: str) -> str | None:
        """`name`, as a group to which the settings of the group `of` apply. Or else no group."""
        self._workflow.parent_groupids[name] = of
        return name

    @_or_else(None)
    def group_of(self, rule: Any) -> str | None:
        """From `before_planning`: the group that a profile gives a member of `rules`."""
        return self._workflow.group_settings.overwrite_groups.get(rule.rule.name)

    @_or_else(None)
    def join_group(self, rules: Iterable[Any], group: str) -> None:
        """For members of `rules`. A profile or the command line may still choose another."""
        for rule in rules:
            rule.rule.group = group

    @_or_else(None)
    def leave_groups(self, rules: Iterable[Any]) -> None:
        """From `before_planning`: take members of `rules` out of a profile's groups."""
        leaving = {rule.rule.name for rule in rules}
        settings = self._workflow.group_settings
        settings.overwrite_groups = {
            name: group for name, group in settings.overwrite_groups.items() if name not in leaving
        }

    @_or_else(None)
    def check_short_jobs_sooner(self) -> None:
        """Let the pause between two looks at Slurm's queue grow by a share, not by ten seconds.

        Otherwise a job of 13 s is seen to have ended after 33. The pause still grows to minutes,
        and is never longer than the plugin's own.
        """
        executor = self._workflow.scheduler._executor
        if not type(executor).__module__.startswith(_SLURM_PLUGIN):
            return
        first = executor.workflow.executor_settings.init_seconds_before_status_checks

        async def pause() -> None:
            plugins_own = executor.next_seconds_between_status_checks
            looks_in_vain = (plugins_own - first) / _PLUGINS_STEP_SECONDS
            await asyncio.sleep(min(plugins_own, first * _PAUSE_GROWTH**looks_in_vain))

        executor.sleep = pause

    @_or_else(None)
    def keep_one_timer(self) -> None:
        """Make each of the scheduler's timers replace the last.

        After each look at the waiting jobs it sets a timer to look again, for its limit on the rate
        of jobs. The end of a job is one more look, and so starts one more endless series of timers.
        After some hundreds of chains those fill a core. One timer serves the limit as well.
        """
        scheduler = self._workflow.scheduler
        look_again = scheduler._open_jobs.release
        timer: threading.Timer | None = None

        def look_again_after(seconds: float) -> None:
            nonlocal timer
            if timer:
                timer.cancel()
            timer = threading.Timer(seconds, look_again)
            timer.daemon = True  # or the run would wait for it at the end
            timer.start()

        setattr(scheduler, _SETS_A_TIMER, look_again_after)

    @_or_else(None)
    def sample_jobs_seldom(self) -> None:
        """Spare Snakemake's two looks a second at the memory of each young job.

        Of a job that hands its work to a fork, they see only the process that waits.
        """
        from snakemake import benchmark

        benchmark.BENCHMARK_INTERVAL_SHORT = benchmark.BENCHMARK_INTERVAL

    # The terminal

    @_or_else(None)
    def terminal_handler(self, logger: logging.Logger) -> logging.StreamHandler | None:
        """Snakemake's handler of the terminal, if windtail may stand in for it.

        It may not inside a job or a module, or where the user's options or a logger plugin say
        what is to be shown.
        """
        if not (self.is_main_process() and self._workflow.modifier.is_main_snakefile()):
            return None
        wishes = ("dryrun", "verbose", "quiet", "printshellcmds", "debug_dag", "show_failed_logs")
        if any(getattr(self._workflow.output_settings, wish) for wish in wishes):
            return None
        for handler in logger.handlers:
            if isinstance(handler, logging.StreamHandler) and handler.name == _TERMINAL_HANDLER:
                return handler
        return None


_PREAMBLE_EVENTS = ("workflow_started", "resources_info")
_PREAMBLE = ("Assuming unrestricted", "host:", "Using shell", "Conda environments: ignored")
_NEWS = ("Terminating", "Will exit", "Waiting at most", "Complete log")
# In Snakemake's errors: what it says of any failed job, and of a script that ended badly.
NO_CAUSE = (
    "Exiting because a job execution failed",
    "At least one job did not complete successfully",
)
SCRIPT_FAILED = "CalledProcessError"


class Event(enum.Enum):
    """What a record of Snakemake's log tells."""

    PREAMBLE = enum.auto()
    NOTHING_TO_DO = enum.auto()
    JOBS_PLANNED = enum.auto()
    JOB_STARTED = enum.auto()
    JOB_FINISHED = enum.auto()
    JOB_FAILED = enum.auto()
    GROUP_FAILED = enum.auto()
    JOBS_REMAIN = enum.auto()
    ALL_DONE = enum.auto()
    RETRY = enum.auto()
    ERROR = enum.auto()
    NEWS = enum.auto()  # worth showing as it is
    OTHER = enum.auto()


class Message(NamedTuple):
    event: Event
    text: str = ""
    job_id: int = -1
    rule_name: str = ""
    logs: tuple[str, ...] = ()


def read_message(record: logging.LogRecord) -> Message:
    """Raises if the record is not laid out as expected, whereupon the terminal gives way."""
    details = vars(record)
    match str(details.get("event", "")):
        case "run_info":
            return Message(Event.JOBS_PLANNED)
        case "job_info":
            return Message(Event.JOB_STARTED, job_id=details["jobid"])
        case "job_finished":
            return Message(Event.JOB_FINISHED, job_id=details["job_id"])
        case "progress":
            is_done = details["done"] == details["total"]
            return Message(Event.ALL_DONE if is_done else Event.JOBS_REMAIN)
        case "job_error":
            return Message(
                Event.JOB_FAILED,
                text=details["rule_msg"] or "",
                job_id=details["jobid"],
                rule_name=details["rule_name"],
                logs=tuple(details["log"]),
            )
        case "group_error":
            return Message(Event.GROUP_FAILED, logs=tuple(details["aux_logs"]))
        case event if event in _PREAMBLE_EVENTS:
            return Message(Event.PREAMBLE)
    text = str(record.msg)
    return Message(_event_of_sentence(text, record.levelno), text)


def _event_of_sentence(text: str, level: int) -> Event:
    if level >= logging.ERROR:
        return Event.ERROR
    if text.startswith("Nothing to be done"):
        return Event.NOTHING_TO_DO
    if text.startswith("Trying to restart job"):
        return Event.RETRY
    if text.startswith(_PREAMBLE):
        return Event.PREAMBLE
    return Event.NEWS if level >= logging.WARNING or text.startswith(_NEWS) else Event.OTHER


def import_what_scripts_do() -> None:
    """Import what the preamble of every script does. A fork imports whatever this misses."""
    for module in ("snakemake.iocontainers", "snakemake.logging"):
        with contextlib.suppress(ImportError):
            importlib.import_module(module)
