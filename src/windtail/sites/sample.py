"""Block maxima or storm peaks, under one likelihood.

Both are described at an *anchor* speed by θ = (log λ, log s, ξ), where the storms of a season pass
z at the rate λ (1 + ξ (z − anchor) / s)^(−1/ξ). For peaks the anchor is the threshold and s is the
GPD's scale. For maxima it is their median. Then ℓ = n log λ − λ A(s, ξ) + B(s, ξ), so λ can be
maximised and bounded without a search.
"""

from dataclasses import dataclass

import numpy as np

from windtail.extremes.point_process import from_excess_form, log1p_ratio

SHAPE_LIMIT = 0.999  # below −1 the likelihood has no maximum, and above 1 the wind has no mean


@dataclass(frozen=True)
class ExtremeSample:
    values: np.ndarray
    anchor: float
    years: float | None = None  # None for block maxima

    @property
    def model(self) -> str:
        return "gev" if self.years is None else "gpd"

    def terms(self, log_scale: np.ndarray, shape: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A and B; B is −∞ where a value lies outside the support."""
        reduced = (self.values - self.anchor) * np.exp(-log_scale)[..., None]
        exponent = reduced * log1p_ratio(shape[..., None] * reduced)
        inside = np.isfinite(exponent).all(axis=-1) & (np.abs(shape) <= SHAPE_LIMIT)
        exponent = np.where(inside[..., None], np.maximum(exponent, -500), 0)
        rest = -len(self.values) * log_scale - (1 + shape) * exponent.sum(axis=-1)
        if self.years is None:
            exposure = np.exp(-exponent).sum(axis=-1)
        else:
            exposure = np.full(np.shape(shape), self.years)
        return exposure, np.where(inside, rest, -np.inf)

    def log_likelihood(self, theta: np.ndarray) -> np.ndarray:
        """θ lies along the first axis, here and below."""
        log_rate, log_scale, shape = theta
        exposure, rest = self.terms(log_scale, shape)
        return len(self.values) * log_rate - np.exp(log_rate) * exposure + rest

    def to_gev(self, theta: np.ndarray) -> np.ndarray:
        """μ, σ and ξ of a season's maximum."""
        log_rate, log_scale, shape = theta
        anchor = np.asarray(self.anchor)
        location, scale = from_excess_form(anchor, np.exp(log_rate), np.exp(log_scale), shape)
        return np.array([location, scale, shape])

    def empirical_rates(self) -> np.ndarray:
        """The rates at which the ascending values are passed, by Weibull's plotting positions."""
        size = len(self.values)
        below = np.arange(1, size + 1) / (size + 1)
        return -np.log(below) if self.years is None else (1 - below) * size / self.years
