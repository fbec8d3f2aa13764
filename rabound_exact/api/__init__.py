"""Evaluating quantities by name, at one point or at many."""

from rabound_exact.api.arrays import broadcasting
from rabound_exact.api.bounding import bound, floor
from rabound_exact.api.evaluating import (
    assemble,
    enclose,
    evaluate,
    knows_ka,
    resolve_inputs,
    split_effort,
)
from rabound_exact.api.help import documented
from rabound_exact.api.many import enclose_many
from rabound_exact.api.table import ResultTable

__all__ = [
    "ResultTable",
    "assemble",
    "bound",
    "broadcasting",
    "documented",
    "enclose",
    "enclose_many",
    "evaluate",
    "floor",
    "knows_ka",
    "resolve_inputs",
    "split_effort",
]
