"""Many unrelated p_{t,t'} at once, as when a table is checked."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, quiet
from rabound_exact.bounds.analyses import analysis_of
from rabound_exact.bounds.exponents import ln_ways
from rabound_exact.bounds.model.conventions import Conventions
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.term import Term
from rabound_exact.bounds.term_arrays import TermArrays, ln_probabilities


def _of_one_analysis(conventions: Conventions, terms: Sequence[Term]) -> list[Enclosure]:
    with quiet(), working("arb", 96) as ctx:

        @cache
        def variance(level: Level) -> Enclosure:
            return ctx.enclosure(level.enclose(ctx))

        p_prime = Doubles.from_enclosures(variance(term.p_prime) for term in terms)
        ways = Doubles.from_enclosures(ctx.enclosure(ln) for term in terms for ln in ln_ways(ctx, term))
        errors = Errors(*np.array([term.errors for term in terms], dtype=np.int64).T)
        n = DOUBLES.exact([float(term.n) for term in terms])
        arrays = TermArrays(analysis_of(conventions), n, p_prime, errors, ways[0::2], ways[1::2])
        return [p.capped(1) for p in DOUBLES.exp_enclosures(ln_probabilities(arrays)[0])]


def rough_probabilities(terms: Sequence[Term]) -> list[Enclosure]:
    """Enclose each p_{t,t'} in the double tier, which gives about ten digits."""
    groups: dict[Conventions, list[int]] = {}
    for index, term in enumerate(terms):
        groups.setdefault(term.conventions, []).append(index)
    found: dict[int, Enclosure] = {}
    for conventions, members in groups.items():
        found.update(zip(members, _of_one_analysis(conventions, [terms[i] for i in members]), strict=True))
    return [found[index] for index in range(len(terms))]
