"""What a kind of body must offer, so that it can stand on any ground.

A body goes through four steps, and each has its interface here.

    Elements    it is cut into elements, which tell the ground how finely to mesh under it
    Structure   on the ground's nodes, it supplies its terms of the equations in `contact.system`
    State       in balance at one refinement, it holds what its result is made of
    Outcome     from the states of two refinements, it gives its result with errors
"""

from abc import ABC, abstractmethod
from typing import NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from elastolayer.fe.contact.footprint import Footprint, Linear
from elastolayer.fe.contact.state import BodyContact
from elastolayer.fe.errors.estimate import AnyResult
from elastolayer.model import Case, UnsupportedError
from elastolayer.model.base.arrays import Array, Index, Mask
from elastolayer.model.case import Body

_RIGID_MOTIONS = 6


class Outcome(NamedTuple):
    """A body's `result`, with its largest `settlement` and the `error` that the tolerance must bind."""

    result: AnyResult
    settlement: float
    error: float


class State(Protocol):
    """A body in balance at one refinement."""

    def measured_from(self, datum: float) -> Self:
        """The same state, with `datum` taken off its settlements."""

    def outcome(self, case: Case, body: Body, coarse: Self, floor: float) -> Outcome:
        """The result, with errors from the change since `coarse`. No error of settlement is below `floor`."""


class Support(NamedTuple):
    """A body's preconditioner, in the terms of `contact.system`.

    `inverse` is roughly that of K + Mᵀ C⁻¹ M, the stiffness of body and ground together. `scale` turns an
    unbalanced load into a displacement, and `follow` is roughly C⁻¹ M.
    """

    inverse: Linear
    scale: Array
    follow: Linear


class Structure(Protocol):
    """A body on the nodes of a footprint. Its unknowns q (`dofs`) and the nodal forces f are flat arrays."""

    @property
    def load(self) -> Array:
        """p, its own loads."""

    def stiffness(self, dofs: Array) -> Array:
        """K q."""

    def move(self, dofs: Array) -> Array:
        """M q, the displacements that it gives the nodes."""

    def gather(self, forces: Array) -> Array:
        """Mᵀ f, the loads that forces at the nodes put on it."""

    def support(self, touching: Mask) -> Support:
        """Its preconditioner, when these nodes touch the ground."""

    def settlement(self, dofs: Array, places: Array) -> Array:
        """Its settlement at places (n, 2) from its centre."""

    def state(self, case: Case, contact: BodyContact) -> State:
        """Its state under these contact forces."""


class SoftModes(NamedTuple):
    """A body as matrices, for a ground that factorises its equations.

    The unknowns that are `coupled` feel the ground: `shapes` are their columns of M, and `block` their part
    of K. The others are so stiff that a `diagonal`, which has an entry for every unknown, roughly serves.
    """

    coupled: Index
    shapes: Array
    block: Array
    diagonal: Array


@runtime_checkable
class ManyModes(Protocol):
    """What a `Structure` adds if it has too many unknowns to couple them all."""

    def soft_modes(self) -> SoftModes: ...


def soft_modes(structure: Structure) -> SoftModes:
    """All unknowns are coupled, unless the structure chooses among them."""
    if isinstance(structure, ManyModes):
        return structure.soft_modes()
    count = len(structure.load)
    shapes = np.column_stack([structure.move(unit) for unit in np.eye(count)])
    block = np.column_stack([structure.stiffness(unit) for unit in np.eye(count)])
    return SoftModes(np.arange(count), shapes, block, np.ones(count))


class Cells(NamedTuple):
    """The `edges` of a body's elements along one axis, and the shortest length over which it bends."""

    edges: Array
    shortest_bend: float


class Elements(ABC):
    """A body at one refinement, before it meets the ground."""

    def cells(self, axis: int) -> Cells | None:
        """What the ground's mesh must follow along x (0) or y (1); None if the body is rigid that way."""
        return None

    @abstractmethod
    def on(self, footprint: Footprint) -> Structure:
        """The body on the nodes that the ground has made for it."""


def checked_inverse(stiffness: Array) -> Linear:
    """The inverse of a small stiffness matrix. It is singular only if too few nodes touch the ground."""
    scale = np.sqrt(np.diag(stiffness).clip(min=np.finfo(float).tiny))
    try:
        factor = np.linalg.cholesky(stiffness / scale / scale[:, None])
    except np.linalg.LinAlgError:
        raise UnsupportedError(
            "no_tension: the contact shrinks to less than one element; move the resultant away from the edge"
        ) from None
    if len(factor) <= _RIGID_MOTIONS:
        root = np.linalg.inv(factor) / scale
        return lambda load: (root @ load) @ root
    # A rigid footing need not wait for this import.
    from scipy.linalg import cho_solve

    return lambda load: cho_solve((factor.T, False), load / scale, check_finite=False) / scale
