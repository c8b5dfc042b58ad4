"""What YAML misreads in silence. It is gone once a file is loaded, so the text is checked."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import yaml

from windtail.errors import WindtailError

_OCTAL = re.compile(r"-?0+[1-7][0-7]+")


def _traps(node: yaml.Node | None) -> Iterator[tuple[yaml.Node, str]]:
    if isinstance(node, yaml.MappingNode):
        earlier_keys = []
        for key, value in node.value:
            if key.value in earlier_keys:
                cause = f"`{key.value}` stands twice, and YAML would drop the first. Join the two."
                yield key, cause
            earlier_keys.append(key.value)
            yield from _traps(value)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _traps(item)
    elif node and node.tag.endswith(":int") and _OCTAL.fullmatch(node.value):
        yield node, f"YAML reads {node.value} as an octal number. Put it in quotes."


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


def check_files(paths: Iterable[str | Path]) -> None:
    """Refuse the first trap in these files."""
    for path in filter(os.path.isfile, paths):
        try:
            tree = yaml.compose(_as_utf8(path), yaml.SafeLoader)
        except yaml.YAMLError:  # JSON with tabs, which Snakemake has read
            continue
        for node, cause in _traps(tree):
            raise WindtailError(f"{path}, line {node.start_mark.line + 1}: {cause}")
