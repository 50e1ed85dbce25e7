"""The nodes under a body at which it meets the ground. Positions are in the body's axes, those of `frame`."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elastolayer.fe.contact.nodes import Nodes
from elastolayer.model.base.arrays import Array, Index, Mask

Linear = Callable[[Array], Array]
# The displacement component that each grid of nodes holds: down, and if rough also along x and y.
COMPONENTS = (2, 0, 1)


class PressureSamples(NamedTuple):
    """The contact `pressure` on small `areas` that tile a footprint, at places (x, y). All are flat."""

    x: Array
    y: Array
    areas: Array
    pressure: Array


class Footprint(ABC):
    """Grids of nodes under a body. Forces and displacements are flat arrays over all its grids.

    Nodes that lie on no lines, such as those of triangles, are one grid (n, 1). Their footprint has no
    `lines`, and gives its own `order`, `neighbours` and ripples.
    """

    # The x and y of the nodes of each grid.
    grids: list[tuple[Array, Array]]
    # The area of each node of the first grid.
    areas: Array
    # The directions of the first grid along which the mesh can be refined.
    lines: tuple[Nodes, ...] = ()
    # False along x or y where symmetry is used, so that each node also stands for its images.
    can_tilt: tuple[bool, bool]
    # False if the ground follows the body only in the mean over each node's area.
    follows_at_points = True
    # True if `pressure_ripple` covers the edges of loads that lie on the body too.
    shows_load_edges = False

    @abstractmethod
    def precondition(self, displacements: Array) -> Array:
        """Roughly the inverse of the ground's compliance."""

    @abstractmethod
    def node_stiffness(self) -> Array:
        """The diagonal of `precondition` on the first grid, flat."""

    @abstractmethod
    def traction(self, forces: Array, x: Array, y: Array) -> Array:
        """The contact traction (n, 3) along x, y and z."""

    @abstractmethod
    def cell_forces(self, forces: Array, x_edges: Array, y_edges: Array) -> Array:
        """The vertical force on each cell of a grid."""

    @property
    def order(self) -> int:
        """The order of the polynomials on a cell."""
        return self.lines[0].order

    @property
    def edge_cell(self) -> float:
        """The width of the cells along the body's edge."""
        return float(max(line.mesh[-1] - line.mesh[-2] for line in self.lines))

    @property
    def rough(self) -> bool:
        return len(self.grids) > 1

    @cached_property
    def _ends(self) -> list[int]:
        return np.cumsum([0, *(x.size for x, _ in self.grids)]).tolist()  # type: ignore[no-any-return]

    @property
    def size(self) -> int:
        return self._ends[-1]

    def split(self, flat: Array) -> list[Array]:
        """The values on each grid."""
        spans = zip(self._ends, self._ends[1:], self.grids, strict=False)
        return [flat[start:end].reshape(x.shape) for start, end, (x, _) in spans]

    def neighbours(self) -> tuple[Index, Index]:
        """Each pair of nodes that lie next to each other, as two arrays of places in the flat first grid."""
        numbers = np.arange(self.areas.size).reshape(self.areas.shape)
        return np.append(numbers[:-1], numbers[:, :-1]), np.append(numbers[1:], numbers[:, 1:])

    def fold(self, x: Array, y: Array) -> tuple[Array, Array]:
        """The images of some places on the part of the body that has nodes, where symmetry is used."""
        along_x, along_y = self.can_tilt
        if not along_x:
            x = np.abs(x)
        if not np.any(self.grids[0][1]):
            y = np.zeros_like(y)
        elif not along_y:
            y = np.abs(y)
        return x, y

    def lift_lines(self, touching: Mask) -> list[Array]:
        """Along each of the `lines`, the places where contact begins or ends."""
        grid = touching[: self.areas.size].reshape(self.areas.shape)
        places = []
        for axis, line in enumerate(self.lines):
            changes = np.diff(grid, axis=axis).any(axis=1 - axis)
            middles = (line.x[1:] + line.x[:-1]) / 2
            places.append(middles[changes])
        return places

    def interpolate(self, values: Array, x: Array, y: Array) -> Array:
        """Values on the nodes of a smooth body, at other places."""
        return self.traction(values * self.areas.ravel(), x, y)[:, 2]

    def pressure_ripple(self, forces: Array, x: Array, y: Array) -> Array | float:
        """An error of the contact pressure that these nodes show by themselves."""
        return 0.0

    def stress_ripple(self, forces: Array, x: Array, y: Array, z: Array) -> Array | float:
        """The same for the stresses in the ground, at depths z below the body."""
        return 0.0

    def settlement_ripple(self, forces: Array, x: Array, y: Array, z: Array) -> Array | float:
        """The same for the ground's settlement, off the contact."""
        return 0.0

    def sample_pressure(self, forces: Array) -> PressureSamples:
        """By default at the nodes. A footprint with few nodes and high order must sample between them."""
        x, y = self.grids[0]
        pressure = self.split(forces)[0] / self.areas
        return PressureSamples(x.ravel(), y.ravel(), self.areas.ravel(), pressure.ravel())


def join(blocks: list[Array]) -> Array:
    return np.concatenate([block.ravel() for block in blocks])
