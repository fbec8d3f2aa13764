"""A normal form on a region: logarithms, roots and exponentials split, and Γ's arguments shifted together.

Each rule is applied only where the signs that it needs are evident, so the result is defined, with the same
value, wherever the term is defined in the region.
"""

import math

import flint

from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    BRANCHING,
    EULER,
    HALF,
    ONE,
    PI,
    TWO,
    ZERO,
    Rational,
    Term,
    UnableError,
    add,
    base_and_exponent,
    branches,
    build,
    coefficient_and_rest,
    exp,
    log,
    mul,
    node,
    number,
    rational,
    sqrt,
    substituted,
    summands,
)
from rabound_exact.proofs.checker.algebra.points import (
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    NULL,
    POSITIVE,
    Point,
    is_exact,
)
from rabound_exact.proofs.checker.algebra.polynomials import expanded, factored
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.signs import signs_of, strict_sign
from rabound_exact.proofs.checker.budget import remembered

_LONGEST_SHIFT = 40
_PRIMES = [each for each in range(2, 200) if all(each % other for other in range(2, each))]


def _prime_powers(value: Rational) -> list[tuple[Term, int]]:
    """Of a positive number, with whatever has no small factor left in one piece."""
    found = []
    for whole, side in ((int(value.p), 1), (int(value.q), -1)):
        for prime in _PRIMES:
            if not 1 < whole < 2**5000:
                break
            count = 0
            while whole % prime == 0:
                whole, count = whole // prime, count + 1
            if count:
                found.append((number(prime), side * count))
        if whole > 1:
            found.append((number(whole), side))
    return found


def _signed_factors(term: Term, region: Region, *, weakly: bool) -> tuple[list[tuple[Term, int]], Term]:
    """The term as powers of factors that are positive (or `weakly` so), times what has no evident sign."""
    coefficient, powers = factored(term)
    if coefficient == 0:
        return [], ZERO
    found, rest = _prime_powers(abs(coefficient)), [number(1 if coefficient > 0 else -1)]
    for each, count in powers:
        signs = signs_of(each, region)
        if signs <= POSITIVE or (weakly and signs <= NONNEGATIVE):
            found.append((each, count))
        elif signs <= NEGATIVE or (weakly and signs <= NONPOSITIVE):
            found.append((-each, count))
            rest.append(number(-1) ** count)
        else:
            rest.append(each**count)
    return found, mul(*rest)


def _log(argument: Term, region: Region) -> Term:
    found, rest = _signed_factors(argument, region, weakly=False)
    pieces = [log(rest)]
    for each, count in found:
        base, exponent = base_and_exponent(each)
        is_root = exponent.q != 1 and base.op != "exp"
        pieces.append(count * (exponent * _log(base, region) if is_root else log(each)))
    return add(*pieces)


def _root(base: Term, exponent: Term, region: Region) -> Term:
    found, rest = _signed_factors(base, region, weakly=True)
    # Where another factor vanishes, the rest might be negative.
    may_vanish = not all(signs_of(each, region) <= POSITIVE for each, _ in found)
    if may_vanish and not signs_of(rest, region) <= NONNEGATIVE:
        return base**exponent
    inner, own = base_and_exponent(rest)
    if own.q == 1 and own.p % 2 == 0:
        found, rest = [*found, (node("abs", inner), int(own))], ONE
    return mul(rest**exponent, *(each ** (exponent * count) for each, count in found))


def _exp(argument: Term) -> Term:
    pieces = map(coefficient_and_rest, summands(expanded(argument)))
    return mul(*(exp(piece) ** coefficient for coefficient, piece in pieces))


def _whole_offset(term: Term) -> int:
    """The integer to take off a sum to bring its constant into (0, 1]."""
    constant = next((each.value for each in summands(term) if each.is_number), rational(0))
    offset = int(constant.ceil()) - 1
    return offset if abs(offset) <= _LONGEST_SHIFT else 0


def _power(base: Term, exponent: Term, region: Region) -> Term:
    if exponent.is_number:
        return base**exponent if exponent.is_whole_number else _root(base, exponent, region)
    signs = signs_of(base, region)
    if signs == POSITIVE:
        return _exp(exponent * _log(base, region))
    if signs == NEGATIVE and region.is_whole(expanded(exponent / 2)):
        return _power(-base, exponent, region)
    if signs == NULL and signs_of(exponent, region) == POSITIVE:
        return ZERO
    base, exponent = factored(base).term, expanded(exponent)
    offset = _whole_offset(exponent + 1)
    if offset and (signs <= NONZERO or (offset > 0 and signs_of(exponent - offset, region) <= NONNEGATIVE)):
        return base**offset * base ** (exponent - offset)
    return base**exponent


def _gamma_step(op: str, order: Term, z: Term, region: Region) -> Term:
    """f(z + 1) - f(z), for ln Γ or one of its derivatives."""
    if op == "lgamma":
        return _log(z, region)
    return number(-1) ** order * math.factorial(int(order.value)) / z ** (order + 1)


def _gamma_at(op: str, order: Term, z: Term) -> Term:
    if op == "lgamma":
        return ZERO if z is ONE else log(PI) / 2 if z is HALF else node(op, z)
    if order is ZERO and z in (ONE, HALF):
        return -EULER if z is ONE else -EULER - 2 * log(TWO)
    if z in (ONE, HALF) and int(order.value) % 2:
        # ψ^(m)(1) = m! ζ(m + 1), and Euler's formula gives ζ at even numbers.
        even = int(order.value) + 1
        at_one = abs(flint.fmpq.bernoulli(even)) * (2 * PI) ** even / (2 * even)
        return at_one if z is ONE else at_one * (2**even - 1)
    return node(op, order, z)


def _shifted_gamma(op: str, order: Term, z: Term, region: Region) -> Term:
    z, pieces = expanded(z), []
    while _whole_offset(z) < 0:
        pieces.append(-_gamma_step(op, order, z, region))
        z += 1
    while _whole_offset(z) > 0 and strict_sign(z - 1, region) > 0:
        z -= 1
        pieces.append(_gamma_step(op, order, z, region))
    return add(_gamma_at(op, order, z), *pieces)


def _upper_gamma(shape: Term, z: Term, region: Region) -> Term:
    shape, z = expanded(shape), factored(z).term
    if z is ZERO:
        return rewritten(node("gamma", shape), region)
    if shape in (ONE, HALF):
        return rewritten(exp(-z) if shape is ONE else sqrt(PI) * node("erfc", sqrt(z)), region)
    # Γ(a + 1, z) = a Γ(a, z) + z^a e^-z. Shapes are brought to a constant part in (-1, 0], or to 1 or 1/2.
    if _whole_offset(shape + 1) > 0 and strict_sign(shape - 1, region) > 0:
        edge = rewritten(z ** (shape - 1) * exp(-z), region)
        return (shape - 1) * _upper_gamma(shape - 1, z, region) + edge
    return node("uppergamma", shape, z)


def _binomial(top: Term, bottom: Term, region: Region) -> Term:
    if bottom.is_whole_number and 0 <= bottom.value <= _LONGEST_SHIFT:
        return mul(*((top - each) / (each + 1) for each in range(int(bottom.value))))
    if all(strict_sign(each + 1, region) > 0 for each in (top, bottom, top - bottom)):
        whole, first, second = (node("gamma", each + 1) for each in (top, bottom, top - bottom))
        return rewritten(whole / first / second, region)
    if region.is_whole(bottom):
        is_past = region.is_whole(top) and signs_of(top, region) <= NONNEGATIVE
        if strict_sign(bottom, region) < 0 or (is_past and strict_sign(bottom - top, region) > 0):
            return ZERO
    return node("binomial", expanded(top), expanded(bottom))


def _erfc(z: Term) -> Term:
    product = factored(z)
    if product.term.op == "erfcinv":
        return product.term.args[0]
    if product.coefficient < 0:
        return 2 - _erfc(product._replace(coefficient=-product.coefficient).term)
    return ONE if product.coefficient == 0 else node("erfc", product.term)


def _inverse_erfc(z: Term) -> Term:
    z = expanded(z)
    # erfcinv(2 - z) = -erfcinv(z), and the smaller of the two is kept.
    inner, side = min((z, 1), (2 - z, -1), key=lambda each: each[0].key)
    return ZERO if inner is ONE else side * (inner.args[0] if inner.op == "erfc" else node("erfcinv", inner))


def _circular(op: str, z: Term) -> Term:
    quarters = factored(2 * z / PI).term + int(op == "cos")
    return number((0, 1, 0, -1)[int(quarters.value) % 4]) if quarters.is_whole_number else node(op, z)


def _sum(term: Term, region: Region) -> Term:
    body, index, first, last = term.args
    if (count := last - first + 1).is_whole_number and 0 <= count.value <= 5 * _LONGEST_SHIFT:
        places = range(int(count.value))
        return add(*(rewritten(substituted(body, {index: first + each}), region) for each in places))
    if last.symbols and _whole_offset(last + 1) > 0 and signs_of(last - first, region) <= NONNEGATIVE:
        shorter = node("sum", body, index, first, last - 1)
        return rewritten(shorter + substituted(body, {index: last}), region)
    return term


def _branch(term: Term, region: Region) -> Term:
    test, first, second = branches(term)
    test = rewritten(test, region)
    signs = signs_of(test, region)
    if signs <= NONNEGATIVE or signs <= (NEGATIVE if term.op == "cases" else NONPOSITIVE):
        return rewritten(first if signs <= NONNEGATIVE else second, region)
    # A branch may be undefined outside its own case.
    return term if term.op == "cases" else node(term.op, *(rewritten(each, region) for each in term.args))


def _floor(z: Term, region: Region) -> Term:
    whole = add(*(each for each in summands(expanded(z)) if region.is_whole(each)))
    rest = expanded(z) - whole
    if not rest.symbols and is_exact(value := Point({}).value(node("floor", rest), 1000)):
        return whole + value
    is_fraction = signs_of(rest, region) <= NONNEGATIVE and strict_sign(1 - rest, region) > 0
    return whole if is_fraction else whole + node("floor", rest)


@remembered
def _rewritten(term: Term, region: Region) -> Term:
    op = term.op
    if op in BRANCHING:
        return _branch(term, region)
    if op in BINDERS:
        return _sum(term, region) if op == "sum" else term
    args = [rewritten(each, region) for each in term.args]
    if op == "pow":
        return _power(args[0], args[1], region)
    if op == "exp":
        return _exp(args[0])
    if op == "log":
        return _log(args[0], region)
    if op in ("lgamma", "polygamma"):
        return _shifted_gamma(op, args[0], args[-1], region)
    if op == "gamma":
        return _exp(_shifted_gamma("lgamma", ZERO, args[0], region))
    if op in ("uppergamma", "lowergamma"):
        upper = _upper_gamma(args[0], args[1], region)
        return upper if op == "uppergamma" else rewritten(node("gamma", args[0]), region) - upper
    if op == "binomial":
        return _binomial(args[0], args[1], region)
    if op == "erfc":
        return _erfc(args[0])
    if op == "floor":
        return _floor(args[0], region)
    if op == "erfcinv":
        return _inverse_erfc(args[0])
    if op in ("sin", "cos"):
        return _circular(op, args[0])
    if op == "atan" and (z := factored(args[0]).term).is_number and z.value in (-1, 0, 1):
        return z * PI / 4
    return build(op, *args)


def rewritten(term: Term, region: Region) -> Term:
    return _rewritten(term, region.around(term.symbols)) if term.args else term


def is_zero(term: Term, region: Region) -> bool:
    """False means "not shown"."""
    try:
        return bool(factored(rewritten(term, region)).coefficient == 0)
    except UnableError:
        return False
