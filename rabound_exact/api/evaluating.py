"""Evaluating quantities by name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Unpack

from rabound_exact.api.details import Search
from rabound_exact.api.help import documented
from rabound_exact.api.keywords import Keywords
from rabound_exact.api.quantities.job import Job, Outcome
from rabound_exact.api.quantities.registry import DIGITS_WITH_Q, QUANTITIES, Quantity, quantity_named
from rabound_exact.api.quantities.sums import SIDES
from rabound_exact.api.result import REQUIRED, Result, unused_note
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.effort import Effort
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import EFFORT, PARAMETERS
from rabound_exact.bounds.model.power import is_unconstrained
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError
from rabound_exact.progress import with_notebook_bar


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
    deadline = Deadline.after(asked.get("time_limit"))
    return given, Effort(asked.get("digits", digits), engine, deadline, progress, asked.get("jobs", 1))


def assemble(
    given: Given, effort: Effort, outcomes: Mapping[str, Outcome], search: Search | None = None
) -> Result:
    if outcomes.keys() & SIDES.keys() == {"pupe"}:
        # Without it, `bound` would take these inputs for those of a receiver that is not told Ka.
        given.record("known_ka", True)
    if given.unused:
        given.note(unused_note(given.unused))
    details = {} if search is None else {REQUIRED: search.to_json()}
    return Result(
        given.inputs | {"digits": effort.digits, "engine": effort.engine},
        {name: outcome.value for name, outcome in outcomes.items()},
        details | {name: outcome.details.to_json() for name, outcome in outcomes.items() if outcome.details},
        tuple(given.notes),
        search=search,
        unused=tuple(given.unused),
    )


def _quantities(names: str | Sequence[str]) -> list[Quantity]:
    if not names:
        raise InputError("name at least one quantity")
    return [quantity_named(name) for name in dict.fromkeys([names] if isinstance(names, str) else names)]


def _refuse_two_searches(given: Given, families: Sequence[Quantity]) -> None:
    """A bound would be at a P' that suits another. Slotted ones are meant to take an earlier choice."""
    if is_unconstrained(given) or any(map(given.resolved, ("power_fraction", "p_prime", "frame_p_prime"))):
        return
    searching = [family for family in families if family.is_sum and "power_fraction" in family.parameters]
    for family in searching[1:]:
        if "slots" not in family.parameters:
            raise InputError(
                f"{searching[0].name} and {family.name} would each choose their own P', but a result has one "
                "set of inputs: give power_fraction, or evaluate them separately"
            )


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
        _refuse_two_searches(given, [QUANTITIES[names[0]] for names in families.values()])
        given.pin()
    return prepare_all()


@documented(QUANTITIES)
@with_notebook_bar("Summing")
def evaluate(names: str | Sequence[str], /, **keywords: Unpack[Keywords]) -> Result:
    """Enclose one quantity, or several that share their parameters.

    `digits=D` asks for upper - lower ≤ 10^-D |upper|. If the budget or `time_limit` ends first, the
    enclosures are still valid and `complete` is false.

    >>> import rabound_exact as rb
    >>> result = rb.evaluate(["gamma_lower", "gamma_upper"], n=1, x=1, digits=6)
    >>> result.gamma_lower.certified_text(4), result.complete
    ('6.321e-1', True)
    """
    quantities = _quantities(names)
    given, effort = split_effort(keywords, quantities)
    outcomes: dict[str, Outcome] = {}
    with effort.deadline.applied():
        for family, job in _prepared(given, quantities):
            given.turn_to(family[0])
            outcomes.update(zip(family, job(effort, family), strict=True))
    return assemble(given, effort, {quantity.name: outcomes[quantity.name] for quantity in quantities})


@documented(QUANTITIES)
def enclose(name: str, /, **keywords: Unpack[Keywords]) -> Enclosure:
    """The enclosure alone, of one quantity.

    >>> import rabound_exact as rb
    >>> "0.3678" < rb.enclose("gamma_upper", n=1, x=1) < "0.3679"
    True
    """
    return evaluate(name, **keywords)[name]


def knows_ka(keywords: Mapping[str, Any]) -> bool:
    keywords = standard_keywords(keywords)
    return keywords.get("ka") is not None or bool(
        PARAMETERS["known_ka"].parse(keywords.get("known_ka") or False)
    )


def resolve_inputs(names: str | Sequence[str], parameters: Mapping[str, Any]) -> dict[str, Any]:
    """Validate parameters and resolve their defaults, computing nothing.

    >>> import rabound_exact as rb
    >>> inputs = rb.resolve_inputs("floor_md", {"k": 128, "n": 19200, "mean": 50})
    >>> inputs["k_min"], inputs["k_max"]
    (13, 99)
    """
    given = Given(parameters)
    _prepared(given, _quantities(names))
    return given.inputs
