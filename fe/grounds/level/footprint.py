"""What level ground needs of the nodes under a body."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from elastolayer.fe.contact.footprint import Footprint, Linear
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.sources import Source
from elastolayer.model.base.arrays import Array


class ModalFootprint(Footprint):
    """A footprint on level ground, whose forces are a load on the modes of its own mesh."""

    wavenumbers: Array
    # How far its mesh reaches.
    far_side: float

    @property
    def plan_order(self) -> int:
        """The order of the ground's elements in plan."""
        return self.order

    @property
    def box(self) -> tuple[Array, Array] | None:
        """The middle and the half sizes of the box of its `moments`, unless that is the body's own."""
        return None

    @abstractmethod
    def factorise(self, ground: ModalGround, depth: float) -> None:
        """Prepare `precondition`, from level ground that is roughly like the real one."""

    def rest_on(self, ground: ModalGround, depth: float) -> None:
        """Take the ground whose response at the body's depth `displace` and `influence` need."""
        self._ground = ground
        self._depth = depth
        self._looked_up: Array | None = None

    @property
    def _response(self) -> Array:
        """As (quantity, *wavenumbers.shape)."""
        if self._looked_up is None:
            self._looked_up = self._ground.between(self.wavenumbers, self._depth, self._depth)
        return self._looked_up

    def _response_at(self, depth: float | None) -> Array:
        if depth is None or depth == self._depth:
            return self._response
        return self._ground.between(self.wavenumbers, self._depth, depth)

    @abstractmethod
    def source(self, forces: Array) -> Source:
        """The forces as a load on the ground."""

    @abstractmethod
    def displace(self, forces: Array) -> Array:
        """The displacements of the nodes under their own forces."""

    def displace_patterns(self, patterns: "Patterns", share: float, accuracy: float) -> Array:
        """The same for several patterns of force, as (pattern, node).

        This ground may be much like a `share` of the one on which they are known. What differs by less than
        the `accuracy` may then be taken from there.
        """
        return np.array([self.displace(forces) for forces in patterns.forces])

    def displace_with(self, others: Sequence[Self]) -> Linear:
        """`displace` as (ground, node), on its own ground and then on those of some copies of it."""
        return lambda forces: np.array([footprint.displace(forces) for footprint in (self, *others)])

    @abstractmethod
    def influence(self, x: Array, y: Array, depth: float | None = None) -> Linear:
        """The map from forces to the displacements (n, 3) at points on one depth, by default its own."""

    @abstractmethod
    def restrict(self, clearance: float, digits: float) -> tuple[Array, Array, Linear]:
        """Points that carry the field of bodies `clearance` away, and the map from there to the nodes."""

    @abstractmethod
    def moments(self, forces: Array, count: int) -> Array:
        """The work of the forces on Tᵢ(x) Tⱼ(y), Chebyshev's polynomials over the box: (grid, i, j)."""

    @abstractmethod
    def polynomial(self, coefficients: Array) -> Array:
        """The displacements at the nodes that are such a series. This is the transpose of `moments`."""


class Patterns(NamedTuple):
    """`forces` (pattern, node), their `sources`, and their `displacements` on a `resting` footprint."""

    forces: Array
    sources: Sequence[Source]
    displacements: Array
    resting: ModalFootprint


def modal_footprint(item: MeshedBody) -> ModalFootprint:
    """The footprint of a body that is known to stand on level ground."""
    assert isinstance(item.footprint, ModalFootprint)
    return item.footprint
