"""A rigid footing or a plate on triangles, as `Elements`.

Its modules are imported late, so that other bodies need not wait for shapely and scikit-fem.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from elastolayer.fe.bodies.rigid import RigidStructure
from elastolayer.fe.bodies.structure import Elements, Structure
from elastolayer.fe.contact.footprint import Footprint
from elastolayer.fe.contact.frame import own_outline
from elastolayer.fe.contact.state import BodyContact
from elastolayer.model import Case, Raft
from elastolayer.model.loading.loads import AnyFooting

if TYPE_CHECKING:
    from elastolayer.fe.bodies.triangles.plan import Plan
    from elastolayer.meshes.triangles import Marks


def plate_order(refinement: int) -> int:
    """The order rises once, so that the first change of the moments is all but the coarser one's error."""
    return 4 if refinement <= 1 else 5


@dataclass(frozen=True, eq=False)
class TriangleElements(Elements):
    """A body that brings its own contact cells. A ground makes `CellNodes` of its `plan`."""

    case: Case
    body: AnyFooting | Raft
    refinement: int
    bending_length: float

    def marks(self, before: BodyContact | None) -> list[Marks]:
        """Where neighbours, points and the end of the contact `before` call for small triangles."""
        from elastolayer.fe.bodies.triangles.marks import at_contact_end, beside_neighbours, beside_points
        from elastolayer.fe.bodies.triangles.meshing import largest_size

        size = largest_size(self.body.outline, self.bending_length)
        beside = beside_neighbours(self.case, self.body, size) + beside_points(self.case, self.body, size)
        return beside + at_contact_end(before, size)

    def identity(self, marks: list[Marks]) -> tuple[object, ...]:
        """What is equal for two bodies that may share a plan."""
        shape = self.body if isinstance(self.body, Raft) else own_outline(self.body)
        return (shape, self.body.depth, *(values.tobytes() for own in marks for values in own))

    def plan(self, marks: list[Marks]) -> Plan:
        from elastolayer.fe.bodies.triangles.meshing import mesh_body

        key = partial(self.case.key_of, self.body)
        return mesh_body(self.body, self.refinement, self.bending_length, marks, key)

    def on(self, footprint: Footprint) -> Structure:
        from elastolayer.fe.bodies.triangles.meshing import stations
        from elastolayer.fe.bodies.triangles.nodes import CellNodes
        from elastolayer.fe.bodies.triangles.plate import Plate
        from elastolayer.fe.bodies.triangles.structure import PlateStructure

        assert isinstance(footprint, CellNodes)
        if not isinstance(self.body, Raft):
            places = stations(self.body, along_radius=self.case.state == "axisymmetric")
            return RigidStructure(self.case, self.body, footprint, places)
        plate = Plate(self.body, footprint.plan, plate_order(self.refinement))
        return PlateStructure(plate, footprint, self.bending_length)
