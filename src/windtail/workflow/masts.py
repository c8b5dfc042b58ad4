"""The masts of a study, before any job runs."""

from dataclasses import replace

from windtail.settings.paths import with_files_found
from windtail.settings.sections import Mast, Settings


def masts_with_paths(settings: Settings, results: str) -> tuple[Mast, ...]:
    """A mast that names no files gets the one that the workflow simulates for it."""
    return tuple(
        with_files_found(mast)
        if mast.files
        else replace(mast, files=(f"{results}/simulated/mast_{number}.csv",))
        for number, mast in enumerate(settings.masts)
    )


def measured_files(settings: Settings) -> list[str]:
    """The files that the masts name."""
    return [path for mast in settings.masts for path in with_files_found(mast).files or ()]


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
