"""Biot's equations on a section at a Laplace variable s, factorised directly.

    ∫ ε(v)·σ(u) - P div v dA = g·v,        ∫ q div u + (∇q·κ∇P + leak q P)/s dA = 0

for all shapes v and q. σ is the effective stress of `soil`, κ the permeability over water's unit weight, and
`leak` the draw of any drains. The pore pressure P is continuous and one order below u, as in Taylor and
Hood's element. It is 0 at the surface, in every cell that drains at once, and on a base that drains.

Loads lie on the cells' rims, so their interiors are condensed: u once, unless soil creeps, and P at each s.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from elastolayer.fe.grounds.uneven.grid import Grid
from elastolayer.fe.grounds.uneven.line import lobatto
from elastolayer.fe.grounds.uneven.section import by_cell, cell_gradients
from elastolayer.fe.grounds.uneven.stiffness import Stiffness
from elastolayer.fe.grounds.uneven.supports import Supports
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.time.section.mesh import draw_of_drains
from elastolayer.fe.time.section.soil import section_law
from elastolayer.model.base.arrays import Array, Index, Mask
from elastolayer.model.geometry.placed import SNAP

# The kinds of a cell's unknowns, in their order.
_RIM, _INNER_PRESSURE, _INNER_DISPLACEMENT = range(3)


def cell_nodes(grid: Grid, order: int) -> Index:
    """The nodes (slab, cell, node) of each cell, among those of a continuous field of this order."""
    cells = len(grid.x.sizes)
    width = cells * order + 1
    within = np.add.outer(width * np.arange(order + 1), np.arange(order + 1)).ravel()
    corners = order * np.add.outer(width * np.arange(len(grid.slabs)), np.arange(cells))
    return np.asarray(corners[..., None] + within)


def _interior(order: int) -> Mask:
    inner = np.arange(order + 1) % order > 0
    return np.outer(inner, inner).ravel()


def _eliminate(matrices: Numbers, kept: int) -> tuple[Numbers, Numbers]:
    """Condense all but the first unknowns of each cell: how the others follow those, and what is left."""
    shift = -np.linalg.solve(matrices[:, kept:, kept:], matrices[:, kept:, :kept])
    return shift, matrices[:, :kept, :kept] + matrices[:, :kept, kept:] @ shift


@dataclass(frozen=True, eq=False)
class SectionField:
    """The `displacement` (2, node), the pore `pressure` (node,), and θ (slab, cell, coefficient)."""

    displacement: Numbers
    pressure: Numbers
    swelling: Numbers


class Section:
    """The cells of a grid. Each has its unknowns in the order: u and P on its rim, P inside, and u inside.

    Flat vectors hold both displacements at all nodes, and then P.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self._stiffness = Stiffness(grid)
        self._supports = Supports(grid)
        self._conductivities = [
            grid.case.layers[one.layer].conductivity(grid.case.units) for one in grid.slabs
        ]
        self.displacements = self._stiffness.displacements
        nodes = cell_nodes(grid, grid.order)
        self._pore_nodes = cell_nodes(grid, grid.order - 1) + self.displacements
        self.size = int(self._pore_nodes.max()) + 1
        unknowns = np.concatenate([nodes, nodes + self.displacements // 2, self._pore_nodes], axis=-1)
        of_displacements = np.where(np.tile(_interior(grid.order), 2), _INNER_DISPLACEMENT, _RIM)
        of_pressures = np.where(_interior(grid.order - 1), _INNER_PRESSURE, _RIM)
        kinds = np.concatenate([of_displacements, of_pressures])
        self._order = np.argsort(kinds, kind="stable")
        self.rim = int((kinds == _RIM).sum())
        self._outer = int((kinds != _INNER_DISPLACEMENT).sum())
        self.unknowns = unknowns[..., self._order].reshape(-1, len(kinds))
        element = grid.x.element
        lower = lobatto(grid.order - 1).at(element.points)
        self._pore_shapes = np.kron(lower, lower)
        self._gradients = [cell_gradients(self._stiffness, slab) for slab in self._stiffness.slabs]

    @cached_property
    def _drains_at_once(self) -> Mask:
        """Of each (slab, cell). Where a layer that drains is absent, it lets the water through."""
        grid = self.grid
        heights = np.diff(grid.faces[:, 0], axis=0)[:, grid.x.index].max(axis=1)
        dry = np.array([conductivity is None for conductivity in self._conductivities])
        return np.asarray(dry[:, None] & (heights > SNAP * grid.faces.max()))

    @cached_property
    def free(self) -> Index:
        """The unknowns on the cells' rims that nothing holds."""
        grid = self.grid
        free = np.zeros(self.size, dtype=bool)
        free[self.unknowns[:, : self.rim]] = True
        moves = free[: self.displacements].reshape(grid.shape)
        moves[0, self._supports.held_rows(0)] = False
        moves[1, self._supports.held_rows(2)] = False
        if self._supports.unrestrained:
            # No load makes the ground slide as a whole, so one node may hold it.
            moves[0, -1, 0, 0] = False
        pores = free[self.displacements :].reshape(len(grid.slabs) * (grid.order - 1) + 1, -1)
        pores[[0, -1] if grid.case.drained_base else 0] = False
        if not any(self._conductivities):
            pores[:] = False
        free[self._pore_nodes[self._drains_at_once]] = False
        return np.flatnonzero(free)

    @cached_property
    def _flow(self) -> Array:
        """∫ ∇q·κ∇P + leak q P dA, as (cell, unknown, unknown) over all but the inner displacements."""
        points = len(self._pore_shapes)
        usual = max(filter(None, self._conductivities), default=(1.0, 1.0))
        blocks = []
        for number, (slab, gradients) in enumerate(zip(self._stiffness.slabs, self._gradients, strict=True)):
            conductivity = self._conductivities[number]
            down, across = conductivity or usual
            leak = across * draw_of_drains(self.grid.case, self.grid.slabs[number]) if conductivity else 0.0
            along_x, along_z = (gradients[:, row, :, :points] @ self._pore_shapes for row in (0, 2))
            terms = ((across, along_x), (down, along_z), (leak, self._pore_shapes))
            blocks.append(sum(factor * own.mT @ (by_cell(slab.volumes) * own) for factor, own in terms))
        flow = np.pad(np.concatenate(blocks), ((0, 0), (2 * points, 0), (2 * points, 0)))
        outer = self._order[: self._outer]
        return np.asarray(flow[:, outer[:, None], outer])

    def _skeleton_of_slabs(self, s: complex | None) -> Iterator[tuple[Numbers, Array]]:
        """Each slab's matrices without the flow, and the map from its cells' displacements to θ."""
        grid = self.grid
        shapes = np.kron(self._stiffness.to_points, self._stiffness.to_points)
        for number, (slab, gradients) in enumerate(zip(self._stiffness.slabs, self._gradients, strict=True)):
            layer = grid.case.layers[grid.slabs[number].layer]
            law = section_law(layer, s, plane_stress=grid.case.state == "plane-stress")
            cells, rows, _, size = gradients.shape
            weights = by_cell(slab.weighted)
            stresses = (law.stiffness @ gradients.reshape(cells, rows, -1)).reshape(gradients.shape)
            fluxes = (stresses * weights[:, None]).reshape(cells, -1, size)
            # θ is the change of volume, projected on the cell's polynomials.
            work = shapes.T @ (weights * np.tensordot(law.volume, gradients, (0, 1)))
            swelling = np.linalg.solve(shapes.T @ (weights * shapes), work)
            stiffness = gradients.reshape(cells, -1, size).mT @ fluxes + law.rest * (work.mT @ swelling)
            divergence = gradients[:, 0] + gradients[:, 3]
            coupling = -self._pore_shapes.T @ (by_cell(slab.volumes) * divergence)
            coupling *= self._conductivities[number] is not None
            nothing = np.zeros((cells, coupling.shape[1], coupling.shape[1]))
            matrices = np.block([[stiffness, coupling.mT], [coupling, nothing]])
            yield matrices[:, self._order[:, None], self._order], swelling

    def _skeleton(self, s: complex | None) -> tuple[Numbers, Numbers, Array]:
        """How the inner displacements follow the other unknowns, the matrices of those, and the map to θ."""
        slabs = [(*_eliminate(own, self._outer), swelling) for own, swelling in self._skeleton_of_slabs(s)]
        shift, matrices, swelling = map(np.concatenate, zip(*slabs, strict=True))
        return shift, matrices, swelling

    @cached_property
    def _elastic_skeleton(self) -> tuple[Numbers, Numbers, Array]:
        return self._skeleton(None)

    def at(self, s: complex | None) -> "Factorised":
        """With no `s`, the soil must be elastic."""
        creeps = any(layer.creep for layer in self.grid.case.layers)
        inner_shift, matrices, swelling = self._skeleton(s) if creeps else self._elastic_skeleton
        pore_shift, on_rims = _eliminate(matrices - self._flow / (s or 1.0), self.rim)
        return Factorised(self, on_rims, (pore_shift, inner_shift), swelling)

    def centred(self, flat: Numbers) -> Numbers:
        """The displacements (2, node). Ground that is free to slide has its ends move oppositely."""
        displacement = flat[: self.displacements].reshape(self.grid.shape)
        if self._supports.unrestrained:
            displacement[0] -= displacement[0][..., [0, -1]].mean()
        return displacement.reshape(2, -1)


class Factorised:
    """A section at one s. Forces and displacements are flat, and lie on the cells' rims."""

    def __init__(
        self, section: Section, on_rims: Numbers, shifts: tuple[Numbers, Numbers], swelling: Array
    ) -> None:
        self._section = section
        self._shifts = shifts
        self._swelling = swelling
        self.dtype = on_rims.dtype
        places = np.full(section.size, -1, dtype=np.int32)
        places[section.free] = np.arange(len(section.free))
        rims = places[section.unknowns[:, : section.rim]]
        rows, columns = np.broadcast_arrays(rims[:, :, None], rims[:, None])
        kept = (rows >= 0) & (columns >= 0)
        matrix = sparse.csc_array((on_rims[kept], (rows[kept], columns[kept])), (len(section.free),) * 2)
        # The matrix is quasi-definite, so it needs no pivots off its diagonal.
        self._factor = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})

    def on_rims(self, forces: Numbers) -> Numbers:
        section = self._section
        flat = np.zeros(section.size, dtype=self.dtype)
        flat[: len(forces)] = forces
        found = np.zeros_like(flat)
        found[section.free] = self._factor.solve(flat[section.free])
        return found

    def field(self, forces: Numbers) -> SectionField:
        section = self._section
        flat = self.on_rims(forces)
        known = flat[section.unknowns[:, : section.rim], None]
        for shift in self._shifts:
            known = np.concatenate([known, shift @ known], axis=1)
        flat[section.unknowns] = known[..., 0]
        displacement = section.centred(flat)
        grid = section.grid
        # As (slab, cell, u or w, node).
        of_cells = np.moveaxis(displacement[:, cell_nodes(grid, grid.order)], 0, 2)
        swelling = self._swelling @ of_cells.reshape(len(known), -1, 1)
        swelling = swelling.reshape(len(grid.slabs), len(grid.x.sizes), -1)
        return SectionField(displacement, flat[section.displacements :], swelling)
