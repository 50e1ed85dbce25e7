"""The pictures that each result has the data for. matplotlib loads only when one is drawn."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from elastolayer.model import Case, Solution
from elastolayer.output.description import Figure, Figures
from elastolayer.reference.tension import tension
from elastolayer.report.body_figures import Draw, most_bent, of_beams, of_footings, of_laws_on_rafts, of_rafts

if TYPE_CHECKING:
    from elastolayer.comparisons.results import Comparison


class Pictures(NamedTuple):
    """The picture that gives the `answer`, if any does, and the `others` in their order."""

    answer: list[Figures]
    others: list[Figures]

    @classmethod
    def of(cls, draws: Mapping[str, Draw], *answers: str) -> "Pictures":
        """The first of the `answers` that is among the draws stands beside the summary."""
        chosen = [name for name in answers if name in draws][:1]
        answer = [Figures(draws[name], beside=True) for name in chosen]
        return cls(answer, [Figures(draw) for name, draw in draws.items() if name not in chosen])


def of_case(case: Case, solution: Solution | None = None) -> Iterator[Figure]:
    from elastolayer import plots
    from elastolayer.plots.frame import frame_for

    subject = solution or case
    yield Figure("sketch", "A section through the loads.", plots.plot_sketch(subject))
    if case.state == "3d" and case.boreholes:
        place = frame_for(subject).centre[0]
        caption = f"A section across that one, at x = {place:g} {case.units.length}."
        yield Figure("sketch-across", caption, plots.plot_sketch(subject, cut=f"x={place:.12g}"))
    if case.state == "3d" and case.bounded:
        yield Figure("plan", "The loads in plan.", plots.plot_plan(subject))
    if case.boreholes:
        yield Figure("boreholes", "The strata from borehole to borehole.", plots.plot_boreholes(subject))


def of_solution(solution: Solution) -> Pictures:
    """The answer is the history, or else what a lone beam or raft does, or else the settlement all round."""
    case = solution.case
    draws = _in_time(solution, solution)
    # Under uniform loads alone, nothing varies in plan.
    if case.bounded:
        draws["settlement"] = partial(_map, solution)
        draws |= of_beams(solution, solution) | of_rafts(solution, solution)
    if case.layers:
        draws["depth"] = partial(_with_depth, solution)
    if case.bounded:
        draws["bulbs"] = partial(_bulbs, solution)
        draws["footings"] = partial(of_footings, solution, solution)
    lone = ("beam-1", "raft-1") if len(case.placed) == 1 else ()
    return Pictures.of(draws, "course", *lone, "settlement", "depth")


def of_comparison(comparison: "Comparison") -> Pictures:
    """The answer sets the laws against the reference: in time, or along a body, or on the ground."""
    from elastolayer.comparisons.results import IN_TIME

    reference = comparison.reference
    laws = comparison.laws.values()
    draws: dict[str, Draw] = {}
    bounded = comparison.case.bounded
    # A law in time has no profile; its picture is the course.
    if bounded and {law.gives for law in laws} != {IN_TIME}:
        draws["settlement"] = partial(_laws_on_the_ground, comparison)
    draws["laws"] = partial(_of_laws, comparison)
    draws |= _in_time(comparison, reference) | of_beams(comparison, reference)
    if any(law.rafts for law in laws):
        draws |= of_laws_on_rafts(comparison)
    draws |= of_rafts(comparison, reference)
    if bounded:
        draws["bulbs"] = partial(_bulbs, reference)
    draws["footings"] = partial(of_footings, comparison, reference)
    answers = []
    if any(law.history for law in laws):
        answers.append("course")
    if any(law.beams for law in laws):
        answers.append(f"beam-{most_bent(reference.beams)}")
    if any(law.rafts for law in laws):
        answers.append(f"raft-{most_bent(reference.rafts)}-laws")
    return Pictures.of(draws, *answers, "settlement")


def _map(solution: Solution) -> Iterator[Figure]:
    from elastolayer.plots.ground import (
        MOST_LABELS,
        plot_settlement_map,
        plot_settlement_profile,
        settlement_level,
    )

    case = solution.case
    caption = f"{'Final settlement' if case.times else 'Settlement'} {settlement_level(case)}."
    if case.state != "3d":
        yield Figure(
            "settlement", f"{caption} Loaded stretches are shaded.", plot_settlement_profile(solution)
        )
        return
    if 0 < len(case.footings) <= MOST_LABELS:
        caption += " The numbers are those at the footings' centres."
    yield Figure("settlement", caption, plot_settlement_map(solution))


def _with_depth(solution: Solution) -> Iterator[Figure]:
    from elastolayer import plots

    yield Figure("depth", "Stress and settlement with depth.", plots.plot_depth_profile(solution))


def _in_time(subject: "Solution | Comparison", solution: Solution) -> dict[str, Draw]:
    def course() -> Iterator[Figure]:
        from elastolayer import plots

        yield Figure("course", "Settlement in time.", plots.plot_course(subject))

    def pore_pressure() -> Iterator[Figure]:
        from elastolayer import plots

        yield Figure("pore-pressure", "Excess pore pressure with depth.", plots.plot_pore_pressure(solution))

    draws: dict[str, Draw] = {"course": course} if solution.course else {}
    if solution.history and any(layer.consolidates for layer in solution.case.layers):
        draws["pore-pressure"] = pore_pressure
    return draws


def of_convergence(solution: Solution) -> Iterator[Figure]:
    from elastolayer.plots.convergence import changes, plot_convergence

    # One step is no curve, and the table has it.
    if len(changes(solution)) > 1:
        yield Figure("convergence", "The error after each refinement.", plot_convergence(solution))


def _bulbs(solution: Solution) -> Iterator[Figure]:
    from elastolayer.plots.fields.section import plot_bulbs, plot_section

    if solution.case.layers:
        yield Figure("stress_zz-bulbs", "Pressure bulbs.", plot_bulbs(solution))
    if found := tension(solution):
        cut = f"y={found.at[1]:.12g}" if solution.case.state == "3d" else None
        axes = plot_section(solution, "tension", cut=cut, time=found.time)
        caption = "Where the ground is in tension, and by how much that exceeds what it can bear."
        yield Figure("tension", caption, axes)


def _laws_on_the_ground(comparison: "Comparison") -> Iterator[Figure]:
    from elastolayer import plots

    caption = (
        "Settlement, and the error of the best laws and of those asked for. Loaded stretches are shaded."
    )
    yield Figure("settlement", caption, plots.plot_settlements(comparison))


def _of_laws(comparison: "Comparison") -> Iterator[Figure]:
    from elastolayer import plots
    from elastolayer.plots.track import Track, along_track

    reference, laws = comparison.reference, comparison.laws
    lined = Track.through(reference.points) is not None
    if not lined and any(law.settlement is not None for law in laws.values()):
        yield Figure(
            "points", "Settlement at the case's points, in their order.", plots.plot_points(comparison)
        )
    # At the surface, or under uniform loads alone, the vertical stress only repeats the load.
    deep = (reference.points[:, 2] > 0) & bool(comparison.case.points and comparison.case.bounded)
    if any(np.isfinite(law.stress[deep]).any() for law in laws.values() if law.stress is not None):
        axes = plots.plot_stresses(comparison) if lined else plots.plot_points(comparison, "stress")
        yield Figure("stress", "Vertical stress at the case's points, and the error of each law.", axes)
    measured, timed = comparison.measured, comparison.case.measured_times
    if measured and (timed or not along_track(comparison)[0].holds(measured.points).all()):
        caption = "The measured settlements, in their order, and the misfit to them."
        yield Figure("measured", caption, plots.plot_measured(comparison))
    for name, law in laws.items():
        for number, profile in enumerate(law.profiles, 1):
            yield Figure(
                f"{name}-{number}",
                f"{law.title}: {profile.name}.",
                plots.plot_profile(comparison, name, number),
            )
