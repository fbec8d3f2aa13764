"""The vectorised tier against exact rationals and the scalar engines."""

from fractions import Fraction

import mpmath
import numpy as np
import pytest

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, down, quiet, up
from rabound_exact.arithmetic.doubles import functions as double_functions
from rabound_exact.arithmetic.doubles.gamma import ln_gamma_tails
from rabound_exact.arithmetic.gamma import gamma_tails


@pytest.fixture(autouse=True)
def _quiet():
    with quiet():
        yield


def spread(seed, low, high, size=1500):
    return 2.0 ** np.random.default_rng(seed).uniform(low, high, size)


@pytest.mark.covers("intervals.down", "intervals.up")
def test_outward_steps_reach_the_neighbours():
    x = np.concatenate([spread(0, -1074, 1023), 2.0 ** np.arange(-1074, 1023), [0.0]])
    x = np.concatenate([x, -x, np.nextafter(x, 0)])
    assert np.all(up(x) >= np.nextafter(x, np.inf)) and np.all(down(x) <= np.nextafter(x, -np.inf))


SAMPLES = {
    "log": np.concatenate([spread(3, -1070, 1023), spread(4, -1.1, 1.1), 1 + spread(5, -52, -1), [1.0]]),
    "log1p": np.concatenate([spread(6, -900, 900), spread(7, -4, 2), -spread(8, -8, 0), [0.0]]),
    "exp": np.concatenate([spread(9, -60, 9.4), -spread(10, -3, 9.4), [0.0]]),
    "sqrt": spread(11, -900, 900),
}


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.covers("functions.exp_near", "functions.log_near", "functions.log1p_near")
def test_functions_contain_their_value(name):
    result = getattr(DOUBLES, name)(DOUBLES.exact(SAMPLES[name]))
    with mpmath.workprec(200):
        for x, lo, hi in zip(SAMPLES[name].tolist(), result.lo.tolist(), result.hi.tolist(), strict=True):
            assert lo <= getattr(mpmath, name)(mpmath.mpf(x)) <= hi


@pytest.mark.parametrize("name", SAMPLES)
def test_functions_are_tight(name):
    result = getattr(DOUBLES, name)(DOUBLES.exact(SAMPLES[name]))
    assert np.all(result.hi - result.lo <= 5e-15 * np.abs(result.hi) + 1e-280)


def test_the_constants_are_as_the_error_analysis_says():
    with mpmath.workprec(200):
        assert abs(double_functions._LN2 / mpmath.ln2 - 1) < 2.0**-54
        assert abs(mpmath.ln2 - double_functions._LN2_HIGH - double_functions._LN2_LOW) < 2.0**-85
    assert (double_functions._LN2_HIGH * 2**32).is_integer()


def test_outside_the_domain_nothing_is_claimed():
    for result in (DOUBLES.log(Doubles(-1e-9, 2.0)), DOUBLES.log1p(Doubles(-2.0, 0.0)) * 0):
        assert not result.enclosure().is_finite
    far = DOUBLES.exp(DOUBLES.exact(np.array([-1e9, 1e9])))
    assert far.lo[0] == 0 < far.hi[0] and far.lo[1] < far.hi[1] == np.inf


@pytest.mark.parametrize("n", [1, 2, 7, 500, 19200, 10**6])
@pytest.mark.parametrize("tolerance", [2.0**-50, 1e-3, np.inf])
def test_gamma_tails_contain_the_scalar_engines(n, tolerance):
    x = np.concatenate([n * spread(n, -6, 4, 8), n * np.exp(np.linspace(-4, 4, 9) / np.sqrt(n))])
    tails = ln_gamma_tails(n, DOUBLES.exact(x), tolerance)
    with working("arb", 128) as ctx:
        for i, point in enumerate(x.tolist()):
            for fast, plain in zip(tails, gamma_tails(ctx, n, ctx.exact(point)), strict=True):
                assert ctx.enclosure(ctx.log(plain)).overlaps(fast[i].enclosure())


def test_gamma_tails_are_tight():
    for tail in ln_gamma_tails(19200, DOUBLES.exact(np.linspace(18500, 19900, 41))):
        assert np.all(tail.hi - tail.lo < 1e-11)


@pytest.mark.parametrize("n", [1000, Fraction(3001, 2), 19200, 300_000])
def test_long_arrays_of_gamma_tails_are_interpolated_soundly_and_tightly(n):
    # Past both ends of the table, and on its central node.
    deviations = np.concatenate([np.random.default_rng(0).normal(0, 3, 300), np.linspace(-80, 80, 321)])
    x = np.maximum(float(n) + deviations * np.sqrt(float(n)), 0.01)
    rough, fine = (ln_gamma_tails(n, DOUBLES.exact(x), tolerance) for tolerance in (1e-4, 2.0**-50))
    for found, series in zip(rough, fine, strict=True):
        assert np.all((found.lo <= series.hi) & (series.lo <= found.hi))
        assert np.all(found.hi - found.lo < 1.1e-4)
    with working("arb", 128) as ctx:
        for i in range(0, 300, 20):
            tail = ctx.exact(x[i]).gamma_upper(ctx.exact(n), regularized=1)
            assert rough[1][i].enclosure().overlaps(ctx.enclosure(tail.log()))
            assert rough[0][i].enclosure().overlaps(ctx.enclosure((1 - tail).log()))
            assert rough[1].hi[i] - rough[1].lo[i] < 1e-5
