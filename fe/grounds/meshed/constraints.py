"""All bodies together, as one constraint u = T q between the ground under them and their own unknowns.

T is the matrix M of `contact.system`. A mesh of a share of a symmetric case takes that share of each body.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, sparse

from elastolayer.fe.bodies.structure import soft_modes
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.grounds.meshed.footprint import MeshFootprint
from elastolayer.model.base.arrays import Array, Index


class Constraints:
    """`dofs` are the ground's unknowns that follow the bodies. The other arrays are their `SoftModes`."""

    def __init__(self, bodies: Sequence[MeshedBody], share: float) -> None:
        self.structures = [item.structure for item in bodies]
        self._share = share
        self._node_counts = [item.footprint.size for item in bodies]
        self.dofs = _joined([_ground_dofs(item) for item in bodies]).astype(np.intp)
        self.load = share * _joined([structure.load for structure in self.structures])

        modes = [soft_modes(structure) for structure in self.structures]
        self.diagonal = share * _joined([own.diagonal for own in modes])
        numbers = self.by_body(np.arange(len(self.load)))
        coupled = [places[own.coupled] for own, places in zip(modes, numbers, strict=True)]
        self.coupled = _joined(coupled).astype(np.intp)
        # SciPy 1.18 deprecates dense blocks here.
        shapes = [sparse.csr_array(own.shapes) for own in modes]
        self.shapes = sparse.block_diag([sparse.csr_array((0, 0)), *shapes], "csr")
        self.block = share * linalg.block_diag(np.empty((0, 0)), *(own.block for own in modes))

    def by_body(self, own: np.ndarray) -> list[np.ndarray]:
        """Split the bodies' own unknowns."""
        return _split(own, [len(structure.load) for structure in self.structures])

    def by_contact_area(self, forces: Array) -> list[Array]:
        """Split values on the ground's constrained unknowns."""
        return _split(forces, self._node_counts)

    def move(self, own: Array) -> Array:
        """T q."""
        pairs = zip(self.structures, self.by_body(own), strict=True)
        return _joined([structure.move(part) for structure, part in pairs])

    def gather(self, forces: Array) -> Array:
        """Tᵀ f."""
        pairs = zip(self.structures, self.by_contact_area(forces), strict=True)
        return _joined([structure.gather(part) for structure, part in pairs])

    def stiffness(self, own: Array) -> Array:
        """The bodies' stiffness times q."""
        pairs = zip(self.structures, self.by_body(own), strict=True)
        return self._share * _joined([structure.stiffness(part) for structure, part in pairs])


def _ground_dofs(item: MeshedBody) -> Index:
    assert isinstance(item.footprint, MeshFootprint)
    return item.footprint.ground_dofs


def _split(values: np.ndarray, sizes: Sequence[int]) -> list[np.ndarray]:
    return np.split(values, np.cumsum(sizes, dtype=int))[:-1]


def _joined(parts: Sequence[Array | Index]) -> Array:
    return np.concatenate([np.empty(0), *parts])
