"""Bodies on their nodes, and the contact forces that hold them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from elastolayer.fe.contact.footprint import Footprint
from elastolayer.fe.contact.frame import from_centre, in_plan, turned_vectors
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.case import Body, Case
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.points import Points

if TYPE_CHECKING:
    from elastolayer.fe.bodies.structure import State, Structure

# The last nodes before an edge may let go, where the pressure's singularity makes them ripple. A body has
# lifted only if more than this share of its area has let go.
LEAST_LIFTED_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class MeshedBody:
    """A body at one refinement: the ground's nodes under it, and its own equations on those."""

    body: Body
    footprint: Footprint
    structure: Structure

    def node_points(self) -> list[Points]:
        """The nodes of each grid, as points of the case."""
        found = []
        for x, y in self.footprint.grids:
            plan = in_plan(self.body, np.column_stack([x.ravel(), y.ravel()]))
            xyz = np.column_stack([plan, np.full(x.size, self.body.depth)])
            found.append(Points(xyz, np.zeros(x.size, dtype=bool)))
        return found


@dataclass(frozen=True, eq=False)
class BodyContact(MeshedBody):
    """A body in balance. `forces`, `touching` and `gaps` are (footprint.size,); `dofs` are q."""

    forces: Array
    dofs: Array
    touching: Mask
    # How far the ground lies below each node, if the body may lift off.
    gaps: Array | None = None

    @property
    def contact_share(self) -> float:
        """The share of the body's area that touches the ground."""
        areas = self.footprint.areas.ravel()
        return float(1 - areas @ ~self.touching[: len(areas)] / areas.sum())

    @property
    def lifts(self) -> bool:
        return self.contact_share < 1 - LEAST_LIFTED_SHARE

    def settlement(self, places: Array) -> Array:
        """The body's own settlement, at places (n, 2) from its centre."""
        return self.structure.settlement(self.dofs, places)

    def between_nodes(self, values: Array | Mask, x: Array, y: Array) -> Array:
        """Interpolate values on the nodes of a smooth body, at places from its centre."""
        return self.footprint.interpolate(values.astype(float), x, y)

    def traction(self, x: Array, y: Array) -> Array:
        """The contact traction (n, 3), at places from the centre."""
        traction = self.footprint.traction(self.forces, x, y)
        if not self.body.no_tension:
            return traction
        # The polynomials through the forces ripple on where the body has lifted.
        touches = self.between_nodes(self.touching, x, y) > 0.1
        return np.asarray(traction.clip(min=0) * touches[:, None])


@dataclass(frozen=True, eq=False)
class Contact:
    """All bodies in balance. `residual` is what was left unsolved, as a share of the displacements."""

    bodies: list[BodyContact]
    residual: float = 0.0
    iterations: int = 0

    @property
    def lifts(self) -> bool:
        return any(item.lifts for item in self.bodies)

    def states(self, case: Case) -> list[State]:
        return [item.structure.state(case, item) for item in self.bodies]

    def traction(self, x: Array, y: Array, depth: float = 0.0) -> Array:
        """The contact traction (n, 3) at points on one depth."""
        traction = np.zeros((len(x), 3))
        for item in self.bodies:
            body = item.body
            rows = (body.cover(x, y) > 0) & at_depth(body.depth, depth)
            if rows.any():
                own = item.traction(*from_centre(body, np.column_stack([x[rows], y[rows]])).T)
                traction[rows] += turned_vectors(own, body.outline.angle)
        return traction

    def settlements(self, points: Points, of_ground: Array) -> Array:
        """The ground's settlements, with a body's own where the two touch but agree only in the mean."""
        settlements = of_ground.copy()
        x, y, z = points.xyz.T
        for item in self.bodies:
            if item.footprint.follows_at_points:
                continue
            rows = np.flatnonzero(at_depth(item.body.depth, z) & item.body.outline.holds(x, y))
            places = from_centre(item.body, points.xyz[rows, :2])
            own = item.settlement(places)
            if not item.touching.all():
                lifted = item.between_nodes(item.touching, *places.T) < 0.5
                own = np.where(lifted, np.maximum(own, of_ground[rows]), own)
            settlements[rows] = own
        return settlements
