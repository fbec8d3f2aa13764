"""The constants that one pass over a sum shares, in the engine's numbers and in the double tier."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from rabound_exact.arithmetic import Context, Enclosure, Number, working
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, IntArray
from rabound_exact.bounds.analyses import Analysis, Ways
from rabound_exact.bounds.estimation import Estimation
from rabound_exact.bounds.model.index_sets import Errors, effective_messages
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.sums.problem import SumProblem
from rabound_exact.bounds.term_arrays import TermArrays

# Enough for the last bit of a double.
_TABLE_BITS = 96


def as_doubles(ctx: Context, level: Level) -> Doubles:
    return DOUBLES.from_enclosure(ctx.enclosure(level.enclose(ctx)))


class _Binomials:
    """ln C(M - u, j) = j ln M + Σ ln(1 - i / M) over u ≤ i < u + j, less ln j!: nothing huge cancels."""

    def __init__(self, engine: str, k: int, k_max: int) -> None:
        with working(engine, _TABLE_BITS) as ctx:
            self._ln_messages = DOUBLES.from_enclosure(ctx.enclosure(k * ctx.log(ctx.exact(2))))
            factorials, falling = [ctx.exact(0)], [ctx.exact(0)]
            for count in range(1, k_max + 1):
                factorials.append(factorials[-1] + ctx.log(ctx.exact(count)))
            for used in range(min(2 * k_max + 1, effective_messages(k))):
                falling.append(falling[-1] + ctx.log1p(ctx.exact(-used) / (1 << k)))
            self._ln_factorial = Doubles.from_enclosures(map(ctx.enclosure, factorials))
            self._ln_falling = Doubles.from_enclosures(map(ctx.enclosure, falling))

    def ln_missed_sets(self, ways: Ways) -> Doubles:
        table = self._ln_factorial
        return DOUBLES.nonnegative(table[ways.sent] - table[ways.missed] - table[ways.sent - ways.missed])

    def ln_false_sets(self, ways: Ways, rate: str = "exact") -> Doubles:
        used, count = ways.used, ways.false
        counts, table, ln_orders = DOUBLES.exact(count), self._ln_falling, self._ln_factorial[count]
        if rate == "exact":
            shortfall = table[used + count] - table[used]
        else:
            shortfall = counts * (table[used + np.minimum(count, 1)] - table[used])
        if rate == "undivided":
            return counts * (self._ln_messages - ln_orders) + shortfall
        return DOUBLES.nonnegative(counts * self._ln_messages + shortfall - ln_orders)


# A search asks for the same tables at every step.
_binomials = lru_cache(maxsize=8)(_Binomials)


@lru_cache(maxsize=8)
def _weights(engine: str, bits: int, problem: SumProblem) -> tuple[dict[int, Enclosure], Doubles]:
    """The weights that are not zero, by Ka, and the table of their logarithms."""
    window = problem.scenario.window
    with working(engine, bits) as ctx:
        every = enumerate(map(ctx.enclosure, problem.weights(ctx)), window.k_min)
        weights = {ka: weight for ka, weight in every if weight.upper != 0}
        logs = Doubles(np.zeros(window.k_max + 1), np.zeros(window.k_max + 1))
        logs[list(weights)] = Doubles.from_enclosures(
            ctx.enclosure(ctx.log(ctx.from_enclosure(weight))) for weight in weights.values()
        )
    return weights, logs


class Tables:
    def __init__(self, ctx: Context, problem: SumProblem) -> None:
        self.ctx, self.problem, self.scenario = ctx, problem, problem.scenario
        scenario, window, conventions = self.scenario, self.scenario.window, self.scenario.conventions
        self.messages = effective_messages(scenario.k)
        self.n = DOUBLES.exact(float(scenario.n))
        self.estimation = Estimation(
            scenario.n,
            problem.p_prime,
            window.k_min,
            window.k_max,
            conventions.estimator,
            conventions.xi_rule,
        )
        unpowered = replace(
            problem,
            scenario=scenario.without_decoder(),
            p_prime=None,
            headroom=None,
            sides=(),
            residue=(0, 1),
        )
        self._weights, self.ln_weight = _weights(ctx.name, ctx.bits, unpowered)
        remainder, modulus = problem.residue
        self.active = np.array([ka for ka in self._weights if ka % modulus == remainder], dtype=np.int64)
        self.p_prime = None if problem.p_prime is None else as_doubles(ctx, problem.p_prime)

    @cached_property
    def analysis(self) -> Analysis:
        return self.problem.analysis

    @property
    def binomials(self) -> _Binomials:
        return _binomials(self.ctx.name, self.scenario.k, self.scenario.window.k_max)

    def weight(self, ka: int) -> Number:
        return self.ctx.from_enclosure(self._weights[ka])

    def ln_sets(self, errors: Errors) -> tuple[Doubles, Doubles]:
        """The logarithms of the numbers of false and of missed sets."""
        ways, rate = self.analysis.ways(errors), self.scenario.conventions.rate
        return self.binomials.ln_false_sets(ways, rate), self.binomials.ln_missed_sets(ways)

    def terms(self, errors: Errors) -> TermArrays:
        assert self.p_prime is not None
        return TermArrays(self.analysis, self.n, self.p_prime, errors, *self.ln_sets(errors))

    def ln_repeats(self, errors: Errors) -> Doubles | None:
        ways = self.analysis.repeats(errors)
        return ways and self.binomials.ln_false_sets(ways) + self.binomials.ln_missed_sets(ways)

    def ka_blocks(self, pairs_in_block: int, *, scout: bool) -> list[IntArray]:
        """The values of Ka, heaviest first. A `scout` block, spread thinly, sets the scale for the rest."""
        window = self.scenario.window
        order = self.active[np.argsort(-self.ln_weight.hi[self.active], kind="stable")]
        estimates = window.k_max - window.k_min + 1 if self.problem.estimates_ka else 1
        size = max(1, pairs_in_block // estimates)
        first = np.zeros(len(order), dtype=bool)
        # An odd stride takes counts on both sides of the mode.
        first[: 15 * size : 15] = scout
        rest = order[~first]
        blocks = [order[first], *(rest[at : at + size] for at in range(0, len(rest), size))]
        return [block for block in blocks if len(block)]
