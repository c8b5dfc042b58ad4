"""The point-process log-likelihood of a block of cells.

With the threshold u, the n excesses y, t = 1 + ξ (u − μ) / σ, the storm rate λ = t^(−1/ξ), the
scale of the excesses σ_u = σ t, and η = ξ / σ_u,

    ℓ = n (log λ − log σ_u) − years λ − (1 + ξ) / σ_u · Σ log(1 + η y) / η.

Every factor of this form is smooth through ξ = 0. The last sum is most of the work. Over the
excesses that the layout counts as small, it comes from a series wherever that is good to rounding.
"""

import numpy as np

from windtail.common.jit import inline, kernel
from windtail.spatial.sampler.elementary import LOG_2, exp, log, mantissa_and_exponent
from windtail.spatial.sampler.lanes import (
    WIDTH,
    Lanes,
    absolute,
    load,
    load_row,
    splat,
    store,
    total,
    where,
)
from windtail.spatial.sampler.layout import PEAK_ROWS, Layout, PeakData
from windtail.spatial.sampler.slots import Lists
from windtail.spatial.sampler.triples import Vector, add, load3, times

_RESCALE_ROWS = 32
_SERIES_BELOW = 0.05  # of |η| max y, where rounding in the product would swamp its logarithm
_SMALL_SERIES_UP_TO = 0.45  # of |η| times the limit of the small excesses
_SMALLEST_PRODUCT = 1e-37  # about the range of single precision
_LARGEST_PRODUCT = 1e37


@inline
def _two_factors(excess: Lists, row: int, eta: Lanes) -> Lanes:
    """The product of 1 + η y over this row and the next."""
    first = 1.0 + eta * load_row(excess.rows, row, 0)
    second = 1.0 + eta * load_row(excess.rows, row + 1, 0)
    return first * second


@inline
def _log_product(excess: Lists, block: int, eta: Lanes) -> Lanes:
    """Σ log(1 + η y) as the log of a product, whose exponent is set aside before it overflows."""
    end = excess.start[block + 1]
    mantissa = splat(1.0)
    exponent = splat(0.0)
    for first_row in range(excess.start[block], end, _RESCALE_ROWS):
        # The processor works on two running products at once.
        left = mantissa
        right = splat(1.0)
        for row in range(first_row, min(first_row + _RESCALE_ROWS, end), PEAK_ROWS):
            left *= _two_factors(excess, row, eta)
            right *= _two_factors(excess, row + 2, eta)
        product = left * right
        mantissa, set_aside = mantissa_and_exponent(product)
        in_range = (product > _SMALLEST_PRODUCT) & (product < _LARGEST_PRODUCT)
        exponent += where(in_range, set_aside, np.nan)
    return log(mantissa) + exponent * LOG_2


@inline
def _log_series(power_sums: np.ndarray, first_slot: int, eta: Lanes) -> Lanes:
    """Σ log(1 + η y) / η ≈ Σy − η Σy² / 2 + η² Σy³ / 3 − η³ Σy⁴ / 4, for small η."""
    sum_y = load_row(power_sums, 0, first_slot)
    sum_y2 = load_row(power_sums, 1, first_slot)
    sum_y3 = load_row(power_sums, 2, first_slot)
    sum_y4 = load_row(power_sums, 3, first_slot)
    last_terms = sum_y3 * (1 / 3) - eta * sum_y4 * (1 / 4)
    return sum_y - eta * (sum_y2 * (1 / 2) - eta * last_terms)


@inline
def _over_small_excesses(peaks: PeakData, block: int, eta: Lanes) -> Lanes:
    """Σ log(1 + η y) / η = limit Σ_k (−η limit)^(k − 1) Σ (y / limit)^k / k"""
    first_slot = block * WIDTH
    limit = load(peaks.small_limit, first_slot)
    ratio = 0.0 - eta * limit
    series = splat(0.0)
    for term in range(len(peaks.small_series) - 1, -1, -1):
        series = series * ratio + load_row(peaks.small_series, term, first_slot)
    converges_slowly = absolute(ratio) > _SMALL_SERIES_UP_TO
    if total(where(converges_slowly, 1.0, 0.0)) == 0:
        return limit * series
    return where(converges_slowly, _log_product(peaks.small, block, eta) / eta, limit * series)


@inline
def log_likelihood(layout: Layout, block: int, whitened: Vector) -> Lanes:
    """ℓ plus the log of the Beta factor; NaN, which no comparison accepts, outside the support."""
    peaks = layout.peaks
    first_slot = block * WIDTH
    location, log_scale, shape = add(times(whitened, layout.unit), layout.centre)
    scale = exp(log_scale)

    reduced_threshold = (load(peaks.threshold, first_slot) - location) / scale
    t = 1.0 + shape * reduced_threshold
    log_t = log(t)
    # −log t / ξ, written so that the rounding of t cancels when ξ is small.
    log_rate = 0.0 - reduced_threshold * where(t == 1.0, 1.0, log_t / (t - 1.0))
    per_excess_scale = 1.0 / (scale * t)
    eta = shape * per_excess_scale

    largest_eta_y = eta * load(peaks.largest_excess, first_slot)
    over_large = _log_product(peaks.large, block, eta) / eta
    by_parts = over_large + _over_small_excesses(peaks, block, eta)
    by_series = _log_series(peaks.power_sums, first_slot, eta)
    log_sum_over_eta = where(absolute(largest_eta_y) < _SERIES_BELOW, by_series, by_parts)

    lower_power, upper_power = layout.shape_powers
    value = (
        load(peaks.number, first_slot) * (log_rate - log_scale - log_t)
        - load(peaks.years, first_slot) * exp(log_rate)
        - (1.0 + shape) * per_excess_scale * log_sum_over_eta
        + lower_power * log(0.5 + shape)
        + upper_power * log(0.5 - shape)
    )
    in_support = (t > 0.0) & (largest_eta_y > -1.0) & (absolute(shape) < 0.5)
    return where(in_support, value, np.nan)


@kernel
def evaluate(layout: Layout, theta: np.ndarray, out: np.ndarray) -> None:
    """The log-likelihood of every slot, into `out`."""
    for block in range(layout.blocks):
        first_slot = block * WIDTH
        store(out, first_slot, log_likelihood(layout, block, load3(theta, first_slot)))
