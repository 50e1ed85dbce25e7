"""Draw the manual's pictures: `python docs/images/make.py [NAME...]`. The cutaway needs OpenGL.

Each picture of the gallery is drawn by the code on its own page. The sketches are SVG files, edited as text.
"""

import contextlib
import sys
import tempfile
from pathlib import Path

from PIL import Image

import elastolayer as el

HERE = Path(__file__).resolve().parent
GALLERY = HERE.parent / "gallery"
sys.path.append(str(HERE.parent.parent / "tests"))


def keep(source: Path, name: str) -> None:
    """Save with a palette, at a third of the size."""
    with Image.open(source) as image:
        image.convert("RGB").quantize(255, Image.Quantize.FASTOCTREE).save(HERE / name, optimize=True)


def draw_workbench(scratch: Path) -> None:
    from workbench_page import chromium, served

    with served(scratch, "example:site") as (_, address), chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 720})
        page.goto(address)
        page.locator(".colours").wait_for(timeout=120_000)
        page.get_by_role("button", name="load A2").click()
        page.get_by_role("button", name="load B2").hover()
        page.locator("tr.chosen").wait_for()
        page.screenshot(path=scratch / "page.png")
    keep(scratch / "page.png", "workbench.png")


def draw_cutaway(scratch: Path) -> None:
    if notes := el.view(el.load_case("example:footing"), kind="cutaway", out=scratch).notes:
        sys.exit(notes[0])
    keep(scratch / "stress_zz-cutaway.png", "stress.png")


def draw_entry(name: str, scratch: Path) -> None:
    from manual_pages import run_page

    with contextlib.chdir(scratch):
        run_page(GALLERY / f"{name}.md")
    keep(scratch / f"{name}.png", f"{name}.png")


def main() -> None:
    others = {"workbench": draw_workbench, "stress": draw_cutaway}
    entries = [page.stem for page in sorted(GALLERY.glob("*.md")) if page.stem != "index"]
    for name in sys.argv[1:] or [*entries, *others]:
        with tempfile.TemporaryDirectory() as folder:
            if name in others:
                others[name](Path(folder))
            else:
                draw_entry(name, Path(folder))


if __name__ == "__main__":
    main()
