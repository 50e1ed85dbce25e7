"""The smooth mesh on one level ground, solved in its modes. It has the equations of `GridGround`.

On level ground the stiffness is a sum of products of matrices along x, y and z. Each displacement is expanded
in the modes of its own three lines. Its energy alone is then nearly diagonal, and is scaled to about 1:

    ∫ E (a u,x² + b u,y² + c u,z²) dV.

What joins the displacements u, v and w is a term from the normal stresses, and one from the shear stresses:

    ∫ E (C₁₂ u,x v,y + C₁₃ (u,x + v,y) w,z) dV,        ∫ E (C₆₆ u,y v,x + C₅₅ (u,z w,x + v,z w,y)) dV.

The iteration never leaves the modes, so it needs no preconditioner, and single precision mostly serves.
Amplitudes are (z mode, y mode, x mode).
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from elastolayer.fe.grounds.uneven.columns import from_modes, to_modes
from elastolayer.fe.grounds.uneven.field import Field
from elastolayer.fe.grounds.uneven.grid import Grid
from elastolayer.fe.grounds.uneven.ground import GridGround
from elastolayer.fe.grounds.uneven.line import Line
from elastolayer.fe.grounds.uneven.minres import Solved, minres
from elastolayer.fe.grounds.uneven.stiffness import laws_of
from elastolayer.fe.grounds.uneven.supports import Supports
from elastolayer.model.base.arrays import XX, XY, XZ, YY, ZZ, Array

# Single precision leaves under 1e-6 of the solution, so it serves down to this accuracy.
_SINGLE_PRECISION_SERVES = 3e-5


def level_meshes(grid: Grid, places: Array, accuracy: float) -> "list[LevelMesh | GridGround]":
    """A grid with the column of each place (n, 2) everywhere. None will be solved beyond the `accuracy`."""
    supports = Supports(grid)
    along_x = _PlanLine(grid.x, supports.held_ends(0))
    along_y = _PlanLine(grid.y, supports.held_ends(1))
    precision = np.float32 if accuracy >= _SINGLE_PRECISION_SERVES else np.float64
    meshes: list[LevelMesh | GridGround] = []
    for place in places:
        level = grid.levelled(*place)
        has_pressures = any(law.volume is not None for law in laws_of(level))
        meshes.append(GridGround(level) if has_pressures else LevelMesh(level, along_x, along_y, precision))
    return meshes


class _Modes:
    """Modes (node, mode) of a line, their squared wavenumbers, and their values and slopes (point, mode)."""

    def __init__(self, line: Line, mass: Array, stiffness: Array, held: list[int]) -> None:
        self.squares, self.nodal = line.modes(mass, stiffness, held)
        by_cell = self.nodal[line.index.T]
        self.values = by_cell.reshape(-1, len(self.squares))
        slopes = line.element.slopes @ by_cell / line.sizes[:, None, None]
        self.slopes = slopes.reshape(self.values.shape)


def _integrals(line: Line, first: Array, second: Array, coefficient: Array | float = 1.0) -> Array:
    """Of the product of each pair of shapes (point, shape), times a coefficient (point of a cell, cell)."""
    weights = (line.weights * coefficient).T.ravel()
    return np.asarray(first.T * weights @ second)


class _PlanLine:
    """The modes along x or y: those of the displacement `along` the line, and of the two `across` it."""

    def __init__(self, line: Line, held_ends: list[int]) -> None:
        one = np.ones(1)
        self.across = _Modes(line, one, one, [])
        self.along = _Modes(line, one, one, held_ends) if held_ends else self.across
        # Both are (mode along, mode across).
        self.stretching = _integrals(line, self.along.slopes, self.across.values)
        self.shearing = _integrals(line, self.along.values, self.across.slopes)


class _Coupling(NamedTuple):
    """One of the two terms that join the displacements, by its matrices along each line.

    In depth, one joins u to v, and the other joins each of them to w.
    """

    along_x: Array
    along_y: Array
    horizontal: Array
    vertical: Array


class _Displacement:
    """The modes of one displacement. `scale` times its unknowns are its amplitudes."""

    def __init__(self, x: _Modes, y: _Modes, z: _Modes, energy: Array, precision: DTypeLike) -> None:
        self._x = x.nodal
        self._y = y.nodal
        self._z = z.nodal
        self.scale = (energy**-0.5).astype(precision)

    def work(self, forces: Array) -> Array:
        """That of nodal forces (z, y, x) on each unknown."""
        loaded = forces.any(axis=(1, 2))
        in_plan = to_modes(self._x, self._y, forces[loaded]) if loaded.any() else self.scale[:0]
        return np.asarray(self.scale * np.tensordot(self._z[loaded].T, in_plan, 1))

    def nodal(self, unknowns: Array, rows: slice | list[int] = slice(None)) -> Array:
        """The displacement (z, y, x) on some rows of nodes."""
        return from_modes(self._x, self._y, np.tensordot(self._z[rows], self.scale * unknowns, 1))


class LevelMesh:
    """Soil that needs no pressures, on a `grid` whose columns are all alike."""

    def __init__(self, grid: Grid, x: _PlanLine, y: _PlanLine, precision: DTypeLike) -> None:
        self.grid = grid
        self.size = math.prod(grid.shape)
        self._precision = precision
        self._founding_rows = sorted({grid.row_at(sublayer.upper) for sublayer in grid.sublayers})

        supports = Supports(grid)
        depth = Line(np.append(0.0, grid.heights[:, 0, 0].cumsum()), grid.order)
        # E C, as (strain, strain, point of a slab, slab).
        laws = np.stack([law.stiffness for law in laws_of(grid)], axis=-1)
        moduli = laws[:, :, None] * grid.moduli[..., 0, 0]
        stretch = moduli[XX, XX]
        twist = moduli[XY, XY]
        shear = moduli[XZ, XZ]
        flat = _Modes(depth, twist, shear, supports.held_rows(0))
        down = _Modes(depth, shear, moduli[ZZ, ZZ], supports.held_rows(2))

        # The modes in depth make all of a displacement's own energy diagonal but its stretching.
        stretching = _integrals(depth, flat.values, flat.values, stretch)
        diagonal = np.diag(stretching)[:, None, None]
        self._stretching = (stretching - np.diag(np.diag(stretching))).astype(precision)
        self._squares_x = x.along.squares.astype(precision)
        self._squares_y = y.along.squares[:, None].astype(precision)
        energy_u = flat.squares[:, None, None] + y.across.squares[:, None] + diagonal * x.along.squares
        energy_v = flat.squares[:, None, None] + diagonal * y.along.squares[:, None] + x.across.squares
        energy_w = down.squares[:, None, None] + y.across.squares[:, None] + x.across.squares
        self._displacements = (
            _Displacement(x.along, y.across, flat, energy_u, precision),
            _Displacement(x.across, y.along, flat, energy_v, precision),
            _Displacement(x.across, y.across, down, energy_w, precision),
        )

        normal = _Coupling(
            along_x=x.stretching,
            along_y=y.stretching,
            horizontal=_integrals(depth, flat.values, flat.values, moduli[XX, YY]),
            vertical=_integrals(depth, flat.values, down.slopes, moduli[XX, ZZ]),
        )
        tangential = _Coupling(
            along_x=x.shearing,
            along_y=y.shearing,
            horizontal=_integrals(depth, flat.values, flat.values, twist),
            vertical=_integrals(depth, flat.slopes, down.values, shear),
        )
        self._couplings = [
            _Coupling(*(matrix.astype(precision) for matrix in own)) for own in (normal, tangential)
        ]

    def split(self, flat: Array) -> tuple[Array, Array]:
        """The displacements, shaped as `grid.shape`, and no pressures."""
        return flat.reshape(self.grid.shape), np.empty(0)

    def field(self, unknowns: Array) -> Field:
        return Field(self.grid, *self.split(unknowns))

    def solve(self, forces: Array, accuracy: float) -> Solved:
        """The nodal displacements under nodal forces."""
        works = [own.work(part).ravel() for own, part in zip(self._displacements, forces, strict=True)]
        right = np.concatenate(works)
        # Single precision has too few powers of ten for all units.
        size = float(np.abs(right).max()) or 1.0
        solved = minres(
            self._apply, _unchanged, (right / size).astype(self._precision), self._watch, accuracy
        )
        pairs = zip(self._displacements, self._by_displacement(solved.unknowns), strict=True)
        nodal = np.concatenate([own.nodal(unknowns).ravel() for own, unknowns in pairs])
        return solved._replace(unknowns=size * nodal)

    def _by_displacement(self, flat: Array) -> list[Array]:
        """Views of the unknowns of u, v and w."""
        scales = [own.scale for own in self._displacements]
        blocks = np.split(flat, np.cumsum([scale.size for scale in scales[:-1]]))
        return [block.reshape(scale.shape) for block, scale in zip(blocks, scales, strict=True)]

    def _watch(self, unknowns: Array) -> Array:
        """The settlements of the surface and of every level."""
        return self._displacements[-1].nodal(self._by_displacement(unknowns)[-1], self._founding_rows)

    def _apply(self, unknowns: Array, out: Array) -> None:
        scales = [own.scale for own in self._displacements]
        u, v, w = map(np.multiply, scales, self._by_displacement(unknowns))
        on_u = _in_depth(self._stretching, u)
        on_u *= self._squares_x
        on_v = _in_depth(self._stretching, v)
        on_v *= self._squares_y
        on_w = np.zeros_like(w)
        for along_x, along_y, horizontal, vertical in self._couplings:
            # These three are in the plan modes of w.
            from_u = _along_x(along_x.T, u)
            from_v = along_y.T @ v
            from_w = _in_depth(vertical, w)
            on_u += _along_x(along_x, _in_depth(horizontal, from_v) + from_w)
            on_v += along_y @ (_in_depth(horizontal, from_u) + from_w)
            on_w += _in_depth(vertical.T, from_u + from_v)
        for scale, forces, block in zip(scales, (on_u, on_v, on_w), self._by_displacement(out), strict=True):
            np.multiply(scale, forces, out=block)
        out += unknowns


def _unchanged(residual: Array, out: Array) -> None:
    out[:] = residual


def _in_depth(matrix: Array, amplitudes: Array) -> Array:
    return (matrix @ amplitudes.reshape(len(amplitudes), -1)).reshape(-1, *amplitudes.shape[1:])


def _along_x(matrix: Array, amplitudes: Array) -> Array:
    return (amplitudes.reshape(-1, amplitudes.shape[-1]) @ matrix.T).reshape(*amplitudes.shape[:-1], -1)
