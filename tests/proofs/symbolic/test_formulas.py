import ast
import re
import sys
from fractions import Fraction
from pathlib import Path

import nbformat
import pytest
import sympy as sp

from rabound_exact.proofs.symbolic.codegen import DIRECTORY_VARIABLE, function_source
from rabound_exact.proofs.symbolic.derivation import same

ROOT = Path(__file__).parents[3]
sys.path.insert(0, str(ROOT / "derivations"))
from regenerate import executed  # noqa: E402


def sources(directory):
    return {path.name: path.read_text(encoding="utf-8") for path in directory.glob("*.py")}


@pytest.mark.slow
def test_the_notebooks_run_and_the_generated_code_is_current(tmp_path, monkeypatch):
    monkeypatch.setenv(DIRECTORY_VARIABLE, str(tmp_path))
    for path in (ROOT / "derivations").glob("*.ipynb"):
        stored, fresh = nbformat.read(path, as_version=4), executed(path)
        assert [bool(cell.get("outputs")) for cell in stored.cells] == [
            bool(cell.get("outputs")) for cell in fresh.cells
        ]
    assert sources(tmp_path) == sources(ROOT / "rabound_exact" / "bounds" / "formulas"), (
        "stale or orphaned: run make formulas"
    )


@pytest.mark.parametrize("path", sorted((ROOT / "derivations").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_shows_mathematics_and_not_the_names_in_the_code(path):
    outputs = [
        output for cell in nbformat.read(path, as_version=4).cells for output in cell.get("outputs", [])
    ]
    shown = "".join(output.data["text/latex"] for output in outputs)
    assert len(outputs) > 5 and not re.search(r"lam\b|prime|est\b|other|rate|log1p|p_\{2", shown)


def test_an_identity_that_fails_stops_a_notebook():
    with pytest.raises(AssertionError):
        same(sp.log(1 + x), x)


def test_generated_code_has_no_float_and_no_power():
    for source in sources(ROOT / "rabound_exact" / "bounds" / "formulas").values():
        for node in ast.walk(ast.parse(source)):
            assert not isinstance(node, ast.Pow) and not isinstance(getattr(node, "value", None), float)


x = sp.Symbol("x")


@pytest.mark.parametrize(
    "formula", [x + sp.Rational(232, 3), 2 * x**3 / 7 - 1 / x**2, -(x + 1) / (3 * x) + 1 / (x + 1)]
)
def test_rationals_stay_exact_where_lambdify_would_round_them(formula):
    namespace = {"Any": object}
    exec(function_source("f", "", [x], {"y": formula}), namespace)
    value = namespace["f"](None, Fraction(5, 11))
    assert isinstance(value, Fraction) and value == formula.subs(x, sp.Rational(5, 11))
