"""Settings whose globs and `~` are replaced by the files that they name."""

from dataclasses import replace

from windtail.common.files import find_file, find_files
from windtail.settings.sections import InputSettings, Mast, Settings

_FLOW_FILES = ("at_mast", "at_sites", "table")


def _one_file(pattern: str | None, key: str) -> str | None:
    return find_file(pattern, key) if pattern else pattern


def side_files(reading: InputSettings) -> list[str]:
    """The files that a record needs beside its wind."""
    locations = [reading.locations] if reading.locations else []
    return [*(reading.static or ()), *locations]


def with_side_files(reading: InputSettings, key: str = "input") -> InputSettings:
    static = reading.static and tuple(find_files(reading.static, f"{key}.static"))
    locations = _one_file(reading.locations, f"{key}.locations")
    return replace(reading, static=static, locations=locations)


def with_files_found(mast: Mast) -> Mast:
    return replace(mast, files=tuple(find_files(mast.files or (), f"masts: {mast.name}")))


def flow_paths(mast: Mast) -> dict[str, str]:
    """By their keys."""
    return {key: path for key in _FLOW_FILES if (path := getattr(mast.flow, key, None))}


def with_flow_found(mast: Mast) -> Mast:
    if mast.flow is None:
        return mast
    found = {
        key: find_file(pattern, f"masts: {mast.name}: flow.{key}")
        for key, pattern in flow_paths(mast).items()
    }
    return replace(mast, flow=replace(mast.flow, **found))


def with_paths_found(settings: Settings) -> Settings:
    """The main study's files are found, but for `input.files`, which stays as it was written."""
    polygon = _one_file(settings.region.polygon, "region.polygon")
    power_curve = _one_file(settings.turbine.power_curve, "turbine.power_curve")
    return replace(
        settings,
        input=with_side_files(settings.input),
        region=replace(settings.region, polygon=polygon),
        turbine=replace(settings.turbine, power_curve=power_curve),
    )
