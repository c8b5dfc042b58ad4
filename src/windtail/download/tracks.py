"""IBTrACS, NOAA's archive of the tracks of tropical cyclones (Knapp and others, 2010)."""

import csv
import os
from pathlib import Path

import requests

from windtail.download import transfer
from windtail.download.transfer import say
from windtail.errors import WindtailError

PATH = transfer.DATA / "ibtracs.since1980.list.v04r01.csv"
ADDRESS_VARIABLE = "WINDTAIL_TRACKS_URL"
_ADDRESS = (
    "https://www.ncei.noaa.gov/data/international-best-track-archive-for-climate-stewardship-"
    f"ibtracs/v04r01/access/csv/{PATH.name}"
)
_SERVICE = "The server of IBTrACS"
_USUAL_BYTES = 150e6
_COLUMNS = {"SID", "ISO_TIME", "LAT", "LON", "USA_WIND"}


def _is_whole(path: Path) -> bool:
    """Whether it has the columns, and fixes that each fill all of them."""
    with open(path, encoding="latin-1", newline="") as file:
        rows = csv.reader(file)
        try:
            header = next(rows, [])
            widths = [len(row) for row in rows if row]
        except csv.Error:
            return False
    return set(header) >= _COLUMNS and len(widths) > 1 and set(widths) == {len(header)}


def fetch() -> None:
    if PATH.exists():
        if not _is_whole(PATH):
            raise WindtailError(
                f"{PATH} is there already, but is no whole table of tracks. Move it away, and run "
                "the same command again."
            )
        say(f"{PATH} is there already. For newer tracks, move it away first.")
        return
    say(f"Fetching {PATH}: all tracks since 1980, about {transfer.size_text(_USUAL_BYTES)}.")
    remedy = f"Try again later. If the file has moved, set {ADDRESS_VARIABLE} to its address."
    try:
        received = transfer.fetch(_SERVICE, os.environ.get(ADDRESS_VARIABLE) or _ADDRESS, PATH)
    except requests.RequestException as error:
        raise WindtailError(f"{_SERVICE} did not deliver the file ({error}). {remedy}") from None
    if not _is_whole(received):
        transfer.forget(PATH)
        raise WindtailError(f"What came is no whole table of tracks, and was not kept. {remedy}")
    received.replace(PATH)
    transfer.forget(PATH)
