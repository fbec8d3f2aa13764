"""Run the notebooks in a folder and store their outputs. Those in derivations/ write the formulas.

python derivations/regenerate.py [FOLDER or NOTEBOOK ...]
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def executed(path: Path) -> nbformat.NotebookNode:
    """The notebook after a run, with nothing in it that differs between machines or runs."""
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook, timeout=900, record_timing=False, coalesce_streams=True, resources=resources
    ).execute()
    for cell in notebook.cells:
        if cell.get("outputs"):
            # A progress bar, which only a slow run shows, leaves an empty output behind.
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
    notebook.metadata.language_info = {"name": "python"}
    return notebook


if __name__ == "__main__":
    for target in [Path(name) for name in sys.argv[1:]] or [Path(__file__).parent]:
        for path in sorted(target.glob("*.ipynb")) if target.is_dir() else [target]:
            print(path.name)
            nbformat.write(executed(path), path)
