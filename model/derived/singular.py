"""Where a quantity has no finite value, so that every method leaves it blank there, for one reason."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elastolayer.model.base.arrays import XX, XY, YY, ZZ, Array, Index, Mask
from elastolayer.model.case import Case
from elastolayer.model.derived.acting import is_idle
from elastolayer.model.derived.founding import at_depth, founding_depths, surface_depth
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.schedule import schedule
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.geometry.shapes import RectangleOutline
from elastolayer.model.loading.loads import AreaLoad, ConcentratedLoad, Strip
from elastolayer.model.soil.boreholes import at_corner

ABOVE_GROUND = "Points above the founding level have no values, as the ground there is ignored."
EDGE_PRESSURE = "The contact pressure is unbounded at the edge of a beam or raft."
_BURIED_EDGE = "Stress is unbounded at the edge of a load below the surface."
_LOAD_EDGE = "Stress jumps at the edge of a load; the mean of the two sides is given."
_TRACTION_EDGE = "Horizontal stress is unbounded at the edge of a traction."
_LOAD_CORNER = "Horizontal stress has no single finite value at a load's corner."
_BODY_EDGE = "Stress is unbounded at the edge of a rigid footing, beam or raft."
_GROUND_CORNER = "Stress has no single finite value at a kink of the strata or an upright corner of a pit."
_UNDER_FORCE = "Displacement and stress are unbounded under a point or line load."
_ONLY_DIFFERENCES = (
    "In a plane state the settlement of a half-space grows without bound with its depth, so only"
    " differences are given, from the first point that has one."
)
# The notes that bear only on the stresses at single points.
STRESS_NOTES = frozenset({_BURIED_EDGE, _LOAD_EDGE, _TRACTION_EDGE, _LOAD_CORNER, _BODY_EDGE, _GROUND_CORNER})

# Components of the displacement, and of the tensors.
_MOVES = (0, 1, 2)
_ALL = tuple(range(6))
_IN_PLAN = (XX, YY, XY)


@dataclass(frozen=True, eq=False)
class Blanks:
    """Masks of the displacements (n, 3), stresses and strains (n, 6) that have no value, and why."""

    displacement: Mask
    stress: Mask
    strain: Mask
    notes: tuple[str, ...]


def only_differences(case: Case) -> bool:
    """Whether settlements are known only up to a constant: plane states on a uniform half-space."""
    return case.plane and case.base == "half-space" and case.mesh is None and case.strata[-1].gradient == 0


def bottomless_surface(case: Case) -> bool:
    """Whether a pressure sinks without bound: compressible soil with E = 0 at the surface."""
    top = case.strata[0]
    compressible = top.material.volume_margin > 0 or case.state == "plane-stress"
    return top.E_top == 0 and compressible and case.mesh is None and 0 in founding_depths(case)


def surface_traction(case: Case, x: Array, y: Array, depth: float = 0.0) -> Array:
    """The traction (n, 3) of the flexible area loads at a depth; on an edge, the mean of the two sides."""
    traction = np.zeros((len(x), 3))
    for load in plain(case).flexible_loads:
        if at_depth(load.depth, depth):
            cover = load.cover(x, y)
            traction += cover[:, None] * case.intensity(load)
            if isinstance(load, Strip):
                traction[:, 2] += cover * load.pressure_slope * (x - load.at[0])
    return traction


class _Blank(NamedTuple):
    """The components that have no value at some points. Where a stress has none, its strain has none."""

    where: Mask
    note: str
    moves: tuple[int, ...] = ()
    stresses: tuple[int, ...] = ()
    strains: tuple[int, ...] = ()


def _at_loads(case: Case, depth: float, x: Array, y: Array) -> Iterator[_Blank]:
    """The blanks at places at one founding depth."""
    for load in (load for load in case.flexible_loads if at_depth(load.depth, depth)):
        if is_idle(case, load):
            continue
        on_edge = _on_edge(load, x, y)
        if isinstance(load, ConcentratedLoad):
            yield _Blank(on_edge, _UNDER_FORCE, _MOVES, _ALL)
        elif depth > surface_depth(case):
            yield _Blank(on_edge, _BURIED_EDGE, (), _ALL)
        elif on_edge.any():
            yield _Blank(on_edge, _LOAD_EDGE)
            if any(case.intensity(load)[:2]):
                yield _Blank(on_edge, _TRACTION_EDGE, (), _IN_PLAN, (ZZ,))
            for corner_x, corner_y in load.corners:
                on_corner = np.hypot(x - corner_x, y - corner_y) <= 2 * load.snap
                yield _Blank(on_corner, _LOAD_CORNER, (), _IN_PLAN)
    for body in (body for body in case.bodies if at_depth(body.depth, depth)):
        yield _Blank(_on_edge(body, x, y), _BODY_EDGE, (), _ALL)


def _on_edge(item: Placed, x: Array, y: Array) -> Mask:
    """Among many loads, most places lie far from each, and are not measured."""
    snap = item.snap
    outline = item.outline
    if not isinstance(outline, RectangleOutline):
        return item.edge_distance(x, y) <= snap
    x_min, x_max, y_min, y_max = outline.bounds
    margin = 2 * snap
    near = (x >= x_min - margin) & (x <= x_max + margin) & (y >= y_min - margin) & (y <= y_max + margin)
    if near.any():
        near[near] = item.edge_distance(x[near], y[near]) <= snap
    return near


def _without_stiffness(case: Case, x: Array, y: Array) -> Iterator[_Blank]:
    """The blanks at places on a surface where E = 0."""
    yield _Blank(
        np.ones(len(x), dtype=bool), "Strain is not given where E = 0, at the surface.", strains=_ALL
    )
    traction = surface_traction(case, x, y)
    why = "without bound under a load, as E = 0 at the surface; ask just below it or give E > 0."
    yield _Blank(np.asarray(traction[:, :2].any(axis=1)), f"The soil slides {why}", (0, 1))
    if bottomless_surface(case):
        yield _Blank(traction[:, 2] != 0, f"Compressible soil settles {why}", (2,))
    for item in (item for item in case.placed if not item.depth):
        dragged = isinstance(item, AreaLoad) and item in case.flexible_loads and any(case.intensity(item)[:2])
        why = "Where E = 0 the surface shears without bound at a load's edge."
        yield _Blank(item.edge_distance(x, y) <= item.snap, why, _MOVES if dragged else (0, 1))


def _blanks(case: Case, points: Points) -> Iterator[tuple[Index, _Blank]]:
    """Each blank, with the rows of the points that its mask runs over."""
    outside = points.higher_than(surface_depth(case))
    yield np.arange(len(points)), _Blank(outside, ABOVE_GROUND, _MOVES, _ALL)
    if case.uneven:
        yield np.arange(len(points)), _Blank(at_corner(case, points.xyz) & ~outside, _GROUND_CORNER, (), _ALL)
    x, y, z = points.xyz.T
    for depth in founding_depths(case):
        rows = np.flatnonzero(at_depth(z, depth) & ~outside)
        yield from ((rows, blank) for blank in _at_loads(case, depth, x[rows], y[rows]))
    if case.mesh is None and case.layers[0].E == 0:
        rows = np.flatnonzero((z == 0) & ~outside)
        yield from ((rows, blank) for blank in _without_stiffness(case, x[rows], y[rows]))


def _pushed_sideways(case: Case) -> bool:
    """Whether the loads ever have a resultant along x. Only those that come and go together can cancel."""
    forces: dict[object, float] = defaultdict(float)
    for load in case.loads:
        forces[schedule(load)] += case.intensity(load)[0] * load.area
    return any(forces.values())


def find_blanks(case: Case, points: Points) -> Blanks:
    """Which values at these points have no finite limit."""
    displacement, stress, strain = (np.zeros((len(points), count), dtype=bool) for count in (3, 6, 6))
    if not case.layers:
        # A subgrade gives the settlement alone, and says for itself where that has no bound.
        displacement[:, :2] = True
        return Blanks(displacement, ~stress, ~strain, ())
    notes: dict[str, None] = {}
    for rows, blank in _blanks(plain(case), points):
        if blank.where.any():
            where = rows[blank.where, None]
            displacement[where, list(blank.moves)] = True
            stress[where, list(blank.stresses)] = True
            strain[where, list(blank.strains)] = True
            notes[blank.note] = None
    if only_differences(case):
        notes[_ONLY_DIFFERENCES] = None
        displacement[:, 0] |= _pushed_sideways(case)
    return Blanks(displacement, stress, strain | stress, tuple(notes))
