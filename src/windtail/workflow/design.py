"""The sites of the design target, before any job runs."""

import numpy as np

from windtail.common.arrays import Columns
from windtail.errors import WindtailError
from windtail.settings.sections import Settings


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
    """Refuse a site that has no cell. No chain waits for the sites, so this comes first."""
    from windtail.design.site_wind import cells_of  # slow to import

    cells = _region_cells(settings, wind_files) if settings.sites else {}
    if settings.layout.file:
        from windtail.farm.layout import swap_hint  # slow to import

        if hint := swap_hint(settings, cells):
            raise WindtailError(hint)
    cells_of(settings.sites, cells, settings.input)
