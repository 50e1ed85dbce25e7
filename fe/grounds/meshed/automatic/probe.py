"""The fields of the endless layer, from a mesh that ends at its sides and at planes of symmetry."""

from dataclasses import dataclass, replace

import numpy as np

from elastolayer.fe.errors.estimate import Snapshot
from elastolayer.fe.grounds.meshed.automatic.sides import SidesError
from elastolayer.fe.grounds.meshed.body_errors import BearingState
from elastolayer.fe.grounds.meshed.probe import Probe, Reading
from elastolayer.model.base.arrays import XY, XZ, YZ, Array
from elastolayer.model.derived.points import Points
from elastolayer.model.results.solution import Errors

# The shears that change their sign in a mirror across x, and in one across y.
_MIRRORED_SHEARS = ([XY, XZ], [XY, YZ])


@dataclass(frozen=True, eq=False, kw_only=True)
class LayerProbe(Probe):
    """A point beyond the sides takes the values on them, which the error of the sides covers."""

    sides: SidesError

    def read(self, points: Points) -> Reading:
        domain = self.fine.domain
        xyz = points.xyz.copy()
        vector_signs = np.ones((len(points), 3))
        tensor_signs = np.ones((len(points), 6))
        for axis, place in domain.symmetry:
            mirrored = xyz[:, axis] < place
            xyz[mirrored, axis] = 2 * place - xyz[mirrored, axis]
            vector_signs[mirrored, axis] = -1
            for shear in _MIRRORED_SHEARS[axis]:
                tensor_signs[mirrored, shear] *= -1
        found = super().read(Points(self._within_sides(xyz), points.above))

        def unfolded(values: Snapshot) -> Snapshot:
            displacement = vector_signs * values.displacement
            return Snapshot(displacement, tensor_signs * values.stress, tensor_signs * values.strain)

        on_mesh = found.errors
        # What a body's edge lacks moves the ground sideways as well as down.
        horizontal = np.maximum(on_mesh.settlement, on_mesh.horizontal)
        errors = Errors(
            settlement=on_mesh.settlement + self.sides.settlement,
            horizontal=horizontal + self.sides.horizontal_at(domain.case, xyz[:, :2]),
            stress=on_mesh.stress + self.sides.stress,
            strain=on_mesh.strain + self.sides.strain,
        )
        return Reading(points.xyz, points, unfolded(found.before), unfolded(found.after), errors)

    def body_states(self) -> list[BearingState]:
        states = []
        for state in super().body_states():
            (slide,) = self.sides.horizontal_at(self.fine.domain.case, np.array([state.bearing.body.at]))
            states.append(replace(state, sides_settlement=self.sides.settlement, sides_slide=float(slide)))
        return states

    def cell_forces(self, index: int, x_edges: Array, y_edges: Array) -> Array:
        """The contact force under a body on each cell of a grid from its centre, per unit thickness."""
        bearing = self.fine.bearings[index]
        return bearing.footprint.cell_forces(bearing.forces, x_edges, y_edges)

    def _within_sides(self, xyz: Array) -> Array:
        domain = self.fine.domain
        lows = domain.mesh.p.min(axis=1)
        highs = domain.mesh.p.max(axis=1)
        within = xyz.copy()
        if domain.case.state == "axisymmetric":
            radius = np.hypot(xyz[:, 0], xyz[:, 1])
            within[:, :2] *= (highs[0] / np.maximum(radius, highs[0]))[:, None]
        else:
            across = domain.dim - 1
            within[:, :across] = xyz[:, :across].clip(lows[:-1], highs[:-1])
        return within
