"""One-sided bounds on exp, log, sqrt and π, proved here from integer arithmetic.

mpmath rounds + - * / correctly in a given direction, but its exp and log only approximately, so their
results never reach an endpoint. Numbers are mpmath's raw (sign, mantissa, exponent, bit count) tuples.
"""

from functools import lru_cache
from math import isqrt
from typing import TypeAlias

from mpmath.libmp import (
    fone,
    from_man_exp,
    fzero,
    mpf_add,
    mpf_div,
    mpf_log,
    mpf_mul,
    mpf_neg,
    mpf_pos,
    mpf_sub,
)

Raw: TypeAlias = tuple[int, int, int, int]
DOWN, UP = "f", "c"


def opposite(direction: str) -> str:
    return DOWN if direction == UP else UP


def magnitude(x: Raw) -> int:
    """The m with 2^(m-1) ≤ |x| < 2^m, for finite nonzero x."""
    return int(x[2] + x[3])


def shifted(value: int, places: int, direction: str) -> int:
    """value · 2^places, rounded to an integer."""
    if places >= 0:
        return value << places
    return value >> -places if direction == DOWN else -(-value >> -places)


def exp_bound(x: Raw, bits: int, direction: str) -> Raw:
    """Bound exp(x) by a Taylor sum at x / 2^s, squared s times."""
    sign, mantissa, exponent, _ = x
    if not mantissa:
        return fone  # type: ignore[no-any-return]
    result: Raw
    if sign:
        result = mpf_div(fone, exp_bound(mpf_neg(x), bits + 4, opposite(direction)), bits, direction)
        return result
    squarings = max(0, magnitude(x) + isqrt(bits))
    places = bits + squarings + 24
    reduced = shifted(int(mantissa), exponent - squarings + places, direction)
    total = term = 1 << places
    count = 0
    while term:
        count += 1
        term = (term * reduced >> places) // count
        total += term
    if direction == UP:
        # With a reduced argument of at most 1/2, each term is at most 2 units low, and the rest sum to 2.
        total += 2 * count + 2
    scale = -places
    for _ in range(squarings):
        excess = 2 * total.bit_length() - places - 1
        total, scale = shifted(total * total, -excess, direction), 2 * scale + excess
    result = from_man_exp(total, scale, bits, direction)
    return result


def log_bound(x: Raw, bits: int, direction: str) -> Raw:
    """Bound ln x, for x > 0, by 1 - e^y / x ≤ ln x - y ≤ x e^-y - 1, which holds for any guess y."""
    if x == fone:
        return fzero  # type: ignore[no-any-return]
    guess = mpf_log(x, bits + 10)
    places = bits + 20 + (max(0, -magnitude(guess)) if guess[1] else x[3])
    if direction == UP:
        correction = mpf_sub(mpf_mul(x, exp_bound(mpf_neg(guess), places, UP), places, UP), fone, places, UP)
    else:
        correction = mpf_sub(fone, mpf_div(exp_bound(guess, places, UP), x, places, UP), places, DOWN)
    result: Raw = mpf_pos(mpf_add(guess, correction, places, direction), bits, direction)
    return result


def log1p_bound(x: Raw, bits: int, direction: str) -> Raw:
    """Bound ln(1 + x), for x > -1 of at most `bits` bits."""
    if not x[1] or magnitude(x) < -bits:
        return x if direction == UP else mpf_sub(x, mpf_mul(x, x, bits, UP), bits, DOWN)
    return log_bound(mpf_add(fone, x, 2 * bits + 8, direction), bits, direction)


def expm1_bound(x: Raw, bits: int, direction: str) -> Raw:
    """Bound exp(x) - 1, for x of at most `bits` bits."""
    if not x[1] or magnitude(x) < -bits:
        return x if direction == DOWN else mpf_add(x, mpf_mul(x, x, bits, UP), bits, UP)
    places = bits + 8 + max(0, -magnitude(x))
    difference = mpf_sub(exp_bound(x, places, direction), fone, places, direction)
    result: Raw = mpf_pos(difference, bits, direction)
    return result


def sqrt_bound(x: Raw, bits: int, direction: str) -> Raw:
    """Bound the square root of x ≥ 0."""
    _, mantissa, exponent, _ = x
    places = 2 * bits + exponent % 2
    scaled = int(mantissa) << places
    root = isqrt(scaled)
    if direction == UP and root * root < scaled:
        root += 1
    result: Raw = from_man_exp(root, (exponent - places) // 2, bits, direction)
    return result


@lru_cache(maxsize=64)
def pi_bounds(bits: int) -> tuple[Raw, Raw]:
    """Bound π by Machin's formula."""
    places = bits + 32
    total = error = 0
    for weight, base in ((16, 5), (-4, 239)):
        power, index = (1 << places) // base, 0
        while power:
            total += weight * (-1) ** index * (power // (2 * index + 1))
            power //= base * base
            index += 1
        # One unit for each floor, and one for the alternating remainder.
        error += abs(weight) * (index + 1)
    return from_man_exp(total - error, -places, bits, DOWN), from_man_exp(total + error, -places, bits, UP)
