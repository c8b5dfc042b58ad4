"""A neighbourhood's data and prior as the kernels see them, in the order of `slots`.

Units. Parameters are *whitened*: (θ − prior mean of the intercepts) × τ, so that the process
level has the identity as its covariance. Where τ is fitted, the units stay those of its start,
and the process level has the standard deviations `State.scatter`.

Intercepts. Under `iar` each component has an intercept of its own, which is what frees islands
and lone cells. The kernels fold it into φ, which then needs no constraint, and centre the
covariates per component: intercept = mean of φ − (mean of the covariates) · β. Under `car` there
is one intercept, the first row of β.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from windtail.common.arrays import run_starts
from windtail.common.jit import kernel
from windtail.spatial.model import Neighbourhood, Prior
from windtail.spatial.sampler.leroux import log_determinant_series
from windtail.spatial.sampler.slots import (
    Lists,
    Placement,
    place_cells,
    slot_count,
    to_field,
    to_lists,
    to_slots,
)

PEAK_ROWS = 4  # a block's rows of excesses are padded with zeros to a multiple of this
# More peaks than this outgrow a processor's cache, and the likelihood sums the small ones by a
# series. That rounds otherwise, so only with fewer does a seed give the draws of version 0.1.0.
_PEAKS_IN_CACHE = 2**17
_SERIES_TERMS = 12
_SMALL_UP_TO = 1.4  # times a cell's mean excess, which takes in about three quarters of them


class PeakData(NamedTuple):
    """What the likelihood needs, by slot. An excess y is a peak less the threshold."""

    threshold: np.ndarray
    number: np.ndarray  # of peaks
    years: np.ndarray
    largest_excess: np.ndarray
    power_sums: np.ndarray  # (4, slots): the sums of y, y², y³ and y⁴
    large: Lists  # the excesses from `small_limit` up
    small: Lists  # the others
    small_limit: np.ndarray
    small_series: np.ndarray  # (terms, slots): Σ (y / limit)^k / k over the small ones


class GramPair(NamedTuple):
    """The two parts of a (ρ L + (1 − ρ) I) aᵀ, for rows a over the cells."""

    edges: np.ndarray  # a L aᵀ
    cells: np.ndarray  # a aᵀ


class Components(NamedTuple):
    """The connected parts of the graph. Under `car`, `size` and `mean_x` have no rows."""

    of_block: np.ndarray  # (blocks,)
    size: np.ndarray  # (components,)
    mean_x: np.ndarray  # (components, p): the covariate means that were removed


class Layout(NamedTuple):
    """Nothing here changes during a chain. There are p covariates."""

    size: int  # N
    blocks: int  # without the spare one
    live: np.ndarray  # (slots,): 1 at a cell, 0 at a spare slot
    peaks: PeakData

    degree: np.ndarray  # (slots,): the number of neighbours
    neighbours: Lists  # of slots, padded with a spare one
    components: Components
    log_determinant: np.ndarray  # see `leroux`; empty under `iar`

    x: np.ndarray  # (p, slots)
    rough_x: np.ndarray  # (p, slots): L x
    x_gram: GramPair  # each (p, p)

    beta_precision: np.ndarray  # (p, 3)
    intercept_precision: tuple[float, float, float]
    sigma_scale: np.ndarray  # (3, 3): Ψ
    sigma_freedom: float  # ν
    shape_powers: tuple[float, float]  # a − 1 and b − 1 of the Beta factor
    scatter_limits: np.ndarray  # (3, 2): the least and the most; both 1 where τ is fixed

    centre: tuple[float, float, float]  # θ = centre + unit × whitened θ
    unit: tuple[float, float, float]  # 1 / τ


class _Design(NamedTuple):
    """The regression, with its intercepts as the prior on φ wants them."""

    x: np.ndarray  # (cells, p)
    prior_variance: np.ndarray  # (p,)
    components: Components


def laplacian(adjacency: sparse.csr_array) -> sparse.csr_array:
    """L = D − W"""
    degree = np.diff(adjacency.indptr).astype(float)
    return sparse.diags_array(degree).tocsr() - adjacency


@kernel
def _sums_of_powers(values: np.ndarray, start: np.ndarray, highest: int) -> np.ndarray:
    """(cells, highest): of the powers from 1 up. A cell's `values` begin at its `start`."""
    sums = np.zeros((len(start) - 1, highest))
    for cell in range(len(sums)):
        for value in values[start[cell] : start[cell + 1]]:
            power = 1.0
            for column in range(highest):
                power *= value
                sums[cell, column] += power
    return sums


def _peak_data(model: Neighbourhood, slot: np.ndarray) -> PeakData:
    cell_of_peak = np.repeat(np.arange(model.size), model.count)
    excess = (model.peaks - model.threshold[cell_of_peak]).astype(np.float32)
    largest = np.zeros(model.size, np.float32)
    np.maximum.at(largest, cell_of_peak, excess)
    power_sums = _sums_of_powers(excess.astype(float), run_starts(model.count), 4)

    with_series = len(excess) > _PEAKS_IN_CACHE
    mean_excess = power_sums[:, 0] / np.maximum(model.count, 1)
    small_limit = _SMALL_UP_TO * mean_excess if with_series else np.zeros(model.size)
    is_small = excess < np.repeat(small_limit, model.count)
    cell_of_small = cell_of_peak[is_small]
    small_count = np.bincount(cell_of_small, minlength=model.size)
    share_of_limit = excess[is_small] / small_limit[cell_of_small]
    terms = _SERIES_TERMS if with_series else 0
    small_sums = _sums_of_powers(share_of_limit, run_starts(small_count), terms)

    lists = partial(to_lists, slot=slot, padding=0, multiple=PEAK_ROWS)
    return PeakData(
        threshold=to_slots(model.threshold, slot),
        number=to_slots(model.count, slot),
        years=to_slots(model.years, slot),
        largest_excess=to_slots(largest, slot),
        power_sums=to_field(power_sums, slot),
        large=lists(excess[~is_small], model.count - small_count),
        small=lists(excess[is_small], small_count),
        small_limit=to_slots(small_limit, slot),
        small_series=to_field(small_sums / np.arange(1, terms + 1), slot),
    )


def _iar_design(model: Neighbourhood, placement: Placement) -> _Design:
    """The covariates, centred in each component."""
    component = placement.cell_component
    slopes = model.covariates.shape[1]
    sizes = np.bincount(component).astype(float)
    means = np.zeros((len(sizes), slopes))
    np.add.at(means, component, model.covariates / sizes[component, None])
    return _Design(
        x=model.covariates - means[component],
        prior_variance=np.full(slopes, model.prior.slope_variance),
        components=Components(placement.block_component, sizes, means),
    )


def _car_design(model: Neighbourhood, placement: Placement) -> _Design:
    """A constant, and then the covariates."""
    slopes = model.covariates.shape[1]
    slope_variances = [model.prior.slope_variance] * slopes
    return _Design(
        x=np.column_stack([np.ones(model.size), model.covariates]),
        prior_variance=np.array([model.prior.intercept_variance, *slope_variances]),
        components=Components(placement.block_component, np.empty(0), np.empty((0, 1 + slopes))),
    )


def _triple(values: np.ndarray) -> tuple[float, float, float]:
    return float(values[0]), float(values[1]), float(values[2])


def _scatter_limits(prior: Prior) -> np.ndarray:
    if prior.precision_range is None:
        return np.ones((3, 2))
    limits = np.column_stack([prior.precision_range.highest, prior.precision_range.lowest])
    return np.sqrt(np.array(prior.precisions)[:, None] / limits)


def arrange(model: Neighbourhood) -> tuple[Layout, np.ndarray]:
    """The layout, and each cell's slot in it."""
    prior = model.prior
    graph = model.adjacency
    placement = place_cells(graph)
    slot = placement.slot
    degree = np.diff(graph.indptr)
    neighbour_slots = slot[graph.indices].astype(np.uint32)
    spare_slot = slot_count(slot) - 1

    graph_laplacian = laplacian(graph)
    if prior.spatial == "iar":
        design = _iar_design(model, placement)
        log_determinant = np.empty(0)
    else:
        design = _car_design(model, placement)
        log_determinant = log_determinant_series(graph_laplacian)
    rough_x = graph_laplacian @ design.x

    tau = np.sqrt(np.asarray(prior.precisions, float))
    a, b = prior.shape
    layout = Layout(
        size=model.size,
        blocks=len(placement.block_component),
        live=to_slots(np.ones(model.size), slot),
        peaks=_peak_data(model, slot),
        degree=to_slots(degree, slot),
        neighbours=to_lists(neighbour_slots, degree, slot, padding=spare_slot),
        components=design.components,
        log_determinant=log_determinant,
        x=to_field(design.x, slot),
        rough_x=to_field(rough_x, slot),
        x_gram=GramPair(edges=design.x.T @ rough_x, cells=design.x.T @ design.x),
        beta_precision=1 / np.outer(design.prior_variance, tau**2),
        intercept_precision=_triple(1 / (prior.intercept_variance * tau**2)),
        sigma_scale=np.diag(prior.sigma_scale * tau**2),
        sigma_freedom=float(prior.sigma_freedom),
        shape_powers=(a - 1.0, b - 1.0),
        scatter_limits=_scatter_limits(prior),
        centre=_triple(prior.intercept_mean),
        unit=_triple(1 / tau),
    )
    return layout, slot
