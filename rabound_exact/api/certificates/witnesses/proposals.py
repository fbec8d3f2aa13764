"""Maximisers for whoever checks a result by other means."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rabound_exact.api.quantities.sums import bound_scenario
from rabound_exact.arithmetic import working
from rabound_exact.arithmetic.doubles import IntArray, quiet
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.index_sets import Lists
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import resolve_power
from rabound_exact.bounds.search.newton import Point
from rabound_exact.bounds.sums import SumProblem
from rabound_exact.bounds.sums.tables import Tables
from rabound_exact.bounds.term_arrays import maximisers


def proposed_points(
    inputs: Mapping[str, Any],
    ka: IntArray,
    shortest: IntArray,
    longest: IntArray,
    t: IntArray,
    t_prime: IntArray,
    start: Point | None = None,
) -> Point:
    """Untrusted (ρ, ρ1, λ) for these terms of the sum that a result's `inputs` describe."""
    given = Given({name: value for name, value in inputs.items() if name in PARAMETERS})
    scenario = bound_scenario(given, known="xi_rule" not in given and "decoder" not in given)
    errors = Lists(*map(np.asarray, (ka, shortest, longest))).errors(np.asarray(t), np.asarray(t_prime))
    with quiet(), working("arb", 96) as ctx:
        return maximisers(
            Tables(ctx, SumProblem(scenario, resolve_power(given)[0], None)).terms(errors), start
        )
