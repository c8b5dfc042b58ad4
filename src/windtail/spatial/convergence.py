"""When the chains have not converged or too few draws are stored, and what to do about it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from windtail.common.notices import Kind, Notice, Severity
from windtail.common.wording import counted_subject, label_of
from windtail.settings.chains import McmcSettings
from windtail.spatial.stopping import HIGHEST_RHAT, meets

LOWEST_ESS = 400
_TOLERATED_SHARE = 0.01  # so many cells of a converged chain miss the limits by chance
_MOST_NAMED = 20
FEWEST_DRAWS = 1000  # so that ten of them make up a risk of 1%, the limit for a best site
_MARGIN = 2.5  # on the worst cell's ESS, which is only estimated
_LEAST_LENGTHENING = 2
_MOST_LENGTHENING = 50

_TARGET_ESS_MISSED = Kind(
    "target_ess_missed",
    Severity.DOUBT,
    "Chains stopped at `mcmc.iterations` before they had converged.",
)
_LOW_TARGET_ESS = Kind(
    "low_target_ess", Severity.WARNING, "`mcmc.target_ess` is so low that the intervals are rough."
)
_NOT_CONVERGED = Kind(
    "not_converged",
    Severity.DOUBT,
    "Some chains have not converged, so their levels cannot be trusted.",
)
_OTHER_FITS = Kind(
    "other_fits_not_converged",
    Severity.WARNING,
    "Chains of `sensitivity` or `validate` have not converged, so their figures are rough.",
)
_FEW_DRAWS = Kind("few_draws", Severity.WARNING, "Too few draws are stored to tell a risk of 1%.")


def _listed(clusters: np.ndarray) -> str:
    text = ", ".join(map(str, clusters[:_MOST_NAMED]))
    unnamed = len(clusters) - _MOST_NAMED
    return f"{text} and {unnamed} more" if unnamed > 0 else text


def _lengthening(ess: np.ndarray, wanted_ess: float) -> int:
    """How many times longer the chains should be."""
    least_ess = max(float(np.nan_to_num(ess).min()), 1)
    needed = math.ceil(_MARGIN * wanted_ess / least_ess)
    return min(max(needed, _LEAST_LENGTHENING), _MOST_LENGTHENING)


def _cells_have(marked: np.ndarray) -> str:
    return counted_subject(marked.sum(), "cell", "has", "have")


def _missed_target(
    cluster: np.ndarray, ess: np.ndarray, rhat: np.ndarray, mcmc: McmcSettings, target: float
) -> Notice | None:
    """A warning if chains were stopped by their ceiling, or by a target that is too low."""
    poor = ~meets(ess, rhat, target)
    if poor.any():
        return _TARGET_ESS_MISSED(
            f"The neighbourhood of cluster {_listed(np.unique(cluster[poor]))} has not converged "
            f"within {mcmc.iterations} iterations: {_cells_have(poor)} R-hat above "
            f"{HIGHEST_RHAT} or an effective sample size below `mcmc.target_ess`, {target:g}. "
            f"Raise `mcmc.iterations` to {_lengthening(ess, target) * mcmc.iterations}."
        )
    rough = ess < LOWEST_ESS
    if rough.any():
        return _LOW_TARGET_ESS(
            f"{_cells_have(rough)} an effective sample size below {LOWEST_ESS}, so the 5% and "
            f"95% limits of their levels are rough. Raise `mcmc.target_ess` to {LOWEST_ESS}."
        )
    return None


def advice(
    cluster: np.ndarray, ess: np.ndarray, rhat: np.ndarray, mcmc: McmcSettings
) -> Notice | None:
    """A warning that names the clusters whose cells miss the limits, if any do."""
    if mcmc.target_ess is not None:
        return _missed_target(cluster, ess, rhat, mcmc, mcmc.target_ess)
    poor = ~meets(ess, rhat, LOWEST_ESS)
    poor_by_cluster = np.bincount(cluster, poor)
    failed = np.flatnonzero(poor_by_cluster > _TOLERATED_SHARE * np.bincount(cluster))
    if len(failed) == 0:
        return None
    factor = _lengthening(ess, LOWEST_ESS)
    return _NOT_CONVERGED(
        f"The neighbourhood of cluster {_listed(failed)} has not converged: {_cells_have(poor)} "
        f"R-hat above {HIGHEST_RHAT} or an effective sample size below {LOWEST_ESS}. Raise "
        f"`mcmc.iterations` to {factor * mcmc.iterations} and `mcmc.burn_in` to "
        f"{factor * mcmc.burn_in}."
    )


def of_other_fits(target: str, notices_by_fit: Mapping[str, Sequence[Notice]]) -> list[Notice]:
    """One warning for all the fits that a `target` adds to the main study's. Keys name the fits."""
    failed = {
        name: found[0]
        for name, notices in notices_by_fit.items()
        if (found := _NOT_CONVERGED.among(notices) + _TARGET_ESS_MISSED.among(notices))
    }
    if not failed:
        return []
    first, notice = next(iter(failed.items()))
    return [
        _OTHER_FITS(
            f"The figures of `{target}` are rough, since chains have not converged for "
            f"{label_of(list(failed))}. This is the advice for {first}. {notice.text}"
        )
    ]


def too_few_draws(stored: int, mcmc: McmcSettings) -> Notice | None:
    """A warning if `stored` draws per cell, over all chains, cannot resolve what is reported."""
    if stored >= FEWEST_DRAWS:
        return None
    per_chain = math.ceil(FEWEST_DRAWS / mcmc.chains)
    remedies = []
    if math.ceil(mcmc.keep_draws / mcmc.chains) < per_chain:
        remedies.append(f"`mcmc.keep_draws` to {FEWEST_DRAWS}")
    if mcmc.iterations - mcmc.tuning_iterations < per_chain:
        remedies.append(f"`mcmc.iterations` to at least {mcmc.tuning_iterations + per_chain}")
    return _FEW_DRAWS(
        f"Only {stored} draws are stored for each place, so risk moves in steps of "
        f"{100 / stored:.2g}%. That is too coarse to tell whether a risk is below 1%: an unsafe "
        "place can pass as a best site, and the 5% and 95% limits of the levels are rough. "
        f"Raise {' and '.join(remedies)}."
    )
