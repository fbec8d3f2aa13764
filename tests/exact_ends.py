"""Drawing intervals, and comparing them with exact values without the code under test."""

import math
from fractions import Fraction

import mpmath
from mpmath.libmp import finf, fninf, from_man_exp

from rabound_exact.arithmetic import Enclosure


def rational(number):
    """A raw end or one of mpmath's numbers, exactly."""
    raw = getattr(number, "_mpf_", number)
    if raw in (finf, fninf):
        return math.inf if raw == finf else -math.inf
    return (-1) ** raw[0] * int(raw[1]) * Fraction(2) ** int(raw[2])


def raw(dyadic):
    return from_man_exp(dyadic.numerator, 1 - dyadic.denominator.bit_length())


def real(number):
    """A rational as one of mpmath's numbers, at its working precision."""
    return mpmath.mpf(Fraction(number).numerator) / Fraction(number).denominator


def ends(enclosure):
    return rational(enclosure.raw_lower), rational(enclosure.raw_upper)


def interval(lower, upper):
    return Enclosure(raw(Fraction(lower)), raw(Fraction(upper)))


def dyadic(draw, bits, octaves=8):
    """A positive number that needs all of `bits`, from 2^-octaves to 2^octaves."""
    mantissa = draw.getrandbits(bits) | 1 | 1 << (bits - 1)
    return mantissa * Fraction(2) ** (draw.randint(1 - octaves, octaves) - bits)


def signed(draw, bits, octaves=8):
    return draw.choice((-1, 1)) * dyadic(draw, bits, octaves)


def drawn_ends(draw, bits, octaves=8):
    return tuple(sorted(signed(draw, bits, octaves) for _ in range(2)))


def assert_contains(found, values):
    assert found[0] <= min(values) and max(values) <= found[1], "a value is left out"


def assert_encloses(found, values, slack, floor=0):
    """Both halves of the promise: no value is left out, and neither end wastes more than a share `slack`."""
    assert_contains(found, values)
    waste = slack * max(map(abs, values)) + floor
    assert min(values) - found[0] <= waste and found[1] - max(values) <= waste, "it is needlessly wide"
