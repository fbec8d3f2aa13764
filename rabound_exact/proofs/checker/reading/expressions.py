"""Copying SymPy's expressions into terms, part for part, and terms back for SymPy's untrusted proposals."""

from collections.abc import Mapping
from functools import reduce

import sympy as sp

from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    EULER,
    INFINITY,
    MINUS_INFINITY,
    PI,
    ZERO,
    E,
    Term,
    UnableError,
    node,
    number,
    plugged,
    rational,
)
from rabound_exact.proofs.checker.budget import tick
from rabound_exact.proofs.checker.functions import (
    BINARY,
    FUNCTIONS,
    UNARY,
    UnsupportedError,
    bound,
    by_sign,
    difference,
    index_for,
    minus,
    slope,
)
from rabound_exact.proofs.symbolic.gaussian import Expr

_ARITHMETIC = {sp.Add: "add", sp.Mul: "mul", sp.Pow: "pow"}
_FUNCTIONS = {getattr(sp, name): function for name, function in FUNCTIONS.items() if hasattr(sp, name)}
_BINDERS = (sp.Sum, sp.Integral, sp.Product)
_CONSTANTS = {
    sp.pi: PI,
    sp.E: E,
    sp.EulerGamma: EULER,
    sp.oo: INFINITY,
    -sp.oo: MINUS_INFINITY,
}


def _chosen(condition: Expr, yes: Term, no: Term, symbols: Mapping[Expr, Term]) -> Term:
    if condition in (sp.true, sp.false):
        return yes if condition is sp.true else no
    if isinstance(condition, sp.And):
        return reduce(lambda inner, each: _chosen(each, inner, no, symbols), condition.args, yes)
    if isinstance(condition, sp.Or):
        return reduce(lambda inner, each: _chosen(each, yes, inner, symbols), condition.args, no)
    if not condition.is_Relational:
        raise UnsupportedError("a Piecewise condition must be made of relations")
    gap, relation = difference(*(to_term(side, symbols) for side in condition.args)), condition.rel_op
    if relation in ("==", "!="):
        return by_sign(gap, no, yes, no) if relation == "==" else by_sign(gap, yes, no, yes)
    test = gap if relation in (">=", "<") else minus(gap)
    return node("cases", test, yes, no) if "=" in relation else node("cases", test, no, yes)


def _index(variable: Expr, symbols: Mapping[Expr, Term]) -> Term:
    return index_for(variable.name, sum("\0" in each.value for each in symbols.values()))


def _bound(formula: Expr, limits: tuple[Expr, ...], symbols: Mapping[Expr, Term]) -> Term:
    if not limits:
        return to_term(formula.function, symbols)
    if len(limits[-1]) != 3:
        raise UnsupportedError("an integral needs both of its ends")
    variable, first, last = limits[-1]
    index = _index(variable, symbols)
    # The dummy keeps the count of depth right when an inner index hides an outer one.
    body = _bound(formula, limits[:-1], {**symbols, sp.Dummy(): index, variable: index})
    kind = next(each.__name__ for each in _BINDERS if isinstance(formula, each))
    return bound(kind, body, index, to_term(first, symbols), to_term(last, symbols))


def _at_value(formula: Expr, symbols: Mapping[Expr, Term]) -> Term:
    """As SymPy writes a derivative at a point."""
    (variable,), value = formula.variables, to_term(formula.point[0], symbols)
    if not value.ops.isdisjoint(BINDERS):
        raise UnsupportedError("the point of a Subs must hold no sum or integral")
    index = _index(variable, symbols)
    inner = to_term(formula.expr, {**symbols, sp.Dummy(): index, variable: index})
    return node("add", plugged(inner, {index: value}), node("mul", ZERO, value))


def to_term(formula: Expr, symbols: Mapping[Expr, Term]) -> Term:
    """Nothing is simplified, so the term is defined exactly where the formula is."""
    tick()
    if formula.is_Symbol and formula in symbols:
        return symbols[formula]
    if formula.is_Rational:
        return number(rational(int(formula.p), int(formula.q)))
    if formula in _CONSTANTS:
        return _CONSTANTS[formula]
    if formula.func in _ARITHMETIC:
        return node(_ARITHMETIC[formula.func], *(to_term(each, symbols) for each in formula.args))
    if formula.func in _FUNCTIONS:
        return _FUNCTIONS[formula.func](*(to_term(each, symbols) for each in formula.args))
    return _operator(formula, symbols)


def _operator(formula: Expr, symbols: Mapping[Expr, Term]) -> Term:
    if isinstance(formula, _BINDERS):
        return _bound(formula, formula.limits, symbols)
    if isinstance(formula, sp.Derivative) and all(
        x in symbols and count.is_Integer for x, count in formula.variable_count
    ):
        result = to_term(formula.expr, symbols)
        for x, count in formula.variable_count:
            result = slope(result, symbols[x], int(count))
        return result
    if isinstance(formula, sp.Subs) and len(formula.variables) == 1:
        return _at_value(formula, symbols)
    if isinstance(formula, sp.Piecewise):
        # Where no condition holds there is no value.
        result = INFINITY
        for value, condition in reversed(formula.args):
            result = _chosen(condition, to_term(value, symbols), result, symbols)
        return result
    if isinstance(formula, sp.Limit):
        raise UnsupportedError("a Limit must be one whole side of an identity")
    if formula in (sp.I, sp.zoo, sp.nan):
        raise UnsupportedError(f"it holds {formula}, which is not a real number")
    raise UnsupportedError(f"the checker does not know {formula.func.__name__}")


def to_sympy(term: Term, symbols: Mapping[Term, Expr]) -> Expr:
    if term.is_number:
        return sp.Rational(int(term.value.p), int(term.value.q))
    if term.op == "symbol":
        return symbols[term]
    if term in (PI, EULER):
        return sp.pi if term is PI else sp.EulerGamma
    functions = {op: function for function, op in _ARITHMETIC.items()} | {
        "log": sp.log,
        "polygamma": sp.polygamma,
    }
    functions |= {op: getattr(sp, name) for name, op in (UNARY | BINARY).items()}
    if term.op not in functions:
        raise UnableError
    return functions[term.op](*(to_sympy(each, symbols) for each in term.args))
