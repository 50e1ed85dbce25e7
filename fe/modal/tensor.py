"""Loads on a tensor mesh in plan: strips, lines and rectangles.

Settlement is continuous in plan and horizontal displacement uses edge elements. Derivatives then map
modes onto modes (φ' = k ψ, and weakly ψ' = -k φ), which splits the stiffness exactly into depth problems.
With k = √(kx² + ky²), a pressure q settles the ground by

    w(x, y) = Σᵢⱼ W(kᵢⱼ) qᵢⱼ φᵢ(x) φⱼ(y),        qᵢⱼ = ∫∫ q φᵢ(x) φⱼ(y) dx dy.

Amplitudes, such as qᵢⱼ, are (x mode, y mode). W is a spline Σₙ cₙ(z) Bₙ(k), so a section y = y₀ through
many depths is quicker summed in another order:

    w(x, y₀, z) = Σᵢₙ φᵢ(x) Mᵢₙ cₙ(z),        Mᵢₙ = Σⱼ Bₙ(kᵢⱼ) qᵢⱼ φⱼ(y₀).
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from elastolayer.fe.modal.cells import cell, legendre_values, locate
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.modes import LineModes, Uniform
from elastolayer.fe.modal.sources import (
    RAW_FIELDS,
    SETTLEMENT,
    SXZ,
    SYZ,
    SZZ,
    count_fields,
    pore_pressure,
    respond,
    runs,
)
from elastolayer.model.base.arrays import Array, Index, Mask

# Whether each raw field is a sum over φ (0) or over ψ (1), along x and along y.
FAMILIES = ((1, 0), (0, 1), (0, 0), (0, 0), (0, 0), (1, 1), (0, 0), (1, 0), (0, 1), (0, 0))
# The quantities of the response to a vertical load.
_U, _W, _NORMAL, _SHEAR = range(4)
_FEW_PLACES = 100
# A section costs as much as this many depths, and with few modes is not worth its setting up.
_DEPTHS_A_SECTION = 8
_FEW_MODES = 5000


@dataclass(frozen=True, eq=False)
class TensorPlan:
    x: LineModes
    y: LineModes | Uniform

    @cached_property
    def wavenumbers(self) -> Array:
        return np.hypot(self.x.wavenumbers[:, None], self.y.wavenumbers)

    @cached_property
    def direction(self) -> tuple[Array, Array]:
        return self.x.wavenumbers[:, None] / self.wavenumbers, self.y.wavenumbers / self.wavenumbers

    @cached_property
    def _distinct(self) -> tuple[Array, Index | None]:
        """If x and y have the same modes: one triangle of the wavenumbers, and each mode's place in it."""
        if not np.array_equal(self.x.wavenumbers, self.y.wavenumbers):
            return self.wavenumbers, None
        first, second = np.triu_indices(len(self.wavenumbers))
        places = np.empty(self.wavenumbers.shape, dtype=np.intp)
        places[first, second] = places[second, first] = np.arange(len(first))
        return self.wavenumbers[first, second], places

    @cached_property
    def integrals(self) -> tuple[Array, Array]:
        """Of each φ along x, and of each along y."""
        return self.x.work(*self.x.rule())[0], self.y.work(*self.y.rule())[0]

    def by_mode(self, values: Array) -> Array:
        """Reshape looked-up rows to (quantity, x mode, y mode)."""
        return np.ascontiguousarray(values.T).reshape(-1, *self.wavenumbers.shape)

    def look_up(self, ground: ModalGround, coefficients: Array) -> Array:
        """From a spline's (coefficient, quantity) to its values (quantity, x mode, y mode)."""
        return ground.remembered(self.wavenumbers, coefficients, partial(self._values, ground, coefficients))

    def _values(self, ground: ModalGround, coefficients: Array) -> Array:
        wavenumbers, places = self._distinct
        values = ground.lookup(wavenumbers) @ coefficients
        return self.by_mode(values) if places is None else np.ascontiguousarray(values.T).take(places, axis=1)


def _carriers(line: LineModes | Uniform, x: Array) -> tuple[Array, Array | None]:
    """Places that carry the modes along a line, and the matrix that interpolates from there to the x.

    They are the Gauss points of the cells that hold the x, if those are far fewer. Else there is no matrix.
    """
    if isinstance(line, Uniform) or len(x) < _FEW_PLACES:
        return x, None
    cells, positions = locate(line.nodes, np.abs(x) / line.scale)
    held, cell_of = np.unique(np.sign(x) * (cells + 1), return_inverse=True)
    element = cell(line.order)
    if 1.5 * len(held) * len(element.points) > len(x):
        return x, None
    starts, ends = (line.nodes[np.abs(held).astype(np.intp) + end, None] for end in (-1, 0))
    places = np.sign(held)[:, None] * line.scale * (starts + (ends - starts) * element.points)
    matrix = np.zeros((len(x), *places.shape))
    matrix[np.arange(len(x)), cell_of] = legendre_values(positions, line.order) @ element.to_legendre
    return places.ravel(), matrix.reshape(len(x), -1)


@dataclass(frozen=True, eq=False)
class _Along:
    """φ and ψ (place, mode) along one direction. The points lie at the `rows` of `spread` times those."""

    modes: tuple[Array, Array]
    spread: Array | None
    rows: Index

    @classmethod
    def of(cls, line: LineModes | Uniform, x: Array) -> "_Along":
        distinct, rows = np.unique(x, return_inverse=True)
        places, spread = _carriers(line, distinct)
        return cls(line.at(places), spread, rows)

    def only(self, points: slice) -> "_Along":
        kept, rows = np.unique(self.rows[points], return_inverse=True)
        if self.spread is None:
            return _Along((self.modes[0][kept], self.modes[1][kept]), None, rows)
        spread = self.spread[kept]
        if len(kept) < len(self.modes[0]):
            return _Along((spread @ self.modes[0], spread @ self.modes[1]), None, rows)
        return _Along(self.modes, spread, rows)

    def in_cells(self) -> tuple[Index, Array]:
        """The columns of `spread` that are those of each point's own cell, and its entries there."""
        assert self.spread is not None
        used = self.spread != 0
        total = self.spread.shape[1]
        first = used.argmax(axis=1)
        end = total - used[:, ::-1].argmax(axis=1)
        width = (end - first).max()
        columns = np.minimum(first, total - width)[self.rows, None] + np.arange(width)
        return columns, self.spread[self.rows[:, None], columns]

    @property
    def count(self) -> int:
        return len(self.modes[0] if self.spread is None else self.spread)


@dataclass(frozen=True, eq=False)
class TensorPoints:
    """The modes at some points, each distinct coordinate once."""

    x: _Along
    y: _Along

    @classmethod
    def on(cls, plan: TensorPlan, x: Array, y: Array) -> "TensorPoints":
        return cls(_Along.of(plan.x, x), _Along.of(plan.y, y))

    def only(self, points: slice) -> "TensorPoints":
        whole = points == slice(0, len(self.x.rows))
        return self if whole else TensorPoints(self.x.only(points), self.y.only(points))

    def sum(self, amplitudes: Iterable[tuple[int, Array]], count: int = RAW_FIELDS) -> Array:
        """The first raw fields at the points, from the numbers and amplitudes of those that are wanted."""
        x = self.x
        y = self.y
        near_grid = x.count * y.count <= (32 if y.spread is None else 8) * len(x.rows)
        fields = np.zeros((len(x.rows), count))
        columns, weights = y.in_cells() if y.spread is not None and not near_grid else (None, None)
        for field, amplitude in amplitudes:
            if not (amplitude[0, 0] or amplitude.any()):
                continue
            first, second = FAMILIES[field]
            left = x.modes[first]
            right = y.modes[second]
            # The direction with fewer places goes first.
            if len(right) < len(left):
                right = right @ amplitude.T
            else:
                left = left @ amplitude
            if y.spread is not None:
                left = left @ right.T
                right = y.spread
            if x.spread is not None:
                left = x.spread @ left
            if near_grid:
                fields[:, field] = (left @ right.T)[x.rows, y.rows]
            elif columns is not None and weights is not None:
                fields[:, field] = np.vecdot(left[x.rows[:, None], columns], weights)
            else:
                fields[:, field] = np.vecdot(left[x.rows], right[y.rows])
        return fields


def _in_sections(depth_of: Index, y: Array) -> Mask:
    """The points at those depths which have the fewest distinct y, if such depths are many."""
    if depth_of[-1] - depth_of[0] < _DEPTHS_A_SECTION:
        return np.zeros(len(y), dtype=bool)
    depths, counts = np.unique(np.unique(depth_of + 1j * y).real, return_counts=True)
    thin = depths[counts == counts.min()]
    rows = np.isin(depth_of, thin)
    return rows & (len(thin) > _DEPTHS_A_SECTION * len(np.unique(y[rows])))


@dataclass(frozen=True, eq=False)
class TensorSource:
    """The work of a load on each mode: `down` on φφ, and the x and y `traction` on ψφ and φψ."""

    plan: TensorPlan
    down: Array
    traction: tuple[Array, Array] | None = None

    @property
    def wavenumbers(self) -> Array:
        return self.plan.wavenumbers

    @property
    def inclined(self) -> bool:
        return self.traction is not None

    def amplitudes(self, response: Array) -> Iterator[Array]:
        """The amplitudes of each raw field in turn, for a response by mode; the last only if it is porous."""
        cos, sin = self.plan.direction
        sideways = None
        if self.traction is not None:
            along_x, along_y = self.traction
            sideways = (cos * along_x + sin * along_y, sin * along_x - cos * along_y)
        (u, w, normal, shear), (v, twisting) = respond(response, self.down, sideways)

        def turned(along: Array, across: Array) -> tuple[Array, Array]:
            if sideways is None:
                return cos * along, sin * along
            return cos * along + sin * across, sin * along - cos * across

        ux, uy = turned(u, v)
        yield from (ux, uy, w)
        kx = self.plan.x.wavenumbers[:, None]
        ky = self.plan.y.wavenumbers
        yield from (-kx * ux, -ky * uy, ky * ux if sideways is None else (ky * ux + kx * uy) / 2)
        yield from (normal, *turned(shear, twisting))
        yield pore_pressure(response, self.down, sideways)

    def fields(self, ground: ModalGround, responses: Array, depth_of: Index, x: Array, y: Array) -> Array:
        fields = np.empty((len(x), count_fields(ground)))
        sectioned = _in_sections(depth_of, y) & (self.wavenumbers.size > _FEW_MODES)
        for place in np.unique(y[sectioned]):
            rows = sectioned & (y == place)
            fields[rows] = self._in_section(ground, responses, depth_of[rows], x[rows], place)
        if (rows := ~sectioned).any():
            fields[rows] = self._by_depth(ground, responses, depth_of[rows], x[rows], y[rows])
        return fields

    def _by_depth(self, ground: ModalGround, responses: Array, depth_of: Index, x: Array, y: Array) -> Array:
        count = count_fields(ground)
        fields = np.empty((len(x), count))
        at_points = TensorPoints.on(self.plan, x, y)
        for depth, rows in runs(depth_of):
            amplitudes: Iterable[tuple[int, Array]]
            if ground.vertical_only and not self.inclined:
                quantities = [_W] if ground.settlement_only else [_W, _NORMAL]
                response = self.plan.look_up(ground, responses[depth][:, quantities])
                amplitudes = zip((SETTLEMENT, SZZ), response * self.down, strict=False)
            else:
                response = self.plan.look_up(ground, responses[depth])
                amplitudes = zip(range(count), self.amplitudes(response), strict=False)
            fields[rows] = at_points.only(rows).sum(amplitudes, count)
        return fields

    def _in_section(
        self, ground: ModalGround, responses: Array, depth_of: Index, x: Array, y: float
    ) -> Array:
        count = count_fields(ground)
        depths, depth_rows = np.unique(depth_of, return_inverse=True)
        places, x_rows = np.unique(x, return_inverse=True)
        along_x = self.plan.x.at(places)
        along_y = self.plan.y.at(np.array([y]))
        summed = ground.lookup(self.wavenumbers).row_sums(len(self.wavenumbers))
        fields = np.zeros((len(x), count))
        if self.inclined or ground.porous:
            terms = self._section_terms(responses.shape[-1], count, summed, along_y)
        else:
            terms = self._section_terms_of_pressure(ground.vertical_only, summed, along_y)
        for field, quantity, matrix in terms:
            factors = along_x[FAMILIES[field][0]], matrix, responses[depths, :, quantity].T
            fields[:, field] += np.linalg.multi_dot(factors)[x_rows, depth_rows]
        return fields

    def _section_terms(
        self, quantities: int, count: int, summed: Callable[[Array], Array], along_y: tuple[Array, Array]
    ) -> Iterator[tuple[int, int, Array]]:
        """Each raw field, with a quantity of the response that it takes and the matrix M for that."""
        # The amplitudes are linear in the response, so each of its quantities has a turn.
        for quantity, unit in enumerate(np.eye(quantities)[..., None, None]):
            for field, amplitude in zip(range(count), self.amplitudes(unit), strict=False):
                if amplitude.any():
                    yield field, quantity, summed(amplitude * along_y[FAMILIES[field][1]])

    def _section_terms_of_pressure(
        self, vertical_only: bool, summed: Callable[[Array], Array], along_y: tuple[Array, Array]
    ) -> Iterator[tuple[int, int, Array]]:
        """The same under a vertical load. kx comes out of the sum, so nine fields need only four sums."""
        phi, psi = along_y
        pressed = self.down * phi
        plain = summed(pressed)
        yield from ((SETTLEMENT, _W, plain), (SZZ, _NORMAL, plain))
        if vertical_only:
            return
        cos, sin = self.plan.direction
        kx = self.plan.x.wavenumbers[:, None]
        ky = self.plan.y.wavenumbers
        along = summed(cos * pressed)
        across = summed(sin * self.down * psi)
        yield from ((0, _U, along), (1, _U, across), (SXZ, _SHEAR, along), (SYZ, _SHEAR, across))
        # εxx, εyy and εxy.
        yield from ((3, _U, -kx * along), (4, _U, -summed(ky * sin * pressed)), (5, _U, kx * across))

    def reaction(self, ground: ModalGround, base_force: Array) -> float:
        on_base = self.plan.look_up(ground, base_force[:, None])[0] * self.down
        along_x, along_y = self.plan.integrals
        return float(along_x @ on_base @ along_y)


def box_source(
    plan: TensorPlan, half_sizes: tuple[float, float], intensity: tuple[float, float, float], slope: float
) -> TensorSource:
    """A rectangle, a strip whose pressure grows by `slope` along x, or with no width a line."""
    x, x_weights = plan.x.rule(half_sizes[0]) if half_sizes[0] else (np.zeros(1), np.ones(1))
    phi_x, psi_x = plan.x.work(x, x_weights)
    phi_y, psi_y = plan.y.work(*plan.y.rule(half_sizes[1]))
    along_x, along_y, pressure = intensity
    along_line = pressure * phi_x
    if slope:
        along_line = along_line + slope * plan.x.work(x, x_weights * x)[0]
    down = np.outer(along_line, phi_y)
    if not (along_x or along_y):
        return TensorSource(plan, down)
    return TensorSource(plan, down, (along_x * np.outer(psi_x, phi_y), along_y * np.outer(phi_x, psi_y)))
