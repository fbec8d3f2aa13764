"""Reading one stored result."""

import json
import os
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any, TypeAlias

from rabound_exact.api.result import FORMAT, Result, stated_end, stated_interval
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.exact import shown
from rabound_exact.tables.limits import read_bytes
from rabound_exact.tables.text import decode

Certificate: TypeAlias = Mapping[str, Any]
Source: TypeAlias = str | os.PathLike[str] | Certificate | Result


def schema_text() -> str:
    return (resources.files("rabound_exact") / "data" / "result.schema.json").read_text(encoding="utf-8")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(dict(pairs)) < len(pairs):
        raise ValueError("an object has the same key twice")
    return dict(pairs)


@cache
def _validator() -> Any:
    import jsonschema

    return jsonschema.Draft202012Validator(json.loads(schema_text()))


def _validated(document: Any) -> Certificate:
    import jsonschema

    if not isinstance(document, Mapping) or "format" not in document:
        raise InputError("it is not a result: it has no format field")
    if document["format"] != FORMAT:
        raise InputError(f"unknown format {shown(document['format'])}: this release reads {FORMAT}")
    if error := jsonschema.exceptions.best_match(_validator().iter_errors(document)):
        raise InputError(f"at {error.json_path[:80]!r}: {error.message[:160]}")
    for name in document["inputs"]:
        if name not in PARAMETERS and name not in ("digits", "engine"):
            raise InputError(f"unknown input {shown(name)}")
    # For known Ka the floor is no quantity, so a target under it leaves only that claim.
    if not document["values"] and document.get("details", {}).get("ebn0_db", {}).get("reachable", True):
        raise InputError("it holds no values")
    return document


def parse_certificate(text: str) -> Certificate:
    try:
        # A decimal number means what it spells, as it does everywhere else. Details are only estimates.
        document = json.loads(text, parse_float=str, object_pairs_hook=_without_repeats)
        if isinstance(document, dict) and "details" in document:
            document["details"] = json.loads(text)["details"]
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is cut short or is not JSON ({error})") from None
    return _validated(document)


def read_certificate(source: Source) -> Certificate:
    """A certificate that fits the schema, from a file ("-" is standard input), an object or a result."""
    if isinstance(source, Result | Mapping):
        return _validated(source.to_json() if isinstance(source, Result) else source)
    if not (isinstance(source, str | os.PathLike) or hasattr(source, "read")):
        raise InputError(f"a certificate is a result, a JSON object or a path, not {type(source).__name__}")
    try:
        return parse_certificate(decode(read_bytes(source)))
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def load_result(source: Source) -> Result:
    """A stored result as it stands, not verified.

    >>> import rabound_exact as rb
    >>> certificate = rb.evaluate("ln_binomial", a=5, b=2, digits=4).to_json()
    >>> rb.load_result(certificate).ends("ln_binomial")
    ('2.302562', '2.302609')
    """
    document, values = read_certificate(source), {}
    for name, ends in document["values"].items():
        if stated_end(ends["upper"]).is_below(stated_end(ends["lower"])):
            raise InputError(f"{shown(name)} has its lower end above its upper end")
        values[name] = stated_interval(ends["lower"], ends["upper"])
    stated = {name: (ends["lower"], ends["upper"]) for name, ends in document["values"].items()}
    notes = tuple(document.get("notes", ()))
    return Result(dict(document["inputs"]), values, document.get("details", {}), notes, stated)
