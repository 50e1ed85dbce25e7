"""Foundations of any outline, in units of NGSolve's solve of the square, and against NGSolve's own model."""

import time
from collections.abc import Iterator
from math import inf

import numpy as np
import peers
import raft_by_ngsolve
import shapely
from buildings import raft, settle
from raft_by_ngsolve import L, error_of
from timing import Row, alone

from elastolayer import Case, solve
from elastolayer.comparisons.validation.outlines import LIFTING_OCTAGON, RAFTS
from elastolayer.fe.grounds.level.solver import LevelGround
from elastolayer.fe.threads import one_thread
from elastolayer.model.derived.points import case_points


def irregular_raft() -> Case:
    """A notched heptagon of 60 m by 40 m, with 100 columns off their grid."""
    corners = [(-30, -20), (30, -20), (30, 5), (22, 20), (-5, 20), (-5, 12), (-30, 16)]
    random = np.random.default_rng(0)
    grid = np.stack(np.meshgrid(np.linspace(-28, 28, 12), np.linspace(-18, 18, 10)), axis=-1).reshape(-1, 2)
    places = (grid + random.uniform(-0.8, 0.8, grid.shape)).round(2)
    places = places[shapely.contains_xy(shapely.Polygon(corners).buffer(-1), *places.T)][:100]
    forces = np.column_stack([places, random.uniform(1500, 4500, len(places))]).tolist()
    case = raft(0.0)
    return case.replace(
        rafts=[case.rafts[0].replace(length=None, width=None, vertices=corners, forces=forces)]
    )


def at_two_sizes() -> list[tuple[int, float]]:
    """The cells and the seconds of the L's first mesh, and of one with about ten times the cells.

    Each time is the best of three, so neither pays for the imports.
    """
    ground = LevelGround(L.case, case_points(L.case))
    found = []
    for refinement in (1, 4):
        times = []
        for _ in range(3):
            started = time.perf_counter()
            with one_thread():
                cells = ground.solve(refinement, None).contact.bodies[0].footprint.size
            times.append(time.perf_counter() - started)
        found.append((cells, min(times)))
    return found


def ours() -> float:
    return error_of(solve(L.case).rafts[0].at(list(L.settlements)).settlement)


def rows() -> Iterator[Row]:
    for name, case, most_units, most_megabytes, repeats in [
        ("An L-shaped raft with an opening", L.case.replace(points=None), 3, inf, 2),
        ("A grid of strips", RAFTS["grid of strips"].case.replace(points=None), 3, inf, 2),
        ("A rigid octagon that lifts off", LIFTING_OCTAGON.replace(points=None), 2, inf, 2),
        ("An irregular raft of 60 by 40 m, with 100 columns", irregular_raft(), 10, 1500, 1),
    ]:
        seconds, (converged, outcome), megabytes = alone(settle, case, repeats=repeats)
        units = seconds / peers.unit()[0]
        yield (
            name,
            f"{most_units} units" + (f", {most_megabytes} MB" if most_megabytes < inf else ""),
            f"{units:.1f} units: {seconds:.2g} s, {megabytes:.0f} MB, {outcome}",
            converged and units <= most_units and megabytes <= most_megabytes,
        )

    _, ((few, short), (many, long)), _ = alone(at_two_sizes, repeats=1)
    tenfold = (long / short) ** (1 / np.log10(many / few))
    measured = f"{tenfold:.0f} times, from {few:,} cells in {short:.2g} s and {many:,} in {long:.2g} s"
    yield "Ten times the contact cells", "25 times the time", measured, tenfold <= 25

    own, own_error, _ = alone(ours, repeats=2)
    theirs, their_error, _ = alone(raft_by_ngsolve.settle, raft_by_ngsolve.CLOSEST, repeats=2)
    # No model that was tried reaches 1e-3. This is the closest, so one that does should cost more still.
    times = f"{own:.2g} s (error {own_error:.0e}) against {theirs:.2g} s ({their_error:.0e})"
    measured = f"over {theirs / own:.0f} times faster: {times}"
    met = own_error <= 1e-3 and theirs >= 10 * own
    yield (
        "The L with its error, against NGSolve's closest model of plate and ground",
        "10 times",
        measured,
        met,
    )
