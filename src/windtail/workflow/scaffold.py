"""A new study folder."""

import os
import shutil
from contextlib import suppress
from pathlib import Path

from windtail.common.progress import log
from windtail.common.resources import ROOT
from windtail.errors import WindtailError

# The folder holds no copy of the rules, so an upgrade of the package reaches every study.
_SNAKEFILE = '''"""Runs the workflow of the installed windtail package on this folder."""

import windtail


include: windtail.snakefile()


rule study:
    default_target: True
    input:
        rules.all.input,
'''
_COPIED = ("config", "profiles")


def _remove_what_was_written(directory: Path) -> None:
    """So that the same command can be given again."""
    with suppress(OSError):
        (directory / "Snakefile").unlink()
    for name in _COPIED:
        shutil.rmtree(directory / name, ignore_errors=True)


def write(directory: Path) -> None:
    """Write the folder, unless that would replace something."""
    for name in ("Snakefile", "slurm", *_COPIED):
        if os.path.lexists(directory / name):
            raise WindtailError(f"{directory / name} exists already. Choose another folder.")
    try:
        directory.mkdir(parents=True, exist_ok=True)
        (directory / "Snakefile").write_text(_SNAKEFILE, encoding="utf-8")
        for name in _COPIED:
            shutil.copytree(ROOT / name, directory / name, copy_function=shutil.copyfile)
    except OSError as error:
        _remove_what_was_written(directory)
        raise WindtailError(f"Cannot write {directory}: {error.strerror or error}.") from None
    try:
        (directory / "slurm").symlink_to("profiles/slurm")  # where `--profile slurm` looks
    except (OSError, NotImplementedError):
        log.warning(
            f"No link can be made in {directory}. On a cluster, write `--profile profiles/slurm` "
            "in place of `--profile slurm`."
        )
