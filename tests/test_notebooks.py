"""The notebooks run. They assert their own claims."""

import sys
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "derivations"))
from regenerate import executed  # noqa: E402


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_runs_and_is_stored_with_its_outputs(path):
    stored, fresh = nbformat.read(path, as_version=4), executed(path)
    assert [bool(cell.get("outputs")) for cell in stored.cells] == [
        bool(cell.get("outputs")) for cell in fresh.cells
    ]
