"""What the terminal shows, given the records that Snakemake logs."""

import io
import logging
import subprocess
import sys

import numpy as np
import pytest
from report_support import grid, write_results
from snakemake_interface_logger_plugins.common import LogEvent

from windtail.common import storage
from windtail.common.notices import Notice, Severity, announce, to_json
from windtail.common.progress import log
from windtail.report.sections import NOTICES_FILE
from windtail.workflow.terminal.ending import Ending, ending
from windtail.workflow.terminal.handler import Terminal
from windtail.workflow.terminal.job_logs import NoticeRecorder
from windtail.workflow.terminal.progress import Job, Progress

STAMP = "2020-01-01 10:00:00,123"


def warning(text):
    return Notice("made_up", Severity.WARNING, text)


class Tty(io.StringIO):
    def isatty(self):
        return True


class Run:
    """Stands in for Snakemake, with jobs of one rule."""

    def __init__(self, folder, count=2, standing=(), stream=io.StringIO):
        self.logs = [folder / f"{number}.log" for number in range(count)]
        jobs = {
            n: Job("mcmc", "Fitting the spatial model", 1, (str(log),))
            for n, log in enumerate(self.logs)
        }
        self.stream = stream()
        last_words = Ending([warning(text) for text in standing], ["The answer."])
        usual = logging.StreamHandler(self.stream)
        self.terminal = Terminal(usual, lambda: jobs, lambda: last_words)
        self.finished = 0
        self.log("Job stats:", event=LogEvent.RUN_INFO)

    def log(self, text, level=logging.INFO, **details):
        self.terminal.handle(logging.makeLogRecord({"msg": text, "levelno": level, **details}))

    def finish(self, job, *notices):
        recorder = NoticeRecorder(str(self.logs[job]))
        log.addHandler(recorder)
        announce(notices)
        log.removeHandler(recorder)
        self.logs[job].write_text(f"{STAMP} WARNING a.py:3: RuntimeWarning: log\n  x\n")
        self.finished += 1
        self.log("Select jobs to execute...")
        self.log("Finished", event=LogEvent.JOB_FINISHED, job_id=job)
        self.log(None, event=LogEvent.PROGRESS, done=self.finished, total=len(self.logs))

    def fail(self, job, entry=None, message=None):
        if entry:
            self.logs[job].write_text(f"{STAMP} {entry}\n")
            self.log("RuleException:\nCalledProcessError in file", logging.ERROR)
        details = {"rule_name": "mcmc", "rule_msg": message, "log": [str(self.logs[job])]}
        self.log("Error in rule", logging.ERROR, event=LogEvent.JOB_ERROR, jobid=job, **details)

    def lines(self):
        self.terminal.close()
        self.terminal.close()  # as Python does again at exit
        return self.stream.getvalue().splitlines()


def test_many_jobs_take_few_plain_lines_and_each_warning_stands_once(tmp_path):
    run = Run(tmp_path, 200, standing=["Short.", "Stored."])
    for job in range(200):
        run.finish(job, Notice("read", Severity.NOTE, "Read."), warning("Short."))
    first, short, stage, stored, _, last = run.lines()
    assert (first, last) == ("Running 200 jobs.", "The answer.")
    assert (short, stored) == ("windtail: WARNING: Short.", "windtail: WARNING: Stored.")
    assert stage.startswith("[100%] Fitting the spatial model: done")


def test_a_flood_of_warnings_is_counted_and_hides_none_that_stand(tmp_path):
    run = Run(tmp_path, 100, standing=["Site 99."])
    for job in range(100):
        run.finish(job, warning(f"Site {job}."))
    lines = run.lines()
    shown = [line for line in lines if "WARNING" in line]
    assert len(lines) < 30 and shown[-1].endswith("Site 99.")
    assert any(line.startswith(f"{100 - len(shown)} more warnings") for line in lines)


@pytest.mark.parametrize(
    ("entry", "message", "cause"),
    [
        ("ERROR No wind.", None, "windtail: ERROR: No wind."),
        (
            "ERROR Rule mcmc failed.\nTraceback (most recent call last):\n  File x\nKeyError: 'u'",
            None,
            "windtail: ERROR: KeyError: 'u'",
        ),
        (None, "SLURM status is: TIMEOUT", "SLURM status is: TIMEOUT"),
    ],
)
def test_a_failure_shows_its_cause_last_and_once(entry, message, cause, tmp_path):
    run = Run(tmp_path)
    run.fail(0, entry, message)
    run.fail(1, entry, message)
    run.log("Complete log(s): here")
    run.log("WorkflowError:\nAt least one job did not complete successfully.", logging.ERROR)
    lines = run.lines()
    assert lines[-1] == cause and lines.count(cause) == 1
    assert lines[-2].startswith("2 jobs of rule mcmc failed.")
    assert not any(word in "".join(lines) for word in ("Traceback", "CalledProcess", "answer"))


def test_an_error_of_snakemakes_own_is_shown(tmp_path):
    run = Run(tmp_path)
    run.log("WorkflowError:\nsbatch: invalid partition", logging.ERROR)
    assert run.lines()[-1] == "sbatch: invalid partition"


def test_a_job_that_succeeds_when_tried_again_is_no_failure(tmp_path):
    run = Run(tmp_path, 1)
    run.fail(0, "ERROR Killed.")
    run.finish(0)
    assert run.lines()[-1] == "The answer."


def test_a_terminal_breaks_a_warning_between_words(tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    monkeypatch.setenv("TERM", "xterm")
    run = Run(tmp_path, 1, stream=Tty)
    run.finish(0, warning("gale " * 30))
    lines = run.lines()
    assert max(map(len, lines)) <= 60 and "".join(lines).count("gale") == 30


def test_the_time_left_follows_the_work_and_not_the_count_of_jobs():
    progress = Progress(
        {
            0: Job("a", "Reading the record", 1000, ()),
            1: Job("b", "Fitting the spatial model", 3000, ()),
        }
    )
    assert "left" not in progress.line(5)
    progress.finish(0, 600)
    progress.start(1)
    assert progress.line(1200) == (
        "[ 25%] Fitting the spatial model: 0 of 1 jobs (20 min, about 20 min left)"
    )
    assert "slower than expected" in progress.line(2500)


def answer(folder, **results):
    """The made-up V50 is `factor` times 20.9 m/s in the west, 25.9 in the middle, 30.9 east."""
    write_results(folder, grid([4, 5, 6], [50, 51, 52]), **results)
    (folder / "report.html").touch()
    targets = [str(folder / name) for name in ("risk.nc", "report.html")]
    return "\n".join(ending(str(folder / "risk.nc"), targets, []).lines)


def test_the_answer_of_a_whole_year_has_classes(tmp_path):
    text = answer(tmp_path, factor=1.0, months="whole year", simulated=0)
    assert "25.9 m/s at the typical place; 90% interval 20.7 to 32.4; class III" in text
    assert "30.9 m/s at the worst" in text and "class III (II at the upper end)" in text
    assert "under 1% at the typical place, over 99% where" in text and "simulated" not in text
    assert text.endswith(f"The report is at {tmp_path}/report.html")


def test_the_answer_of_a_season_names_its_months_and_no_class(tmp_path):
    text = answer(tmp_path, factor=1.0, months="June to August")
    assert "(June to August only)" in text and "class I" not in text and "simulated" in text


def test_an_empty_answer_says_why(tmp_path):
    text = answer(tmp_path, factor=np.nan)
    assert "`design.factor`" in text and "m/s" not in text


def test_another_target_names_its_own_page_or_else_its_files(tmp_path):
    (tmp_path / "index.html").touch()
    assert ending(None, [str(tmp_path)], []).lines == [f"The page is at {tmp_path}/index.html"]
    assert ending(None, ["/a.csv"], []).lines == ["The result is at /a.csv"]


def test_a_run_with_nothing_to_do_repeats_the_warnings_of_stages_and_targets(tmp_path):
    storage.create(tmp_path / "flags.nc", notices=to_json([warning("Stuck.")])).close()
    (tmp_path / NOTICES_FILE).write_text(to_json([warning("Few.").at(site) for site in "AB"]))
    sources = [str(tmp_path / "flags.nc"), str(tmp_path), str(tmp_path / "not_made.nc")]
    assert ending(None, [], sources).warnings == ["Stuck.", "A, B: Few."]


def test_a_job_that_runs_again_leaves_no_warning_of_its_last_run(tmp_path):
    Run(tmp_path, 1).finish(0, warning("Old."))
    run = Run(tmp_path, 1)
    run.finish(0)
    assert "Old." not in "".join(run.lines())


def test_a_named_turbine_leaves_the_root_logger_bare():
    """With a handler there, every line that Snakemake logs is printed once more."""
    load = "from windtail.risk.turbines import load; load('S152/6330', None)"
    check = "import logging; assert not logging.root.handlers"
    subprocess.run([sys.executable, "-c", f"{load}; {check}"], check=True)


def test_a_warning_that_a_farms_turbines_share_takes_one_line(tmp_path):
    run = Run(tmp_path, 1)
    run.finish(0, *(warning("Windy.").at(f"T{number}") for number in range(40)), warning("Short."))
    shown = [line for line in run.lines() if "warning" in line.lower()]
    assert shown == [
        "windtail: WARNING: T0, T1, T2, T3, T4 and 35 more: Windy.",
        "windtail: WARNING: Short.",
    ]
