"""The stage `dependence`: from the season's wind to correlations, models and tests."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from windtail.common.arrays import Columns
from windtail.common.notices import HasNotices, Kind, Notice, Severity
from windtail.dependence.common.clock import Clock
from windtail.dependence.common.normality import Normality, normality
from windtail.dependence.common.plane import TangentPlane
from windtail.dependence.common.residuals import residuals_of, transformed
from windtail.dependence.common.sample import sample_places
from windtail.dependence.common.usable import (
    LEAST_SHARED_DAYS,
    PAIRS_LEFT_OUT,
    listing,
    place_name,
    usable_places,
)
from windtail.dependence.common.wind import MOST_FITTED_STEPS, PlaceSeries, place_ids, read_speeds
from windtail.dependence.space_time.correlations import (
    FEWEST_PLACES,
    Correlations,
    correlations_of,
)
from windtail.dependence.space_time.fitting import CorrelationFit, CorrelationFits, fit_models
from windtail.dependence.space_time.structure import LEAST_CORRELATION, Structure, structure_of
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.settings.sections import DependenceSettings

TRANSFORMS = ("sqrt", "none")
COLUMN_NAMES = {"travelling_share": "lambda"}  # where the tables' name is not the parameter's
_NEAREST_PAIRS = 10
_LARGEST_MISFIT = 0.2  # of their mean correlation
_LEAST_ASYMMETRY = 0.01  # below which the model's velocity changes nothing, and so is arbitrary

_CUT = Kind(
    "dependence_latest_steps", Severity.WARNING, "Only the latest part of a long record is used."
)
_AT_BOUND = Kind(
    "dependence_fit_at_bound",
    Severity.WARNING,
    "A parameter of the correlation model ended at the limit of its range.",
)
_MISFIT = Kind(
    "dependence_misfit", Severity.DOUBT, "The correlation model is far off for the nearest places."
)
_UNTESTED = Kind(
    "dependence_not_tested",
    Severity.WARNING,
    "The places correlate too little for the test of separability.",
)


class Travel(NamedTuple):
    """Of the weather. It is not the mean wind."""

    bearing: float  # degrees clockwise from north, to which it goes
    km_per_hour: float
    plainest_lag: int  # in steps: where it changes the model's correlations most
    is_found: bool  # false if symmetry holds, or the model finds no velocity that matters


@dataclass(frozen=True)
class Dependence(HasNotices):
    ids: np.ndarray  # of the places that are used
    are_stations: bool
    points: np.ndarray  # on the plane
    places_in_record: int
    clock: Clock
    transform: str  # of the correlations, models and tests
    correlations: Correlations
    fits: CorrelationFits
    structure: Structure
    normality: dict[str, Normality]  # by transform
    notices: list[Notice]

    @cached_property
    def travel(self) -> Travel:
        model = self.fits.advected.model
        lagged = self.correlations.at(self.correlations.lag > 0)
        backwards = lagged.separation._replace(days=-lagged.separation.days)
        asymmetry = np.abs(model(lagged.separation) - model(backwards))
        symmetry = self.structure.symmetry
        symmetry_holds = np.isfinite(symmetry.p_value) and not symmetry.rejects
        ran_away = not {"v_east", "v_north"}.isdisjoint(self.fits.advected.at_bound)
        is_modelled = bool(asymmetry.max() >= _LEAST_ASYMMETRY) and not ran_away
        return Travel(
            bearing=float(np.degrees(np.arctan2(model.v_east, model.v_north)) % 360),
            km_per_hour=float(np.hypot(model.v_east, model.v_north) / 24),
            plainest_lag=int(lagged.lag[asymmetry.argmax()]),
            is_found=is_modelled and not symmetry_holds,
        )


def _cut_notices(clock: Clock) -> list[Notice]:
    if len(clock) < MOST_FITTED_STEPS:
        return []
    return [
        _CUT(
            f"Only the latest {MOST_FITTED_STEPS:,} steps are used, from {clock.timeline.span}. A "
            "place's days are counted within those."
        )
    ]


def _pair_notices(observed: Correlations, series: PlaceSeries, places: Columns) -> list[Notice]:
    names = [place_name(places, cell) for cell in series.cells]
    pairs = [f"{names[i]} with {names[j]}" for i, j in observed.pairs_left_out(len(names))]
    if not pairs:
        return []
    return [
        PAIRS_LEFT_OUT(
            f"Pairs left out for sharing under {LEAST_SHARED_DAYS} days: {listing(pairs)}."
        )
    ]


def _bound_notices(fit: CorrelationFit) -> list[Notice]:
    if not fit.at_bound:
        return []
    values = [
        f"`{COLUMN_NAMES.get(name, name)}` = {round(getattr(fit.model, name), 7):.4g}"
        for name in fit.at_bound
    ]
    return [
        _AT_BOUND(
            f"The fit ended at the limit of what it allows for {', '.join(values)}. The model "
            "cannot follow the record in that respect, so judge it by its curves and not by its "
            "parameters."
        )
    ]


def _misfit_notices(fit: CorrelationFit, observed: Correlations) -> list[Notice]:
    """Over a wide area the many far pairs rule the fit, though the near ones matter most."""
    pairs = observed.simultaneous
    nearest_first = np.argsort(pairs.separation.distance, kind="stable")
    nearest = pairs.at(nearest_first[:_NEAREST_PAIRS])
    recorded = nearest.value.mean()
    modelled = fit.model(nearest.separation).mean()
    if abs(recorded - modelled) <= _LARGEST_MISFIT:
        return []
    return [
        _MISFIT(
            f"The nearest places correlate at {recorded:.2f}, but the model gives them "
            f"{modelled:.2f}. It does not suit this record; a smaller area in `region.bounds` may "
            "help."
        )
    ]


def _test_notices(structure: Structure) -> list[Notice]:
    if np.isfinite(structure.separability.statistic):
        return structure.blocks.notices
    return [
        *structure.blocks.notices,
        _UNTESTED(
            f"No two places have a correlation of {LEAST_CORRELATION}, so separability is not "
            "tested."
        ),
    ]


def dependence_of(
    places: Columns, record: SeasonRecord, hub: HubHeight, settings: DependenceSettings
) -> Dependence:
    """`places` are the catalogue's cells."""
    plane = TangentPlane.around(places)
    all_points = plane.project(places)
    sampled = read_speeds(record, hub, sample_places(all_points, settings.max_places)).latest()
    usable = usable_places(sampled, places, FEWEST_PLACES, "dependence")
    speeds = sampled.at_places(usable.columns).latest()
    points = all_points[speeds.cells]
    clock = speeds.clock

    scores_by_transform = {
        transform: residuals_of(transformed(speeds.values.astype(float), transform), clock).scores
        for transform in TRANSFORMS
    }
    scores = scores_by_transform[settings.transform]
    observed = correlations_of(scores, clock, points, settings.max_lag_hours)
    fits = fit_models(observed)
    velocity = np.array([fits.advected.model.v_east, fits.advected.model.v_north])
    structure = structure_of(scores, clock, observed, velocity, settings.resamples, settings.seed)
    return Dependence(
        ids=place_ids(places)[speeds.cells],
        are_stations="station" in places,
        points=points,
        places_in_record=len(all_points),
        clock=clock,
        transform=settings.transform,
        correlations=observed,
        fits=fits,
        structure=structure,
        normality={
            transform: normality([residual], clock, points)
            for transform, residual in scores_by_transform.items()
        },
        notices=[
            *plane.notices,
            *_cut_notices(sampled.clock),
            *usable.notices,
            *_pair_notices(observed, speeds, places),
            *_bound_notices(fits.advected),
            *_misfit_notices(fits.advected, observed),
            *_test_notices(structure),
        ],
    )
