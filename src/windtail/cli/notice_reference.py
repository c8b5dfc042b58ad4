"""The manual's list of notices, from the kinds that the library's modules declare."""

import importlib
import pkgutil

import windtail
from windtail.common.notices import Kind, Severity

_INTRODUCTION = """\
<!-- Written by `make docs`. Change the kinds in the source, and not this file. -->

# Notices

A notice is anything that a study tells you beside its figures. `notices.csv` in the results folder
has a row for each, from the main study and from every optional target that is up to date.
A target with a page of its own, such as `sites`, adds its rows when the report is next made.

| Column | Holds |
|---|---|
| `code` | The kind of notice, from the lists below. Codes never change, so filter by them |
| `severity` | `doubt`, `warning` or `note` |
| `place` | The site, mast, stations or cells that it is about. Empty for the whole study |
| `text` | What was found, and what to do. Its wording may change |

The terminal and the report show doubts and warnings alike as warnings. So does
[`design/table.csv`](outputs.md), which gives each site those of the whole study, of its own cell
and of the masts that serve it. `risk.nc` and the result of `windtail.fit` have the main study's
notices in their attribute `notices`, as JSON.
"""
_HEADINGS = {
    Severity.DOUBT: ("Doubts", "A result may be far off. Settle these before you rely on it."),
    Severity.WARNING: ("Warnings", "A result is missing, rough or limited."),
    Severity.NOTE: ("Notes", "Something was assumed or left out, as is usual."),
}


def all_kinds() -> list[Kind]:
    """Imports every module, since each declares its own."""
    for module in pkgutil.walk_packages(windtail.__path__, "windtail."):
        importlib.import_module(module.name)
    return sorted(Kind.declared, key=lambda kind: kind.code)


def reference() -> str:
    """What docs/notices.md holds."""
    kinds = all_kinds()
    lines = [_INTRODUCTION]
    for severity, (heading, meaning) in _HEADINGS.items():
        lines += [f"## {heading}\n", f"{meaning}\n", "| Code | Meaning |", "|---|---|"]
        lines += [f"| `{one.code}` | {one.meaning} |" for one in kinds if one.severity == severity]
        lines.append("")
    return "\n".join(lines)
