"""The places at which `climate.fine_grid` has the wind priced."""

from collections.abc import Sequence
from dataclasses import dataclass

from windtail.common import geography
from windtail.common.progress import log
from windtail.common.storage import PathLike
from windtail.errors import WindtailError
from windtail.records import scanning
from windtail.records.catalogue import Catalogue
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.frame import Frame
from windtail.records.grids.file import GriddedFile
from windtail.records.grids.places import Places
from windtail.records.record import Notes
from windtail.records.tables import locations
from windtail.settings.loading import load
from windtail.settings.sections import EVERYWHERE


@dataclass(frozen=True)
class FineGrid:
    frame: Frame
    record: Catalogue | None  # of the wind there, if any

    @classmethod
    def chosen(
        cls, setting: str | None, files: Sequence[str], catalogue: PathLike
    ) -> "FineGrid | None":
        """By `climate.fine_grid`: none, the study's own `catalogue`, or the file that it names."""
        if not setting:
            return None
        if setting == "study":
            return cls.of_study(Catalogue.read(catalogue, with_table=True))
        return cls.read(files[0])

    @classmethod
    def of_study(cls, catalogue: Catalogue) -> "FineGrid":
        return cls(catalogue.frame, catalogue)

    @classmethod
    def read(cls, path: str) -> "FineGrid":
        """From a gridded file, or a table with lon and lat."""
        places = GriddedFile(path).places if kind_of(path) in GRIDDED else _listed_places(path)
        return cls(Frame(places.cells(), places.grid()), _wind_in(path))


def _listed_places(path: str) -> Places:
    table = locations.read_sheet(path, None, Notes())
    coordinates = locations.coordinates(table)
    assert coordinates is not None
    lon, lat = coordinates.T[:2]
    return Places(("place",), geography.wrap(lon[:, None]), lat[:, None])


def _wind_in(path: str) -> Catalogue | None:
    """None if the file has no wind whose times, height and units it states."""
    reading = load({}).input
    try:
        record = scanning.scan([path], reading, EVERYWHERE)
    except WindtailError as error:
        log.info("`climate.fine_grid` gives places only. Read as a study's input: %s", error)
        return None
    return Catalogue.of(record, [path], reading)
