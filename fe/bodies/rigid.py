"""A rigid footing as a `Structure`. In plane stress, its loads are per unit thickness."""

from dataclasses import dataclass

import numpy as np

from elastolayer.fe.bodies.footing import FootingState, footing_stations
from elastolayer.fe.bodies.structure import Elements, Support, checked_inverse
from elastolayer.fe.contact.footprint import COMPONENTS, Footprint
from elastolayer.fe.contact.lift_off import share_error
from elastolayer.fe.contact.pressure import pressure_at, ripple_at
from elastolayer.fe.contact.state import BodyContact
from elastolayer.model import Beam, Case, Raft
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.geometry.loops import turned
from elastolayer.model.loading.loads import AnyFooting


@dataclass(frozen=True, eq=False)
class RigidElements(Elements):
    case: Case
    footing: AnyFooting

    def on(self, footprint: Footprint) -> "RigidStructure":
        return RigidStructure(self.case, self.footing, footprint)


def _rigid_motions(x: Array, y: Array, component: int) -> Array:
    """One component of the displacement at some places under each of the six motions, as (place, 6)."""
    one = np.ones_like(x)
    zero = np.zeros_like(x)
    along_x = (zero, zero, zero, one, zero, -y)
    along_y = (zero, zero, zero, zero, one, x)
    down = (one, x, y, zero, zero, zero)
    return np.stack((along_x, along_y, down)[component], axis=-1).reshape(-1, 6)


def _turned(six: Array, angle: float) -> Array:
    """Motions, or the loads that go with them, turned about the vertical."""
    return np.concatenate([six[:1], turned(six[1:5].reshape(2, 2), angle).ravel(), six[5:]])


class RigidStructure:
    """A footing's six motions are settlement, two tilts, two slides, and a turn about the vertical.

    Its unknowns are those that are `free` on the footprint. `shapes` (node, unknown) is M, and `load` is p.
    Its pressure is given at the `stations` (n, 2), or else at the usual ones.
    """

    def __init__(
        self, case: Case, footing: AnyFooting, footprint: Footprint, stations: Array | None = None
    ) -> None:
        self._footprint = footprint
        self._stations = stations
        along_x, along_y = footprint.can_tilt
        slides = [footprint.rough and free for free in (along_x, along_y, along_x and along_y)]
        self.free = np.flatnonzero([True, along_x, along_y, *slides])
        components = zip(footprint.grids, COMPONENTS, strict=False)
        shapes = np.vstack([_rigid_motions(x, y, component) for (x, y), component in components])
        self.shapes = shapes[:, self.free]
        self._angle = footing.outline.angle
        vertical = np.divide(case.resultant(footing), case.slice_thickness)
        horizontal = np.multiply(case.intensity(footing)[:2], footing.area)
        self.load: Array = _turned(np.array([*vertical, *horizontal, 0]), -self._angle)[self.free]

    def _all_six(self, dofs: Array) -> Array:
        motions = np.zeros(6)
        motions[self.free] = dofs
        return motions

    def move(self, dofs: Array) -> Array:
        return np.asarray(self.shapes @ dofs)

    def gather(self, forces: Array) -> Array:
        return np.asarray(forces @ self.shapes)

    def stiffness(self, dofs: Array) -> Array:
        return np.zeros_like(dofs)

    def settlement(self, dofs: Array, places: Array) -> Array:
        settlement, tilt_x, tilt_y = self._all_six(dofs)[:3]
        x, y = places.T
        return np.asarray(settlement + tilt_x * x + tilt_y * y)

    def support(self, touching: Mask) -> Support:
        # Roughly the nodal forces that each motion takes, as (motion, node).
        forces = np.array([self._footprint.precondition(shape) for shape in self.shapes.T * touching])
        forces *= touching
        stiffness = forces @ self.shapes
        scale = np.linalg.norm(self.shapes, axis=0) / np.diag(stiffness)
        return Support(checked_inverse(stiffness), scale, lambda dofs: dofs @ forces)

    def state(self, case: Case, contact: BodyContact) -> FootingState:
        assert not isinstance(contact.body, Beam | Raft)
        x, y = footing_stations(case, contact.body) if self._stations is None else self._stations.T
        return FootingState(
            motions=_turned(self._all_six(contact.dofs), self._angle),
            pressure=pressure_at(case, contact, x, y),
            contact_share=contact.contact_share,
            ripple=ripple_at(case, contact, x, y),
            share_error=share_error(contact),
            stations=self._stations,
        )
