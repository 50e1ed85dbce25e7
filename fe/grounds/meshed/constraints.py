"""Each footing, beam or raft as a constraint u = T q between the ground under it and its own unknowns.

A footing's T holds its rigid motions. For a member the ground takes the best fit to the deflection,
T = M⁻¹ Φᵀ W Ψ, where Φ and Ψ are the ground's and the member's functions at Gauss points of weight W, and
M = Φᵀ W Φ. Nodal contact forces f then stand for the pressure Φ M⁻¹ f. All is per unit thickness.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from elastolayer.fe.bodies.beam_or_plate import make_member
from elastolayer.fe.bodies.rigid import RigidMotions
from elastolayer.fe.grounds.meshed import contact_areas
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.meshes import geometry
from elastolayer.meshes.floor import Floor
from elastolayer.model import Beam, Raft
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.case import Body
from elastolayer.model.loading.loads import AnyFooting

# A member may bend within one facet, so its contact area gets at least this many Gauss points, by dimension.
_MEMBER_POINTS = {2: 4000, 3: 20_000}
# A mode feels the ground if it is less than this many times as stiff. So many at most are coupled to it.
_SOFT = 30
_MOST_COUPLED = 400


class Constraint(ABC):
    """`dofs` are the ground's unknowns that follow the body, the vertical ones of its `nodes` first.

    Of the body's own unknowns, those `coupled` feel the ground: `shapes` are their columns of T, and `block`
    their stiffness. The others are nearly uncoupled, with the stiffness `diagonal`.
    """

    dofs: Index
    load: Array
    coupled: Index
    shapes: Array
    block: Array
    diagonal: Array

    def __init__(self, domain: Domain, space: Space, body: Body, floor: Floor, points: int) -> None:
        self.body = body
        self.floor = floor
        self.space = space
        least = space.order + 1 if geometry.is_simplex(domain.mesh.refdom) else 2 * space.order + 1
        count = int(np.clip((points / len(floor.cells)) ** (1 / (domain.dim - 1)), least, 200))
        self.pieces, self.points, plan, self.areas = contact_areas.quadrature(domain, floor, count)
        self.x, self.y = np.subtract(contact_areas.in_plan(domain, plan), np.array(body.at)[:, None])
        self.nodes = np.unique(space.facet_nodes(np.unique(floor.facets))[0])
        self.functions = space.sampler(floor.cells[self.pieces], self.points)[:, self.nodes]
        self.dofs = domain.dim * self.nodes + domain.dim - 1
        self._mass = (self.functions.T @ sparse.diags(self.areas) @ self.functions).tocsc()

    @cached_property
    def _factor(self) -> Any:
        return splu(self._mass)

    def __getstate__(self) -> dict[str, Any]:
        """A factor cannot be pickled, and is made again when it is needed."""
        return {key: value for key, value in vars(self).items() if key != "_factor"}

    def density(self, forces: Array) -> Array:
        """M⁻¹ f: the nodal values of the field whose nodal integrals are given."""
        return np.asarray(self._factor.solve(forces))

    @abstractmethod
    def move(self, own: Array) -> Array:
        """T q."""

    @abstractmethod
    def gather(self, forces: Array) -> Array:
        """Tᵀ f."""

    @abstractmethod
    def bend(self, own: Array) -> Array:
        """The body's stiffness times q."""


class RigidConstraint(Constraint):
    """Its unknowns are the footing's motions that are `free`."""

    def __init__(self, domain: Domain, space: Space, footing: AnyFooting, floor: Floor) -> None:
        super().__init__(domain, space, footing, floor, 0)
        x, y = contact_areas.in_plan(domain, space.positions[:-1, self.nodes].T)
        grids = [(x - footing.at[0], y - footing.at[1])]
        if footing.rough:
            for axis in range(domain.dim - 1):
                self.dofs = np.append(self.dofs, domain.dim * self.nodes + axis)
                grids.append(grids[0])
        motions = RigidMotions(domain.case, footing, grids, contact_areas.free_axes(domain, footing, floor))
        self.free = motions.free
        self.shapes = motions.shapes
        self.load = domain.share * motions.load
        count = len(self.free)
        self.coupled = np.arange(count)
        self.diagonal = np.ones(count)
        self.block = np.zeros((count, count))

    def move(self, own: Array) -> Array:
        return np.asarray(self.shapes @ own)

    def gather(self, forces: Array) -> Array:
        return np.asarray(forces @ self.shapes)

    def bend(self, own: Array) -> Array:
        return np.zeros_like(own)


class BendingConstraint(Constraint):
    """The member is refined along with the ground's order."""

    def __init__(self, domain: Domain, space: Space, body: Beam | Raft, floor: Floor) -> None:
        super().__init__(domain, space, body, floor, _MEMBER_POINTS[domain.dim])
        self._thickness = domain.case.slice_thickness
        # Any cell under the body gives a modulus that is near enough to size the member by.
        cell = floor.cells[len(floor.cells) // 2]
        depth = domain.mesh.p[-1, domain.mesh.t[:, cell]].mean()
        modulus = float(domain.modulus(domain.layer[cell], depth))
        spacing = (body.area / len(self.nodes)) ** (1 / (domain.dim - 1))
        # The ground resists a mode no more than a bed as thin as its nodes lie apart.
        bed = modulus / spacing
        refinement = min(space.order, 2 + space.order // 2)
        if isinstance(body, Raft):
            rigidity = body.rigidity
            refinement -= 1
        else:
            width = body.width or self._thickness
            rigidity = body.EI / width
            bed *= width
        bending_length = (2 * rigidity / modulus) ** (1 / 3)
        self.member = make_member(body, refinement, bending_length)
        self.load = self.member.load.ravel() / self._thickness
        self.diagonal = (self.member.diagonal.ravel() + bed) / self._thickness
        # The modes along x and along y, each as (Gauss point, mode).
        self._along = (self.member.values(0, self.x), self.member.values(1, self.y))
        self._couple_soft_modes(bed)

    def _couple_soft_modes(self, bed: float) -> None:
        """Those are the lowest m along x by n along y."""
        member = self.member
        soft = member.diagonal < _SOFT * bed
        counts = np.array([soft[:, 0].sum(), soft[0].sum()])
        kept_share = min(1, (_MOST_COUPLED / counts.prod()) ** 0.5)
        m, n = np.ceil(kept_share * counts).astype(int)
        self.coupled = np.ravel_multi_index(np.ix_(range(m), range(n)), member.load.shape).ravel()
        along_x, along_y = self._along
        weighted = self.areas[:, None] * along_y[:, :n]
        columns = [self.density(self.functions.T @ (mode[:, None] * weighted)) for mode in along_x.T[:m]]
        self.shapes = np.hstack(columns)
        self.block = member.lowest_block(m, n) / self._thickness

    def move(self, own: Array) -> Array:
        deflection = np.vecdot(self._along[0] @ own.reshape(self.member.load.shape), self._along[1])
        return np.asarray(self.density(self.functions.T @ (self.areas * deflection)))

    def gather(self, forces: Array) -> Array:
        at_points = self.areas * (self.functions @ self.density(forces))
        return np.asarray(self._along[0].T @ (at_points[:, None] * self._along[1])).ravel()

    def bend(self, own: Array) -> Array:
        return self.member.apply(own.reshape(self.member.load.shape)).ravel() / self._thickness


class Constraints:
    """All the bodies together, with the attributes and methods of one `Constraint`."""

    def __init__(self, domain: Domain, space: Space, floors: Sequence[Floor]) -> None:
        self.each: list[Constraint] = [
            BendingConstraint(domain, space, body, floor)
            if isinstance(body, Beam | Raft)
            else RigidConstraint(domain, space, body, floor)
            for body, floor in zip(domain.case.bodies, floors, strict=True)
        ]
        self.dofs = _joined([constraint.dofs for constraint in self.each]).astype(np.intp)
        self.load = _joined([constraint.load for constraint in self.each])
        self.diagonal = _joined([constraint.diagonal for constraint in self.each])
        parts = zip(self.each, self.by_body(np.arange(len(self.load))), strict=True)
        self.coupled = _joined([own[constraint.coupled] for constraint, own in parts]).astype(np.intp)
        # SciPy 1.18 deprecates dense blocks here.
        shapes = [
            sparse.csr_array((0, 0)),
            *(sparse.csr_array(constraint.shapes) for constraint in self.each),
        ]
        self.shapes = sparse.block_diag(shapes, "csr")
        self.block = linalg.block_diag(np.empty((0, 0)), *(constraint.block for constraint in self.each))

    def by_body(self, own: np.ndarray) -> list[np.ndarray]:
        """Split the bodies' own unknowns."""
        return _split(own, [len(constraint.load) for constraint in self.each])

    def by_contact_area(self, forces: Array) -> list[Array]:
        """Split values on the ground's constrained unknowns."""
        return _split(forces, [len(constraint.dofs) for constraint in self.each])

    def move(self, own: Array) -> Array:
        pairs = zip(self.each, self.by_body(own), strict=True)
        return _joined([constraint.move(part) for constraint, part in pairs])

    def gather(self, forces: Array) -> Array:
        pairs = zip(self.each, self.by_contact_area(forces), strict=True)
        return _joined([constraint.gather(part) for constraint, part in pairs])

    def bend(self, own: Array) -> Array:
        pairs = zip(self.each, self.by_body(own), strict=True)
        return _joined([constraint.bend(part) for constraint, part in pairs])


def _split(values: np.ndarray, sizes: Sequence[int]) -> list[np.ndarray]:
    return np.split(values, np.cumsum(sizes, dtype=int))[:-1]


def _joined(parts: Sequence[Array | Index]) -> Array:
    return np.concatenate([np.empty(0), *parts])
