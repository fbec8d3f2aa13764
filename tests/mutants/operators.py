"""The faults worth seeding in code that decides a claim, as operators of cosmic-ray."""

import re
from dataclasses import dataclass
from difflib import SequenceMatcher

import parso
from cosmic_ray.mutating import mutate_code
from cosmic_ray.operators.boolean_replacer import ReplaceAndWithOr, ReplaceOrWithAnd
from cosmic_ray.operators.operator import Operator

_PAIRS = (
    "lower:upper lowers:uppers lo:hi low:high floor:ceil down:up DOWN:UP below:above least:greatest "
    "min:max minimum:maximum fmin:fmax all:any"
)
_OPPOSITES = {a: b for pair in _PAIRS.split() for a, b in (pair.split(":"), pair.split(":")[::-1])}
_NEGATIONS = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


class Rewriting(Operator):
    """An operator that is given by the texts which may replace a node."""

    def texts(self, node):
        raise NotImplementedError

    def mutation_positions(self, node):
        return [(node.start_pos, node.end_pos) for _ in self.texts(node)]

    def mutate(self, node, index):
        prefix = node.get_first_leaf().prefix
        return parso.python.tree.Name(list(self.texts(node))[index], node.start_pos, prefix)

    @classmethod
    def examples(cls):
        return ()


def _code(*nodes):
    return "".join(node.get_code(include_prefix=index > 0) for index, node in enumerate(nodes))


class OtherEnd(Rewriting):
    """lower for upper, DOWN for UP, min for max, all for any, [0] for [1], and the like."""

    def texts(self, node):
        if node.type == "name" and not node.is_definition() and node.get_next_leaf() != "=":
            words = node.value.split("_")
            if (swapped := [_OPPOSITES.get(word, word) for word in words]) != words:
                yield "_".join(swapped)
        elif node.type == "trailer" and _code(node) in ("[0]", "[1]"):
            yield "[1]" if _code(node) == "[0]" else "[0]"


class NegatedComparison(Rewriting):
    def texts(self, node):
        if node.type == "operator" and node.value in _NEGATIONS:
            yield _NEGATIONS[node.value]
        elif node.type == "not_test":
            yield _code(node.children[1])


class NegatedCondition(Rewriting):
    """Only where the other operators do not give the same."""

    def texts(self, node):
        is_condition = node.parent is not None and node.get_previous_sibling() in ("if", "elif", "while")
        if is_condition and node.type not in ("comparison", "not_test", "and_test", "or_test"):
            yield f"not ({_code(node)})" if node.type == "namedexpr_test" else f"not {_code(node)}"


class DroppedAddend(Rewriting):
    """A tail or an error that is not booked. A literal is left alone: it is an index or guard bits."""

    def texts(self, node):
        parts = getattr(node, "children", [])
        if node.type == "arith_expr":
            for at in range(2, len(parts), 2):
                if parts[at].type != "number":
                    yield _code(*parts[: at - 1], *parts[at + 1 :])
        elif node.type == "expr_stmt" and parts[1] in ("+=", "-=") and parts[2].type != "number":
            yield "pass"
        elif node.type == "atom_expr":
            for at in range(1, len(parts) - 1):
                if _code(parts[at]) == ".plus":
                    yield _code(*parts[:at], *parts[at + 2 :])


class SkippedStatement(Rewriting):
    """A refusal that is not raised, or a call whose effect is lost."""

    def texts(self, node):
        is_call = node.type == "atom_expr" and node.parent.type == "simple_stmt"
        if is_call or node.type == "raise_stmt":
            yield "pass"


OPERATORS = (
    OtherEnd(),
    NegatedComparison(),
    NegatedCondition(),
    DroppedAddend(),
    SkippedStatement(),
    ReplaceAndWithOr(),
    ReplaceOrWithAnd(),
)


@dataclass(frozen=True)
class Mutant:
    path: str
    function: str
    line: int
    # Those of its statement: a test that runs one of them may notice.
    lines: range
    # Its line, with the change as [old → new]. It does not depend on where the line is.
    change: str
    source: str


def _nodes(node):
    """In the order in which cosmic-ray counts an operator's occurrences."""
    yield node
    for child in getattr(node, "children", []):
        yield from _nodes(child)


def _functions(scope, prefix=""):
    """Each function or method, with its dotted name."""
    for function in scope.iter_funcdefs():
        yield prefix + function.name.value, function
    for inner in scope.iter_classdefs():
        yield from _functions(inner, f"{prefix}{inner.name.value}.")


def _words(code):
    return re.findall(r" ?(?:\w+|[<>=!+-]=|\S)", code)


def _change(before, after):
    old, new = before.splitlines(), after.splitlines()
    _, start, end, new_start, new_end = next(
        code for code in SequenceMatcher(None, old, new, autojunk=False).get_opcodes() if code[0] != "equal"
    )
    old, new = (
        _words(" ".join(" ".join(lines).split())) for lines in (old[start:end], new[new_start:new_end])
    )
    head = tail = ""
    while old and new and old[0] == new[0]:
        head += old.pop(0)
        new.pop(0)
    while old and new and old[-1] == new[-1]:
        tail = old.pop() + tail
        new.pop()
    space = " " if "".join(old or new).startswith(" ") else ""
    return f"{head}{space}[{''.join(old).strip()[:60]} → {''.join(new).strip()}]{tail}"


def mutants_of(path, source, is_wanted):
    """The mutants in the bodies of the functions whose names are wanted."""
    lines = source.splitlines(keepends=True)
    for name, function in _functions(parso.parse(source)):
        if not is_wanted(name):
            continue
        # cosmic-ray parses its text anew for each mutant, so it gets one function at a time.
        skipped, end = function.start_pos[0] - 1, function.end_pos[0] - 1
        before, text, after = map("".join, (lines[:skipped], lines[skipped:end], lines[end:]))
        nodes = list(_nodes(parso.parse(text)))
        for operator in OPERATORS:
            places = [(node, place) for node in nodes for place in operator.mutation_positions(node)]
            for occurrence, (node, place) in enumerate(places):
                if node.search_ancestor("assert_stmt") or not node.search_ancestor("suite"):
                    continue
                mutated, statement = (
                    mutate_code(text, operator, occurrence),
                    node.search_ancestor("simple_stmt"),
                )
                first, last = (
                    (statement.start_pos, statement.get_last_leaf().start_pos) if statement else place
                )
                span = range(skipped + first[0], skipped + last[0] + 1)
                yield Mutant(
                    path, name, skipped + place[0][0], span, _change(text, mutated), before + mutated + after
                )
