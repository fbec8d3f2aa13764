"""Our own JSON documents as records, laid out as a sweep's."""

import re
from statistics import NormalDist
from typing import Any

from rabound_exact.errors import InputError

_REPORT = re.compile(r"rabound-(check|verify|steps|manuscript|audit|witness)/[0-9]+")


def _result(document: dict[str, Any]) -> list[dict[str, Any]]:
    ends = {f"{name}_{end}": text for name, pair in document["values"].items() for end, text in pair.items()}
    search = document.get("details", {}).get("ebn0_db", {})
    about = {"bound": search.get("converse"), "level": search.get("level"), "format": document["format"]}
    return [document["inputs"] | ends | about | {"status": "ok" if document["complete"] else "wide"}]


def _comparison(document: dict[str, Any]) -> list[dict[str, Any]]:
    """Its certificates. The rest stays as a part with no values, so that a pass names it as not checked."""
    rest: dict[str, Any] = {"the results in rows and benchmark": {}}
    return [record | rest for result in document["certificates"].values() for record in _result(result)]


def _simulation(document: dict[str, Any]) -> list[dict[str, Any]]:
    """A point of a scheme's curve: its errors, or after a search the Eb/N0 that it needs."""
    scheme = document.get("scheme") or {"name": "random", "inputs": document["bound"]["inputs"]}
    # Its slots are its own affair, and the frame's errors are the scheme's.
    inputs = {
        name: value for name, value in scheme["inputs"].items() if not re.match("slot|frame|index", name)
    }
    point = {"scheme": scheme["name"]} | inputs
    if required := document.get("required"):
        targets = {name: value for name, value in required.items() if name.startswith("target")}
        point = {name: value for name, value in point.items() if not name.startswith("snr")}
        mean, upper = required["ebn0_db"]["mean"], required["ebn0_db"]["upper"]
        # Without its spread an estimate would be held against the converse as if it were exact.
        quantile = NormalDist().inv_cdf((1 + float(document["confidence"])) / 2)
        spread = (float(upper) - float(mean)) / quantile
        return [point | targets | {"ebn0_db": mean, "standard_error": spread}]
    errors = {
        f"{name.replace('frame', 'eps')}_sim": estimate["mean"]
        for name, estimate in document["estimates"].items()
        if not name.startswith("slot")
    }
    return [point | errors | {"trials": document["trials"]}]


_READERS = {"rabound-result": _result, "rabound-comparison": _comparison, "rabound-simulation": _simulation}


def own_records(document: Any) -> list[dict[str, Any]] | None:
    """None if the document is not one of ours, or is a table as it stands."""
    written = str(document.get("format")) if isinstance(document, dict) else ""
    if _REPORT.fullmatch(written):
        raise InputError(f"it is a {written} file, which holds verdicts or a proof, and no table of values")
    if (read := _READERS.get(written.partition("/")[0])) is None:
        return None
    try:
        return read(document)
    except (KeyError, TypeError, AttributeError, ValueError, ZeroDivisionError):
        raise InputError("it says that it is one of our results, but it is damaged") from None
