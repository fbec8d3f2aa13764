"""Evaluating quantities by name."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Unpack

from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.effort import Effort
from rabound_exact.broadcasting import broadcasting
from rabound_exact.deadline import Deadline
from rabound_exact.documenting import documented
from rabound_exact.errors import InputError
from rabound_exact.evaluators.job import Job, Outcome
from rabound_exact.keywords import Keywords
from rabound_exact.model.given import Given
from rabound_exact.model.parameters import EFFORT, PARAMETERS
from rabound_exact.model.term import resolve_terms
from rabound_exact.quantities import DIGITS_WITH_Q, QUANTITIES, Quantity, quantity_named
from rabound_exact.result import Result
from rabound_exact.spellings import standard_keywords

# Past this the double tier would only be tried in vain.
_BATCH_DIGITS = 12


def split_effort(keywords: Mapping[str, Any], quantities: Sequence[Quantity]) -> tuple[Given, Effort]:
    """Parse keywords into the parameters and the effort, with the defaults that suit these quantities."""
    parameters = dict(keywords)
    progress = parameters.pop("progress", None)
    asked = {
        name: EFFORT[name].parse(value)
        for name in EFFORT
        if (value := parameters.pop(name, None)) is not None
    }
    given, has_sum = Given(parameters), any(quantity.is_sum for quantity in quantities)
    digits = min(quantity.default_digits for quantity in quantities)
    if any("dt" in quantity.parameters for quantity in quantities) and given.peek("dt", "none") != "none":
        digits = DIGITS_WITH_Q
    engine = asked.get("engine", "auto")
    if engine == "auto":
        engine = "arb" if has_sum else "mpmath"
    deadline = Deadline.after(asked.get("time_limit")).at
    return given, Effort(asked.get("digits", digits), engine, deadline, progress, asked.get("jobs", 1))


def assemble(given: Given, effort: Effort, outcomes: Mapping[str, Outcome]) -> Result:
    if given.unused:
        given.note(f"Not used here: {', '.join(given.unused)}.")
    return Result(
        given.inputs | {"digits": effort.digits, "engine": effort.engine},
        {name: outcome.value for name, outcome in outcomes.items()},
        {name: outcome.details for name, outcome in outcomes.items() if outcome.details},
        tuple(given.notes),
    )


def _quantities(names: str | Sequence[str]) -> list[Quantity]:
    if not names:
        raise InputError("name at least one quantity")
    return [quantity_named(name) for name in dict.fromkeys([names] if isinstance(names, str) else names)]


def _prepared(given: Given, quantities: Sequence[Quantity]) -> list[tuple[list[str], Job]]:
    """Each family's names and its job, all at the one set of inputs that `given` then states."""
    families: dict[Callable[[Given], Job], list[str]] = {}
    for quantity in quantities:
        families.setdefault(quantity.prepare, []).append(quantity.name)

    def prepare_all() -> list[tuple[list[str], Job]]:
        jobs = []
        for prepare, names in families.items():
            given.turn_to(names[0])
            jobs.append((names, prepare(given)))
        return jobs

    if len(families) > 1:
        # A default that one family states may bear on another, so each is prepared again with them all.
        prepare_all()
        given.pin()
    return prepare_all()


@documented(QUANTITIES)
def evaluate(names: str | Sequence[str], /, **keywords: Unpack[Keywords]) -> Result:
    """Enclose one quantity, or several that share their parameters.

    `digits=D` asks for upper - lower ≤ 10^-D |upper|. If the budget or `time_limit` ends first, the
    enclosures are still valid and `complete` is false.
    """
    quantities = _quantities(names)
    given, effort = split_effort(keywords, quantities)
    outcomes: dict[str, Outcome] = {}
    with Deadline(effort.deadline).applied():
        for family, job in _prepared(given, quantities):
            given.turn_to(family[0])
            outcomes.update(zip(family, job(effort, family), strict=True))
    return assemble(given, effort, {quantity.name: outcomes[quantity.name] for quantity in quantities})


@documented(QUANTITIES)
def enclose(name: str, /, **keywords: Unpack[Keywords]) -> Enclosure:
    """The enclosure alone, of one quantity."""
    return evaluate(name, **keywords)[name]


def knows_ka(keywords: Mapping[str, Any]) -> bool:
    keywords = standard_keywords(keywords)
    return keywords.get("ka") is not None or bool(
        PARAMETERS["known_ka"].parse(keywords.get("known_ka") or False)
    )


@documented(["eps_md", "pupe"])
@broadcasting()
def bound(**keywords: Unpack[Keywords]) -> Result:
    """Enclose ε_MD and ε_FA of Theorem 1, or with `known_ka` or a fixed `ka` Polyanskiy's bound `pupe`.

    With neither `power_fraction` nor `p_prime`, a search chooses P' and the result reports it.
    Lists and arrays broadcast to a `ResultTable`, with `.lower`, `.upper`, `.to_pandas()` and `.plot()`.
    """
    return evaluate("pupe" if knows_ka(keywords) else ["eps_md", "eps_fa"], **keywords)


@documented(["floor_md"])
@broadcasting()
def floor(**keywords: Unpack[Keywords]) -> Result:
    """Enclose the error floors of Proposition 2. Lists and arrays broadcast, as in `bound`."""
    return evaluate(["floor_md", "floor_fa"], **keywords)


def resolve_inputs(names: str | Sequence[str], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Validate parameters and resolve their defaults, computing nothing."""
    given = Given(parameters)
    _prepared(given, _quantities(names))
    return given.inputs


def _rough_p_tt(rows: Sequence[Mapping[str, Any]]) -> dict[int, Enclosure]:
    from rabound_exact.bounds.term_batch import rough_probabilities

    terms = {}
    for index, parameters in enumerate(rows):
        try:
            terms[index] = resolve_terms(Given(parameters))[1][0]
        except InputError:
            # The row's own evaluation reports it.
            continue
    return dict(zip(terms, rough_probabilities(list(terms.values())), strict=True))


def _rows_of(source: Any, name: str, shared: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    is_table = isinstance(source, str | os.PathLike | Mapping) or any(
        hasattr(source, sign) for sign in ("shape", "read", "rows")
    )
    if not is_table:
        source = list(source)
        if all(isinstance(row, Mapping) for row in source):
            return [_with_shared(row, shared) for row in source]
    from rabound_exact.columns import parameter_rows

    return list(parameter_rows(source, shared, quantities=[name]))


def _with_shared(row: Mapping[str, Any], shared: Mapping[str, Any]) -> Mapping[str, Any]:
    if repeated := [name for name in shared if name in row and row[name] != shared[name]]:
        raise InputError(f"{repeated[0]} is given both in the rows and as a keyword: keep one")
    return {**shared, **row}


def enclose_many(
    name: str, rows: Any, *, digits: int | None = None, engine: str = "auto", **shared: Any
) -> list[Enclosure | InputError]:
    """Enclose one quantity at many points, as fast as possible. A bad row yields its error.

    `rows` is a list of dicts, a data frame, a structured array, a dict of columns, or a table's path.
    Further keywords are parameters that every row shares.
    """
    rows = _rows_of(rows, quantity_named(name).name, shared)
    _, effort = split_effort({"digits": digits, "engine": engine}, [quantity_named(name)])
    options: dict[str, Any] = {"digits": digits, "engine": "arb" if engine == "auto" else engine}
    batched = name == "p_tt" and engine != "mpmath" and effort.digits <= _BATCH_DIGITS
    rough = _rough_p_tt(rows) if batched else {}
    found: list[Enclosure | InputError] = []
    for index, parameters in enumerate(rows):
        if index in rough and effort.is_met_by(rough[index]):
            found.append(rough[index])
            continue
        try:
            found.append(enclose(name, **(options | dict(parameters))))
        except InputError as error:
            found.append(error)
    return found
