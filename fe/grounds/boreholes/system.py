"""The equations of the bodies, with the compliance C = L + D: the level part and its correction.

L is cheap, but each product with D solves every mesh. So D is learnt only on the few patterns of contact
force that the bodies really have. With patterns φⱼ that are orthonormal in the mesh's rough compliance P,

    D f ≈ Σ (D φⱼ) (φⱼᵀ P f).

The bodies are balanced with that. What is left of their forces beside the patterns becomes the next pattern,
until it no longer matters. Rigid pads need one or two, since statics fixes nearly all that a mesh sees.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from elastolayer.fe.contact.footprint import join
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.contact.system import Balance, Compliance, System
from elastolayer.fe.grounds.boreholes.correction import Correction, MeshResponse
from elastolayer.fe.grounds.uneven.loads import nodal_forces
from elastolayer.model.base.arrays import Array, Mask, largest

_MOST_PATTERNS = 40
# The first forces only have to give a pattern, and no mesh is solved more loosely than the second of these.
_FIRST_ACCURACY = 1e-3
_LOOSEST = 0.05


@dataclass(frozen=True, eq=False)
class _Pattern:
    """φ, P φ and D φ at the nodes of all bodies, and the `response` of the meshes."""

    forces: Array
    roughly: Array
    correction: Array
    response: MeshResponse


class LearntCorrection:
    """D on the patterns so far, with the correction under the `flexible` loads."""

    def __init__(self, correction: Correction) -> None:
        self.correction = correction
        self.patterns: list[_Pattern] = []
        self.flexible: MeshResponse | None = None
        loads = correction.real.grid.case.flexible_loads
        if loads:
            self.flexible = correction.solve(partial(nodal_forces, loads=loads), correction.accuracy)

    def amplitudes(self, forces: Array) -> list[float]:
        return [float(pattern.roughly @ forces) for pattern in self.patterns]

    def __call__(self, forces: Array) -> Array:
        moved = np.zeros_like(forces)
        for pattern, amplitude in zip(self.patterns, self.amplitudes(forces), strict=True):
            moved += amplitude * pattern.correction
        return moved

    def learn(self, forces: Sequence[Array], scale: float) -> float | None:
        """Add a pattern if these forces need one. If not, give the share of the `scale` that D misses."""
        left = join(list(forces))
        amplitudes = self.amplitudes(left)
        for pattern, amplitude in zip(self.patterns, amplitudes, strict=True):
            left -= amplitude * pattern.forces
        ends = np.cumsum([len(own) for own in forces])[:-1]
        roughly = self.correction.roughly(np.split(left, ends))
        size = math.sqrt(max(float(left @ roughly), 0.0))
        if not size:
            return 0.0
        if self.patterns:
            # The next pattern is taken to be corrected as much as the last two.
            missed = size * max(largest(pattern.correction) for pattern in self.patterns[-2:]) / scale
            if missed <= self.correction.accuracy or len(self.patterns) == _MOST_PATTERNS:
                return missed
        by_body = np.split(left / size, ends)
        share = largest(roughly) / scale if self.patterns else 1.0
        response = self.correction.solve(
            partial(self.correction.spread, by_body),
            min(self.correction.accuracy / min(share, 1.0), _LOOSEST),
        )
        self.patterns.append(
            _Pattern(left / size, roughly / size, self.correction.at_nodes(response), response)
        )
        return None

    def total(self, forces: Sequence[Array]) -> MeshResponse:
        """The meshes under the flexible loads and these contact forces."""
        amplitudes = self.amplitudes(join(list(forces))) if forces else []
        terms = list(zip(amplitudes, (pattern.response for pattern in self.patterns), strict=True))
        if self.flexible:
            terms.append((1.0, self.flexible))
        real = self.correction.real
        unknowns = [np.zeros(mesh.size) for mesh in self.correction.meshes]
        unsolved = []
        for amplitude, response in terms:
            for whole, own in zip(unknowns, response.unknowns, strict=True):
                whole += amplitude * own
            unsolved.append(response.unsolved * abs(amplitude) * largest(real.watch(response.unknowns[0])))
        share = math.hypot(*unsolved) / (largest(real.watch(unknowns[0])) or 1.0)
        return MeshResponse(unknowns, share, sum(response.iterations for _, response in terms))


class CorrectedSystem(System):
    """`Equations` that learn the correction as they are solved."""

    def __init__(
        self,
        bodies: Sequence[MeshedBody],
        level: Compliance,
        imposed: Sequence[Array],
        learnt: LearntCorrection,
        accuracy: float,
    ) -> None:
        self.learnt = learnt
        # What the patterns miss of the last forces, as a share of the displacements.
        self.unlearnt = 0.0
        ends = np.cumsum([item.footprint.size for item in bodies], dtype=int)[:-1]

        def corrected(moved: Sequence[Array], correction: Array) -> list[Array]:
            return [own + more for own, more in zip(moved, np.split(correction, ends), strict=True)]

        if bodies and learnt.flexible:
            imposed = corrected(imposed, learnt.correction.at_nodes(learnt.flexible))
        super().__init__(
            bodies, lambda forces: corrected(level(forces), learnt(join(list(forces)))), accuracy, imposed
        )

    def solve(self, touching: Sequence[Mask], accuracy: float, start: Array | None = None) -> Balance:
        while True:
            wanted = accuracy if self.learnt.patterns else max(accuracy, _FIRST_ACCURACY)
            balance = super().solve(touching, wanted, start)
            pairs = zip(self.bodies, balance.dofs, strict=True)
            scale = max(largest(item.structure.move(dofs)) for item, dofs in pairs)
            unlearnt = self.learnt.learn(balance.forces, scale or 1.0)
            if unlearnt is not None:
                self.unlearnt = unlearnt
                return balance
            start = balance.unknowns
