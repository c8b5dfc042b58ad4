"""What an optional target leaves in its folder for the report."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from windtail.common.notices import Notice, as_rows, from_json, from_rows

_FILE_NAME = "section.json"
NOTICES_FILE = "notices.json"


class Section(NamedTuple):
    target: str
    folder: Path  # of its figures
    content: dict[str, Any]  # the variables of its template


def _as_json(value: Any) -> Any:
    """A table becomes a list of rows."""
    if isinstance(value, pd.DataFrame):
        return json.loads(value.to_json(orient="records"))
    return value


def write_section(
    directory: Path, target: str, notices: Iterable[Notice] = (), **content: Any
) -> None:
    stored = {name: _as_json(value) for name, value in content.items()}
    stored |= {"target": target, "notices": as_rows(notices)}
    directory.mkdir(exist_ok=True)
    (directory / _FILE_NAME).write_text(json.dumps(stored), "utf-8")


def read_section(directory: Path) -> Section:
    content = json.loads((directory / _FILE_NAME).read_bytes())
    return Section(content["target"], directory, content)


def notices_in_folder(directory: Path) -> list[Notice]:
    """Those of a finished target. One that the report does not show has only a list of them."""
    if (directory / NOTICES_FILE).exists():
        return from_json((directory / NOTICES_FILE).read_bytes())
    if (directory / _FILE_NAME).exists():
        return from_rows(read_section(directory).content.get("notices", []))
    return []


class FinishedTargets(NamedTuple):
    """All that the report takes from the optional targets."""

    sections: list[Section]
    pages: list[Section]
    notices: list[Notice]

    @classmethod
    def read(
        cls, sections: Sequence[str], pages: Sequence[str], indexes: Sequence[str]
    ) -> "FinishedTargets":
        """From the folders of `sections` and `pages`. Other targets are known by an index page."""
        folders = [
            *map(Path, sections),
            *map(Path, pages),
            *(Path(page).parent for page in indexes),
        ]
        return cls(
            sections=[read_section(Path(folder)) for folder in sections],
            pages=[read_section(Path(folder)) for folder in pages],
            notices=[notice for folder in folders for notice in notices_in_folder(folder)],
        )

    @property
    def contents(self) -> dict[str, dict[str, Any]]:
        """Of the sections, by target."""
        return {section.target: section.content for section in self.sections}

    def site_rows(self, own_files: Sequence[str]) -> list[dict[str, Any]]:
        """Each site's wind and class. Without the design's section, they have their own file."""
        design = self.contents.get("design")
        if own_files:
            design = json.loads(Path(own_files[0]).read_bytes())
        return design["sites"] if design else []
