"""Functions that take only some parameters, or call them by the field's names, or follow new conventions."""

import math

import pytest
from numpy_bound import NumpyBound
from scipy import stats

import rabound_exact as rb
from rabound_exact.testing import CertificationError, Oracle, suite_cases

oracle = Oracle(cache=False)


def known_ka_term(k, n, ka, t, p_prime):
    return NumpyBound().p_tt(k, n, p_prime, ka, ka, 0, ka, 0, t, t)


@pytest.mark.parametrize("fixed", [{}, {"radius": 0}])
@pytest.mark.parametrize("quantity", ["p_t", "p_tt"])
def test_a_suite_varies_only_what_the_function_takes(quantity, fixed):
    assert oracle.certify(known_ka_term, quantity, "typical", accept="safe", **fixed)


def test_the_search_for_the_worst_varies_only_that_too():
    def exact(k, n, ka, t, p_prime):
        return float(
            rb.enclose("p_t", k=k, n=n, ka=ka, ka_est=ka, t=t, p_prime=p_prime, digits=9, engine="arb")
        )

    assert oracle.worst_case(exact, "p_t", "typical", evaluations=60)
    assert not oracle.worst_case(lambda k, n, ka, t, p_prime: 0.5, "p_t", evaluations=10)


def test_a_required_parameter_that_it_does_not_take_must_be_fixed():
    def papers_term(ka, t, p_prime):
        return known_ka_term(128, 19200, ka, t, p_prime)

    with pytest.raises(rb.InputError, match="does not take k, n"):
        oracle.certify(papers_term, "p_t")
    assert oracle.certify(papers_term, "p_t", accept="safe", M=2**128, n=19200)


@pytest.mark.parametrize("vectorised", [False, True])
def test_the_fields_names_are_arguments(vectorised):
    def term(M, n, Ka, t, P1):
        return known_ka_term(round(math.log2(M)), int(n), int(Ka), int(t), P1)

    def terms(M, n, Ka, t, P1):
        return list(map(term, M, n, Ka, t, P1))

    assert oracle.certify(terms if vectorised else term, "p_t", accept="safe", vectorised=vectorised)


def test_sums_with_other_arguments():
    def pupe(B, n, K, snr_db, P1):
        return float(rb.bound(k=B, n=n, ka=K, snr_db=snr_db, p_prime=P1).pupe)

    def p0(k, n, E_Ka, K_l, K_u, power_fraction):
        return NumpyBound().p0(k, n, E_Ka, K_l, K_u, power_fraction)

    assert oracle.certify(pupe, "pupe") and oracle.certify(p0, "p0")


def test_the_single_user_converse_is_safe_below():
    def single_user(k, ka, ebn0_db):
        return stats.norm.sf(math.sqrt(2 * k * 10 ** (ebn0_db / 10)) - stats.norm.isf(ka / 2**k))

    def scaled(factor):
        return lambda k, ka, ebn0_db: factor * single_user(k, ka, ebn0_db)

    assert oracle.certify(single_user, "converse_single_user")
    assert oracle.certify(scaled(0.9), "converse_single_user", accept="safe")
    with pytest.raises(CertificationError):
        oracle.certify(scaled(1.1), "converse_single_user", accept="safe")


CONVENTIONS = [{"inclusion": "averaged"}, {"preset": "proved"}, {"decoder": "penalised"}]


@pytest.mark.parametrize("convention", CONVENTIONS, ids=str)
@pytest.mark.parametrize("quantity", ["p_tt", "p_t", "exponent", "eps_md"])
def test_the_proved_conventions_have_full_suites(quantity, convention):
    cases = suite_cases(quantity, "all", convention)
    assert len(cases) == (24 if quantity == "eps_md" else 180)
    assert ("penalty" in cases[0], "radius" in cases[0]) == (
        "decoder" in convention,
        "decoder" not in convention,
    )


def test_the_printed_term_fails_as_the_averaged_one():
    with pytest.raises(CertificationError):
        oracle.certify(NumpyBound().p_tt, "p_tt", inclusion="averaged", accept="safe", rtol=0.01)


def test_the_cache_keeps_conventions_apart(tmp_path):
    case = {"k": 32, "n": 500, "mean": 2, "k_max": 9, "ebn0_db": 3, "power_fraction": 0.85}
    penalised = [{"decoder": "penalised", "penalty": penalty} for penalty in (20, 24)]
    conventions = [
        {},
        {"sum_rule": "worst-first"},
        {"power_constraint": "none"},
        *CONVENTIONS[:2],
        *penalised,
    ]
    values = [float(rb.enclose("eps_md", **case, **convention)) for convention in conventions]
    assert len(set(values)) == len(values)
    for _ in range(2):
        for value, convention in zip(values, conventions, strict=True):
            Oracle(tmp_path).assert_certified(value, "eps_md", **case, **convention)
    assert len(list(tmp_path.iterdir())) == len(values)
