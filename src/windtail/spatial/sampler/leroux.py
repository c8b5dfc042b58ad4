"""log det(ρ L + (1 − ρ) I) for the Leroux prior, cheap enough to evaluate at every iteration.

With t = log((1 − ρ) / ρ) it is N log ρ + log det(L + eᵗ I). The second term is smooth in t, so
a Chebyshev series through sparse factorisations gives it to about 1e-8 per cell, with no
eigenvalues.
"""

import numpy as np
from scipy import sparse

from windtail.common.jit import inline

LOWEST, HIGHEST = -20.0, 14.0  # the range of t; it leaves out a millionth of the prior on ρ
_DEGREE = 90


def log_determinant_series(laplacian: sparse.csr_array) -> np.ndarray:
    """Chebyshev coefficients of log det(L + eᵗ I) over the range of t."""
    from scipy.sparse.linalg import splu  # slow to import, and the default prior does not need it

    identity = sparse.eye_array(laplacian.shape[0])

    def exact(t: float) -> float:
        matrix = (laplacian + np.exp(t) * identity).tocsc()
        factor = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        return float(np.log(factor.U.diagonal()).sum())

    domain = [LOWEST, HIGHEST]
    return np.polynomial.Chebyshev.interpolate(np.vectorize(exact), _DEGREE, domain).coef


@inline
def log_determinant(series: np.ndarray, size: int, t: float) -> float:
    """log det(ρ L + (1 − ρ) I), by Clenshaw's recurrence."""
    x = (2 * t - LOWEST - HIGHEST) / (HIGHEST - LOWEST)
    last = before = 0.0
    for k in range(len(series) - 1, 0, -1):
        last, before = series[k] + 2 * x * last - before, last
    return series[0] + x * last - before - size * np.log1p(np.exp(t))
