"""What is summed, and the tables that one pass over it shares."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

import numpy as np

from rabound_exact.arithmetic import Context, Enclosure, Number
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, IntArray
from rabound_exact.bounds import measure
from rabound_exact.bounds.estimation import Estimation, ln_xi, xi
from rabound_exact.model.index_sets import Count, Lists, effective_messages
from rabound_exact.model.power import Level
from rabound_exact.model.scenario import Scenario

MD, FA = 0, 1


@dataclass(frozen=True)
class SumProblem:
    """ε_MD and ε_FA, or with no `p_prime` their floors. `headroom` is P / P'; without it p0 is p̄."""

    scenario: Scenario
    p_prime: Level | None
    headroom: Level | None
    sides: tuple[int, ...] = (MD, FA)
    # (i, m) keeps only the Ka that leave i on division by m, for splitting a sum among processes.
    residue: tuple[int, int] = (0, 1)

    def at(self, power: Level, fraction: Fraction) -> Self:
        """The same sums at the power constraint P and P' = fraction · P."""
        headroom = Level(1 / fraction)
        return replace(self, p_prime=power / headroom, headroom=headroom)

    def weights(self, ctx: Context) -> list[Number]:
        """The non-negative weight of each Ka from k_min to k_max."""
        return measure.masses_in_range(ctx, self.scenario)

    def base(self, ctx: Context, side: int) -> Number:
        """What is added to the sum."""
        return measure.p0(ctx, self.scenario, self.headroom)

    def error_fraction(self, side: int, lists: Lists, t: Count, t_prime: Count) -> tuple[Count, Count]:
        """A cell's errors and what they are out of. Pruning needs a ratio of at most 1, for MD free of t'."""
        if side == MD:
            return t + lists.initial_md, lists.ka
        return t_prime + lists.initial_fa, lists.size(t, t_prime)

    @property
    def loss_weight(self) -> float:
        """The factor of the gamma tail in `base`, for the searches over P'."""
        return float(self.scenario.activity.mean)


def _ln_enclosure(ctx: Context, x: Number) -> Enclosure:
    return ctx.enclosure(ctx.log(x))


class Tables:
    """A problem's constants, in the engine's numbers and in the double tier."""

    def __init__(self, ctx: Context, problem: SumProblem) -> None:
        self.ctx, self.problem, self.scenario = ctx, problem, problem.scenario
        scenario, window, conventions = self.scenario, self.scenario.window, self.scenario.conventions
        self.messages = effective_messages(scenario.k)
        self.estimation = Estimation(
            scenario.n,
            problem.p_prime,
            window.k_min,
            window.k_max,
            conventions.estimator,
            conventions.xi_rule,
        )
        self.weights = dict(enumerate(problem.weights(ctx), window.k_min))
        remainder, modulus = problem.residue
        mine = [ka for ka in self.weights if ka % modulus == remainder]
        self.active = np.array(
            [ka for ka in mine if ctx.enclosure(self.weights[ka]).upper != 0], dtype=np.int64
        )
        self.ln_weight = Doubles(np.zeros(window.k_max + 1), np.zeros(window.k_max + 1))
        self.ln_weight[self.active] = Doubles.from_enclosures(
            _ln_enclosure(ctx, self.weights[ka]) for ka in self.active.tolist()
        )
        self.p_prime: Doubles | None = None
        if problem.p_prime is not None:
            self.p_prime = DOUBLES.from_enclosure(ctx.enclosure(problem.p_prime.enclose(ctx)))
            self._tabulate_binomials()

    def _tabulate_binomials(self) -> None:
        """ln C(M - u, j) = j ln M + Σ ln(1 - i / M) over u ≤ i < u + j, less ln j!: nothing huge cancels."""
        ctx, k, k_max = self.ctx, self.scenario.k, self.scenario.window.k_max
        self._ln_messages = DOUBLES.from_enclosure(ctx.enclosure(k * ctx.log(ctx.exact(2))))
        factorials, falling = [ctx.exact(0)], [ctx.exact(0)]
        for count in range(1, k_max + 1):
            factorials.append(factorials[-1] + ctx.log(ctx.exact(count)))
        for used in range(min(2 * k_max + 1, self.messages)):
            falling.append(falling[-1] + ctx.log1p(ctx.exact(-used) / (1 << k)))
        self._ln_factorial = Doubles.from_enclosures(map(ctx.enclosure, factorials))
        self._ln_falling = Doubles.from_enclosures(map(ctx.enclosure, falling))

    def ln_choose(self, top: IntArray, bottom: IntArray) -> Doubles:
        table = self._ln_factorial
        return DOUBLES.nonnegative(table[top] - table[bottom] - table[top - bottom])

    def ln_choose_unsent(self, used: IntArray, count: IntArray, rate: str = "exact") -> Doubles:
        """ln C(M - used, count), or its relaxation of Remark iii."""
        counts, table = DOUBLES.exact(count), self._ln_falling
        if rate == "relaxed":
            shortfall = counts * (table[used + np.minimum(count, 1)] - table[used])
        else:
            shortfall = table[used + count] - table[used]
        return DOUBLES.nonnegative(counts * self._ln_messages + shortfall - self._ln_factorial[count])

    def ln_union_factor(self, lists: Lists) -> Doubles:
        """ln C(Ka, d) C(M - Ka, d'): the ways to pick the initial errors."""
        return self.ln_choose(lists.ka, lists.initial_md) + self.ln_choose_unsent(lists.ka, lists.initial_fa)

    @property
    def has_union_factor(self) -> bool:
        return self.p_prime is not None and self.scenario.conventions.inclusion == "union"

    def ln_xi(self, ka: IntArray, ka_est: IntArray, tolerance: float) -> Doubles:
        if self.scenario.known:
            return Doubles(np.zeros(len(ka)), np.zeros(len(ka)))
        return ln_xi(self.estimation, self.p_prime, ka, ka_est, tolerance)

    def xi(self, ka: int, ka_est: int) -> Number:
        return self.ctx.exact(1) if self.scenario.known else xi(self.ctx, self.estimation, ka, ka_est)
