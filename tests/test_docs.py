"""Every command, code block, case and link in the README and the manual works as written."""

import re
import runpy
import tomllib
from pathlib import Path

import pytest
from manual_pages import BLOCK, run_page

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
GALLERY = [page for page in PAGES if page.parent.name == "gallery" and page.stem != "index"]


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=name)
def test_blocks_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"(?<!\\)\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_an_index_lists_every_page():
    for page in PAGES[1:]:
        folder = page.parent.parent if page.stem == "index" else page.parent
        if folder != ROOT:
            assert f"({page.relative_to(folder).as_posix()})" in (folder / "index.md").read_text("utf-8")


def test_the_generated_reference_is_current():
    pages = runpy.run_path(str(DOCS / "reference" / "generate.py"))["pages"]()
    stale = [name(path) for path, text in pages.items() if path.read_text("utf-8") != text]
    assert stale == [], "run python docs/reference/generate.py"


@pytest.mark.parametrize("page", GALLERY, ids=name)
def test_an_entry_of_the_gallery_has_its_picture_and_its_case(page):
    text = page.read_text("utf-8")
    assert f"(../images/{page.stem}.png)" in text
    (case,) = [block for language, block in BLOCK.findall(text) if language == "toml"]
    if bundled := re.search(r"`example:([\w-]+)`", text):
        example = ROOT / "src" / "elastolayer" / "examples" / f"{bundled[1]}.toml"
        assert tomllib.loads(case) == tomllib.loads(example.read_text("utf-8"))
