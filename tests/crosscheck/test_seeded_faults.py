"""A plain NumPy implementation passes; with any one fault seeded in it, it is caught, and often diagnosed."""

import inspect
import math
import random
from functools import cache

import numpy as np
import pytest
from numpy_bound import NumpyBound, largest_root
from scipy import special, stats

import rabound_exact as rb
from rabound_exact.testing import suite_cases

SCENARIOS = [
    {
        "k": k,
        "n": n,
        "mean": 2,
        "k_min": 0,
        "k_max": k_max,
        "radius": radius,
        "ebn0_db": db,
        "power_fraction": 0.75,
    }
    for k, n, k_max, radius, db in [
        (8, 200, 7, 0, 9),
        (32, 500, 7, 1, 5),
        (32, 500, 8, 0, 4),
        (32, 500, 6, 1, 12),
    ]
]
CASES = {
    "p_tt": suite_cases("p_tt", "typical") + suite_cases("p_tt", "edge"),
    # At n = 1e6 SciPy's lower gamma tail is off in the sixth digit, which the extreme suite finds.
    "xi": [case for case in suite_cases("xi", "all") if case["n"] < 10**6],
    "p0": suite_cases("p0", "all"),
    "lambda_opt": suite_cases("lambda_opt", "typical")
    + [case | {"p_prime": 2.0**-40} for case in suite_cases("lambda_opt", "typical")[:10] if case["t_prime"]],
    "eps_md": SCENARIOS,
    "eps_fa": SCENARIOS,
}


def table(program, quantity, cases=None):
    function = getattr(program, quantity)
    names = inspect.signature(function).parameters
    return [
        case | {quantity: function(**{name: case[name] for name in names})}
        for case in cases or CASES[quantity]
    ]


def faulty(**replacements):
    return type("Faulty", (NumpyBound,), replacements)()


@cache
def healthy(quantity, rtol="1e-6"):
    return rb.check_table(table(NumpyBound(), quantity), accept="safe", rtol=rtol)


@pytest.mark.parametrize("quantity", CASES)
def test_the_plain_implementation_passes_on_the_safe_side(quantity):
    assert healthy(quantity).passed, healthy(quantity)


def lgamma_binomial(self, k, taken, t_prime):
    top = 2.0**k - taken
    return math.lgamma(top + 1) - math.lgamma(t_prime + 1) - math.lgamma(top - t_prime + 1)


FAULTS = {
    "ln t! not divided by t in R1": (
        "p_tt",
        faulty(
            ln_false_sets=lambda self, k, taken, u: u * (math.log(max(2**k - taken, 1)) - math.lgamma(u + 1))
        ),
    ),
    "p0 left out": ("eps_md", faulty(p0=lambda self, *_: 0.0)),
    "collision term dropped": ("eps_md", faulty(collisions=lambda self, k, mean: 0.0)),
    "float32": ("p_tt", faulty(dtype=np.float32)),
    "binomials by log-gamma": ("p_tt", faulty(ln_false_sets=lgamma_binomial)),
    "Cardano at a tiny leading coefficient": (
        "lambda_opt",
        faulty(root=lambda self, *c: largest_root(*c) if c[0] else NumpyBound.root(self, *c)),
    ),
    "swapped gamma tails": (
        "xi",
        faulty(tails=lambda self, n, below, above: (special.gammainc(n, below), special.gammaincc(n, above))),
    ),
    "t for t' in the FA weight": ("eps_fa", faulty(false_share=lambda self, t, u, d, size: (t + d) / size)),
    "a tail as one minus the other": (
        "xi",
        faulty(
            tails=lambda self, n, below, above: (
                1 - special.gammainc(n, below),
                1 - special.gammaincc(n, above),
            )
        ),
    ),
    "P2 without the initial false alarms": ("p_tt", faulty(noise=lambda self, p, d, d_prime: 1 + d * p)),
    "R2 left out": ("p_tt", faulty(ln_missed_sets=lambda self, kept, t: 0.0)),
    "t from 1": ("eps_md", faulty(first_t=lambda self: 1)),
    "the lower tail mass forgotten": (
        "p0",
        faulty(tail_mass=lambda self, mean, _, top: stats.poisson.sf(top, mean)),
    ),
    "ζ with one user too many": (
        "xi",
        faulty(zeta=lambda self, n, p, rival, ka, est: NumpyBound.zeta(self, n, p, rival, ka + 1, est)),
    ),
}
PRINTED_C2 = faulty(c2_factor=lambda self, rho, rho1: 3 - rho1)


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_is_caught_even_when_the_safe_side_is_accepted(name):
    quantity, program = FAULTS[name]
    report = rb.check_table(table(program, quantity), accept="safe")
    assert not report.passed and report.counts["below"]


def test_the_printed_c2_is_above_where_the_healthy_grid_agrees():
    before, after = healthy("p_tt", "0.01"), rb.check_table(table(PRINTED_C2, "p_tt"), rtol="0.01")
    changes = {(a.verdict, b.verdict) for a, b in zip(before.judgements, after.judgements, strict=True)}
    assert ("agrees", "above") in changes and not after.counts["below"]


def causes(rows, **options):
    explanation = rb.explain(rb.check_table(rows, **options))
    return {cause.hypothesis for cause in explanation.causes} - {"underflow"}, explanation


@pytest.mark.parametrize(
    ("program", "quantity", "expected"),
    [
        (NumpyBound(), "p_tt", "coarse_grid"),
        (faulty(grid=20), "p_tt", "coarse_grid"),
        (PRINTED_C2, "p_tt", "misprinted_c2"),
        (PRINTED_C2, "lambda_opt", "misprinted_c2"),
        (FAULTS["p0 left out"][1], "eps_md", "missing_p0"),
        (FAULTS["a tail as one minus the other"][1], "xi", "cancellation"),
        (FAULTS["binomials by log-gamma"][1], "p_tt", "cancellation"),
    ],
)
def test_a_habit_is_diagnosed_as_itself(program, quantity, expected):
    found, explanation = causes(table(program, quantity, CASES[quantity][:: len(CASES[quantity]) // 40 + 1]))
    assert found == {expected}
    assert expected != "coarse_grid" or f"{program.grid} × {program.grid}" in str(explanation)


@pytest.mark.parametrize(
    ("quantity", "change", "expected"),
    [
        ("xi", {"xi_rule": "pairwise"}, "xi_rule=pairwise"),
        ("xi", {"xi_rule": "exact"}, "xi_rule=exact"),
        ("xi", {"estimator": "energy"}, "estimator=energy"),
        ("p0", {"tail": "twice"}, "tail=twice"),
        ("p_tt", {"real": True}, "real_channel"),
    ],
)
def test_another_convention_is_diagnosed(quantity, change, expected):
    rows = [case | {quantity: float(rb.enclose(quantity, **case, **change))} for case in CASES[quantity][:20]]
    assert causes(rows)[0] == {expected}


def test_complex_uses_are_diagnosed_when_real_ones_were_declared():
    rows = [case | {"xi": float(rb.enclose("xi", **case))} for case in CASES["xi"][:20]]
    assert causes(rows, real=True)[0] == {"complex_channel"}


@pytest.mark.slow
def test_what_fits_no_hypothesis_is_located_instead():
    noise = random.Random(0)
    cases = CASES["p_tt"][:60]
    truths = [float(truth) for truth in rb.enclose_many("p_tt", cases, digits=10)]
    rows = [
        case | {"p_tt": truth * (noise.uniform(1.1, 2) if case["radius"] >= 2 else 1)}
        for case, truth in zip(cases, truths, strict=True)
    ]
    found, explanation = causes(rows)
    assert not found and explanation.clusters[0].startswith("where radius ≥ 2")
