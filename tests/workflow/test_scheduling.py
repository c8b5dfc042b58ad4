"""Snakemake's own scheduler, with one timer in place of one for each job that has ended."""

import subprocess
import sys
from pathlib import Path

SNAKEFILE = """
import threading
from pathlib import Path
from windtail.workflow.snakemake_api import Run

onstart:
    Run(workflow).keep_one_timer()

onsuccess:
    timers = [thread for thread in threading.enumerate() if isinstance(thread, threading.Timer)]
    Path("timers").write_text(str(sum(not timer.finished.is_set() for timer in timers)))

rule all:
    input: expand("{number}.txt", number=range(12))

rule one:
    output: "{number}.txt"
    shell: "touch {output}"
"""


def run(folder, *arguments):
    (folder / "Snakefile").write_text(SNAKEFILE)
    command = [Path(sys.executable).with_name("snakemake"), "--cores", "1", "--scheduler", "greedy"]
    subprocess.run([*command, *arguments], cwd=folder, check=True, timeout=120)


def test_timers_do_not_pile_up(tmp_path):
    run(tmp_path)
    assert int((tmp_path / "timers").read_text()) <= 1


def test_a_limit_on_the_rate_of_jobs_holds_them_back_and_lets_them_go(tmp_path):
    run(tmp_path, "--max-jobs-per-timespan", "5/1s")
    ends = sorted(path.stat().st_mtime for path in tmp_path.glob("*.txt"))
    assert len(ends) == 12
    assert ends[-1] - ends[0] > 1.5
