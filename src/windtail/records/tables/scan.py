"""A record from tables, which are read whole."""

from collections.abc import Sequence

from windtail.errors import WindtailError
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.record import Notes, Record
from windtail.records.tables import locations, series
from windtail.records.tables.assembly import assemble
from windtail.records.tables.series import Series
from windtail.settings.sections import InputSettings, RegionSettings


def scan(
    files: Sequence[str], settings: InputSettings, area: RegionSettings, annual: bool = False
) -> Record:
    """With `annual`, the tables are taken to hold annual maxima."""
    notes = Notes()
    path = settings.locations
    listed = locations.read(path, settings.encoding, notes) if path else {}
    all_series: list[Series] = []
    for file in files:
        if kind_of(file) in GRIDDED:
            raise WindtailError(f"{file} is gridded, but {files[0]} is a table. Study them apart.")
        all_series += series.read(file, settings, listed, notes, annual)
    if not all_series:
        raise WindtailError(f"{files[0]} has no column of wind. Name it in `input.variables`.")
    return assemble(all_series, listed, area, notes, annual)
