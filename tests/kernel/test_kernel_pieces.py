"""Each piece of the kernel against its definition, written out in doubles on systems small enough to list."""

import itertools
import math
import random
from fractions import Fraction

import pytest
from flint import arb, ctx
from kernel_tools import claim
from scipy import optimize, stats

from rabound_exact import kernel

POWER = {"p_prime": "0.5", "power_fraction": "0.8"}
LAW = {0: 0.1, 1: 0.15, 2: 0.2, 3: 0.25, 4: 0.05, 6: 0.125, 8: 0.125}
SYSTEM = {"k": 3, "n": 5, "activity": "table:" + ",".join(f"{ka}={mass}" for ka, mass in LAW.items())}
RADII = {"radius_down": 1, "radius_up": 2}


def bound_at(kind="eps", **changes):
    return kernel.Bound(kind, SYSTEM | POWER | RADII | {"k_min": 1, "k_max": 6} | changes, lambda: None)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-15)


def made_up_p(shape, ka):
    return 1 / (3 + ka + sum(weight * count for weight, count in zip((1, 2, 3, 5), shape, strict=True)))


def made_up_xi(ka, estimate):
    return 1 / (2 + ka + 2 * estimate)


def listed_sums(ka, sizes, xi, levels, *, is_floor, figure3):
    """Every way to miss some of the Ka words and to list some of the other 8 - Ka."""
    d, d_prime, p_t, fa = max(ka - sizes[-1], 0), max(sizes[0] - ka, 0), [0] * (ka + 1), 0
    for missed, false in itertools.product(range(d, ka + 1), range(d_prime, 8 - ka + 1)):
        shape, size = (d, d_prime, missed - d, false - d_prime), ka - missed + false
        if size in sizes and not (is_floor and any(shape[2:])):
            p_t[missed] += made_up_p(shape, ka)
            charged = shape[3] + max(false - missed, 0) if figure3 else false
            fa += max(charged / max(size, 1) - levels[1], 0) * min(made_up_p(shape, ka), xi)
    md = sum(max(missed / max(ka, 1) - levels[0], 0) * min(p, xi) for missed, p in enumerate(p_t))
    return md + levels[0] * xi, fa + levels[1] * xi


@pytest.mark.parametrize(
    "kind, decoder", [("eps", "window"), ("floor", "window"), ("eps", "penalised"), ("pupe", "window")]
)
def test_every_cell_is_booked_once_for_any_range_radii_and_levels(kind, decoder):
    draw, estimates_ka = random.Random(kind + decoder), kind != "pupe" and decoder == "window"
    for _ in range(40):
        k_min, k_max, down, up = (
            draw.randint(0, 3),
            draw.randint(3, 8),
            draw.randint(0, 3),
            draw.randint(0, 3),
        )
        rule, weight = draw.choice(["printed", "worst-first"]), draw.choice(["theorem", "figure3"])
        inputs = {"k_min": k_min, "k_max": k_max, "radius_down": down, "radius_up": up, "penalty": 1}
        bound = bound_at(kind, **inputs, decoder=decoder, sum_rule=rule, fa_weight=weight)
        bound.term = lambda shape, hint: lambda fewest, most: arb(made_up_p(shape, most))
        bound.xi = lambda ka, estimate: arb(made_up_xi(ka, estimate))
        counts, expected = range(k_min, k_max + 1), [0, 0]
        hints = {"estimates": [[k_min, k_max] for _ in counts], "levels": {}, "blocks": {}}
        for ka in counts:
            for estimate in counts if estimates_ka else [ka]:
                levels = [Fraction(draw.randint(0, 7), 6) for _ in range(2)]
                hints["levels"][f"{ka} {estimate}"] = list(map(str, levels))
                sizes, xi = [ka] if kind == "pupe" else counts, 1
                if estimates_ka:
                    sizes = [size for size in counts if estimate - down <= size <= estimate + up]
                    xi = made_up_xi(ka, estimate)
                if rule == "printed" or kind == "floor":
                    levels = [0, 0]
                sums = listed_sums(
                    ka, sizes, xi, levels, is_floor=kind == "floor", figure3=weight == "figure3"
                )
                expected = [total + LAW.get(ka, 0) * part for total, part in zip(expected, sums, strict=True)]
        booked = [float(sum(side, arb(0))) for side in zip(*bound.parts(hints), [arb(0)] * 2, strict=True)]
        assert booked == close(expected), inputs


def chance_to_beat(rival, ka, estimate, estimator, noise):
    """The energy per channel use is Gamma, and the two counts are equally good at one threshold."""
    if not 1 <= rival <= 6:
        return 1
    one, other, true = (noise + count / 2 for count in (rival, estimate, ka))
    even = (one + other) / 2 if estimator == "energy" else math.log(one / other) / (1 / other - 1 / one)
    return (stats.gamma.sf if rival < estimate else stats.gamma.cdf)(5 * even / true, 5)


@pytest.mark.parametrize("kind, noise", [("eps", 1), ("floor", 0)])
@pytest.mark.parametrize("estimator", ["ml", "energy"])
def test_xi_under_each_rule(kind, noise, estimator):
    for ka, estimate in itertools.product((1, 3, 6), range(1, 7)):
        under, over = (chance_to_beat(estimate + step, ka, estimate, estimator, noise) for step in (-1, 1))
        expected = {"theorem": min(under, over), "exact": under + over - 1}
        expected["pairwise"] = (
            min(under, over) if ka == estimate else chance_to_beat(ka, ka, estimate, estimator, noise)
        )
        for rule, xi in expected.items():
            assert float(bound_at(kind, estimator=estimator, xi_rule=rule).xi(ka, estimate)) == close(xi)


@pytest.mark.parametrize("nearest, rival, estimates", [(0, 1, 0), (2, 3, 2), (4, 3, 3), (6, 5, 1), (7, 6, 0)])
def test_each_estimate_outside_a_band_is_booked_with_all_of_its_cells(nearest, rival, estimates):
    cells = (3 + 1) * (1 + 2 + 1)
    expected = 2 * estimates * cells * chance_to_beat(rival, 3, nearest, "ml", 1)
    assert float(bound_at().beyond(3, nearest)) == close(expected)


@pytest.mark.parametrize("tail", ["once", "twice"])
@pytest.mark.parametrize("collisions", ["exact", "pairs"])
def test_p0_has_the_counts_out_of_range_the_collisions_and_the_power_constraint(tail, collisions):
    total = 0
    for ka, mass in LAW.items():
        collision = math.comb(ka, 2) / 8 if collisions == "pairs" else 1 - math.perm(8, ka) / 8**ka
        total += mass * (collision if 1 <= ka <= 6 else 2 if tail == "twice" else 1 + collision)
    too_strong = sum(ka * mass for ka, mass in LAW.items()) * stats.gamma.sf(5 / 0.8, 5)
    assert float(bound_at("floor", tail=tail, collisions=collisions).p0()) == close(total)
    assert float(bound_at("eps", tail=tail, collisions=collisions).p0()) == close(total + too_strong)


@pytest.mark.parametrize(
    "changes, false_sets, missed_sets, factor",
    [
        ({}, math.comb(6, 2), math.comb(4, 1), 1),
        ({"rate": "relaxed"}, 6**2 / 2, math.comb(4, 1), 1),
        ({"inclusion": "union"}, math.comb(6, 2), math.comb(4, 1), 5),
        ({"inclusion": "averaged"}, math.comb(6, 2), math.comb(5, 2), 1),
        ({"decoder": "penalised", "penalty": 3}, math.comb(6, 2), math.comb(4, 1), math.exp(-3 / 32)),
    ],
)
def test_a_term_counts_the_most_sets_that_its_block_has(changes, false_sets, missed_sets, factor):
    bound = bound_at(**changes)
    bound.e0 = lambda *arguments: arb(0.75)
    expected = factor * (false_sets**0.5 * missed_sets) ** 0.25 * math.exp(-5 * 0.75)
    assert float(bound.term((1, 0, 1, 2), "0.5 0.25 0.25")(2, 5)) == close(expected)


@pytest.mark.parametrize("kind", kernel.CONVERSES)
def test_a_converse_is_the_mean_of_its_least_errors(kind):
    def least_error(ka):
        alone = (1 - 1 / 256) ** (ka - 1) if kind == "converse" else 1
        f = stats.norm.sf((2 * 5 * 0.1) ** 0.5 - stats.norm.isf(ka / 256 / alone))

        def fano(error):
            entropy = stats.bernoulli.entropy(error)
            return (1 - error) * math.log(256 / ka) - entropy - 5 * math.log1p(ka * 0.1) / ka

        phi = optimize.brentq(fano, 0, 1, xtol=1e-13)
        return {"converse_single_user": f, "converse_fano": phi}.get(kind, max(alone * f, phi - 1 + alone))

    converse = kernel.Converse(kind, SYSTEM | {"k": 8, "snr": "0.1"}, lambda: None)
    with ctx.workprec(144):
        found = converse.evaluate(arb(0.5))
    assert float(found) == close(sum(mass * least_error(ka) for ka, mass in LAW.items() if ka))


def test_interference_as_noise_books_both_tails_for_every_count():
    inputs = {"codebook": "binary", "decoder": "tin", "threshold": 2, "power_fraction": 1, "k_min": 0}
    bound = bound_at("pupe", **inputs)
    bound.score_tail = lambda users, x, hint: (users + 1) * x / hint
    parts = bound.tin_parts({"contours": {str(ka): [100, 900] for ka in range(1, 6)}})
    errors = {ka: ka * (2 * 5 * 0.5 - 2) / 100 + (8 - ka) / ka * (ka + 1) * 2 / 900 for ka in range(1, 6)}
    expected = [LAW.get(ka, 0) * errors.get(ka, 1) for ka in range(1, 7)]
    assert [float(md) for md, _ in parts] == close(expected)


@pytest.mark.parametrize(
    "kind, changes, words",
    [
        ("eps", {"radius_down": 4, "radius_up": 5}, "rests on the open step"),
        ("eps", {"radius_down": 5, "radius_up": 4}, "rests on the open step"),
        ("eps", {"radius_down": 5, "radius_up": 5}, "complete proof"),
        ("eps", {"inclusion": "averaged"}, "complete proof"),
        ("pupe", {}, "complete proof"),
        ("floor", {}, "promises no code"),
    ],
)
def test_a_value_rests_on_the_open_step_if_any_list_may_have_the_wrong_size(kind, changes, words):
    assert words in bound_at(kind, **changes).standing()


def test_a_verdict_says_what_each_value_means_and_what_was_got_instead():
    result = claim(SYSTEM | {"snr": "0.1", "k_min": 1, "k_max": 1, "power_fraction": "0.5"}, 2, pupe="0.01")
    result["values"]["converse"] = {"lower": "0"}
    hints = {"pupe": {"estimates": [[1, 1]], "levels": {}, "blocks": {}}}
    findings, remarks = kernel.check(
        {"format": kernel.FORMAT, "result": result, "hints": hints}, lambda: None
    )
    assert findings["converse"] == (True, "converse >= 0")
    assert findings["pupe"] == (False, "pupe <= 0.01; the kernel got 1.00000")
    assert [remark.split(":")[0] for remark in remarks[1:]] == ["converse", "pupe"]


@pytest.mark.parametrize(
    "kind, name", [("converse", "snr"), ("converse", "ebn0_db"), ("converse_single_user", "snr")]
)
def test_a_frame_is_needed_unless_only_the_energy_counts(kind, name):
    with pytest.raises(kernel.BadInputError, match="n is missing"):
        kernel.Converse(kind, {"k": 8, "ka": 2, name: 1}, lambda: None)


def test_a_table_that_nearly_sums_to_one_is_scaled():
    with ctx.workprec(100):
        bound = bound_at(activity="table:2=0.999999999995")
        assert bound.mass(2).contains(1) and bound.mean.contains(2)


def test_numbers_are_held_to_both_of_their_limits():
    assert [kernel.whole(number, "it", 1, 2) for number in (1, "2")] == [1, 2]
    for number in (0, 3, "1.5"):
        with pytest.raises(kernel.BadInputError):
            kernel.whole(number, "it", 1, 2)


@pytest.mark.parametrize(
    "kind, changes, cause",
    [
        ("pupe", {"known_ka": False}, "contradicts"),
        ("eps", {"decoder": "penalised"}, "penalty is missing"),
        ("pupe", {"decoder": "tin", "threshold": 1}, "tin needs"),
        ("eps", {"decoder": "tin", "threshold": 1, "codebook": "binary", "power_fraction": 1}, "tin needs"),
    ],
)
def test_a_bound_that_no_theorem_gives_is_refused(kind, changes, cause):
    with pytest.raises(kernel.BadInputError, match=cause):
        bound_at(kind, **changes)


@pytest.mark.parametrize(
    "name, known, eighths",
    [("converse", False, 3), ("converse", True, 2), ("converse_fano", False, 2), ("pupe", True, 1)],
)
def test_the_target_of_each_kind_of_required_ebn0(name, known, eighths):
    def targets(**stated):
        inputs = SYSTEM | {"ebn0_db": "-1", "known_ka": known} | stated
        if name == "pupe":
            inputs |= {"k_min": 1, "k_max": 2, "power_fraction": "0.5"}
        result = claim(inputs, 2, ebn0_db="-1", **{name: "1"})
        return kernel.Claim(result, lambda: None).targets

    assert targets(target_md="0.25", target_fa="0.125") == {name: Fraction(eighths, 8)}
    with pytest.raises(kernel.BadInputError, match="lack a target"):
        targets(target_fa="0.125")
