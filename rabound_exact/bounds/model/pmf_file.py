"""PMF files: a column of counts and a column of probabilities, in any format that `tables` reads."""

from rabound_exact.errors import InputError
from rabound_exact.tables import Cell, read_table

_COUNT_NAMES = {"ka", "k_a", "k", "users", "count"}
_PROBABILITY_NAMES = {"p", "pmf", "prob", "probability", "p_ka", "mass"}


def read_pmf(path: str) -> list[tuple[Cell, Cell, str]]:
    """Each row's count and probability, and its place for messages."""
    table = read_table(path)
    names = [name.lower() for name in table.names]
    counts = [index for index, name in enumerate(names) if name in _COUNT_NAMES]
    probabilities = [index for index, name in enumerate(names) if name in _PROBABILITY_NAMES]
    if len(counts) == len(probabilities) == 1:
        count, probability = counts[0], probabilities[0]
    elif table.width == 2:
        count, probability = (1, 0) if counts == [1] or probabilities == [0] else (0, 1)
    else:
        raise InputError(
            f"{path}: a PMF file needs two columns, ka and probability, but it has {table.width}"
        )
    return [(row.cells[count], row.cells[probability], f"{path}, row {row.number}") for row in table.rows]
