"""Sphinx's settings for the manual, which `make docs` builds.

The pages are plain Markdown with no directives, so that they read as well in the repository. The site's
navigation therefore comes from the links in each `index.md`.
"""

import re
import tomllib
from pathlib import Path, PurePosixPath

from pygments.lexers.special import TextLexer

DOCS = Path(__file__).parent

project = "elastolayer"
release = tomllib.loads((DOCS.parent / "pyproject.toml").read_text("utf-8"))["project"]["version"]

extensions = ["myst_parser"]
myst_heading_anchors = 3
highlight_language = "text"
smartquotes = False

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_copy_source = False
html_use_index = False
# A summary is fetched from its page, which a browser forbids under file://.
html_show_search_summary = False
html_search_scorer = str(DOCS / "search_scorer.js")


def add_navigation(_, name: str, source: list[str]) -> None:
    """End an index with a tree of the pages that it links to, in its own folder or as an index below it."""
    if PurePosixPath(name).name == "index":
        children = re.findall(r"\]\(([\w-]+|[\w-]+/index)\.md\)", source[0])
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *dict.fromkeys(children), "```", ""])


def setup(app) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_navigation)
