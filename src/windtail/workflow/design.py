"""The design target before any job runs: its early checks, and what its jobs depend on."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from windtail.common.arrays import Columns
from windtail.design.rules import Rules
from windtail.errors import WindtailError
from windtail.settings.sections import Mast, Settings
from windtail.workflow import masts


def _region_cells(settings: Settings, wind_files: list[str]) -> Columns:
    from windtail.records import region, scanning  # slow to import
    from windtail.simulate import landscape

    if settings.simulate is None:
        return scanning.scan(wind_files, settings.input, settings.region).cells
    country = landscape.make(settings.simulate)
    lon, lat = np.meshgrid(country.lon, country.lat)
    cells = {"lon": lon.ravel(), "lat": lat.ravel(), "land": country.land.ravel()}
    return region.select(cells, settings.region)


def check_sites(settings: Settings, wind_files: list[str]) -> None:
    """Refuse what would stop the design. No chain waits for the sites, so this comes first."""
    from windtail.design.records import read_others  # slow to import
    from windtail.design.site_wind import cells_of, places_of

    cells = _region_cells(settings, wind_files) if settings.sites else {}
    if settings.layout.file:
        from windtail.farm.layout import swap_hint  # slow to import

        if hint := swap_hint(settings, cells):
            raise WindtailError(hint)
    site_cells = cells_of(settings.sites, cells, settings.input)
    read_others(Rules.of(settings), settings.sites, f"results/{settings.name}")
    places = places_of(settings.sites, site_cells, cells, settings.hub.height)
    masts.check_for_design(settings, places)


def rules_of(settings: Settings, masts_with_paths: Sequence[Mast]) -> Rules:
    return replace(Rules.of(settings), masts=tuple(masts_with_paths))


def other_draws(settings: Settings) -> list[str]:
    """The other studies' files that exist. Only the target `design` refuses a missing one."""
    if not settings.design.other_studies:
        return []
    from windtail.design.records import has_draws, path_in  # slow to import

    paths = map(path_in, filter(has_draws, settings.design.other_studies))
    own = path_in(f"results/{settings.name}").resolve()
    return [str(path) for path in paths if path.resolve() != own]
