"""The one schema, which holds every key's default, limits and meaning."""

import json
from collections.abc import Iterator
from functools import cache
from typing import Any

import yaml

from windtail.common.resources import ROOT

Node = dict[str, Any]  # a part of the schema

_REFERENCE_HEADING = """\
# Configuration

A study's YAML file is laid over these defaults. `hub.height` is written `hub: {height: 120}`, and
`null` means not set. Paths are relative to the working directory. Speeds are in m/s and heights in
metres. The [glossary](glossary.md) has the terms.

<!-- `make docs` writes this page from workflow/schemas/config.schema.yaml. -->
"""
_TABLE_HEADING = "| Key | Default | Meaning |\n|---|---|---|\n"


@cache
def schema() -> Node:
    text = (ROOT / "workflow/schemas/config.schema.yaml").read_text(encoding="utf-8")
    fastest_loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return yaml.load(text, fastest_loader)


def walk(node: Node, prefix: str = "") -> Iterator[tuple[str, Node]]:
    """Every key below a node, dotted, with its own node."""
    for key, child in node.get("properties", {}).items():
        yield prefix + key, child
        yield from walk(child, f"{prefix}{key}.")


def has_defaults(node: Node) -> bool:
    """Whether this is a section with defaults of its own, and not an entry's optional part."""
    return any("default" in child for child in node.get("properties", {}).values())


def _reference_section(name: str, section: Node) -> str:
    rows = []
    for key, node in [(name, section), *walk(section, f"{name}.")]:
        if "default" in node:
            default = json.dumps(node["default"]).replace('"', "")
            rows.append(f"| `{key}` | `{default}` | {node['description']} |\n")
    introduction = "" if "default" in section else f"{section['description']}\n\n"
    return f"\n## {name}\n\n{introduction}{_TABLE_HEADING}{''.join(rows)}"


def reference() -> str:
    """The configuration reference, as Markdown."""
    sections = schema()["properties"].items()
    return _REFERENCE_HEADING + "".join(_reference_section(*section) for section in sections)
