"""Maximisers of the exponent for arrays of terms, in doubles.

With ρ1 eliminated the objective has one peak in λ, and then one in ρ. Newton steps inside brackets find both.
"""

import numpy as np

from rabound_exact.arithmetic.doubles import BoolArray, FloatArray, IntArray, quiet
from rabound_exact.bounds.formulas import exponent as formulas
from rabound_exact.bounds.search.newton import Objective, Point, newton_step, ray

_MAX_STEPS = 60
# Steps are relative; after one this small, the next would be lost in rounding.
LAST_STEP = 1e-9
# Newton's step in ρ corrects for what is left of λ's error to first order.
_LAM_STEP = 1e-4


def _subset(objective: Objective, index: IntArray | BoolArray) -> Objective:
    return Objective(*(constant[index] for constant in objective))


def _best_rho1(objective: Objective, rho: FloatArray, lam: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The best ρ1 along the ray, and the tilt there."""
    surplus, b = ray(np, objective, rho, lam)
    inside = np.minimum(formulas.best_rho1(np, surplus, b, objective.p2), 1.0)
    rho1 = np.where(surplus > objective.p2 * b, inside, 0.0)
    return rho1, formulas.tilt(np, rho1, b, objective.p2)


def _best_lam(objective: Objective, rho: FloatArray, lam: FloatArray) -> FloatArray:
    """Solve ln(gain / loss) = 0, which is nearly linear in ln λ."""
    found, pending = lam.copy(), np.arange(len(lam))
    low, high = np.zeros_like(lam), np.full_like(lam, np.inf)
    for _ in range(_MAX_STEPS):
        rho1, tilt = _best_rho1(objective, rho, lam)
        arguments = np, rho, lam, tilt, objective.g_md, objective.g_fa
        gain, loss = formulas.theta_slope_parts(*arguments)
        gain_lam, loss_lam, b_lam = formulas.lam_jacobian(*arguments)
        slope = lam * (gain_lam / gain - loss_lam / loss - (rho1 == 1) * tilt * b_lam)
        step = np.clip(np.log(loss / gain) / np.minimum(slope, -0.1), -8, 8)
        low, high = np.where(step > 0, lam, low), np.where(step < 0, lam, high)
        lam = lam * np.exp(step)
        going = np.abs(step) > _LAM_STEP
        # Halving also when a step lands near the far end keeps Newton from bouncing across a kink.
        strays = going & (np.abs(step) > 0.75 * np.log(high / low))
        found[pending] = lam = np.where(strays, np.sqrt(low * high), lam)
        if not going.any():
            break
        objective = _subset(objective, going)
        pending, rho, lam, low, high = (array[going] for array in (pending, rho, lam, low, high))
    return found


def _best_rho_and_lam(
    objective: Objective, rho: FloatArray, lam: FloatArray, last_step: FloatArray
) -> tuple[FloatArray, FloatArray]:
    found_rho, found_lam, pending = rho.copy(), lam.copy(), np.arange(len(lam))
    # The brackets start just outside [0, 1], so that each end gets tried.
    low, high = np.full_like(rho, -1e-300), np.full_like(rho, 1 + 1e-15)
    for _ in range(_MAX_STEPS):
        lam = _best_lam(objective, rho, lam)
        rho1, tilt = _best_rho1(objective, rho, lam)
        step = newton_step(np, objective, rho, lam, tilt, rho1 == 1)
        # For t = 0 or t' = 0 the objective needs only one of ρ and ρ1.
        slope = np.where((objective.g_md > 0) & (objective.g_fa > 0), step.slope, 0.0)
        aim = np.clip(rho + slope / np.maximum(-step.curvature, 1e-300), 0.0, 1.0)
        rho_moves = np.abs(aim - rho) > last_step * rho
        # A tiny slope may have the wrong sign, by what is left of λ's error.
        sure = np.abs(aim - rho) > 1e-6 * rho
        low, high = np.where(sure & (slope > 0), rho, low), np.where(sure & (slope < 0), rho, high)
        strays = sure & ((aim <= low) | (aim >= high) | (np.abs(aim - rho) > 0.9 * (high - low)) & (aim > 0))
        aim = np.where(strays, np.clip((low + high) / 2, 0.0, 1.0), aim)
        lam_move = (step.lam_offset + step.lam_drift * (aim - rho)) / lam
        found_rho[pending] = rho = aim
        found_lam[pending] = lam = lam * (1 + np.clip(lam_move, -0.5, 1.0))
        going = rho_moves | (np.abs(lam_move) > last_step)
        if not going.any():
            break
        objective = _subset(objective, going)
        pending, rho, lam, low, high = (array[going] for array in (pending, rho, lam, low, high))
        last_step = last_step[going]
    return found_rho, found_lam


def propose(
    objective: Objective, start: Point | None = None, last_step: FloatArray | float = LAST_STEP
) -> Point:
    """Propose (ρ, ρ1, λ) for each term, from nearby maximisers if there are any. Useless for t = t' = 0."""
    with quiet():
        rho, lam = np.ones_like(objective.p2), formulas.corner_lambda(np, objective.p2)
        if start is not None:
            rho, lam = np.where(objective.g_md > 0, start.rho, 1.0), start.lam
        rho, lam = _best_rho_and_lam(objective, rho, lam, np.broadcast_to(last_step, rho.shape))
        return Point(rho, _best_rho1(objective, rho, lam)[0], lam)
