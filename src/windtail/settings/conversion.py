"""Between typed settings and the plain values of YAML and JSON."""

import dataclasses
import typing
from collections.abc import Mapping
from typing import Any, TypeVar

from windtail.settings.frozen_map import FrozenMap
from windtail.settings.sections import Settings
from windtail.settings.targets import OPTIONAL_KEYS

Section = TypeVar("Section")


def _within(annotation: Any) -> list[Any]:
    """A type, and every type that it is made of."""
    parts = [annotation]
    for argument in typing.get_args(annotation):
        parts += _within(argument)
    return parts


def _frozen(annotation: Any, value: Any) -> Any:
    if isinstance(value, list | tuple):
        return tuple(_frozen(annotation, item) for item in value)
    is_map = any(typing.get_origin(part) is FrozenMap for part in _within(annotation))
    if is_map and isinstance(value, Mapping):
        return FrozenMap({name: _frozen(None, item) for name, item in value.items()})
    if isinstance(value, Mapping):
        section: Any = next(filter(dataclasses.is_dataclass, _within(annotation)))
        return typed(section, value)
    return value


def typed(section: type[Section], values: Mapping[str, Any]) -> Section:
    """A section from values that have passed the schema."""
    annotations = typing.get_type_hints(section)
    keys = annotations.keys() & values.keys()
    return section(**{name: _frozen(annotations[name], values[name]) for name in keys})


def plain(value: Any) -> Any:
    """Settings as a user would write them, without the optional keys that are not set."""
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, FrozenMap):
        return {name: plain(item) for name, item in value.items()}
    if not dataclasses.is_dataclass(value):
        return value
    return {
        field.name: plain(getattr(value, field.name))
        for field in dataclasses.fields(value)
        if field.default is not None or getattr(value, field.name) is not None
    }


def main_study(settings: Settings) -> dict[str, Any]:
    """The plain sections on which the main study's results depend."""
    sections = plain(settings)
    return {name: section for name, section in sections.items() if name not in OPTIONAL_KEYS}
