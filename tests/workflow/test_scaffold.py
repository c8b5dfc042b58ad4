"""`windtail init` on a file system that lacks links, or room."""

import errno
import subprocess
from pathlib import Path

import pytest
from support import BIN

from windtail import WindtailError
from windtail.workflow import scaffold


def refusal(number):
    def refuse(*arguments, **keywords):
        raise OSError(number, "Refused")

    return refuse


def test_a_folder_does_without_its_link(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(Path, "symlink_to", refusal(errno.EPERM))
    scaffold.write(tmp_path)
    assert "--profile profiles/slurm" in caplog.text
    command = [BIN / "snakemake", "--profile", "profiles/slurm", "--list-target-rules"]
    listed = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True)
    assert "design" in listed.stdout + listed.stderr


def test_a_folder_that_was_left_half_written_can_be_written_again(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("shutil.copyfile", refusal(errno.ENOSPC))
        with pytest.raises(WindtailError, match=r"Cannot write.*Refused"):
            scaffold.write(tmp_path)
    scaffold.write(tmp_path)
    assert (tmp_path / "config/config.yaml").is_file()
