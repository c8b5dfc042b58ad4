"""What a record holds, and where: all that later stages know of it before they read its wind."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field

import numpy as np

from windtail.common import storage
from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Notice, stored_in, to_json
from windtail.common.storage import PathLike
from windtail.records.averaging import Averaging, shared_by
from windtail.records.dropping import Dropped
from windtail.records.facts import facts_of
from windtail.records.frame import Frame
from windtail.records.quality.account import Account
from windtail.records.record import Field, Record, Source
from windtail.records.selection import selected
from windtail.records.timeline import UNITS, Timeline
from windtail.settings.sections import Genuine, InputSettings, SeasonSettings


@dataclass(frozen=True)
class Catalogue(HasNotices):
    frame: Frame
    timeline: Timeline
    heights: np.ndarray  # of the record's levels, ascending
    sources: list[Source]
    table: Columns  # the (time, station) speeds of the sources that have no path
    static: tuple[str, ...]  # files that may lend their grid to the others
    missing: tuple[float, ...]  # values that mark a gap
    genuine: Genuine
    facts: dict[str, str]
    notices: list[Notice]
    simulated: bool
    account: Account = field(default_factory=Account)
    dropped: list[Dropped] = field(default_factory=list)  # to leave out as the files are read

    @property
    def cells(self) -> Columns:
        """As `Record.cells`, with `on_grid`: whether rows and columns say who are neighbours."""
        return self.frame.cells

    @property
    def size(self) -> int:
        return len(self.cells["lon"])

    def averaging(self, level: int) -> Averaging:
        """What the values at one of the `heights` stand for."""
        fields = [source.field for source in self.sources]
        height = self.heights[level]
        return shared_by([field.averaging for field in fields if field.height == height])

    @classmethod
    def of(
        cls,
        record: Record,
        files: Sequence[str],
        reading: InputSettings,
        season: SeasonSettings | None = None,
    ) -> "Catalogue":
        """Without the values of `input.drop`, and only of the `season`'s years."""
        record = selected(record, reading, season)
        on_grid = np.full(len(record.cells["lon"]), record.on_grid, np.int8)
        return cls(
            frame=Frame({**record.cells, "on_grid": on_grid}, record.grid, record.projection),
            timeline=record.timeline,
            heights=np.array(record.heights, float),
            sources=record.sources,
            table=record.table,
            static=reading.static or (),
            missing=reading.missing,
            genuine=reading.genuine,
            facts=facts_of(record, files),
            notices=record.notes.notices,
            simulated=record.simulated,
            account=record.account,
            dropped=record.dropped,
        )

    def write(self, path: PathLike) -> None:
        listing = [
            (source.path, asdict(source.field), len(source.seconds), source.preliminary)
            for source in self.sources
        ]
        with storage.create(
            path,
            calendar=self.timeline.calendar,
            step=self.timeline.step,
            sources=json.dumps(listing),
            reading=json.dumps(
                {"static": self.static, "missing": self.missing, "genuine": self.genuine}
            ),
            record=json.dumps(self.facts),
            notices=to_json(self.notices),
            simulated=int(self.simulated),
            account=self.account.to_json(),
            dropped=json.dumps(self.dropped),
        ) as file:
            self.frame.put(file)
            storage.put(file, "time", {"time": self.timeline.seconds})
            storage.put(file, "level", {"height": self.heights})
            source_seconds = np.concatenate([source.seconds for source in self.sources])
            storage.put(file, "entry", {"seconds": source_seconds})
            if self.table:
                self._put_table(file.createGroup("table"))

    def _put_table(self, group: storage.Group) -> None:
        storage.put(group, "time place", self.table)
        for name in ("lon", "lat"):
            storage.put(group, "place", {name: self.frame.coordinates[name].values})
        storage.put(group, "time", {"time": self.timeline.seconds})
        group["time"].units = UNITS

    @classmethod
    def read(cls, path: PathLike, with_table: bool = False) -> "Catalogue":
        """A table's speeds are left out unless asked for, since few stages read raw wind."""
        frame = Frame.read(path)
        with storage.open_stored(path) as file:
            reading = json.loads(file.reading)
            return cls(
                frame=frame,
                timeline=Timeline(file["time"][:], file.calendar, int(file.step)),
                heights=file["height"][:],
                sources=_stored_sources(file),
                table=_stored_table(file) if with_table else {},
                static=tuple(reading["static"] or ()),
                missing=tuple(reading["missing"]),
                genuine=tuple(reading.get("genuine", ())),
                facts=json.loads(file.record),
                notices=stored_in(file),
                simulated=bool(file.simulated),
                account=Account.from_json(file.account),
                dropped=[Dropped(*span) for span in json.loads(getattr(file, "dropped", "[]"))],
            )


def _stored_sources(file: storage.Group) -> list[Source]:
    all_seconds = file["seconds"][:]
    sources = []
    start = 0
    for path, wind, length, preliminary in json.loads(file.sources):
        seconds = all_seconds[start : start + length]
        wind["averaging"] = Averaging(**wind.get("averaging", {}))
        sources.append(Source(path, Field(**wind), seconds, preliminary))
        start += length
    return sources


def _stored_table(file: storage.Group) -> Columns:
    if "table" not in file.groups:
        return {}
    variables = file["table"].variables
    return {name: variable[:] for name, variable in variables.items() if variable.ndim == 2}
