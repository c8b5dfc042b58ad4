"""What YAML misreads in silence. It is gone once a file is loaded, so the text is checked."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import yaml

from windtail.errors import WindtailError
from windtail.settings.loading import kinds_of
from windtail.settings.schema import Node, schema

_OCTAL = re.compile(r"-?0+[1-7][0-7]+")
_TEXT = {"type": "string"}
_REMEDIES = {  # by what a file that is not YAML has in it
    "```": "Remove the lines of backticks.",
    "\N{NO-BREAK SPACE}": "The file has no-break spaces, as from a web page. Retype them.",
    "\t": "Use spaces in place of tabs.",
    "\\": "Write paths with / in place of \\.",
}


def _part(description: Node, name: str) -> Node:
    """A part of a key's description in the schema, from whichever alternative has it."""
    parts = (option.get(name) for option in (description, *description.get("anyOf", [])))
    return next((part for part in parts if isinstance(part, dict)), {})


def _misread_number(node: yaml.Node, description: Node) -> str | None:
    if not node.tag.endswith((":int", ":float")):
        return None
    if _OCTAL.fullmatch(node.value):
        return f"YAML reads {node.value} as an octal number. Put it in quotes."
    try:
        number = yaml.constructor.SafeConstructor().construct_object(node)
    except ValueError:  # as for `0x_`
        return f"YAML cannot read {node.value}. Put it in quotes."
    read = str(number).removesuffix(".0")
    lone_item = _part(description, "items")  # which stands for a list of one
    if "string" in kinds_of(description) | kinds_of(lone_item):
        if read != node.value:
            return f"YAML reads {node.value} as the number {read}. Put it in quotes."
    elif ":" in node.value:
        return f"YAML reads {node.value} as the number {read}. Write it with a decimal point."
    return None


def _traps(node: yaml.Node, description: Node) -> Iterator[tuple[yaml.Node, str]]:
    """`description` is the schema's of this node, and is empty for an unknown key."""
    if isinstance(node, yaml.MappingNode):
        section = description.get("items", description)  # a lone entry stands for a list
        earlier_keys = []
        for key, value in node.value:
            if key.value in earlier_keys:
                cause = f"`{key.value}` stands twice, and YAML would drop the first. Join the two."
                yield key, cause
            earlier_keys.append(key.value)
            yield from _traps(key, _TEXT)
            known = _part(section, "properties").get(str(key.value))
            is_merged = key.tag.endswith(":merge")
            inner = section if is_merged else known or _part(section, "additionalProperties")
            yield from _traps(value, inner)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _traps(item, _part(description, "items"))
    elif misreading := _misread_number(node, description):
        yield node, misreading


def _as_utf8(path: str | Path) -> str:
    """Snakemake reads nothing else."""
    refusal = WindtailError(f"{path} is not in the encoding UTF-8. Save it as UTF-8.")
    try:
        text = Path(path).read_bytes().decode("utf-8-sig")
    except UnicodeDecodeError:
        raise refusal from None
    if "\0" in text:  # UTF-16 with no mark at its start
        raise refusal
    return text


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def _syntax_error(path: str | Path, text: str, error: yaml.YAMLError) -> WindtailError:
    """Snakemake's own message has no line, and always blames tabs."""
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return WindtailError(f"{path} has a character that YAML does not allow. Retype it.")
    line = [*text.splitlines(), ""][min(mark.line, len(text.splitlines()))]
    remedies = (remedy for sign, remedy in _REMEDIES.items() if sign in text)
    remedy = next(remedies, "Check the indents, colons, quotes and brackets up to there.")
    return WindtailError(f"{path}, line {mark.line + 1}: {line.strip()!r} is not YAML. {remedy}")


def check_files(paths: Iterable[str | Path]) -> None:
    """Refuse the first trap in these files."""
    for path in filter(os.path.isfile, paths):
        text = _as_utf8(path)
        try:
            tree = yaml.compose(text, yaml.SafeLoader)
        except yaml.YAMLError as error:
            if _is_json(text):  # with tabs, which Snakemake reads
                continue
            raise _syntax_error(path, text, error) from None
        if tree is None:
            raise WindtailError(
                f"{path} has no settings. If `windtail inspect` was to write it, do what that "
                "asked for, and run it again."
            )
        for node, cause in _traps(tree, schema()):
            raise WindtailError(f"{path}, line {node.start_mark.line + 1}: {cause}")
