"""Level ground as an operator, from the contact forces of all bodies to its displacements at their nodes.

A body's own part is a sum over its modes. So is a close neighbour's, taken at a few points and interpolated.
The others act through `far_field`. All of it is linear in the ground's response.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from elastolayer.fe.contact.footprint import Footprint, Linear
from elastolayer.fe.contact.frame import from_centre, in_plan, turned_vectors
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.cores import in_runs
from elastolayer.fe.grounds.level.far_field import FarField, point_counts
from elastolayer.fe.grounds.level.footprint import ModalFootprint, modal_footprint
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.loading.spacing import gaps


class _NearField:
    """The pairs of bodies that are `close` (n, n)."""

    def __init__(
        self, bodies: Sequence[MeshedBody], footprints: list[ModalFootprint], close: Mask, digits: float
    ) -> None:
        placed = [item.body for item in bodies]
        self._angles = [body.outline.angle for body in placed]
        clearances = gaps(placed, placed).min(axis=1, where=close, initial=np.inf)
        places = []
        self._to_nodes = {}
        for number in np.flatnonzero(close.any(axis=1)).tolist():
            x, y, self._to_nodes[number] = footprints[number].restrict(clearances[number], digits)
            places.append(in_plan(placed[number], np.column_stack([x, y])))
        self._owner = np.repeat(list(self._to_nodes), [len(rows) for rows in places])
        everywhere = np.vstack(places)
        depths = np.array([body.depth for body in placed])[self._owner]
        self._influences: list[tuple[int, Mask, Linear]] = []
        for number in self._to_nodes:
            beside = close[number, self._owner]
            for depth in np.unique(depths[beside]):
                rows = beside & (depths == depth)
                x, y = from_centre(placed[number], everywhere[rows]).T
                self._influences.append((number, rows, footprints[number].influence(x, y, depth)))

    def __call__(self, forces: Sequence[Array]) -> list[Array | float]:
        felt = np.zeros((len(self._owner), 3))
        for number, rows, influence in self._influences:
            felt[rows] += turned_vectors(influence(forces[number]), self._angles[number])
        moved = {
            number: to_nodes(turned_vectors(felt[self._owner == number], -self._angles[number]))
            for number, to_nodes in self._to_nodes.items()
        }
        return [moved.get(number, 0.0) for number in range(len(forces))]


class LevelCompliance:
    """`digits` are those to which the bodies' effects on each other are interpolated.

    `footprints` rest on this ground, and `far` and `near` are the couplings of any pairs that have them.
    """

    def __init__(self, bodies: Sequence[MeshedBody], ground: ModalGround, digits: float) -> None:
        # The same bodies may rest on several grounds at once, and several may share a footprint.
        resting: dict[Footprint, ModalFootprint] = {}
        for item in bodies:
            if item.footprint not in resting:
                resting[item.footprint] = copy(modal_footprint(item))
                resting[item.footprint].rest_on(ground, item.body.depth)
        self.footprints = [resting[item.footprint] for item in bodies]
        counts = point_counts(bodies, digits + 0.5)
        close = (counts == 0) & ~np.eye(len(bodies), dtype=bool)
        self.far = FarField(bodies, ground, counts) if counts.any() else None
        self.near = _NearField(bodies, self.footprints, close, digits) if close.any() else None

    def __call__(self, forces: Sequence[Array]) -> list[Array]:
        def displace(numbers: Sequence[int]) -> list[Array]:
            return [self.footprints[number].displace(forces[number]) for number in numbers]

        modes = min(footprint.wavenumbers.size for footprint in self.footprints)
        moved = [own for run in in_runs(displace, range(len(forces)), modes) for own in run]
        couplings: list[FarField | _NearField | None] = [self.far, self.near]
        for coupling in filter(None, couplings):
            for own, felt in zip(moved, coupling(forces), strict=True):
                own += felt
        return moved
