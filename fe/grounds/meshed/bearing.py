"""A body in balance on a scikit-fem mesh, and what a user must be told of its contact."""

from dataclasses import dataclass

import numpy as np

from elastolayer.fe.contact.state import BodyContact
from elastolayer.fe.grounds.meshed import contact_areas
from elastolayer.fe.grounds.meshed.footprint import MeshFootprint
from elastolayer.model import UnsupportedError
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.derived.singular import surface_traction
from elastolayer.model.loading.spacing import loads_on

# A pull below this share of the mean pressure is the mesh's ripple.
_SLIGHT = 1e-2
# About so many places on a contact area count the share of it that pulls.
_TENSION_SAMPLES = 10_000
# A pull over less than this share of the area gets no note.
_LEAST_PULLED_SHARE = 5e-3


@dataclass(frozen=True, eq=False)
class Bearing(BodyContact):
    """Its `footprint.body` is the body as the case states it."""

    footprint: MeshFootprint

    def pressure(self, pieces: Index, X: Array) -> Array:
        """The contact pressure at reference points X of some pieces of the floor."""
        return np.asarray(self.footprint.sampler(pieces, X) @ self.footprint.nodal_pressure(self.forces))

    def at_corners(self) -> Array:
        """The settlement at the corners of the contact area's pieces."""
        footprint = self.footprint
        corners = footprint.floor.corners
        pieces = np.arange(len(corners)).repeat(corners.shape[1])
        settlements = self.structure.move(self.dofs)[: len(footprint.nodes)]
        return np.asarray(footprint.sampler(pieces, np.vstack([*corners]).T) @ settlements)

    @property
    def point_forces(self) -> Array:
        """The contact force at each Gauss point of the contact area."""
        return self.footprint.point_forces(self.forces)

    def _overlying(self, x: Array, y: Array) -> Array:
        """The pressure of the flexible loads that lie on the body, at places in plan."""
        return surface_traction(self.footprint.domain.case, x, y, self.body.depth)[:, 2]

    def _pulled_pieces(self) -> Index:
        """The pieces of the contact area at a vertex whose mean pressure pulls. That mean does not ripple."""
        footprint = self.footprint
        hats = footprint.functions @ footprint.space.from_vertices()[footprint.nodes]
        overlying = self._overlying(footprint.x + self.body.at[0], footprint.y + self.body.at[1])
        forces = hats.T @ (self.point_forces + footprint.weights * overlying)
        areas = hats.T @ footprint.weights
        mean_pressure = np.abs(forces).sum() / areas.sum()
        pulled = forces < -_SLIGHT * mean_pressure * areas
        return np.unique(footprint.pieces[hats @ pulled.astype(float) > _SLIGHT])

    def pulled_share(self) -> float:
        """The share of its area in tension. Within the pieces that pull, the pressure is sampled closely."""
        pulled = self._pulled_pieces()
        if not len(pulled):
            return 0.0
        domain = self.footprint.domain
        floor = self.footprint.floor
        per_piece = _TENSION_SAMPLES / len(floor.cells)
        count = np.clip(per_piece ** (1 / (domain.dim - 1)), 2, 60)
        pieces, X, plan, areas = contact_areas.quadrature(domain, floor, int(count))
        rows = np.isin(pieces, pulled)
        overlying = self._overlying(*contact_areas.in_plan(domain, plan[rows]))
        pressure = self.pressure(pieces[rows], X[:, rows]) + overlying
        return float(areas[rows] @ (pressure < 0) / areas.sum())


def tension_notes(bearings: list[Bearing]) -> list[str]:
    """Contact stays closed on a mesh, so a body that may not pull is refused if it does."""
    notes = []
    for bearing in bearings:
        case = bearing.footprint.domain.case
        key = case.key_of(bearing.footprint.body)
        share = bearing.pulled_share()
        if share and bearing.footprint.body.no_tension:
            if case.mesh:
                remedy = "on your own mesh; remove no_tension or the mesh"
            else:
                remedy = "by the method skfem; use method fe"
            raise UnsupportedError(
                f"{key}.no_tension: it would lift off, over {share:.0%} of its area or more, which cannot be"
                f" solved {remedy}"
            )
        if share > _LEAST_PULLED_SHARE:
            notes.append(f"The contact under {key} is in tension over about {share:.0%} of its area.")
    return notes


def contact_notes(bearings: list[Bearing]) -> list[str]:
    """The notes on tension, and on loads that lie on a body."""
    notes = tension_notes(bearings)
    for bearing in bearings:
        case = bearing.footprint.domain.case
        notes += (
            f"{case.key_of(load)} lies on {case.key_of(bearing.footprint.body)}. It counts in the contact"
            " pressure, but not in that body's reaction or stiffness."
            for load in loads_on(bearing.footprint.body, case.flexible_loads)[:3]
            if not load.origin.dug_out
        )
    return notes
