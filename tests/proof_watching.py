"""Checking every goal that a search proves, not only the step itself, at points that the search never saw."""

import itertools

from rabound_exact.proofs import WrittenStep
from rabound_exact.proofs.checker.algebra.nodes import UnableError, tidied
from rabound_exact.proofs.checker.algebra.printing import TEXT
from rabound_exact.proofs.checker.algebra.regions import Fact
from rabound_exact.proofs.checker.budget import workspace
from rabound_exact.proofs.checker.domain import Domain, condition
from rabound_exact.proofs.checker.functions import spelled_out
from rabound_exact.proofs.checker.goals import Goal, Phrase
from rabound_exact.proofs.checker.methods import METHODS
from rabound_exact.proofs.checker.reading.parser import expression_from
from rabound_exact.proofs.checker.refutation import Hunt
from rabound_exact.proofs.checker.search import Effort, Search


def written(text):
    return expression_from(text)


def term(text):
    return spelled_out(written(text))


def domain_of(left, right, conditions):
    return WrittenStep(f"{left} <= {right}", conditions).domain


def counterexample(fact, domain, count=60):
    hunt = Hunt(fact, domain)
    for point in itertools.islice(domain.samples(3 * count), count):
        found = hunt.signs_at(point, 400)
        if found is not None and not found & fact.signs:
            return {TEXT.term(x): value for x, value in point.coordinates.items()}
    return None


def search_without_sampling(left, relation, right, conditions, effort, methods=METHODS):
    """Returns the proof or None, and the false statements among all that were proved on the way."""
    domain, claim, search = (
        domain_of(left, right, conditions),
        condition(term(left), relation, term(right)),
        Search(methods),
    )
    with workspace(sampling=False):
        try:
            proof = search.prove(Goal.of(tidied(claim.term), domain.region, claim.signs), Effort(*effort))
        except UnableError:
            proof = None
    with workspace():
        false = []
        if proof and (point := counterexample(claim, domain)) is not None:
            false.append(f"{left} {relation} {right} for {conditions}, at {point}")
        for each in search.proofs():
            goal = each.statement
            point = counterexample(Fact(goal.term, goal.signs), Domain(goal.region), 20)
            if point is not None:
                false.append(f"{Phrase('{}: {}', goal, each.plan.because).printed(TEXT)}, at {point}")
    return proof, false
