"""`down_to`: the terms that stand for a whole stretch of powers are under the true ones all along it."""

from fractions import Fraction

import numpy as np
import pytest

from rabound_exact.arithmetic.doubles import DOUBLES, quiet
from rabound_exact.bounds.analyses import Conventions, analysis_of
from rabound_exact.bounds.model.index_sets import Errors
from rabound_exact.bounds.term_arrays import TermArrays, ln_probabilities

T, T_PRIME = np.array([(0, 1), (0, 2), (1, 3), (1, 1), (1, 0), (2, 0), (3, 1)]).T
ERRORS = Errors(5 + 0 * T, 0 * T, 0 * T, T, T_PRIME)


def ln_terms(analysis, power):
    ln_sets = DOUBLES.exact(3.0 * T_PRIME), DOUBLES.exact(1.0 * T)
    with quiet():
        return ln_probabilities(
            TermArrays(analysis, DOUBLES.exact(200), DOUBLES.exact(power), ERRORS, *ln_sets)
        )[0]


@pytest.mark.parametrize("codebook", ["gaussian", "binary"])
@pytest.mark.parametrize(("power", "penalty"), [(0.02, 12), (0.2, 12)])
def test_penalised_terms(codebook, power, penalty):
    analysis = analysis_of(Conventions(decoder="penalised", codebook=codebook, setting=Fraction(penalty)))
    least, at_top = ln_terms(analysis.down_to(Fraction(1, 2)), power), ln_terms(analysis, power)
    falls = analysis.falls_with_power(ERRORS)
    assert least.lo[falls] == pytest.approx(at_top.lo[falls], abs=1e-6)
    for share in (0.5, 0.7, 1):
        assert np.all(least.lo <= ln_terms(analysis, share * power).hi)
    # Weak words seldom overcome the penalty, so there the terms at the top would not do.
    assert np.any(ln_terms(analysis, power / 2).hi < at_top.lo) == (power < 0.1)
