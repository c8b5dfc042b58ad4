"""windtail as a module of a user's workflow, as docs/module.md shows it."""

import os
import re
import subprocess
import sys
from types import SimpleNamespace

import pytest
from support import BIN, ENVIRONMENT, ROOT, era5, ordinary_wind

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
