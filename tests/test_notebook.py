"""The tutorial notebook runs, and gives the results that are stored in it."""

import re
from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parents[1] / "examples/tutorial.ipynb"


def results(notebook):
    """The text that each cell gives, without the costs, which depend on the machine."""
    found = []
    for cell in notebook.cells:
        outputs = [x for x in cell.get("outputs", ()) if x.get("name") != "stderr"]
        text = "".join(x.get("text") or x.data["text/plain"] for x in outputs)
        found.append(re.sub(r"(?m)^(Time|Memory): .*", "", text))
    return found


def test_the_notebook_gives_what_it_shows(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)  # the kernel draws in the cells
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    stored = results(notebook)
    assert results(nbclient.execute(notebook, cwd=NOTEBOOK.parent)) == stored
    assert "Warning" not in nbformat.writes(notebook)
