"""Nodes that lie on no lines, with shape functions that are known at the points of a quadrature.

With the shape functions Φ at points of weight W, and the mass B = Φᵀ W Φ, the best fit to a deflection w
has the nodal values B⁻¹ Φᵀ W w. Nodal forces f stand for the pressure Φ B⁻¹ f, which does the same work.
"""

from abc import abstractmethod

from elastolayer.fe.contact.footprint import Footprint
from elastolayer.model.base.arrays import Array


class ScatteredNodes(Footprint):
    """The quadrature's points lie at `x` and `y` from the body's centre, and their `weights` are areas."""

    x: Array
    y: Array
    weights: Array
    # A modulus of subgrade reaction. The ground resists no shape of the nodes more than these springs do.
    bed: float

    @abstractmethod
    def best_fit(self, values: Array) -> Array:
        """The nodal values (node, shape) nearest to values (point, shape)."""

    @abstractmethod
    def point_forces(self, forces: Array) -> Array:
        """The vertical force at each point."""
