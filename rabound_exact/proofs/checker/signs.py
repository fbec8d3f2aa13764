"""Sign arguments, over ranges that may be unbounded. Each assumes that the formula is defined throughout."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from rabound_exact.proofs.checker.domain import NONNEGATIVE, NONZERO, POSITIVE, Domain, Range
from rabound_exact.symbolic.gaussian import Expr
from rabound_exact.symbolic.reduction import reduces_to_zero

_MOST_FACES = 800


def _pieces(span: Range, *, with_ends: bool) -> list[Expr]:
    """The range as points and as images of a fresh positive symbol. Integers are relaxed to reals."""
    u = sp.Dummy(positive=True)
    low, high = (None if end is None else sp.Rational(end) for end in (span.low, span.high))
    ends = [end for end, closed in ((low, span.low_closed), (high, span.high_closed)) if closed and with_ends]
    if low is None and high is None:
        return [u, -u, sp.S.Zero]
    inside = high - u if low is None else low + u if high is None else (low + high * u) / (1 + u)
    return [inside, *ends]


def _evident_signs(formula: Expr) -> set[int]:
    """The signs left possible by its factors, each expanded, when its symbols are positive."""
    signs = {1}
    for factor in sp.Mul.make_args(sp.factor(sp.together(formula))):
        base, power = factor.as_base_exp() if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        base = sp.expand(base, log=False, power_exp=False, power_base=False)
        excluded = {-1: base.is_nonnegative, 0: base.is_nonzero, 1: base.is_nonpositive}
        own = {sign for sign, ruled_out in excluded.items() if not ruled_out and (sign or power > 0)}
        signs = {sign * each ** abs(int(power)) for sign in signs for each in own}
    return signs or {-1, 0, 1}


def _by_factors(formula: Expr, signs: frozenset[int], domain: Domain) -> bool:
    symbols = [symbol for symbol in domain.ranges if formula.has(symbol)]
    # A continuous formula that is not negative inside is not negative on the boundary.
    with_ends = signs != NONNEGATIVE or not is_continuous(formula)
    faces = list(
        itertools.product(*(_pieces(domain.ranges[symbol], with_ends=with_ends) for symbol in symbols))
    )
    return len(faces) <= _MOST_FACES and all(
        _evident_signs(formula.xreplace(dict(zip(symbols, face, strict=True)))) <= signs for face in faces
    )


def is_continuous(formula: Expr) -> bool:
    if formula.has(sp.Sum, sp.Product, sp.Integral, sp.Derivative, sp.Limit):
        return False
    return all(function.func in (sp.log, sp.exp, sp.Abs) for function in formula.atoms(sp.Function))


def is_smooth(formula: Expr) -> bool:
    """Whether it is differentiable wherever it is defined."""
    has_root = any(power.exp.is_Rational and not power.exp.is_Integer for power in formula.atoms(sp.Pow))
    return is_continuous(formula) and not (has_root or formula.has(sp.Abs, sp.Min, sp.Max))


def _anchors(slope: Expr, symbol: Expr, span: Range) -> Iterator[Expr]:
    """Points from which the formula may rise both ways: a closed end, 0, 1 or a zero of the slope."""
    candidates = [end for end in (span.low, span.high) if end is not None] + [0, 1]
    for factor in sp.Mul.make_args(sp.factor(sp.numer(sp.together(slope)))):
        base = factor.as_base_exp()[0]
        if base.free_symbols == {symbol} and base.is_polynomial(symbol):
            candidates += [root for root in sp.roots(base, symbol, filter="Q") if root.is_Rational]
    for candidate in dict.fromkeys(map(sp.Rational, candidates)):
        if Fraction(int(candidate.p), int(candidate.q)) in replace(span, is_integer=False):
            yield candidate


def _by_monotonicity(formula: Expr, signs: frozenset[int], domain: Domain, depth: int) -> bool:
    for symbol in (symbol for symbol in domain.ranges if formula.has(symbol)):
        slope, span = sp.diff(formula, symbol), domain.ranges[symbol]
        for anchor in _anchors(slope, symbol, span):
            at = Fraction(int(anchor.p), int(anchor.q))
            sides = [(slope, replace(span, low=at, low_closed=True))] * (span.high != at)
            sides += [(-slope, replace(span, high=at, high_closed=True))] * (span.low != at)
            if has_signs(formula.xreplace({symbol: anchor}), signs, domain, depth - 1) and all(
                has_signs(rise, NONNEGATIVE, Domain({**domain.ranges, symbol: side}), depth - 1)
                for rise, side in sides
            ):
                return True
    return False


def has_signs(formula: Expr, signs: frozenset[int], domain: Domain, depth: int = 0) -> bool:
    """Whether the formula is proved to keep to `signs`.

    With `depth`, derivatives are used too, and the formula must be defined on the whole box.
    """
    if (0 in signs and reduces_to_zero(formula)) or _by_factors(formula, signs, domain):
        return True
    for condition in domain.conditions:
        ratio = sp.cancel(sp.together(formula / condition.formula)) if condition.formula != 0 else sp.S.Zero
        # A multiple of what is assumed, by a factor that is defined and has the right sign.
        wanted = NONZERO if signs == NONZERO else POSITIVE
        parts = sp.fraction(ratio)
        if condition.signs <= signs and all(part.is_polynomial() for part in parts):
            box = Domain(domain.ranges)
            if _by_factors(parts[0] * parts[1], wanted, box):
                return True
    return (
        depth > 0
        and signs != NONZERO
        and is_smooth(formula)
        and _by_monotonicity(formula, signs, Domain(domain.ranges), depth)
    )
