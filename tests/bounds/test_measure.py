"""p0, and what a slotted frame adds to it, against exact rationals."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from samples import nearly
from scipy import special

from rabound_exact.arithmetic import working
from rabound_exact.bounds import measure
from rabound_exact.bounds.frame import FrameProblem
from rabound_exact.bounds.model.activity import Binomial
from rabound_exact.bounds.model.conventions import Conventions
from rabound_exact.bounds.model.index_sets import Errors, Window
from rabound_exact.bounds.model.power import Level
from rabound_exact.bounds.model.scenario import Scenario
from rabound_exact.bounds.model.slots import Frame, slot_law
from rabound_exact.bounds.sums import FA, MD

HEADROOM, OVERSHOOT = Level(Fraction(5, 4)), special.gammaincc(50, 62.5)


def binomial(trials, chance):
    return [math.comb(trials, j) * chance**j * (1 - chance) ** (trials - j) for j in range(trials + 1)]


@pytest.mark.parametrize("tail", ["once", "twice"])
@pytest.mark.parametrize("collisions", ["exact", "pairs", "none"])
def test_p0_is_its_definition(tail, collisions):
    def collides(ka):
        chances = {"exact": 1 - Fraction(math.perm(8, ka), 8**ka), "pairs": Fraction(math.comb(ka, 2), 8)}
        return chances.get(collisions, 0)

    expected = sum(
        mass * (collides(ka) if 2 <= ka <= 5 else 2 if tail == "twice" else 1 + collides(ka))
        for ka, mass in enumerate(binomial(10, Fraction(1, 4)))
    )
    conventions = Conventions(tail=tail, collisions=collisions)
    scenario = Scenario(3, 50, Binomial(10, Fraction(1, 4)), Window(2, 5), conventions)
    with working("arb", 96) as ctx:
        free, charged = (ctx.enclosure(measure.p0(ctx, scenario, each)) for each in (None, HEADROOM))
    assert free.contains(expected) and free.has_digits(20)
    assert charged.is_within(nearly(expected + 2.5 * OVERSHOOT, 1e-12))


def frame_problem(*, known):
    """Each of 8 users is active half the time, and picks one of 3 slots. Over 6 of them count as a loss."""
    law, conventions = Binomial(8, Fraction(1, 2)), Conventions(collisions="none")
    slot = Scenario(12, 50, slot_law(law, 3), Window(2, 3), conventions, known)
    return FrameProblem(
        slot, None, None, frame=Frame(Scenario(12, 150, law, Window(0, 6), conventions), slot, 3)
    )


@pytest.mark.parametrize("side", [MD, FA])
@pytest.mark.parametrize("known", [False, True])
def test_a_frames_weights_and_its_p0_are_their_definitions(side, known):
    masses, v = binomial(8, Fraction(1, 2)), [0] * 7
    for ka in range(7):
        for users, chance in enumerate(binomial(ka, Fraction(1, 3))):
            v[users] += 3 * masses[ka] * chance / max(ka, 1)
    worst = [max(users, 3) if side == FA and not known else users for users in range(7)]
    expected = sum(masses[7:]) + sum(v[users] * worst[users] for users in (0, 1, 4, 5, 6))
    exposure = sum(v[users] * users * worst[users] for users in (2, 3))
    problem = frame_problem(known=known)
    with working("arb", 96) as ctx:
        free, charged = (
            ctx.enclosure(replace(problem, headroom=each).base(ctx, side)) for each in (None, HEADROOM)
        )
        weights = [ctx.enclosure(weight / 3) for weight in problem.weights(ctx)]
    assert free.contains(expected) and free.has_digits(20)
    assert charged.is_within(nearly(expected + exposure * OVERSHOOT, 1e-12))
    assert all(weight.contains(each) for weight, each in zip(weights, v[2:4], strict=True))


def test_a_frames_false_alarms_are_the_larger_of_the_two_counts():
    errors = Errors(*np.array([(3, 1, 0, 1, 1), (2, 0, 1, 1, 2), (3, 0, 0, 0, 1)]).T)
    md, fa = (np.array(frame_problem(known=False).error_fraction(side, errors)).tolist() for side in (MD, FA))
    assert md == [[2, 1, 0], [3, 3, 3]] and fa == [[2, 3, 1], [3, 3, 3]]
