"""A user's configuration: checked against the schema, then laid over its defaults."""

import copy
import json
import math
import unicodedata
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from windtail.errors import WindtailError
from windtail.settings import conversion, mistakes
from windtail.settings.schema import Node, has_defaults, schema
from windtail.settings.sections import InputSettings, Mast, Settings

_LARGEST_EXACT = 2**53  # of whole numbers in floating point


def _as_json(value: Any) -> Any:
    """What stands for a value that JSON lacks: an array, a range, a path or a date."""
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, range | set) else str(value)


def kinds_of(node: Node) -> set[str]:
    """The JSON types that a key takes, in any of its alternatives."""
    stated = node.get("type", [])
    kinds = {stated} if isinstance(stated, str) else set(stated)
    if None in node.get("enum", []):
        kinds.add("null")
    return kinds.union(*map(kinds_of, node.get("anyOf", [])))


def _from_word(value: Any, kinds: set[str]) -> Any:
    """Snakemake hands on the nested values of `--config` as text."""
    word = value.lower() if isinstance(value, str) else None
    if "null" in kinds and word in ("null", "~", "none", ""):
        return None
    if "boolean" in kinds and word in ("true", "false"):
        return word == "true"
    return value


def _tidy_scalar(value: Any, kinds: set[str]) -> Any:
    """Read "1e4" and 10000.0 as whole numbers, and a number as text where text is wanted."""
    if isinstance(value, str) and kinds & {"integer", "number"} and "string" not in kinds:
        try:
            value = float(value)
        except ValueError:
            return value
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # which the schema refuses
    if isinstance(value, float) and value.is_integer() and value < _LARGEST_EXACT:
        value = int(value)
    if kinds == {"string"} and type(value) is int:
        return str(value)
    return value


def _tidy(value: Any, node: Node) -> Any:
    """Read an empty section as one with no keys, and a lone item as a list."""
    kinds = kinds_of(node)
    value = _from_word(value, kinds)
    if isinstance(value, Mapping) and "anyOf" in node:
        sections = [option for option in node["anyOf"] if "properties" in option]
        return _tidy(value, sections[0]) if sections else value
    if "properties" in node and value is None:
        return None if "null" in kinds else {}
    if "properties" in node and isinstance(value, Mapping):
        return {key: _tidy(child, node["properties"].get(key, {})) for key, child in value.items()}
    if isinstance(value, list) and "anyOf" in node:
        lists = [option for option in node["anyOf"] if option.get("type") == "array"]
        return _tidy(value, lists[0]) if lists else value
    if isinstance(node.get("additionalProperties"), dict) and isinstance(value, Mapping | None):
        return {
            key: _tidy(child, node["additionalProperties"]) for key, child in (value or {}).items()
        }
    if "items" in node and value is not None:
        items = value if isinstance(value, list) else [value]
        return [_tidy(item, node["items"]) for item in items]
    return _tidy_scalar(value, kinds)


def _over_defaults(written: Mapping[str, Any], node: Node) -> dict[str, Any]:
    section = dict(written)
    for key, child in node["properties"].items():
        is_section = has_defaults(child)
        if key not in section and (is_section or "default" in child):
            section[key] = copy.deepcopy(child.get("default", {}))
        if is_section and section[key] is not None:
            section[key] = _over_defaults(section[key], child)
        if "properties" in child.get("items", {}):
            section[key] = [_over_defaults(entry, child["items"]) for entry in section[key]]
    return section


def _refuse(problems: list[str]) -> None:
    if problems:
        raise WindtailError("\n  ".join(["The configuration needs mending:", *problems]))


def load(configuration: Mapping[str, Any]) -> Settings:
    """The complete settings, or one error that lists everything wrong with them."""
    written = _tidy(json.loads(json.dumps(configuration, default=_as_json)), schema())
    if isinstance(written.get("name"), str):  # an accent may be typed apart from its letter
        written["name"] = unicodedata.normalize("NFC", written["name"])
    _refuse(mistakes.against_schema(written))

    complete = _over_defaults(written, schema())
    if "files" in written.get("input", {}):
        complete["simulate"] = None
    if "cut_back_in" not in written.get("risk", {}):
        risk = complete["risk"]
        risk["cut_back_in"] = min(risk["cut_back_in"], risk["cut_out"])
    settings = conversion.typed(Settings, complete)
    _refuse([*mistakes.contradictions(settings), *mistakes.idle_keys(settings)])
    return settings


def from_stored(configuration: Mapping[str, Any]) -> Settings:
    """The settings that results record. What they lack, an older release's say, is the default.

    They are not checked again: a study that has run stays readable under stricter rules.
    """
    return conversion.typed(Settings, _over_defaults(configuration, schema()))


def resolve(configuration: Mapping[str, Any]) -> dict[str, Any]:
    """As `load`, in plain values."""
    return conversion.plain(load(configuration))


def mast_reading(mast: Mast) -> InputSettings:
    """The `input` section with which to read a mast: its own keys, over the defaults."""
    keys = {field.name for field in fields(InputSettings)}
    stated = {key: value for key, value in conversion.plain(mast).items() if key in keys}
    stated["genuine"] = [check for check in stated.get("genuine", []) if check != "mean"]
    return load({"input": stated}).input
