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
# The first forces only have to give a pattern. The correction then changes them by more than this.
_FIRST_ACCURACY = 1e-2
# However little a pattern counts, its meshes are solved to this accuracy.
_LOOSEST_ACCURACY = 0.05


@dataclass(frozen=True, eq=False)
class _Pattern:
    """At the nodes of all bodies: the `forces` φ, their `rough` displacements P φ, and the `correction` D φ.

    `response` is that of the meshes to φ.
    """

    forces: Array
    rough: Array
    correction: Array
    response: MeshResponse


class LearntCorrection:
    """D on the patterns so far, with the correction under the `flexible` loads.

    Forces and displacements are flat, over the nodes of all the bodies.
    """

    def __init__(self, correction: Correction) -> None:
        self.correction = correction
        self.patterns: list[_Pattern] = []
        self.flexible: MeshResponse | None = None
        loads = correction.real.grid.case.flexible_loads
        if loads:
            self.flexible = correction.solve(partial(nodal_forces, loads=loads), correction.accuracy)

    def _amplitudes(self, forces: Array) -> list[tuple[float, _Pattern]]:
        """φᵀ P f, with each pattern."""
        return [(float(pattern.rough @ forces), pattern) for pattern in self.patterns]

    def __call__(self, forces: Array) -> Array:
        moved = np.zeros_like(forces)
        for amplitude, pattern in self._amplitudes(forces):
            moved += amplitude * pattern.correction
        return moved

    def learn(self, forces: Array, scale: float) -> float | None:
        """Add a pattern if these forces need one. If not, give the share of the `scale` that D misses."""
        correction = self.correction
        unlearnt = forces.copy()
        for amplitude, pattern in self._amplitudes(forces):
            unlearnt -= amplitude * pattern.forces
        rough = correction.rough_displacements(unlearnt)
        norm = math.sqrt(max(float(unlearnt @ rough), 0.0))
        if not norm:
            return 0.0

        accuracy = correction.accuracy
        if self.patterns:
            # The next pattern is taken to be corrected as much as the last two.
            missed = norm * max(largest(pattern.correction) for pattern in self.patterns[-2:]) / scale
            if missed <= accuracy or len(self.patterns) == _MOST_PATTERNS:
                return missed
            # A small share of the displacements needs fewer digits.
            share = min(largest(rough) / scale, 1.0)
            accuracy = min(accuracy / share, _LOOSEST_ACCURACY)
        unit_forces = unlearnt / norm
        response = correction.solve(partial(correction.spread, unit_forces), accuracy)
        self.patterns.append(_Pattern(unit_forces, rough / norm, correction.at_nodes(response), response))
        return None

    def total(self, forces: Array) -> MeshResponse:
        """The meshes under the flexible loads and these contact forces."""
        terms = [(amplitude, pattern.response) for amplitude, pattern in self._amplitudes(forces)]
        if self.flexible:
            terms.append((1.0, self.flexible))
        unknowns = [np.zeros(mesh.size) for mesh in self.correction.meshes]
        unsolved_settlements = []
        for amplitude, response in terms:
            for whole, own in zip(unknowns, response.unknowns, strict=True):
                whole += amplitude * own
            settlement = abs(amplitude) * self._largest_settlement(response.unknowns)
            unsolved_settlements.append(response.unsolved * settlement)
        unsolved = math.hypot(*unsolved_settlements) / (self._largest_settlement(unknowns) or 1.0)
        return MeshResponse(unknowns, unsolved, sum(response.iterations for _, response in terms))

    def _largest_settlement(self, unknowns: Sequence[Array]) -> float:
        """On the real strata, from the unknowns of each mesh."""
        return largest(self.correction.real.watch(unknowns[0]))


class CorrectedSystem(System):
    """`Equations` that learn the correction as they are solved.

    `level` is L, and `imposed` is what the flexible loads cause on the level grounds.
    """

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
        correction = learnt.correction
        if bodies and learnt.flexible:
            imposed = correction.by_body(join(list(imposed)) + correction.at_nodes(learnt.flexible))
        super().__init__(bodies, _CorrectedCompliance(level, learnt), accuracy, imposed)

    def solve(self, touching: Sequence[Mask], accuracy: float, start: Array | None = None) -> Balance:
        while True:
            wanted = accuracy if self.learnt.patterns else max(accuracy, _FIRST_ACCURACY)
            balance = super().solve(touching, wanted, start)
            pairs = zip(self.bodies, balance.dofs, strict=True)
            scale = max(largest(item.structure.move(dofs)) for item, dofs in pairs)
            unlearnt = self.learnt.learn(join(balance.forces), scale or 1.0)
            if unlearnt is not None:
                self.unlearnt = unlearnt
                return balance
            start = balance.unknowns


class _CorrectedCompliance:
    """L + D. A solve ends with the forces that the next starts from, so L's last product is kept."""

    def __init__(self, level: Compliance, learnt: LearntCorrection) -> None:
        self._level = level
        self._learnt = learnt
        self._last_forces = np.empty(0)
        self._last_product = np.empty(0)

    def __call__(self, by_body: Sequence[Array]) -> list[Array]:
        forces = join(list(by_body))
        if not np.array_equal(forces, self._last_forces):
            self._last_forces = forces
            self._last_product = join(self._level(by_body))
        return self._learnt.correction.by_body(self._last_product + self._learnt(forces))
