"""`windtail inspect`: what some files hold, and a configuration to start from."""

from typing import Any

import yaml

from windtail.common.files import find_files
from windtail.errors import WindtailError
from windtail.records import scanning, steps
from windtail.records.facts import facts_of
from windtail.records.formats import GRIDDED, kind_of
from windtail.records.months.coverage import coverage_of
from windtail.records.record import Notes, Record, UnknownError
from windtail.records.tables import locations, time_columns
from windtail.settings.loading import load
from windtail.spatial.cluster_count import suitable_k

# These let the scan go on, so that all that is unknown comes out at once. None is ever printed.
_STAND_INS = {"height": 1, "units": "m/s", "date_order": "day_first"}
_HINTS = {
    "height": "metres above ground",
    "units": "m/s, 0.1 m/s, knots, km/h or mph",
    "date_order": "day_first or month_first",
}
_CELLS_FOR_TWO_CLUSTERS = 50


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


def _scan(files: list[str], given: dict[str, Any]) -> tuple[Record, list[str]]:
    unknown: list[str] = []
    while True:
        config = load({"input": given | {k: _STAND_INS[k] for k in unknown}})
        try:
            return scanning.scan(files, config.input, config.region), unknown
        except UnknownError as error:
            if error.key not in _STAND_INS or error.key in unknown:
                raise WindtailError(f"{error} Here, pass it with --{error.key}.") from None
            unknown.append(error.key)


def _proposals(record: Record, months: list[int]) -> list[str]:
    """The lines that set what the files cannot say, each under its reason."""
    hub: dict[str, Any] = {"height": 140}
    if len(record.heights) > 1:
        hub["shear"] = "fit"
    cells = len(record.cells["lon"])
    k = suitable_k(cells)
    other_ks = sorted({max(k // 2, 1), k, 2 * k if cells >= _CELLS_FOR_TWO_CLUSTERS else k})
    return [
        "# The hub height, in metres, is a guess. Set your turbine's: a higher hub has more wind.",
        _dump({"hub": hub}),
        "# Every month that the record covers. Storms in a month that is left out do not count.",
        _dump({"season": {"months": months}}),
        "# Cluster counts that suit the number of places.",
        _dump({"clusters": {"k": k}, "sensitivity": {"k": other_ks}}),
    ]


def inspect(patterns: list[str], given: dict[str, Any]) -> tuple[str, list[str]]:
    """YAML with the findings as comments, and whatever stands in the way of a study."""
    files = find_files(patterns, "FILES")
    if len(files) > 1 and "locations" not in given:
        for path in filter(_is_locations, patterns if len(patterns) == len(files) else files):
            given = {**given, "locations": path}
            patterns = files = [other for other in files if other not in find_files([path])]
    record, unknown = _scan(files, given)
    coverage = coverage_of(record.timeline)
    months = coverage.covered
    facts = facts_of(record, files)
    labels = {"height": "Heights", "units": "Units", "date_order": "Time span"}
    facts |= {labels[key]: "unknown" for key in unknown}
    problems = [f"The files do not give the {k}: pass --{k.replace('_', '-')}." for k in unknown]
    try:
        steps.usable_seasons(record.timeline, months)
    except WindtailError as error:
        problems.append(str(error))

    warnings = coverage.warnings(months) + record.notes.warnings
    notes = [*facts.items(), *(("Warning", warning) for warning in warnings)]
    lines = [" ".join(f"# {label}: {text}".splitlines()) for label, text in notes]
    settings = {"input": {"files": patterns, **given}}
    lines += ["", _dump({"name": "study"}), _dump(settings)]
    lines += [f"  {key}: null  # fill in: {_HINTS[key]}" for key in unknown]
    lines += _proposals(record, months)
    return "\n".join(lines), problems


def _dump(value: dict[str, Any]) -> str:
    flow = False if "name" in value else None
    return yaml.safe_dump(
        value, sort_keys=False, allow_unicode=True, default_flow_style=flow
    ).strip()
