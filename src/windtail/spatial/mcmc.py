"""The stage that runs a neighbourhood's chains, and keeps the central cluster's draws."""

import time
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from windtail.common.progress import Progress, log
from windtail.settings.chains import McmcSettings
from windtail.spatial import convergence, stopping
from windtail.spatial.draws import ClusterDraws
from windtail.spatial.neighbourhood import Cut
from windtail.spatial.recorder import Recorder
from windtail.spatial.sampler.chain import Batch, Chain
from windtail.spatial.sampler.layout import arrange


class _Stopwatch:
    """Adds up the processor time that the chains take, and reports their progress."""

    def __init__(self, iterations: int) -> None:
        self.seconds = 0.0
        self._progress = Progress("iterations", iterations)

    def timing(self, batches: Iterator[Batch]) -> Iterator[Batch]:
        started = time.process_time()
        for batch in batches:
            self.seconds += time.process_time() - started
            self._progress.advance(len(batch.theta))
            yield batch
            started = time.process_time()
        self.seconds += time.process_time() - started


def _log_convergence(draws: ClusterDraws, settings: McmcSettings) -> None:
    ess = draws.summary["ess"]
    rhat = draws.summary["rhat"]
    log.info(
        "ESS: median %.0f, least %.0f. R-hat: most %.4f.", np.median(ess), ess.min(), rhat.max()
    )
    advice = convergence.advice(np.full(len(ess), draws.cluster), ess, rhat, settings)
    if advice:
        log.info("%s", advice.text)


def sample(cut: Cut, settings: McmcSettings, lifetime_years: int) -> ClusterDraws:
    """Each chain's random numbers follow from the seed, the cluster and its own number alone.

    Convergence is judged on the level for `lifetime_years`.
    """
    model = cut.model
    log.info(
        "Cluster %d: %d cells, in a neighbourhood of %d.", cut.cluster, len(cut.central), model.size
    )
    layout, slot = arrange(model)
    recorder = Recorder(cut, settings, lifetime_years)
    stopwatch = _Stopwatch(settings.chains * settings.iterations)
    target = settings.target_ess
    traced = cut.central[recorder.traced]
    chains = []
    for number in range(settings.chains):
        rng = np.random.default_rng([settings.seed, cut.cluster, number])
        chains.append(Chain(model, layout, slot, rng))
        burn_in = chains[number].warm_up(settings.tuning_iterations, traced, brief=bool(target))
        for batch in stopwatch.timing(burn_in):
            recorder.add_burn_in(number, batch)
    for start, stop in pairwise([0, *stopping.lengths(settings)]):
        for number, chain in enumerate(chains):
            for batch in stopwatch.timing(chain.sample(stop - start, cut.central)):
                recorder.add_draws(number, batch._replace(first=start + batch.first))
        if target and recorder.has_reached(target):
            log.info("Reached the target after %d iterations.", settings.tuning_iterations + stop)
            break
    log.info("Sampling took %.3f s.", stopwatch.seconds)
    draws = recorder.finish()
    _log_convergence(draws, settings)
    return draws
