"""The masts of a study, before any job runs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from windtail.settings.paths import flow_paths, with_files_found, with_flow_found
from windtail.settings.sections import Mast, Settings

if TYPE_CHECKING:
    from windtail.ten_minute.speed_ups import SitePlace


def masts_with_paths(settings: Settings, results: str) -> tuple[Mast, ...]:
    """A mast that names no files gets the one that the workflow simulates for it."""
    return tuple(
        with_files_found(mast)
        if mast.files
        else replace(mast, files=(f"{results}/simulated/mast_{number}.csv",))
        for number, mast in enumerate(map(with_flow_found, settings.masts))
    )


def measured_files(settings: Settings) -> list[str]:
    """The files that the masts name."""
    return [path for mast in settings.masts for path in with_files_found(mast).files or ()]


def flow_files(masts: Iterable[Mast]) -> list[str]:
    """Those of masts whose paths are found."""
    return [path for mast in masts for path in flow_paths(mast).values()]


def check_masts(settings: Settings, wind_files: list[str]) -> None:
    """Refuse a mast that cannot be used. No chain waits for the masts, so this comes first."""
    from windtail.records import scanning  # slow to import
    from windtail.records.mast import cell_of, read_mast

    measured = [with_files_found(mast) for mast in settings.masts if mast.files]
    winds = [read_mast(mast, settings.hub.height) for mast in measured]
    if not measured or settings.simulate:
        return
    record = scanning.scan(wind_files, settings.input, settings.region)
    for mast, wind in zip(measured, winds, strict=True):
        cell_of(mast, wind, record.cells, record.timeline)


def check_for_design(settings: Settings, places: Sequence["SitePlace"]) -> None:
    """Refuse what only the design takes from a mast: its turbulence, and its flow model."""
    from windtail.records.mast import read_mast  # slow to import
    from windtail.ten_minute.speed_ups import read_speed_ups

    for mast in settings.masts:
        height = mast.height or settings.hub.height
        if mast.files:
            height = read_mast(with_files_found(mast), settings.hub.height, needs_sd=True).height
        read_speed_ups(with_flow_found(mast), height, exponent=0, places=places)
