"""What an optional target leaves in its folder for the report."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from windtail.common.notices import Notice, as_rows, from_rows

_FILE_NAME = "section.json"


class Section(NamedTuple):
    target: str
    folder: Path  # of its figures
    content: dict[str, Any]  # the variables of its template

    @property
    def notices(self) -> list[Notice]:
        return from_rows(self.content.get("notices", []))


def _as_json(value: Any) -> Any:
    """A table becomes a list of rows."""
    if isinstance(value, pd.DataFrame):
        return json.loads(value.to_json(orient="records"))
    return value


def write_section(
    directory: Path, origin: tuple[str, str], notices: Iterable[Notice] = (), **content: Any
) -> None:
    """`origin` is the target, and the digest that tells a later run if the section still holds."""
    target, digest = origin
    stored = {name: _as_json(value) for name, value in content.items()}
    stored |= {"target": target, "digest": digest, "notices": as_rows(notices)}
    directory.mkdir(exist_ok=True)
    (directory / _FILE_NAME).write_text(json.dumps(stored), "utf-8")


def read_section(directory: Path) -> Section:
    content = json.loads((directory / _FILE_NAME).read_bytes())
    return Section(content["target"], directory, content)
