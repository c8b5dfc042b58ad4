import os
import re
import subprocess
import sys

import pytest
from support import BIN, ROOT

from windtail.cli.commands import main


def test_init_replaces_nothing(tmp_path, capsys):
    assert main(["init", str(tmp_path)]) == 0
    listed = subprocess.run([BIN / "snakemake", "-n"], cwd=tmp_path, capture_output=True, text=True)
    assert "results/example/report.html" in listed.stdout + listed.stderr
    (tmp_path / "config/config.yaml").write_text("name: mine")
    assert main(["init", str(tmp_path)]) == 1
    assert "exists already" in capsys.readouterr().err
    assert (tmp_path / "config/config.yaml").read_text() == "name: mine"


def test_the_example_finds_its_layout_from_any_folder(study):
    assert study.jobs("sites")["site"] == 12


@pytest.mark.slow
@pytest.mark.skipif(
    not os.environ.get("WINDTAIL_TEST_INSTALL"),
    reason="installs from the package index; set WINDTAIL_TEST_INSTALL=1",
)
def test_the_package_from_a_git_url_runs_the_example_away_from_any_checkout(tmp_path):
    tools = tmp_path / "venv/bin"
    environment = {"PATH": f"{tools}:/usr/bin:/bin", "HOME": str(tmp_path)}
    subprocess.run([sys.executable, "-m", "venv", tmp_path / "venv"], check=True)
    pins = ROOT / "envs/requirements.txt"
    subprocess.run([tools / "pip", "install", "-q", "-c", pins, f"git+{ROOT.as_uri()}"], check=True)
    folder = tmp_path / "my study"
    subprocess.run(["windtail", "init", folder], env=environment, check=True)
    command = ["snakemake", "--cores", "2"]
    run = subprocess.run(command, env=environment, cwd=folder, check=True, capture_output=True)
    assert re.search(r"At your 12 sites:\n.* class III", run.stderr.decode())
    subprocess.run([*command, "design"], env=environment, cwd=folder, check=True)
    assert (folder / "results/example/design/summary.pdf").stat().st_size > 1e4
    assert (folder / "results/example/report.html").stat().st_size > 1e5
