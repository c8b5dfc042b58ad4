import shlex
import shutil
from types import SimpleNamespace

import pytest

from windtail.cli.commands import main
from windtail.cli.estimate import describe
from windtail.workflow.estimate import CostedJob, Estimate, wall_seconds, watch_costs
from windtail.workflow.plan import Plan
from windtail.workflow.resources import Demands
from windtail.workflow.snakemake_api import LinkedJob, Mode


def fan(chains, seconds):
    """A job on two threads, chains that wait for it, and one that waits for those."""
    middle = [CostedJob(n, "mcmc", [0, -1], 1, seconds, 300, 5) for n in range(1, chains + 1)]
    last = CostedJob(chains + 1, "risk", range(1, chains + 1), 1, 7, 900, 0)
    return [CostedJob(0, "peaks", [], 2, 20, 400, 0), *middle, last]


@pytest.mark.parametrize(("cores", "seconds"), [(1, 20 + 50 + 7), (2, 10 + 30 + 7), (9, 27)])
def test_wall_time_follows_the_order_of_the_jobs_and_the_cores(cores, seconds):
    assert wall_seconds(fan(5, 10), cores) == seconds


def test_one_allocation_is_advised_only_for_short_work():
    arguments = ["--configfile", "my $tudy.yaml", "--cores", "2"]
    assert "sbatch" not in describe(Estimate(fan(200, 60), 1e6), 2, arguments)
    command = shlex.split(describe(Estimate(fan(4, 5), 1e6), 2, arguments).splitlines()[-1])
    assert command[:2] == ["sbatch", "--cpus-per-task=2"]
    assert shlex.split(command[-1]) == ["snakemake", *arguments]


@pytest.mark.parametrize(("free_bytes", "is_warned"), [(1e9, True), (1e11, False)])
def test_a_real_run_is_warned_of_a_small_disk(monkeypatch, tmp_path, free_bytes, is_warned):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=free_bytes))
    plan = Plan({"simulate": {"rows": 300, "columns": 300}, "input": {"read_jobs": 1}})
    run = SimpleNamespace(
        is_main_process=lambda: True,
        mode=lambda: Mode.RUN,
        before_planning=lambda action: action(),
        once_locked=lambda action: action(),
        linked_jobs=lambda: [LinkedJob(0, "season", {}, 1, ("part.nc",), ())],
    )
    warnings = []
    watch_costs(run, Demands(plan), warnings.append)
    assert ["1.0 GB free" in warning for warning in warnings] == [True] * is_warned


def test_a_grid_is_costed_and_no_file_is_changed(monkeypatch, tmp_path, capsys):
    monkeypatch.chdir(tmp_path)
    config = tmp_path / "my.yaml"
    config.write_text(
        "simulate: {rows: 30, columns: 30}\nsensitivity: {k: [4, 50]}\nclusters: {k: 4}"
    )
    assert main(["estimate", "--configfile", "my.yaml", "sensitivity", "--cores", "3"]) == 0
    figures = dict(line.split(":") for line in capsys.readouterr().out.splitlines()[:5])
    assert int(figures["Jobs to run"]) > 2 * (4 + 50)  # the chains, at two thresholds
    assert figures["Wall time"].endswith("--cores 3")
    assert list(tmp_path.iterdir()) == [config]


@pytest.mark.parametrize("arguments", [["--cores", "0"], ["--configfile", "absent.yaml"]])
def test_bad_options_are_refused_by_name(arguments, capsys):
    assert main(["estimate", *arguments]) == 1
    assert capsys.readouterr().err.startswith(f"windtail: {arguments[0]}")
