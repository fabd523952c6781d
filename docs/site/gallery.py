"""The pages of the examples. Run as a script, this redraws their pictures."""

import ast
import re
import subprocess
import sys
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[1]
EXAMPLES = DOCS.parent / "examples"


def pages():
    found = {f"examples/{script.stem}.md": _page(script) for script in EXAMPLES.glob("*.py")}
    index = (EXAMPLES / "README.md").read_text(encoding="utf-8")
    rows = re.compile(r"^(\| \[\w+\.py\]\((\w+)\.py\) \|.*) \|$", re.M)
    return found | {"examples/index.md": rows.sub(_with_thumbnail, index)}


def _pictures(name):
    return [path.relative_to(DOCS) for path in sorted(DOCS.glob(f"gallery/{name}/*.png"))]


def _with_thumbnail(row):
    thumbnails = [f"<br>![](../docs/{path.as_posix()})" for path in _pictures(row[2])[-1:]]
    return f"{row[1]}{''.join(thumbnails)} |"


def _page(script):
    source = script.read_text(encoding="utf-8")
    question, _, details = ast.get_docstring(ast.parse(source)).partition("\n\n")
    parts = [f"# {' '.join(question.split())}", details]
    parts += [f"![{path.stem}](../{path.as_posix()})" for path in _pictures(script.stem)]
    parts.append(f'```python title="examples/{script.name}"\n{source}```')
    return "\n\n".join(parts)


def redraw():
    for script in sorted(EXAMPLES.glob("*.py")):
        if "savefig" in script.read_text(encoding="utf-8") and script.stem != "doc_pictures":
            (folder := DOCS / "gallery" / script.stem).mkdir(parents=True, exist_ok=True)
            subprocess.run([sys.executable, script], cwd=folder, check=True)
            for path in folder.glob("*.png"):
                shrink(path)


def shrink(path):
    """A palette makes the file a third as large."""
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)


if __name__ == "__main__":
    redraw()
