"""The proof that no P' meets the targets under a power constraint P, and so under no lower one.

On a stretch of P', an error is at least p0 at its lower end plus a minorant's bound over the stretch. The
stretches run from P down to zero, each as long as still misses a target.
docs/mathematics/proofs.md has the argument.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import Enclosure, working
from rabound_exact.arithmetic.doubles import DOUBLES, quiet
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.limits import MAX_POWER_DECADES
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.requirement.goal import Goal, rough_power_loss
from rabound_exact.bounds.requirement.minorant import Minorant
from rabound_exact.bounds.sums.ledger import rough_ln

_MOST_STRETCHES, _MOST_WITH_Q = 600, 120
# Lengths of stretches, in ln P'. A longer one than the longest runs down to zero.
_SHORTEST, _FIRST, _LONG, _LONGEST = 1e-6, 4e-3, 0.1, 3.0
# A minorant this far from where it was made is made anew before a stretch is given up.
_STALE = 0.02
_DIGITS = (3, 5, 7)
_BOTH_SIDES_EVERY = 6
# In ln: a little more loss than seems to be needed, as the estimate must survive the proof.
_EXTRA_LOSSES = (2e-5, 2e-3)


def is_missed_at(goal: Goal, fraction: Fraction, ln_cells: list[float]) -> bool:
    """Whether p0 at P' = fraction · P and these lower bounds on the rest prove that a target is missed."""
    charged = goal.problem.charges_power and fraction > 0
    problem = replace(goal.problem, headroom=Level(1 / fraction) if charged else None)
    with quiet(), working("arb", 96) as ctx:
        cells = DOUBLES.exp_enclosures(DOUBLES.exact(ln_cells))
        totals = (
            ctx.enclosure(problem.base(ctx, side)).plus(rest)
            for side, rest in zip(problem.sides, cells, strict=True)
        )
        return any(
            Enclosure.of(target).is_below(total) for target, total in zip(goal.targets, totals, strict=True)
        )


class _Descent:
    """Every P' from `top` · P up to P is excluded."""

    def __init__(self, goal: Goal, power: Level, effort: Effort, minorant: Minorant | None) -> None:
        self._goal, self._power, self._effort, self._minorant = goal, power, effort, minorant
        self._loss, self.top, self._length = rough_power_loss(goal.problem), Fraction(1), _FIRST
        self._ln_slack = -math.inf
        # One missed target is enough, so most stretches look only at the side that missed by most.
        self._leading: int | None = None
        self._steps = 0
        with working("arb", 96) as ctx:
            free = replace(goal.problem, headroom=None)
            self._rough_ln_bases = [
                rough_ln(ctx.enclosure(free.base(ctx, side)).raw_lower) for side in free.sides
            ]
        self._lower_to(Fraction(0), [-math.inf] * len(goal.targets))

    def _lower_to(self, least: Fraction, ln_cells: list[float]) -> float:
        """Exclude what these bounds allow, which hold down to `least`. Returns the length gained."""
        ln_targets = self._goal.rough_ln_targets
        for ln_extra in _EXTRA_LOSSES:
            with quiet():
                ln_sums = np.logaddexp(self._rough_ln_bases, ln_cells)[:, None]
                ln_headroom = float(self._loss.ln_headroom_for(ln_targets, ln_sums, ln_extra)[0])
            bottom = max(least, Fraction(math.exp(-ln_headroom)))
            if bottom > self.top * (1 - Fraction(_SHORTEST) / 2):
                return 0.0
            if is_missed_at(self._goal, bottom, ln_cells):
                break
        else:
            return 0.0
        with quiet():
            # What a target was missed by at the old top: the next stretch can spare a little of that.
            ln_errors = np.logaddexp(ln_sums, self._loss.ln_losses(np.array([-math.log(self.top)])))[:, 0]
            margins = ln_targets + np.log(np.expm1(np.minimum(ln_errors - ln_targets, 0.1)))
            self._ln_slack = float(np.fmax(margins, -np.inf).max()) - 2
        self._leading = self._goal.problem.sides[int(np.argmax(ln_errors - ln_targets))]
        gained, self.top = math.log(self.top / bottom) if bottom else math.inf, bottom
        return gained

    def _remake(self, digits: int) -> None:
        size = float(self._goal.rough_ln_targets.min())
        self._minorant = Minorant(self._goal.problem, self._p_prime, digits, size, self._effort)

    @property
    def _p_prime(self) -> Level:
        return self._power / Level(1 / self.top)

    def step(self) -> bool:
        """Try one stretch. False once nothing is left to try."""
        if float(self._p_prime) < 10.0**-MAX_POWER_DECADES:
            return False
        if self._minorant is None:
            self._remake(_DIGITS[0])
        assert self._minorant is not None
        least = (
            Fraction(float(self.top) * math.exp(-self._length)) if self._length < _LONGEST else Fraction(0)
        )
        only = self._leading if self._steps % _BOTH_SIDES_EVERY else None
        gained = self._lower_to(
            least, self._minorant.ln_cells(self._p_prime, least / self.top, self._ln_slack, only)
        )
        self._steps = self._steps + 1 if gained else 0
        self._ln_slack = self._ln_slack if gained else -math.inf
        if gained:
            self._length = (
                min(3 * self._length, _LONGEST) if self.top == least else max(1.5 * gained, _SHORTEST)
            )
            return True
        if only is not None and len(self._goal.targets) > 1:
            return True
        distance = abs(math.log(float(self._p_prime / self._minorant.p_prime)))
        if distance > max(_STALE, self._length):
            # Stretches are long only where the targets are missed by far, and there few cells are enough.
            self._remake(0 if self._length > _LONG else _DIGITS[0])
        elif self._length > 8 * _SHORTEST:
            self._length /= 2 if self._length > _FIRST else 8
        elif distance > 1e-3 or self._minorant.digits < _DIGITS[-1]:
            self._remake(next((digits for digits in _DIGITS if digits > self._minorant.digits), _DIGITS[-1]))
        else:
            return False
        return True


def is_missed_at_every_power(
    goal: Goal, ebn0_db: Fraction, effort: Effort, minorant: Minorant | None = None
) -> bool:
    """Whether it is proved that every P' misses a target. A `minorant` made near the best P' saves time."""
    descent = _Descent(goal, goal.power(ebn0_db), effort, minorant)
    for _ in range(_MOST_WITH_Q if goal.problem.uses_q else _MOST_STRETCHES):
        if not descent.top or effort.expired() or not descent.step():
            break
    return not descent.top
