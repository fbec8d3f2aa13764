"""Closed forms of integrals: by a classical integral, or by an antiderivative, which is verified."""

from contextlib import suppress

from rabound_exact.proofs.checker import lemmas
from rabound_exact.proofs.checker.algebra.derivatives import derivative
from rabound_exact.proofs.checker.algebra.nodes import (
    BRANCHING,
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
    exp,
    factors,
    log,
    mul,
    node,
    parts,
    require,
    sqrt,
    substituted,
    summands,
)
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, NULL, POSITIVE, Signs
from rabound_exact.proofs.checker.algebra.polynomials import expanded, factored, grouped, linear_parts
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.algebra.rewriting import is_zero, rewritten
from rabound_exact.proofs.checker.algebra.signs import strict_sign
from rabound_exact.proofs.checker.analysis import proposals
from rabound_exact.proofs.checker.analysis.limits import limit
from rabound_exact.proofs.checker.goals import Oracle, Phrase, Plan
from rabound_exact.proofs.checker.outcome import REDUCTION
from rabound_exact.proofs.checker.preconditions import Level, continuous_value, inner_region, is_regular

_HIGHEST_MOMENT = 24


class Integration:
    """Of a tidy integral whose ends are in order, and whose integrand is defined between them."""

    def __init__(self, integral: Term, region: Region, oracle: Oracle) -> None:
        self._region, self._oracle = region, oracle
        given, self._u, self._first, self._last = integral.args
        self._inner = inner_region(integral, region, closed=False)
        self._body = rewritten(given, self._inner)

    def closed_form(self) -> tuple[Term, Plan]:
        for method in (self._classical, self._in_two_pieces, self._by_moving, self._by_parts):
            with suppress(UnableError):
                return method()
        return self._by_antiderivative()

    def _classical(self) -> tuple[Term, Plan]:
        rules = {
            lemmas.GAUSSIAN_INTEGRAL: self._gaussian,
            lemmas.GAMMA_INTEGRAL: self._gamma,
            lemmas.BETA_INTEGRAL: self._beta,
            lemmas.CRAIG: self._craig,
        }
        for name, rule in rules.items():
            with suppress(UnableError):
                value = add(*(rule(*self._read(each)) for each in summands(expanded(self._body))))
                return value, Plan(Phrase(f"by {name}"), kind=REDUCTION, lemmas=(name,))
        raise UnableError

    def _holds(self, term: Term, signs: Signs) -> bool:
        return self._oracle.holds(term, signs, self._region)

    def _read(self, monomial: Term) -> tuple[Term, dict[Term, Term]]:
        """(c, {f: a}) such that the monomial is c Π exp(a f(u)). A power of u counts under ln u."""
        u, constant, exponents = self._u, [], []
        for each in factors(monomial):
            base, count = base_and_exponent(each)
            if u not in each.symbols:
                constant.append(each)
            elif base is u - 1 and count.q == 1:
                constant.append(ONE * (-1) ** int(count.p % 2))
                exponents.append(count * log(1 - u))
            else:
                exponents.append(count * (base.args[0] if base.op == "exp" else log(base)))
        found = grouped(add(*exponents), lambda each: u in each.symbols)
        return mul(*constant, exp(found.pop(ONE, ZERO))), found

    def _gaussian(self, constant: Term, exponents: dict[Term, Term]) -> Term:
        """u^m exp(-a u² + b u), between any ends."""
        u = self._u
        a, b, m = -exponents.pop(u**2, ZERO), exponents.pop(u, ZERO), exponents.pop(log(u), ZERO)
        if len(exponents) == 1 and m is ZERO and (self._first, self._last) == (MINUS_INFINITY, INFINITY):
            return constant * self._averaged(a, b, *exponents.popitem())
        require(not exponents and m.is_whole_number and 0 <= m.value <= _HIGHEST_MOMENT)
        require(self._holds(a, POSITIVE))

        def tail(end: Term) -> Term:
            if end in INFINITIES:
                return ZERO if end is INFINITY else TWO
            return node("erfc", sqrt(a) * (end - b / (2 * a)))

        def edge(end: Term, power: int) -> Term:
            return ZERO if end in INFINITIES else end**power * exp(b * end - a * end**2)

        before, moment = ZERO, sqrt(PI / a) * exp(b**2 / (4 * a)) * (tail(self._first) - tail(self._last)) / 2
        for power in range(int(m.value)):
            # By parts.
            edges = edge(self._first, power) - edge(self._last, power)
            before, moment = moment, factored((b * moment + power * before + edges) / (2 * a)).term
        return constant * moment

    def _averaged(self, a: Term, b: Term, logarithm: Term, count: Term) -> Term:
        """exp(-a u² + b u) f(c u + d) over the whole line, where f is erfc, sin or cos."""
        require(count is ONE and logarithm.op == "log" and logarithm.args[0].op in ("erfc", "sin", "cos"))
        op, line = logarithm.args[0].op, linear_parts(expanded(logarithm.args[0].args[0]), self._u)
        if line is None or not self._holds(a, POSITIVE):
            raise UnableError
        c, d = line
        mass, centre = sqrt(PI / a) * exp(b**2 / (4 * a)), c * b / (2 * a) + d
        if op == "erfc":
            return mass * node(op, centre / sqrt(1 + c**2 / a))
        return mass * node(op, centre) * exp(-(c**2) / (4 * a))

    def _gamma(self, constant: Term, exponents: dict[Term, Term]) -> Term:
        """u^s exp(-b u^k), between ends that are not negative; and that times ln u, from 0 to ∞."""
        u, first, last = self._u, self._first, self._last
        s, logs = exponents.pop(log(u), ZERO), exponents.pop(log(log(u)), ZERO)
        require(logs is ZERO or (logs, first, last) == (ONE, ZERO, INFINITY))
        require(len(exponents) == 1 and first is not MINUS_INFINITY and self._holds(first, NONNEGATIVE))
        ((inside, rate),) = exponents.items()
        base, k = base_and_exponent(inside)
        require(base is u and k > 0 and self._holds(-rate, POSITIVE))
        require(self._holds(s + 1, POSITIVE) or self._holds(first, POSITIVE))
        shape, b = (s + 1) / k, -rate
        tails = [ZERO if end is INFINITY else node("uppergamma", shape, b * end**k) for end in (first, last)]
        mass = (node("gamma", shape) if first is ZERO else tails[0]) - tails[1]
        mass *= ONE if logs is ZERO else (node("polygamma", ZERO, shape) - log(b)) / k
        return mul(constant, mass, 1 / (k * b**shape))

    def _beta(self, constant: Term, exponents: dict[Term, Term]) -> Term:
        """u^(a-1) (1 - u)^(b-1) up to 1, perhaps times ln u or ln(1 - u); or u^(a-1) (1 + u)^(-a-b)."""
        u = self._u
        require(self._first is ZERO and self._last in (ONE, INFINITY))
        a = exponents.pop(log(u), ZERO) + 1
        b = exponents.pop(log(1 - u), ZERO) + 1 if self._last is ONE else -exponents.pop(log(1 + u), ZERO) - a
        for logarithm, shape in ((log(u), a), (log(1 - u), b)):
            if self._last is ONE and exponents == {log(logarithm): ONE}:
                exponents.clear()
                constant *= node("polygamma", ZERO, shape) - node("polygamma", ZERO, a + b)
        require(not exponents and self._holds(a, POSITIVE) and self._holds(b, POSITIVE))
        return constant * node("gamma", a) * node("gamma", b) / node("gamma", a + b)

    def _craig(self, constant: Term, exponents: dict[Term, Term]) -> Term:
        a = -exponents.pop(node("sin", self._u) ** -2, ZERO)
        require(not exponents and self._first is ZERO and self._last is PI / 2)
        require(self._holds(a, NONNEGATIVE))
        return constant * PI * node("erfc", sqrt(a)) / 2

    def _moved(self, first: Term, last: Term, origin: Term, unit: Term) -> tuple[Term, Plan]:
        """The part between these ends as a classical integral in t, where u = origin + unit t."""
        sign = strict_sign(unit, self._region)
        require(sign != 0 and all(is_regular(each, self._region, self._oracle) for each in (origin, unit)))
        ends = [
            INFINITIES[(end is INFINITY) != (sign > 0)]
            if end in INFINITIES
            else factored((end - origin) / unit).term
            for end in (first, last)[::sign]
        ]
        body = sign * unit * substituted(self._body, {self._u: origin + unit * self._u})
        return Integration(node("integral", body, self._u, *ends), self._region, self._oracle)._classical()

    def _by_moving(self) -> tuple[Term, Plan]:
        """Shift, scale or reflect the variable, to bring an end or a singular point to 0."""
        u, first, last = self._u, self._first, self._last
        if (first, last) == (MINUS_INFINITY, INFINITY):
            (left, one), (right, other) = (
                self._moved(first, ZERO, ZERO, -ONE),
                self._moved(ZERO, last, ZERO, ONE),
            )
            because = Phrase("on each half-line, {}", other.because)
            return left + right, Plan(because, kind=REDUCTION, lemmas=one.lemmas + other.lemmas)
        if first is MINUS_INFINITY:
            moves = [(last, -ONE)]
        else:
            moves = [(first, ONE if last is INFINITY else last - first)]
        for part in parts(self._body):
            if part.op in ("log", "pow") and (line := linear_parts(part.args[0], u)) and line[1] is not ZERO:
                moves += [(-line[1] / line[0], 1 / line[0]), (ZERO, line[1] / line[0])]
        for origin, unit in dict.fromkeys(moves):
            with suppress(UnableError):
                value, plan = self._moved(first, last, origin, unit)
                because = Phrase("put {} for {}, and then {}", origin + unit * u, u, plan.because)
                return value, plan._replace(because=because)
        raise UnableError

    def _in_two_pieces(self) -> tuple[Term, Plan]:
        """Cut where a branch changes."""
        u, first, last = self._u, self._first, self._last
        for part in parts(self._body):
            if part.op in BRANCHING and (line := linear_parts(expanded(branches(part)[0]), u)):
                require(strict_sign(line[0], self._region) != 0)
                cut = factored(-line[1] / line[0]).term
                require(is_regular(cut, self._region, self._oracle))
                require(cut not in (first, last))
                require(first is MINUS_INFINITY or self._holds(cut - first, NONNEGATIVE))
                require(last is INFINITY or self._holds(last - cut, NONNEGATIVE))
                (left, one), (right, other) = (
                    Integration(
                        node("integral", self._body, u, *ends), self._region, self._oracle
                    ).closed_form()
                    for ends in ((first, cut), (cut, last))
                )
                because = Phrase("cut at {}; below, {}; above, {}", cut, one.because, other.because)
                return left + right, Plan(because, kind=REDUCTION, lemmas=one.lemmas + other.lemmas)
        raise UnableError

    def _antiderivative(self, integrand: Term) -> Term:
        """Smooth between the ends, and verified."""
        u, inner, oracle = self._u, self._inner, self._oracle
        require(is_regular(integrand, inner, oracle, u, Level.SMOOTH))
        proposed = proposals.antiderivative(integrand, u, inner)
        require(is_regular(proposed, inner, oracle))
        primitive = rewritten(proposed, inner)
        require(is_regular(primitive, inner, oracle, u, Level.SMOOTH))
        error = derivative(primitive, u) - integrand
        require(
            is_zero(error, inner)
            or (not error.ops.isdisjoint(("sin", "cos")) and oracle.holds(error, NULL, inner))
        )
        return primitive

    def _change_in(self, primitive: Term) -> Term:
        u, region, oracle = self._u, self._region, self._oracle
        is_infinite = self._first in INFINITIES or self._last in INFINITIES
        values = []
        for end, side in ((self._first, 1), (self._last, -1)):
            value = None if end in INFINITIES else continuous_value(primitive, u, end, region, oracle)
            if value is None:
                # A limit needs room between the ends.
                require(is_infinite or self._holds(self._last - self._first, POSITIVE))
                value = limit(primitive, u, end, side, region, oracle)
            require(value not in INFINITIES)
            values.append(value)
        return values[1] - values[0]

    def _by_parts(self) -> tuple[Term, Plan]:
        """Differentiating a Gaussian tail leaves an exponential, and a logarithm a fraction."""
        u = self._u
        tails = [each for each in factors(self._body) if each.op in ("erfc", "log") and u in each.symbols]
        require(len(tails) == 1 and is_regular(tails[0], self._inner, self._oracle, u, Level.SMOOTH))
        require(tails[0].op not in (self._body / tails[0]).ops)
        primitive = self._antiderivative(self._body / tails[0])
        require(primitive.ops.isdisjoint(("erfc", tails[0].op)))
        rest = node("integral", primitive * derivative(tails[0], u), u, self._first, self._last)
        value, plan = Integration(rest, self._region, self._oracle).closed_form()
        because = Phrase("by parts, and then {}", plan.because)
        return self._change_in(primitive * tails[0]) - value, plan._replace(because=because)

    def _by_antiderivative(self) -> tuple[Term, Plan]:
        primitive = self._antiderivative(self._body)
        because = Phrase("the integrand is the derivative of {}", primitive)
        return self._change_in(primitive), Plan(because, kind=REDUCTION)
