"""A scikit-fem mesh as a `Ground`. Its refinements are the orders of its elements."""

from collections.abc import Sequence

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors.estimate import Part, Snapshot
from elastolayer.fe.grounds.ground import Ground
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.probe import Probe
from elastolayer.fe.grounds.meshed.system import MeshSystem
from elastolayer.meshes.floor import Floor
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import Points


class MeshGround(Ground[MeshSystem, Probe]):
    """`floors` are the contact areas of the bodies on the `domain`, and `points` those asked for."""

    domain: Domain
    floors: Sequence[Floor]
    points: Points

    def equations(self, refinement: int, before: Contact | None) -> MeshSystem:
        return MeshSystem(self.domain, refinement, self.floors)

    def settle(self, refinement: int, equations: MeshSystem, contact: Contact) -> Probe:
        return Probe(equations.solution(contact), None)

    def snapshots(self, coarse: Probe, fine: Probe) -> tuple[Snapshot, Snapshot]:
        return fine.snapshots(fine.read(self.points), with_bodies=True)

    def parts_of_contact(self, coarse: Probe, fine: Probe, displacement: Array) -> list[Part]:
        """The change in whole cells has those of a body's edge already, and no contact lifts off."""
        return []

    def probe(self, coarse: Probe, fine: Probe) -> Probe:
        return fine
