"""The ground's response to a plan mode, as a function of its wavenumber and of the two depths.

A response lists U, W, σzz and the shear stress under a unit vertical load. Where loads are inclined, the
same four under a unit load along ∇φ follow, then V and its shear stress under one along curl φ. If the
ground is `porous`, the pore pressure under the vertical load comes last, after that under the other.
"""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np

from elastolayer.fe.modal.cells import Numbers, Sampling
from elastolayer.fe.modal.chain import Joint
from elastolayer.fe.modal.column import DOWN, HORIZONTAL, PORE, Column, MeshedStratum
from elastolayer.fe.modal.depth_cell import anti_plane, in_plane
from elastolayer.fe.modal.material import MixedLaw, creeping_law, mixed_law
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.modal.spline import DEGREE, spline_fit
from elastolayer.meshes.graded import GROWTH
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.derived.founding import at_depth, founding_depths, split_strata
from elastolayer.model.derived.points import Points
from elastolayer.model.soil.strata import Stratum

# These bound the memory, however many depths are loaded and asked for.
_KEPT_BYTES = 5e7
_KEPT_COLUMNS = 150
VERTICAL = slice(0, 4)
ALONG = slice(4, 8)
ACROSS = slice(8, 10)
PORE_VERTICAL = -1
PORE_ALONG = -2


class ModalGround:
    """Depth problems solved on a grid in log k, and splined to the wavenumber of each plan mode.

    The response is analytic in log k, so a few hundred solves stand for any number of modes. Each loaded
    depth has a column of its own. With Laplace variables `s`, the soil consolidates and creeps, and
    `combined` turns the complex responses into real ones.
    """

    # Whether only the settlement and σzz are wanted of the sources on it. They may then leave the rest 0.
    vertical_only = False
    # Whether σzz is not wanted either, as on the surface, where the loads give it.
    settlement_only = False

    def __init__(
        self, case: Case, resolution: Resolution, wavenumbers: Array, inclined: bool, s: Numbers | None = None
    ) -> None:
        self.case = case
        self.order = resolution.order
        self.inclined = inclined
        self._strata = case.strata
        self._levels = founding_depths(case)
        self._resolution = resolution
        self._s = s
        self.porous = s is not None and any(stratum.conductivity for stratum in self._strata)
        self._highest = float(wavenumbers.max())
        spacing = math.log(GROWTH) / resolution.samples_per_growth
        # The grid starts from the mesh's own modes, so that the user's units leave no trace.
        count = max(1, math.ceil(math.log(self._highest / wavenumbers.min()) / spacing))
        self._log_k = math.log(wavenumbers.min()) + spacing * np.arange(-4, count + 5)
        self._k = np.exp(self._log_k)
        self._fit = spline_fit(len(self._k))
        self._weights: Numbers = np.ones(1)
        self._columns: dict[float, list[Column]] = {}
        self._lookups: list[tuple[Array, Sampling]] = []
        self._last_values: tuple[Array, Array, Array] | None = None
        self._tables: dict[tuple[float, bytes, bytes], Numbers] = {}

    def combined(self, weights: Numbers) -> Self:
        """The ground whose response is Re Σ weight × response over s. Leading axes lead each response."""
        view = copy(self)
        view._weights = weights
        return view

    @property
    def stack(self) -> tuple[int, ...]:
        return self._weights.shape[:-1]

    def laws(self, stratum: Stratum) -> list[MixedLaw]:
        """A stratum's law, or if it creeps one for each s."""
        plane_stress = self.case.state == "plane-stress"
        if self._s is None or stratum.creep is None:
            return [mixed_law(stratum.material, plane_stress)]
        return [creeping_law(stratum.material, stratum.creep, s, plane_stress) for s in self._s]

    def _meshed(self, source: float) -> list[MeshedStratum]:
        """The strata, with their depths counted from the loaded plane."""

        def lowered(depth: float) -> float:
            return 0.0 if at_depth(depth, source) else depth - source

        strata = [
            replace(stratum, top=lowered(stratum.top), bottom=lowered(stratum.bottom))
            for stratum in split_strata(self._strata, [source])
        ]
        meshes = self._resolution.depth_meshes(strata, self._highest)
        if self._s is not None:
            fastest = float(np.abs(self._s).max())
            meshes = [
                self._resolution.drainage_mesh(*pair, fastest) for pair in zip(strata, meshes, strict=True)
            ]
        return [MeshedStratum(one, nodes, self.laws(one)) for one, nodes in zip(strata, meshes, strict=True)]

    @property
    def unknowns(self) -> int:
        """Displacement unknowns in depth, for each plan mode and component."""
        return sum(len(soil.nodes) - 1 for soil in self._meshed(self._levels[0])) * self.order

    def _loaded_at(self, source: float) -> list[Column]:
        """The in-plane column, and if loads are inclined the anti-plane one."""
        if source not in self._columns:
            if len(self._columns) * (1 if self._s is None else len(self._s)) > _KEPT_COLUMNS:
                self._columns.popitem()
            strata = self._meshed(source)
            sliding = (HORIZONTAL,) if self.case.base == "frictionless" else ()
            sealed = (PORE,) if self.porous and not self.case.drained_base else ()
            water = self._s if self.porous else None
            columns = [Column(strata, in_plane(self.order), self._k, water, Joint(released=sliding + sealed))]
            if self.inclined:
                columns.append(Column(strata, anti_plane(self.order), self._k, None, Joint(released=sliding)))
            self._columns[source] = columns
        return self._columns[source]

    def _table(self, depths: Array, above: Mask, source: float) -> Numbers:
        """The response on the grid, as (s, depth, k, quantity)."""
        points = Points(np.outer(depths, (0, 0, 1)), above)
        from_source = np.where(at_depth(depths, source), 0, depths - source)
        strata = points.among(split_strata(self._strata, [source]))
        # Each is (s, k, depth, load, quantity), with the pore pressure as its last quantity.
        first, *others = (column.sample(from_source, strata) for column in self._loaded_at(source))
        parts = [first[..., DOWN, :4]]
        for other in others:
            v_and_shear = other[..., HORIZONTAL, ::3]
            parts += [first[..., HORIZONTAL, :4], np.broadcast_to(v_and_shear, (*first.shape[:3], 2))]
        if self.porous:
            parts.append(first[..., HORIZONTAL if self.inclined else DOWN :, 4])
        return np.concatenate(parts, axis=-1).swapaxes(1, 2)

    def _real(self, table: Numbers) -> Array:
        return np.asarray(np.tensordot(self._weights, table, 1).real)

    def response(self, depths: Array, above: Mask, source: float = 0.0) -> Array:
        """The response to a load at the depth `source`, as (*stack, depth, spline coefficient, quantity)."""
        key = (source, depths.tobytes(), above.tobytes())
        if key not in self._tables:
            if sum(table.nbytes for table in self._tables.values()) > _KEPT_BYTES:
                self._tables.clear()
            self._tables[key] = self._table(depths, above, source)
        responses: Array = self._fit @ self._real(self._tables[key])
        # Past its decay a mode holds only the ripple of cells and spline, which a point load magnifies.
        decay = np.outer(np.abs(depths - source) * ~at_depth(depths, source), self._k[:-1])
        responses[..., decay.repeat(DEGREE + 1, axis=1) > self._resolution.vanished, :] = 0
        return responses

    def base_force(self, source: float) -> Array:
        """Spline coefficients of the vertical force on the base, under a unit vertical load."""
        return np.asarray(self._fit @ self._real(self._loaded_at(source)[0].base_force))

    def between(self, wavenumbers: Array, source: float, depth: float) -> Array:
        """The response at a depth without its pore pressure, as (quantity, *wavenumbers.shape).

        Past the grid, its end stands in.
        """
        response = self.response(np.array([depth]), np.zeros(1, dtype=bool), source)[0]
        values = self.lookup(wavenumbers) @ response[:, : ACROSS.stop if self.inclined else VERTICAL.stop]
        return np.ascontiguousarray(values.T).reshape(-1, *wavenumbers.shape)

    def for_one_thread(self) -> Self:
        """The same ground, with its own memory of the last look-up."""
        own = copy(self)
        own._lookups = list(self._lookups) if self._s is None else self._lookups
        return own

    def remembered(self, wavenumbers: Array, coefficients: Array, look_up: Callable[[], Array]) -> Array:
        """A spline's values at some wavenumbers. Bodies of one shape ask for the same, one after another."""
        last = self._last_values
        if last is None or last[0] is not wavenumbers or not np.array_equal(last[1], coefficients):
            last = self._last_values = (wavenumbers, coefficients, look_up())
        return last[2]

    def lookup(self, wavenumbers: Array) -> Sampling:
        """What turns spline coefficients into values at these wavenumbers."""
        # Each plan hands in its one array, which is too large to compare by value.
        for known, sampling in self._lookups:
            if known is wavenumbers:
                return sampling
        # Only on a complex ground is each asked for again and again.
        if self._s is None:
            self._lookups.clear()
        sampling = Sampling(np.asarray(self._log_k, dtype=float), DEGREE, np.log(wavenumbers).ravel())
        self._lookups.append((wavenumbers, sampling))
        return sampling
