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


def check_config_files() -> None:
    """Check those that `--configfile` names."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[])
    arguments, _ = parser.parse_known_args()
    check_or_exit(arguments.configfile)
