"""The converses: against a plain computation, against achievable points, and against real codes."""

import itertools
import json
import math
import random
from fractions import Fraction

import numpy as np
import pytest
from command_line import run
from mpmath import mp
from scipy import optimize, stats

import rabound_exact as rb
from rabound_exact.api.ebn0.converse import converse_ebn0, judge_converse
from rabound_exact.errors import InputError, UndecidedError

NAMES = ["converse_single_user", "converse_fano", "converse"]
PAPER = {"k": 128, "n": 19200}


def plain_terms(k, n, ebn0_db, users):
    """The three converses for one count, in doubles."""
    messages, energy = 2.0**k, k * 10 ** (ebn0_db / 10)
    if not 0 < users < messages:
        return np.zeros(3)

    def single(share):
        return stats.norm.sf(math.sqrt(2 * energy) - stats.norm.isf(share)) if share < 1 else 0.0

    def slack(error):
        carried = (1 - error) * math.log(messages / users) - stats.bernoulli.entropy(error)
        return n * math.log1p(users * energy / n) - users * carried

    fano = 0.0 if slack(0) >= 0 else optimize.brentq(slack, 0, messages / (messages + users), xtol=1e-16)
    alone = (1 - 1 / messages) ** (users - 1)
    proved = max(alone * single(users / messages / alone), fano - (1 - alone))
    return np.array([single(users / messages), fano, proved])


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
def test_a_fixed_count_matches_a_plain_computation(engine):
    draw, active = random.Random(3), 0
    for _ in range(40):
        k, users = draw.choice((1, 2, 4, 8, 30, 128)), draw.choice((0, 1, 2, 3, 15, 16, 300))
        n, ebn0_db = draw.choice((1, 8, 500, 19200)), draw.uniform(-8, 6)
        result = rb.evaluate(NAMES, k=k, n=n, ka=users, ebn0_db=ebn0_db, engine=engine)
        expected = plain_terms(k, n, ebn0_db, users)
        assert result.complete
        assert [float(result[name]) for name in NAMES] == pytest.approx(expected, rel=1e-9, abs=0)
        active += expected[1] > expected[0]
    assert active >= 5


@pytest.mark.parametrize(
    ("k", "n", "ebn0_db", "activity", "law"),
    [
        (128, 1000, 1, "poisson:12", stats.poisson(12)),
        (3, 4, 0, "poisson:6", stats.poisson(6)),
        (6, 10, -1, "binomial:20,0.25", stats.binom(20, 0.25)),
        (9, 20, 0, "table:0=0.5,7=0.5", stats.rv_discrete(values=([0, 7], [0.5, 0.5]))),
    ],
)
def test_a_law_matches_a_plain_average(k, n, ebn0_db, activity, law):
    expected = sum(law.pmf(users) * plain_terms(k, n, ebn0_db, users) for users in range(60))
    result = rb.evaluate(NAMES, k=k, n=n, ebn0_db=ebn0_db, activity=activity)
    assert [float(result[name]) for name in NAMES] == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("engine", ["arb", "mpmath"])
def test_many_digits_contain_the_true_values(engine):
    result = rb.evaluate(NAMES[:2], **PAPER, ka=300, ebn0_db=0, digits=60, engine=engine)
    with mp.workdps(150):
        share = mp.mpf(300) / 2**128
        threshold = mp.findroot(lambda x: mp.log(mp.ncdf(-x) / share), 12)
        rate = 64 * mp.log(3)
        fano = mp.findroot(lambda e: (1 - e) * (mp.log(1 - e) - mp.log(share)) + e * mp.log(e) - rate, 0.15)
        assert result.converse_single_user.contains(mp.ncdf(threshold - 16))
        assert result.converse_fano.contains(fano) and result.complete


@pytest.mark.parametrize(("target", "expected"), [("0.1", -1.137), ("1e-3", -0.085)])
def test_the_single_user_converse_needs_the_known_ebn0(target, expected):
    result = converse_ebn0(form="single-user", k=128, ka=50, target=target)
    assert float(result.ebn0_db) == pytest.approx(expected, abs=5e-4)
    assert result.details["converse_single_user"]["converse_for"] == "per_user_error"
    assert "field's form" in str(result)


def test_two_real_uses_are_one_complex_use():
    ends = [
        converse_ebn0(k=100, ka=400, target="0.05", **size).ends("ebn0_db")
        for size in ({"n": 15000}, {"n": 30000, "real": True}, {"n": 30000})
    ]
    assert ends[0] == ends[1] != ends[2]


@pytest.mark.parametrize(
    ("keywords", "level"),
    [
        ({"mean": 50, "target": "1e-30"}, "2e-30"),
        ({"mean": 300, "target_md": "1e-3", "target_fa": "0.02"}, "0.021"),
        ({"mean": 300, "target": "0.1", "known_ka": True}, "0.1"),
    ],
)
def test_the_bracket_straddles_the_target(keywords, level):
    result = converse_ebn0(**PAPER, **keywords)
    lower, upper = result.ends("ebn0_db")
    at_lower, at_upper = (
        rb.enclose("converse", **PAPER, mean=keywords["mean"], ebn0_db=end) for end in (lower, upper)
    )
    assert at_upper < level < at_lower and Fraction(upper) - Fraction(lower) == Fraction(1, 10_000)
    assert result.details["converse"]["converse_for"] == "definition_1"


def test_a_stored_bracket_is_judged_by_its_own_targets():
    result = converse_ebn0(**PAPER, ka=50, target="0.1")
    lower, upper = result.ends("ebn0_db")

    def holds(ends=(lower, upper), **changes):
        def value_at(ebn0_db):
            return rb.enclose("converse", **PAPER, ka=50, ebn0_db=ebn0_db, engine="mpmath")

        stored = dict(zip(("lower", "upper"), ends, strict=True))
        return judge_converse(result.inputs | changes, stored, "converse", value_at)[0]

    assert holds() is True
    assert holds(target="0.11") is holds(target="0.09") is holds((lower, "0")) is holds(ebn0_db="-1") is False


@pytest.mark.parametrize(
    "scenario",
    [
        {"k": 128, "n": 19200, "ka": 50, "ebn0_db": 1},
        {"k": 100, "n": 1000, "ka": 20, "ebn0_db": 4},
        {"k": 4, "n": 50, "ka": 2, "ebn0_db": 7},
        {"k": 1, "n": 40, "ka": 1, "ebn0_db": 10},
        {"k": 8, "n": 200, "activity": "binomial:4,0.5", "known_ka": True, "ebn0_db": 5},
    ],
)
def test_no_converse_exceeds_the_bound_for_known_ka(scenario):
    achieved = rb.bound(**scenario, power_fraction="0.8" if scenario["n"] < 1000 else "0.9", digits=4).pupe
    assert achieved < 1
    assert all(value < achieved for value in rb.evaluate(NAMES, **scenario).values.values())


@pytest.mark.parametrize(
    "scenario",
    [
        {"k": 3, "n": 60, "activity": "binomial:3,0.3", "ebn0_db": 10},
        {"k": 64, "n": 2000, "mean": 4, "ebn0_db": 5},
    ],
)
@pytest.mark.parametrize("decoder", [{}, {"decoder": "penalised", "penalty": 20}])
def test_no_converse_exceeds_a_proved_bound_for_unknown_ka(scenario, decoder):
    achieved = rb.bound(**scenario, **decoder, power_fraction="0.7", preset="proved", digits=4)
    assert rb.enclose("converse", **scenario) < achieved.eps_md.plus(achieved.eps_fa) < 1


def test_antipodal_signalling_meets_the_converse_for_one_bit_from_one_user():
    converse = rb.enclose("converse", k=1, n=1, ka=1, ebn0_db=2)
    assert float(converse) == pytest.approx(stats.norm.sf(math.sqrt(2 * 10**0.2)), rel=1e-9)


@pytest.mark.parametrize(
    ("k", "users", "ebn0_db"), [(1, 1, 0), (2, 2, -3), (2, 2, -15), (3, 2, 0), (3, 3, -6)]
)
def test_no_list_rule_beats_the_converse_where_collisions_matter(k, users, ebn0_db):
    """A simplex code, and in each frame the list with the least expected P_MD + P_FA given y."""
    messages, trials, generator = 2**k, 4000, np.random.default_rng(5)
    words = np.eye(messages) - 1 / messages
    words *= math.sqrt(k * 10 ** (ebn0_db / 10)) / np.linalg.norm(words[0])
    picks = np.array(list(itertools.product(range(messages), repeat=users)))
    sums, sent = words[picks].sum(axis=1), np.eye(messages)[picks].max(axis=1)
    lists = np.array(list(itertools.product((0, 1), repeat=messages)))
    hits, sizes = sent @ lists.T, lists.sum(axis=1)
    missed, false = 1 - hits / sent.sum(axis=1, keepdims=True), (sizes - hits) / np.maximum(sizes, 1)
    received = sums[generator.integers(len(picks), size=trials)]
    received = received + generator.normal(scale=math.sqrt(0.5), size=received.shape)
    posterior = np.exp(2 * received @ sums.T - (sums**2).sum(axis=1))
    posterior /= posterior.sum(axis=1, keepdims=True)
    converse = float(rb.enclose("converse", k=k, n=messages // 2, ka=users, ebn0_db=ebn0_db))
    for costs in (missed + false, missed[:, sizes <= users]):
        least = (posterior @ costs).min(axis=1)
        assert 0 < converse <= least.mean() + 5 * least.std() / math.sqrt(trials)


def test_targets_that_nothing_excludes_and_targets_that_nothing_meets():
    with pytest.raises(UndecidedError, match="excludes no Eb/N0"):
        converse_ebn0(**PAPER, mean=5, target="0.6")
    result = converse_ebn0(k=128, n=10, ka=20, target="0.01")
    assert "ebn0_db" not in result.values and result.details["ebn0_db"]["reachable"] is False


@pytest.mark.usefixtures("ticking")
def test_a_time_limit_leaves_a_valid_enclosure_and_no_bracket():
    scenario = {**PAPER, "mean": 300}
    hurried = rb.evaluate("converse", **scenario, ebn0_db=0, time_limit="1e-9")
    assert not hurried.complete and rb.enclose("converse", **scenario, ebn0_db=0).is_within(hurried.converse)
    with pytest.raises(UndecidedError, match="time limit"):
        converse_ebn0(**scenario, target="0.1", time_limit="1e-9")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"mean": 5}, "target is required"),
        ({"mean": 5, "target_md": "0.1"}, "target_fa is missing"),
        ({"mean": 5, "target": "0.1", "form": "fano"}, "for known Ka"),
        ({"ka": 5, "target": "0.1", "form": "shannon"}, "unknown converse"),
        ({"ka": 5, "mean": 5, "target": "0.1"}, "not both"),
        ({"ka": 5, "target": "0.1", "ebn0_db": 1}, "leave it out"),
        ({"mean": 5, "target": "0.1", "slots": 4}, "leave slots out"),
    ],
)
def test_bad_input_names_its_cause(keywords, message):
    with pytest.raises(InputError, match=message):
        converse_ebn0(**PAPER, **keywords)


def test_the_command_writes_a_certificate_that_verifies(tmp_path):
    path = tmp_path / "converse.json"
    assert run("ebn0 --k 32 --n 500 --mean 4 --target 1e-30 --converse -o", path).exit_code == 0
    assert rb.verify(path).passed
    document = json.loads(path.read_text())
    document["inputs"]["target"] = "1e-29"
    assert rb.verify(document).status == "failed"


@pytest.mark.parametrize("power", [{"snr": "0.01"}, {"snr_db": -20}])
def test_the_power_may_be_given_as_p_and_real_uses_may_be_odd(power):
    result = rb.evaluate(NAMES, k=100, n=2001, real=True, ka=30, **power)
    expected = plain_terms(100, 1000.5, 10 * math.log10(1000.5 * 0.01 / 100), 30)
    assert [float(result[name]) for name in NAMES] == pytest.approx(expected, rel=1e-9)


def test_a_converse_refuses_a_code_without_a_power_constraint():
    setting = {"k": 16, "n": 300, "ka": 3, "power_constraint": "none"}
    with pytest.raises(rb.InputError, match="do not hold with power_constraint"):
        rb.evaluate("converse", ebn0_db=0, **setting)
    with pytest.raises(rb.InputError, match="do not hold with power_constraint"):
        rb.ebn0(converse=True, target="0.1", **setting)


@pytest.mark.usefixtures("ticking")
def test_a_time_limit_leaves_a_wide_converse_that_holds_the_value():
    setting = {"k": 128, "n": 19200, "mean": 50, "ebn0_db": 0}
    hurried = rb.evaluate("converse", engine="mpmath", digits=3000, time_limit="0.3", **setting)
    value, wide = rb.enclose("converse", **setting), hurried["converse"]
    assert not (hurried.complete or wide.is_below(value) or value.is_below(wide))
