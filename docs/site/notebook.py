"""The tutorial notebook as a page, with the results that are stored in it."""

import json
from pathlib import Path

NOTEBOOK = Path(__file__).parents[2] / "examples/tutorial.ipynb"


def pages():
    cells = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    return {"notebook.md": "\n\n".join(map(_cell, cells))}


def _cell(cell):
    source = "".join(cell["source"])
    if cell["cell_type"] == "markdown":
        return source
    return "\n\n".join([f"```python\n{source}\n```", *map(_output, cell["outputs"])])


def _output(output):
    if picture := output.get("data", {}).get("image/png"):
        return f"![The figure that the code above draws](data:image/png;base64,{picture.strip()})"
    text = "".join(output.get("text") or output["data"]["text/plain"])
    return f"```{{.text .no-copy}}\n{text.rstrip()}\n```"
