"""How a table is read, short of judging it."""

import io

import pytest

from rabound_exact.api.columns import read_columns
from rabound_exact.api.columns.names import Names
from rabound_exact.crosscheck.table_claims import TableClaims
from rabound_exact.tables import read_table

SIZE = {"k": 40, "n": 2000}
CURVE = SIZE | {"target": "0.05"}


def claims_of(source, flags, renames=None, **options):
    names = Names(renames)
    source = io.StringIO(source) if isinstance(source, str) else source
    reading = read_columns(read_table(source, vocabulary=names.vocabulary, **options), names, flags)
    return list(TableClaims.of(reading, reading.flags, {}, False))


def values_of(source, flags=CURVE, renames=None, **options):
    return pytest.approx([float(claim.value) for claim in claims_of(source, flags, renames, **options)])
