"""What beams and rectangular plates share once they are cut into elements. Either is a member."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.fe.modal.cells import integrated, sampler
from elastolayer.model import UnsupportedError
from elastolayer.model.base.arrays import Array

MAX_UNKNOWNS_PER_AXIS = 1200

Integrals = Callable[[Array], tuple[Array, Array]]


class MemberTooLarge(UnsupportedError):
    """The next refinement would exceed the limit on unknowns."""


def check_size(nodes: Array, order: int) -> None:
    unknowns = (len(nodes) - 1) * (order - 1) + 2
    if unknowns > MAX_UNKNOWNS_PER_AXIS:
        raise MemberTooLarge(
            f"tolerance: a beam or raft needs {unknowns} unknowns along one side, over the limit of"
            f" {MAX_UNKNOWNS_PER_AXIS}; relax the tolerance, or give fewer loads: a row of close forces acts"
            " as a distributed load or a wall"
        )


class Member(ABC):
    """A beam or plate whose deflection is a sum of products of modes along x and y.

    Its unknowns form a matrix (n_x, n_y), as do its `load` and the `diagonal` of its stiffness. Positions
    are measured from its centre.
    """

    order: int
    nodes: tuple[Array, Array]
    diagonal: Array
    load: Array

    @abstractmethod
    def values(self, axis: int, coordinates: ArrayLike, derivative: int = 0) -> Array:
        """The modes along x (0) or y (1), or a derivative of them, with a row for each coordinate."""

    @abstractmethod
    def apply(self, dofs: Array) -> Array:
        """The stiffness times the unknowns."""

    @abstractmethod
    def lowest_block(self, m: int, n: int) -> Array:
        """The stiffness matrix of the lowest m by n modes, flattened row by row."""

    @abstractmethod
    def slope_products(self, axis: int) -> Array:
        """The integrals of the products of the modes' slopes along one direction."""

    def deflection_at(self, dofs: Array, x: Array, y: Array) -> Array:
        """The deflection at scattered places (x, y), where `deflection` takes a grid."""
        return np.asarray((self.values(0, x) @ dofs * self.values(1, y)).sum(axis=1))

    def deflection(self, dofs: Array, x: ArrayLike, y: ArrayLike = 0.0) -> Array:
        """The deflection on the grid x by y."""
        return self.values(0, x) @ dofs @ self.values(1, y).T

    def slopes(self, dofs: Array, x: ArrayLike, y: ArrayLike = 0.0) -> Array:
        """The slopes along x and y, (2, len(x), len(y))."""
        return np.stack([self.values(0, x, n) @ dofs @ self.values(1, y, 1 - n).T for n in (1, 0)])


def running_integrals(nodes: Array, load: Array) -> Integrals:
    """The first and second integrals of a line load, given as a column of stacked Legendre coefficients."""
    order = len(load) // (len(nodes) - 1) - 1
    first = integrated(nodes, load)
    second = integrated(nodes, first)
    return partial(_sampled_integrals, nodes, order, first[:, 0], second[:, 0])


def _sampled_integrals(
    nodes: Array, order: int, first: Array, second: Array, x: Array
) -> tuple[Array, Array]:
    return sampler(nodes, order + 1, x) @ first, sampler(nodes, order + 2, x) @ second
