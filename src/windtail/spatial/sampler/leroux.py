"""log det(ρ L + (1 − ρ) I) for the Leroux prior, cheap enough to evaluate at every iteration.

With t = log((1 − ρ) / ρ) it is N log ρ + log det(L + eᵗ I). The second term is smooth in t, so
a Chebyshev series through sparse factorisations gives it to about 1e-8 per cell, with no
eigenvalues.
"""

import numpy as np
from scipy import sparse

from windtail.common.jit import inline

# The range of t. It leaves out a millionth of the prior on ρ.
LOWEST = -20.0
HIGHEST = 14.0
_DEGREE = 90


def log_determinant_series(laplacian: sparse.csr_array) -> np.ndarray:
    """Chebyshev coefficients of log det(L + eᵗ I) over the range of t."""
    from scipy.sparse.linalg import splu  # slow to import, and the default prior does not need it

    identity = sparse.eye_array(laplacian.shape[0])

    def exact(t: float) -> float:
        matrix = (laplacian + np.exp(t) * identity).tocsc()
        factor = splu(
            matrix,
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        return float(np.log(factor.U.diagonal()).sum())

    domain = [LOWEST, HIGHEST]
    return np.polynomial.Chebyshev.interpolate(np.vectorize(exact), _DEGREE, domain).coef


@inline
def _chebyshev_sum(series: np.ndarray, x: float) -> float:
    """Σ series[k] T_k(x), by Clenshaw's recurrence."""
    last = 0.0
    before_last = 0.0
    for k in range(len(series) - 1, 0, -1):
        current = series[k] + 2 * x * last - before_last
        before_last = last
        last = current
    return series[0] + x * last - before_last


@inline
def log_determinant(series: np.ndarray, size: int, t: float) -> float:
    """log det(ρ L + (1 − ρ) I)"""
    within_range = (2 * t - LOWEST - HIGHEST) / (HIGHEST - LOWEST)  # from −1 to 1
    log_rho = -np.log1p(np.exp(t))
    return _chebyshev_sum(series, within_range) + size * log_rho
