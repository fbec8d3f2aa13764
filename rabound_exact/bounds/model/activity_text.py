"""Reading the `activity` parameter: a named law, a mapping, or a PMF file."""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from rabound_exact.bounds.model.activity import Activity, Binomial, Poisson, fixed, tabulated
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact, parse_integer, shown

FORMS = "poisson:MEAN, binomial:N,p, fixed:KA, table:KA=p,KA=p,... or a PMF file"


def _from_pairs(pairs: Iterable[tuple[Any, Any, str]]) -> Activity:
    pmf: dict[int, Fraction] = {}
    for count, probability, place in pairs:
        users = parse_integer(count, f"{place}: the count of users")
        if users in pmf:
            raise InputError(f"{place}: the count {shown(users)} is listed twice")
        pmf[users] = parse_exact(probability, f"{place}: the probability")
    return tabulated(pmf)


def _from_file(path: str) -> Activity:
    from rabound_exact.bounds.model.pmf_file import read_pmf

    if not os.path.isfile(path):
        raise InputError(f"activity must be {FORMS}; {shown(path)} is none of these, and no such file exists")
    return _from_pairs(read_pmf(path))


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
