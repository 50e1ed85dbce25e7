"""A solution on a grid, read at any points.

Raw values (n, 9) are those that are continuous across a level interface, with compression positive:
ux, uy, uz, the strains xx, yy, xy, and the stresses zz, xz, yz. `modal.sources` names the columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elastolayer.fe.grounds.uneven.grid import Grid
from elastolayer.fe.grounds.uneven.line import Line, gauss_shapes
from elastolayer.fe.grounds.uneven.stiffness import STRAIN_OF, laws_of
from elastolayer.fe.modal.material import mixed_law
from elastolayer.fe.modal.sources import EXX, EXY, EYY, PLAN_STRAIN, SXZ, SYZ, TRACTION, UX, UY
from elastolayer.model import Case
from elastolayer.model.base.arrays import XX, XY, XZ, YY, YZ, ZZ, Array, Index
from elastolayer.model.derived.points import Points
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.soil.boreholes import floor_at, modulus_at

_POINTS_AT_ONCE = 2000
# Where a slab is thinner than this share of its height nearby, its strain is a ratio of two ripples.
_TOO_THIN = 0.1


class Reading(NamedTuple):
    """`raw` values, and the layer that they were read in, which is a neighbour of one that is too thin there.

    `shift` is how far the mesh's interface lies on the wrong side of a point, and `spacing` (n, 3) is that of
    the nodes round it.
    """

    raw: Array
    layer: Index
    shift: Array
    spacing: Array


def stress_and_strain(case: Case, xyz: Array, layers: Index, raw: Array) -> tuple[Array, Array]:
    """All the components (n, 6) in the given layers."""
    stress = np.empty((len(xyz), 6))
    strain = np.empty((len(xyz), 6))
    moduli = modulus_at(case, xyz, layers)
    for number in np.unique(layers):
        rows = layers == number
        law = mixed_law(case.layers[number].material, case.state == "plane-stress")
        stress[rows], strain[rows] = law.complete(moduli[rows], raw[rows, PLAN_STRAIN], raw[rows, TRACTION])
    # Adding 0 turns -0.0 into 0.0.
    return stress + 0.0, strain + 0.0


class _Along:
    """Places along a line: their cells and nodes (n, point), and the shapes (n, 2, point) with slopes."""

    def __init__(self, line: Line, x: Array) -> None:
        folded, self.side = line.fold(x)
        self.cells, self.positions = line.locate(folded)
        self.nodes = line.index.T[self.cells]
        self.sizes = line.sizes[self.cells]
        slopes = line.element.at(self.positions, 1) / self.sizes[:, None]
        self.shapes = np.stack([line.element.at(self.positions), slopes], axis=1)


@dataclass(frozen=True, eq=False)
class Field:
    """The `displacement` is shaped as `grid.shape`, and `pressures` as `Stiffness.split` gives them."""

    grid: Grid
    displacement: Array
    pressures: Array

    def read(self, points: Points, layers: Index | None = None) -> Reading:
        """In the given `layers`, or else in the mesh's own. On a face, the mean of its sides."""
        chunks = [slice(start, start + _POINTS_AT_ONCE) for start in range(0, len(points), _POINTS_AT_ONCE)]
        found = [self._around(points[rows], None if layers is None else layers[rows]) for rows in chunks]
        return Reading(*map(np.concatenate, zip(*found, strict=True)))

    def _around(self, points: Points, layers: Index | None) -> Reading:
        """Read in every cell that touches each point, and take the mean of those that hold soil."""
        grid = self.grid
        x, y, z = points.xyz.T
        point_of, plan = self._on_each_side(np.hypot(x, y) if grid.x.radial else x, y)
        # The depths, moved just to the side of an interface on which each point is wanted.
        sided = z * np.where(points.above, 1 - SNAP, 1 + SNAP)
        if grid.floors.any():
            sided = np.maximum(sided, floor_at(grid.case, x, y) * (1 + SNAP))
        along_x = _Along(grid.x, plan[:, 0])
        along_y = _Along(grid.y, plan[:, 1])
        wanted_layers = None if layers is None else layers[point_of]
        found = self._read(along_x, along_y, z[point_of], sided[point_of], wanted_layers)

        floors = grid.floors[along_y.cells * len(grid.x.sizes) + along_x.cells]
        weights = np.where(floors <= sided[point_of], 1.0, 1e-30)
        sums = np.column_stack([np.bincount(point_of, weights * column) for column in found.raw.T])
        raw = sums / np.bincount(point_of, weights)[:, None]
        if grid.x.radial:
            raw = _turned(raw, np.exp(1j * np.arctan2(y, x)))
        first = slice(len(z))
        return Reading(raw, found.layer[first], found.shift[first], found.spacing[first])

    def _on_each_side(self, x: Array, y: Array) -> tuple[Index, Array]:
        """Places in plan (m, 2), and the point that each stands for. A point on a face gets one each side."""
        grid = self.grid
        point_of = np.arange(len(x))
        plan = np.column_stack([x, y if grid.y.order else np.zeros_like(y)])
        step = SNAP * grid.case.size / 100 + 8 * np.spacing(np.abs(plan).max())
        for axis, line in enumerate((grid.x, grid.y) if grid.y.order else (grid.x,)):
            before = np.searchsorted(line.all_faces, plan[:, axis] - step)
            after = np.searchsorted(line.all_faces, plan[:, axis] + step)
            on_face = before != after
            nudge = step * np.eye(2)[axis]
            point_of = np.concatenate([point_of, point_of[on_face]])
            plan = np.vstack([plan + np.outer(on_face, nudge), plan[on_face] - nudge])
        return point_of, plan

    @cached_property
    def _slabs(self) -> tuple[Index, Array, Array]:
        """Each slab's layer, and the levels between which it lies."""
        slabs = self.grid.slabs
        layers = np.array([slab.layer for slab in slabs])
        return layers, np.array([slab.upper for slab in slabs]), np.array([slab.lower for slab in slabs])

    def _find_slabs(self, faces: Array, nearby: Array, z: Array, sided: Array, layers: Index | None) -> Index:
        """The nearest slab, if possible thick enough, between the right levels and in the layer."""
        own, uppers, lowers = self._slabs
        top = faces[:, :-1]
        foot = faces[:, 1:]
        sided = sided[:, None].clip(uppers[0], lowers[-1])
        distance = np.maximum(top - sided, sided - foot) / (faces[:, -1:] + z[:, None])
        thin = foot - top <= np.maximum(_TOO_THIN * nearby, 1e-5 * self.grid.heights.max(axis=(1, 2)))
        other_layer = False if layers is None else own != layers[:, None]
        other_levels = (sided < uppers) | (sided > lowers)
        # The distance is under 1, so each fault outweighs all those before it.
        penalty = distance + 2 * other_layer + 4 * other_levels + 8 * thin
        return np.asarray(penalty.argmin(axis=1))

    def _read(self, x: _Along, y: _Along, z: Array, sided: Array, layers: Index | None) -> Reading:
        grid = self.grid
        element = grid.x.element
        rows = np.arange(len(z))
        # The nodes in plan of each point's cell, and (n, 3, node) their shapes' value and slopes along x, y.
        columns = (y.nodes[:, :, None] * grid.x.size + x.nodes[:, None]).reshape(len(z), -1)
        plan = (y.shapes[:, [0, 0, 1], :, None] * x.shapes[:, [0, 1, 0], None]).reshape(len(z), 3, -1)

        # Each point's slab. `top`, `height` and `surface` (n, 3) also hold a value and its two slopes.
        nodal_faces = np.moveaxis(grid.faces.reshape(len(grid.faces), -1)[:, columns], 0, -1)
        faces = plan @ nodal_faces
        heights_nearby = (np.abs(plan[:, :1]) @ np.diff(nodal_faces))[:, 0]
        slabs = self._find_slabs(faces[:, 0], heights_nearby, z, sided, layers)
        top = faces[rows, :, slabs]
        height = np.diff(faces)[rows, :, slabs]
        position = ((z - top[:, 0]) / height[:, 0]).clip(0, 1)
        surface = top + position[:, None] * height

        # `values` is (component, n, value or slope in depth, value or slope along x or y).
        down = np.stack([element.at(position), element.at(position, 1) / height[:, :1]], axis=1)
        nodes = (slabs[:, None] * grid.order + np.arange(grid.order + 1)) * grid.x.size * grid.y.size
        nodal = self.displacement.reshape(len(grid.axes), -1)[:, nodes[:, :, None] + columns[:, None]]
        values = np.zeros((3, len(z), 2, 3))
        values[list(grid.axes)] = down @ nodal @ plan.mT
        displacement = values[:, :, 0, 0]
        slope_in_depth = values[..., 1, :1]
        slopes_in_plan = values[..., 0, 1:] - slope_in_depth * surface[:, 1:]
        gradient = np.concatenate([slopes_in_plan, slope_in_depth], axis=-1)
        strain = np.einsum("inj,ijk->nk", gradient, np.eye(6)[STRAIN_OF])
        if grid.x.radial:
            # The hoop strain is u/r, and on the axis the radial strain.
            radius = grid.x.faces[x.cells] + x.positions * x.sizes
            off_axis = radius > 1e-6 * x.sizes
            strain[:, YY] = np.divide(displacement[0], radius, out=strain[:, XX].copy(), where=off_axis)
        stress = self._stress(strain, slabs, (position, y, x), plan[:, 0], columns)

        # Compression becomes positive, and the engineering shear strain the tensor's.
        plan_strain = strain[:, [XX, YY, XY]] * (-1, -1, -0.5)
        raw = np.hstack([displacement.T, plan_strain, -stress[:, [ZZ, XZ, YZ]]])
        raw[:, [UX, EXY, SXZ]] *= x.side[:, None]
        raw[:, [UY, EXY, SYZ]] *= y.side[:, None]
        sizes_y = y.sizes if grid.y.order else np.zeros(len(z))
        spacing = np.column_stack([x.sizes, sizes_y, height[:, 0]]) / grid.order
        layer_of_slab, _, _ = self._slabs
        return Reading(raw, layer_of_slab[slabs], np.abs(z - surface[:, 0]), spacing)

    def _stress(
        self, strain: Array, slabs: Index, place: tuple[Array, _Along, _Along], plan: Array, columns: Index
    ) -> Array:
        """σ = E C ε + m p as (n, 6), with tension positive."""
        grid = self.grid
        position, y, x = place
        stress = np.empty_like(strain)
        laws = laws_of(grid)
        shapes = gauss_shapes(grid.order - 2)
        # Only some slabs have pressures. This is each one's place among those.
        among_mixed = np.cumsum([law.volume is not None for law in laws]) - 1
        cells = y.cells * len(grid.x.sizes) + x.cells
        for slab in np.unique(slabs):
            rows = slabs == slab
            law = laws[slab]
            nodal_moduli = grid.moduli[[0, -1], slab].reshape(2, -1)[:, columns[rows]]
            at_top, at_foot = np.vecdot(nodal_moduli, plan[rows])
            modulus = at_top + position[rows] * (at_foot - at_top)
            stress[rows] = modulus[:, None] * (strain[rows] @ law.stiffness)
            if law.volume is not None:
                nodal = self.pressures[among_mixed[slab]][..., cells[rows]]
                along_x = shapes.at(x.positions[rows])
                along_y = shapes.at(y.positions[rows]) if grid.y.order else np.ones((rows.sum(), 1))
                pressure = np.einsum("kjin,nk,nj,ni->n", nodal, shapes.at(position[rows]), along_y, along_x)
                stress[rows] += np.outer(pressure, law.volume)
        return stress


def surface_settlements(fields: Sequence[Field], plan: Array) -> tuple[Array, Array]:
    """The settlements (field, n) of the surface at places (n, 2), and the spacing (n, 2) of the nodes there.

    The fields are in 3-D, with no pit and the same cells in plan. This is far quicker than `Field.read`.
    """
    grid = fields[0].grid
    x = _Along(grid.x, plan[:, 0])
    y = _Along(grid.y, plan[:, 1])
    columns = (y.nodes[:, :, None] * grid.x.size + x.nodes[:, None]).reshape(len(plan), -1)
    shapes = (y.shapes[:, 0, :, None] * x.shapes[:, :1]).reshape(len(plan), -1)
    settlements = [np.vecdot(field.displacement[-1, 0].take(columns), shapes) for field in fields]
    return np.array(settlements), np.column_stack([x.sizes, y.sizes]) / grid.order


def _turned(raw: Array, bearing: Array) -> Array:
    """From a section through the axis to x and y, with each point's `bearing` as a complex unit."""
    displacement = raw[:, UX] * bearing
    shear = raw[:, SXZ] * bearing
    mean = (raw[:, EXX] + raw[:, EYY]) / 2
    deviator = (raw[:, EXX] - mean) * bearing**2
    turned = raw.copy()
    turned[:, UX] = displacement.real
    turned[:, UY] = displacement.imag
    turned[:, SXZ] = shear.real
    turned[:, SYZ] = shear.imag
    turned[:, EXX] = mean + deviator.real
    turned[:, EYY] = mean - deviator.real
    turned[:, EXY] = deviator.imag
    return turned
