"""What stands on the ground, reduced to the pressures, forces and outlines that pictures draw."""

from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from elastolayer.model import Beam, Case, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.checks.case import own_relief
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.singular import surface_traction
from elastolayer.model.geometry.loops import direction
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.loading.loads import ConcentratedLoad

_WALL_ARROWS = 7


class Force(NamedTuple):
    """A force along x, y and z, and a moment about y and x. One of a wall's arrows is not `whole`."""

    at: tuple[float, float]
    vector: tuple[float, float, float]
    owner: Placed
    moment: tuple[float, float] = (0.0, 0.0)
    whole: bool = True


def forces(case: Case) -> list[Force]:
    """Point and line loads, the loads of rigid footings, and the forces on beams and rafts."""
    found = []
    for load in (*(load for load in case.loads if isinstance(load, ConcentratedLoad)), *case.footings):
        x, y, z = (part * load.area * case.slice_thickness for part in case.intensity(load))
        found.append(Force(load.outline.centroid, (x, y, z), load, case.resultant(load)[1:]))
    for beam in case.beams:
        found += [Force(_on(beam, x, 0), (0, 0, force), beam) for x, force in beam.forces]
        found += [
            Force(_on(beam, x, 0), (0, 0, 0), beam, _turned(beam, couple)) for x, couple in beam.couples
        ]
    for raft in case.rafts:
        found += [Force(_on(raft, x, y), (0, 0, force), raft) for x, y, force in raft.forces]
        for x1, y1, x2, y2, line_load in raft.walls:
            places = np.linspace((x1, y1), (x2, y2), _WALL_ARROWS)
            found += [Force(_on(raft, x, y), (0, 0, line_load), raft, whole=False) for x, y in places]
    return found


def _on(structure: Beam | Raft, x: float, y: float) -> tuple[float, float]:
    """A place in a structure's own axes, in those of the case."""
    plan_x, plan_y = structure.outline.to_plan((x, y)).tolist()
    return (plan_x, plan_y)


def _turned(beam: Beam, couple: float) -> tuple[float, float]:
    cos, sin = direction(beam.outline.angle)
    return (couple * cos, couple * sin)


def spread_load(case: Case, x: Array, y: Array, depth: float = 0.0) -> Array:
    """The net traction (n, 3) at a depth: on the ground, and on top of beams and rafts."""
    traction = surface_traction(case, x, y, depth)
    plan = np.column_stack([x, y])
    on_top: list[tuple[Beam | Raft, Array]] = [(beam, _on_beam(case, beam, plan)) for beam in case.beams]
    on_top += [(raft, _on_raft(raft, plan)) for raft in case.rafts]
    for item, pressure in on_top:
        if at_depth(item.depth, depth):
            traction[:, 2] += item.cover(x, y) * (pressure - own_relief(case, item))
    return traction


def _on_beam(case: Case, beam: Beam, plan: Array) -> Array:
    along = beam.outline.to_own(plan)[:, 0]
    load = np.zeros(len(plan))
    for start, end, own in beam.distributed:
        load += own * ((start < along) & (along < end))
    return load / (beam.width or case.slice_thickness)


def _on_raft(raft: Raft, plan: Array) -> Array:
    x, y = raft.outline.to_own(plan).T
    pressure = np.full(len(plan), float(raft.pressure))
    for centre_x, centre_y, length, width, own in raft.patches:
        pressure += own * ((abs(x - centre_x) < length / 2) & (abs(y - centre_y) < width / 2))
    return pressure


def outlines(item: Placed, y: tuple[float, float]) -> tuple[Array, ...]:
    """The corners (n, 2) of an area in plan, and then of each hole. A strip runs over the span `y`."""
    left, right, near, far = item.bounds
    if near < far:
        return item.outline.loops()
    return (np.array([(left, y[0]), (right, y[0]), (right, y[1]), (left, y[1])]),)


def outline_path(item: Placed, y: tuple[float, float] = (0.0, 0.0)) -> Path:
    """The `outlines` as one path, which leaves its holes open when it is filled."""
    closed = (Path(np.vstack([loop, loop[:1]]), closed=True) for loop in outlines(item, y))
    return Path.make_compound_path(*closed)
