"""The fast path of each kind of body on a uniform subgrade. Any other body stands on springs at nodes.

Each path is imported only when it is chosen, so that closed forms need not wait for the finite elements.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from elastolayer.fe.bodies.standard import is_standard
from elastolayer.fe.contact.frame import upright
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.springs.body import FastPath
from elastolayer.fe.grounds.springs.layout import Layout, Nodal, surface
from elastolayer.fe.grounds.springs.springs import Springs, varies_in_width, width_at
from elastolayer.model import Beam, Case, Circle, Raft, Rectangle, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.geometry.outline import Box
from elastolayer.model.loading.loads import AnyFooting
from elastolayer.model.loading.spacing import loads_on
from elastolayer.model.results.footing_on_bed import CLOSED_FORM, FootingOnBed
from elastolayer.model.results.laws import BodyOnBed, Field, LawFooting

# Cells of springs across a load with a round or slanted edge.
_CUTS = 60


class Constants(NamedTuple):
    """Those of p = α w - β ∇²w. The soil beside an edge lies `step` times the edge's line force above it."""

    alpha: float
    beta: float = 0.0
    step: float = 0.0


def lay_out(
    case: Case, constants: Constants, closed: Mapping[int, BodyOnBed], others: Field | None
) -> Layout:
    """Choose a route for each body that is not among those in `closed` form, by its place in `case.bodies`.

    `others` is the settlement that those and the flexible loads cause. With a shear layer, all footings and
    beams must be in closed form.
    """
    solved = dict(closed)
    fast_paths: dict[int, FastPath] = {}
    nodal: dict[int, Nodal] = {}
    for number, body in enumerate(case.bodies):
        if number in closed:
            continue
        if not is_standard(body):
            nodal[number] = _at_nodes(case, body, constants)
        elif isinstance(body, Raft):
            fast_paths[number] = _raft(case, body, constants)
        elif isinstance(body, Beam):
            fast_paths[number] = _beam(case, body, constants.alpha)
        else:
            solved[number] = _footing(case, body, constants.alpha)
    if footings := [item for number, item in solved.items() if number not in closed]:
        others = surface(footings, others or _no_settlement)
    return Layout(solved, fast_paths, nodal, others)


def _no_settlement(x: Array, y: Array) -> Array:
    return np.zeros(len(x))


def _at_nodes(case: Case, body: Body, constants: Constants) -> Nodal:
    from elastolayer.fe.grounds.springs.nodes import SpringsAtNodes

    kind = f"{case.key_of(body)}: a {type(body).__name__}"
    if constants.beta:
        raise UnsupportedError(f"{kind} is not served on a shear layer; give k alone")
    if on_triangles(body) or not isinstance(body.outline.form, Box) or varies_in_width(body):
        raise UnsupportedError(f"{kind} is served on a subgrade only as a whole rectangle or strip")
    _refuse_point_loads(case, body)
    return SpringsAtNodes(case, body, constants.alpha)


def _footing(case: Case, footing: AnyFooting, k: float) -> BodyOnBed:
    """Its integrals are exact, so it needs no refinement."""
    from elastolayer.fe.grounds.springs.rigid import footing_on_springs

    springs = Springs.uniform(footing, k, slice_thickness=case.slice_thickness)
    found = footing_on_springs(footing, case.resultant(footing), springs)
    as_polygon = (factors.CIRCLE_AS_POLYGON, factors.CIRCLE_AS_POLYGON)
    return FootingOnBed(
        body=footing,
        alpha=k,
        law=LawFooting(settlement=found.settlement, tilt=found.tilt),
        errors=as_polygon if isinstance(footing, Circle) else CLOSED_FORM,
        pulls=False,
        contact_share=found.contact_share,
    )


def _beam(case: Case, beam: Beam, k: float) -> FastPath:
    """It must carry all the loads that lie on it."""
    from elastolayer.fe.grounds.springs.member import MemberPath

    if beam.widths:
        return MemberPath(case, beam, _narrowed(beam, k), narrowed=True)
    return MemberPath(case, beam, Springs.uniform(beam, k, slice_thickness=case.slice_thickness))


def _raft(case: Case, raft: Raft, constants: Constants) -> FastPath:
    springs = Springs.uniform(raft, constants.alpha, shear=constants.beta)
    if not constants.beta:
        _refuse_point_loads(case, raft)
        springs = _cut_at_loads(case, raft, springs)
    if on_triangles(raft):
        return _on_triangles(case, raft, springs, constants.step)

    from elastolayer.fe.grounds.springs.member import MemberPath
    from elastolayer.fe.grounds.springs.two_parameter import ShearLayerPath

    laden = bool(loads_on(raft, case.flexible_loads))
    if constants.beta:
        return ShearLayerPath(case, raft.replace(no_tension=False), springs, laden, step=constants.step)
    return MemberPath(case, raft, springs, laden)


def _on_triangles(case: Case, raft: Raft, springs: Springs, step: float) -> FastPath:
    from elastolayer.fe.bodies.triangles.marks import beside_neighbours
    from elastolayer.fe.bodies.triangles.meshing import largest_size
    from elastolayer.fe.grounds.springs.plate import PlatePath

    if not springs.shear:
        return PlatePath(case, raft, springs)
    marks = beside_neighbours(case, raft, largest_size(raft.outline, math.inf))
    return PlatePath(case, raft, springs, step, marks)


def _refuse_point_loads(case: Case, body: Body) -> None:
    """On springs alone, the foot of one spring would settle without bound."""
    remedy = "lies on a raft; give it among the raft's forces"
    if not isinstance(body, Raft):
        remedy = f"lies on {case.key_of(body)}; make it that body's own"
    for load in loads_on(body, case.flexible_loads):
        if not any(load.half_sizes):
            raise UnsupportedError(f"{case.key_of(load)}: {remedy}")


def _narrowed(beam: Beam, k: float) -> Springs:
    """Softer springs across the greatest width stand for a narrower stretch."""
    half_length, half_width = upright(beam).half_sizes
    steps = [x for start, end, _ in beam.widths for x in (start, end)]
    edges = np.unique(np.clip([-half_length, half_length, *steps], -half_length, half_length))
    middles = (edges[:-1] + edges[1:]) / 2
    shares = width_at(beam, middles) / (2 * half_width)
    return Springs(x_edges=edges, y_edges=np.array([-half_width, half_width]), k=k * shares[:, None])


def _cut_at_loads(case: Case, raft: Raft, springs: Springs) -> Springs:
    """The same springs, in cells whose edges follow the loads on the raft: their settlement jumps there."""
    edges = [springs.x_edges, springs.y_edges]
    for load in loads_on(raft, case.flexible_loads):
        # No line of a grid follows a round or slanted edge.
        count = 2 if isinstance(load, Rectangle) and not raft.angle % 90 else _CUTS
        x_min, x_max, y_min, y_max = load.bounds
        corners = raft.outline.to_own([(x, y) for x in (x_min, x_max) for y in (y_min, y_max)])
        for axis, own in enumerate(edges):
            cuts = np.linspace(corners[:, axis].min(), corners[:, axis].max(), count)
            edges[axis] = np.union1d(own, cuts.clip(own[0], own[-1]))
    k = np.full([len(own) - 1 for own in edges], springs.k.item())
    return Springs(x_edges=edges[0], y_edges=edges[1], k=k)
