"""Logarithms, exponentials and random numbers on lanes, good to single precision."""

import math

import numpy as np

from windtail.common.jit import inline
from windtail.spatial.sampler.lanes import (
    WIDTH,
    Lanes,
    bits_of,
    from_bits,
    from_signed,
    load,
    nearest,
    sqrt,
    store,
    to_signed,
    where,
)

LOG_2 = math.log(2)
_ONE, _ROOT_HALF, _MANTISSA = 0x3F800000, 0x3F3504F3, 0x007FFFFF  # float32 bit patterns


@inline
def split(x: Lanes) -> tuple[Lanes, Lanes]:
    """(m, e) with x = m 2^e and m in [√½, √2), for positive x."""
    shifted = bits_of(x) + (_ONE - _ROOT_HALF)
    return from_bits((shifted & _MANTISSA) + _ROOT_HALF), from_signed(shifted >> 23) - 127.0


@inline
def log(x: Lanes) -> Lanes:
    """log x = e log 2 + 2 artanh((m − 1) / (m + 1)). Meaningless unless x is positive."""
    m, e = split(x)
    s = (m - 1.0) / (m + 1.0)
    q = s * s
    return e * LOG_2 + s * (2.0 + q * (2 / 3 + q * (2 / 5 + q * (2 / 7 + q * (2 / 9)))))


@inline
def exp(x: Lanes) -> Lanes:
    """exp x = 2^k exp r with |r| ≤ ½ log 2. Saturates beyond |x| = 80."""
    x = where(x > 80.0, 80.0, where(x < -80.0, -80.0, x))
    k = nearest(x * (1 / LOG_2))
    r = x - k * LOG_2
    high = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    series = 1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * high)))
    return from_bits(bits_of(series) + (to_signed(k) << 23))


def seed_streams(rng: np.random.Generator) -> np.ndarray:
    """The state of one xoshiro128++ generator (Blackman and Vigna) per lane."""
    return rng.integers(1, 2**32, size=(4, WIDTH), dtype=np.uint32)


@inline
def _rotate(x: Lanes, by: int) -> Lanes:
    return (x << by) | (x >> (32 - by))


@inline
def random_bits(streams: np.ndarray) -> Lanes:
    """Advance every lane's generator."""
    a, b, c, d = load(streams, 0, 0), load(streams, 1, 0), load(streams, 2, 0), load(streams, 3, 0)
    store(streams, 0, 0, a ^ b ^ d)
    store(streams, 1, 0, a ^ b ^ c)
    store(streams, 2, 0, a ^ c ^ (b << 9))
    store(streams, 3, 0, _rotate(b ^ d, 11))
    return _rotate(a + d, 7) + a


@inline
def uniform(streams: np.ndarray) -> Lanes:
    """Uniform on (0, 1]."""
    return from_signed((random_bits(streams) >> 1) | 1) * 2.0**-31


@inline
def normal_pair(streams: np.ndarray) -> tuple[Lanes, Lanes]:
    """Box and Muller's method, with an angle in the right half plane and a random reflection."""
    radius = sqrt(-2.0 * log(uniform(streams)))
    bits = random_bits(streams)
    angle = from_signed(bits) * (math.pi * 2.0**-32)
    q = angle * angle
    odd = -1 / 5040 + q * (1 / 362880 - q * (1 / 39916800))
    even = -1 / 720 + q * (1 / 40320 + q * (-1 / 3628800 + q * (1 / 479001600)))
    sine = angle * (1.0 + q * (-1 / 6 + q * (1 / 120 + q * odd)))
    cosine = 1.0 + q * (-1 / 2 + q * (1 / 24 + q * even))
    return radius * sine, from_bits(bits_of(radius * cosine) ^ (bits << 31))


@inline
def gamma_8(streams: np.ndarray) -> Lanes:
    """Gamma with shape 8 and rate 1: minus the log of a product of eight uniforms."""
    product = uniform(streams)
    for _ in range(7):
        product *= uniform(streams)
    return 0.0 - log(product)
