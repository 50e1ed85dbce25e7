"""The pictures of footings, beams and rafts. Each is a file, but of many alike the page shows only one."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from elastolayer.model import BeamResult, RaftResult, Solution
from elastolayer.model.base.arrays import largest
from elastolayer.output.description import Figure
from elastolayer.output.labels import names_of

if TYPE_CHECKING:
    from elastolayer.comparisons.results import Comparison

Draw = Callable[[], Iterator[Figure]]

_MOST_FOOTINGS = 6
# Of more beams or rafts than this, the page shows only the one with the greatest moment.
_MOST_ALIKE = 2


def most_bent(results: Sequence[BeamResult | RaftResult]) -> int:
    """The number, from 1, of the beam or raft with the greatest moment."""
    return 1 + int(np.argmax([largest(np.array(result.moment_range)) for result in results]))


def telling_footings(solution: Solution) -> dict[int, str]:
    """The rows of every footing, or of many the extremes. Each has the reason for it, the strongest first."""
    results = solution.footings
    if len(results) == 1:
        return {0: ""}
    measures = {
        "has the least contact": [1 - item.contact_share for item in results],
        "settles the most": [np.nan_to_num(item.settlement) for item in results],
        "tilts the most": [math.hypot(*item.tilt) for item in results],
        "settles the least": [-np.nan_to_num(item.settlement) for item in results],
    }
    reasons: dict[int, str] = {}
    for why, values in measures.items():
        if any(values):
            reasons.setdefault(int(np.argmax(values)), f", which {why}")
    for row in range(len(results) if len(results) <= _MOST_FOOTINGS else 0):
        reasons.setdefault(row, "")
    return reasons


def unlike_footings(solution: Solution) -> list[int]:
    """Of the telling footings, the first of each shape that keeps its contact, and of each that lifts off."""
    firsts: dict[tuple[str, bool], int] = {}
    for row in telling_footings(solution):
        lifts = solution.footings[row].contact_share < 1
        firsts.setdefault((solution.case.footings[row].shape, lifts), row)
    return [*firsts.values()]


def shown_members(results: Sequence[BeamResult | RaftResult]) -> dict[int, str]:
    """The numbers of the beams or rafts that the page shows, each with the reason for it."""
    if len(results) <= _MOST_ALIKE:
        return dict.fromkeys(range(1, len(results) + 1), "")
    return {most_bent(results): ", which has the greatest moment"}


def of_footings(subject: "Solution | Comparison", solution: Solution) -> Iterator[Figure]:
    from elastolayer import plots

    case = solution.case
    names = names_of(case)
    shown = unlike_footings(solution)
    for row, why in telling_footings(solution).items():
        name = names[case.key_of(case.footings[row])]
        caption = f"Contact pressure under {name}{why}. It is unbounded at an edge in contact."
        yield Figure(f"footing-{row + 1}", caption, plots.plot_contact(subject, row + 1), row in shown)


def of_beams(subject: "Solution | Comparison", solution: Solution) -> dict[str, Draw]:
    """What draws each beam, by the name of its file."""
    caption = "Along {}. In full elasticity the pressure is unbounded at an end in contact."
    return _of_members(subject, solution, "beams", "beam-{}", "plot_beam", caption)


def of_rafts(subject: "Solution | Comparison", solution: Solution) -> dict[str, Draw]:
    caption = "Over {}. An arrow on a scale marks values beyond it."
    return _of_members(subject, solution, "rafts", "raft-{}", "plot_raft", caption)


def of_laws_on_rafts(comparison: "Comparison") -> dict[str, Draw]:
    caption = "Each law along the line of the largest moment in {}."
    return _of_members(comparison, comparison.reference, "rafts", "raft-{}-laws", "plot_raft_laws", caption)


def _of_members(
    subject: "Solution | Comparison", solution: Solution, kind: str, stem: str, plot: str, caption: str
) -> dict[str, Draw]:
    """The `stem` takes a body's number, and the `caption` its name. `plot` names a function of `plots`."""
    case = solution.case
    names = names_of(case)
    bodies = getattr(case, kind)
    shown = shown_members(getattr(solution, kind))

    def draw(number: int) -> Iterator[Figure]:
        from elastolayer import plots

        name = names[case.key_of(bodies[number - 1])] + shown.get(number, "")
        axes = getattr(plots, plot)(subject, number)
        yield Figure(stem.format(number), caption.format(name), axes, number in shown)

    return {stem.format(number): partial(draw, number) for number in range(1, len(bodies) + 1)}
