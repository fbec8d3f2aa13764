"""The sum of a bound that has one term for each Ka, and no cells."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from rabound_exact.arithmetic import Context, Enclosure, Number, working
from rabound_exact.arithmetic.doubles import LN_NOTHING
from rabound_exact.bounds.analyses import Load, PerUser
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.sums.ledger import DECODING, Ledger
from rabound_exact.bounds.sums.tables import Tables


def _bound(tables: Tables) -> PerUser:
    """With its setting left open, the bound takes the one that seems best at this power."""
    problem = tables.problem
    if problem.open_setting:
        assert problem.p_prime is not None
        problem = problem.with_setting(Fraction(problem.rough_setting(float(problem.p_prime))))
    assert isinstance(problem.declaration, PerUser)
    return problem.declaration


def _heaviest_first(tables: Tables) -> Iterator[tuple[Load, float]]:
    """Each load that can err, and ln of its weight from above."""
    active, scenario = tables.active[tables.active > 0], tables.scenario
    for ka in active[np.argsort(-tables.ln_weight.hi[active], kind="stable")].tolist():
        yield Load(scenario.k, int(2 * scenario.n), ka), float(tables.ln_weight.hi[ka])


def _summand(tables: Tables, side: int, ka: int, share: Enclosure) -> Number:
    """With Ka known, each side's error is in proportion to the missed share."""
    errors, out_of = tables.problem.error_fraction(side, Errors(ka, 0, 0, ka, ka))
    return tables.weight(ka) * tables.ctx.from_enclosure(share) * int(errors) / int(out_of)


def _guarded_bits(ctx: Context) -> int:
    """An integral's nodes cancel, and each raises a number to a power of millions."""
    return ctx.bits * 5 // 4 + 96


def book_users(tables: Tables, ledger: Ledger, poll: Callable[[], None]) -> None:
    """Book every Ka. A share is at most 1, so a light Ka needs fewer digits or none."""
    ctx, power = tables.ctx, tables.problem.p_prime
    if power is None:
        return
    bound = _bound(tables)
    for load, ln_weight in _heaviest_first(tables):
        poll()
        nats = min(ln_weight - ledger.ln_allowance(-math.log(len(tables.active))), -ledger.ln_tolerance)
        if nats <= 0:
            ledger.skip(ln_weight)
            continue
        with working(ctx.name, _guarded_bits(ctx)) as wide:
            share = wide.enclosure(bound.missed_share(wide, load, power.enclose(wide), nats, poll))
        for side in ledger.sides:
            ledger.add(side, DECODING, ctx.enclosure(_summand(tables, side, load.ka, share)).nonnegative())


def ln_least_sums(tables: Tables, ratio: Fraction, digits: int, ln_allowance: float) -> list[float]:
    """For each side, a proved lower bound on ln of the sum without p0, from ratio · P up to the tables' P."""
    ctx, power, sides = tables.ctx, tables.problem.p_prime, tables.problem.sides
    assert power is not None
    if ratio < 1 and tables.problem.open_setting:
        return [LN_NOTHING] * len(sides)
    bound, totals = _bound(tables), [ctx.exact(0)] * len(sides)
    for load, ln_weight in _heaviest_first(tables):
        nats = min(ln_weight - ln_allowance + math.log(len(tables.active)), (digits + 2) * math.log(10))
        if nats <= 0:
            break
        with working(ctx.name, _guarded_bits(ctx)) as wide:
            lowest = (power / Level(1 / ratio)).enclose(wide) if ratio else None
            share = wide.enclosure(bound.least_missed_share(wide, load, lowest, power.enclose(wide), nats))
        totals = [
            total + _summand(tables, side, load.ka, share) for total, side in zip(totals, sides, strict=True)
        ]
    return [max(ctx.enclosure(ctx.log(total)).float_ends()[0], LN_NOTHING) for total in totals]
