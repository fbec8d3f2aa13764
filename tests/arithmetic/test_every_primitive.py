"""A primitive cannot be added without a containment test, which names it in `pytest.mark.covers`."""

import inspect
import operator
import pkgutil
import runpy
from importlib import import_module
from pathlib import Path

from rabound_exact import arithmetic
from rabound_exact.arithmetic import Context

# These give no interval, no bound and no answer about one.
NO_PRIMITIVES = {
    *("Context.estimate", "Context.midpoint", "Enclosure.nearest_ends"),
    *("elementary.magnitude", "elementary.opposite", "functions.require_rounding_to_nearest"),
    *("arb_engine.arb_context", "engines.bits_for", "engines.working", "intervals.quiet"),
    # They only raise TypeError.
    *("Interval.__lt__", "Interval.__le__", "Interval.__gt__", "Interval.__ge__"),
}
OPERATORS = {name for name in dir(operator) if name.startswith("__")} - {
    "__eq__",
    "__getitem__",
    "__setitem__",
}


def is_public(name, member):
    is_operator = name in OPERATORS or name.replace("__r", "__") in OPERATORS
    return inspect.isroutine(member) and (is_operator or not name.startswith("_"))


def primitives():
    for found in pkgutil.walk_packages(arithmetic.__path__, f"{arithmetic.__name__}."):
        module = "doubles.gamma" if found.name.endswith("doubles.gamma") else found.name.rpartition(".")[2]
        for name, member in vars(import_module(found.name)).items():
            if getattr(member, "__module__", None) != found.name or name.startswith("_") or name == "Number":
                continue
            if inspect.isclass(member):
                # Tests of a context's method run on every engine.
                owner = "Context" if issubclass(member, Context) else name
                yield from (f"{owner}.{each[0]}" for each in vars(member).items() if is_public(*each))
            elif callable(member):
                yield f"{module}.{name}"


def covered():
    for path in Path(__file__).parent.glob("test_*.py"):
        for test in runpy.run_path(str(path)).values():
            marks = getattr(test, "pytestmark", []) if inspect.isfunction(test) else []
            yield from (name for mark in marks if mark.name == "covers" for name in mark.args)


def test_every_primitive_has_a_containment_test():
    assert set(primitives()) - NO_PRIMITIVES == set(covered())
