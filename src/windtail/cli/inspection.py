"""`windtail inspect`: what some files hold, and a configuration to start from."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import yaml

from windtail.common.files import find_files
from windtail.common.notices import sentences
from windtail.errors import WindtailError
from windtail.records import scanning, steps
from windtail.records.facts import facts_of
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.months.coverage import coverage_of
from windtail.records.quality.remarks import is_of_checks
from windtail.records.record import Notes, Record, UnknownError
from windtail.records.tables import locations, time_columns
from windtail.settings.loading import load
from windtail.spatial.cluster_count import suitable_k
from windtail.spatial.convergence import LOWEST_ESS

Keys = Mapping[str, object]  # of the section `input`, as the command line sets them


class Question(NamedTuple):
    """Something that files may not say."""

    stand_in: object  # lets the scan go on, so that all questions come at once. Never printed
    hint: str
    fact: str  # the label of the fact that depends on it


_QUESTIONS = {
    "height": Question(1, "metres above ground", "Heights"),
    "units": Question("m/s", "m/s, 0.1 m/s, knots, km/h or mph", "Units"),
    "date_order": Question("day_first", "day_first or month_first", "Time span"),
}
_GUESSED_HUB_HEIGHT = 140
_CELLS_FOR_TWO_CLUSTERS = 50
_CELLS_TO_FIT_PRECISIONS = 400  # of a grid; on fewer, and at stations, the chains gain too little


def _option(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _dump(section: Keys) -> str:
    """YAML, with the innermost lists and sections on one line."""
    text = yaml.safe_dump(section, sort_keys=False, allow_unicode=True, default_flow_style=None)
    return text.strip()


def _comment(label: str, text: str) -> str:
    return " ".join(f"# {label}: {text}".splitlines())


def _is_locations(path: str) -> bool:
    """Whether the first header in a file has coordinates and no time."""
    if kind_of(path) in GRIDDED:
        return False
    try:
        sheet = locations.read_sheet(path, None, Notes())
    except WindtailError:
        return False
    is_named = time_columns.is_header([sheet.header])
    is_above_a_record = sheet.has("utcoffsetseconds")  # as in Open-Meteo's files
    return not (is_named or is_above_a_record or sheet.has("valid"))


def _with_locations_apart(patterns: list[str], keys: Keys) -> tuple[list[str], Keys]:
    """The patterns of the wind's files, and the keys with any table of locations among them."""
    files = find_files(patterns, "FILES")
    if len(files) == 1 or "locations" in keys:
        return patterns, keys
    as_typed = patterns if len(patterns) == len(files) else files
    tables = [path for path in as_typed if _is_locations(path)]
    if not tables:
        return patterns, keys
    not_wind = find_files(tables)
    if len(not_wind) == len(files):
        return patterns, keys
    if len(not_wind) > 1:
        raise WindtailError(
            f"{' and '.join(not_wind[:2])} both list stations, and a study takes one such table. "
            "Name the files of one record, and pass its table with --locations."
        )
    return [path for path in files if path not in not_wind], {**keys, "locations": tables[-1]}


def _requests(unknown: list[str]) -> list[str]:
    return [f"The files do not give the {key}: pass {_option(key)}." for key in unknown]


def _scan(files: list[str], keys: Keys) -> tuple[Record, list[str]]:
    """The record, and the keys for which it took stand-ins."""
    unknown: list[str] = []
    while True:
        stand_ins = {key: _QUESTIONS[key].stand_in for key in unknown}
        settings = load({"input": {**keys, **stand_ins}})
        try:
            return scanning.scan(files, settings.input, settings.region), unknown
        except UnknownError as error:
            if error.key not in _QUESTIONS or error.key in unknown:
                advice = f"Here, pass it with {_option(error.key)}."
                raise WindtailError(" ".join([str(error), advice, *_requests(unknown)])) from None
            unknown.append(error.key)


def _without_checks(record: Record) -> Record:
    """The checks of quality mean little while units, height or dates are stand-ins."""
    others = [notice for notice in record.notes.raised if not is_of_checks(notice)]
    return replace(record, notes=replace(record.notes, raised=others), entries=[], remarks=[])


def _findings(record: Record, files: list[str], unknown: list[str], months: list[int]) -> list[str]:
    if unknown:
        record = _without_checks(record)
    facts = facts_of(record, files) | record.account.details("kept")
    facts |= {_QUESTIONS[key].fact: "unknown" for key in unknown}
    facts.setdefault("Values", "not checked here; a study checks and counts them")
    warnings = sentences(coverage_of(record.timeline).notices(months) + record.notes.raised)
    lines = [_comment(label, text) for label, text in facts.items()]
    return lines + [_comment("Warning", warning) for warning in warnings]


def _model_proposal(record: Record) -> list[str]:
    if not record.on_grid or len(record.cells["lon"]) < _CELLS_TO_FIT_PRECISIONS:
        return []
    return [
        "# Learn from the data how far a cell may differ from its neighbours.",
        _dump({"model": {"precisions": "fit"}}),
    ]


def _proposals(record: Record, months: list[int]) -> list[str]:
    """The lines that set what the files cannot say, each under its reason."""
    hub: dict[str, object] = {"height": _GUESSED_HUB_HEIGHT}
    if len(record.heights) > 1:
        hub["shear"] = "fit"
    cells = len(record.cells["lon"])
    k = suitable_k(cells)
    smaller_k = max(k // 2, 1)
    larger_k = 2 * k if cells >= _CELLS_FOR_TWO_CLUSTERS else k
    return [
        "# The hub height, in metres, is a guess. Set your turbine's: a higher hub has more wind.",
        _dump({"hub": hub}),
        "# Every month that the record covers. Storms in a month that is left out do not count.",
        _dump({"season": {"months": months}}),
        *_model_proposal(record),
        "# Cluster counts that suit the number of places.",
        _dump({"clusters": {"k": k}, "sensitivity": {"k": sorted({smaller_k, k, larger_k})}}),
        "# Sample until every place has this many effectively independent draws, and no longer.",
        _dump({"mcmc": {"target_ess": LOWEST_ESS}}),
    ]


def _problems(record: Record, unknown: list[str], months: list[int]) -> list[str]:
    problems = _requests(unknown)
    try:
        steps.usable_seasons(record.timeline, months)
    except WindtailError as error:
        problems.append(str(error))
    return problems


def inspect(patterns: list[str], keys: Keys) -> tuple[str, list[str]]:
    """YAML with the findings as comments, and whatever stands in the way of a study."""
    patterns, keys = _with_locations_apart(patterns, keys)
    files = find_files(patterns, "FILES")
    record, unknown = _scan(files, keys)
    months = coverage_of(record.timeline).covered
    lines = [
        *_findings(record, files, unknown, months),
        "",
        "name: study",
        _dump({"input": {"files": patterns, **keys}}),
        *(f"  {key}: null  # fill in: {_QUESTIONS[key].hint}" for key in unknown),
        *_proposals(record, months),
    ]
    return "\n".join(lines), _problems(record, unknown, months)
