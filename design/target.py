"""What the continuum says of one body, and how far some springs are from it."""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from elastolayer.comparisons.laws.context import error_share
from elastolayer.design.results import SpringModel
from elastolayer.fe.cell_forces import contact_forces
from elastolayer.fe.contact.frame import upright
from elastolayer.fe.grounds.springs.springs import Springs, cell_areas, half_extent, is_polar
from elastolayer.fe.quadrature import by_cell
from elastolayer.model import Case, Solution
from elastolayer.model.base.arrays import ZZ, Array, Index
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.derived.singular import surface_traction
from elastolayer.model.results.bodies import body_results
from elastolayer.model.soil.boreholes import bottoms_at

# Places round a circle.
RAYS = 96


class OnSprings(NamedTuple):
    """A body on some springs, solved with refinement.

    Attributes:
        settlement: On the target's grid.
        compared: Where the target has its own `settlement`.
        error: Of a settlement.
        moment: On the grid; empty for a rigid body.
        moment_miss: The greatest difference from the target's, as a share of its `moment_scale`.
        moment_uncertainty: The errors of both together, as such a share.
    """

    settlement: Array
    compared: Array
    error: float
    moment: Array
    moment_miss: float = math.nan
    moment_uncertainty: float = math.nan
    converged: bool = True


def _side(half: float, count: int, halvings: int) -> Array:
    """Edges from the middle to the outline."""
    step = half / count
    return np.concatenate([np.arange(count) * step, half - step / 2.0 ** np.arange(1, halvings + 1), [half]])


class Target(ABC):
    """The body `case.bodies[index]` of a finite-element solution, whose `case` has net loads only.

    This holds the cells of a box or a disc, and `OutlineCells` those of any other outline. Each kind of body
    has a subclass, which says how it moves. A circle's sectors start at the `bearing` of its tilt, so that
    they look the same from every side.

    Attributes:
        x, y: The lines of the grid on which settlements are given, in the body's own axes.
        settlement: What springs are to reproduce, with its `error`.
        moment: Likewise; NaN where it is not judged, and empty for a rigid body.
        moment_scale: The size of those moments; NaN if there are none, or they are lost in their error.
    """

    x: Array
    y: Array
    settlement: Array
    error: float
    moment: Array
    moment_scale = math.nan
    bearing = 0.0

    def __init__(self, solution: Solution, case: Case, index: int) -> None:
        self.solution = solution
        self.case = case
        self.index = index
        # Springs lie in the body's own axes, so only the ground sees its turn.
        self._outline = case.bodies[index].outline
        self.body = upright(case.bodies[index])
        self.result = body_results(solution)[index]
        self.polar = is_polar(self.body)
        self.halves = half_extent(self.body, case.slice_thickness)
        self.soil_below = float(bottoms_at(case, *self._outline.centroid)[-1]) - self.body.depth
        self._read_result()
        self.scale = float(np.nanmax(np.abs(self.settlement)))

    @abstractmethod
    def _read_result(self) -> None:
        """Set the attributes above."""

    @property
    @abstractmethod
    def loaded(self) -> bool:
        """Whether the body has a load of its own."""

    @property
    def grid_settlement(self) -> Array:
        """The continuum's settlement on the grid `x` by `y`; NaN off the body."""
        return self.settlement

    @abstractmethod
    def _deflection(self, x: Array, y: Array) -> Array:
        """The continuum's settlement at places in the body's own axes."""

    @abstractmethod
    def trial(self, springs: Springs) -> tuple[Array, Array]:
        """The settlement and moment on some springs, cheaply enough for a search."""

    @abstractmethod
    def _on_springs(self, springs: Springs) -> OnSprings: ...

    def judge(self, springs: Springs) -> SpringModel:
        """Solve again on the springs, with refinement, and measure the errors."""
        found = self._on_springs(springs)
        return SpringModel(
            springs=springs,
            settlement=found.settlement,
            moment=found.moment,
            settlement_error=error_share([(found.compared, self.settlement)]),
            settlement_uncertainty=(found.error + self.error) / self.scale,
            moment_error=found.moment_miss,
            moment_uncertainty=found.moment_uncertainty,
            converged=found.converged,
        )

    def grid_edges(self, count: int, halvings: int) -> tuple[Array, Array]:
        """Edges of about `count` cells along the longer side. Those on the outline are halved towards it."""
        a, b = self.halves
        if self.polar:
            sectors = 1 if self.case.state == "axisymmetric" else min(round(1.2 * count), 96)
            return _side(a, min(count // 2, 20), min(halvings, 3)), self.sectors(sectors)
        if len(self.y) == 1:
            x = _side(a, count, halvings)
            return np.append(-x[:0:-1], x), np.array([-b, b])
        x, y = (_side(half, math.ceil(count / 2 * max(half / max(a, b), 0.25)), halvings) for half in (a, b))
        return np.append(-x[:0:-1], x), np.append(-y[:0:-1], y)

    @property
    def zone_insets(self) -> Array:
        """How far in from the outline the bands end: a quarter and a tenth of the width, and 0."""
        width = self.body.outline.least_width if len(self.y) > 1 else 2 * self.halves[0]
        # On a thin layer the edge's effect reaches no further than the depth.
        return np.asarray(np.array([0.25, 0.1, 0.0]) * min(width, 4 * self.soil_below))

    def zones(self, insets: Array) -> tuple[Array, Array, Index]:
        """Edges of cells, and the zone of each."""
        a, b = self.halves
        if self.polar:
            return np.append(0.0, a - insets), np.array([0, 2 * np.pi]), np.arange(3)[:, None]
        x, y = (np.concatenate([insets[::-1] - half, half - insets]) for half in (a, b))
        bands = np.abs(np.arange(-2, 3))
        if len(self.y) == 1:
            return x, np.array([-b, b]), bands[:, None]
        zones = np.maximum.outer(bands, bands)
        zones[::4, ::4] = 3
        return x, y, zones

    def sectors(self, count: int) -> Array:
        return self.bearing + np.linspace(0, 2 * np.pi, count + 1)

    def uniform(self, k: float, shear: float = 0.0, edge: float = 0.0, corner: float = 0.0) -> Springs:
        thickness = self.case.slice_thickness
        return Springs.uniform(self.body, k, shear=shear, edge=edge, corner=corner, slice_thickness=thickness)

    def _cell_points(self, x_edges: Array, y_edges: Array, count: int) -> tuple[Array, Array, Array]:
        """Places from the centre and their areas, each (cells along x, count, cells along y, count)."""
        first, along = (part[:, :, None, None] for part in by_cell(x_edges, count))
        second, across = by_cell(y_edges, count if len(self.y) > 1 else 1)
        if self.polar:
            if len(y_edges) == 2 and self.case.state == "3d":
                # A whole ring may tilt or lift off, which two or three points round it would miss.
                second = self.sectors(RAYS)[None, :-1]
                across = np.full((1, RAYS), 2 * np.pi / RAYS)
            return first * np.cos(second), first * np.sin(second), first * along * across
        x, y = np.broadcast_arrays(first, second)
        return x, y, along * across

    def _surface(self, x: Array, y: Array) -> Array:
        """Rows (x, y, z) for places in the body's own axes."""
        plan = self._outline.to_plan(np.column_stack([x.ravel(), y.ravel()]))
        return np.column_stack([plan, np.full(x.size, self.body.depth)])

    def volumes(self, x_edges: Array, y_edges: Array) -> Array:
        """The integral over each cell of the settlement that presses its springs."""
        x, y, areas = self._cell_points(x_edges, y_edges, 2)
        pressed = self._deflection(x, y)
        return np.asarray(
            (areas * (pressed.clip(min=0) if self.body.no_tension else pressed)).sum(axis=(1, 3))
        )

    def forces(self, x_edges: Array, y_edges: Array) -> Array:
        """The contact force on each cell."""
        if self.polar:
            return self._sector_forces(x_edges, y_edges)
        return contact_forces(self.solution, self.index, x_edges, y_edges)

    def _sector_forces(self, radii: Array, angles: Array) -> Array:
        """Under a circle the pressure is unbounded at the rim, so the last ring takes what balance asks."""
        x, y, areas = self._cell_points(radii, angles, 3)
        places = self._surface(x, y)
        depth = self.body.depth
        overlying = surface_traction(self.case, places[:, 0], places[:, 1], depth)[:, 2]
        own = self.solution.at(places).stress[:, ZZ] - overlying
        if depth > surface_depth(self.case) and not self.case.has_pit:
            own -= self.solution.at(places, above=True).stress[:, ZZ]
        forces = own.reshape(x.shape) * areas
        arms = np.stack([np.ones_like(x), x, y])
        missing = self.case.resultant(self.body) - np.tensordot(arms, forces, 4)
        rim = arms[: 3 if self.case.state == "3d" else 1, -1]
        weights = np.abs(forces[-1]) + 1e-9 * np.abs(forces).max() * areas[-1] / areas.max()
        shares = np.linalg.solve(np.einsum("iabc,jabc,abc->ij", rim, rim, weights), missing[: len(rim)])
        forces[-1] += weights * np.tensordot(shares, rim, 1)
        return np.asarray(forces.sum(axis=(1, 3)))

    def areas(self, x_edges: Array, y_edges: Array) -> Array:
        return cell_areas(self.body, x_edges, y_edges)

    @cached_property
    def typical_k(self) -> float:
        """The mean size of the pressure over that of the settlement."""
        whole = self.uniform(1.0)
        (left, right) = whole.x_edges
        (near, far) = whole.y_edges
        edges = (
            np.linspace(left, right, 9),
            np.linspace(near, far, 9 if len(self.y) > 1 else 2) + self.bearing,
        )
        volume = max(np.abs(self.volumes(*edges)).sum(), 1e-6 * self.scale * self.areas(*edges).sum())
        return float(np.abs(self.forces(*edges)).sum() / volume)
