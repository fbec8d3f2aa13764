"""In a notebook a long call shows one bar, and takes it away when it ends."""

import nbformat
import pytest
from nbclient import NotebookClient

import rabound_exact as rb
from rabound_exact import progress

SMALL = {"k": 16, "n": 200, "ka": 4}


@pytest.fixture
def bars(monkeypatch):
    opened = []
    real = progress.progress_bar
    monkeypatch.setattr(progress, "_in_notebook", lambda: True)
    monkeypatch.setattr(progress, "_bar", lambda label: None)
    monkeypatch.setattr(progress, "progress_bar", lambda label: opened.append(label) or real(label))
    return opened


def test_calls_inside_a_call_open_no_bar_of_their_own(bars):
    rb.bound(**SMALL, ebn0_db=[4, 5], power_fraction="0.8")
    assert bars == ["Computing"]


def test_the_callers_own_function_takes_the_bars_place(bars):
    reports = []
    decorated = progress.with_notebook_bar("Counting")(lambda items, progress=None: progress(1, 2))
    decorated([], lambda *told: reports.append(told))
    decorated([], progress=lambda *told: reports.append(told))
    assert (bars, reports) == ([], [(1, 2), (1, 2)])


@pytest.mark.slow
def test_a_real_notebook_is_sent_the_bar_and_keeps_none():
    source = (
        "import rabound_exact as rb, rabound_exact.progress\n"
        "rabound_exact.progress._PATIENCE_SECONDS = -1\n"
        f"found = rb.ebn0(**{SMALL}, target=0.05, best=True)"
    )
    sent = []

    class Client(NotebookClient):
        def process_message(self, message, *rest):
            sent.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *rest)

    notebook = Client(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])).execute()
    assert any("<progress" in markup for markup in sent)
    assert [output.data for output in notebook.cells[0].outputs] == [{}]
