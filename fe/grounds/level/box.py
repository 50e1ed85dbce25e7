"""The footprint of a strip, a rectangle, a beam or a raft, on level ground.

With Φx and Φy the modes at the nodes, forces F on the grid settle it by Φx (W(k) ∘ (Φxᵀ F Φy)) Φyᵀ. The
preconditioner has the same form, with 1/W(k) on the modes of the footprint alone, whose edges are free.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.polynomial.chebyshev import chebvander

from elastolayer.fe.contact.box import BoxNodes
from elastolayer.fe.contact.footprint import COMPONENTS, Linear, join
from elastolayer.fe.contact.nodes import (
    Nodes,
    gauss_nodes,
    lobatto_nodes,
    lone_node,
    smooth_sampling,
)
from elastolayer.fe.grounds.level.footprint import ModalFootprint, Patterns
from elastolayer.fe.grounds.level.parity import BoxOnGrounds
from elastolayer.fe.modal.ground import ACROSS, ALONG, ModalGround
from elastolayer.fe.modal.modes import LineModes, Uniform
from elastolayer.fe.modal.sources import SETTLES
from elastolayer.fe.modal.tensor import TensorPlan, TensorPoints, TensorSource
from elastolayer.model.base.arrays import Array

# With fewer modes than this, splitting the forces into even and odd parts costs more than it saves.
_WORTH_PARITY = 10_000


@lru_cache(maxsize=16)
def _nodes(modes: LineModes | Uniform) -> tuple[Nodes, Nodes]:
    """The nodes of φ and of ψ under the body, which ends at one unit of the mesh."""
    if isinstance(modes, Uniform):
        return lone_node(), lone_node()
    half = modes.nodes[modes.nodes <= 1] * modes.scale
    mesh = np.concatenate([-half[:0:-1], half])
    values = lobatto_nodes(mesh, modes.order)
    return values if modes.odd else values.folded(), gauss_nodes(mesh, modes.order)


@lru_cache(maxsize=16)
def _at_nodes(modes: LineModes | Uniform, family: int) -> Array:
    """φ (0) or ψ (1) at its own nodes, as (node, mode)."""
    return modes.at(_nodes(modes)[family].x)[family]


class BoxFootprint(BoxNodes, ModalFootprint):
    """A box on level ground. Each displacement is held at all its finite-element nodes under the body."""

    _by_parity: Linear | None = None

    def __init__(self, plan: TensorPlan, rough: bool) -> None:
        super().__init__(_nodes(plan.x), _nodes(plan.y), rough)
        self.plan = plan
        self.wavenumbers = plan.wavenumbers
        self.can_tilt = (plan.x.odd, plan.y.odd)
        self.far_side = plan.x.nodes[-1] * plan.x.scale
        self._polynomials: dict[int, list[list[Array]]] = {}
        self._modes = [(_at_nodes(plan.x, i), _at_nodes(plan.y, j)) for i, j in self.families]

    def factorise(self, ground: ModalGround, depth: float) -> None:
        down, *sideways = (ground.between(k, depth, depth) for k in self.free_wavenumbers)
        self._free_stiffness = [1 / down[SETTLES]]
        for response in sideways:
            self._free_stiffness.append(2 / (response[ALONG.start] + response[ACROSS.start]))

    def rest_on(self, ground: ModalGround, depth: float) -> None:
        super().rest_on(ground, depth)
        self._by_parity = None
        # W (x mode, y mode), which is all that a smooth box needs of the response.
        spline = ground.response(np.array([depth]), np.zeros(1, dtype=bool), depth)[0]
        (self._settles,) = self.plan.look_up(ground, spline[:, [SETTLES]])

    @property
    def _has_parity(self) -> bool:
        """Whether it is smooth, and has both even and odd modes along each side."""
        return not self.rough and all(self.can_tilt)

    def source(self, forces: Array) -> TensorSource:
        grids = zip(self._modes, self.split(forces), strict=True)
        down, *traction = (x.T @ block @ y for (x, y), block in grids)
        if not traction:
            return TensorSource(self.plan, down)
        return TensorSource(self.plan, down, (traction[0], traction[1] if len(traction) > 1 else 0 * down))

    def _amplitudes(self, source: TensorSource, response: Array, sideways: bool) -> dict[int, Array]:
        """The amplitudes of the settlement and, if `sideways`, of the other displacements, by component."""
        if sideways:
            return dict(zip(range(3), source.amplitudes(response), strict=False))
        return {2: response[SETTLES] * source.down}

    def displace(self, forces: Array) -> Array:
        if self._has_parity and self.wavenumbers.size >= _WORTH_PARITY and np.isrealobj(self._settles):
            self._by_parity = self._by_parity or self.displace_with(())
            return np.asarray(self._by_parity(forces)[0])
        source = self.source(forces)
        amplitudes = {2: self._settles * source.down}
        if self.rough:
            amplitudes = self._amplitudes(source, self._response, sideways=True)
        grids = zip(self._modes, COMPONENTS, strict=False)
        return join([x @ amplitudes[part] @ y.T for (x, y), part in grids])

    def displace_patterns(self, patterns: Patterns, share: float, accuracy: float) -> Array:
        """Short waves drain at once, so at any frequency few modes differ from the drained ground's."""
        if self.rough:
            return super().displace_patterns(patterns, share, accuracy)
        ((x, y),) = self._modes
        assert isinstance(patterns.resting, BoxFootprint)
        known = patterns.resting._settles
        step = self._settles - share * known
        differs = np.abs(step) > accuracy * np.abs(known)
        rows = np.flatnonzero(differs.any(axis=1))
        columns = np.flatnonzero(differs.any(axis=0))
        step = step[rows][:, columns]
        few_x = x[:, rows]
        few_y = y[:, columns]
        moved = share * patterns.displacements
        for own, source in zip(moved, patterns.sources, strict=True):
            assert isinstance(source, TensorSource)
            own += (few_x @ (step * source.down[rows][:, columns]) @ few_y.T).ravel()
        return moved

    def displace_with(self, others: Sequence[Self]) -> Linear:
        if not self._has_parity:
            return super().displace_with(others)
        ((x, y),) = self._modes
        return BoxOnGrounds(x, y, np.array([own._settles for own in (self, *others)]))

    def influence(self, x: Array, y: Array, depth: float | None = None) -> Linear:
        at_points = TensorPoints.on(self.plan, x, y)
        response = self._response_at(depth)
        # The ground's response holds inclined loads only if some body is rough or some load inclined.
        sideways = len(response) > ALONG.start
        return lambda forces: at_points.sum(
            self._amplitudes(self.source(forces), response, sideways).items(), 3
        )

    def _chebyshev(self, count: int) -> list[list[Array]]:
        if count not in self._polynomials:
            self._polynomials[count] = [
                [chebvander(line.x / line.mesh[-1], count - 1) for line in grid] for grid in self.nodes
            ]
        return self._polynomials[count]

    def moments(self, forces: Array, count: int) -> Array:
        grids = zip(self._chebyshev(count), self.split(forces), strict=True)
        return np.array([x.T @ block @ y for (x, y), block in grids])

    def polynomial(self, coefficients: Array) -> Array:
        grids = zip(self._chebyshev(coefficients.shape[-1]), coefficients, strict=False)
        return join([x @ block @ y.T for (x, y), block in grids])

    def restrict(self, clearance: float, digits: float) -> tuple[Array, Array, Linear]:
        samplings = [[smooth_sampling(line, clearance, digits) for line in grid] for grid in self.nodes]
        places = [np.meshgrid(x, y, indexing="ij") for (x, _), (y, _) in samplings]
        ends = np.cumsum([x.size for x, _ in places])

        def to_nodes(displacements: Array) -> Array:
            blocks = []
            by_grid = np.split(displacements, ends[:-1])
            for (along_x, along_y), rows, component in zip(samplings, by_grid, COMPONENTS, strict=False):
                x, to_x = along_x
                _, to_y = along_y
                blocks.append(to_x @ rows[:, component].reshape(len(x), -1) @ to_y.T)
            return join(blocks)

        return join([x for x, _ in places]), join([y for _, y in places]), to_nodes
