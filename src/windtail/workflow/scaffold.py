"""A new study folder."""

import shutil
from pathlib import Path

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


def write(directory: Path) -> None:
    """Write the folder, unless that would replace something."""
    for name in ("Snakefile", "slurm", *_COPIED):
        if (directory / name).exists():
            raise WindtailError(f"{directory / name} exists already. Choose another folder.")
    try:
        directory.mkdir(parents=True, exist_ok=True)
        (directory / "Snakefile").write_text(_SNAKEFILE, encoding="utf-8")
        for name in _COPIED:
            shutil.copytree(ROOT / name, directory / name, copy_function=shutil.copyfile)
        (directory / "slurm").symlink_to("profiles/slurm")  # where `--profile slurm` looks
    except OSError as error:
        raise WindtailError(f"Cannot write {directory}: {error.strerror}.") from None
