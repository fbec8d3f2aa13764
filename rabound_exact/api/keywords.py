"""The API's keyword arguments, for type checkers and editors. `model.parameters` gives their meaning."""

import os
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, TypeAlias, TypedDict

from rabound_exact.bounds.model.activity import Activity
from rabound_exact.progress import Progress

# Text is exact ("0.96" is 96/100); a float is the double that it is.
Exact: TypeAlias = int | float | str | Fraction | Decimal | None


class Keywords(TypedDict, total=False):
    k: Exact
    n: Exact
    real: bool
    mean: Exact
    activity: str | os.PathLike[str] | Mapping[int, Any] | Activity | None
    k_min: Exact
    k_max: Exact
    tail_mass: Exact
    radius: Exact
    radius_down: Exact
    radius_up: Exact
    penalty: Exact
    threshold: Exact
    ebn0_db: Exact
    snr: Exact
    snr_db: Exact
    power_fraction: Exact
    p_prime: Exact
    frame_p_prime: Exact
    slots: Exact
    index_coding: bool
    known_ka: bool
    target: Exact
    target_md: Exact
    target_fa: Exact
    ka: Exact
    ka_est: Exact
    k_other: Exact
    t: Exact
    t_prime: Exact
    rho: Exact
    rho1: Exact
    a: Exact
    b: Exact
    x: Exact
    estimator: Literal["ml", "energy"]
    xi_rule: Literal["theorem", "pairwise", "exact"]
    tail: Literal["once", "twice"]
    dt: Literal["none", "t1", "all"]
    dt_max_ka: Exact
    inclusion: Literal["printed", "union", "averaged"]
    sum_rule: Literal["printed", "worst-first"]
    decoder: Literal["window", "penalised", "penalized", "tin"]
    codebook: Literal["gaussian", "binary"]
    rate: Literal["exact", "relaxed", "undivided"]
    collisions: Literal["exact", "pairs", "none"]
    power_constraint: Literal["charged", "none"]
    fa_weight: Literal["theorem", "figure3"]
    preset: Literal["figures", "proved"] | None
    digits: int | None
    engine: Literal["auto", "mpmath", "arb"]
    time_limit: float | None
    jobs: int
    progress: Progress | None
