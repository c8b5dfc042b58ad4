"""The typed settings say what the schema says."""

import dataclasses
import types
import typing

import pytest

from windtail.settings.conversion import plain
from windtail.settings.frozen_map import FrozenMap
from windtail.settings.loading import load
from windtail.settings.schema import has_defaults, schema
from windtail.settings.sections import Settings

JSON_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean", type(None): "null"}


def options(annotation):
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else (annotation,)


def kinds_in_annotation(annotation):
    kinds = set()
    for option in options(annotation):
        if typing.get_origin(option) is typing.Literal:
            kinds |= set(typing.get_args(option))
        elif typing.get_origin(option) is tuple:
            kinds.add("array")
        elif typing.get_origin(option) is FrozenMap:
            kinds.add("object")
        else:
            kinds.add("object" if dataclasses.is_dataclass(option) else JSON_TYPES[option])
    return kinds


def kinds_in_schema(node):
    stated = [] if "enum" in node else node.get("type", [])
    kinds = {stated} if isinstance(stated, str) else set(stated)
    kinds |= {"null" if value is None else value for value in node.get("enum", [])}
    kinds |= {node["const"]} if "const" in node else set()
    return kinds.union(*map(kinds_in_schema, node.get("anyOf", [])))


def check(annotation, node, path, optional=False):
    expected = kinds_in_schema(node) | ({"null"} if optional else set())
    if annotation is str and "enum" in node:  # too many choices to spell out as a type
        expected = {"string"}
    assert kinds_in_annotation(annotation) == expected, path
    for option in options(annotation):
        if typing.get_origin(option) is tuple and "items" in node:
            check(typing.get_args(option)[0], node["items"], f"{path}[]")
        if not dataclasses.is_dataclass(option):
            continue
        annotations = typing.get_type_hints(option)
        assert annotations.keys() == node["properties"].keys(), path
        for field in dataclasses.fields(option):
            child = node["properties"][field.name]
            always_there = "default" in child or has_defaults(child)
            is_optional = not always_there and field.name not in node.get("required", [])
            assert (field.default is None) == is_optional, f"{path}.{field.name}"
            check(annotations[field.name], child, f"{path}.{field.name}", is_optional)


def test_every_key_has_a_field_of_its_type_and_no_field_lacks_a_key():
    check(Settings, schema(), "")


def test_settings_are_frozen_to_their_leaves_and_survive_a_round_trip():
    site = {"name": "A", "lon": 8, "lat": 55, "donors": ["B", {"lon": 9, "lat": 56}]}
    settings = load({"sites": [site]})
    assert hash(settings) == hash(load(plain(settings)))
    assert plain(settings)["sites"] == [site]
    with pytest.raises(dataclasses.FrozenInstanceError):
        settings.hub.height = 80
