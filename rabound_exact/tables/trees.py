"""Nested data (JSON, MATLAB structs, NumPy archives) as a table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.arrays import as_array, cell_of, cells_of, fit_together, spread, strays
from rabound_exact.tables.headed import with_headers_applied
from rabound_exact.tables.layout import arrange
from rabound_exact.tables.limits import limit_shape
from rabound_exact.tables.numbers import is_number, look_computed, normalise_numbers
from rabound_exact.tables.statements import statements_in
from rabound_exact.tables.table import Cell, Remark, Request, Row, Table, quoted

Node = Mapping[str, Any]
_Records = list[tuple[int, dict[str, Cell]]]
_MOST_WORDS = 200
_CONTAINERS = (Mapping, list, tuple, np.ndarray)


def tree_table(
    tree: Any,
    request: Request,
    *,
    column_major: bool = False,
    lines: list[int] | None = None,
    remarks: Sequence[str] = (),
) -> Table:
    """Read a list of records, a list of rows, or a mapping of scalars, arrays and further records.

    `lines` holds the line of each record, for formats that have one a line.
    """
    if request.sheet is not None:
        tree, remarks = _select(tree, request.sheet), [*remarks, request.sheet]
    tree = with_headers_applied(_without_row_labels(tree), request)
    if (matrix := _lone_matrix(tree, request)) is not None:
        numbers = lines or range(1, len(matrix) + 1)
        grid = [Row(number, tuple(cells)) for number, cells in paced(zip(numbers, matrix, strict=True))]
        return normalise_numbers(
            arrange(grid, request, aligned=False, remarks=list(map(Remark, remarks))), request
        )
    if request.columns is not None:
        raise InputError("its values have names, so --columns does not apply; rename one with --map")
    walk = _Walk(request, column_major)
    numbered: _Records = []
    for index, node in enumerate(_flat(tree) if lines is None else tree):
        if not isinstance(node, Mapping):
            raise InputError(f"row {lines[index] if lines else index + 1} is {quoted(node)}, not a record")
        for record in paced(walk.records(node, {})):
            numbered.append((lines[index] if lines else len(numbered) + 1, record))
    headings: list[Remark] = []
    if lines:
        numbered, headings = _without_headings(numbered, request)
    names = tuple(dict.fromkeys(name for _, record in paced(numbered) for name in record))
    limit_shape(len(numbered), len(numbered) * len(names))
    rows = tuple(_row(number, record, names) for number, record in paced(numbered))
    # Words that are in no row may still be about one.
    asides = (Remark(words).at(0, is_inline=True) for words in dict.fromkeys(walk.remarks))
    preamble = (*map(Remark, remarks), *asides, *headings)
    table = Table(request.source, names, rows, tuple(dict.fromkeys(walk.notes)), preamble=preamble)
    left_out = tuple(name for name in walk.left_out if name not in names)
    probable = tuple(name for name in left_out if walk.left_out[name])
    table = replace(
        table,
        left_out=left_out,
        left_out_probabilities=probable,
        left_out_numbers=tuple(walk.numbers.items()),
    )
    return normalise_numbers(table, request)


def _without_headings(numbered: _Records, request: Request) -> tuple[_Records, list[Remark]]:
    """A line that shares no known name with the lines of results states settings for them."""
    kinds = {tuple(record) for _, record in paced(numbered)}
    taken = {
        name for kind in kinds if any(map(request.is_result, kind)) for name in kind if request.knows(name)
    }
    apart = {kind for kind in kinds if taken and taken.isdisjoint(kind) and any(map(request.knows, kind))}
    headings = [
        Remark(f"{name} = {cell}").at(number)
        for number, record in paced(numbered)
        if tuple(record) in apart
        for name, cell in record.items()
    ]
    return [each for each in paced(numbered) if tuple(each[1]) not in apart], headings


def _row(number: int, record: dict[str, Cell], names: tuple[str, ...]) -> Row:
    cells = tuple(map(record.get, names))
    if len(record) == len(names):
        return Row(number, cells)
    return Row(number, cells, frozenset(index for index, name in enumerate(names) if name not in record))


def _select(tree: object, path: str) -> object:
    for name in path.split("."):
        if not isinstance(tree, Mapping) or name not in tree:
            held = ", ".join(map(quoted, tree)) if isinstance(tree, Mapping) else "no named variables"
            raise InputError(f"there is no variable {quoted(name)}; it holds {held}")
        tree = tree[name]
    return tree


def _without_row_labels(tree: Any) -> Any:
    """pandas' to_dict and to_json give each column as a mapping from the rows' numbers."""
    if not isinstance(tree, Mapping) or not all(isinstance(column, Mapping) for column in tree.values()):
        return tree
    labels = {tuple(column) for column in tree.values()}
    if any(
        isinstance(cell, Mapping) or _is_records(cell)
        for each in tree.values()
        for cell in paced(each.values())
    ):
        return tree
    if len(labels) != 1 or not all(str(label).isdigit() for label in labels.pop()):
        return tree
    return {name: list(column.values()) for name, column in tree.items()}


def _is_records(value: object) -> bool:
    return isinstance(value, list | tuple) and any(
        isinstance(item, Mapping) or _is_records(item) for item in value
    )


def _flat(records: Any) -> list[Any]:
    """The items of an array of any number of dimensions."""
    if not isinstance(records, list | tuple):
        return [records]
    return [item for part in paced(records) for item in _flat(part)]


def _lone_matrix(tree: object, request: Request) -> list[list[Cell]] | None:
    """The rows of a tree that is just one matrix, perhaps under a name that means nothing."""
    if isinstance(tree, Mapping) and len(tree) == 1:
        ((name, value),) = tree.items()
        if isinstance(value, list | tuple | np.ndarray) and (
            request.columns or not request.expects_numbers(name)
        ):
            tree = value
    if isinstance(tree, np.ndarray):
        limit_shape(len(tree) if tree.ndim else 1, tree.size)
        if tree.ndim > 2:
            raise InputError(f"it holds one array of {tree.ndim} dimensions, with nothing to name them")
        is_one_row = tree.ndim < 2 and request.columns is not None and len(request.columns) == tree.size
        rows = tree if tree.ndim == 2 else tree.reshape((1, -1) if is_one_row else (-1, 1))
        return [cells_of(row) for row in paced(rows)]
    if isinstance(tree, list | tuple) and not _is_records(tree):
        return [list(map(cell_of, row if isinstance(row, _CONTAINERS) else [row])) for row in paced(tree)]
    return None


def _is_words(value: object) -> bool:
    """Text, which may name the curve or state a setting."""
    return isinstance(value, str) and not is_number(value)


def _words_in(value: object) -> list[str]:
    """The text in a structure that is no column. A number that follows text is its value."""
    if isinstance(value, np.ndarray):
        value = value.ravel()[:_MOST_WORDS].tolist() if value.dtype.kind in "UO" else []
    if not isinstance(value, Mapping | list | tuple):
        return []
    named: list[tuple[str, Any]] = (
        list(value.items()) if isinstance(value, Mapping) else [("", item) for item in value[:_MOST_WORDS]]
    )
    found = []
    for (key, item), (next_key, following) in zip(named, [*named[1:], ("", None)], strict=False):
        is_value = next_key in ("", "value") and isinstance(following, str | int | float)
        if not _is_words(item):
            found += _words_in(item)
        elif is_value and is_number(following) and " " not in item:
            found.append(f"{item} = {following}")
        else:
            found.append(f"{key}: {item}" if key else item)
    return found


def _numbers_in(name: str, value: object) -> Iterator[tuple[str, Cell]]:
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _numbers_in(str(key), item)
    elif not isinstance(value, _CONTAINERS) and not _is_words(value):
        yield name, cell_of(value)


def _under(key: str, node: Node) -> Node:
    """A key such as "Ka=50" is a heading of what it holds, and goes with it as a column of text."""
    return {**node, "(key)": f"{node.get('(key)', '')} {key}"} if statements_in(key) else node


class _Walk:
    """Flattens a tree. Records inherit the values that stand beside the list that holds them."""

    def __init__(self, request: Request, column_major: bool) -> None:
        self.request = request
        self.column_major = column_major
        self.notes: list[str] = []
        self.remarks: list[str] = []
        # For each name, whether its values look like computed probabilities.
        self.left_out: dict[str, bool] = {}
        self.numbers: dict[str, Cell] = {}
        self.count = 0

    def records(self, node: Node, inherited: Node) -> list[dict[str, Cell]]:
        leaves, children = self._gather(node)
        for name in leaves.keys() & inherited.keys():
            if isinstance(inherited[name], _CONTAINERS):
                self._require_same(name, inherited[name], leaves[name])
        has_results = any(map(self.request.is_result, leaves))
        leaves = {**inherited, **leaves}
        if not children:
            return self._own_records(leaves)
        below = [record for child in children for record in self.records(child, leaves)]
        # A result that the records below replace with their own is a record too.
        replaced = (
            {str(name) for child in children for name in self._gather(child)[0]} if has_results else set()
        )
        is_record = any(name in replaced and self.request.is_result(name) for name in leaves)
        return self._own_records(leaves) + below if is_record else below

    def _own_records(self, leaves: Node) -> list[dict[str, Cell]]:
        if any(isinstance(value, _CONTAINERS) for value in leaves.values()):
            records = self._spread(leaves)
        else:
            records = [{name: cell_of(value) for name, value in leaves.items()}] if leaves else []
        self.count += len(records)
        limit_shape(self.count, 0)
        return records

    def _gather(self, node: Node) -> tuple[dict[str, Any], list[Node]]:
        """The values of this record, and the records below it."""
        leaves: dict[str, Any] = {}
        children: list[Node] = []
        groups: list[Node] = []
        for key, value in node.items():
            name = str(key).strip()
            if isinstance(value, Mapping):
                name, value = self._unwrapped(name, value)
            if not isinstance(value, _CONTAINERS):
                leaves[name] = value
            elif isinstance(value, Mapping):
                if re.fullmatch("units?", name, re.IGNORECASE):
                    self.remarks += _words_in(value)
                elif not self.request.expects_numbers(name) and self._matters(value):
                    groups.append(_under(name, value))
                else:
                    self._leave_out(name, value)
            elif not _is_records(value):
                leaves[name] = value
            elif not self._matters(value):
                self._leave_out(name, value)
            elif all(isinstance(item, Mapping) for item in _flat(value)):
                children.extend(_under(name, item) for item in _flat(value))
            else:
                raise InputError(f"{quoted(name)} mixes records with other values")
        parts = [self._gather(group) for group in groups]
        wanted = [name for part, _ in parts for name in part if self.request.wants(name)]
        if len(set(wanted)) < len(wanted):
            return leaves, children + groups  # structs with the same fields are so many records
        for part, below in parts:
            for name in part.keys() & leaves.keys():
                self._require_same(name, leaves[name], part[name])
            leaves.update(part)
            children.extend(below)
        return leaves, children

    def _unwrapped(self, name: str, node: Node) -> tuple[str, Any]:
        """A value may come with its unit, and records under the values of the name above them."""
        if "value" in node and node.keys() <= {"value", "unit", "units"} and self.request.knows(name):
            unit = node.get("unit") or node.get("units")
            return f"{name} ({unit})" if unit else name, node["value"]
        if node and all(is_number(str(key)) and self._matters(value) for key, value in node.items()):
            return f"by {name}", {f"{name.replace('_', ' ')} = {key}": value for key, value in node.items()}
        return name, node

    def _matters(self, value: object) -> bool:
        if isinstance(value, Mapping):
            names = map(str, value)
            return any(self.request.wants(name) or name == "quantity" for name in names) or self._matters(
                [*value.values()]
            )
        return isinstance(value, list | tuple) and any(map(self._matters, value))

    def _leave_out(self, name: str, value: object) -> None:
        if self.request.expects_numbers(name):
            raise InputError(f"{quoted(name)} holds a structure where a number or an array should be")
        self.left_out[name] = False
        if isinstance(value, Mapping):
            self.left_out.update(dict.fromkeys(map(str, value), False))
        self._keep_words(name, value)

    def _keep_words(self, name: str, value: object) -> None:
        self.remarks += _words_in(value)
        self.numbers.update(_numbers_in(name, value))

    def _require_same(self, name: str, first: object, second: object) -> None:
        if self.request.wants(name) and not np.array_equal(np.array(first, object), np.array(second, object)):
            raise InputError(
                f"{quoted(name)} appears twice with different values; choose a part with --variable"
            )

    def _spread(self, leaves: Node) -> list[dict[str, Cell]]:
        vocabulary = self.request.vocabulary
        kept = [
            name
            for name, value in leaves.items()
            if self.request.wants(name)
            or self.request.recognises(name)
            or _is_words(value)
            or (vocabulary and vocabulary.keeps(name))
        ]
        essential = vocabulary.essential(kept) if vocabulary else set(kept)
        arrays = {}
        for name in kept:
            if (array := as_array(leaves[name])) is not None:
                arrays[name] = array if array.size else np.array(None)
            elif name in essential:
                raise InputError(f"the rows of {quoted(name)} differ in length")
        if vocabulary and not fit_together({name: arrays[name] for name in essential}):
            for name in vocabulary.intermediate(list(arrays)):
                del arrays[name]
            essential = vocabulary.essential(list(arrays))
        for name in strays(arrays, essential):
            del arrays[name]
        for name, value in leaves.items():
            if name not in arrays and name not in self.left_out:
                array = as_array(value[:50] if isinstance(value, list) else value)
                self.left_out[name] = array is not None and look_computed(map(cell_of, array.flat[:50]))
                self._keep_words(name, value)
        return spread(arrays, self.request, self.notes, self.column_major) if arrays else []
