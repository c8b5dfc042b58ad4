"""When a neighbourhood's chains may stop.

They are judged only at lengths that the settings fix beforehand, so the clock and the cores play no
part. The steps between those are long: a rule that looked after every iteration would stop on
lucky errors in the ESS and R-hat.
"""

import math

import numpy as np

from windtail.settings.chains import McmcSettings

HIGHEST_RHAT = 1.01
_FEWEST_JUDGED = 1000  # iterations of each chain: fewer estimate an ESS too roughly
_GROWTH = 1.2


def meets(ess: np.ndarray, rhat: np.ndarray, wanted_ess: float) -> np.ndarray:
    """For each cell. False for NaN."""
    return (ess >= wanted_ess) & (rhat <= HIGHEST_RHAT)


def lengths(settings: McmcSettings) -> list[int]:
    """The iterations after burn-in at which each chain may stop. At the last, it must."""
    ceiling = settings.iterations - settings.tuning_iterations
    if settings.target_ess is None:
        return [ceiling]
    draws_needed = max(settings.keep_draws, settings.target_ess)
    length = max(math.ceil(draws_needed / settings.chains), _FEWEST_JUDGED)
    earlier = []
    while length < ceiling:
        earlier.append(length)
        length = round(_GROWTH * length)
    return [*earlier, ceiling]
