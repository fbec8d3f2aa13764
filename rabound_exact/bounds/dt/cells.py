"""Given the noise, the chance H that one subset's density is at most u, averaged over cells of noise energy.

For d' = 0 and noise energy σ²G, H is the noncentral gamma law at μ = σ²G / tP' and x = v (u + σ²G) / tP'.
By Prékopa's theorem ln H is jointly concave in (√μ, √x). So across a cell it lies above the chord between
the edges and under a tangent plane, both to second order in the cell's width.
"""

from typing import NamedTuple

import numpy as np

from rabound_exact.arithmetic.doubles import DOUBLES, LN_NOTHING, Doubles, FloatArray
from rabound_exact.arithmetic.doubles.gamma import ln_gamma_tails, ln_poisson_mass
from rabound_exact.arithmetic.doubles.noncentral import noncentral_cdf
from rabound_exact.arithmetic.doubles.sums import ln_add, ln_complement
from rabound_exact.bounds.dt.batch import Progress, Terms


class Cells(NamedTuple):
    """A partition of the bulk of G ~ Gamma(n)."""

    edges: Doubles
    ln_mass: Doubles
    balance: Doubles
    """Where each cell's conditional mean lies, from 0 at its left edge to 1 at its right."""
    ln_outside: Doubles


def cells_between(progress: Progress, edges: FloatArray) -> Cells:
    n, points = progress.terms.n, DOUBLES.exact(edges)
    blocks = progress.blocks(np.arange(len(edges)), int(2e6 / np.sqrt(n)))
    tails = [ln_gamma_tails(n, points[block]) for block in blocks]
    below, above = (Doubles.concatenate(side) for side in zip(*tails, strict=True))
    left = edges[1:] <= n
    larger, smaller = DOUBLES.where(left, below[1:], above[:-1]), DOUBLES.where(left, below[:-1], above[1:])
    ln_mass = larger + ln_complement(smaller - larger)
    # (g - n) times the density is the derivative of -n e^-g g^n / n!.
    ln_flux = ln_poisson_mass(n, points)
    excess = n * (DOUBLES.exp(ln_flux[:-1] - ln_mass) - DOUBLES.exp(ln_flux[1:] - ln_mass))
    balance = (excess - (points[:-1] - n)) / (points[1:] - points[:-1])
    return Cells(points, ln_mass, balance.intersection(Doubles(0.0, 1.0)), ln_add(below[0], above[-1]))


def at_mean(at_edges: Doubles, cells: Cells) -> Doubles:
    """The conditional mean of a function that is linear across each cell."""
    return at_edges[..., :-1] + cells.balance * (at_edges[..., 1:] - at_edges[..., :-1])


def _arguments(term: Terms, cells: Cells, u: FloatArray) -> tuple[Doubles, Doubles]:
    """μ at each edge, and x with a row for each u."""
    energy, power = term.noise * cells.edges, term.power(term.t)
    return energy / power, (DOUBLES.exact(u[:, None]) + energy) * (term.output / power)


def ln_chances_at_edges(term: Terms, cells: Cells, u: FloatArray) -> FloatArray:
    """For one term, a row for each u: values whose chords in G lie under ln H.

    H falls with √μ, which is under its tangent at a cell's middle, and rises with √x, which is over its
    chord. Along those two lines ln H is concave in G.
    """
    mu, x = _arguments(term, cells, u)
    middle = DOUBLES.exact((mu.lo[:-1] + mu.lo[1:]) / 2)
    left, right = (((middle + edge) * (middle + edge) / (4 * middle)).hi for edge in (mu[:-1], mu[1:]))
    raised_mu = np.maximum(np.append(left, 0), np.insert(right, 0, 0))
    possible = x.lo > 0
    found = noncentral_cdf(term.n, np.broadcast_to(raised_mu, x.lo.shape)[possible], x.lo[possible])
    chances = np.full(x.lo.shape, -np.inf)
    chances[possible] = found.ln_value.lo
    return chances


def ln_mean_chances(term: Terms, cells: Cells, u: FloatArray) -> FloatArray:
    """For one term, a row for each u and a column for each cell: upper bounds on ln of the mean of H."""
    mu, x = _arguments(term, cells, u)
    impossible, mean_x = x.hi[:, 1:] <= 0, at_mean(x, cells).lo
    node_x = np.where(
        x.lo[:, :-1] > 0, np.maximum(mean_x, x.lo[:, :-1]), np.where(impossible, 1, x.hi[:, 1:])
    )
    node_mu = np.broadcast_to(at_mean(mu, cells).hi, node_x.shape)
    found = noncentral_cdf(term.n, node_mu.ravel(), node_x.ravel())
    ln_value, slope, fall = (part[np.arange(node_x.size).reshape(node_x.shape)] for part in found)

    # The tangent plane, with √x replaced by its tangent and √μ by its chord, is linear in G.
    root, node_root = DOUBLES.sqrt(mu), DOUBLES.sqrt(DOUBLES.exact(node_mu[0]))
    left, right = (
        slope * (x[:, side] - DOUBLES.exact(node_x)) - fall * (2 * node_root * (root[side] - node_root))
        for side in (slice(-1), slice(1, None))
    )
    top = DOUBLES.exact(np.maximum(left.hi, right.hi))
    left, right = (DOUBLES.exp(DOUBLES.exact(side.hi) - top) for side in (left, right))
    upper = ln_value + top + DOUBLES.log(DOUBLES.nonnegative(left + cells.balance * (right - left)))
    return np.fmin(np.where(impossible, LN_NOTHING, upper.hi), 0)
