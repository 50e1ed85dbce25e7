"""The ground from the surface to the base, under a plan mode that loads one depth.

Depths are counted from the loaded plane here, so that the small cells beside it keep their digits.
Arrays have an axis for the Laplace variables s, of length 1 where nothing depends on them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from elastolayer.fe.modal.cells import Numbers, cell, legendre_values, locate
from elastolayer.fe.modal.chain import Joint, Link, solve_chain
from elastolayer.fe.modal.depth_cell import Condensed, Motion, PoreModes, condense_skeleton
from elastolayer.fe.modal.material import MixedLaw
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.soil.strata import Stratum

# The components of a node, and the columns of a sample.
HORIZONTAL = 0
DOWN = 1
PORE = 2
_NORMAL_STRESS = 2
_SHEAR_STRESS = 3


@dataclass(frozen=True, eq=False)
class MeshedStratum:
    """A stratum with its `nodes`, and its law: one, or one for each s if it creeps."""

    stratum: Stratum
    nodes: Array
    laws: list[MixedLaw]


@dataclass(frozen=True, eq=False)
class _Cell:
    """`profile` is the modulus at the Gauss points over its mean, and `rows` each k's place in `skeleton`."""

    soil: MeshedStratum
    size: float
    modulus: float
    profile: Array
    skeleton: Condensed
    water: PoreModes | None
    rows: Index

    @property
    def rigidity(self) -> float:
        return self.modulus / self.size


class Column:
    """Unit loads at depth 0, for the wavenumbers `k`; with water if there are Laplace variables `s`."""

    def __init__(
        self, strata: Sequence[MeshedStratum], motion: Motion, k: Array, s: Numbers | None, base: Joint
    ) -> None:
        self._strata = strata
        self._motion = motion
        self._k = k
        self._s = s
        self._order = len(motion.along) - 1
        self._cells = [item for soil in strata for item in self._condense(soil)]
        self._first_cells = np.cumsum([0, *(len(soil.nodes) - 1 for soil in strata)])
        self._node = sum(len(soil.nodes) - 1 for soil in strata if soil.stratum.top < 0)
        links = [self._link(item) for item in self._cells]
        shape = np.broadcast_shapes(*(link.carry.shape for link in links))
        links = [Link(*(np.broadcast_to(part, shape) for part in link)) for link in links]
        self._dtype = np.result_type(*{link.carry.dtype for link in links})
        self._chain = solve_chain(links, self._joints(base), self._node, motion.size)

    def _porous(self, soil: MeshedStratum) -> bool:
        return self._s is not None and soil.stratum.conductivity is not None

    def _condense(self, soil: MeshedStratum) -> Iterator[_Cell]:
        stratum = soil.stratum
        sizes = np.diff(soil.nodes)
        depths = (soil.nodes[:-1] - stratum.top)[:, None] + sizes[:, None] * cell(self._order).points
        moduli = stratum.E_top + stratum.gradient * depths
        alike = not (stratum.gradient or (self._porous(soil) and stratum.leak))
        numbers = np.arange(len(sizes))
        for group in [numbers] if alike else numbers[:, None]:
            # Cells and wavenumbers grow in step, so in uniform soil most products kh recur.
            kh = np.outer(sizes[group], self._k)
            _, first, repeats = np.unique(np.log(kh).round(12), return_index=True, return_inverse=True)
            distinct = kh.ravel()[first]
            mean = moduli[group[0]].mean()
            profile = moduli[group[0]] / mean
            porous = self._porous(soil)
            by_law = [condense_skeleton(self._motion, law, profile, distinct, porous) for law in soil.laws]
            skeleton = Condensed(
                interior=np.array([one.interior for one in by_law]),
                form=np.array([one.form for one in by_law]),
            )
            water = None
            if self._porous(soil) and stratum.conductivity:
                vertical, horizontal = stratum.conductivity
                sideways = horizontal * distinct**2 + stratum.leak * sizes[group[0]] ** 2
                water = PoreModes(skeleton.form, sideways / vertical)
            for size, rows in zip(sizes[group], repeats.reshape(kh.shape), strict=True):
                yield _Cell(soil, size, mean, profile, skeleton, water, rows)

    def _diffusion(self, item: _Cell) -> Numbers:
        assert self._s is not None
        assert item.soil.stratum.conductivity is not None
        return item.soil.stratum.conductivity[0] * item.modulus / item.size**2 / self._s

    def _link(self, item: _Cell) -> Link:
        if item.water:
            form = item.water.form(self._diffusion(item), item.rows)
        else:
            form = item.skeleton.form[:, item.rows]
        if self._s is not None and not item.water:
            # Where water stands at no pressure, a P that nothing loads keeps the links alike.
            form = np.insert(np.insert(form, [2, 4], 0, axis=2), [2, 4], 0, axis=3)
            form[..., PORE, PORE] = -1
            form[..., 3 + PORE, 3 + PORE] = 1
        form, size = np.ascontiguousarray(form.transpose(2, 3, 0, 1)), form.shape[-1] // 2
        # A pressure is a displacement times the cell's rigidity.
        units = np.array([1, 1, item.rigidity][:size])[:, None, None, None]
        across = units.swapaxes(0, 1)
        return Link(
            carry=(np.eye(size)[..., None, None] - form[size:, :size]) * (units / across),
            compliance=-form[size:, size:] * (units * across / item.rigidity),
            stiffness=form[:size, :size] * (item.rigidity / units / across),
        )

    def _joints(self, base: Joint) -> list[Joint]:
        surface = Joint(fixed=() if self._s is None else (PORE,))
        joints = [surface, *(Joint() for _ in self._cells[1:]), base]
        for upper, lower, node in zip(self._strata, self._strata[1:], self._first_cells[1:], strict=False):
            fixed = []
            if upper.stratum.sheet_below:
                fixed.append(HORIZONTAL)
            if self._porous(upper) != self._porous(lower):
                # A stratum that holds no pressure drains its neighbour.
                fixed.append(PORE)
            joints[node] = Joint(tuple(fixed), released=(HORIZONTAL,) if upper.stratum.slip_below else ())
        return joints

    @property
    def base_force(self) -> Numbers:
        """The vertical force on the base under the vertical load, as (s, k)."""
        return np.asarray(self._chain.base_force[DOWN, DOWN])

    def _unknowns(self, number: int) -> tuple[Numbers, Numbers]:
        """The skeleton's unknowns in a cell, and the coefficients of P, as (s, k, unknown, load)."""
        item = self._cells[number]
        size = self._motion.size
        foot = self._chain.feet[number].transpose(2, 3, 0, 1)
        force = self._chain.forces[number].transpose(2, 3, 0, 1)
        drivers = np.concatenate([foot[..., :size, :], force[..., :size, :] / item.rigidity], axis=2)
        pressure = np.zeros((1, 1, self._order + 1, size))
        if item.water:
            units = np.array([1, 1, item.rigidity])[:, None]
            all_six = np.concatenate([foot / units, force * units / item.rigidity], axis=2)
            pressure = item.water.pressure(self._diffusion(item), item.rows, all_six)
            drivers = np.concatenate([drivers, pressure], axis=2)
        interior = item.skeleton.interior[:, item.rows] @ drivers
        return np.concatenate([foot[..., :size, :], interior], axis=2), pressure

    def _sample_cell(self, number: int, positions: Array) -> Numbers:
        item = self._cells[number]
        motion = self._motion
        element = cell(self._order)
        unknowns, pressure = self._unknowns(number)
        interpolate = legendre_values(positions, self._order) @ element.to_legendre
        u = interpolate @ motion.along @ unknowns
        du = interpolate @ motion.along_slope @ unknowns
        w = interpolate @ motion.down @ unknowns
        stress = interpolate @ motion.vertical_stress @ unknowns
        moduli = np.multiply.outer([law.shear for law in item.soil.laws], interpolate @ item.profile)
        shear = moduli[:, None, :, None] * (du + (self._k * item.size)[:, None, None] * w)
        pore_pressure = interpolate @ element.shapes @ pressure
        stresses = (item.rigidity * each for each in (stress, shear, pore_pressure))
        return np.stack(np.broadcast_arrays(u, w, *stresses), axis=-1)

    def sample(self, depths: Array, strata: Index) -> Numbers:
        """U (or V), W, σzz, the shear stress and P at depths in given strata, as (s, k, depth, load, 5)."""
        cells = np.empty(len(depths), dtype=np.intp)
        positions = np.empty(len(depths))
        for number in np.unique(strata):
            rows = strata == number
            cells[rows], positions[rows] = locate(self._strata[number].nodes, depths[rows])
            cells[rows] += self._first_cells[number]
        force = self._chain.forces[self._node]
        size = self._motion.size
        table = np.empty((*force.shape[2:], len(depths), size, 5), dtype=self._dtype)
        for number in np.unique(cells):
            table[:, :, cells == number] = self._sample_cell(number, positions[cells == number])
        # On the loaded plane and the surface the tractions follow from balance, however large k is.
        below = -force[:size].transpose(2, 3, 1, 0)
        above = self._chain.pull[:size].transpose(2, 3, 1, 0)
        on_plane = depths == 0
        tractions = [_SHEAR_STRESS, _NORMAL_STRESS][:size]
        for rows, traction in (
            (depths == self._strata[0].stratum.top, np.zeros_like(below)),
            (on_plane & (cells >= self._node), below),
            (on_plane & (cells < self._node), above),
        ):
            for row in np.flatnonzero(rows):
                table[:, :, row][..., tractions] = traction
        return table
