"""Reading the `activity` parameter: a named law, a mapping, or a PMF file."""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from rabound_exact.bounds.model.activity import Activity, Binomial, Poisson, fixed, tabulated
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact, parse_integer, shown

FORMS = "poisson:MEAN, binomial:N,p, fixed:KA, table:KA=p,KA=p,... or a PMF file"
_COUNT_NAMES = {"ka", "k_a", "k", "users", "count"}
_PROBABILITY_NAMES = {"p", "pmf", "prob", "probability", "p_ka", "mass"}


def _from_pairs(pairs: Iterable[tuple[Any, Any, str]]) -> Activity:
    pmf: dict[int, Fraction] = {}
    for count, probability, place in pairs:
        users = parse_integer(count, f"{place}: the count of users")
        if users in pmf:
            raise InputError(f"{place}: the count {shown(users)} is listed twice")
        pmf[users] = parse_exact(probability, f"{place}: the probability")
    return tabulated(pmf)


def _from_file(path: str) -> Activity:
    """A column of counts and a column of probabilities, in any format that `tables` reads."""
    from rabound_exact.tables import read_table

    if not os.path.isfile(path):
        raise InputError(f"activity must be {FORMS}; {shown(path)} is none of these, and no such file exists")
    table = read_table(path)
    names = [name.lower() for name in table.names]
    counts = [index for index, name in enumerate(names) if name in _COUNT_NAMES]
    probabilities = [index for index, name in enumerate(names) if name in _PROBABILITY_NAMES]
    if len(counts) == len(probabilities) == 1:
        count, probability = counts[0], probabilities[0]
    elif table.width == 2:
        count, probability = (1, 0) if counts == [1] or probabilities == [0] else (0, 1)
    else:
        raise InputError(
            f"{path}: a PMF file needs two columns, ka and probability, but it has {table.width}"
        )
    return _from_pairs(
        (row.cells[count], row.cells[probability], f"{path}, row {row.number}") for row in table.rows
    )


def parse_activity(value: Any) -> Activity:
    if isinstance(value, Activity):
        return value
    if isinstance(value, Mapping):
        return _from_pairs((users, probability, "activity") for users, probability in value.items())
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"activity must be {FORMS}, not {shown(value)}")
    text = os.fspath(value)
    law, _, arguments = text.partition(":")
    match law.strip().lower(), arguments.split(","):
        case "poisson", [mean]:
            return Poisson(parse_exact(mean, "activity: the mean"))
        case "binomial", [population, probability]:
            return Binomial(parse_integer(population, "activity: N"), parse_exact(probability, "activity: p"))
        case "fixed", [users]:
            return fixed(parse_integer(users, "activity: the count of users"))
        case "table", entries:
            pairs = (entry.partition("=") for entry in entries)
            return _from_pairs((count, probability, "activity") for count, _, probability in pairs)
    return _from_file(text)
