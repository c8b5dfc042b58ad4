"""What must be checked on Snakemake's command line before Snakemake acts on it."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from windtail.errors import WindtailError
from windtail.settings.yaml_traps import check_files


def check_or_exit(paths: Iterable[str | Path]) -> None:
    """End the process with one line if a configuration cannot be read as it was meant."""
    try:
        check_files(paths)
    except WindtailError as error:
        sys.exit(f"windtail: {error}")


def _check_name(text: str) -> None:
    """Snakemake reads a value of `--config` as a number if Python can, even in quotes."""
    try:
        number = int(text) if text.replace("_", "").isdecimal() else float(text)
    except ValueError:
        return
    read = str(number).removesuffix(".0")
    if read != text:
        sys.exit(
            f"windtail: Snakemake reads name={text} as the number {read}. Begin the name with a "
            "letter."
        )


def check_config_files() -> None:
    """Check those that `--configfile` names, and a name that `--config` gives."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[])
    parser.add_argument("--config", "-C", nargs="*", default=[])
    arguments, _ = parser.parse_known_args()
    check_or_exit(arguments.configfile)
    for entry in arguments.config:
        if entry.startswith("name="):
            _check_name(entry.removeprefix("name=").strip("'\""))
