"""The places from whose extremes a site's informative prior is built."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from windtail.errors import WindtailError
from windtail.records import lookup
from windtail.settings.sections import Location, Site
from windtail.sites.extremes import Extremes, extremes_at
from windtail.sites.selection import SiteOptions, SiteRecord

_DEFAULT_COUNT = 3
_SPARES = 12  # further places to try, where the nearest have too little data


class Donor(NamedTuple):
    label: str
    distance_km: float
    extremes: Extremes

    def serves(self, site: Extremes) -> bool:
        """Whether it has enough data for every model that the site has."""
        return site.by_model.keys() <= self.extremes.by_model.keys()


def _location(entry: str | int | Location) -> Location:
    return entry if isinstance(entry, Location) else Location(station=str(entry))


def choose(
    record: SiteRecord, site: Site, cell: int, extremes: Extremes, options: SiteOptions
) -> list[Donor]:
    """The site's named donors, or so many of the nearest places that have enough data."""
    distances = lookup.around(record.cells, cell)

    def read(cells: Sequence[int]) -> Iterator[Donor]:
        for other in cells:
            label = lookup.label(record.cells, other)
            yield Donor(label, distances[other], extremes_at(record, other, options))

    if not isinstance(site.donors, tuple):
        count = _DEFAULT_COUNT if site.donors is None else site.donors
        by_distance = np.argsort(distances, kind="stable")
        nearest = by_distance[by_distance != cell][: count + _SPARES].tolist()
        return list(islice((donor for donor in read(nearest) if donor.serves(extremes)), count))

    what = f"`sites`: a donor of {site.name!r}"
    named = [
        lookup.find(record.cells, _location(entry), options.reading, what).cell
        for entry in site.donors
    ]
    if cell in named or len(set(named)) < len(named):
        raise WindtailError(f"{what} is the site itself, or is listed twice. Remove it.")
    donors = list(read(named))
    for donor in donors:
        if not donor.serves(extremes):
            reason = donor.extremes.refusals[0].text
            raise WindtailError(f"{what}, {donor.label}, is of no use. {reason}")
    return donors
