"""The generated averaged and penalised exponents, against determinants of the words' own quadratic form."""

import itertools
import random

import numpy as np
import pytest

from rabound_exact.bounds.formulas import averaged, penalised


def averaged_constants(p_prime, t, t_prime, d, d_prime):
    overs = [1 / max(size - less, 1) for less in (0, 1) for size in (d + t, d_prime + t_prime)]
    return averaged.constants(np, p_prime, t, t_prime, d, d_prime, *overs)


def by_determinants(rho, rho1, lam, p_prime, t, t_prime, d, d_prime):
    """F without its rates, or None if infeasible. The mean over the beaten lists is taken by listing them."""
    a, b = d + t, d_prime + t_prime
    missed, false = range(1, 1 + a), range(1 + a, 1 + a + b)

    def distance(*sets):
        weights = np.zeros(1 + a + b)
        weights[0], weights[list(sets[0])], weights[list(sets[1])] = 1, p_prime**0.5, -(p_prime**0.5)
        return np.outer(weights, weights)

    beaten = itertools.product(itertools.combinations(missed, d), itertools.combinations(false, d_prime))
    form, total = lam * (np.mean([distance(*sets) for sets in beaten], axis=0) - distance(missed, false)), 0.0
    for kept, power in ((1 + a, rho), (1, rho1), (0, 1)):
        inner, across = np.eye(len(form) - kept) - form[kept:, kept:], form[:kept, kept:]
        if np.any(np.linalg.eigvalsh(inner) <= 0):
            return None
        total = power * (total + np.linalg.slogdet(inner)[1])
        form = power * (form[:kept, :kept] + across @ np.linalg.solve(inner, across.T))
    return total


def draws(count):
    draw = random.Random(2)
    for _ in range(count):
        t, t_prime, d, d_prime = (draw.randrange(4) for _ in range(4))
        point = draw.uniform(0.01, 1), draw.uniform(0.01, 1), 10 ** draw.uniform(-2, 1)
        if t + t_prime:
            yield point, (10 ** draw.uniform(-2, 1), t, t_prime, d, d_prime)


@np.errstate(invalid="ignore")
def test_the_averaged_objective_and_its_domain():
    infeasible = 0
    for (rho, rho1, lam), cell in draws(400):
        constants, expected = averaged_constants(*cell), by_determinants(rho, rho1, lam, *cell)
        value = averaged.tangent(np, rho, rho1, lam, *constants, 0, 0)[0]
        if expected is None:
            infeasible += 1
            assert np.isnan(value)
            continue
        a, b = averaged.a_and_b(np, rho, lam, *constants)
        assert [value, rho1 * a + np.log1p(-rho1 * b)] == pytest.approx([expected] * 2, rel=1e-8, abs=1e-13)
        assert rho * rho1 * lam < averaged.theta_max(np, *constants)
    assert 40 < infeasible < 300


def test_the_penalised_objective():
    for (rho, rho1, lam), (p_prime, t, t_prime, _, _) in draws(200):
        if (expected := by_determinants(rho, rho1, lam, p_prime, t, t_prime, 0, 0)) is not None:
            constants = penalised.constants(np, p_prime, t, t_prime, 3, 20)
            expected += rho * rho1 * lam * 3 * (t_prime - t) / 20
            value = penalised.tangent(np, rho, rho1, lam, *constants, 0, 0)[0]
            assert value == pytest.approx(expected, rel=1e-8, abs=1e-13)
            assert rho * rho1 * lam < penalised.theta_max(np, *constants)


@np.errstate(invalid="ignore")
@pytest.mark.parametrize("module", [averaged, penalised])
def test_every_point_lies_under_every_tangent_plane(module):
    generator, compared = np.random.default_rng(4), 0
    for _, cell in draws(40):
        constants = (
            averaged_constants(*cell) if module is averaged else module.constants(np, *cell[:3], 3, 20)
        )
        rho, rho1, lam = *generator.uniform(size=(2, 200)), 10 ** generator.uniform(-2, 1, 200)
        # The faces and the origin, where the plane is a limit.
        rho[:20], rho1[10:30] = 0, 0
        value, *gradient = module.tangent(np, rho, rho1, lam, *constants, 0.3, 0.1)
        points = np.array([rho * rho1 * lam, rho * rho1, rho1])
        planes = (
            value[:, None] + np.array(gradient).T @ points - (np.array(gradient) * points).sum(0)[:, None]
        )
        assert not np.any(value > planes + 1e-9)
        compared += np.isfinite(planes - value)[:30].sum()
    assert compared > 50_000
