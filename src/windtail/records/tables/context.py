"""What the reading of every table of one record shares."""

from dataclasses import dataclass

from windtail.records.chosen_stations import ChosenStations
from windtail.records.record import Notes
from windtail.records.tables import locations
from windtail.records.tables.locations import Place, key
from windtail.settings.sections import InputSettings


@dataclass(frozen=True)
class Context:
    settings: InputSettings
    listed: dict[str, Place]  # those of `input.locations`, by `key`
    chosen: ChosenStations
    notes: Notes
    annual: bool  # whether a row may stand for a year
    keeps_all: bool = False  # whether every station is known to enter the record
    with_directions: bool = False
    only_place: Place | None = None  # of a mast, whatever its tables call it

    @classmethod
    def of(cls, settings: InputSettings, annual: bool = False) -> "Context":
        notes = Notes()
        path = settings.locations
        listed = locations.read(path, settings.encoding, notes) if path else {}
        return cls(
            settings, listed, ChosenStations(settings.stations, listed, notes), notes, annual
        )

    @classmethod
    def at(cls, place: Place, settings: InputSettings) -> "Context":
        notes = Notes()
        listed = {key(place.station): place}
        chosen = ChosenStations(settings.stations, {}, notes)
        return cls(settings, listed, chosen, notes, annual=False, only_place=place)

    def listed_place(self, station: str) -> Place | None:
        return self.listed.get(key(station))
