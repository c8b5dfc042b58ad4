"""The target `vectors`, from the raw files to the sites' series and what limits them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.normality import MOST_PLACES, Normality, normality
from windtail.dependence.common.residuals import residuals_of
from windtail.dependence.common.sample import sample_places
from windtail.dependence.common.usable import (
    LEAST_DAYS,
    LEAST_SHARED_DAYS,
    PAIRS_LEFT_OUT,
    PLACES_LEFT_OUT,
    listing,
    place_name,
)
from windtail.dependence.vectors.empirical import BINS, empirical_variograms
from windtail.dependence.vectors.fields import Fields, PlaceField, read_fields
from windtail.dependence.vectors.fitting import VariogramFit, fit_model
from windtail.dependence.vectors.models import FAMILIES
from windtail.dependence.vectors.network import Network, is_outside, nearest
from windtail.dependence.vectors.scoring import VectorScore, leave_one_out
from windtail.dependence.vectors.series import SiteSeries, site_series
from windtail.dependence.vectors.sources import RawRecord, Variables, variables_of
from windtail.errors import WindtailError
from windtail.records.hub import hub_at
from windtail.settings.sections import HubSettings, Site, VectorSettings

_LEAST_COVERAGE = 0.7  # at the worst place

_GRID_NORTH = Kind(
    "vectors_grid_north",
    Severity.WARNING,
    "Directions are relative to the grid, and not to true north.",
)
_COINCIDE = Kind(
    "vectors_places_coincide", Severity.WARNING, "Places at one position are averaged."
)
_AT_BOUND = Kind(
    "vectors_fit_at_bound",
    Severity.WARNING,
    "A parameter of the chosen variogram model ended at the limit of its range.",
)
_NARROW = Kind(
    "vectors_intervals_narrow",
    Severity.WARNING,
    "The intervals held too few of the values at a place that was left out to test them.",
)
_OUTSIDE = Kind(
    "vectors_extrapolated", Severity.DOUBT, "A site lies outside the area that the places span."
)
_EMPTY_STEPS = Kind(
    "vectors_empty_steps",
    Severity.WARNING,
    "A site's series has gaps where no neighbour has a value.",
)


def of_variables(variables: Variables) -> Iterator[Notice]:
    if not variables.north_is_true:
        yield _GRID_NORTH(
            "The files do not tell how the wind's components lie against true north, so all "
            "directions are relative to the grid. If they point east and north, give them the "
            "standard names eastward_wind and northward_wind."
        )


def of_places(
    network: Network, fields: Fields, short_pairs: Sequence[tuple[int, int]]
) -> Iterator[Notice]:
    def name(place: int) -> str:
        return place_name(network.cells, place)

    yield from network.plane.notices
    unusable = fields.latest.places[~fields.latest.is_usable]
    if len(unusable):
        yield PLACES_LEFT_OUT(
            f"Left out of the fit, for under {LEAST_DAYS} days of values or values that never "
            f"change: {listing([name(place) for place in unusable])}."
        )
    if short_pairs:
        pairs = [f"{name(first)} and {name(second)}" for first, second in short_pairs]
        yield PAIRS_LEFT_OUT(
            f"Pairs left out for sharing under {LEAST_SHARED_DAYS} days: {listing(pairs)}."
        )
    repeated = np.flatnonzero(network.place_of != np.arange(len(network.place_of)))
    if len(repeated):
        pairs = [f"{name(network.place_of[cell])} and {name(cell)}" for cell in repeated.tolist()]
        yield _COINCIDE(f"Places that coincide are averaged: {listing(pairs)}.")


def of_model(fit: VariogramFit, score: VectorScore) -> Iterator[Notice]:
    if fit.at_bound:
        yield _AT_BOUND(
            f"The model `{fit.model.name}` has parameters at their bounds: "
            f"{', '.join(fit.at_bound)}. Judge it by its curves and its scores, not by its values."
        )
    if score.worst_coverage < _LEAST_COVERAGE:
        yield _NARROW(
            "The 90% intervals hold 90% of the values over all the places left out, but only "
            f"{score.worst_coverage:.0%} at the worst. At a site as unlike its neighbours, `u_sd` "
            "and `v_sd` are too small."
        )


def of_sites(
    network: Network, fields: Fields, points: np.ndarray, series: Sequence[SiteSeries]
) -> Iterator[Notice]:
    unusable = fields.at_sites.places[~fields.at_sites.is_usable]
    usable = np.setdiff1d(network.places, unusable)
    outside = [site.name for site in compress(series, is_outside(network.points[usable], points))]
    if outside:
        yield _OUTSIDE(
            "These `sites` lie outside the area that the places span, so their values are "
            f"extrapolated, and may be far off: {listing(outside)}."
        )
    with_gaps = [
        f"{site.name} ({np.isnan(site.speed).sum():,})"
        for site in series
        if np.isnan(site.speed).any()
    ]
    if with_gaps:
        yield _EMPTY_STEPS(
            f"Steps at which no neighbour has a value are left empty: {listing(with_gaps)}."
        )


_FEWEST_PLACES = 8
_FEWEST_BINS = 4
_NO_DIFFERENCE = 1e-10  # of a variable's variance: the rounding of single precision


class VectorsRequest(NamedTuple):
    """The settings that the target reads."""

    sites: tuple[Site, ...]
    vectors: VectorSettings
    max_places: int
    seed: int
    hub: HubSettings

    @property
    def hub_heights(self) -> list[float]:
        """Of the sites."""
        return [site.hub_height or self.hub.height for site in self.sites]


class Candidate(NamedTuple):
    fit: VariogramFit
    score: VectorScore
    alone: VectorScore  # with each variable kriged from itself only


@dataclass(frozen=True)
class Vectors(HasNotices):
    request: VectorsRequest
    variables: Variables
    sampled_places: int
    bins: pd.DataFrame
    candidates: list[Candidate]
    chosen: Candidate
    normality: Normality
    clock: Clock  # of the series
    series: list[SiteSeries]
    notices: list[Notice]


def _check_places(count: int) -> None:
    if count < _FEWEST_PLACES:
        raise WindtailError(
            f"The target `vectors` needs {_FEWEST_PLACES} or more places with {LEAST_DAYS} days of "
            f"changing values in the season, and has only {count}: add places or years to "
            "`input.files`, or widen `region`, `season.months` or `dependence.max_places`."
        )


def _bins_to_fit(bins: pd.DataFrame, sample: PlaceField) -> pd.DataFrame:
    """Errors are relative, so a bin whose places do not differ cannot be fitted."""
    least = _NO_DIFFERENCE * np.nanvar(sample.values, axis=(1, 2))
    differing = bins[(bins[["gamma_uu", "gamma_vv"]] > least).all(axis=1)]
    if len(differing) < _FEWEST_BINS:
        raise WindtailError(
            f"The target `vectors` needs pairs of places that differ in {_FEWEST_BINS} of its "
            f"{BINS} bins of distance, and has them in {len(differing)}: add places to "
            "`input.files`, or widen `region`."
        )
    return differing


def _candidates(
    bins: pd.DataFrame, sample: PlaceField, fields: Fields, request: VectorsRequest
) -> list[Candidate]:
    fits = [fit_model(family, bins, request.seed) for family in FAMILIES]
    models = [fit.model for fit in fits] + [fit.model.alone for fit in fits]
    scores = leave_one_out(models, sample, fields.latest, request.vectors.neighbours, request.seed)
    return list(map(Candidate, fits, scores[: len(fits)], scores[len(fits) :]))


def _choose(candidates: list[Candidate], name: str) -> Candidate:
    if name == "best":
        return min(candidates, key=lambda candidate: candidate.score.rmse_vector)
    return next(candidate for candidate in candidates if candidate.fit.model.name == name)


def _normality(sample: PlaceField) -> Normality:
    few = sample.at_columns(sample_places(sample.points, MOST_PLACES))
    scores = [residuals_of(variable, few.clock).scores for variable in few.values]
    return normality(scores, few.clock, few.points)


def _check_site_neighbours(fields: Fields) -> None:
    if not fields.at_sites.is_usable.any():
        raise WindtailError(
            f"No place near the `sites` has {LEAST_DAYS} days of changing values: raise "
            "`vectors.neighbours`, or leave the empty places out with `region`."
        )


def _to_own_hubs(
    raw: RawRecord, request: VectorsRequest, field: PlaceField, points: np.ndarray
) -> Iterator[float]:
    """From the study's hub to each site's, by the shear at the nearest usable place."""
    usable = np.flatnonzero(field.is_usable)
    for height, point in zip(request.hub_heights, points, strict=True):
        cell = field.places[usable[nearest(field.points[usable], point, 1)[0]]]
        own = hub_at(height, raw.hub, raw.catalogue, request.hub)
        yield float(own.all_hours_factor[cell] / raw.hub.all_hours_factor[cell])


def assess(raw: RawRecord, request: VectorsRequest) -> Vectors:
    settings = request.vectors
    network = Network.of(raw.catalogue.cells)
    _check_places(len(network.places))
    variables = variables_of(raw, settings.variables)
    site_points = network.site_points(request.sites, raw.reading)
    fields = read_fields(
        variables,
        raw.season,
        network,
        site_points,
        max_places=request.max_places,
        neighbours=settings.neighbours,
    )
    latest = fields.latest
    sample = latest.at_columns(
        np.flatnonzero(np.isin(latest.places, fields.sample) & latest.is_usable)
    )
    _check_places(len(sample.places))
    _check_site_neighbours(fields)

    empirical = empirical_variograms(sample)
    candidates = _candidates(_bins_to_fit(empirical.bins, sample), sample, fields, request)
    chosen = _choose(candidates, settings.model)
    model = chosen.fit.model
    series = [
        site_series(
            site.name, point, model, chosen.score.sd_factors, fields.at_sites, settings.neighbours
        )
        for site, point in zip(request.sites, site_points, strict=True)
    ]
    if variables.is_wind:
        factors = _to_own_hubs(raw, request, fields.at_sites, site_points)
        series = [site.times(factor) for site, factor in zip(series, factors, strict=True)]
    return Vectors(
        request=request,
        variables=variables,
        sampled_places=len(sample.places),
        bins=empirical.bins,
        candidates=candidates,
        chosen=chosen,
        normality=_normality(sample),
        clock=fields.at_sites.clock,
        series=series,
        notices=[
            *of_variables(variables),
            *of_sites(network, fields, site_points, series),
            *of_model(chosen.fit, chosen.score),
            *of_places(network, fields, empirical.short_pairs),
        ],
    )
