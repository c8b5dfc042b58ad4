"""The log handler that stands in for Snakemake's own on the terminal.

It is no logger plugin, since a profile would have to name that: it would then displace the user's
own, miss folders that have no such profile, and be imported by every job on a cluster.
"""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from windtail.common.notices import Notice, Severity, sentences, unique
from windtail.workflow.jobs import LOGS_ARE_READ_VARIABLE
from windtail.workflow.snakemake_api import Event, Message, read_message
from windtail.workflow.terminal import job_logs
from windtail.workflow.terminal.failures import Failure, explanation
from windtail.workflow.terminal.progress import Job, Progress
from windtail.workflow.terminal.screen import Screen

if TYPE_CHECKING:
    from windtail.workflow.terminal.ending import Ending

_MOST_WARNINGS = 15  # from the jobs, and as many again of those that stand at the end
_SHARE_BETWEEN_LINES = 0.1  # within a stage, where no line can be rewritten
_SECONDS_BETWEEN_LINES = 30


class Terminal(logging.Handler):
    """Until jobs are about to run, nearly everything goes on to Snakemake's handler, `usual`.

    `list_jobs` is called then, and gives None if they will not truly run, as under `--touch`.
    `ending` is called once all that was asked for is there. After any error in here, `usual`
    gets everything again, and the run goes on.
    """

    def __init__(
        self,
        usual: logging.StreamHandler,
        list_jobs: Callable[[], dict[int, Job] | None],
        ending: Callable[[], "Ending"],
    ) -> None:
        super().__init__()
        self._usual = usual
        self._list_jobs = list_jobs
        self._ending = ending
        self._screen = Screen(usual.stream)
        self._progress: Progress | None = None
        self._began = 0.0
        self._share_at_last_line = 0.0
        self._time_of_last_line = 0.0
        self._said: set[str] = set()
        self._warnings_shown: set[Notice] = set()
        self._warnings_held: set[Notice] = set()
        self._failures: dict[int, Failure] = {}
        self._errors: list[str] = []
        self._is_complete = False
        self._has_ended = threading.Event()
        self.has_given_way = False

    def replace_usual(self, logger: logging.Logger) -> None:
        logger.removeHandler(self._usual)
        logger.addHandler(self)

    @property
    def _now(self) -> float:
        return time.monotonic() - self._began

    @contextmanager
    def _giving_way_on_error(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.has_given_way = True
            self._has_ended.set()
            os.environ.pop(LOGS_ARE_READ_VARIABLE, None)  # so that jobs speak for themselves
            with suppress(Exception):
                self._screen.say(
                    f"windtail cannot show this run in its own way ({error!r}), and leaves that "
                    "to Snakemake. The results are not affected, and the report has all warnings."
                )
                for line in explanation(self._failures.values(), self._errors):
                    self._screen.say(line)

    def emit(self, record: logging.LogRecord) -> None:
        if not self.has_given_way:
            with self._giving_way_on_error():
                self._show(record)
        if self.has_given_way:
            self._usual.handle(record)

    def _show(self, record: logging.LogRecord) -> None:
        message = read_message(record)
        if self._progress:
            self._follow(self._progress, message)
        elif message.event is Event.JOBS_PLANNED and (jobs := self._list_jobs()):
            self._begin(jobs)
        elif message.event is not Event.PREAMBLE:
            if message.event is Event.NOTHING_TO_DO:
                self._is_complete = self._list_jobs() is not None
            self._usual.handle(record)

    def _begin(self, jobs: dict[int, Job]) -> None:
        os.environ[LOGS_ARE_READ_VARIABLE] = "1"
        self._progress = Progress(jobs)
        self._began = time.monotonic()
        self._screen.say(f"Running {len(jobs):,} {'job' if len(jobs) == 1 else 'jobs'}.")
        if self._screen.is_live:
            threading.Thread(target=self._keep_time, args=[self._progress], daemon=True).start()

    def _keep_time(self, progress: Progress) -> None:
        assert self.lock
        while not self._has_ended.wait(1):
            with self.lock:
                if not self._has_ended.is_set():
                    with self._giving_way_on_error():
                        self._screen.status(progress.line(self._now))

    def _follow(self, progress: Progress, message: Message) -> None:
        match message.event:
            case Event.JOB_STARTED if message.job_id in progress.jobs:
                progress.start(message.job_id)
            case Event.JOB_FINISHED:
                self._finish(progress, message.job_id)
            case Event.JOBS_REMAIN | Event.ALL_DONE:
                self._is_complete = message.event is Event.ALL_DONE
            case Event.JOB_FAILED:
                failure = Failure(message.rule_name, list(message.logs), message.text)
                self._failures[message.job_id] = failure
                self._warn(job_logs.notices_in(failure.logs))
                self._say_once(f"A job of rule {failure.rule} has stopped.")
            case Event.GROUP_FAILED:
                self._errors += [f"See {path}" for path in message.logs]
            case Event.ERROR:
                self._errors.append(message.text.strip())
            case Event.RETRY:
                self._say_once("Trying again.")
            case Event.NEWS:
                self._say_once(message.text)

    def _finish(self, progress: Progress, job_id: int) -> None:
        self._failures.pop(job_id, None)
        if job_id not in progress.jobs:
            return
        progress.finish(job_id, self._now)
        self._warn(job_logs.notices_in(progress.jobs[job_id].logs))
        if progress.stage_is_done or self._is_time_for_a_line(progress):
            self._screen.say(progress.line(self._now))
            self._share_at_last_line = progress.share
            self._time_of_last_line = self._now

    def _is_time_for_a_line(self, progress: Progress) -> bool:
        has_advanced = progress.share - self._share_at_last_line >= _SHARE_BETWEEN_LINES
        has_waited = self._now - self._time_of_last_line >= _SECONDS_BETWEEN_LINES
        return has_advanced and has_waited and not self._screen.is_live

    def _say_once(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._screen.say(text)

    def _warn(self, notices: Iterable[Notice], most: int = _MOST_WARNINGS) -> None:
        """Where not all can be shown, the doubts are."""
        warnings = (notice for notice in unique(notices) if notice.is_warning)
        new = [notice for notice in warnings if notice not in self._warnings_shown]
        new.sort(key=lambda notice: notice.severity != Severity.DOUBT)
        room = max(most - self._sentences_shown(), 0)
        texts = list(dict.fromkeys(notice.text for notice in new))[:room]
        shown = [notice for notice in new if notice.text in texts]
        for sentence in sentences(shown):
            self._say_once(f"windtail: WARNING: {sentence}")
        self._warnings_shown.update(shown)
        self._warnings_held.update(new)

    def _sentences_shown(self) -> int:
        """What many sites share takes one line."""
        return len({notice.text for notice in self._warnings_shown})

    def _tell_of_held_warnings(self) -> None:
        if held := self._warnings_held - self._warnings_shown:
            self._screen.say(f"{len(held):,} more warnings are in notices.csv and the logs.")

    def _end(self) -> None:
        self._screen.clear_status()
        if self._progress:
            os.environ.pop(LOGS_ARE_READ_VARIABLE, None)
        if not self._is_complete:
            self._tell_of_held_warnings()
            lines = explanation(self._failures.values(), self._errors)
        else:
            ending = self._ending()
            self._warn(ending.notices, most=self._sentences_shown() + _MOST_WARNINGS)
            self._tell_of_held_warnings()
            lines = ending.lines
        if lines:
            self._screen.say("\n".join(["", *lines]))

    def close(self) -> None:
        """Snakemake closes its handlers after its own last word, so this comes last."""
        assert self.lock
        with self.lock:
            if not self._has_ended.is_set():
                self._has_ended.set()
                with self._giving_way_on_error():
                    self._end()
        super().close()
