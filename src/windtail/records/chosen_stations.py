"""The stations that `input.stations` keeps, in any kind of record."""

import difflib
from collections.abc import Mapping, Sequence

import numpy as np

from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.records.record import Notes
from windtail.records.tables.locations import Place, key


class ChosenStations:
    """Answers for each station that a reader meets, and remembers which it met."""

    def __init__(
        self, wanted: Sequence[str] | None, listed: Mapping[str, Place], notes: Notes
    ) -> None:
        self._listed = listed
        self._notes = notes
        self._wanted = {self._id(name): name for name in wanted or ()}
        self._met: dict[str, str] = {}

    def _id(self, station: str) -> str:
        """The same for a station's id and for its name."""
        place = self._listed.get(key(station))
        return key(place.station if place else station)

    def names(self, station: str) -> bool:
        return self._id(station) in self._wanted

    def keeps(self, station: str) -> bool:
        self._met[self._id(station)] = station
        if not self._wanted or self.names(station):
            return True
        self._notes.leave_out(f"Station {station!r}", "it is not in `input.stations`")
        return False

    def refuse_unmet(self) -> None:
        for station_id, name in self._wanted.items():
            if station_id not in self._met:
                nearest = difflib.get_close_matches(name, self._met.values(), 5, 0)
                raise WindtailError(
                    f"`input.stations` has {name!r}, but the record has no such station. The "
                    f"nearest ids are {', '.join(nearest)}. Correct it, or remove it."
                )


def keep(cells: Columns, wanted: Sequence[str] | None, notes: Notes) -> Columns:
    """Of a gridded file's places, those that are wanted."""
    if not wanted:
        return cells
    if "station" not in cells:
        raise WindtailError(
            "`input.stations` is set, but the record's places have no names. Remove it, and "
            "choose them with `region`."
        )
    chosen = ChosenStations(wanted, {}, notes)
    kept = np.array([chosen.keeps(str(station)) for station in cells["station"]])
    chosen.refuse_unmet()
    return {name: values[kept] for name, values in cells.items()}
