"""ERA5's files: fetched once, and kept only when they are whole."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from windtail.common import full_disk, geography
from windtail.download import transfer
from windtail.download.data_store import DataStore, TooLargeError
from windtail.download.orders import SPACING, TIME_SERIES, Order, Piece
from windtail.download.transfer import say, size_text
from windtail.errors import WindtailError
from windtail.records.grids.producers.era5 import TIME

_PLACE = ("latitude", "longitude")
_STEPS_AT_ONCE = 240
_BEST_COMPRESSION = 0.4


def _unpacked(received: Path) -> Path:
    """The service may pack the file in a ZIP archive, whatever was asked."""
    if not zipfile.is_zipfile(received):
        return received
    unpacked = received.with_suffix(".unpacked")
    with zipfile.ZipFile(received) as archive:
        (member,) = (name for name in archive.namelist() if name.endswith((".csv", ".nc")))
        with archive.open(member) as source, open(unpacked, "wb") as target:
            shutil.copyfileobj(source, target)
    return unpacked


def _as_one_cell(path: Path, piece: Piece) -> Path:
    """A point's table or NetCDF as a grid of one cell, so that it is read as all ERA5 is."""
    with open(path, "rb") as file:
        is_netcdf = file.read(4).startswith((b"CDF", b"\x89HDF"))
    if is_netcdf:
        table = xr.load_dataset(path, engine="netcdf4").to_dataframe().reset_index()
    else:
        table = pd.read_csv(path, parse_dates=[TIME])
    if TIME not in table:
        table = table.rename(columns={"time": TIME})
    cell = table.set_index([TIME, *_PLACE])[list(piece.variables)].astype("f4").to_xarray()
    for name in piece.variables:
        cell[name].attrs["units"] = "m s**-1"
    cell["latitude"].attrs["units"] = "degrees_north"
    cell["longitude"].attrs["units"] = "degrees_east"
    cell.attrs["source"] = f"ERA5, {piece.dataset}, Copernicus Climate Change Service"
    converted = path.with_suffix(".cell")
    cell.to_netcdf(converted, engine="netcdf4")
    return converted


def _check(path: Path, piece: Piece, every_value: bool) -> None:
    """Raise some error unless the file has the piece's variables, place and hours."""
    with xr.open_dataset(path, engine="netcdf4", cache=False) as data:
        if missing := set(piece.variables) - set(map(str, data)):
            raise ValueError(f"it lacks {', '.join(sorted(missing))}")
        area = piece.area
        east_of_edge = (data["longitude"].values - area.west + SPACING) % 360
        from_middle = np.abs(data["latitude"].values - (area.north + area.south) / 2)
        if (east_of_edge > area.east - area.west + 2 * SPACING).any() or (
            from_middle > (area.north - area.south) / 2 + SPACING
        ).any():
            raise ValueError("it is of another place")
        time = TIME if TIME in data.dims else "time"
        if piece.months and (lacking := len(piece.times.difference(data.indexes[time]))):
            raise ValueError(f"it lacks {lacking:,} of its {len(piece.times):,} hours")
        for name in piece.variables if every_value else ():
            starts = range(0, data.sizes.get(time, 1), _STEPS_AT_ONCE)
            blocks = ({time: slice(start, start + _STEPS_AT_ONCE)} for start in starts)
            counts = (data[name].isel(block, missing_dims="ignore").count() for block in blocks)
            if not sum(map(int, counts)):
                raise ValueError(f"its {name} is empty")


def _keep(received: Path, piece: Piece) -> None:
    try:
        path = _unpacked(received)
        if piece.dataset == TIME_SERIES:
            path = _as_one_cell(path, piece)
        _check(path, piece, every_value=True)
    except Exception as error:  # the libraries have many ways to refuse a file
        if full_disk.is_lack_of_room(error) or full_disk.first_full([transfer.UNFINISHED]):
            raise WindtailError(full_disk.message(transfer.DATA)) from None
        transfer.forget(piece.path)
        raise WindtailError(
            f"What came for {piece.path.name} is not whole ({str(error)[:200]}), and was not "
            "kept. Run the same command again."
        ) from None
    piece.path.parent.mkdir(exist_ok=True)
    path.replace(piece.path)
    transfer.forget(piece.path)


def _is_there(piece: Piece) -> bool:
    if not piece.path.exists():
        return False
    try:
        _check(piece.path, piece, every_value=False)
    except Exception as error:  # as in `_keep`
        raise WindtailError(
            f"{piece.path} is there already, but is not the file to fetch ({str(error)[:200]}). "
            "Move it away, and run the same command again."
        ) from None
    return True


def pieces_of(order: Order) -> list[Piece]:
    """A quarter that an earlier run had to fetch by the month stays so."""
    pieces = []
    for piece in order.pieces():
        months = piece.by_month()
        pieces += months if any(month.path.exists() for month in months) else [piece]
    return pieces


def _announce(order: Order, missing: list[Piece]) -> None:
    area = order.area
    corners = dict.fromkeys([(area.west, area.south), (area.east, area.north)])
    size = sum(piece.size for piece in missing)
    say(
        f"ERA5 at {' to '.join(geography.place_text(*corner) for corner in corners)}, "
        f"{order.years[0]} to {order.years[1]}. Cells: {area.grid()[0].size:,}. Requests to go: "
        f"{len(missing)}" + (f", for about {size_text(size)}." if missing else ".")
    )
    transfer.check_room(_BEST_COMPRESSION * size)


def fetch(order: Order) -> None:
    """Fetch the pieces that are not there yet."""
    missing = [piece for piece in pieces_of(order) if not _is_there(piece)]
    _announce(order, missing)
    if not missing:
        return
    store = DataStore()
    while missing:
        piece = missing[0]
        say(f"Fetching {piece.path} ({len(missing)} to go).")
        try:
            _keep(store.fetch(piece), piece)
            del missing[0]
        except TooLargeError:
            if not piece.by_month():
                raise
            say("  That is too much for one request. Going on month by month.")
            missing = [part for whole in missing for part in whole.by_month() or [whole]]
