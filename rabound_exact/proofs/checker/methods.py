"""Deciding whether a formula keeps to given signs on a domain."""

from collections import deque
from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy as sp

from rabound_exact.arithmetic.mpmath_engine import MpmathContext
from rabound_exact.proofs.checker import outcome as kinds
from rabound_exact.proofs.checker.domain import NONNEGATIVE, NONZERO, POSITIVE, ZERO, Condition, Domain, Point
from rabound_exact.proofs.checker.outcome import PROVED, REFUTED, UNDECIDED, Outcome
from rabound_exact.proofs.checker.signs import has_signs, is_continuous
from rabound_exact.proofs.checker.values import enclosure_of, value_of
from rabound_exact.symbolic.gaussian import Expr
from rabound_exact.symbolic.reduction import reduces_to_zero

# This engine holds no lock and no global state, so a check can be abandoned at any moment.
CONTEXT = MpmathContext(128)
_SAMPLES = 240
_MOST_POINTS = 300_000
_MOST_BOXES = 20_000


def requirements(formula: Expr) -> Iterator[Condition]:
    """What must hold for the formula to be a real number, inner parts first."""
    for node in sp.postorder_traversal(formula):
        if node.func is sp.log:
            yield Condition(node.args[0], POSITIVE)
        elif node.is_Pow and not node.exp.is_Integer:
            yield Condition(node.base, NONNEGATIVE if node.exp.is_Rational and node.exp > 0 else POSITIVE)
        elif node.is_Pow and node.exp < 0:
            yield Condition(node.base, NONZERO)
        elif node in (sp.I, sp.oo, -sp.oo, sp.zoo, sp.nan):
            yield Condition(sp.S.Zero, POSITIVE)


def _subdivided(claim: Condition, domain: Domain, sides: Sequence[Expr] = ()) -> Outcome:
    ends = {symbol: (span.low, span.high) for symbol, span in domain.ranges.items()}
    whole = {
        symbol: (low, high) for symbol, (low, high) in ends.items() if low is not None and high is not None
    }
    if len(whole) < len(ends) or claim.signs == ZERO:
        return Outcome(UNDECIDED)
    boxes = deque([whole])
    for count in range(1, _MOST_BOXES):
        box = boxes.popleft()
        at = {symbol: CONTEXT.hull(*map(CONTEXT.exact, span)) for symbol, span in box.items()}
        if domain.admits(CONTEXT, at) is not False and not claim.holds(CONTEXT, at):
            middle = {symbol: (low + high) / 2 for symbol, (low, high) in box.items()}
            inside = all(x in domain.ranges[symbol] for symbol, x in middle.items()) and domain.admits(
                CONTEXT, middle
            )
            if inside and claim.holds(CONTEXT, middle) is False:
                return _refutation(claim, middle, sides)
            widths = {
                s: (high - low) / (whole[s][1] - whole[s][0]) for s, (low, high) in box.items() if low < high
            }
            if not widths or max(widths.values()) < Fraction(1, 2**60):
                break
            widest = max(widths, key=widths.__getitem__)
            boxes += [
                box | {widest: (box[widest][0], middle[widest])},
                box | {widest: (middle[widest], box[widest][1])},
            ]
        if not boxes:
            return Outcome(PROVED, kinds.SUBDIVISION, f"{count} boxes")
    return Outcome(UNDECIDED)


def unproved_requirement(formulas: Sequence[Expr], domain: Domain) -> Condition | None:
    for needed in dict.fromkeys(each for formula in formulas for each in requirements(formula)):
        if not (has_signs(needed.formula, needed.signs, domain) or _subdivided(needed, domain)):
            return needed
    return None


def _refutation(claim: Condition, point: Point, sides: Sequence[Expr]) -> Outcome:
    exact = isinstance(value_of(CONTEXT, claim.formula, point), Fraction)
    values = [value_of(CONTEXT, side, point) for side in sides]
    texts = [
        str(x)
        if isinstance(x, Fraction) and x.denominator < 10**6 > abs(x)
        else f"{enclosure_of(CONTEXT, x):.6}"
        for x in values
    ]
    detail = f"the sides are {' and '.join(texts)}" if texts else ""
    return Outcome(
        REFUTED, kinds.EXACT if exact else kinds.INTERVALS, detail, {str(s): x for s, x in point.items()}
    )


def _fails_at(claim: Condition, point: Point, sides: Sequence[Expr]) -> bool:
    """Both sides must be defined there: their difference may have lost a singularity that they share."""
    defined = all(Condition(side, frozenset({-1, 0, 1})).holds(CONTEXT, point) for side in sides)
    return defined and claim.holds(CONTEXT, point) is False


def _enumerated(claim: Condition, domain: Domain, sides: Sequence[Expr]) -> Outcome:
    count, is_settled = 0, True
    for point in domain.integer_points(_MOST_POINTS) or ():
        if (inside := domain.admits(CONTEXT, point)) is False:
            continue
        if inside and _fails_at(claim, point, sides):
            return _refutation(claim, point, sides)
        defined = all(Condition(side, frozenset({-1, 0, 1})).holds(CONTEXT, point) for side in sides)
        is_settled = is_settled and defined and bool(claim.holds(CONTEXT, point))
        count += bool(inside)
    if not (is_settled and count):
        return Outcome(UNDECIDED)
    if not domain.ranges:
        exact = isinstance(value_of(CONTEXT, claim.formula, {}), Fraction)
        return Outcome(PROVED, kinds.EXACT if exact else kinds.INTERVALS)
    return Outcome(PROVED, kinds.ENUMERATION, f"{count} points with {domain}")


def decide(left: Expr, right: Expr, signs: frozenset[int], domain: Domain) -> Outcome:
    """Whether right - left keeps to `signs`, with both sides defined, on a domain that is not empty."""
    claim, sides = Condition(right - left, signs), (left, right)
    if (outcome := _enumerated(claim, domain, sides)).status != UNDECIDED:
        return outcome
    points = list(domain.samples(CONTEXT, _SAMPLES))
    for point in points:
        if _fails_at(claim, point, sides):
            return _refutation(claim, point, sides)
    if not points:
        return Outcome(UNDECIDED, detail="no point of the domain was found, so it may be empty")
    if not all(is_continuous(side) for side in sides):
        return Outcome(
            UNDECIDED, detail="beyond log, exp, powers, Abs, Min and Max, a step must be enumerable"
        )
    if needed := unproved_requirement(sides, domain):
        return Outcome(
            UNDECIDED, detail=f"it may be undefined in the domain, by the sign of {needed.formula}"
        )
    if 0 in signs and reduces_to_zero(claim.formula):
        return Outcome(PROVED, kinds.REDUCTION)
    if has_signs(claim.formula, signs, domain):
        return Outcome(PROVED, kinds.SIGNS)
    # Derivatives lead across the whole box, and from its open ends too where the sides extend to them.
    boxes = [Domain(domain.ranges), domain.closed_box()]
    for box in () if signs == ZERO else boxes[: 1 + (boxes[0] != boxes[1])]:
        if not unproved_requirement(sides, box) and has_signs(claim.formula, signs, box, depth=2):
            return Outcome(PROVED, kinds.SIGNS)
    if (outcome := _subdivided(claim, domain, sides)).status != UNDECIDED:
        return outcome
    return Outcome(
        UNDECIDED, detail=f"no proof was found; {len(points)} samples did not refute it, which proves nothing"
    )
