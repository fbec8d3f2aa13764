"""Many unrelated p_{t,t'} at once, as when a table is checked."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, quiet
from rabound_exact.bounds.term_arrays import TermArrays, ln_probabilities, maximisers
from rabound_exact.bounds.terms import ln_ways
from rabound_exact.model.power import Level
from rabound_exact.model.term import Term


def rough_probabilities(terms: Sequence[Term]) -> list[Enclosure]:
    """Enclose each p_{t,t'} in the double tier, which gives about ten digits."""
    with quiet(), working("arb", 96) as ctx:

        @cache
        def variance(level: Level) -> Enclosure:
            return ctx.enclosure(level.enclose(ctx))

        p_prime = Doubles.from_enclosures(variance(term.p_prime) for term in terms)
        ways = Doubles.from_enclosures(ctx.enclosure(ln) for term in terms for ln in ln_ways(ctx, term))
        counts = np.array(
            [(term.n, term.t, term.t_prime, term.taken - term.kept) for term in terms], dtype=np.int64
        )
        n, t, t_prime, initial_errors = counts.reshape(-1, 4).T
        arrays = TermArrays(n, p_prime, t, t_prime, initial_errors, ways[0::2], ways[1::2])
        return [p.capped(1) for p in DOUBLES.exp_enclosures(ln_probabilities(arrays, maximisers(arrays)))]
