"""A sweep's rows as certificates, so that the kernel can prove them."""

import csv
import io
import json
import re
from collections.abc import Iterator
from typing import Any

from rabound_exact.api.certificates.reading import Certificate, read_certificate
from rabound_exact.api.certificates.statement import targets_of
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.api.result import FORMAT, REQUIRED
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.exact import exact_text, shown

SWEEP_FORMAT = "rabound-sweep/1"
_CSV_START = "format,sweep,index,"
_NO_INPUTS = ("format", "sweep", "index", "status", "error", "bound", "best")


def is_sweep(text: str) -> bool:
    return text.startswith((_CSV_START, f'{{"format": "{SWEEP_FORMAT}"'))


def _typed(cell: str) -> Any:
    """A CSV cell as JSON Lines has it."""
    return json.loads(cell) if re.fullmatch("true|false|0|[1-9][0-9]{0,14}", cell) else cell


def _errors_of_the_target(row: dict[str, Any]) -> dict[str, dict[str, str]]:
    """A row of required Eb/N0 stores no errors. It claims that they are on the right side of the targets."""
    if "bound" in row:
        ((name, target),) = targets_of(row, (str(row["bound"]),)).items()
        return {name: {"lower": exact_text(target), "upper": "1"}}
    is_known = "xi_rule" not in row and row.get("decoder") != "penalised"
    targets = targets_of(row, ("pupe",) if is_known else ("eps_md", "eps_fa"))
    return {name: {"lower": "0", "upper": exact_text(target)} for name, target in targets.items()}


def _certificate(row: Any) -> Certificate:
    if not isinstance(row, dict) or row.get("format") != SWEEP_FORMAT or row.get("status") is None:
        raise InputError("it is cut short, or is no row of a sweep")
    if row["status"] == "failed":
        raise InputError(f"it has no result: {shown(row.get('error'))}")
    inputs, values = {}, dict[str, dict[str, Any]]()
    for column, cell in row.items():
        name, _, end = column.rpartition("_")
        if end in ("lower", "upper"):
            values.setdefault(name, {})[end] = str(cell)
        elif column not in _NO_INPUTS:
            inputs[column] = cell
    is_complete = row["status"] == "ok" and REQUIRED not in values
    if REQUIRED in values:
        values |= _errors_of_the_target(row)
    else:
        # A sweep keeps a column for an axis that its quantities do not take.
        taken = {parameter for name in values for parameter in quantity_named(name).parameters}
        inputs = {name: cell for name, cell in inputs.items() if name in taken or name not in PARAMETERS}
    return read_certificate({"format": FORMAT, "inputs": inputs, "values": values, "complete": is_complete})


def sweep_certificates(text: str) -> Iterator[tuple[str, Certificate | InputError]]:
    """Each row's certificate, or why it has none."""
    header, _, body = text.partition("\n") if text.startswith(_CSV_START) else ("", "", text)
    for index, line in enumerate(filter(str.strip, body.split("\n"))):
        try:
            if header:
                cells = zip(header.strip().split(","), next(csv.reader(io.StringIO(line))), strict=True)
                row = {column: _typed(cell.removeprefix("'")) for column, cell in cells if cell}
            else:
                row = json.loads(line, parse_float=str)
            yield f"row {index}", _certificate(row)
        except InputError as error:
            yield f"row {index}", error
        except (ValueError, RecursionError, csv.Error):
            yield f"row {index}", InputError("it is cut short, or is no row of a sweep")
