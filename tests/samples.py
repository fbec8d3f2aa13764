"""The tables in tests/data, and comparison with a printed number."""

import csv
from decimal import Decimal
from pathlib import Path

from rabound_exact import Enclosure

DATA = Path(__file__).parent / "data"


def rows(name):
    with (DATA / name).open() as table:
        return list(csv.DictReader(table))


def printed_interval(text):
    """The printed number, give or take two units in its last digit."""
    number = Decimal(text)
    slack = Decimal(2).scaleb(number.as_tuple().exponent)
    return Enclosure.between(str(number - slack), str(number + slack))


def nearly(value, relative):
    """A double from an independent program, give or take that program's own error."""
    return Enclosure.between(value * (1 - relative), value * (1 + relative))
