"""`windtail download`: fetch, then print the study's configuration and put it in place."""

import glob
import json
import os
import sys
from dataclasses import asdict
from pathlib import Path

import yaml

from windtail.cli.inspection import inspect
from windtail.common.files import digest_of
from windtail.common.resources import ROOT
from windtail.download import era5, tracks, transfer
from windtail.download.orders import Order
from windtail.download.transfer import say
from windtail.ten_minute.blind_spots import in_cyclone_basin

_CONFIG = Path("config", "config.yaml")  # what `snakemake` runs when no other is named
_EXAMPLE_SET_ASIDE = _CONFIG.with_name("example.yaml")
_BESIDE_USERS_OWN = _CONFIG.with_name("downloaded.yaml")
_LAST_ORDER = transfer.UNFINISHED / "order.json"
_MARK = "# Written by `windtail download`, which replaces it until you edit it. "
_TRACKS_SECTION = {"cyclones": {"tracks": [str(tracks.PATH)]}}
_WHILE_UNFINISHED = "input: {files: ['the download is unfinished: run it again']}\n"


def _is_study_folder() -> bool:
    """One that `windtail init` wrote. A checkout keeps its example."""
    return Path("Snakefile").exists() and _CONFIG.parent.is_dir() and not ROOT.samefile(".")


def _is_ours(path: Path) -> bool:
    """Whether writing it loses nothing of the user's."""
    if not os.path.lexists(path):
        return True
    first_line, _, text = path.read_text("utf-8", "replace").partition("\n")
    return first_line == _MARK + digest_of(text)


def _write(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.part")
    draft.write_text(f"{_MARK}{digest_of(text)}\n{text}", "utf-8")
    draft.replace(path)


def _set_example_aside() -> None:
    """So that `snakemake` cannot run it in the real wind's place, even after a failed download."""
    example = (ROOT / _CONFIG).read_bytes()
    if not (_is_study_folder() and _CONFIG.exists() and _CONFIG.read_bytes() == example):
        return
    if not os.path.lexists(_EXAMPLE_SET_ASIDE):
        _EXAMPLE_SET_ASIDE.write_bytes(example)
        say(f"The simulated example is now {_EXAMPLE_SET_ASIDE}.")
    _write(_CONFIG, _WHILE_UNFINISHED)


def _patterns(paths: list[Path]) -> list[str]:
    """A glob for the folder, or one for each year if the folder has other years too."""
    if len(paths) == 1:
        return [str(paths[0])]
    whole_folder = str(paths[0].with_name("era5_*.nc"))
    if set(glob.glob(whole_folder)) == set(map(str, paths)):
        return [whole_folder]
    return sorted({f"{str(path).rpartition('_')[0]}_*.nc" for path in paths})


def _configuration(order: Order) -> str:
    pieces = era5.pieces_of(order)
    terrain = [str(piece.path) for piece in pieces if not piece.months]
    wind = _patterns([piece.path for piece in pieces if piece.months])
    needs_tracks = in_cyclone_basin(*order.area.grid()).any()
    sections = _TRACKS_SECTION if needs_tracks and tracks.PATH.exists() else {}
    text, problems = inspect(wind, {"static": terrain} if terrain else {}, sections=sections)
    lines = [text]
    if order.is_point:
        lines += [
            "# The place that you asked for. For a farm, put a `layout` in its stead.",
            f"sites: [{{name: Site, lon: {order.area.west}, lat: {order.area.south}}}]",
        ]
    if needs_tracks and not sections:
        problems.append(
            "Tropical cyclones can reach this place, and ERA5 misses their cores. Run "
            "`windtail download tracks` before the study."
        )
    for problem in problems:
        say(f"windtail: {problem}")
    return "\n".join(lines) + "\n"


def _is_printed_into(path: Path) -> bool:
    try:
        return os.path.samestat(os.fstat(sys.stdout.fileno()), path.stat())
    except OSError:
        return False


def _hand_over(text: str) -> None:
    print(text, end="", flush=True)
    if _is_printed_into(_CONFIG):
        return
    run = "snakemake --cores 2"
    if _is_study_folder() and _is_ours(_CONFIG):
        _write(_CONFIG, text)
        say(f"This is now {_CONFIG}. Set your hub height there, and run: {run}")
    elif _is_study_folder() and _is_ours(_BESIDE_USERS_OWN):
        _write(_BESIDE_USERS_OWN, text)
        say(
            f"{_CONFIG} has your own edits, and is unchanged. To study what was fetched, run: "
            f"{run} --configfile {_BESIDE_USERS_OWN}"
        )
    else:
        say(f"Save this configuration as my.yaml, and run: {run} --configfile my.yaml")


def download_era5(order: Order) -> None:
    with transfer.data_folder():
        _set_example_aside()
        era5.fetch(order)
        _LAST_ORDER.write_text(json.dumps(asdict(order)))
        _hand_over(_configuration(order))


def _last_order() -> Order | None:
    """The latest that was fetched whole, if its files are still there."""
    try:
        stored = json.loads(_LAST_ORDER.read_text())
    except (OSError, ValueError):
        return None
    order = Order(tuple(stored["place"]), tuple(stored["years"]))
    return order if all(piece.path.exists() for piece in era5.pieces_of(order)) else None


def download_tracks() -> None:
    with transfer.data_folder():
        tracks.fetch()
        if order := _last_order():
            _hand_over(_configuration(order))
            if not (_is_study_folder() and _is_ours(_CONFIG)):
                line = f"cyclones: {{tracks: [{tracks.PATH}]}}"
                say(f"Or add this line to a configuration of your own: {line}")
        else:
            print(yaml.safe_dump(_TRACKS_SECTION, default_flow_style=None), end="")
            say("Add this to your configuration, or go on with `windtail download era5`.")
