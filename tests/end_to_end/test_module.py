"""windtail as a module of a user's workflow, as docs/module.md shows it."""

import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pytest
from support import BIN, ENVIRONMENT, QUICK_MCMC, ROOT, era5, ordinary_wind
from track_support import write_climate

from windtail.cli.estimate import estimate
from windtail.workflow.snakemake_api import Run

PAGE = (ROOT / "docs/module.md").read_text(encoding="utf-8")
SNAKEFILE = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]


def run(folder, *arguments, snakefile=SNAKEFILE):
    (folder / "Snakefile").write_text(snakefile)
    command = [BIN / "snakemake", "--cores=2", *arguments]
    environment = os.environ | ENVIRONMENT
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_a_dry_run_needs_no_wind_but_a_rule_that_makes_it(tmp_path):
    status, said = run(tmp_path, "--dry-run")
    assert status == 0 and "fetch" in said and "windtail_mcmc" in said
    misspelt = SNAKEFILE.replace('["data/wind.nc"]', '["data/wnid.nc"]')
    status, said = run(tmp_path, "--dry-run", snakefile=misspelt)
    assert status != 0 and "nothing matches 'data/wnid.nc'" in said and "Traceback" not in said


@pytest.mark.slow
def test_a_users_rule_feeds_the_study_which_tells_its_answer_and_is_not_repeated(tmp_path):
    times, speed = ordinary_wind(years=3, step="3h", shape=(2, 2))
    (tmp_path / "archive").mkdir()
    era5(speed, times).to_netcdf(tmp_path / "archive/wind.nc")
    own_hook = SNAKEFILE + '\nonstart:\n    print("my own hook")\n'
    status, said = run(tmp_path, snakefile=own_hook)
    assert status == 0, said[-3000:]
    assert "my own hook" in said and (tmp_path / "summary.csv").exists()
    assert "Ten-minute 50-year wind" in said and "WARNING: The record covers 3.0 seasons" in said
    status, said = run(tmp_path)
    assert "Nothing to be done" in said and "Ten-minute 50-year wind" in said


def test_without_the_package_the_workflow_says_to_install_it():
    code = "import sys; sys.modules['windtail'] = None; from snakemake.cli import main; main()"
    command = [sys.executable, "-c", code, "--lint"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode != 0 and "windtail is not installed" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_storage_plugins_results_are_named_where_they_are_kept():
    kept = SimpleNamespace(query="s3://bucket/results/study/report.html")
    copy = SimpleNamespace(is_storage=True, storage_object=kept)
    workflow = SimpleNamespace(dag=SimpleNamespace(targetjobs=[SimpleNamespace(output=[copy])]))
    assert Run(workflow).stored_targets() == (kept.query,)


SITE = {"name": "A", "lon": 40.0, "lat": 30.0}
FETCH_ANY = """
rule fetch:
    input: "archive/{name}"
    output: "data/{name}"
    shell: "cp {input} {output}"
"""


def module_with(rules="", statement="", module="windtail", **sections):
    """A workflow whose rule `fetch` copies any file from archive/ to data/."""
    config = {"input": {"files": ["data/wind.nc"]}, "clusters": {"k": 1}, "mcmc": QUICK_MCMC}
    return f"""
from windtail.common.resources import ROOT

module {module}:
    snakefile: str(ROOT / "Snakefile")
    config: {config | sections}
    {statement}

use rule * from {module} as {module}_*
{rules}
"""


def write_archive(folder, gain=1):
    times, speed = ordinary_wind(years=3, step="3h", shape=(2, 2))
    (folder / "archive").mkdir(exist_ok=True)
    era5(gain * speed, times).to_netcdf(folder / "archive/wind.nc")


@pytest.fixture(scope="module")
def designed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("designed")
    write_archive(folder)
    status, said = run(folder, "windtail_design", snakefile=module_with(FETCH_ANY, sites=[SITE]))
    assert status == 0, said[-3000:]
    return folder


@pytest.fixture
def copied(designed, tmp_path):
    return shutil.copytree(designed, tmp_path / "copy")


@pytest.mark.slow
@pytest.mark.xdist_group("module")
def test_a_users_own_output_in_the_results_folder_is_left_alone(copied):
    own = """
rule summary:
    input: "results/study/cells.csv"
    output: "results/study/summary.csv"
    shell: "head -n 3 {input} > {output}"
"""
    snakefile = module_with(FETCH_ANY + own, sites=[SITE])
    run(copied, "summary", snakefile=snakefile)
    _, said = run(copied, "summary", snakefile=snakefile)
    assert "Nothing to be done" in said and not (copied / "results/study/outdated").exists()


@pytest.mark.slow
@pytest.mark.xdist_group("module")
def test_results_of_a_file_that_the_run_itself_replaces_do_not_stay(copied):
    write_archive(copied, gain=1.3)
    snakefile = module_with(FETCH_ANY, sites=[SITE])
    status, said = run(copied, "windtail_marginal", snakefile=snakefile)
    results = copied / "results/study"
    assert status == 0 and (results / "marginal.csv").exists()
    for name in ("design", "report.html", "cells.csv"):
        assert name in said and not (results / name).exists()
        assert (results / "outdated" / name).exists()


@pytest.mark.slow
def test_a_record_that_is_marked_temp_still_gives_its_answer(tmp_path):
    write_archive(tmp_path)
    fetch = FETCH_ANY.replace('"data/{name}"', 'temp("data/{name}")')
    _, said = run(tmp_path, "windtail_all", snakefile=module_with(fetch))
    assert "Ten-minute 50-year wind" in said and (tmp_path / "results/study/cells.csv").exists()


@pytest.mark.slow
@pytest.mark.xdist_group("module")
def test_a_rule_may_be_changed_with_a_second_use(copied):
    changed = "use rule mcmc from windtail as windtail_mcmc with:\n    threads: 1"
    snakefile = module_with(FETCH_ANY + changed, sites=[SITE], hub={"height": 160})
    status, said = run(copied, "windtail_marginal", snakefile=snakefile)
    assert status == 0, said[-3000:]
    assert said.count("The result is at") == said.count("The study in results/study:") == 1
    assert (copied / "results/study/outdated/README.txt").exists()
    _, listed = run(copied, "windtail_design", "--dry-run", snakefile=snakefile)
    assert "windtail_site_rows" not in listed  # the report takes the design's section


@pytest.mark.slow
def test_results_under_a_prefix_are_checked_against_the_settings(tmp_path):
    write_archive(tmp_path)
    record = {"files": [str(tmp_path / "archive/wind.nc")]}
    thresholds = []
    for height in (100, 160):
        snakefile = module_with(statement='prefix: "sub"', input=record, hub={"height": height})
        run(tmp_path, "windtail_marginal", snakefile=snakefile)
        thresholds.append(pd.read_csv(tmp_path / "sub/results/study/marginal.csv").threshold[0])
        shutil.rmtree(tmp_path / ".snakemake")
    assert thresholds[1] / thresholds[0] == pytest.approx(1.6 ** (1 / 7), rel=1e-4)


@pytest.mark.slow
def test_the_estimate_counts_the_renamed_jobs_of_every_study(tmp_path, monkeypatch):
    write_archive(tmp_path)
    monkeypatch.chdir(tmp_path)
    own = FETCH_ANY + '\nrule report:\n    output: "mine.txt"\n    shell: "touch {output}"\n'
    (tmp_path / "Snakefile").write_text(module_with(own) + module_with(module="b", name="other"))
    # catalogue, season, hub_height, screen, other_months, peaks, gmle and marginal_table, twice
    said = estimate(None, ["windtail_marginal", "b_marginal", "report"], cores=1)
    assert re.search(r"Jobs to run: +16\n", said)
    assert "The record does not exist yet" in said


@pytest.mark.slow
def test_tracks_may_be_made_by_a_rule_and_a_trend_waits_for_the_record(tmp_path):
    write_archive(tmp_path)
    write_climate(tmp_path / "archive/tracks.csv", lon=40, lat=30)
    sections = {"cyclones": {"tracks": ["data/tracks.csv"]}}
    snakefile = module_with(FETCH_ANY, trend={"year": 2005}, **sections)
    status, said = run(tmp_path, "windtail_all", "--dry-run", snakefile=snakefile)
    assert status == 0, said[-3000:]
    snakefile = module_with(FETCH_ANY, **sections)
    assert "cyclones included" in run(tmp_path, "windtail_all", snakefile=snakefile)[1]
    assert "Nothing to be done" in run(tmp_path, "windtail_all", snakefile=snakefile)[1]


@pytest.mark.slow
def test_a_layout_that_a_rule_makes_is_asked_for_first(tmp_path):
    write_archive(tmp_path)
    source = tmp_path / "archive/farm.csv"
    source.write_text("name,lon,lat\nT1,40,30\n")
    snakefile = module_with(FETCH_ANY, layout={"file": "data/farm.csv"})
    status, said = run(tmp_path, "windtail_sites", snakefile=snakefile)
    assert status != 0 and "`snakemake --cores 1 data/farm.csv`" in said
    assert run(tmp_path, "data/farm.csv", snakefile=snakefile)[0] == 0
    assert "site=t1" in run(tmp_path, "windtail_sites", "--dry-run", snakefile=snakefile)[1]

    source.write_text("name,lon,lat\nT2,40,30\n")
    status, said = run(tmp_path, "windtail_sites", "data/farm.csv", snakefile=snakefile)
    assert status != 0 and "`snakemake --cores 1 data/farm.csv`" in said
