"""The error that the sides of the mesh cause, read from what still reaches the cells beside them.

Those cells fill the outer half of the way from the loads to the sides. What the sides disturb fades on its
way back to the loads, or at worst stays the same, so it is nowhere larger than in these cells.
"""

from dataclasses import dataclass, replace

import numpy as np

from elastolayer.fe.bodies.rigid import RigidStructure
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.meshed.order import OrderSolution
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Case

_SLIDE_ALONG_X = 3


@dataclass(frozen=True)
class SidesError:
    """The bounds on each kind of value. The outer cells begin at the distance `reach` from the loads."""

    settlement: float
    horizontal: float
    stress: float
    strain: float
    reach: float

    def horizontal_at(self, case: Case, plan: Array) -> Array:
        """The bound on horizontal displacement at places (n, 2)."""
        if case.base == "bonded" or case.plane:
            return np.full(len(plan), self.horizontal)
        # Ground that is stopped from spreading is squeezed evenly towards the loads.
        middle = np.reshape(case.bounds, (2, 2)).mean(axis=1)
        distance = np.linalg.norm(plan - middle, axis=1) + case.size
        return np.asarray(self.horizontal * np.minimum(distance / self.reach, 1))


def sides_error(solved: OrderSolution, reach: float) -> SidesError:
    domain = solved.domain
    corners = domain.mesh.p[:, domain.mesh.t]
    X = solved.space.element.doflocs.T[:, None]
    cut_axes = {0} if domain.case.state == "axisymmetric" else {plane.axis for plane in domain.symmetry}
    bounds = []
    for axis, places in enumerate(corners[:-1]):
        ends = [places.max()] if axis in cut_axes else [places.min(), places.max()]
        for end in ends:
            cells = np.flatnonzero((places == end).any(axis=0))
            displacement, strain, stress = solved.values(cells, X)
            # At a free side the ground may move as a whole, so it is the variation that counts.
            horizontal = np.ptp(displacement[..., :-1], axis=(0, 1))
            kinds = (displacement[..., -1], horizontal, stress, strain)
            bounds.append([np.abs(values).max() for values in kinds])
    settlement, horizontal, stress, strain = (factors.SIDES * np.max(bounds, axis=0)).tolist()
    return SidesError(settlement, horizontal, stress, strain, reach)


def spread_evenly(solved: OrderSolution) -> OrderSolution:
    """A section on a frictionless base is held at its left side alone. Let both sides move equally far."""
    case = solved.domain.case
    if not case.plane or case.base == "bonded":
        return solved
    x = solved.space.positions[0]
    shift = solved.displacement[np.argmax(x), 0] / 2
    bearings = []
    for bearing in solved.bearings:
        dofs = bearing.dofs.copy()
        if isinstance(bearing.structure, RigidStructure):
            dofs[bearing.structure.free == _SLIDE_ALONG_X] -= shift
        bearings.append(replace(bearing, dofs=dofs))
    return replace(solved, displacement=solved.displacement - (shift, 0), bearings=bearings)
