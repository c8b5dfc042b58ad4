"""What limits the interpolated series, in words."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from windtail.dependence.common.usable import LEAST_DAYS, LEAST_SHARED_DAYS, listing, place_name
from windtail.dependence.vectors.fields import Fields
from windtail.dependence.vectors.fitting import Fit
from windtail.dependence.vectors.network import Network, is_outside
from windtail.dependence.vectors.scoring import Score
from windtail.dependence.vectors.series import SiteSeries

_LEAST_COVERAGE = 0.8


def of_places(
    network: Network, fields: Fields, short_pairs: Sequence[tuple[int, int]]
) -> Iterator[str]:
    def name(place: int) -> str:
        return place_name(network.cells, place)

    yield from network.plane.warnings
    unusable = fields.latest.places[~fields.latest.is_usable]
    if len(unusable):
        yield (
            f"Left out of the fit, for under {LEAST_DAYS} days of values or values that never "
            f"change: {listing([name(place) for place in unusable])}."
        )
    if short_pairs:
        pairs = [f"{name(first)} and {name(second)}" for first, second in short_pairs]
        yield f"Pairs left out for sharing under {LEAST_SHARED_DAYS} days: {listing(pairs)}."
    repeated = np.flatnonzero(network.place_of != np.arange(len(network.place_of)))
    if len(repeated):
        pairs = [f"{name(network.place_of[cell])} and {name(cell)}" for cell in repeated.tolist()]
        yield f"Places that coincide are averaged: {listing(pairs)}."


def of_model(fit: Fit, score: Score) -> Iterator[str]:
    if fit.at_bound:
        yield (
            f"The model `{fit.model.name}` has parameters at their bounds: "
            f"{', '.join(fit.at_bound)}. Judge it by its curves and its scores, not by its values."
        )
    if score.coverage < _LEAST_COVERAGE:
        yield (
            f"At places left out, the 90% intervals held only {score.coverage:.0%} of the values, "
            "so `u_sd` and `v_sd` are too small."
        )


def of_sites(
    network: Network, fields: Fields, points: np.ndarray, series: Sequence[SiteSeries]
) -> Iterator[str]:
    unusable = fields.at_sites.places[~fields.at_sites.is_usable]
    usable = np.setdiff1d(network.places, unusable)
    outside = [site.name for site in compress(series, is_outside(network.points[usable], points))]
    if outside:
        yield (
            "These `sites` lie outside the area that the places span, so their values are "
            f"extrapolated, and may be far off: {listing(outside)}."
        )
    with_gaps = [
        f"{site.name} ({np.isnan(site.speed).sum():,})"
        for site in series
        if np.isnan(site.speed).any()
    ]
    if with_gaps:
        yield f"Steps at which no neighbour has a value are left empty: {listing(with_gaps)}."
