"""Closed forms of sums: by telescoping, which is verified, or by a classical series."""

import math
from contextlib import suppress
from typing import NamedTuple

import flint

from rabound_exact.proofs.checker import lemmas
from rabound_exact.proofs.checker.algebra.nodes import (
    INFINITIES,
    INFINITY,
    ONE,
    ZERO,
    Term,
    UnableError,
    add,
    base_and_exponent,
    exp,
    factors,
    falling_factorial,
    log,
    mul,
    node,
    number,
    parts,
    require,
    sqrt,
    substituted,
    summands,
)
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, NONZERO, POSITIVE, Signs
from rabound_exact.proofs.checker.algebra.polynomials import expanded, factored, linear_parts
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.rewriting import is_zero, rewritten
from rabound_exact.proofs.checker.analysis import proposals
from rabound_exact.proofs.checker.analysis.limits import limit
from rabound_exact.proofs.checker.goals import Oracle, Phrase, Plan
from rabound_exact.proofs.checker.outcome import REDUCTION
from rabound_exact.proofs.checker.preconditions import inner_region, is_regular

_MOST_SPARE_TERMS = 8
_HIGHEST_DEGREE = 12


class _Monomial(NamedTuple):
    """constant · j^degree · rising^j · falling^(top - j) · kernel"""

    constant: Term
    degree: int
    rising: Term
    falling: Term
    kernel: Term


def _in_falling_factorials(degree: int) -> list[tuple[int, int]]:
    """j^degree as Σ weight · j (j - 1) ... (j - count + 1)."""
    return [
        (count, weight)
        for count in range(degree + 1)
        if (weight := int(flint.fmpz.stirling_s2(degree, count)))
    ]


class Summation:
    """Of a tidy sum whose ends are whole and in order, and whose terms are all defined."""

    def __init__(self, total: Term, region: Region, oracle: Oracle) -> None:
        self._region, self._oracle = region, oracle
        self._body, self._j, self._first, self._last = total.args
        self._inner = inner_region(total, region)
        small = [
            each
            for each in parts(self._body)
            if (each.op == "binomial" and each.args[1].is_number) or (each.op == "log" and "pow" in each.ops)
        ]
        self._body = substituted(self._body, {each: rewritten(each, self._inner) for each in small})

    def closed_form(self) -> tuple[Term, Plan]:
        for method in (self._by_series, self._by_telescoping):
            with suppress(UnableError):
                return method()
        raise UnableError

    def _holds(self, term: Term, signs: Signs) -> bool:
        return self._oracle.holds(term, signs, self._region)

    def _splits(self, base: Term, slope: Term, offset: Term) -> bool:
        """Whether b^(slope i + offset) is b^offset (b^slope)^i for i = 0, 1, ..."""
        is_whole = self._region.is_whole(slope) and self._region.is_whole(offset)
        if self._holds(base, POSITIVE) or (is_whole and self._holds(base, NONZERO)):
            return True
        needed = [slope, offset] if is_whole else [slope, offset, base]
        return all(self._holds(each, NONNEGATIVE) for each in needed)

    def _read(self, monomial: Term, top: Term | None = None) -> _Monomial:
        j, degree = self._j, 0
        constant, rising, falling, kernel = [], [], [], []
        for each in factors(monomial):
            atom, count = base_and_exponent(each)
            line = linear_parts(expanded(atom.args[-1] * count), j) if atom.op in ("exp", "pow") else None
            if j not in each.symbols:
                constant.append(each)
            elif atom is j and count.q == 1 and -1 <= count <= _HIGHEST_DEGREE:
                degree = int(count)
            elif line and atom.op == "exp":
                rising.append(exp(line[0]))
                constant.append(exp(line[1]))
            elif line and count.q == 1 and j not in (base := atom.args[0]).symbols:
                slope, offset = line
                if self._splits(base, slope, offset):
                    rising.append(base**slope)
                else:
                    require(top is not None)
                    offset = expanded(offset + slope * top)
                    require(self._splits(base, -slope, offset))
                    falling.append(base**-slope)
                constant.append(base**offset)
            else:
                kernel.append(each)
        return _Monomial(mul(*constant), degree, mul(*rising), mul(*falling), mul(*kernel))

    def _spare(self, count: Term) -> range:
        require(count.is_whole_number and 0 <= count.value <= _MOST_SPARE_TERMS)
        return range(int(count.value))

    def _binomial_series(self, monomial: Term) -> Term:
        j = self._j
        tops = [each.args[0] for each in factors(monomial) if each.op == "binomial" and j in each.symbols]
        top = tops[0] if tops else self._last
        require(top is not INFINITY and j not in top.symbols and self._region.is_whole(top))
        require(self._holds(top, NONNEGATIVE))
        constant, degree, a, b, kernel = self._read(monomial, top)
        if kernel is 1 / (node("gamma", j + 1) * node("gamma", top - j + 1)):
            constant, kernel = constant / node("gamma", top + 1), node("binomial", top, j)
        require(degree >= 0 and kernel in (node("binomial", top, j), node("binomial", top, top - j)))
        both = factored(a + b).term
        moments = (
            weight * falling_factorial(top, count) * a**count * both ** (top - count)
            for count, weight in _in_falling_factorials(degree)
        )
        # The ends are in order, so no term is taken off twice.
        spare = [
            *(ZERO + each for each in self._spare(self._first)),
            *(top - each for each in self._spare(top - self._last)),
        ]
        unwanted = (node("binomial", top, at) * at**degree * a**at * b ** (top - at) for at in spare)
        return constant * (add(*moments) - add(*unwanted))

    def _negative_binomial_series(self, monomial: Term) -> Term:
        """C(r + j - 1, j) a^j adds up to (1 - a)^-r."""
        j, (constant, degree, a, _, kernel) = self._j, self._read(monomial)
        require(degree >= 0 and kernel.op == "binomial" and self._last is INFINITY)
        top, bottom = kernel.args
        r = top - j + 1
        require(j not in r.symbols and (bottom is j or (bottom is r - 1 and self._region.is_whole(r))))
        require(all(self._holds(each, POSITIVE) for each in (r, 1 - a, 1 + a)))
        moments = (
            weight * falling_factorial(r + count - 1, count) * a**count * (1 - a) ** (-r - count)
            for count, weight in _in_falling_factorials(degree)
        )
        unwanted = (
            falling_factorial(r + at - 1, at) / math.factorial(at) * at**degree * a**at
            for at in self._spare(self._first)
        )
        return constant * (add(*moments) - add(*unwanted))

    def _vandermonde(self, monomial: Term) -> Term:
        """C(a, j) C(b, k - j) adds up to C(a + b, k), for whole a, b ≥ 0."""
        j, (constant, degree, ratio, _, kernel) = self._j, self._read(monomial)
        pair = kernel.args[:1] * 2 if base_and_exponent(kernel)[1] == 2 else factors(kernel)
        require(degree == 0 and ratio is ONE and self._first is ZERO and self._last is not INFINITY)
        require(len(pair) == 2 and all(each.op == "binomial" for each in pair))
        (a, own), (b, other) = (each.args for each in sorted(pair, key=lambda each: each.args[1] is not j))
        k = other + j if j not in (other + j).symbols else b - other + j
        require(own is j and all(j not in each.symbols and self._region.is_whole(each) for each in (a, b, k)))
        require(self._holds(a, NONNEGATIVE) and self._holds(b, NONNEGATIVE))
        # No term beyond a, or beyond k, counts.
        require(any(self._holds(self._last - each, NONNEGATIVE) for each in (a, k)))
        return constant * node("binomial", a + b, k)

    def _exponential_series(self, monomial: Term) -> Term:
        constant, degree, a, _, kernel = self._read(monomial)
        if kernel in (1 / node("gamma", 2 * self._j + 1), 1 / node("gamma", 2 * self._j + 2)):
            require(degree == 0 and self._first is ZERO and self._last is INFINITY)
            return constant * self._every_other_term(a, is_odd=kernel is 1 / node("gamma", 2 * self._j + 2))
        require(degree >= 0 and kernel is 1 / node("gamma", self._j + 1))

        def head(length: Term) -> Term:
            """Of the terms below this index."""
            if length.is_whole_number and 0 <= length.value <= _MOST_SPARE_TERMS:
                return add(*(at**degree * a**at / math.factorial(at) for at in self._spare(length)))
            pieces = []
            for count, weight in _in_falling_factorials(degree):
                shape = length - count
                require(length is INFINITY or (self._holds(shape, POSITIVE) and self._holds(a, NONNEGATIVE)))
                share = ONE if length is INFINITY else node("uppergamma", shape, a) / node("gamma", shape)
                pieces.append(weight * a**count * exp(a) * share)
            return add(*pieces)

        return constant * (head(self._last if self._last is INFINITY else self._last + 1) - head(self._first))

    def _every_other_term(self, a: Term, *, is_odd: bool) -> Term:
        """Σ a^j / (2j)!, or Σ a^j / (2j + 1)!, where a is plus or minus a square."""
        side = 1 if self._holds(a, NONNEGATIVE) else -1
        require(self._holds(side * a, NONNEGATIVE))
        root = mul(*(self._root_of(each) for each in factors(side * a)))
        if side < 0:
            return node("sin", root) / root if is_odd else node("cos", root)
        return (exp(root) - exp(-root)) / (2 * root) if is_odd else (exp(root) + exp(-root)) / 2

    def _root_of(self, factor: Term) -> Term:
        """Either square root will do, since the series are even in it."""
        base, exponent = base_and_exponent(factor)
        if (exponent / 2).q == 1:
            return base ** number(exponent / 2)
        require(self._holds(factor, NONNEGATIVE))
        return sqrt(factor)

    def _logarithmic_series(self, monomial: Term) -> Term:
        constant, degree, a, _, kernel = self._read(monomial)
        require(degree == -1 and kernel is ONE and self._last is INFINITY)
        require(self._holds(1 - a, POSITIVE) and self._holds(1 + a, NONNEGATIVE))
        return -constant * add(log(1 - a), *(a ** (at + 1) / (at + 1) for at in self._spare(self._first - 1)))

    def _recentred(self, monomial: Term) -> "Summation":
        """The sum of one monomial, with its index moved so that its factorial is j! itself."""
        j, atoms = self._j, factors(monomial)
        if 1 / (j + 1) in atoms:
            for each in atoms:
                if each is 1 / node("gamma", j + 1):
                    monomial = monomial / each * (j + 1) / node("gamma", j + 2)
                    break
                if each.op == "binomial" and each.args[1] is j and j not in (top := each.args[0]).symbols:
                    require(self._holds(top, NONNEGATIVE))
                    monomial = monomial / each * (j + 1) * node("binomial", top + 1, j + 1) / (top + 1)
                    break
        places = [
            atom.args[-1] - j - int(atom.op == "gamma")
            for atom, _ in map(base_and_exponent, factors(monomial))
            if atom.op in ("gamma", "binomial")
        ]
        shift = next((each for each in places if each.is_whole_number), ZERO)
        last = self._last if self._last is INFINITY else self._last + shift
        moved = node("sum", substituted(monomial, {j: j - shift}), j, self._first + shift, last)
        return Summation(moved, self._region, self._oracle)

    def _by_series(self) -> tuple[Term, Plan]:
        rules = {
            lemmas.BINOMIAL_THEOREM: Summation._binomial_series,
            lemmas.BINOMIAL_SERIES: Summation._negative_binomial_series,
            lemmas.VANDERMONDE: Summation._vandermonde,
            lemmas.EXPONENTIAL_SERIES: Summation._exponential_series,
            lemmas.LOGARITHMIC_SERIES: Summation._logarithmic_series,
        }
        sums = [self._recentred(each) for each in summands(expanded(self._body))]
        for name, rule in rules.items():
            with suppress(UnableError):
                value = add(*(rule(one, each) for one in sums for each in summands(expanded(one._body))))
                return value, Plan(Phrase(f"by {name}"), kind=REDUCTION, lemmas=(name,))
        raise UnableError

    def _binomial_terms(self) -> tuple[Term, Term, Term, Term]:
        """(c, a, b, n), all positive but n ≥ 0, such that the sum is of some terms of c (a + b)^n."""
        tops = [
            each.args[0] for each in factors(self._body) if each.op == "binomial" and each.args[1] is self._j
        ]
        require(len(tops) == 1 and self._j not in tops[0].symbols and self._region.is_whole(tops[0]))
        constant, degree, a, b, kernel = self._read(self._body, n := tops[0])
        require(degree == 0 and kernel is node("binomial", n, self._j) and self._holds(n, NONNEGATIVE))
        require(all(self._holds(each, POSITIVE) for each in (constant, a, b)))
        return constant, a, b, n

    def binomial_total(self) -> Term:
        constant, a, b, n = self._binomial_terms()
        return constant * factored(a + b).term ** n

    def _binomial_tail(self) -> tuple[Term, Term, Term, Term, Term]:
        """(c, a, b, n, k), all positive, such that the sum is of the terms of c (a + b)^n up to a^k."""
        (constant, a, b, n), is_lower = self._binomial_terms(), self._first is ZERO
        require(is_lower or self._last is n)
        k, a, b = (self._last, a, b) if is_lower else (n - self._first, b, a)
        require(all(self._holds(each, POSITIVE) for each in (k, n)))
        return constant, a, b, n, k

    def loose_tail_bound(self) -> Term:
        """For any t ≤ 1 the tail is at most t^-k (a t + b)^n, and (1 + k/n)^n ≤ e^k."""
        constant, a, b, n, k = self._binomial_tail()
        t = k * b / (n * a)
        require(self._holds(1 - t, NONNEGATIVE))
        return constant * b**n * exp(k) / t**k

    def binomial_tail_bound(self) -> Term:
        constant, a, b, n, k = self._binomial_tail()
        # Against the binomial law of w ≤ a / (a + b), each term's ratio is at most the kth's.
        w = node("min", k / n, a / (a + b))
        return constant * (a / w) ** k * (b / (1 - w)) ** (n - k)

    def _guess(self, monomial: Term) -> tuple[Term, bool]:
        """An antidifference, yet to be verified, and whether it is a polynomial times r^j with |r| < 1."""
        j = self._j
        constant, degree, ratio, _, kernel = self._read(monomial)
        if kernel is ONE and degree >= 0 and is_zero(ratio - 1, self._region):
            steps = _in_falling_factorials(degree)
            return constant * add(
                *(weight * falling_factorial(j, k + 1) / (k + 1) for k, weight in steps)
            ), False
        if kernel is ONE and degree >= 0:
            pieces, change = [], j**degree
            for count in range(degree + 1):
                pieces.append((-ratio) ** count * change / (ratio - 1) ** (count + 1))
                change = expanded(substituted(change, {j: j + 1}) - change)
            is_small = self._holds(1 - ratio, POSITIVE) and self._holds(1 + ratio, POSITIVE)
            return monomial / j**degree * add(*pieces), is_small
        if kernel.op == "binomial" and degree == 0 and ratio is ONE:
            top, bottom = kernel.args
            fixed = top - bottom if j in bottom.symbols else bottom
            return monomial * (top - fixed) / (fixed + 1), False
        atom, count = base_and_exponent(kernel * j**degree)
        line = linear_parts(expanded(atom.args[0] if atom.op == "log" else atom), j)
        require(line is not None and ratio is ONE and count.q == 1)
        assert line is not None
        slope, z = line[0], j + line[1] / line[0]
        if atom.op == "log" and self._holds(-slope, POSITIVE):
            return constant * (j * log(-slope) - node("lgamma", 1 - z)), False
        if atom.op == "log":
            return constant * (node("lgamma", z) + j * log(slope)), False
        order = -int(count) - 1
        require(0 <= order <= _HIGHEST_DEGREE)
        scale = constant * slope**count * (-1) ** order / math.factorial(order)
        return scale * node("polygamma", ZERO + order, z), False

    def _telescoped(self, partial: Term, vanishing: Term) -> tuple[Term, Plan]:
        """`vanishing` is a part of the antidifference that is known to tend to 0."""
        j, is_infinite = self._j, self._last is INFINITY
        longer = node("sum", self._body, j, self._first, self._last if is_infinite else self._last + 1)
        require(is_regular(partial, inner_region(longer, self._region), self._oracle))
        require(is_zero(substituted(partial, {j: j + 1}) - partial - self._body, self._inner))
        if is_infinite:
            far = limit(
                rewritten(partial - vanishing, self._inner), j, INFINITY, -1, self._region, self._oracle
            )
            require(far not in INFINITIES)
        else:
            far = substituted(partial, {j: self._last + 1})
        because = Phrase("its terms are the differences of {}", partial)
        return far - substituted(partial, {j: self._first}), Plan(because, kind=REDUCTION)

    def _by_telescoping(self) -> tuple[Term, Plan]:
        with suppress(UnableError):
            guesses = [self._guess(each) for each in summands(expanded(self._body))]
            vanishing = add(*(each for each, is_small in guesses if is_small))
            return self._telescoped(add(*(each for each, _ in guesses)), vanishing)
        return self._telescoped(proposals.antidifference(self._body, self._j, self._inner), ZERO)
