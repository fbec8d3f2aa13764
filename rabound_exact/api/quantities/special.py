"""Binomials, gamma tails, ζ and ξ."""

from rabound_exact.api.quantities.job import Job, formula_job
from rabound_exact.arithmetic.binomial import ln_binomial
from rabound_exact.arithmetic.gamma import gamma_tails
from rabound_exact.bounds import estimation
from rabound_exact.bounds.model.conventions import require_gaussian_words, resolve_conventions
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import channel_uses, resolve_power
from rabound_exact.bounds.model.term import resolve_counts
from rabound_exact.errors import InputError
from rabound_exact.exact import shown


def binomial(given: Given) -> Job:
    top, bottom = given.require("a"), given.require("b")
    if bottom > top:
        raise InputError(f"b = {shown(bottom)} must not exceed a = {shown(top)}")
    return formula_job(lambda ctx: ln_binomial(ctx, top, bottom))


def _gamma_tail(given: Given, index: int) -> Job:
    # The shape is n in the paper and a in most libraries.
    if "a" in given and "n" not in given:
        shape = given.record("n", PARAMETERS["n"].parse(given.peek("a")))
    else:
        shape = given.require("n")
    x = given.require("x")
    return formula_job(lambda ctx: gamma_tails(ctx, shape, ctx.exact(x))[index], is_probability=True)


def gamma_lower(given: Given) -> Job:
    return _gamma_tail(given, 0)


def gamma_upper(given: Given) -> Job:
    return _gamma_tail(given, 1)


def zeta(given: Given) -> Job:
    require_gaussian_words(given, "zeta and xi")
    n, (p_prime, _) = channel_uses(given), resolve_power(given)
    rival, ka, ka_est = given.require("k_other"), given.require("ka"), given.require("ka_est")
    if rival == ka_est:
        raise InputError(f"k_other must differ from ka_est = {ka_est}: ζ is the threshold between two counts")
    estimator = resolve_conventions(given, "estimator").estimator
    return formula_job(
        lambda ctx: estimation.zeta(ctx, estimator, n, p_prime.enclose(ctx), rival, ka, ka_est)
    )


def xi(given: Given) -> Job:
    require_gaussian_words(given, "zeta and xi")
    n, (p_prime, _) = channel_uses(given), resolve_power(given)
    ka, ka_est, k_min, k_max = resolve_counts(given, reach=1)
    conventions = resolve_conventions(given, "estimator", "xi_rule")
    setting = estimation.Estimation(n, p_prime, k_min, k_max, conventions.estimator, conventions.xi_rule)
    return formula_job(lambda ctx: estimation.xi(ctx, setting, ka, ka_est), is_probability=True)
