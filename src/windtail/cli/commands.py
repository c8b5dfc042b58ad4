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
        "For real wind, first run `windtail download era5 --point LON LAT --years FIRST LAST` "
        "there. For files of your own, see config/README.md."
    )


def _inspect(arguments: argparse.Namespace) -> None:
    from windtail.cli.asking import terminal_asker
    from windtail.cli.inspection import inspect  # slow to import

    input_keys = {
        key: value for key in _INPUT_KEYS if (value := getattr(arguments, key)) is not None
    }
    text, problems = inspect(arguments.files, input_keys, ask=terminal_asker())
    print(text)
    for problem in problems:
        print(f"windtail: {problem}", file=sys.stderr)


def _download_era5(arguments: argparse.Namespace) -> None:
    from windtail.cli.downloading import download_era5  # slow to import
    from windtail.download.orders import Order

    download_era5(Order(tuple(arguments.point or arguments.bounds), tuple(arguments.years)))


def _download_tracks(arguments: argparse.Namespace) -> None:
    from windtail.cli.downloading import download_tracks  # slow to import

    download_tracks()


def _estimate(arguments: argparse.Namespace) -> None:
    from windtail.cli.estimate import estimate  # slow to import

    print(estimate(arguments.configfile, arguments.targets, arguments.cores))


def _describe_estimate(estimate: argparse.ArgumentParser) -> None:
    estimate.add_argument("targets", nargs="*", metavar="TARGET", help="such as sensitivity")
    estimate.add_argument("--configfile", metavar="FILE", help="by default config/config.yaml")
    estimate.add_argument("--cores", type=int, metavar="N", help="by default all of this machine's")
    estimate.set_defaults(run=_estimate)


def _describe_download(download: argparse.ArgumentParser) -> None:
    sources = download.add_subparsers(required=True, metavar="SOURCE")
    era5 = sources.add_parser("era5", help="hourly wind at 10 m and 100 m")
    place = era5.add_mutually_exclusive_group(required=True)
    place.add_argument("--point", nargs=2, type=float, metavar=("LON", "LAT"), help="one place")
    place.add_argument(
        "--bounds", nargs=4, type=float, metavar=("W", "S", "E", "N"), help="a region"
    )
    era5.add_argument(
        "--years", nargs=2, type=int, metavar=("FIRST", "LAST"), required=True, help="whole years"
    )
    era5.set_defaults(run=_download_era5)
    tracks = sources.add_parser("tracks", help="the tracks of tropical cyclones, from IBTrACS")
    tracks.set_defaults(run=_download_tracks)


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
    _describe_download(
        commands.add_parser("download", help="fetch into data/, and print a configuration")
    )
    _describe_estimate(commands.add_parser("estimate", help="say what a run will cost"))
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
    except WindtailError as error:
        print(f"windtail: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("windtail: Stopped.", file=sys.stderr)
        return 130
    return 0
