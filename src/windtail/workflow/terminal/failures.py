"""Why a run failed, from its jobs' logs and from Snakemake's own errors."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from windtail.common import full_disk
from windtail.workflow.jobs import killed_message
from windtail.workflow.snakemake_api import NO_CAUSE, SCRIPT_FAILED
from windtail.workflow.terminal import job_logs

_MOST_CAUSES = 5
# How Python tells of a process that a signal ended, with or without a shell between.
_KILLED = re.compile(r"died with <Signals\.SIG(KILL|TERM|BUS)|exit status (137|143|135)\b")


class Failure(NamedTuple):
    rule: str
    logs: list[str]  # the job's own, and then any of a cluster's
    message: str | None  # the executor's, such as Slurm's reason


def _heading(failures: list[Failure]) -> str:
    first = failures[0]
    logs = [os.path.abspath(path) for path in first.logs if os.path.exists(path)]
    jobs = "A job" if len(failures) == 1 else f"{len(failures)} jobs"
    return f"{jobs} of rule {first.rule} failed." + (f" See {', '.join(logs)}" if logs else "")


def _cause(failure: Failure, errors: list[str]) -> str | None:
    """A job that was killed, or found no room for its log, could not say why it failed."""
    if cause := job_logs.cause_in(failure.logs):
        return cause
    if full := full_disk.first_full(Path(path).parent for path in failure.logs):
        return full_disk.message(full)
    script_errors = [text for text in errors if SCRIPT_FAILED in text]
    if not failure.message and any(map(_KILLED.search, script_errors)):
        return killed_message(failure.rule)
    return None


def explanation(failures: Iterable[Failure], errors: list[str]) -> list[str]:
    """Each cause once, below the jobs that it stopped. `errors` are Snakemake's, in full."""
    by_cause: dict[tuple[str, str | None], list[Failure]] = {}
    for failure in failures:
        by_cause.setdefault((failure.rule, _cause(failure, errors)), []).append(failure)

    errors = [text for text in dict.fromkeys(errors) if not any(s in text for s in NO_CAUSE)]
    unexplained = []
    explained = []
    for (_, cause), alike in list(by_cause.items())[:_MOST_CAUSES]:
        if cause:
            explained += [_heading(alike), f"windtail: ERROR: {cause}"]
        else:
            unexplained += [_heading(alike), *filter(None, [alike[0].message])]
    if by_cause and not unexplained:
        errors = [text for text in errors if SCRIPT_FAILED not in text]
    if any(map(full_disk.says_lack_of_room, errors)):  # for Snakemake's own files
        errors = [text for text in errors if not full_disk.says_lack_of_room(text)]
        explained = explained or [f"windtail: ERROR: {full_disk.message(None)}"]
    more = len(by_cause) - _MOST_CAUSES
    omitted = [f"{more} more failures are in the complete log."] if more > 0 else []
    return [*omitted, *unexplained, *errors, *explained]
