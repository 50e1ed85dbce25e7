"""Print each section's figures beside their targets. Name some sections to run only those.

With --write, each section's figures also replace its table in docs/performance.md, as soon as it ends.
"""

import argparse
import os
import platform
import re
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

PAGE = Path(__file__).parent.parent / "docs" / "performance.md"
SECTIONS = {
    "level": "Level ground",
    "commands": "Whole commands",
    "workbench": "The workbench",
    "buildings": "Buildings",
    "combinations": "A building's commands, and combinations",
    "outlines": "Foundations of any outline",
    "depth_and_time": "Depth and time",
    "in_stages": "Buildings in stages",
    "site_files": "Site files",
    "soil": "Soil that depends on stress",
    "uneven": "Boreholes and pits",
    "on_boreholes": "Buildings on boreholes",
    "by_skfem": "The scikit-fem model",
}
VERDICTS = {True: "yes", False: "**missed**", None: ""}


def with_part(page: str, name: str, text: str) -> str:
    """The page with `text` between the marks of that name."""
    start, end = f"<!-- {name} -->\n", f"<!-- end of {name} -->\n"
    found = re.search(f"{re.escape(start)}.*?{re.escape(end)}", page, re.DOTALL)
    if not found:
        raise SystemExit(f"{PAGE.name} needs the lines {start.strip()} and {end.strip()}")
    return f"{page[: found.start()]}{start}\n{text}\n\n{end}{page[found.end() :]}"


def users_table(figures: Sequence[tuple[str, str]]) -> str:
    rows = [f"| {work} | {measured} |" for work, measured in figures]
    return "\n".join(["| Work | Measured |", "|---|---|", *rows])


def write(name: str, text: str) -> None:
    PAGE.write_text(with_part(PAGE.read_text("utf-8"), name, text), "utf-8")


def machine() -> str:
    libraries = (f"{name} {version(name)}" for name in ("numpy", "scipy", "ngsolve", "ContactMechanics"))
    hardware = f"{os.cpu_count()} cores, {platform.machine()}"
    return ", ".join([hardware, f"Python {platform.python_version()}", *libraries])


def run_section(name: str) -> list[tuple[str, str]]:
    """Print each row as it comes, and return the work and what was measured."""
    print(f"\n## {SECTIONS[name]}\n\n| Work | Target | Measured | Met |\n|---|---|---|---|")
    figures = []
    for work, target, measured, met in import_module(name).rows():
        verdict = VERDICTS[met if met is None else bool(met)]
        print(f"| {work} | {target} | {measured} | {verdict} |", flush=True)
        figures.append((work, measured))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=", ".join(SECTIONS))
    parser.add_argument("--write", action="store_true", help=f"put the figures in {PAGE.name}")
    asked = parser.parse_args()
    if unknown := [name for name in asked.sections if name not in SECTIONS]:
        parser.error(f"no section is called {unknown[0]}; choose from {', '.join(SECTIONS)}")
    names = asked.sections or list(SECTIONS)
    if asked.write:
        # A missing mark should show before the long run, not after it.
        for name in names:
            with_part(PAGE.read_text("utf-8"), name, "")
    print(machine())
    for name in names:
        figures = run_section(name)
        if asked.write:
            write(name, users_table(figures))
            write("software", f"The last run had {machine()}.")


if __name__ == "__main__":
    main()
