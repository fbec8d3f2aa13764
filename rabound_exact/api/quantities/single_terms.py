"""Single terms of Theorem 1: λ, E0, the exponent, and the p and q terms."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from rabound_exact.api.details import ValueDetails
from rabound_exact.api.quantities.job import Job, Outcome, formula_job
from rabound_exact.arithmetic import Context, Number, working
from rabound_exact.arithmetic.doubles import DOUBLES, Doubles, quiet
from rabound_exact.bounds import e0 as inner
from rabound_exact.bounds.analyses import analysis_of
from rabound_exact.bounds.analyses.printed import Printed
from rabound_exact.bounds.effort import Effort, refined
from rabound_exact.bounds.exponents import enclose_exponent, ln_ways, probability
from rabound_exact.bounds.model.conventions import declared, require_gaussian_words
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_K
from rabound_exact.bounds.model.power import require_whole_uses, resolve_power
from rabound_exact.bounds.model.term import resolve_errors, resolve_lists, resolve_terms
from rabound_exact.bounds.search.maximisers import Point
from rabound_exact.errors import InputError


def _inner_problem(given: Given) -> inner.InnerProblem:
    if not issubclass(declared(given), Printed):
        raise InputError(
            "e0 and lambda_opt are the printed term's: for another analysis ask for exponent or p_tt"
        )
    p_prime, _ = resolve_power(given)
    # k only clips the index sets here, so it may be left out.
    k = given.take("k") or MAX_K
    lists = resolve_lists(given, k)
    t, (t_prime,) = resolve_errors(given, lists, k)
    rho, rho1 = given.require("rho"), given.require("rho1")
    return inner.InnerProblem(p_prime, lists.taken - lists.kept, t, t_prime, rho, rho1)


def lambda_opt(given: Given) -> Job:
    problem = _inner_problem(given)
    if problem.is_flat:
        raise InputError(
            "lambda_opt is undefined for rho = 0, rho1 = 0 or t = t_prime = 0: every λ gives E0 = 0"
        )
    return formula_job(lambda ctx: inner.lambda_opt(ctx, problem))


def e0(given: Given) -> Job:
    problem = _inner_problem(given)
    return formula_job(lambda ctx: inner.e0(ctx, problem))


def _described(point: Point) -> dict[str, Any]:
    # At the origin, and with no errors to bound, ρ and λ play no part.
    rho, rho1, lam = point if point.rho1 and all(map(math.isfinite, point)) else (0.0, 0.0, 0.0)
    return {"rho": rho, "rho1": rho1, "lambda": lam}


def _exponent_job(given: Given, *, as_probability: bool, every_t_prime: bool = False) -> Job:
    _, terms = resolve_terms(given, every_t_prime=every_t_prime)

    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        found: dict[int, tuple[float, Point]] = {}

        def compute(ctx: Context) -> Number:
            total = ctx.exact(0)
            for term in terms:
                exponent = enclose_exponent(ctx, term, effort.digits + 1, expired=effort.expired)
                found[term.t_prime] = exponent.enclosure.float_ends()[0], exponent.maximiser
                if not as_probability:
                    return ctx.from_enclosure(exponent.enclosure)
                total += probability(ctx, term, exponent.enclosure)
            return total

        value = refined(compute, effort)
        value = value.capped(len(terms)) if as_probability else value
        if len(found) < len(terms):
            return [Outcome(value)]
        largest = min(found, key=lambda t_prime: found[t_prime][0])
        details = ValueDetails(
            optimum_estimate=_described(found[largest][1]), largest_t_prime=largest if every_t_prime else None
        )
        return [Outcome(value, details)]

    return run


def exponent(given: Given) -> Job:
    return _exponent_job(given, as_probability=False)


def p_tt(given: Given) -> Job:
    return _exponent_job(given, as_probability=True)


def p_t(given: Given) -> Job:
    return _exponent_job(given, as_probability=True, every_t_prime=True)


def _q_job(given: Given, *, every_t_prime: bool) -> Job:
    require_gaussian_words(given, "the q terms")
    lists, terms = resolve_terms(given, every_t_prime=every_t_prime)
    require_whole_uses(terms[0].n)
    if not analysis_of(terms[0].conventions).allows_q(terms[0].errors):
        raise InputError(
            "this analysis has no q term here: it needs the window decoder and no initial errors"
        )

    def run(effort: Effort, names: Sequence[str]) -> list[Outcome]:
        from rabound_exact.bounds.dt import ln_q

        term = terms[0]
        with working(effort.engine, 96) as ctx:
            p_prime = DOUBLES.from_enclosure(ctx.enclosure(term.p_prime.enclose(ctx)))
            count = ctx.sum(ctx.exp(ctx.sum(ln_ways(ctx, each))) for each in terms)
            ln_count = Doubles.from_enclosures([ctx.enclosure(ctx.log(count))])
        kept, d, d_prime, t = (
            np.array([x]) for x in (lists.kept, lists.initial_md, lists.initial_fa, term.t)
        )
        ceiling, rtol = np.array([np.inf]), np.array([10.0 ** -min(effort.digits, 15) / 3])
        with quiet():
            logs = ln_q(int(term.n), p_prime, kept, d, d_prime, t, ln_count, ceiling, rtol, effort.expired)
            return [Outcome(DOUBLES.exp_enclosures(logs)[0].capped(1))]

    return run


def q_tt(given: Given) -> Job:
    return _q_job(given, every_t_prime=False)


def q_t(given: Given) -> Job:
    return _q_job(given, every_t_prime=True)
