"""Replacing the sums and integrals of a step by their closed forms."""

from rabound_exact.proofs.checker.algebra.nodes import (
    BINDERS,
    INFINITY,
    MINUS_INFINITY,
    ZERO,
    Term,
    UnableError,
    add,
    node,
    plugged,
    tidied,
)
from rabound_exact.proofs.checker.algebra.points import NONNEGATIVE
from rabound_exact.proofs.checker.algebra.polynomials import collected
from rabound_exact.proofs.checker.algebra.regions import Region
from rabound_exact.proofs.checker.analysis.integrals import Integration
from rabound_exact.proofs.checker.analysis.sums import Summation
from rabound_exact.proofs.checker.goals import Oracle, Phrase, Plan, Proof
from rabound_exact.proofs.checker.outcome import REDUCTION
from rabound_exact.proofs.checker.preconditions import inner_region, is_regular

_MOST_TERMS_ADDED_UP = 30


def _has_proper_ends(binder: Term, region: Region, oracle: Oracle) -> bool:
    first, last = binder.args[2:]
    is_sum = binder.op == "sum"
    finite = [first] if is_sum or first is not MINUS_INFINITY else []
    if last is not INFINITY:
        finite.append(last)
    if not all(is_regular(end, region, oracle) for end in finite):
        return False
    if is_sum and not all(region.is_whole(tidied(end)) for end in finite):
        return False
    return len(finite) < 2 or oracle.holds(tidied(last) - tidied(first) + int(is_sum), NONNEGATIVE, region)


def _closed_form(binder: Term, region: Region, oracle: Oracle) -> tuple[Term, Plan]:
    """Of the whole; or else of each summand of its body, which may need a rule of its own."""
    kind = Summation if binder.op == "sum" else Integration
    try:
        return kind(binder, region, oracle).closed_form()
    except UnableError:
        if binder.args[0].op != "add":
            raise
    pieces = (node(binder.op, each, *binder.args[1:]) for each in binder.args[0].args)
    values, plans = zip(*(kind(each, region, oracle).closed_form() for each in pieces), strict=True)
    because = Phrase("term by term, " + "; ".join("{}" for _ in plans), *(each.because for each in plans))
    lemmas = tuple(lemma for each in plans for lemma in each.lemmas)
    return add(*values), Plan(because, kind=REDUCTION, lemmas=lemmas)


def _written_out(total: Term, count: int) -> Term:
    body, index, first, _ = total.args
    return node("add", ZERO, *(plugged(body, {index: tidied(first) + each}) for each in range(count)))


def with_closed_forms(
    term: Term, region: Region, oracle: Oracle, proofs: list[Proof], *, writes_out: bool = False
) -> Term:
    """The same value, with its other preconditions still to check. What is used is added to `proofs`.

    A short sum stays a sum, unless it `writes_out`.
    """
    if term.ops.isdisjoint(BINDERS):
        return term
    if term.op not in BINDERS:
        inner_forms = (
            with_closed_forms(each, region, oracle, proofs, writes_out=writes_out) for each in term.args
        )
        return node(term.op, *inner_forms)
    try:
        if not _has_proper_ends(term, region, oracle):
            return term
        inner = inner_region(term, region, closed=term.op == "sum")
        body = with_closed_forms(term.args[0], inner, oracle, proofs, writes_out=writes_out)
        closed = node(term.op, body, *term.args[1:])
        binder = tidied(closed)
        length = binder.args[3] - binder.args[2]
        if term.op == "sum" and length.is_number and length.value < _MOST_TERMS_ADDED_UP:
            return _written_out(closed, int(length.value) + 1) if writes_out else closed
        if not is_regular(body, inner, oracle):
            return term
        value, plan = _closed_form(binder, region, oracle)
        if not is_regular(value, region, oracle):
            return term
        value = collected(value)
    except UnableError:
        return term
    proofs.append(Proof(Phrase("{} equals {}", binder, value), plan))
    return value
