"""Names that nothing here needs, but that programs written against the release may import."""

from xml.etree import ElementTree

from samples import DATA

import rabound_exact as rb
from rabound_exact.api.columns.names import ALIASES, Names
from rabound_exact.crosscheck.renderings import error_plot, junit_xml
from rabound_exact.crosscheck.table_claims import column_meanings
from rabound_exact.tables import read_table

FLOORS = DATA / "authors_floors.csv"


def test_a_report_is_rendered_as_xml_and_as_a_plot():
    report = rb.check_table(FLOORS, xi_rule="pairwise", tail="twice")
    assert ElementTree.fromstring(junit_xml(report)).get("failures") == "2"
    assert error_plot(report).axes[0].get_xlabel() == "row"


def test_columns_and_aliases_are_listed():
    table = read_table(FLOORS)
    meanings = column_meanings(table, Names(), {})
    assert meanings[table.names.index("floor_md")].name == "floor_md"
    assert "E_Ka" in ALIASES["mean"] and "p_MD" in ALIASES["eps_md"]
