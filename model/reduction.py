"""Between the case as it is stated and the one that a method solves.

A method sees only net loads of primitive shapes, on the surface, buried or in a pit. Ground that is
"ignored" is cut away first, and the depths in the results are then counted from the real surface again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from elastolayer.model.base.arrays import Array
from elastolayer.model.base.errors import UnsupportedError
from elastolayer.model.case import Case
from elastolayer.model.derived.excavation import excavation_notes
from elastolayer.model.derived.features import refuse_nonlinear
from elastolayer.model.derived.founding import at_depth, surface_depth
from elastolayer.model.derived.level_notes import level_notes
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.points import Points, as_points, case_points
from elastolayer.model.derived.singular import ABOVE_GROUND
from elastolayer.model.derived.soil_notes import soil_notes
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.solution import Fields, Instant, Solution
from elastolayer.model.results.stepped import SteppedProbe, with_step_errors
from elastolayer.model.soil.ground import Layer
from elastolayer.model.uniform import solve_with_uniform

AnyFields = TypeVar("AnyFields", bound=Fields)


def solve_stated(case: Case, solver: Callable[[Case], Solution], own_mesh: bool = False) -> Solution:
    """Solve the reduced case by a method, and answer in the terms of the stated one."""
    if own_mesh and surface_depth(case):
        raise UnsupportedError(
            "embedment: no ground can be ignored in your own mesh; leave it out of the mesh"
        )
    refuse_nonlinear(
        case, "a method by itself", "call elastolayer.solve(case, method), which finds them first"
    )
    if own_mesh and case.mesh is None and any(layer.Eu for layer in case.layers):
        raise UnsupportedError("Eu: needs a second solve, so the mesh must be a file; or solve with E = Eu")
    if own_mesh and case.uniform_loads:
        raise UnsupportedError("loads: a uniform load needs level ground, not your own mesh; give it a width")
    simple = reduced(case)
    solver = partial(solve_with_uniform, solver=solver)
    solution = _solve_cut(case, simple, solver) if cut_depth(case) else solver(simple)
    # A mesh that came as an object leaves its mark on the case.
    stated = case.model_copy(update={"mesh": solution.case.mesh}) if own_mesh else case
    notes = (*level_notes(case), *_depth_notes(case, simple), *_water_notes(case, simple))
    notes += (*soil_notes(case), *solution.notes)
    return with_step_errors(replace(solution, case=stated, notes=(*excavation_notes(case), *notes)))


def reduced(case: Case) -> Case:
    """The case that a method solves. Its depths are the stated ones less `cut_depth(case)`."""
    return cut_away(plain(case), cut_depth(case))


def cut_away(case: Case, cut: float) -> Case:
    """A plain case without its ground above a depth, and with depths counted from there."""
    if not cut:
        return case
    if at_depth(case.sheets, cut).any():
        raise UnsupportedError(
            f'sheets: one lies at {cut:g}, where the ground is cut; move it, or use embedment = "buried"'
        )
    changes: dict[str, Any] = {"embedment": "buried", "layers": _cut_layers(case, cut)}
    for key in ("loads", "beams", "rafts"):
        items = getattr(case, key)
        changes[key] = tuple(item.model_copy(update={"depth": _below(item.depth, cut)}) for item in items)
    for key in ("sheets", "slips"):
        changes[key] = tuple(_below(z, cut) for z in getattr(case, key) if _below(z, cut))
    if case.drains is not None and case.drains.bottom is not None:
        foot = _below(case.drains.bottom, cut)
        changes["drains"] = case.drains.replace(bottom=foot) if foot else None
    if case.water_table is not None:
        changes["water_table"] = _below(case.water_table, cut)
    if case.points:
        changes["points"] = _lowered(case_points(case), cut).rows
    # Not checked again: all that depended on time, say, may have been cut away.
    return case.model_copy(update=changes)


def cut_depth(case: Case) -> float:
    """How much ground is cut away. Between boreholes the cut crosses the strata, so the method makes it."""
    return 0.0 if case.boreholes else surface_depth(case)


def _below(depth: float, cut: float) -> float:
    """How far a depth lies below the cut; 0 if it does not."""
    return depth - cut if depth > cut * (1 + SNAP) else 0.0


def _cut_layers(case: Case, cut: float) -> tuple[Layer, ...]:
    """The layers that are left below the cut."""
    top = 0.0
    layers = list(case.layers)
    while layers and layers[0].thickness and not _below(top + layers[0].thickness, cut):
        top += layers.pop(0).thickness or 0.0
    return (*(_lower_part(layer, _below(cut, top)) for layer in layers[:1]), *layers[1:])


def _lower_part(layer: Layer, removed: float) -> Layer:
    """The same soil, from `removed` below the layer's top."""
    changes: dict[str, Any] = {}
    if layer.thickness is not None:
        changes["thickness"] = layer.thickness - removed
    if layer.gradient:
        changes["E"] = layer.E + layer.gradient * removed
        if layer.E_h is not None and layer.G_v is not None:
            changes |= {key: getattr(layer, key) * changes["E"] / layer.E for key in ("E_h", "G_v")}
        # The permeabilities stay, but cv and ch belong to a layer's middle, or to the top of a half-space.
        before = (layer.thickness or 0.0) / 2
        after = before + removed / 2 if layer.thickness else removed
        stiffening = (layer.E + layer.gradient * after) / (layer.E + layer.gradient * before)
        for key in ("cv", "ch"):
            if (value := getattr(layer, key)) is not None:
                changes[key] = value * stiffening
    return layer.replace(**changes)


def _lowered(points: Points, cut: float) -> Points:
    """The points that lie in the cut ground, at their depths in it."""
    kept = points[~points.higher_than(cut)]
    z = kept.xyz[:, 2]
    xyz = np.column_stack([kept.xyz[:, :2], np.where(at_depth(z, cut), 0.0, z - cut)])
    return replace(points, xyz=xyz, above=kept.above)


def _raised(found: AnyFields, points: Points, cut: float) -> AnyFields:
    """Values in the cut ground, spread over the stated points; NaN at those above it."""
    kept = ~points.higher_than(cut)

    def spread(values: Array) -> Array:
        everywhere = np.full((len(points), *values.shape[1:]), np.nan)
        everywhere[kept] = values[: kept.sum()]
        return everywhere

    changes: dict[str, Any] = {
        key: spread(values) for key, values in vars(found).items() if isinstance(values, np.ndarray)
    }
    notes = found.notes if kept.all() else (*found.notes, ABOVE_GROUND)
    changes.update(points=points.xyz, notes=notes)
    return replace(found, **changes)


@dataclass(frozen=True)
class CutProbe:
    """The solution on the cut ground, asked at real depths."""

    solution: Solution
    cut: float

    def _inside(self, points: Points) -> Points:
        """A method needs a point to answer for, even if none of these lies in its ground."""
        case = self.solution.case
        return _lowered(points, self.cut) or as_points(case, [(*case.placed[0].at, 0.0)])

    def __call__(self, points: Points) -> Fields:
        return _raised(self.solution._probe(self._inside(points)), points, self.cut)

    def over_time(self, points: Points, times: Array) -> tuple[Instant, ...]:
        assert self.solution._time_probe is not None
        instants = self.solution._time_probe(self._inside(points), times)
        return tuple(_raised(instant, points, self.cut) for instant in instants)


def own_probe(solution: Solution) -> Callable[[Points], Fields]:
    """The method's own probe, which counts depths as the reduced case does."""
    probe = solution._probe
    if isinstance(probe, SteppedProbe):
        return probe.own
    return probe.solution._probe if isinstance(probe, CutProbe) else probe


def _solve_cut(case: Case, simple: Case, solver: Callable[[Case], Solution]) -> Solution:
    """Solve on the cut ground, and answer at the stated depths."""
    cut = surface_depth(case)
    points = case_points(case)
    gone = len(case.layers) - len(simple.layers)
    simple = simple.standing_for(map(case.layer_origin, range(gone, len(case.layers))))
    found = solver(simple.model_copy(update={"points": _lowered(points, cut).rows}))
    probe = CutProbe(found, cut)
    course = found.course
    return replace(
        _raised(found, points, cut),
        history=tuple(_raised(instant, points, cut) for instant in found.history),
        course=course and replace(course, point=(*course.point[:2], course.point[2] + cut)),
        _probe=probe,
        _time_probe=probe.over_time if found._time_probe else None,
    )


def _depth_notes(case: Case, simple: Case) -> Iterator[str]:
    if cut := surface_depth(case):
        datum = "the real surface" if case.ground_level is None else "the ground level"
        depth = f"{cut:g} {case.units.length}"
        yield f"The ground above the depth of {depth} is left out; depths count from {datum}."
    if not simple.has_pit and any(item.depth > surface_depth(simple) for item in simple.placed):
        if case.embedment == "ignored":
            yield "Only the ground above the shallowest load is ignored, so the deeper loads are buried."
        yield "A buried load pulls on the soil above it, which real soil may not bear; it then settles more."
        if any(body.depth > surface_depth(simple) for body in simple.bodies):
            yield "The contact pressure of a buried body is the push below it plus the pull above it."


def _water_notes(case: Case, simple: Case) -> Iterator[str]:
    if not any(layer.consolidates for layer in simple.layers):
        return
    if not case.times:
        yield "These are the final, drained values; give times to follow the ground on its way there."
        return
    top = min(stratum.top for stratum in simple.strata if stratum.conductivity)
    if not top and (cut := surface_depth(case)):
        yield f"The clay drains at the depth {cut:g}, where the ground is cut, as at any surface."
    if _below(simple.water_table or 0.0, top):
        yield "Clay above the water table is taken as saturated; to let it drain at once, give it no cv."
