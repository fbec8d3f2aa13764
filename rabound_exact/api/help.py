"""Help and signatures for the API's functions, from the registry of parameters."""

import inspect
import textwrap
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar

from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import EFFORT, PARAMETERS, Parameter
from rabound_exact.bounds.model.spellings import SPELLINGS

_Function = TypeVar("_Function", bound=Callable[..., Any])
_MOST_SPELLINGS = 3
_PREAMBLE = """Text is exact ("0.96" is 96/100); a float is the double that it is. None takes the default.
The field's names work too, in any letter case: Ka=50, EbN0="4dB", M=2**128."""
_PROGRESS = "progress : function\n    Called with the work done and its total."


def _entry(parameter: Parameter) -> str:
    kind = ", ".join(f'"{choice}"' for choice in parameter.choices)
    kind = f" : {{{kind}}}" if kind else " : bool" if parameter.is_switch else ""
    spellings = SPELLINGS.get(parameter.name, ())[:_MOST_SPELLINGS]
    text = parameter.help + (f" Also written {', '.join(spellings)}." if spellings else "")
    return f"{parameter.name}{kind}\n" + textwrap.indent(textwrap.fill(text, 96), "    ")


def documented(
    quantities: Iterable[str], *, without: Collection[str] = ()
) -> Callable[[_Function], _Function]:
    """List these quantities' parameters in a function's help and signature, in place of its `**keywords`."""
    names = {name for quantity in quantities for name in QUANTITIES[quantity].parameters} - set(without)
    parameters = [*(PARAMETERS[name] for name in PARAMETERS if name in names), *EFFORT.values()]

    def decorate(function: _Function) -> _Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        listed = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None)
            for name in (*(parameter.name for parameter in parameters), "progress")
            if name not in signature.parameters
        ]
        rest = rest.replace(annotation=inspect.Parameter.empty)
        function.__dict__["__signature__"] = signature.replace(parameters=[*own, *listed, rest])
        entries = "\n".join([*map(_entry, parameters), _PROGRESS])
        function.__doc__ = f"{inspect.getdoc(function)}\n\n{_PREAMBLE}\n\nParameters\n----------\n{entries}\n"
        return function

    return decorate
