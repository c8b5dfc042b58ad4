"""Evenly spread normal scores, which give each draw its share of an error."""

from enum import IntEnum
from functools import cache
from statistics import NormalDist

import numpy as np


class Stream(IntEnum):
    """Sets each shuffle apart from the others, and from the chains, which share the seed."""

    RECORD = 50
    CYCLONES = 51
    TREND = 52


@cache
def normal_scores(draws: int, seed: int, stream: Stream) -> np.ndarray:
    """Shuffled. All cells share them, so they add no speckle to a map."""
    scores = [NormalDist().inv_cdf((rank + 0.5) / draws) for rank in range(draws)]
    generator = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=[int(stream)]))
    return generator.permutation(scores)
