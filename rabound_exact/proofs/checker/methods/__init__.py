"""The methods of proof. Each turns a goal into plans, and answers only for its own plans being valid."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from rabound_exact.proofs.checker.algebra.assuming import fibre
from rabound_exact.proofs.checker.algebra.nodes import Term, UnableError
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE, NONZERO, NULL, POSITIVE, Signs
from rabound_exact.proofs.checker.algebra.sampling import seen_signs
from rabound_exact.proofs.checker.goals import Goal, Oracle, Plan
from rabound_exact.proofs.checker.methods import algebraic, bounding, calculus, cases, circular
from rabound_exact.proofs.checker.methods.subdivision import ends_apart, subdivision

_INEQUALITIES = (POSITIVE, NONNEGATIVE)
_ALL = (*_INEQUALITIES, NULL, NONZERO)


class Method(NamedTuple):
    name: str
    plans: Callable[[Goal, Oracle], Iterator[Plan]]
    # The search tries cheap proofs first.
    price: int
    serves: tuple[Signs, ...] = _INEQUALITIES
    # Its plans lose nothing, so where it has one no later method is tried.
    is_final: bool = False


def aimed_at(x: Term, at: Term) -> tuple[Method, ...]:
    """The methods, for a goal whose margin is expected to be least at x = at."""

    def plans(goal: Goal, oracle: Oracle) -> Iterator[Plan]:
        if x in goal.term.symbols and at.symbols <= goal.region.ranges.keys():
            with suppress(UnableError):
                yield from calculus.least_at(goal, fibre(goal.region, x), at, oracle)
            if seen_signs(x - at, goal.region) >= NONZERO:
                yield from cases.split_at(goal, x, at, oracle)

    return (Method("stationary points", plans, 1), *METHODS)


METHODS = (
    Method("substitution", cases.fixing, 0, _ALL, is_final=True),
    Method("contradictory conditions", cases.no_points, 1, _ALL),
    Method("continuity", cases.interior, 0, (NONNEGATIVE, NULL), is_final=True),
    Method("cases", cases.branching, 0, _ALL),
    Method("cases", cases.either_side, 0, _ALL),
    Method("changes of variable", algebraic.quantiles, 0, _ALL),
    Method("factoring", algebraic.not_zero, 0, (NONZERO,)),
    Method("both inequalities", algebraic.both_ways, 0, (NULL,)),
    Method("classical bounds", bounding.binomial_tails, 0),
    Method("factoring", algebraic.factor_by_factor, 0),
    Method("interval subdivision", subdivision(80, 9), 1),
    Method("logarithms", algebraic.comparing_products, 1, is_final=True),
    Method("monotonicity", calculus.monotonicity, 2),
    Method("stationary points", calculus.least_value, 2),
    Method("stationary points", calculus.clipping, 2),
    Method("induction", calculus.induction, 2),
    Method("Taylor's theorem", calculus.tangency, 2),
    Method("concavity", calculus.single_hump, 2),
    Method("factoring", algebraic.clearing, 0),
    Method("logarithms", algebraic.logarithms, 1),
    Method("logarithms", algebraic.exponentials, 1),
    Method("squaring", algebraic.squaring, 1),
    Method("dividing by a factor", algebraic.division, 1),
    Method("term by term", bounding.term_by_term, 1),
    Method("classical bounds", bounding.tails, 1),
    Method("comparing with an integral", bounding.integral_test, 2),
    Method("classical bounds", bounding.stirling, 2),
    Method("classical bounds", bounding.duplication, 3, (*_INEQUALITIES, NULL)),
    Method("cases", cases.both_ends, 1),
    Method("cases", cases.faces, 1, _ALL),
    Method("cases", cases.each_value, 2, _ALL),
    Method("changes of variable", algebraic.substitution, 2),
    Method("changes of variable", circular.half_angle, 2, _ALL),
    Method("cutting the range", ends_apart, 2),
    Method("cutting the range", calculus.cutting_at_turns, 3),
    Method("classical bounds", bounding.tangents, 3),
    Method("leaving terms out", bounding.dropping, 3),
    Method("changes of variable", algebraic.reciprocal, 3),
    Method("interval subdivision", subdivision(1500, 20), 4),
    Method("interval subdivision", subdivision(40_000, 70), 9),
)
