"""The averaged inequality, and the law of the scatter in it."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations, product

import sympy as sp

from rabound_exact.proofs.checker.steps import Enumeration, Identity, Inequality, Step
from rabound_exact.proofs.claims.claim import Claim, checked
from rabound_exact.proofs.claims.evidence import Guarded, Later, every
from rabound_exact.proofs.claims.lists import HI, KA, LO, WINDOW, Count, fewest_errors_are, pos
from rabound_exact.proofs.claims.notation import P
from rabound_exact.proofs.symbolic.gaussian import ExponentialBound, Expr

# The factor of the scatter, as a numerator and a denominator, for d of a vectors.
_Factor = Callable[[Count, Count], tuple[Count, Count]]


def _factor(d: Count, a: Count) -> tuple[Count, Count]:
    return d * (a - d), a * (a - 1)


def _scatter_term(factor: _Factor, d: int, vectors: list[int]) -> Fraction:
    if len(vectors) < 2:
        return Fraction(0)
    centre = Fraction(sum(vectors), len(vectors))
    return Fraction(*factor(d, len(vectors))) * sum((x - centre) ** 2 for x in vectors)


def _share(d: int, vectors: list[int]) -> Fraction:
    return Fraction(d * sum(vectors), len(vectors) or 1)


def _kept_lists_are_allowed(size: Callable[[Expr, Expr, Expr], Expr]) -> Step:
    base, x, y = sp.symbols("base x y", nonnegative=True, integer=True)
    # (Ka, lo, hi) with Ka below, inside and above the window.
    orders = (base, base + x, base + x + y), (base + x, base, base + x + y), (base + x + y, base, base + x)
    steps = []
    for ka, lo, hi in orders:
        kept = size(ka, pos(ka - hi), pos(lo - ka))
        steps += [Inequality(lo, kept), Inequality(kept, hi)]
    return every(*steps)


def _mean_over_subsets_has(factor: _Factor) -> Step:
    """A subset holds a given vector with chance d / a, and a given pair with d (d - 1) / (a (a - 1))."""
    a, d, energies = sp.symbols("a d energies", positive=True)
    u, total = sp.symbols("u X", real=True)
    square = d / a * energies + d * (d - 1) / (a * (a - 1)) * (total**2 - energies)
    above, below = factor(d, a)
    return Identity(
        u**2 + 2 * u * d / a * total + square,
        (u + d / a * total) ** 2 + sp.S(above) / below * (energies - total**2 / a),
        {a: (2, sp.oo)},
    )


def _subset_sums_vary_by(factor: _Factor) -> Step:
    def holds(a: int, d: int) -> bool:
        vectors = [3**index - 7 for index in range(a)]
        squares = [(5 + sum(kept)) ** 2 for kept in combinations(vectors, d)]
        expected = (5 + _share(d, vectors)) ** 2 + _scatter_term(factor, d, vectors)
        return Fraction(sum(squares), len(squares)) == expected

    def cases() -> Iterator[dict[str, int]]:
        return ({"a": a, "d": d} for a in range(8) for d in range(a + 1))

    return Guarded(_mean_over_subsets_has(factor), Enumeration(holds, cases, "d ≤ a ≤ 7"))


def _decoder_obeys(factor: _Factor) -> Step:
    """The residual is at most that of each list with d and d' of its errors, and so at most their mean.

    One of d and d' is 0, so that mean is over the subsets of one set.
    """
    residual, mean, one_more = sp.symbols("residual mean one_more", nonnegative=True)
    count = sp.Symbol("count", positive=True, integer=True)
    initial = pos(KA - HI), pos(LO - KA)
    general = every(
        fewest_errors_are(*initial),
        Identity(sp.Min(*initial), 0, assuming=WINDOW),
        Inequality(
            residual,
            (count * mean + one_more) / (count + 1),
            assuming=(residual <= mean, residual <= one_more),
        ),
        _mean_over_subsets_has(factor),
    )

    def holds(codewords: tuple[int, ...], noise: int, ka: int, lo: int, hi: int) -> bool:
        received = sum(codewords[:ka]) + noise
        allowed = (chosen for size in range(lo, hi + 1) for chosen in combinations(range(5), size))
        decoded = min(allowed, key=lambda chosen: abs(received - sum(codewords[i] for i in chosen)))
        missed = [codewords[i] for i in range(ka) if i not in decoded]
        false = [codewords[i] for i in decoded if i >= ka]
        d, d_prime = pos(ka - hi), pos(lo - ka)
        mean = (noise + _share(d, missed) - _share(d_prime, false)) ** 2
        mean += _scatter_term(factor, d, missed) + _scatter_term(factor, d_prime, false)
        return (noise + sum(missed) - sum(false)) ** 2 <= mean

    def cases() -> Iterator[dict[str, object]]:
        windows = (1, 2, 3), (1, 3, 3), (2, 1, 3), (2, 1, 1), (3, 1, 2), (3, 1, 1)
        for codewords, noise, (ka, lo, hi) in product(product((-5, 1, 7), repeat=5), (0, 3), windows):
            yield {"codewords": codewords, "noise": noise, "ka": ka, "lo": lo, "hi": hi}

    stated = "five real codewords from {-5, 1, 7}, two noises and six windows"
    return Guarded(general, Enumeration(holds, cases, stated))


def _scatter_grows_by(variance: Expr) -> Step:
    """Adding x to a vectors with sum X raises the scatter by a term independent of the new sum."""

    def build() -> Step:
        a, first, second = sp.symbols("a gamma1 gamma2", positive=True)
        x, total, energies = sp.symbols("x X energies", real=True)
        growth = (energies + x**2 - (total + x) ** 2 / (a + 1)) - (energies - total**2 / a)
        joint = ExponentialBound(sp.S.Zero, -first * growth - second * (total + x) ** 2)
        joint = joint.expect(x, P, 1).expect(total, a * P, 1)
        apart = -sp.log(1 + first * variance) - sp.log(1 + second * (a + 1) * P)
        return Identity(joint.constant + joint.quadratic, apart)

    return Later(build)


def _gamma_transform_is(value: Callable[[Expr, Expr], Expr]) -> Step:
    g, shape = sp.symbols("G m", positive=True)
    tilt = sp.Symbol("cP'", nonnegative=True)
    mean = sp.Integral(sp.exp(tilt * g) * g ** (shape - 1) * sp.exp(-g) / sp.gamma(shape), (g, 0, sp.oo))
    return Identity(mean, value(shape, tilt), {tilt: sp.Interval.Ropen(0, 1)})


def claims() -> Iterator[Claim]:
    yield Claim(
        "own-averaged-sizes",
        "Lemma 4",
        "a list with only d of the misses and d' of the false alarms has an allowed size",
        reading="lo ≤ Ka - d + d' ≤ hi, for Ka below, inside and above the window",
        **checked(_kept_lists_are_allowed, lambda ka, d, dp: ka - d + dp, but_not=lambda ka, d, dp: ka - d),
    )
    yield Claim(
        "own-averaged-variance",
        "Lemma 4",
        "over the subsets of d among a = d + t vectors with sum X and scatter S, the mean of ‖u + subset's "
        "sum‖² is ‖u + (d/a) X‖² + d t S / (a (a - 1))",
        reading="from the chances that a subset holds one vector and two",
        **checked(_subset_sums_vary_by, _factor, but_not=lambda d, a: (d * (a - d), a * a)),
    )
    yield Claim(
        "own-averaged-inequality",
        "Lemma 4",
        "the decoder's residual is at most ‖z + (d/a) X - (d'/b) Y‖² plus the two scatter terms",
        reading="the lists with only d and d' of its errors are allowed, and that is their mean residual",
        **checked(_decoder_obeys, _factor, but_not=lambda d, a: (0, 1)),
    )
    yield Claim(
        "own-scatter-law",
        "Lemma 5",
        "the scatter of a codewords is P' Gamma(n (a - 1)), and independent of their sum",
        reading="by induction: in each entry, the growth of the scatter and the new sum have the joint "
        "Laplace transform of independent exponentials, the first of mean P'",
        **checked(_scatter_grows_by, P, but_not=P / 2),
    )
    yield Claim(
        "own-gamma-integral",
        "eq. (3)",
        "for S = P' Gamma(m) and c P' < 1, E exp(cS) = (1 - cP')^-m",
        reading="the integral against the Gamma density",
        **checked(
            _gamma_transform_is,
            lambda shape, tilt: (1 - tilt) ** -shape,
            but_not=lambda shape, tilt: (1 + tilt) ** shape,
        ),
    )
