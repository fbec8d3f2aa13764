"""What float programs with known habits would print for a term. These are estimates."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import FloatArray, quiet
from rabound_exact.bounds.exponents import ln_ways
from rabound_exact.bounds.formulas import exponent as formulas
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.limits import MAX_K
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import resolve_power
from rabound_exact.bounds.model.term import resolve_errors, resolve_lists, resolve_terms
from rabound_exact.bounds.search.maximisers import Objective
from rabound_exact.crosscheck.judgements import Claim

MODELLED = ("p_tt", "p_t", "exponent", "e0", "lambda_opt")


def is_modelled(claim: Claim) -> bool:
    """The models are of the printed term."""
    printed = {"decoder": "window", "inclusion": "printed", "preset": "figures"}
    return claim.quantity in MODELLED and all(
        PARAMETERS[name].parse(claim.parameters[name]) == choice
        for name, choice in printed.items()
        if name in claim.parameters
    )


@dataclass(frozen=True)
class Habits:
    # Points on each side of the (ρ, ρ1) grid; None for a true maximum.
    grid: int | None = None
    printed_c2: bool = False
    log_gamma_binomials: bool = False


def largest_root(objective: Objective, rho: FloatArray, rho1: FloatArray, printed_c2: bool) -> FloatArray:
    g_md, g_fa, p2, _, _ = objective
    c1, c2, c3, c4 = formulas.cubic(np, rho, rho1, g_md, g_fa, p2)
    if printed_c2:
        # Remark iv has 3 - ρ1 for 2 - ρ1 + ρ ρ1.
        c2 = c2 - rho * rho1 * (1 - rho * rho1) * g_fa * p2 * (g_fa + rho * g_md)
    low, high = np.full_like(c4, 1e-40), np.full_like(c4, 1e40)
    for _ in range(60):
        middle = np.sqrt(low * high)
        rises = ((c1 * middle + c2) * middle + c3) * middle + c4 > 0
        low, high = np.where(rises, middle, low), np.where(rises, high, middle)
    return np.asarray(low)


def _maximum(objective: Objective, habits: Habits) -> float:
    def on_grid(rhos: FloatArray, rho1s: FloatArray) -> tuple[float, int, int]:
        rho, rho1 = np.meshgrid(rhos, rho1s, indexing="ij")
        lam = largest_root(objective, rho, rho1, habits.printed_c2)
        e0 = formulas.e0_objective(np, rho, rho1, lam, *objective[:3])
        values = np.fmax(formulas.objective(np, e0, rho, rho1, *objective[3:]), -np.inf)
        row, column = np.unravel_index(np.argmax(values), values.shape)
        return max(float(values[row, column]), 0.0), int(row), int(column)

    rhos = rho1s = np.linspace(1e-9, 1, habits.grid or 41)
    best, row, column = on_grid(rhos, rho1s)
    for _ in range(0 if habits.grid else 7):
        rhos, rho1s = (
            np.linspace(x[max(at - 3, 0)], x[min(at + 3, 40)], 41) for x, at in ((rhos, row), (rho1s, column))
        )
        best, row, column = on_grid(rhos, rho1s)
    return best


def _ln(x: float) -> float:
    return math.log(x) if x > 0 else -math.inf


def _objective(
    p_prime: float, t: int, t_prime: int, initial_errors: int, rates: tuple[float, float]
) -> Objective:
    return Objective(
        p_prime * t, p_prime * t_prime, formulas.noise_power(np, p_prime, initial_errors), *rates
    )


def _inner(claim: Claim, habits: Habits) -> float:
    given = Given(claim.parameters)
    k = given.peek("k", MAX_K)
    lists = resolve_lists(given, k)
    t, (t_prime,) = resolve_errors(given, lists, k)
    objective = _objective(float(resolve_power(given)[0]), t, t_prime, lists.taken - lists.kept, (0, 0))
    rho, rho1 = (np.array([float(given.peek(name))]) for name in ("rho", "rho1"))
    lam = largest_root(objective, rho, rho1, habits.printed_c2)
    value = (
        lam if claim.quantity == "lambda_opt" else formulas.e0_objective(np, rho, rho1, lam, *objective[:3])
    )
    return _ln(float(value[0]))


def ln_predictor(habits: Habits) -> Callable[[Claim], float]:
    """The logarithm of what such a program would claim."""

    def predict(claim: Claim) -> float:
        with quiet():
            if claim.quantity in ("e0", "lambda_opt"):
                return _inner(claim, habits)
            exponents = []
            terms = resolve_terms(Given(claim.parameters), every_t_prime=claim.quantity == "p_t")[1]
            for term in terms:
                with working("arb", 64) as ctx:
                    false_sets, missed_sets = map(ctx.estimate, ln_ways(ctx, term))
                if habits.log_gamma_binomials and term.k < 1000:
                    top = 2.0**term.k - term.taken
                    false_sets = (
                        math.lgamma(top + 1)
                        - math.lgamma(term.t_prime + 1)
                        - math.lgamma(top - term.t_prime + 1)
                    )
                counts = term.t, term.t_prime, term.taken - term.kept
                objective = _objective(
                    float(term.p_prime), *counts, (false_sets / term.n, missed_sets / term.n)
                )
                exponents.append(_maximum(objective, habits))
            if claim.quantity == "exponent":
                return _ln(exponents[0])
            return float(np.logaddexp.reduce(-terms[0].n * np.array(exponents)))

    return predict
