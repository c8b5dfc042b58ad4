"""`windtail estimate`: what a run will cost, from the jobs that a dry run lists."""

import contextlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from windtail.common.resources import snakefile
from windtail.errors import WindtailError
from windtail.settings.targets import STAGES
from windtail.settings.yaml_traps import check_files
from windtail.workflow.estimate import ANSWER_VARIABLE, Estimate, size_text

_SNAKEMAKES_FOLDER = Path(".snakemake")
_LAST_LINES = 12  # of what a failed dry run said


@contextlib.contextmanager
def _leaving_no_folder() -> Iterator[None]:
    """Even a dry run makes Snakemake's folder. It goes again, unless a real run has begun there."""
    is_new = not _SNAKEMAKES_FOLDER.exists()
    try:
        yield
    finally:
        if is_new and not any(_SNAKEMAKES_FOLDER.glob("log/*")):
            shutil.rmtree(_SNAKEMAKES_FOLDER, ignore_errors=True)


def _run_arguments(configfile: str | None, targets: Sequence[str], cores: int) -> list[str]:
    arguments = list(targets)
    if not any(map(os.path.exists, ("Snakefile", "workflow/Snakefile"))):
        arguments += ["--snakefile", snakefile()]
    if configfile:
        arguments += ["--configfile", configfile]
    return [*arguments, "--cores", str(cores)]


def _from_dry_run(arguments: Sequence[str]) -> Estimate:
    command = [sys.executable, "-m", "snakemake", *arguments, "--dry-run", "--rerun-incomplete"]
    with tempfile.TemporaryDirectory() as folder, _leaving_no_folder():
        answer = Path(folder, "estimate.json")
        done = subprocess.run(
            command,
            env=os.environ | {ANSWER_VARIABLE: str(answer)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if done.returncode == 0 and answer.exists():
            return Estimate.read(answer)
    if done.returncode == 0:
        raise WindtailError("The dry run of this folder's Snakefile listed no jobs of windtail's.")
    _, has_refusal, refusal = done.stdout.rpartition("windtail: ")
    if has_refusal:
        raise WindtailError(refusal.strip())
    said = "\n".join(done.stdout.strip().splitlines()[-_LAST_LINES:])
    raise WindtailError(f"A dry run failed, so there is no estimate. Snakemake said:\n{said}")


def _time_text(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def _advice_on_slurm(found: Estimate, cores: int, arguments: Sequence[str]) -> str:
    queue = _time_text(found.seconds_through_queue)
    if found.seconds_through_queue < found.seconds_on(cores):
        return f"On a cluster, `--profile slurm` would be quicker: {queue}, if the queue is idle."
    megabytes, minutes = found.allocation(cores)
    request = [f"--cpus-per-task={cores}", f"--mem={megabytes}M", f"--time={minutes}"]
    submission = ["sbatch", *request, "--wrap", shlex.join(["snakemake", *arguments])]
    return (
        f"On a cluster, one allocation would be quicker than `--profile slurm`, which takes "
        f"{queue} if the queue is idle. Submit it with:\n\n  {shlex.join(submission)}"
    )


def describe(found: Estimate, cores: int, arguments: Sequence[str]) -> str:
    """`arguments` are those with which Snakemake would do this run."""
    stages = [job.stage for job in found.jobs if job.stage in STAGES]
    if not stages:
        return "None of windtail's jobs is left to run."
    core_hours = found.core_seconds / 3600
    hours_text = f"{core_hours:,.0f}" if core_hours >= 10 else f"{core_hours:.2g}"
    figures = {
        "Jobs to run": f"{len(stages):,}",
        "Core-hours": hours_text,
        "Largest memory": f"{size_text(found.largest.megabytes)}, in `{found.largest.stage}`",
        "Disk": f"{size_text(found.disk_megabytes)}, of {size_text(found.free_megabytes)} free",
        "Wall time": f"{_time_text(found.seconds_on(cores))} with --cores {cores}",
    }
    paragraphs = ["\n".join(f"{name + ':':<16}{value}" for name, value in figures.items())]
    if not found.has_record:
        paragraphs.append(
            "WARNING: The record does not exist yet, so these figures are for a small one of "
            "assumed size. Make its files, and ask again."
        )
    if found.disk_warning:
        paragraphs.append(f"WARNING: {found.disk_warning}")
    if "maxima" in stages:
        paragraphs.append(
            "The fits of the backtest's windows are not counted, since they are chosen only once "
            "the record is read. Each costs about as much as the study's own chains."
        )
    paragraphs.append("These are estimates. A slow processor can take three times as long.")
    paragraphs.append(_advice_on_slurm(found, cores, arguments))
    return "\n\n".join(paragraphs)


def estimate(configfile: str | None, targets: Sequence[str], cores: int | None) -> str:
    """For the study in the working directory. By default it has all this machine's cores."""
    if cores is None:
        cores = os.cpu_count() or 1
    if cores < 1:
        raise WindtailError(f"--cores is {cores}. Give 1 or more.")
    if configfile:
        if not os.path.isfile(configfile):
            raise WindtailError(f"--configfile names {configfile}, which is no file.")
        check_files([configfile])
    arguments = _run_arguments(configfile, targets, cores)
    return describe(_from_dry_run(arguments), cores, arguments)
