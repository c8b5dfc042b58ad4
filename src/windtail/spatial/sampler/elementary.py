"""Logarithms, exponentials, sines and cosines on lanes, good to single precision.

The polynomials are Taylor series, in Horner's form.
"""

import math

from windtail.common.jit import inline
from windtail.spatial.sampler.lanes import (
    Lanes,
    bits_of,
    from_bits,
    from_signed,
    nearest,
    to_signed,
    where,
)

LOG_2 = math.log(2)
_LARGEST_POWER = 80.0  # of e, with room to spare in single precision

# A float32 is a sign bit, 8 bits that hold the exponent plus a bias, and 23 bits of mantissa.
_MANTISSA_BITS = 23
_MANTISSA_MASK = 0x007FFFFF
_EXPONENT_BIAS = 127.0
_BITS_OF_ONE = 0x3F800000
_BITS_OF_ROOT_HALF = 0x3F3504F3


@inline
def mantissa_and_exponent(x: Lanes) -> tuple[Lanes, Lanes]:
    """(m, e) with x = m 2^e and m in [√½, √2), for positive x."""
    # The offset makes the exponent's bits step up at √2, and not at 2.
    shifted = bits_of(x) + (_BITS_OF_ONE - _BITS_OF_ROOT_HALF)
    mantissa = from_bits((shifted & _MANTISSA_MASK) + _BITS_OF_ROOT_HALF)
    exponent = from_signed(shifted >> _MANTISSA_BITS) - _EXPONENT_BIAS
    return mantissa, exponent


@inline
def _times_power_of_two(x: Lanes, k: Lanes) -> Lanes:
    """x 2^k for whole k, by adding k to the exponent's bits."""
    return from_bits(bits_of(x) + (to_signed(k) << _MANTISSA_BITS))


@inline
def log(x: Lanes) -> Lanes:
    """log x = e log 2 + 2 artanh s, with s = (m − 1) / (m + 1). Meaningless unless x > 0."""
    m, e = mantissa_and_exponent(x)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    return e * LOG_2 + s * (2.0 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7 + s2 * (2 / 9)))))


@inline
def exp(x: Lanes) -> Lanes:
    """exp x = 2^k exp r, with whole k and |r| ≤ ½ log 2. Saturates beyond |x| = 80."""
    not_too_low = where(x < -_LARGEST_POWER, -_LARGEST_POWER, x)
    clipped = where(x > _LARGEST_POWER, _LARGEST_POWER, not_too_low)
    k = nearest(clipped * (1 / LOG_2))
    r = clipped - k * LOG_2
    high_terms = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
    exp_r = 1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * high_terms)))
    return _times_power_of_two(exp_r, k)


@inline
def sine_and_cosine(x: Lanes) -> tuple[Lanes, Lanes]:
    """For |x| ≤ π / 2."""
    x2 = x * x
    high_sine_terms = -1 / 5040 + x2 * (1 / 362880 - x2 * (1 / 39916800))
    high_cosine_terms = -1 / 720 + x2 * (1 / 40320 + x2 * (-1 / 3628800 + x2 * (1 / 479001600)))
    sine = x * (1.0 + x2 * (-1 / 6 + x2 * (1 / 120 + x2 * high_sine_terms)))
    cosine = 1.0 + x2 * (-1 / 2 + x2 * (1 / 24 + x2 * high_cosine_terms))
    return sine, cosine
