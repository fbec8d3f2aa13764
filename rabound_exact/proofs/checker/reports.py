"""The words and numbers of an outcome."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from rabound_exact.proofs.checker import outcome as kinds
from rabound_exact.proofs.checker.algebra.nodes import BINDERS, INFINITIES, Term
from rabound_exact.proofs.checker.algebra.points import Point, Value, ball, is_exact
from rabound_exact.proofs.checker.algebra.printing import TEXT
from rabound_exact.proofs.checker.functions import difference
from rabound_exact.proofs.checker.goals import Proof
from rabound_exact.proofs.checker.outcome import PROVED, Outcome, Reason
from rabound_exact.proofs.checker.preconditions import Precondition
from rabound_exact.proofs.checker.refutation import as_fraction

NO_POINT = "no point of the domain was found, so it may be empty"


def coordinates(point: Point) -> dict[str, Fraction]:
    return {x.value: as_fraction(value) for x, value in point.coordinates.items()}


def _rounded(value: Value, digits: int) -> str:
    return str(ball(value).str(digits, radius=False))


def _short(value: Value, digits: int) -> str:
    if not is_exact(value) and value.contains(0) and abs(value) < 1e-30:
        # Its terms cancel, so it has no digits to show.
        return "about 0"
    return str(value) if is_exact(value) and value.height_bits() < 24 else _rounded(value, digits)


def place(point: Point) -> str:
    return ", ".join(f"{TEXT.term(x)} = {_short(value, 6)}" for x, value in point.coordinates.items())


def side_values(point: Point, left: Term, right: Term) -> str:
    """Both values, with enough digits to tell them apart."""
    values = []
    for bits in (96, 1536, 6144):
        values = [each for side in (left, right) if (each := point.value(side, bits)) is not None]
        if len(values) == 2 and all(is_exact(each) or each.rel_accuracy_bits() > 50 for each in values):
            break
    if len(values) < 2:
        return "too long to print"
    for digits in (6, 10, 14):
        if _rounded(values[0], digits) != _rounded(values[1], digits):
            return " and ".join(_short(each, digits) for each in values)
    gap = point.value(difference(right, left), 6144)
    if gap is not None and (gap > 0 or gap < 0):
        return f"both about {_rounded(values[0], 6)}, and differ by {_rounded(abs(gap), 3)}"
    return f"both {_short(values[0], 6)}"


def proved(
    proofs: Sequence[Proof], reasons: Iterable[Reason], noted: Sequence[str], has_symbols: bool
) -> Outcome:
    plans = [plan for proof in proofs for plan in proof.plans()]
    used = {plan.kind for plan in plans}
    ranking = [kinds.SUBDIVISION, kinds.INDUCTION, kinds.SIGNS, kinds.INTERVALS]
    method = next((each for each in ranking if each in used), kinds.REDUCTION)
    method = kinds.SIGNS if method == kinds.INTERVALS and has_symbols else method
    lemmas = dict.fromkeys([*(lemma for plan in plans for lemma in plan.lemmas), *noted])
    return Outcome(PROVED, method, reasons=tuple(reasons), lemmas=tuple(lemmas))


def why_undefined(precondition: Precondition) -> str:
    part = precondition.part
    if part in INFINITIES:
        return "it is not shown to be a finite number throughout the domain"
    if part.op in BINDERS:
        return f"{TEXT.term(part)} has no known closed form, and is not shown to be defined"
    needs = (
        " and ".join(TEXT.fact(*each) for each in precondition.options[0])
        if precondition.options
        else "continuity"
    )
    return f"it may be undefined in the domain: {TEXT.term(part)} needs {needs}"
