"""Limits and eventual signs that hold for every value of the other symbols.

This is Gruntz's method: expand in the fastest varying part, and go on with the leading coefficient. Whatever
is divided by, or decides a direction, has its sign proved over the whole region.

The method needs coefficients that vary slowly. A floor or a wave can bring a positive term as near to 0 as it
likes, so such a term has a sign here only if it is also shown to keep away from 0.
"""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar

from rabound_exact.proofs.checker import lemmas
from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    BRANCHING,
    HALF,
    INFINITIES,
    INFINITY,
    MINUS_INFINITY,
    ONE,
    PI,
    TWO,
    ZERO,
    Term,
    UnableError,
    add,
    base_and_exponent,
    branches,
    build,
    exp,
    factors,
    in_order,
    log,
    mul,
    node,
    parts,
    rational,
    require,
    sqrt,
    substituted,
    symbol,
)
from rabound_exact.proofs.checker.algebra.points import NEGATIVE, NULL, POSITIVE
from rabound_exact.proofs.checker.algebra.polynomials import collected, expanded, grouped, linear_parts
from rabound_exact.proofs.checker.algebra.regions import Range, Region, box_of
from rabound_exact.proofs.checker.algebra.rewriting import is_zero, rewritten
from rabound_exact.proofs.checker.algebra.signs import signs_of, strict_sign
from rabound_exact.proofs.checker.analysis.expansions import Expansion, gamma_tail_bound
from rabound_exact.proofs.checker.analysis.series import (
    Series,
    SeriesAlgebra,
    TooShortError,
    UnknownSignError,
)
from rabound_exact.proofs.checker.budget import remembered, tick
from rabound_exact.proofs.checker.goals import Oracle

_LENGTHS = (2, 3, 5, 8, 12)
_DEEPEST = 24
_EXPANDED_BY = {
    lemmas.STIRLING: ("gamma", "lgamma", "polygamma", "binomial"),
    lemmas.BERRY_ESSEEN: ("uppergamma", "lowergamma"),
    lemmas.CHERNOFF: ("uppergamma", "lowergamma"),
    lemmas.GAMMA_TAIL: ("erfc", "uppergamma", "lowergamma"),
}
_UNSTEADY = ("floor", "sin", "cos", "share")
# These are unbounded as their last argument tends to 0.
_SINGULAR = ("log", "lgamma", "polygamma", "uppergamma", "scaled tail", "erfcinv")
_Answer = TypeVar("_Answer")


class Asymptotics:
    """Of terms in `x` as it grows, wherever in the other symbols they are eventually defined."""

    def __init__(self, others: Region, oracle: Oracle) -> None:
        # Limits may be taken while another is, with its variable among the others.
        self.x = symbol("\0" * (1 + len(others.ranges)) + "large")
        self._others, self._oracle = others, oracle
        self._region = others.with_range(self.x, Range(low=rational(2**20)))
        self._limits = {self.x: INFINITY}
        self._signs: dict[Term, int] = {}
        self._prepared: dict[Term, Term] = {}
        self._depth = 0
        self._used: set[str] = set()

    def note_lemmas(self, term: Term) -> None:
        """Tell the oracle which expansions a result for this term may rest on."""
        for lemma in sorted(self._used):
            if not term.ops.isdisjoint(_EXPANDED_BY[lemma]):
                self._oracle.note(lemma)

    def approaching(self, term: Term, variable: Term, to: Term, side: int) -> Term:
        """The term with its variable tending to `to`, from above (side 1) or from below (side -1)."""
        path = self.x if to is INFINITY else -self.x if to is MINUS_INFINITY else to + side / self.x
        return substituted(term, {variable: path})

    def _constant_sign(self, term: Term) -> int:
        term = rewritten(term, self._others)
        if is_zero(term, self._others) or signs_of(term, self._others) == NULL:
            return 0
        for sign, signs in ((1, POSITIVE), (-1, NEGATIVE)):
            if self._oracle.holds(term, signs, self._others):
                return sign
        raise UnknownSignError(term)

    def sign(self, term: Term) -> int:
        if term not in self._signs:
            if self.x not in term.symbols:
                self._signs[term] = self._constant_sign(term)
            else:
                self._signs[term] = self._evident_sign(term) or self._from_series(term, self._sign_of)
        return self._signs[term]

    def _evident_sign(self, term: Term) -> int:
        if term.ops.isdisjoint(_UNSTEADY):
            return strict_sign(term, self._region)
        low, high = box_of(self._region).range_of(term)
        return 1 if low > 0 else -1 if high < 0 else 0

    def _require_no_poles(self, op: str, args: Sequence[Term]) -> None:
        """A function of an unsteady term varies slowly only if that keeps away from the function's poles."""
        if op == "pow" and not (args[1].is_number and args[1].value > 0):
            distances = [args[0]]
        elif op in _SINGULAR:
            distances = [args[-1], 2 - args[-1]] if op == "erfcinv" else [args[-1]]
        else:
            return
        require(all(each.ops.isdisjoint(_UNSTEADY) or self.sign(each) for each in distances))

    def limit(self, term: Term) -> Term:
        """A term in the other symbols, or an infinity."""
        if self.x not in term.symbols:
            return term
        if term not in self._limits:
            self._limits[term] = self._from_series(term, self._limit_of)
        return self._limits[term]

    def _sign_of(self, series: Series, algebra: SeriesAlgebra) -> int:
        if not (series.terms or series.rest):
            return 0
        exponent = algebra.lowest(series)
        others = Series({e: c for e, c in series.terms.items() if e is not exponent}, series.rest)
        return self.sign(series.terms[exponent]) or self._sign_of(others, algebra)

    def _limit_of(self, series: Series, algebra: SeriesAlgebra) -> Term:
        if not any(algebra.is_above(ZERO, each) for each in series.terms):
            return self.limit(algebra.constant_and_small(series)[0])
        exponent = algebra.lowest(series)
        if sign := self.sign(series.terms[exponent]):
            return INFINITY if sign > 0 else MINUS_INFINITY
        return self._limit_of(
            Series({e: c for e, c in series.terms.items() if e is not exponent}, series.rest), algebra
        )

    def _from_series(self, term: Term, read: Callable[[Series, SeriesAlgebra], _Answer]) -> _Answer:
        tick()
        if self._depth > _DEEPEST:
            raise UnableError
        self._depth += 1
        try:
            term = self._exponential_form(term)
            if self.x not in term.symbols:
                return read(Series({ZERO: term}), SeriesAlgebra(self._region, 1))
            fastest = self._fastest(term)
            if self.x in fastest:
                # Limits and eventual signs are the same in e^x as in x.
                term, *fastest = (substituted(each, {self.x: exp(self.x)}) for each in (term, *fastest))
                fastest = in_order(fastest)
            if not fastest or any(each.op != "exp" for each in fastest):
                raise UnableError
            # The smallest holds none of the others.
            argument = fastest[0].args[0]
            logarithm = -argument if self.limit(argument) is INFINITY else argument
            rates = {each: self.limit(each.args[0] / logarithm) for each in fastest}
            if any(each in INFINITIES for each in rates.values()):
                raise UnableError
            for length in _LENGTHS:
                algebra = SeriesAlgebra(self._region, length)
                try:
                    return read(
                        Expansion(algebra, logarithm, rates, self.sign, self._used.add).of(term), algebra
                    )
                except TooShortError:
                    continue
            raise UnableError
        finally:
            self._depth -= 1

    def _fastest(self, term: Term) -> list[Term]:
        """Among x and the exponentials of what is unbounded, those that no other outgrows in logarithm."""
        found: list[Term] = []
        for part in parts(term):
            if part is self.x or (part.op == "exp" and self.limit(part.args[0]) in INFINITIES):
                ratio = self.limit(log(part) / log(found[0])) if found else INFINITY
                if ratio in INFINITIES:
                    found = [part]
                elif self.sign(ratio):
                    found.append(part)
        return in_order(found)

    def _exponential_form(self, term: Term) -> Term:
        """Eventually the same, with no branches, and with all fast growth in sight as exponentials."""
        if self.x not in term.symbols or term is self.x:
            return term
        if term not in self._prepared:
            self._prepared[term] = self._new_form(term)
        return self._prepared[term]

    def _new_form(self, term: Term) -> Term:
        op, form = term.op, self._exponential_form
        if op in BRANCHING:
            test, first, second = branches(term)
            return form(first if self.sign(test) >= 0 else second)
        if op in BINDERS or (op == "scaled tail" and self.x in term.args[0].symbols):
            raise UnableError
        if op == "uppergamma" and self.x in term.args[0].symbols:
            return form(self._with_varying_shape(*map(form, term.args)))
        if op == "binomial":
            return form(self._binomial_by_gammas(*term.args))
        if op == "gamma":
            return form(exp(node("lgamma", *term.args)))
        if op == "lowergamma":
            return form(node("gamma", term.args[0]) - node("uppergamma", *term.args))
        if op == "pow" and not term.args[1].is_number:
            base, exponent = term.args
            if self.sign(base) > 0:
                return form(exp(exponent * log(base)))
            if self.x in exponent.symbols or not self._others.is_whole(exponent):
                if self.sign(base) == 0 and self.sign(exponent) > 0:
                    return ZERO
                raise UnableError
        if op == "mul" or base_and_exponent(term)[0].op == "exp":
            return self._merged(term)
        args = [form(each) for each in term.args]
        self._require_no_poles(op, args)
        if op in ("erfc", "uppergamma") and (end := self.limit(args[-1])) in INFINITIES:
            return self._far_tail(op, args, end)
        return build(op, *args)

    def _binomial_by_gammas(self, top: Term, bottom: Term) -> Term:
        sizes = [each + 1 for each in (top, bottom, top - bottom)]
        require(min(map(self.sign, sizes)) > 0)
        whole, first, second = (node("lgamma", each) for each in sizes)
        return exp(whole - first - second)

    def _far_tail(self, op: str, args: Sequence[Term], end: Term) -> Term:
        z = args[-1] if end is INFINITY else -args[-1]
        if op == "uppergamma":
            return self._exponential_form(z ** (args[0] - 1) * exp(-z) * node("scaled tail", *args))
        tail = self._exponential_form(exp(-(z**2)) * node("scaled tail", HALF, z**2) / z / sqrt(PI))
        return tail if end is INFINITY else 2 - tail

    def _with_varying_shape(self, shape: Term, z: Term) -> Term:
        """Γ(a, z). A "share" is some bounded quantity, and its last argument tells one from another."""
        if self.sign(shape) <= 0 or self.sign(z) <= 0:
            raise UnableError
        whole, gap = node("gamma", shape), z - shape
        if self.limit(shape) is INFINITY and self.limit(gap**2 / shape) is not INFINITY:
            self._used.add(lemmas.BERRY_ESSEEN)
            error = node("share", shape, z, ZERO) / sqrt(shape)
            return whole * (node("erfc", gap / sqrt(2 * shape)) / 2 + error)
        if (side := self.sign(gap)) and self.limit(z / gap**2) is ZERO:
            # Integrating by parts leaves a share between 0 and 1.
            self._used.add(lemmas.GAMMA_TAIL)
            tail = z**shape * exp(-z) / (side * gap) * (1 - node("share", shape, z, ONE) * z / gap**2)
        else:
            self._used.add(lemmas.CHERNOFF)
            tail = whole * node("share", shape, z, TWO) * gamma_tail_bound(shape, z)
        return tail if side >= 0 else whole - tail

    def _merged(self, product: Term) -> Term:
        """One exponential for the product, less the powers with a fixed exponent."""
        arguments, others, pending = [], [], list(factors(product))
        while pending:
            each = pending.pop()
            base, exponent = base_and_exponent(each)
            if self.x not in each.symbols:
                others.append(each)
            elif base.op == "exp":
                arguments.append(self._exponential_form(base.args[0]) * exponent)
            else:
                for piece in factors(self._exponential_form(each)):
                    base, exponent = base_and_exponent(piece)
                    if base.op == "exp" and self.x in piece.symbols:
                        arguments.append(base.args[0] * exponent)
                    else:
                        others.append(piece)
        varying = []
        for part, multiple in grouped(add(*arguments), lambda each: self.x in each.symbols).items():
            if part.op == "log":
                others.append(part.args[0] ** multiple)
            elif self.x in part.symbols:
                varying.append(part * multiple)
            else:
                others.append(exp(multiple))
        return mul(exp(add(*varying)), *others)


@remembered
def asymptotics(others: Region, oracle: Oracle) -> Asymptotics:
    return Asymptotics(others, oracle)


def limit(term: Term, variable: Term, to: Term, side: int, others: Region, oracle: Oracle) -> Term:
    """Raises UnableError unless it is established for every value of the other symbols."""
    large = asymptotics(others, oracle)
    found = large.limit(large.approaching(term, variable, to, side))
    large.note_lemmas(term)
    return found if found in INFINITIES else collected(rewritten(found, others))


def limits_beside_jumps(term: Term, variable: Term, to: Term, side: int, oracle: Oracle) -> Iterator[Term]:
    """Of a term in one real variable: its limit into the mth jump of a floor, and then that as m grows.

    If the term has a limit, each of these equals it.
    """
    large, m, near = asymptotics(Region({}), oracle), symbol("\0jump"), symbol("\0near")
    far_jumps = Region({m: Range(low=rational(2**20), low_closed=True, is_integer=True)})
    term = large.approaching(term, variable, to, side)
    for part, way in itertools.product(parts(term), (-1, 1)):
        if part.op != "floor" or not (line := linear_parts(expanded(part.args[0]), large.x)):
            continue
        with suppress(UnableError):
            require(large.sign(line[0]) != 0)
            whole = large.sign(line[0]) * m
            values = {
                part: whole if way > 0 else whole - 1,
                large.x: (whole + way / near - line[1]) / line[0],
            }
            inner = limit(substituted(term, values), near, INFINITY, 1, far_jumps, oracle)
            yield inner if inner in INFINITIES else limit(inner, m, INFINITY, 1, Region({}), oracle)
