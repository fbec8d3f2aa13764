"""The sketch that steers the searches, against certified sums."""

import math
from fractions import Fraction

import numpy as np
import pytest

import rabound_exact as rb
from rabound_exact.api.ebn0.routes import route_of
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.search.choices import sketch
from rabound_exact.bounds.search.choices.estimates import RoughEstimator

SIZE = {"k": 64, "n": 3000, "mean": 12, "tail_mass": "1e-30"}
FREE = {"decoder": "penalised", "penalty": 42}


@pytest.mark.parametrize(
    "kind",
    [FREE, FREE | {"sum_rule": "worst-first", "codebook": "binary"}, {"preset": "proved", "radius": 1}],
)
def test_a_sketch_follows_the_sums_as_the_power_moves(kind):
    problem, estimator = route_of(SIZE | kind).goal.problem, RoughEstimator(Effort(3, "arb"), once=True)
    free = {} if "codebook" in kind else {"power_constraint": "none"}
    for ebn0_db in (4, 1, 1.01) if "penalty" in kind else (1,):
        sums = rb.bound(ebn0_db=ebn0_db, digits=3, **SIZE | kind | free).values.values()
        found = estimator.rough_ln_sums(problem, math.log(64 / 3000 * 10 ** (ebn0_db / 10)))
        assert np.exp(found) == pytest.approx([float(each) for each in sums], rel=0.02)
    assert estimator.is_cheap


@pytest.mark.parametrize("fault", ["too large", "wrong"])
def test_the_search_ends_at_the_same_place_without_a_good_sketch(monkeypatch, fault):
    case = {"k": 32, "n": 500, "mean": 2, "target": "0.01", "decoder": "penalised", "penalty": 21}
    truth, right = rb.ebn0(prove_lower=False, **case), sketch.Sketch.rough_ln_sums
    if fault == "too large":
        monkeypatch.setattr(sketch, "_MOST_TERMS", 0)
    else:
        monkeypatch.setattr(sketch.Sketch, "rough_ln_sums", lambda *given: right(*given) - 1)
    found = rb.ebn0(prove_lower=False, **case)
    assert abs(Fraction(found.inputs["ebn0_db"]) - Fraction(truth.inputs["ebn0_db"])) < Fraction(1, 1000)
