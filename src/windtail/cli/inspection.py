"""`windtail inspect`: what some files hold, and a configuration to start from."""

from dataclasses import replace

import yaml

from windtail.cli.asking import Ask
from windtail.cli.interview import QUESTIONS, Interview, Keys, is_locations, scan_with_stand_ins
from windtail.common.durations import DAY
from windtail.common.files import find_files
from windtail.common.notices import sentences
from windtail.errors import WindtailError
from windtail.records import steps
from windtail.records.facts import facts_of
from windtail.records.months.coverage import coverage_of
from windtail.records.quality.remarks import is_of_checks
from windtail.records.record import Record, UnknownError
from windtail.spatial.cluster_count import suitable_k
from windtail.spatial.convergence import LOWEST_ESS
from windtail.ten_minute.blind_spots import in_cyclone_basin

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


def _with_locations_apart(patterns: list[str], keys: Keys) -> tuple[list[str], Keys]:
    """The patterns of the wind's files, and the keys with any table of locations among them."""
    files = find_files(patterns, "FILES")
    if len(files) == 1 or "locations" in keys:
        return patterns, keys
    as_typed = patterns if len(patterns) == len(files) else files
    tables = [path for path in as_typed if is_locations(path)]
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
    """The record, and the keys that the user must still give."""
    guesses: dict[str, str | None] = {}
    try:
        record = scan_with_stand_ins(files, keys, guesses)
    except UnknownError as error:
        advice = f"Here, pass it with {_option(error.key)}."
        raise WindtailError(" ".join([str(error), advice, *_requests(list(guesses))])) from None
    return record, list(guesses)


def _without_checks(record: Record) -> Record:
    """The checks of quality mean little while units, height or dates are stand-ins."""
    others = [notice for notice in record.notes.raised if not is_of_checks(notice)]
    return replace(record, notes=replace(record.notes, raised=others), entries=[], remarks=[])


def _findings(record: Record, files: list[str], unknown: list[str], months: list[int]) -> list[str]:
    if unknown:
        record = _without_checks(record)
    facts = facts_of(record, files) | record.account.details("kept")
    facts |= {QUESTIONS[key].fact: "unknown" for key in unknown}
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
        "# Calibrate on a mast's storms, if you add one. Take the air's density from the height",
        "# above the sea; a cold site needs a number instead.",
        _dump({"design": {"mast_method": "storms", "air_density": "elevation"}}),
    ]


def _on_values(record: Record) -> list[str]:
    """Comments within `input`, on what only the user knows."""
    lines = ["  # measured: true  # if this wind is from an anemometer or a lidar, and no model"]
    is_unstated = any(source.field.averaging.statistic is None for source in record.sources)
    if record.timeline.step == DAY and is_unstated and not record.notes.has_gusts:
        choices = "highest_hourly_means, highest_ten_minute_means or gusts"
        lines.append(f"  # values: daily_means  # or {choices}")
    return lines


def _on_cyclones(record: Record, sections: Keys) -> list[str]:
    if (
        "cyclones" in sections
        or not in_cyclone_basin(record.cells["lon"], record.cells["lat"]).any()
    ):
        return []
    return [
        "# Tropical cyclones may come here, and a record misses their cores. Without their tracks,",
        "# the levels may be far too low. Run `windtail download tracks`, and name its file:",
        "# cyclones: {tracks: [data/ibtracs.since1980.list.v04r01.csv]}",
    ]


def _problems(record: Record, unknown: list[str], months: list[int]) -> list[str]:
    problems = _requests(unknown)
    try:
        steps.usable_seasons(record.timeline, months)
    except WindtailError as error:
        problems.append(str(error))
    return problems


def inspect(
    patterns: list[str], keys: Keys, ask: Ask | None = None, sections: Keys | None = None
) -> tuple[str, list[str]]:
    """YAML with the findings as comments, and whatever stands in the way of a study.

    With `ask`, the user gives what the files lack. `sections` are printed as they are.
    """
    patterns, keys = _with_locations_apart(patterns, keys)
    files = find_files(patterns, "FILES")
    unknown: list[str] = []
    if ask:
        interview = Interview(files, keys, ask)
        record = interview.record()
        keys = interview.keys
    else:
        record, unknown = _scan(files, keys)
    months = coverage_of(record.timeline).covered
    lines = [
        *_findings(record, files, unknown, months),
        "",
        "name: study",
        _dump({"input": {"files": patterns, **keys}}),
        *(f"  {key}: null  # fill in: {QUESTIONS[key].hint}" for key in unknown),
        *_on_values(record),
        *_proposals(record, months),
        *_on_cyclones(record, sections or {}),
        *([_dump(sections)] if sections else []),
    ]
    return "\n".join(lines), _problems(record, unknown, months)
