"""When the chains have not converged or too few draws are stored, and what to do about it."""

import math

import numpy as np

from windtail.settings.sections import McmcSettings

HIGHEST_RHAT = 1.01
LOWEST_ESS = 400
_TOLERATED_SHARE = 0.01  # so many cells of a converged chain miss the limits by chance
_MOST_NAMED = 20
FEWEST_DRAWS = 1000  # so that ten of them make up a risk of 1%, the limit for a best site
_AIMED_ESS = 2.5 * LOWEST_ESS  # of the worst cell, with a margin since its ESS is only estimated
_LEAST_LENGTHENING = 2
_MOST_LENGTHENING = 50


def _listed(clusters: np.ndarray) -> str:
    text = ", ".join(map(str, clusters[:_MOST_NAMED]))
    unnamed = len(clusters) - _MOST_NAMED
    return f"{text} and {unnamed} more" if unnamed > 0 else text


def _lengthening(ess: np.ndarray) -> int:
    """How many times longer the chains should be."""
    least_ess = max(float(np.nan_to_num(ess).min()), 1)
    needed = math.ceil(_AIMED_ESS / least_ess)
    return min(max(needed, _LEAST_LENGTHENING), _MOST_LENGTHENING)


def advice(
    cluster: np.ndarray, ess: np.ndarray, rhat: np.ndarray, mcmc: McmcSettings
) -> str | None:
    """A warning that names the clusters whose cells miss the limits, if any do."""
    converged = (ess >= LOWEST_ESS) & (rhat <= HIGHEST_RHAT)  # False for NaN
    poor = ~converged
    poor_by_cluster = np.bincount(cluster, poor)
    failed = np.flatnonzero(poor_by_cluster > _TOLERATED_SHARE * np.bincount(cluster))
    if len(failed) == 0:
        return None
    factor = _lengthening(ess)
    return (
        f"The neighbourhood of cluster {_listed(failed)} has not converged: {poor.sum()} cells "
        f"have R-hat above {HIGHEST_RHAT} or an effective sample size below {LOWEST_ESS}. Raise "
        f"`mcmc.iterations` to {factor * mcmc.iterations} and `mcmc.burn_in` to "
        f"{factor * mcmc.burn_in}."
    )


def too_few_draws(stored: int, mcmc: McmcSettings) -> str | None:
    """A warning if `stored` draws per cell, over all chains, cannot resolve what is reported."""
    if stored >= FEWEST_DRAWS:
        return None
    per_chain = math.ceil(FEWEST_DRAWS / mcmc.chains)
    remedies = []
    if math.ceil(mcmc.keep_draws / mcmc.chains) < per_chain:
        remedies.append(f"`mcmc.keep_draws` to {FEWEST_DRAWS}")
    if mcmc.iterations - mcmc.burn_in < per_chain:
        remedies.append(f"`mcmc.iterations` to at least {mcmc.burn_in + per_chain}")
    return (
        f"Only {stored} draws are stored for each place, so risk moves in steps of "
        f"{100 / stored:.2g}%. That is too coarse to tell whether a risk is below 1%: an unsafe "
        "place can pass as a best site, and the 5% and 95% limits of the levels are rough. "
        f"Raise {' and '.join(remedies)}."
    )
