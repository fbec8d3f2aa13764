"""The kernel proves what is a little above the truth, and nothing under it."""

import copy
import math
import random

import literal
import mpmath
import pytest
from flint import arb, ctx
from kernel_tools import assert_agrees_with_engine, assert_pins, scaled, with_uppers
from samples import rows

import rabound_exact as rb
from rabound_exact import kernel
from rabound_exact.api.certificates.witnesses import Witness, verify_upper, witness

SMALL = {"k": 16, "n": 300, "mean": 2, "k_min": 0, "k_max": 6, "ebn0_db": 7, "power_fraction": "0.8"}


def reference_rows(name, digits):
    for number, row in enumerate(rows(name)):
        marks = [pytest.mark.slow] if row["n"] == "19200" else []
        yield pytest.param(row, digits, id=f"{name}-{number}", marks=marks)


@pytest.mark.parametrize(
    "row, digits",
    [
        *reference_rows("reference_bounds.csv", 9),
        *reference_rows("reference_floors.csv", 16),
        *reference_rows("reference_proved_bounds.csv", 6),
        *reference_rows("reference_penalised_bounds.csv", 6),
    ],
)
def test_an_independent_programs_values_are_pinned_from_both_sides(row, digits):
    values = {name: text for name, text in row.items() if name.endswith(("_md", "_fa"))}
    assert_pins({name: text for name, text in row.items() if name not in values}, values, digits)


@pytest.mark.slow
def test_the_theorem_as_printed_is_pinned_where_the_codebook_clips_the_index_sets():
    common = {"n": 40, "k_min": 0, "k_max": 4, "ebn0_db": 11, "power_fraction": 0.625}
    cases = [
        {"k": 3, "activity": "poisson:0.5", "radius_down": 1, "radius_up": 2, "xi_rule": "exact"},
        {"k": 2, "activity": "table:1=0.9,3=0.1", "radius_down": 2, "radius_up": 1, "estimator": "energy"},
        {"k": 6, "activity": "binomial:5,0.25", "radius_down": 0, "radius_up": 0, "inclusion": "union"}
        | {"xi_rule": "pairwise", "tail": "twice", "rate": "relaxed", "collisions": "pairs"},
    ]
    sums = [literal.Sum(**common | case) for case in cases]
    terms = sorted(set().union(*(one.rows for one in sums)))
    exponent_of = dict(zip(terms, literal.exponents(terms), strict=True))
    for case, one in zip(cases, sums, strict=True):
        md, fa = map(float, one.values(exponent_of))
        assert max(md, fa) < 1
        assert_pins(common | case, {"eps_md": md, "eps_fa": fa}, 7)


def averaged_closed_form(d, d_prime, a, b, power, rho, rho1, lam):
    """Lemma 5, less its counts."""
    alpha, beta, s = d / a, d_prime / b, rho * rho1
    false, missed = lam * b * power, rho * lam * a * power
    d1 = 1 + false * (1 - beta**2)
    d2 = d1 + missed * (1 - alpha**2) - false * missed * (alpha - beta) ** 2
    d3 = d2 - s * lam * (false * (1 - beta) ** 2 + missed * (1 - alpha) ** 2)
    total = s * math.log(d1) + rho1 * math.log(d2 / d1) + math.log(d3 / d2)
    for size, given, tilt, factor in ((b, d_prime, lam, s), (a, d, rho * lam, rho1)):
        if size > 1:
            total += (
                factor * (size - 1) * math.log1p(-tilt * power * given * (size - given) / size / (size - 1))
            )
    return total


def binary_closed_form(a, b, power, rho, rho1, lam):
    """The binary codebook's F, less its counts and its penalty."""
    g = 1 + lam * (b - 1) * power
    mu = rho * lam * (1 - lam * power) / g if b else rho * lam
    d = 1 + (mu * a - rho * lam) * power if a else 1
    total = rho1 * (max(a - 1, 0) * math.log1p(-rho * lam * power) + math.log(d))
    if b > 1:
        total += rho * rho1 * ((b - 1) * math.log1p(-lam * power) + math.log(g))
    return (
        total
        + rho * rho1 * lam * (a + b) * power
        + math.log1p(-rho1 * (rho * lam - mu + mu**2 * a * power / d))
    )


def test_the_chain_of_integrals_gives_each_theorems_closed_form():
    generator, system = random.Random(12), {"k": 8, "n": 9, "mean": 1, "k_min": 0, "k_max": 9, "snr": "0.1"}
    averaged = system | {"inclusion": "averaged", "radius": 0, "p_prime": "0.05"}
    binary = system | {"codebook": "binary", "decoder": "penalised", "penalty": 0, "power_fraction": 1}
    averaged, binary = (kernel.Bound("eps", inputs, lambda: None) for inputs in (averaged, binary))
    for _ in range(80):
        d, d_prime = generator.choice([(0, 0), (2, 0), (0, 3), (1, 0), (0, 1)])
        t, t_prime = generator.randint(0, 3), generator.randint(0, 3)
        point = generator.random(), generator.random(), generator.random() / 2
        found = binary.e0(t, t_prime, (0, 0, t, t_prime), list(map(arb, point)))
        assert float(found) == pytest.approx(binary_closed_form(t, t_prime, 0.1, *point), abs=1e-13)
        a, b = d + t + 1, d_prime + t_prime + 1
        found = averaged.e0(a, b, (d, d_prime, t + 1, t_prime + 1), list(map(arb, point)))
        assert float(found) == pytest.approx(averaged_closed_form(d, d_prime, a, b, 0.05, *point), abs=1e-13)


@pytest.mark.parametrize("n", [0.5, 1, 7.5, 300, 1000.5])
@pytest.mark.parametrize("share", [1e-30, 0.1, 0.5, 0.99, 1, 1.25, 40])
@pytest.mark.parametrize("bits", [200, 500])
def test_gamma_tails_contain_the_value_and_are_tight(n, share, bits):
    with ctx.workprec(bits), mpmath.workdps(220):
        found = kernel.gamma_tails(arb(n), arb(n * share), lambda: None)
        true = [mpmath.gammainc(n, *ends, regularized=True) for ends in ((0, n * share), (n * share,))]
        with ctx.workprec(800):
            for tail, value in zip(found, true, strict=True):
                assert tail.overlaps(arb(mpmath.nstr(value, 210))) and tail.rel_accuracy_bits() > bits - 110


@pytest.mark.parametrize("x", [15000, 19000.3, 19200.5, 19350, 25000])
def test_gamma_tails_stay_tight_where_arbs_lower_tail_fails(x):
    with ctx.workprec(200):
        found = kernel.gamma_tails(arb(19200), arb(x), lambda: None)
        for tail, name in zip(found, ("gamma_lower", "gamma_upper"), strict=True):
            lower, upper = map(arb, rb.enclose(name, n=19200, x=x, digits=20).decimal_ends(25))
            assert tail.overlaps(lower.union(upper)) and tail.rel_accuracy_bits() > 90


@pytest.mark.parametrize(
    "changes",
    [
        {"radius_down": 2, "radius_up": 1, "xi_rule": "exact", "estimator": "energy"},
        {"radius": 1, "inclusion": "union", "rate": "relaxed", "collisions": "pairs", "tail": "twice"},
        {"preset": "figures", "mean": None, "activity": "binomial:1000000,0.000002"},
        {"power_fraction": None, "p_prime": "0.2", "real": True, "n": 600},
        {"radius": 1, "k_max": 4, "digits": 45},
        {"k": 8192, "n": 19200, "ebn0_db": 25, "power_fraction": "0.5", "mean": None, "activity": "fixed:2"},
        {"n": 10**8, "mean": None, "activity": "fixed:1", "k_min": 1, "k_max": 1, "ebn0_db": 60},
        {"ebn0_db": -20},
        {"preset": "proved", "radius": 1, "rate": "relaxed", "k_max": 4, "digits": 30},
        {"sum_rule": "worst-first", "fa_weight": "figure3", "radius_down": 0, "radius_up": 2},
        {"decoder": "penalised", "penalty": 11, "real": True, "n": 601, "ebn0_db": None, "snr": "0.2"},
        {"decoder": "penalised", "penalty": 11, "sum_rule": "worst-first", "ebn0_db": None, "snr_db": -8},
        {"k": 3, "k_max": 8, "mean": "0.5", "radius": 2, "inclusion": "averaged"},
    ],
    ids=str,
)
def test_the_engines_bounds_are_proved_and_nothing_under_them(changes):
    assert_agrees_with_engine(rb.bound(**SMALL | changes))


@pytest.mark.parametrize("estimator", ["ml", "energy"])
@pytest.mark.parametrize("xi_rule", ["theorem", "pairwise", "exact"])
def test_floors_with_zero_counts(estimator, xi_rule):
    assert_agrees_with_engine(rb.floor(k=32, n=30, mean=1, estimator=estimator, xi_rule=xi_rule, digits=30))


def test_known_ka_and_several_sums_in_one_result():
    assert_agrees_with_engine(rb.bound(k=16, n=300, ka=5, ebn0_db=4, power_fraction="0.8", known_ka=True))
    assert_agrees_with_engine(rb.evaluate(["pupe", "eps_fa", "floor_md", "p0"], **SMALL))


def test_a_floor_of_exactly_zero():
    result = rb.floor(k=8, n=10, activity="fixed:1")
    assert result.ends("floor_md")[1] == "0" and verify_upper(result)


def test_the_required_ebn0_with_two_targets():
    verdict = verify_upper(rb.ebn0(k=16, n=300, mean=1, target_md="0.05", target_fa="0.1"))
    assert verdict and "eps_md <= 0.05 and eps_fa <= 0.1" in verdict.findings["ebn0_db"].reason


@pytest.mark.slow
def test_a_required_ebn0_for_an_error_of_1e_minus_30():
    assert verify_upper(rb.ebn0(k=128, n=2000, mean=2, target="1e-30", decoder="penalised"))


@pytest.mark.parametrize(
    "changes", [{"radius": 1}, {"preset": "proved"}, {"decoder": "penalised", "penalty": 9}]
)
def test_no_hints_prove_less_than_the_truth(changes):
    generator, result = random.Random(5), rb.bound(**SMALL | changes, digits=4)
    under = {name: scaled(result.ends(name)[0], "-1e-9") for name in result.values}
    false_claim = with_uppers(witness(result).document, **under)
    for _ in range(40):
        document = copy.deepcopy(false_claim)
        hints = document["hints"]["eps"]
        for key in generator.sample(sorted(hints["blocks"]), 3):
            point = " ".join(generator.choice(["0", "1", f"{generator.random():.3f}"]) for _ in range(3))
            hints["blocks"][key] = generator.choice([point, {}, {str(generator.randrange(7)): point}])
        ka = generator.randrange(7)
        hints["estimates"][ka] = [generator.randint(0, ka), generator.randint(ka, 6)]
        hints["levels"][f"{ka} {ka}"] = [f"{generator.randrange(5)}/4", f"{generator.randrange(5)}/4"]
        assert {finding.status for finding in Witness(document).check().findings.values()} == {"failed"}
