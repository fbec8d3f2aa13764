"""Conventions that other programs use, each against its own formula."""

import math
from fractions import Fraction

import literal
import numpy as np
import pytest
from samples import nearly
from scipy import special

import rabound_exact as rb
from rabound_exact.arithmetic.doubles import DOUBLES, quiet
from rabound_exact.arithmetic.doubles.gamma import ln_gamma_tails

KNOWN = {"k": 10, "n": 100, "ka": 4, "ebn0_db": 8}


def test_an_snr_is_the_power_constraint():
    by_ebn0 = rb.bound(k=10, n=100, ka=4, ebn0_db=10, power_fraction="0.7").pupe
    for axis in ({"snr": 1}, {"snr_db": 0}):
        assert rb.bound(k=10, n=100, ka=4, power_fraction="0.7", **axis).pupe.overlaps(by_ebn0)
    with pytest.raises(rb.InputError, match="only one of"):
        rb.bound(snr=1, **KNOWN)


def test_leaving_out_the_parts_of_p0():
    whole = float(rb.bound(power_fraction="0.7", **KNOWN).pupe)
    collisions, overshoot = 1 - math.perm(1024, 4) / 1024**4, 4 * special.gammaincc(100, 100 / 0.7)
    distinct = rb.bound(power_fraction="0.7", collisions="none", **KNOWN).pupe
    free = rb.bound(power_fraction="0.7", power_constraint="none", **KNOWN).pupe
    assert distinct.overlaps(nearly(whole - collisions, 1e-7)) and free.overlaps(
        nearly(whole - overshoot, 1e-8)
    )


def test_with_no_power_constraint_the_variance_is_the_power():
    case = {"k": 10, "n": 100, "ka": 4, "power_constraint": "none", "collisions": "none"}
    assert rb.bound(snr="0.2", **case).pupe.overlaps(rb.bound(p_prime="0.2", **case).pupe)
    needed = rb.ebn0(target="0.05", **case)
    lower, upper = needed.ends("ebn0_db")
    assert rb.bound(ebn0_db=upper, **case).pupe < "0.05" < rb.bound(ebn0_db=lower, **case).pupe
    assert needed.details["ebn0_db"]["lower_end"] == "certified" and rb.verify(needed)


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
@pytest.mark.parametrize("n", [9, 301])
def test_an_odd_number_of_real_uses_is_half_a_complex_one(n, engine):
    case = {"k": 12, "activity": "poisson:1", "k_min": 0, "k_max": 3, "ebn0_db": 15, "power_fraction": 0.4}
    plain = literal.Sum(n=n / 2, **case)
    expected = plain.values(dict(zip(plain.rows, literal.exponents(list(plain.rows)), strict=True)))
    result = rb.bound(n=n, real=True, engine=engine, **case)
    assert result.complete and max(expected) < 1
    assert result.eps_md.overlaps(nearly(expected[0], 1e-7)) and result.eps_fa.overlaps(
        nearly(expected[1], 1e-7)
    )


@pytest.mark.parametrize("twice", [3, 5, 41, 2001])
def test_half_integer_tails_in_doubles(twice):
    x = twice / 2 * np.array([0.2, 0.97, 1.0, 1.03, 1.5])
    with quiet():
        lower, upper = ln_gamma_tails(Fraction(twice, 2), DOUBLES.exact(x))
    for found, tail in ((lower, special.gammainc), (upper, special.gammaincc)):
        with quiet():
            expected = np.log(tail(twice / 2, x))
        seen = expected > -600
        assert np.all((found.lo - 1e-10 <= expected) & (expected <= found.hi + 1e-10) | ~seen)
        assert twice < 41 or np.all(found.hi - found.lo < 1e-7)


def test_an_undivided_factorial():
    case = {"k": 20, "n": 100, "p_prime": 0.3, "ka": 6, "ka_est": 6, "t": 4, "t_prime": 4}
    rate1 = 4 * (math.log(2**20 - 6) - math.log(24)) / 100
    (expected,) = literal.exponents([(0.3, 4, 4, 1, rate1, math.log(15) / 100)])
    assert rb.enclose("exponent", rate="undivided", **case).is_within(nearly(expected, 1e-8))


def test_figure_threes_weight_only_raises_false_alarms():
    case = {"k": 32, "n": 500, "mean": 3, "radius": 1, "ebn0_db": 6, "power_fraction": "0.8"}
    theorem, fitted = rb.bound(**case), rb.bound(fa_weight="figure3", **case)
    assert fitted.eps_md.overlaps(theorem.eps_md) and theorem.eps_fa < fitted.eps_fa
    assert float(fitted.eps_fa) <= 2 * float(theorem.eps_fa)


def test_a_slotted_frames_variance_before_and_after_the_factor():
    case = {"k": 32, "n": 1000, "mean": 4, "slots": 4, "radius": 0, "ebn0_db": 10}
    by_fraction = rb.aloha(power_fraction="0.75", **case).slot_md
    assert rb.aloha(frame_p_prime="0.24", **case).slot_md.overlaps(by_fraction)
    assert rb.aloha(p_prime="0.96", **case).slot_md.overlaps(by_fraction)


def test_likely_collisions_keep_their_digits():
    floor = rb.floor(k=11, activity="fixed:300", n=1000, digits=30).floor_md
    assert floor.has_digits(30) and floor.contains(1 - Fraction(math.perm(2048, 300), 2048**300))
    assert rb.floor(k=11, activity="fixed:2000", n=1000).complete
