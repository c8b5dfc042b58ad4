"""The `windtail` command."""

import argparse
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from windtail.errors import WindtailError
from windtail.version import __version__
from windtail.workflow import scaffold

_LIST_KEYS = ("variables", "time", "stations", "static")
_INPUT_KEYS = (*_LIST_KEYS, "height", "units", "locations", "date_order", "encoding")


def _init(arguments: argparse.Namespace) -> None:
    scaffold.write(arguments.directory)
    print(
        f"Wrote a study folder. To run the simulated example:\n\n"
        f"  cd {shlex.quote(str(arguments.directory))}\n  snakemake --cores 2\n\n"
        "For your own wind, see config/README.md there."
    )


def _inspect(arguments: argparse.Namespace) -> None:
    from windtail.cli.inspection import inspect  # slow to import

    input_keys = {
        key: value for key in _INPUT_KEYS if (value := getattr(arguments, key)) is not None
    }
    text, problems = inspect(arguments.files, input_keys)
    print(text)
    for problem in problems:
        print(f"windtail: {problem}", file=sys.stderr)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="windtail", description="Risk maps of extreme wind.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    init = commands.add_parser("init", help="write a study folder")
    init.add_argument("directory", type=Path, metavar="DIR")
    init.set_defaults(run=_init)
    inspect = commands.add_parser("inspect", help="say what files hold, and print a configuration")
    inspect.add_argument("files", nargs="+", metavar="FILES", help="paths, or globs in quotes")
    for key in _INPUT_KEYS:
        inspect.add_argument(
            f"--{key.replace('_', '-')}",
            nargs="+" if key in _LIST_KEYS else None,
            type=float if key == "height" else str,
            help=f"sets input.{key}",
        )
    inspect.set_defaults(run=_inspect)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
    except WindtailError as error:
        print(f"windtail: {error}", file=sys.stderr)
        return 1
    return 0
