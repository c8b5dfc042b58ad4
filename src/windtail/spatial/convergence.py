"""When the chains have not converged or too few draws are stored, and what to do about it."""

import math

import numpy as np

from windtail.settings.sections import McmcSettings

HIGHEST_RHAT, LOWEST_ESS = 1.01, 400
_TOLERATED_SHARE = 0.01  # so many cells of a converged chain miss the limits by chance
_MOST_NAMED = 20
FEWEST_DRAWS = 1000  # so that ten of them make up a risk of 1%, the limit for a best site


def advice(
    cluster: np.ndarray, ess: np.ndarray, rhat: np.ndarray, mcmc: McmcSettings
) -> str | None:
    """A warning that names the clusters whose cells miss the limits, if any do."""
    poor = ~((ess >= LOWEST_ESS) & (rhat <= HIGHEST_RHAT))
    failed = np.flatnonzero(np.bincount(cluster, poor) > _TOLERATED_SHARE * np.bincount(cluster))
    if len(failed) == 0:
        return None
    named = ", ".join(map(str, failed[:_MOST_NAMED]))
    if len(failed) > _MOST_NAMED:
        named += f" and {len(failed) - _MOST_NAMED} more"
    least = max(float(np.nan_to_num(ess).min()), 1)
    factor = min(max(math.ceil(2.5 * LOWEST_ESS / least), 2), 50)
    return (
        f"The neighbourhood of cluster {named} has not converged: {poor.sum()} cells have R-hat "
        f"above {HIGHEST_RHAT} or an effective sample size below {LOWEST_ESS}. Raise "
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
