"""Makes a site of pages that are written to be read in a checkout. mkdocs.yml names this file."""

import html
import posixpath
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

from docs.site import gallery, notebook, reference

ROOT = Path(__file__).parents[2]
_LINK = re.compile(r"(!?)\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\(([^)#:]+)(#[^)]*)?\)")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.S)
_IDLE_DASH = re.compile(r'\u2013(?=\s*<div class="doc-md-description">\s*</div>)')  # no description

# Where in the checkout each page that is made here would lie, and so what its links mean.
_FOLDERS = {"index.md": "", "notebook.md": "examples", "examples/index.md": "examples"}


def on_config(config):
    (section,) = (entry["Reference"] for entry in config.nav if "Reference" in entry)
    (entry,) = (x for x in section if isinstance(x, dict) and "Functions and classes" in x)
    entry["Functions and classes"] = list(reference.pages())


def on_files(files, config):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    made = {"index.md": readme, **notebook.pages(), **gallery.pages(), **reference.pages()}
    for uri, content in made.items():
        files.append(File.generated(config, uri, content=content))


def on_page_markdown(markdown, page, files, **_):
    uri = page.file.src_uri
    if uri == "api.md":
        markdown = reference.with_links(markdown)
    markdown = re.sub(r"```python(?=\n>>>)", "```pycon", markdown)
    markdown = markdown.replace("\n<BLANKLINE>", "\n").replace("\n\n```\n", "\n```\n")
    return _LINK.sub(lambda link: _relinked(link, uri, files), markdown)


def on_page_content(content, **_):
    """Browsers draw MathML themselves, so formulas need no script."""

    def rendered(formula):
        tag, latex = formula.groups()
        mathml = convert(html.unescape(latex), display="block" if tag == "div" else "inline")
        return f'<{tag} class="arithmatex">{mathml}</{tag}>'

    return _FORMULA.sub(rendered, _IDLE_DASH.sub("", content))


def _relinked(link, uri, files):
    """A link leads to the page that shows its file. One to a file without a page becomes text."""
    mark, text, target, anchor = link.groups("")
    folder = _FOLDERS.get(uri, posixpath.join("docs", posixpath.dirname(uri)))
    path = posixpath.normpath(posixpath.join(folder, target))
    if (shown := _uri_of(path)) in files.src_uris:
        return f"{mark}[{text}]({posixpath.relpath(shown, posixpath.dirname(uri) or '.')}{anchor})"
    return text if (ROOT / path).exists() else link[0]  # mkdocs reports the broken one


def _uri_of(path):
    if path.endswith(".ipynb"):
        return "notebook.md"
    return re.sub(r"\.py$", ".md", path.removeprefix("docs/").replace("README.md", "index.md"))
