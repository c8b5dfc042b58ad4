"""Random numbers on lanes, from one xoshiro128++ generator (Blackman and Vigna) per lane.

`streams` is their state: four 32-bit words, a row each.
"""

import math

import numpy as np

from windtail.common.jit import inline
from windtail.spatial.sampler.elementary import log, sine_and_cosine
from windtail.spatial.sampler.lanes import (
    WIDTH,
    Lanes,
    bits_of,
    from_bits,
    from_signed,
    load_row,
    sqrt,
    store_row,
)
from windtail.spatial.sampler.triples import Vector


def seed_streams(rng: np.random.Generator) -> np.ndarray:
    return rng.integers(1, 2**32, size=(4, WIDTH), dtype=np.uint32)


@inline
def _rotate_left(x: Lanes, by: int) -> Lanes:
    return (x << by) | (x >> (32 - by))


@inline
def _random_bits(streams: np.ndarray) -> Lanes:
    """Advance every lane's generator."""
    s0 = load_row(streams, 0, 0)
    s1 = load_row(streams, 1, 0)
    s2 = load_row(streams, 2, 0)
    s3 = load_row(streams, 3, 0)
    store_row(streams, 0, 0, s0 ^ s1 ^ s3)
    store_row(streams, 1, 0, s0 ^ s1 ^ s2)
    store_row(streams, 2, 0, s0 ^ s2 ^ (s1 << 9))
    store_row(streams, 3, 0, _rotate_left(s1 ^ s3, 11))
    return _rotate_left(s0 + s3, 7) + s0


@inline
def uniform(streams: np.ndarray) -> Lanes:
    """Uniform on (0, 1]."""
    odd_below_2_to_31 = (_random_bits(streams) >> 1) | 1
    return from_signed(odd_below_2_to_31) * 2.0**-31


@inline
def _negated_where_odd(x: Lanes, bits: Lanes) -> Lanes:
    """The lowest of `bits` flips the sign bit."""
    return from_bits(bits_of(x) ^ (bits << 31))


@inline
def normal_pair(streams: np.ndarray) -> tuple[Lanes, Lanes]:
    """Box and Muller's method, with an angle in the right half plane and a random reflection."""
    radius = sqrt(-2.0 * log(uniform(streams)))
    bits = _random_bits(streams)
    angle = from_signed(bits) * (math.pi * 2.0**-32)
    sine, cosine = sine_and_cosine(angle)
    return radius * sine, _negated_where_odd(radius * cosine, bits)


@inline
def normal_triples(streams: np.ndarray) -> tuple[Vector, Vector]:
    """Two independent standard normal vectors."""
    a0, b0 = normal_pair(streams)
    a1, b1 = normal_pair(streams)
    a2, b2 = normal_pair(streams)
    return (a0, a1, a2), (b0, b1, b2)


@inline
def gamma_8(streams: np.ndarray) -> Lanes:
    """Gamma with shape 8 and rate 1: minus the log of a product of eight uniforms."""
    product = uniform(streams)
    for _ in range(7):
        product *= uniform(streams)
    return 0.0 - log(product)
