"""The point-process log-likelihood of a block of cells.

With y = z − u, σ_u = σ t(u), λ = t(u)^(−1/ξ) and η = ξ / σ_u,

    ℓ = −years λ + n log λ − n log σ_u − (1 + ξ) / σ_u · Σ log(1 + η y) / η.

Every factor of this form is smooth through ξ = 0.
"""

import numpy as np

from windtail.common.jit import inline, kernel
from windtail.spatial.sampler.elementary import LOG_2, exp, log, split
from windtail.spatial.sampler.lanes import WIDTH, Lanes, absolute, load, splat, store, where
from windtail.spatial.sampler.layout import (
    COUNT,
    LARGEST,
    PEAK_ROWS,
    POWERS,
    THRESHOLD,
    YEARS,
    Layout,
)
from windtail.spatial.sampler.triples import Vector, add, load3, times

_RESCALE_ROWS = 32
_SERIES_BELOW = 0.05  # of |η| max y, where rounding in the product would swamp its logarithm


@inline
def _log_product(excess: np.ndarray, first: int, last: int, eta: Lanes) -> Lanes:
    """Σ log(1 + η y) as the log of a product, whose exponent is set aside before it overflows."""
    mantissa, exponent = splat(1.0), splat(0.0)
    for start in range(first, last, _RESCALE_ROWS):
        even, odd = mantissa, splat(1.0)
        for row in range(start, min(start + _RESCALE_ROWS, last), PEAK_ROWS):
            even *= (1.0 + eta * load(excess, row, 0)) * (1.0 + eta * load(excess, row + 1, 0))
            odd *= (1.0 + eta * load(excess, row + 2, 0)) * (1.0 + eta * load(excess, row + 3, 0))
        both = even * odd
        mantissa, gained = split(both)
        exponent += where((both > 1e-37) & (both < 1e37), gained, np.nan)
    return log(mantissa) + exponent * LOG_2


@inline
def _log_series(cells: np.ndarray, cell: int, eta: Lanes) -> Lanes:
    """Σ log(1 + η y) / η for small η, from the sums of powers of y."""
    tail = load(cells, POWERS + 2, cell) * (1 / 3) - eta * load(cells, POWERS + 3, cell) * (1 / 4)
    return load(cells, POWERS, cell) - eta * (load(cells, POWERS + 1, cell) * (1 / 2) - eta * tail)


@inline
def log_likelihood(layout: Layout, block: int, whitened: Vector) -> Lanes:
    """ℓ plus the log of the Beta factor; NaN, which no comparison accepts, outside the support."""
    cells, cell = layout.cells, block * WIDTH
    location, log_scale, shape = add(times(whitened, layout.unit), layout.centre)
    scale = exp(log_scale)
    reduced = (load(cells, THRESHOLD, cell) - location) / scale
    t = 1.0 + shape * reduced
    log_t = log(t)
    log_rate = 0.0 - reduced * where(t == 1.0, 1.0, log_t / (t - 1.0))
    per_scale = 1.0 / (scale * t)
    eta = shape * per_scale
    reach = eta * load(cells, LARGEST, cell)

    first, last = layout.excess_start[block], layout.excess_start[block + 1]
    product = _log_product(layout.excess, first, last, eta) / eta
    spread = where(absolute(reach) < _SERIES_BELOW, _log_series(cells, cell, eta), product)
    value = (
        load(cells, COUNT, cell) * (log_rate - log_scale - log_t)
        - load(cells, YEARS, cell) * exp(log_rate)
        - (1.0 + shape) * per_scale * spread
        + layout.shape_powers[0] * log(0.5 + shape)
        + layout.shape_powers[1] * log(0.5 - shape)
    )
    return where((t > 0.0) & (reach > -1.0) & (absolute(shape) < 0.5), value, np.nan)


@kernel
def evaluate(layout: Layout, theta: np.ndarray, out: np.ndarray) -> None:
    """The log-likelihood of every slot, into the one row of `out`."""
    for block in range(len(layout.component)):
        cell = block * WIDTH
        store(out, 0, cell, log_likelihood(layout, block, load3(theta, 0, cell)))
