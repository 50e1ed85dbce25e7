"""What the solver's process does for the page. It keeps the last results, which several tasks share."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import islice, takewhile
from pathlib import Path
from typing import Any

from elastolayer import reference
from elastolayer.app.drawing import Drawing
from elastolayer.app.solving.job import Subject
from elastolayer.inputs.plausibility import solution_warnings
from elastolayer.model import Case, Solution, UnsupportedError
from elastolayer.model.results.envelope import Envelope
from elastolayer.output.description import Block, Description, Figures, Headline, Notes, Text
from elastolayer.output.page import blocks_html
from elastolayer.reference.tension import tension_notes
from elastolayer.report import describe

# Takes the name of the work in hand. Its steps are told by the solvers themselves.
Stage = Callable[[str], None]


@lru_cache(maxsize=1)
def _solved(case: Case, mesh_stamp: tuple[int, ...]) -> Solution:
    return reference.solve(case)


def _solution(subject: Subject, stage: Stage) -> Solution:
    """That of the combination asked for, or else that of the whole case."""
    assert subject.case is not None
    stage("solving")
    solution = _solved(subject.case, subject.mesh_stamp)
    if isinstance(solution, Envelope) and subject.combination:
        return solution.combinations[subject.combination]
    return solution


@lru_cache(maxsize=3)
def _described(subject: Subject, stage: Stage) -> Description:
    if subject.command == "calibrate":
        from elastolayer.comparisons.calibration import calibrate

        stage("calibrating")
        return describe(calibrate(*subject.options))
    solution = _solution(subject, stage)
    if subject.command == "solve":
        return describe(solution)
    from elastolayer.comparisons.compare import compare

    stage("comparing")
    if isinstance(solution, Envelope):
        solution = solution.combinations[solution.combination]
    return describe(compare(solution.case, laws=subject.options or None, reference=solution))


def words(stage: Stage, subject: Subject) -> dict[str, Any]:
    """All but the pictures, and the warnings that the command would give."""
    description = _described(subject, stage)
    solution = _solution(subject, stage) if subject.case else None
    stage("summing up")
    # A calibration's answer is its constants, which follow its verdict.
    parts = rendered(description, leading=2 if subject.command == "calibrate" else 1)
    if solution is None:
        return parts
    parts["preamble"] = f"{_combination(subject, solution)} {parts['preamble']}".strip()
    return parts | {"warnings": solution_warnings(solution), "missed": not solution.converged}


def _combination(subject: Subject, solution: Solution) -> str:
    """Which one a result is of, if the case has several and the result is not of them all."""
    worst = solution.combination if isinstance(solution, Envelope) else None
    name = subject.combination or (worst if subject.command == "compare" else None)
    return f"Combination {name}." if name else ""


def rendered(description: Description, leading: int = 1) -> dict[str, Any]:
    """The `leading` sections as a "head" and their "notes", and the "rest" by title. All three are HTML."""
    sections = {title: _printed(blocks) for title, blocks in description.sections.items()}
    first = [block for blocks in islice(sections.values(), leading) for block in blocks]
    head = [*takewhile(lambda block: not isinstance(block, Notes), first)]

    def html(blocks: Sequence[Block]) -> str:
        return blocks_html(blocks, description.digits, {})

    return {
        "preamble": " ".join(description.preamble),
        "head": html(head),
        "notes": html(first[len(head) :]),
        "rest": {title: html(blocks) for title, blocks in islice(sections.items(), leading, None) if blocks},
    }


def _printed(blocks: Sequence[Block]) -> list[Block]:
    others = (block for block in blocks if not isinstance(block, Figures))
    return [block for block in others if isinstance(block, Headline) or block.detail != "data"]


def picture(stage: Stage, subject: Subject, index: int) -> str:
    """One of the report's plots as HTML, or nothing after the last. One at a time, an edit need not wait."""
    drawn, coming = _pictures(_described(subject, stage))
    stage("drawing")
    drawn += islice(coming, max(index + 1 - len(drawn), 0))
    return drawn[index] if index < len(drawn) else ""


@lru_cache(maxsize=3)
def _pictures(description: Description) -> tuple[list[str], Iterator[str]]:
    return [], _draw(description)


def _draw(description: Description) -> Iterator[str]:
    from elastolayer.plots.style import render

    answers = [block for block in description.blocks if isinstance(block, Figures) and block.beside]
    plots = [block for block in description.sections.get("Plots", ()) if isinstance(block, Figures)]
    for block in (*answers, *plots):
        try:
            for figure in (figure for figure in block.draw() if figure.on_page and figure.name != "sketch"):
                yield blocks_html(
                    [block], description.digits, {block: [(figure.caption, render(figure.axes))]}
                )
        except UnsupportedError as error:
            yield blocks_html([Text(str(error))], description.digits, {})


def plan(stage: Stage, subject: Subject) -> Drawing:
    from elastolayer.app.solving.fields import settlement_field

    solution = _solution(subject, stage)
    stage("drawing")
    return settlement_field(solution)


def section(stage: Stage, subject: Subject, *choices: Any) -> Drawing:
    from elastolayer.app.solving.fields import stress_section

    solution = _solution(subject, stage)
    stage("drawing")
    warnings = [*solution_warnings(solution), *tension_notes(solution)]
    return stress_section(solution, *choices) | {"warnings": warnings}


def value(stage: Stage, subject: Subject, *choices: Any) -> str:
    from elastolayer.app.solving.fields import value_at

    return value_at(_solution(subject, stage), *choices)


def file(stage: Stage, subject: Subject, name: str) -> bytes:
    """One of the files that --out would write."""
    from elastolayer.output.workbook import workbook_bytes
    from elastolayer.report.folder import report_files

    description = _described(subject, stage)
    stage("writing the report")
    if name.endswith(".xlsx"):
        return workbook_bytes(description)
    return str(report_files(description, "png")[name]).encode()


def site(stage: Stage, _: None, files: Sequence[Path], holes: Sequence[str], out: Path) -> dict[str, Any]:
    """Write the drafts of a site. Return their paths as "cases", beside what the command would print."""
    from elastolayer.importing import import_site, write_site

    stage("reading the files")
    found = import_site(files, holes=holes)
    stage("writing the draft")
    found = write_site(found, out)
    return rendered(describe(found)) | {"cases": found.cases}
