"""A plate on triangles as a `Structure`."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from elastolayer.fe.bodies.structure import Support
from elastolayer.fe.bodies.triangles.cells import distinct
from elastolayer.fe.bodies.triangles.nodes import CellNodes
from elastolayer.fe.bodies.triangles.plate import Plate
from elastolayer.fe.bodies.triangles.results import PlateState
from elastolayer.fe.contact.footprint import Linear
from elastolayer.fe.contact.lift_off import share_error
from elastolayer.fe.contact.pressure import pressure_at, ripple_at
from elastolayer.fe.contact.state import BodyContact
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, Index, Mask

# A factorisation serves until this share of the contact's area has let go or come down. The iterations that
# this adds cost less than a new one.
_MOST_CHANGED = 0.08


class _Factorised(NamedTuple):
    """The `inverse` of the plate's stiffness on springs of a `modulus`, under the `touching` cells."""

    modulus: float
    touching: Mask
    inverse: Linear

    def serves(self, modulus: float, touching: Mask, areas: Array) -> bool:
        changed = areas[touching != self.touching].sum()
        return modulus == self.modulus and bool(changed <= _MOST_CHANGED * areas[touching].sum())


class PlateStructure:
    """A plate on its own cells. The ground follows its mean deflection on each."""

    def __init__(self, plate: Plate, footprint: CellNodes, bending_length: float) -> None:
        self.plate = plate
        self._footprint = footprint
        self._bending_length = bending_length
        cells = footprint.cells
        rule = cells.rule(plate.element.maxdeg // 2 + 2)
        triangles = cells.parent[rule.cell]
        # The means over each cell: of the rigid motions, of its own triangle's shapes, and of all unknowns.
        self._rigid_means = np.column_stack([np.ones(len(cells)), cells.centroids])
        self._local_means = np.vstack(
            [
                means @ plate.local_shapes(rule.points[rows], triangles[rows], None)
                for rows, means in rule.batches(len(cells))
            ]
        )
        self._means = plate.on_unknowns(self._rigid_means, self._local_means, cells.parent)
        self._factorised: _Factorised | None = None

    @cached_property
    def load(self) -> Array:
        return self.plate.local_load + self.gather(self.plate.raft.pressure * self._footprint.cells.areas)

    def move(self, dofs: Array) -> Array:
        return np.asarray(self._means @ dofs)

    def gather(self, forces: Array) -> Array:
        return np.asarray(self._means.T @ forces)

    def stiffness(self, dofs: Array) -> Array:
        return self.plate.resistance(dofs)

    def settlement(self, dofs: Array, places: Array) -> Array:
        return np.asarray(self.plate.shapes(places, self.plate.finder(places)) @ dofs)

    def support(self, touching: Mask) -> Support:
        """The plate on springs that are as stiff as the ground is over the length that the plate bends."""
        areas = self._footprint.cells.areas
        size = math.sqrt(areas.sum())
        reach = float(np.clip(self._bending_length, math.sqrt(areas.max()), size))
        # In powers of two, so that the many grounds of a case in time share a few factors.
        modulus = float(2 ** np.round(np.log2(self._footprint.modulus(reach))))
        springs = modulus * areas * touching
        if self._factorised is None or not self._factorised.serves(modulus, touching, areas):
            # The old factors make room first.
            self._factorised = None
            self._factorised = _Factorised(modulus, touching.copy(), self._inverse_on(springs))

        # A stiff plate hardly moves under an unbalanced load, yet its moments do. So only the ground counts.
        per_force = math.sqrt(len(areas)) / (self._footprint.modulus(math.inf) * size * reach)
        scale = per_force / self.plate.arms(reach)
        return Support(self._factorised.inverse, scale, lambda dofs: springs * self.move(dofs))

    def _inverse_on(self, springs: Array) -> Linear:
        """The inverse of K + Mᵀ S M, where S holds the stiffness of the spring under each cell."""
        cells = self._footprint.cells
        slices = cells.within(np.arange(self.plate.mesh.nelements))
        under = springs[slices] * distinct(slices)

        def blocks_of(triangles: Index) -> Array:
            means = self._local_means[slices[triangles]]
            return np.asarray(means.mT @ (under[triangles, :, None] * means))

        rigid_rows = (springs * self._rigid_means.T) @ self._means
        return self.plate.inverse_on_blocks(blocks_of, rigid_rows)

    def state(self, case: Case, contact: BodyContact) -> PlateState:
        return PlateState(
            bent=self.plate.bent(contact.dofs),
            pressure=partial(pressure_at, case, contact),
            ripple=partial(ripple_at, case, contact),
            reaction=float(contact.forces.sum()),
            contact_share=contact.contact_share,
            share_error=share_error(contact),
        )
