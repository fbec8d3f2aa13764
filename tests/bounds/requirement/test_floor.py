"""A target is called unreachable only where the bound is proved to stay over it."""

import random
from fractions import Fraction

import pytest
from stages import problem_of

import rabound_exact as rb
from rabound_exact.api.details import UnderFloor
from rabound_exact.api.ebn0.required import Requirement
from rabound_exact.bounds.requirement.floor import _far_tails_are_least

# Here the theorem's ξ rises with P', and the bound dips under its floor.
DIPPING = {
    "k": 5,
    "n": 1,
    "activity": "fixed:32",
    "k_min": 26,
    "k_max": 32,
    "radius": 0,
    "collisions": "none",
}


def is_unreachable(target, **case):
    return Requirement(case | {"target": Fraction(target)}).is_proved_under_floor()


def test_a_floor_that_the_bound_dips_under_proves_nothing():
    assert rb.floor(**DIPPING).floor_md > "0.3"
    dip = rb.bound(ebn0_db=-10, power_fraction="0.001", digits=3, **DIPPING)
    assert dip.eps_md < "0.3" and dip.eps_fa < "0.3"
    with pytest.raises(rb.UndecidedError, match="no theorem"):
        rb.ebn0(target="0.3", **DIPPING)


def test_there_the_floor_of_the_exact_rule_still_holds():
    least = float(rb.floor(xi_rule="exact", **DIPPING).floor_md)
    assert is_unreachable(0.999 * least, **DIPPING) and not is_unreachable(1.001 * least, **DIPPING)


def test_verify_withholds_the_same_claim():
    stored = rb.ebn0(target="0.01", **DIPPING).to_json()
    assert rb.verify(stored)
    stored["inputs"]["target"] = "0.3"
    verdict = rb.verify(stored)
    assert not verdict and "no theorem" in str(verdict)


@pytest.mark.parametrize(
    ("n", "radius_up", "is_proved"), [(42, 0, False), (44, 0, True), (14, 1, False), (15, 1, True)]
)
def test_the_theorems_rule_keeps_its_own_floor_from_n_of_four_thirds_k_max(n, radius_up, is_proved):
    case = DIPPING | {"n": n, "radius": None, "radius_up": radius_up, "radius_down": 3}
    assert is_unreachable(0.999 * float(rb.floor(**case).floor_md), **case) == is_proved


@pytest.mark.parametrize(("radius_up", "is_least"), [(0, False), (1, False), (8, True)])
def test_only_the_upward_radius_can_make_the_far_tails_the_least(radius_up, is_least):
    scenario = problem_of(n=1, k_min=0, k_max=8, radius_down=8, radius_up=radius_up).scenario
    assert _far_tails_are_least(scenario, "arb") == is_least


def test_no_power_takes_a_bound_under_a_target_that_is_called_unreachable():
    draw, claims = random.Random(3), 0
    for _ in range(12):
        ka = draw.randint(3, 14)
        case = {"k": 12, "n": draw.choice([1, 3, 10, 40]), "activity": f"fixed:{ka}", "collisions": "none"}
        case |= {
            "k_min": ka - draw.randint(2, 3),
            "k_max": ka + draw.randint(0, 3),
            "radius": draw.randint(0, 1),
        }
        case |= {
            "xi_rule": draw.choice(["theorem", "pairwise", "exact"]),
            "estimator": draw.choice(["ml", "energy"]),
        }
        target = 0.9999 * max(map(float, rb.floor(digits=6, **case).values.values()))
        if not is_unreachable(target, **case):
            continue
        claims += 1
        for p_prime in ("1e-4", "0.1", "1e6"):
            result = rb.bound(p_prime=p_prime, power_constraint="none", digits=6, **case)
            assert (
                max(float(result.about(name).parts["initial_errors"][1]) for name in result.values) > target
            )
    assert 6 < claims < 12


def test_the_binary_floor_counts_only_where_the_bound_falls_with_the_power():
    size = {"k": 32, "n": 100, "codebook": "binary", "sum_rule": "worst-first"}
    result = rb.ebn0(ka=5, target="1e-5", **size)
    assert (
        isinstance(result.search, UnderFloor)
        and "1.247e-4" in str(result.search)
        and result.inputs["known_ka"]
    )
    unknown = size | {"activity": "fixed:5", "k_min": 4, "k_max": 6, "decoder": "penalised"}
    assert rb.floor(digits=3, **unknown).floor_md > "1e-5" and not is_unreachable("1e-5", **unknown)
    assert is_unreachable("1e-9", **unknown)


def test_best_and_the_radius_search_need_every_choice_to_be_hopeless():
    case = {"k": 32, "n": 100, "ka": 5, "target": "1e-5"}
    assert Requirement(case | {"codebook": "binary"}, best=["binary"]).is_proved_under_floor()
    assert not Requirement(case, best=True).is_proved_under_floor()
    assert not rb.ebn0(best=True, **case | {"target": "1e-10"}).is_reachable
    case = {"k": 32, "n": 500, "mean": 3, "target": "1e-5"}
    assert Requirement(case).is_proved_under_floor()
    assert not Requirement(case, choose_radius=True).is_proved_under_floor()
