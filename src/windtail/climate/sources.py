"""Which record of the climate study is which, and how each is read."""

from dataclasses import dataclass, fields, replace
from typing import Literal

from windtail.common.files import find_files
from windtail.settings.conversion import plain
from windtail.settings.loading import load
from windtail.settings.paths import side_files, with_side_files
from windtail.settings.sections import InputSettings, Paths, ReadingKeys


@dataclass(frozen=True)
class Role:
    """A record's part in the study."""

    kind: Literal["reference", "historical", "future"]
    model: str = ""  # its name; the reference has none

    def __str__(self) -> str:
        return f"{self.model} {self.kind}".strip()


REFERENCE = Role("reference")


@dataclass(frozen=True)
class RecordSource:
    role: Role
    reading: InputSettings  # with its paths found
    key: str  # where the configuration has it, for messages

    @classmethod
    def configured(cls, role: Role, entry: ReadingKeys, files: Paths, key: str) -> "RecordSource":
        """With the keys of `input` that the entry sets, and the defaults of the others."""
        input_keys = {field.name for field in fields(InputSettings)}
        written = {name: value for name, value in plain(entry).items() if name in input_keys}
        reading = load({"input": written | {"files": files}}).input
        reading = with_side_files(reading, key)
        matches = find_files(files, key)
        wind_files = [path for path in matches if path not in side_files(reading)] or matches
        return cls(role, replace(reading, files=tuple(wind_files)), key)

    @property
    def all_files(self) -> list[str]:
        return [*self.reading.files, *side_files(self.reading)]
