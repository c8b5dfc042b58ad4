"""What windtail learns from Snakemake's internals, and what it does when they have changed."""

import io
import logging
import re
import subprocess
from types import SimpleNamespace

import pytest
from snakemake.settings.types import OutputSettings
from snakemake_interface_logger_plugins.common import LogEvent
from support import BIN, ROOT

from windtail.workflow.jobs import LOGS_ARE_READ_VARIABLE
from windtail.workflow.snakemake_api import Run
from windtail.workflow.terminal.handler import Terminal
from windtail.workflow.terminal.progress import Job

SNAKEFILE = """
from windtail.workflow.snakemake_api import Run

this_run = Run(workflow)
assert this_run.before_planning(lambda: print("told", this_run.mode().name))

onstart:
    (job,) = this_run.jobs_to_run()
    print("told", job.rule_name, job.wildcards.number, *job.logs)
    print("told", *this_run.requested_targets(), *this_run.target_files())
    print("told", this_run.covers("1.txt"), this_run.covers("2.txt"))
    print("told", this_run.jobs_run_here(), this_run.jobs_use_this_python())

rule all:
    input: "1.txt"

rule one:
    output: "{number}.txt"
    log: "{number}.log"
    shell: "touch {output}"
"""


def told(folder, *arguments):
    (folder / "Snakefile").write_text(SNAKEFILE)
    command = [BIN / "snakemake", "all", "--cores", "1", "--scheduler", "greedy", *arguments]
    done = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    return re.findall(r"^told (.*)", done.stdout, re.MULTILINE)


def test_the_installed_snakemake_needs_no_fallback(tmp_path):
    assert told(tmp_path, "--dry-run") == ["DRY_RUN"]
    jobs = ["one 1 1.log", "all 1.txt", "True False", "True True"]
    assert told(tmp_path) == ["RUN", *jobs]
    assert told(tmp_path) == ["RUN"]  # with nothing to be done
    assert told(tmp_path, "--touch") == ["TOUCH"]
    assert told(tmp_path, "--summary") == ["NO_JOBS"]


def test_no_rule_file_reaches_into_snakemake():
    files = [ROOT / "Snakefile", *ROOT.glob("workflow/rules/*.smk")]
    use = re.compile(r"(?<![\w./])workflow\.[a-z_]+")
    assert [(path.name, found) for path in files for found in use.findall(path.read_text())] == []


@pytest.mark.parametrize(
    ("use", "arguments", "fallback"),
    [
        ("config_files", [], ()),
        ("is_dry_run", [], False),
        ("before_planning", [print], False),
        ("jobs_to_run", [], None),
        ("scripts_to_run", [], ()),
        ("covers", ["risk.nc"], False),
        ("target_files", [], ()),
        ("jobs_use_this_python", [], False),
        ("jobs_run_here", [], False),
        ("is_allocation", [], False),
        ("run_locally", ["turn"], None),
        ("group_size", ["chains"], None),
        ("subgroup", ["chains_0", "chains"], None),
        ("keep_one_timer", [], None),
        ("terminal_handler", [logging.getLogger()], None),
    ],
)
def test_a_run_does_without_what_has_gone(use, arguments, fallback):
    assert getattr(Run(object()), use)(*arguments) == fallback


@pytest.mark.parametrize(
    "use", ["is_main_process", "has_users_config", "requested_targets", "mode"]
)
def test_what_cannot_be_guessed_ends_the_run_with_a_remedy(use):
    with pytest.raises(SystemExit, match=r"Snakemake \d.* has changed.*envs/requirements.txt"):
        getattr(Run(object()), use)()


@pytest.mark.parametrize("wish", ["dryrun", "verbose", "quiet", "printshellcmds", None])
def test_a_users_wish_keeps_snakemakes_own_output(wish):
    usual = logging.StreamHandler()
    usual.name = "DefaultStreamHandler"
    workflow = SimpleNamespace(
        is_main_process=True,
        modifier=SimpleNamespace(is_main_snakefile=lambda: True),
        output_settings=OutputSettings(**({wish: True} if wish else {})),
    )
    found = Run(workflow).terminal_handler(SimpleNamespace(handlers=[usual]))
    assert found is (None if wish else usual)


def one_job():
    return {0: Job("mcmc", "spatial", 1, ())}


def broken():
    raise KeyError("renamed")


@pytest.mark.parametrize(
    ("list_jobs", "finish"), [(broken, {"job_id": 0}), (one_job, {"renamed_id": 0})]
)
def test_the_terminal_gives_way_to_snakemakes_handler(list_jobs, finish, monkeypatch):
    environment = {}
    monkeypatch.setattr("os.environ", environment)
    stream = io.StringIO()
    terminal = Terminal(logging.StreamHandler(stream), list_jobs, broken)
    for details in (
        {"msg": "Job stats", "event": LogEvent.RUN_INFO},
        {"msg": "Finished job 0", "event": LogEvent.JOB_FINISHED, **finish},
        {"msg": "Select jobs"},
    ):
        terminal.handle(logging.makeLogRecord({"levelno": logging.INFO, **details}))
    assert LOGS_ARE_READ_VARIABLE not in environment
    terminal.close()
    assert stream.getvalue().count("leaves that to Snakemake") == 1
    assert stream.getvalue().endswith("Finished job 0\nSelect jobs\n")


def test_an_ending_that_fails_does_not_fail_the_run():
    stream = io.StringIO()
    terminal = Terminal(logging.StreamHandler(stream), dict, broken)
    terminal.handle(logging.makeLogRecord({"levelno": logging.INFO, "msg": "Nothing to be done"}))
    terminal.close()
    assert "The results are not affected" in stream.getvalue()
