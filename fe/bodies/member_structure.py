"""The terms of a beam or a rectangular plate that are the same on any nodes.

In plane stress, loads and stiffness are per unit thickness.
"""

import numpy as np

from elastolayer.fe.bodies.member import Member
from elastolayer.model.base.arrays import Array

_PLACES_AT_ONCE = 5_000


class MemberStructure:
    """Its unknowns are the amounts of its modes (along x, along y), flattened."""

    def __init__(self, member: Member, slice_thickness: float) -> None:
        self.member = member
        self._thickness = slice_thickness
        self.load = member.load.ravel() / slice_thickness

    def _as_matrix(self, dofs: Array) -> Array:
        return dofs.reshape(self.member.load.shape)

    def stiffness(self, dofs: Array) -> Array:
        return self.member.apply(self._as_matrix(dofs)).ravel() / self._thickness

    def settlement(self, dofs: Array, places: Array) -> Array:
        pieces = np.array_split(places, len(places) // _PLACES_AT_ONCE + 1)
        return np.concatenate([self.member.deflection_at(self._as_matrix(dofs), *rows.T) for rows in pieces])
