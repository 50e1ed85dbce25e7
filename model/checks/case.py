"""Checks that span several parts of a case."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations, islice, repeat

import numpy as np

from elastolayer.model.base import limits
from elastolayer.model.base.errors import KeyedError, WholeCaseError, caught, raise_all
from elastolayer.model.case_data import CaseData
from elastolayer.model.checks.boreholes import check_boreholes
from elastolayer.model.checks.ground import (
    deepest,
    depth_faults,
    embedment_faults,
    layer_faults,
    springs_only_faults,
    weight_faults,
)
from elastolayer.model.checks.levels import surface_faults
from elastolayer.model.checks.soil import soil_faults, uniform_faults
from elastolayer.model.checks.time import time_faults
from elastolayer.model.geometry.loops import turned
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.geometry.soundness import named
from elastolayer.model.loading.loads import Footing
from elastolayer.model.loading.spacing import loads_on, plan_gap
from elastolayer.model.loading.structures import Beam, Raft
from elastolayer.model.soil.boreholes import bottoms_at

_CARRIED = {
    "plane-strain": ("strip", "line", "embankment"),
    "plane-stress": ("strip", "line", "embankment"),
    "axisymmetric": ("circle", "point"),
    "3d": ("rectangle", "circle", "polygon", "point"),
}
_DIRECTED = ("at", "traction", "horizontal_force", "moment")


def check_tolerance(tolerance: float) -> None:
    if not limits.MIN_TOLERANCE <= tolerance <= limits.MAX_TOLERANCE:
        allowed = f"between {limits.MIN_TOLERANCE:g} and {limits.MAX_TOLERANCE:g}"
        raise KeyedError("tolerance", f"must lie {allowed}, not {tolerance:g}")


def check_case(case: CaseData) -> None:
    """Raise every fault at once, but for those that an earlier one would only echo."""
    faults = [*_setting_faults(case), *_shape_faults(case), *_direction_faults(case)]
    faults += uniform_faults(case)
    if not case.layers:
        raise_all([*faults, *springs_only_faults(case)])
    faults += [*embedment_faults(case), *time_faults(case)]
    if unsound := caught(lambda: check_boreholes(case)) or [*layer_faults(case)]:
        raise_all([*faults, *unsound])
    faults += [*depth_faults(case), *_own_point_faults(case)]
    raise_all([*faults, *_spacing_faults(case), *weight_faults(case), *surface_faults(case)])
    raise_all(soil_faults(case))
    if case.mesh is None:
        raise_all(_ratio_faults(case))
    raise_all(_gross_backfill_faults(case))
    _check_lifting_bodies(case)


def _own_point_faults(case: CaseData) -> Iterator[KeyedError]:
    x, y, z = ([point[:3][axis] for point in case.points] for axis in range(3))
    if case.boreholes and z:
        return _point_faults(z, bottoms_at(case, x, y)[:, -1].tolist())
    return _point_faults(z, repeat(deepest(case)))


def _check_lifting_bodies(case: CaseData) -> None:
    """Refuse a body without tension that floats or overturns."""
    flexible = case.flexible_loads
    for key, body in case.keyed_bodies():
        # Backfill may hold a body down; the solver, which knows its share, then checks the balance.
        if not body.no_tension or loads_on(body, flexible):
            continue
        uplift = own_relief(case, body) * body.area * case.slice_thickness
        if uplift >= case.gross_force(body) > 0:
            raise KeyedError(key, f"it floats, as the water lifts it by {uplift:g}; check water_table")
        check_balance(key, body, case.gross_force(body) - uplift, *case.resultant(body)[1:])


def own_relief(case: CaseData, item: Placed) -> float:
    """The part of the `relief` that may be taken off a load itself, which is all of it while contact holds.

    A body lifts off where its effective pressure is zero. So only the water's uplift is taken off that one.
    """
    lifts = isinstance(item, Footing | Beam | Raft) and item.no_tension
    return case.water_pressure(item.depth) if lifts and item.gross else case.relief(item)


def _gross_backfill_faults(case: CaseData) -> Iterator[KeyedError]:
    """The soil dug out relieves the ground. Taken off such a load, it would lift the body instead."""
    gross = [load for load in case.flexible_loads if load.gross and load.depth]
    for body in (body for body in case.bodies if body.no_tension):
        for load in loads_on(body, gross):
            remedy = "make that body gross, and not the load on it"
            yield KeyedError(
                f"{case.key_of(load)}.gross", f"it lies on {case.key_of(body)}, which may lift off; {remedy}"
            )


def _setting_faults(case: CaseData) -> Iterator[KeyedError]:
    yield from caught(lambda: check_tolerance(case.tolerance))
    if case.slice_thickness != 1 and case.state != "plane-stress":
        yield KeyedError("slice_thickness", f"belongs to plane stress; remove it for state {case.state}")
    if not case.placed:
        yield KeyedError("loads", "there is none; add a load, a beam or a raft")


def check_depths(case: CaseData, depths: list[float]) -> None:
    raise_all(islice(_point_faults(depths, repeat(deepest(case))), 1))


def _point_faults(depths: list[float], bases: Iterable[float]) -> Iterator[KeyedError]:
    for number, (z, base) in enumerate(zip(depths, bases, strict=False), 1):
        if z < 0:
            yield KeyedError(
                f"points[{number}]", f"z = {z:g} is above the surface; z is depth, so use z >= 0"
            )
        if z > base * (1 + SNAP):
            yield KeyedError(f"points[{number}]", f"z = {z:g} is below the base; use z <= {base:g}")


def _shape_faults(case: CaseData) -> Iterator[KeyedError]:
    for number, load in enumerate(case.loads, 1):
        if load.shape not in (*_CARRIED[case.state], "uniform"):
            states = " or ".join(state for state, shapes in _CARRIED.items() if load.shape in shapes)
            remedy = f"use shape {' or '.join(_CARRIED[case.state])}, or state {states}"
            article = "an" if load.shape == "embankment" else "a"
            yield KeyedError(
                f"loads[{number}].shape", f"state {case.state} cannot carry {article} {load.shape}; {remedy}"
            )
    if case.rafts and case.plane:
        yield KeyedError("rafts", f"state {case.state} cannot carry a raft; use state 3d")
    for number, raft in enumerate(case.rafts if case.state == "axisymmetric" else (), 1):
        yield from _axial_faults(f"rafts[{number}]", raft)
    if case.beams and case.state == "axisymmetric":
        yield KeyedError("beams", "state axisymmetric cannot carry a beam; use a plane state or 3d")
    for number, beam in enumerate(case.beams, 1):
        if case.plane and beam.width is not None:
            yield KeyedError(f"beams[{number}].width", "belongs to state 3d; remove it")
        if beam.widths and beam.gross:
            yield KeyedError(f"beams[{number}].gross", "needs a beam of one width; give the net loads")
        if case.state == "3d" and beam.width is None:
            yield KeyedError(f"beams[{number}].width", "is missing; a beam in 3-D needs it")


def _axial_faults(key: str, raft: Raft) -> Iterator[KeyedError]:
    """A round raft may have round zones about its centre, an even pressure and a point force there."""
    if raft.radius is None:
        yield KeyedError(key, "state axisymmetric can carry only a round raft; give radius, or use state 3d")
        return
    lopsided = {
        "holes": raft.holes,
        "zones": any(zone.radius is None or any(zone.at) for zone in raft.zones),
        "forces": any(x or y for x, y, _ in raft.forces),
        "column_size": raft.forces and raft.column_size,
        "couples": raft.couples,
        "patches": raft.patches,
        "walls": raft.walls,
    }
    for name in (name for name, found in lopsided.items() if found):
        yield KeyedError(f"{key}.{name}", "breaks the axial symmetry; remove it or use state 3d")


def _direction_faults(case: CaseData) -> Iterator[KeyedError]:
    for key, item in case.keyed():
        if case.plane and item.angle:
            yield KeyedError(
                f"{key}.angle", f"state {case.state} cannot turn a load in plan; remove it or use state 3d"
            )
        for name in _DIRECTED:
            x, y = getattr(item, name) if name in type(item).model_fields else (0, 0)
            if case.plane and y:
                yield KeyedError(f"{key}.{name}", f"a plane state has no y direction; set y to 0, not {y:g}")
            elif case.state == "axisymmetric" and (x or y):
                yield KeyedError(f"{key}.{name}", "breaks the axial symmetry; remove it or use state 3d")
            elif (x or y) and name in ("traction", "horizontal_force") and (why := _unheld(case, item)):
                yield KeyedError(f"{key}.{name}", why)


def _unheld(case: CaseData, item: Placed) -> str:
    """Why a horizontal load would slide away. One at the depth of a slip acts on the ground below it."""
    if case.base == "frictionless":
        return "a frictionless base cannot hold a horizontal load; remove it or use a bonded base"
    for number, depth in enumerate(case.slips, 1):
        if depth > item.depth * (1 + SNAP):
            return f"nothing holds a horizontal load above slips[{number}]; remove one of the two"
    return ""


def _spacing_faults(case: CaseData) -> Iterator[KeyedError]:
    if len(case.bodies) > limits.MAX_BODIES:
        count = f"{len(case.bodies)} rigid footings, beams and rafts"
        yield KeyedError("loads", f"{count} exceed the limit of {limits.MAX_BODIES}; make some flexible")
        return
    bodies = [(key, body, body.bounds, body.snap) for key, body in case.keyed_bodies()]
    for (first_key, first, a, snap), (key, second, b, _) in combinations(bodies, 2):
        # The bounds part most pairs, and sooner.
        if max(a[0] - b[1], b[0] - a[1], a[2] - b[3], b[2] - a[3]) > snap:
            continue
        # One body may pass under another, unless its pit would leave that one in the air.
        may_clash = abs(first.depth - second.depth) <= snap or case.embedment == "pit"
        if may_clash and plan_gap(first, second) <= snap:
            place = named(second.outline.meeting_place(first.outline))
            remedy = "leave a gap or join them in one"
            yield KeyedError(f"{key}.at", f"touches or overlaps {first_key} at {place}; {remedy}")


def check_balance(key: str, body: Placed, force: float, *moments: float) -> None:
    """Refuse a load that would pull up or overturn a body. Its moments are as `Case.resultant` gives them."""
    reason = "no contact without tension can balance"
    if force <= 0:
        raise WholeCaseError(key, f"{reason} a total force of {force:g}; it must press down")
    offset = np.array(moments) / force
    if not body.outline.surrounds(offset if isinstance(body, Footing) else turned(offset, body.angle)):
        place = ", ".join(f"{part:g}" for part in offset)
        kind = "footing" if isinstance(body, Footing) else "structure"
        raise WholeCaseError(key, f"{reason} a resultant at ({place}) from the centre: the {kind} overturns")


def _ratio_faults(case: CaseData) -> Iterator[KeyedError]:
    lengths = {f"layers[{n}].thickness": layer.thickness for n, layer in enumerate(case.layers, 1)}
    lengths |= {f"sheets[{n}]": depth for n, depth in enumerate(case.sheets, 1)}
    lengths |= {f"slips[{n}]": depth for n, depth in enumerate(case.slips, 1)}
    for key, item in case.keyed():
        halves = item.outline.half_extents
        lengths |= {f"{key} along {axis}": 2 * half for axis, half in zip("xy", halves, strict=True)}
    lengths["the extent of the loads"] = case.size
    moduli = {f"layers[{n}].E": layer.E for n, layer in enumerate(case.layers, 1)}
    moduli |= {f"layers[{n}].E_bottom": layer.E_bottom or 0.0 for n, layer in enumerate(case.layers, 1)}
    for values, limit in ((lengths, limits.MAX_LENGTH_RATIO), (moduli, limits.MAX_STIFFNESS_RATIO)):
        given = sorted((value, key) for key, value in values.items() if value and not math.isnan(value))
        if given and given[-1][0] > limit * given[0][0]:
            (least, key) = given[0]
            (most, other) = given[-1]
            yield WholeCaseError(
                key, f"{least:g} is over {limit:g} times below {other} = {most:g}; check the units"
            )
