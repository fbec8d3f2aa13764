"""A domain from SymPy's objects: stated ranges, the symbols' own assumptions, and conditions."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import sympy as sp

from rabound_exact.errors import InputError
from rabound_exact.proofs.checker.algebra.nodes import Term, rational, symbol
from rabound_exact.proofs.checker.algebra.regions import Range, Region
from rabound_exact.proofs.checker.domain import Domain, condition
from rabound_exact.proofs.checker.reading.expressions import to_term
from rabound_exact.proofs.symbolic.gaussian import Expr, expression

_WHOLE_SETS = {sp.S.Integers: -sp.oo, sp.S.Naturals0: sp.S.Zero, sp.S.Naturals: sp.S.One}
# What a symbol may assume that no range expresses.
_THINNING = ("even", "odd", "prime", "composite", "integer", "rational", "algebraic")


def _relations(assumption: Any) -> Iterator[Expr]:
    if isinstance(assumption, bool):
        raise InputError(
            f"an assumption is Python's {assumption}: != and == compare the expressions themselves, "
            "so write sympy.Ne(a, b) or sympy.Eq(a, b)"
        )
    relation = expression(assumption)
    if isinstance(relation, sp.And):
        yield from (inner for each in relation.args for inner in _relations(each))
    elif relation is sp.false:
        yield sp.Gt(0, 1, evaluate=False)
    elif getattr(relation, "is_Relational", False):
        if (relation.rel_op[0], relation.rhs) not in (("<", sp.oo), (">", -sp.oo)):
            yield relation
    elif relation is not sp.true:
        raise InputError(f"an assumption must be a relation such as x < y, unlike {relation}")


def _all_relations(assuming: Any) -> list[Expr]:
    given = assuming if isinstance(assuming, Iterable) and not isinstance(assuming, str) else [assuming]
    return [each for assumption in given for each in _relations(assumption)]


def _own_range(x: Expr) -> Range:
    assumed = x.assumptions0
    is_plain = not any(assumed.get(name) for name in ("complex", "extended_real", "finite", "infinite"))
    rules_out_reals = any(
        assumed.get(name) is False for name in ("real", "commutative", "finite", "hermitian")
    )
    if rules_out_reals or not (x.is_real or is_plain) or not assumed.keys() <= _KNOWN_ASSUMPTIONS:
        raise InputError(
            f"the checker works with finite real numbers, and the assumptions of {x} allow others"
        )
    span, zero = Range(is_integer=bool(x.is_integer)), rational(0)
    if x.is_negative is False or x.is_extended_negative is False or x.is_nonpositive is False:
        span = span.above(zero, closed=x.is_zero is not False and x.is_nonpositive is not False)
    if x.is_positive is False or x.is_extended_positive is False or x.is_nonnegative is False:
        span = span.below(zero, closed=x.is_zero is not False and x.is_nonnegative is not False)
    return span.above(rational(2 if x.is_prime else 4), closed=True) if x.is_prime or x.is_composite else span


_KNOWN_ASSUMPTIONS = set(sp.Symbol("x", zero=True).assumptions0) | {"antihermitian", "hermitian"}


def _stated_ends(x: Expr, stated: Any) -> tuple[Expr, Expr, bool, bool, bool]:
    """Its ends, whether each is included, and whether it holds integers only."""
    if isinstance(stated, tuple | list) and len(stated) == 2:
        low, high = map(expression, stated)
        if isinstance(low, sp.Expr) and isinstance(high, sp.Expr):
            return low, high, True, True, False
    elif isinstance(stated, range | sp.Range) and stated.step == 1:
        return sp.S(stated.start), sp.S(stated.stop - 1), True, True, True
    elif isinstance(stated, sp.Interval):
        return (
            expression(stated.start),
            expression(stated.end),
            not stated.left_open,
            not stated.right_open,
            False,
        )
    elif isinstance(stated, sp.FiniteSet) and len(stated) == 1:
        return expression(stated.args[0]), stated.args[0], True, True, False
    elif isinstance(stated, sp.Set) and stated in _WHOLE_SETS:
        return _WHOLE_SETS[stated], sp.oo, True, True, True
    raise InputError(f"the range of {x} must be a non-empty (low, high), sympy.Interval or range")


def _stated_range(x: Expr, stated: Any) -> tuple[Range, list[Expr]]:
    """Ends that are not rational come back as conditions."""
    low, high, low_closed, high_closed, is_whole = _stated_ends(x, stated)
    own, conditions = _own_range(x), []
    span = Range(is_integer=is_whole or own.is_integer)
    if low.is_Rational:
        span = span.above(rational(int(low.p), int(low.q)), low_closed)
    elif low != -sp.oo:
        conditions.append((sp.Ge if low_closed else sp.Gt)(x, low, evaluate=False))
    if high.is_Rational:
        span = span.below(rational(int(high.p), int(high.q)), high_closed)
    elif high != sp.oo:
        conditions.append((sp.Le if high_closed else sp.Lt)(x, high, evaluate=False))
    if span.is_empty or low == sp.oo or high == -sp.oo:
        raise InputError(f"the range of {x} must be a non-empty (low, high), sympy.Interval or range")
    # SymPy has already simplified the expressions under the symbol's own sign.
    if not conditions and not span.signs <= own.signs:
        raise InputError(
            f"the range of {x}, from {low} to {high}, conflicts with the symbol's own assumptions"
        )
    span = span if own.low is None else span.above(own.low, own.low_closed)
    return span if own.high is None else span.below(own.high, own.high_closed), conditions


def _refuse_namesakes(symbols: Iterable[Expr]) -> None:
    named: dict[str, Expr] = {}
    for each in symbols:
        if not isinstance(each, sp.Symbol):
            raise InputError(f"the unknowns of a step and its domain must be SymPy symbols, unlike {each!r}")
        if named.setdefault(each.name, each) != each:
            raise InputError(f"two different symbols are called {each.name}: their assumptions differ")
        if "\0" in each.name:
            raise InputError("a symbol's name holds a null character")


def _further_assumptions(x: Expr) -> dict[str, bool]:
    assumed = x.assumptions0
    signs = {
        name: True for name in ("positive", "negative", "nonnegative", "nonpositive") if assumed.get(name)
    }
    implied = sp.Symbol("x", integer=assumed.get("integer") or None, real=True, **signs).assumptions0
    return {name: assumed[name] for name in _THINNING if name in assumed and name not in implied}


def refuse_complex_readings(
    formulas: Sequence[Expr], functions: Sequence[Expr], stated: Mapping[Expr, Any], assuming: Any
) -> None:
    """A symbol with no assumptions is taken to be real, unless it may well be meant as complex."""
    ordered = set().union(*(each.free_symbols for each in _all_relations(assuming) if each.rel_op[0] in "<>"))
    for call in set().union(*(each.atoms(*functions) for each in formulas)):
        for x in call.free_symbols & set().union(*(each.free_symbols for each in formulas)):
            if not x.is_real and x not in stated and x not in ordered:
                raise InputError(
                    f"{x} may be complex in {call}, and the checker works with real numbers: "
                    "declare it with real=True, or give it a range"
                )


def read_domain(
    formulas: Sequence[Expr], stated: Mapping[Expr, Any], assuming: Sequence[Any]
) -> tuple[Domain, dict[Expr, Term]]:
    """Also gives each symbol's term. One with no stated range has the range of its own assumptions."""
    if not isinstance(stated, Mapping):
        raise InputError("the domain must map symbols to ranges; relations go in `assuming`")
    relations = _all_relations(assuming)
    ranges: dict[Expr, Range] = {}
    _refuse_namesakes(stated)
    while new := set().union(*(each.free_symbols for each in [*formulas, *relations])) - ranges.keys():
        _refuse_namesakes([*ranges, *new, *stated])
        for x in sorted(new, key=str):
            ranges[x], ends = (_own_range(x), []) if stated.get(x) is None else _stated_range(x, stated[x])
            relations += ends
            if x.is_zero is False and 0 in ranges[x].signs:
                relations.append(sp.Ne(x, 0, evaluate=False))
    symbols = {x: symbol(x.name) for x in ranges}
    facts = [
        condition(to_term(each.lhs, symbols), each.rel_op, to_term(each.rhs, symbols)) for each in relations
    ]
    region = Region({symbols[x]: span for x, span in ranges.items()}, facts)
    return Domain(
        region, {symbols[x]: further for x in ranges if (further := _further_assumptions(x))}
    ), symbols
