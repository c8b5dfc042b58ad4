"""What is wrong with a configuration, in words that lead to the remedy."""

import difflib
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import jsonschema

from windtail.settings.schema import schema, walk
from windtail.settings.sections import Settings

_FEWEST_DRAWS = 20
_KINDS = {
    "object": "a section of `key: value` lines",
    "array": "a list in [brackets]",
    "string": "text",
    "integer": "a whole number",
    "number": "a number",
    "boolean": "true or false",
    "null": "null",
}


def _unknown_key(section: str, key: str, allowed: list[str]) -> str:
    prefix = f"{section}." if section else ""
    closest = difflib.get_close_matches(key.lower(), allowed, n=1, cutoff=0.5)
    alike_here = [prefix + name for name in closest]
    same_anywhere = [name for name, _ in walk(schema()) if name.split(".")[-1] == key.lower()]
    both = [name for name in same_anywhere if name in alike_here]
    guesses = both or same_anywhere or alike_here
    if guesses:
        return f"`{prefix}{key}` is not a key. Did you mean `{'` or `'.join(guesses)}`?"
    return f"`{prefix}{key}` is not a key. Choose from: {', '.join(allowed)}."


def _explain(error: Any) -> Iterator[str]:
    key = ".".join(map(str, error.absolute_path))
    node = error.schema
    if error.validator == "additionalProperties":
        allowed = list(node["properties"])
        for name in error.instance:
            if name not in allowed:
                yield _unknown_key(key, str(name), allowed)
        return
    cause = error.message
    if error.validator == "type":
        kinds = [node["type"]] if isinstance(node["type"], str) else node["type"]
        cause = f"{error.instance!r} is not {' or '.join(_KINDS[kind] for kind in kinds)}"
    elif error.validator in ("pattern", "anyOf", "oneOf"):
        cause = f"{error.instance!r} is not allowed"
    yield f"`{key}`: {cause}. {node.get('description', '')}".strip()


def against_schema(configuration: Mapping[str, Any]) -> list[str]:
    """What is wrong with single keys."""
    errors = jsonschema.Draft202012Validator(schema()).iter_errors(configuration)
    return sorted({line for error in errors for line in _explain(error)})


def _repeated_names(settings: Settings) -> Iterator[str]:
    names_by_key = {
        "sites": [site.name for site in settings.sites],
        "masts": [mast.name for mast in settings.masts],
        "climate.models": [model.name for model in settings.climate.models],
        "climate.regions": [region.name for region in settings.climate.regions],
    }
    for key, names in names_by_key.items():
        for name, count in sorted(Counter(names).items()):
            if count > 1:
                yield f"`{key}` has the name {name!r} twice. Rename one."


def _vague_sites(settings: Settings) -> Iterator[str]:
    for site in settings.sites:
        coordinates = (site.lon is not None) + (site.lat is not None)
        if coordinates != (2 if site.station is None else 0):
            yield f"`sites`: {site.name!r} needs either `station`, or both `lon` and `lat`."


def _unshared_months(settings: Settings) -> Iterator[str]:
    storm_types = settings.design.storm_types
    if not storm_types:
        return
    uses = Counter(month for months in storm_types.values() for month in months)
    season = set(settings.season.months)
    faults = {
        "leaves out the months": season - uses.keys(),
        "has twice the months": {month for month, count in uses.items() if count > 1},
        "has, outside `season.months`, the months": uses.keys() - season,
    }
    for fault, months in faults.items():
        if months:
            yield (
                f"`design.storm_types` {fault} {sorted(months)}. Give each month of the season "
                "to one kind of storm."
            )


def _reversed_years(settings: Settings) -> Iterator[str]:
    for key, years in ("season", settings.season.years), ("cyclones", settings.cyclones.years):
        if years and years[0] > years[1]:
            yield f"`{key}.years` {list(years)} is reversed. Write it as [first, last]."


def _unclear_flows(settings: Settings) -> Iterator[str]:
    for mast in settings.masts:
        flow = mast.flow
        where = f"`masts`: the `flow` of {mast.name!r}"
        if flow is None:
            continue
        if flow.table and (flow.at_sites or flow.at_mast):
            yield f"{where} has both a `table` and a flow model's files. Keep one of the two."
        elif not (flow.table or flow.at_sites):
            yield f"{where} needs `at_sites`, a WRG or RSF file, or else a `table` of speed-ups."
        elif flow.at_sites and not flow.crs:
            yield (
                f"{where} has no `crs`, and WRG and RSF files do not state their coordinate "
                "system. Add it, as in `crs: EPSG:32632`."
            )


def idle_keys(settings: Settings) -> Iterator[str]:
    """Keys that were changed, and can do nothing without another."""
    cyclones = settings.cyclones
    for key, node in schema()["properties"]["cyclones"]["properties"].items():
        if key != "tracks" and not cyclones.tracks and getattr(cyclones, key) != node["default"]:
            yield f"`cyclones.{key}` is set, but `cyclones.tracks` is not. Name a file of tracks."
    if settings.layout.crs and not settings.layout.file:
        yield "`layout.crs` is set, but `layout.file` is not. Name the farm's layout."


def contradictions(settings: Settings) -> Iterator[str]:
    """What is wrong between keys."""
    mcmc = settings.mcmc
    if mcmc.iterations - mcmc.tuning_iterations < _FEWEST_DRAWS:
        yield (
            f"`mcmc.burn_in` ({mcmc.burn_in}) leaves under {_FEWEST_DRAWS} of the "
            f"{mcmc.iterations} `mcmc.iterations`, which include it. Try "
            f"`burn_in: {mcmc.iterations // 2}`."
        )
    risk = settings.risk
    if risk.cut_back_in > risk.cut_out:
        yield (
            f"`risk.cut_back_in` ({risk.cut_back_in}) is above `risk.cut_out` "
            f"({risk.cut_out}), so a stopped turbine would restart in a storm. Lower it."
        )
    bounds = settings.region.bounds
    if bounds:
        _, south, _, north = bounds
        if not -90 <= south <= north <= 90:
            yield f"`region.bounds` {list(bounds)} is not in the order [west, south, east, north]."
    yield from _vague_sites(settings)
    yield from _repeated_names(settings)
    yield from _unshared_months(settings)
    yield from _reversed_years(settings)
    yield from _unclear_flows(settings)
    for mast in settings.masts:
        if not (mast.files or settings.simulate):
            yield f"`masts`: {mast.name!r} has no `files`. Name its tables of wind."
    climate = settings.climate
    with_future = [model.name for model in climate.models if model.future]
    trustable = with_future or [model.name for model in climate.models]
    if climate.trust and climate.trust not in trustable:
        yield (
            f"`climate.trust` is {climate.trust!r}. Choose a model that has a future: {trustable}."
        )
    lon_weight, lat_weight, _ = settings.clusters.weights
    if not (lon_weight or lat_weight):
        yield "`clusters.weights` gives no weight to place, so clusters would not hold together."
