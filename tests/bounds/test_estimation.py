"""ξ in both tiers against its definition: at one power, over a stretch, and in the limit."""

import itertools
from fractions import Fraction

import literal
import numpy as np
import pytest

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import DOUBLES, quiet
from rabound_exact.bounds.estimation import NO_POWER, Estimation, ln_xi, ln_xi_ceilings, xi
from rabound_exact.bounds.model.power import Level

PAIRS = list(itertools.product(range(4), repeat=2))
each_rule = pytest.mark.parametrize("rule", ["theorem", "pairwise", "exact"])
each_estimator = pytest.mark.parametrize("estimator", ["ml", "energy"])


def plain(power, estimator, rule):
    return np.array([literal.xi(12, power, *pair, 0, 3, estimator, rule) for pair in PAIRS])


def assert_held(values, setting, powers):
    with quiet():
        logs = ln_xi(setting, powers, *np.transpose(PAIRS), 1e-9)
        ceilings = ln_xi_ceilings(setting, powers, *np.transpose(PAIRS))
    assert np.all(np.exp(logs.lo) - 1e-11 <= values) and np.all(values <= np.exp(logs.hi) + 1e-11)
    assert np.all(values <= np.exp(ceilings) + 1e-11)
    return logs, ceilings


@each_rule
@each_estimator
@pytest.mark.parametrize("power", [Fraction(1, 2), None])
def test_xi_is_its_definition(power, estimator, rule):
    setting = Estimation(12, power and Level(power), 0, 3, estimator, rule)
    expected = plain(float(power or 1e15), estimator, rule)
    with working("arb", 96) as ctx:
        assert [ctx.estimate(xi(ctx, setting, *pair)) for pair in PAIRS] == pytest.approx(expected, abs=1e-11)
    logs, ceilings = assert_held(expected, setting, (power and DOUBLES.exact(float(power)),))
    assert np.exp(logs.lo) == pytest.approx(expected, abs=1e-7)
    assert max(ceilings[PAIRS.index(far)] for far in ((1, 3), (3, 1))) < -0.5


@each_rule
@each_estimator
def test_xi_over_a_stretch_holds_all_along_it(estimator, rule):
    setting = Estimation(12, Level(Fraction(1, 2)), 0, 3, estimator, rule)
    values = np.array([plain(power, estimator, rule) for power in (0.5, 0.4, 0.3, 1e-3)])
    assert_held(values[:3], setting, (DOUBLES.exact(0.3), DOUBLES.exact(0.5)))
    assert_held(values, setting, (NO_POWER, DOUBLES.exact(0.5)))
