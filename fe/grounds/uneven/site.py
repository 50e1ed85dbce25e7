"""What the meshes of a case must follow, and the lengths on which its solution varies."""

import math
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise

import numpy as np

from elastolayer.fe.grounds.level.meshing import bending_length
from elastolayer.fe.grounds.uneven.symmetry import mirror_plane
from elastolayer.fe.modal.resolution import Scales, measure
from elastolayer.model import Beam, Case, Circle, Polygon, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.derived.founding import founding_depths, surface_depth
from elastolayer.model.derived.points import Points
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.loading.loads import ConcentratedLoad, Load
from elastolayer.model.loading.spacing import gaps
from elastolayer.model.soil.boreholes import bottoms_at, layer_feet, layers_at

# Along x or y, a 3-D mesh follows no more edges of flexible loads, and kinks of the strata, than these.
_MOST_EDGES = 6
_MOST_KINKS = 12
# The most cells under the loads along x or y, and the most with those between the loads and beyond them.
_MOST_EVEN_CELLS = 12
_MOST_IN_LINE = 120
_MOST_IN_PLAN = 1300
_OUTER_CELLS = 6
EVEN_GROWTH = 2.3


class Site:
    """`levels` are the depths of the free surface, the loads, the sheets and the drains' foot, in order.

    The mesh follows the edges of all loads but the flexible ones that are `subtracted` and the rigid `discs`
    (see `subtraction`), and the `kinks` along x and along y. `bending_lengths` go with `case.bodies`.
    """

    # Away from a load that is not followed, each cell is this many times the last.
    growth = EVEN_GROWTH
    # Over a bonded base, each order takes the mesh so many lengths of decay further out.
    reach = 2.0
    # The strata's kinks ask for no smaller cells than this.
    least_cell = 0.0
    # The most cells under the loads along x or y.
    most_loaded_cells = _MOST_EVEN_CELLS

    def __init__(self, case: Case, points: Points) -> None:
        self.case = case
        levels = sorted([surface_depth(case), *founding_depths(case), *case.sheets, *_foot_of_drains(case)])
        self.levels = distinct(levels, SNAP * levels[-1])
        self.mirrors = [mirror_plane(case, axis) for axis in (0, 1)]
        self.kinks = [_kinks(case, self.levels, axis) for axis in (0, 1)]
        scales = measure(case, points)
        self.anisotropy = scales.anisotropy
        self.extent = scales.extent
        self.decay_length = _decay_length(case) * scales.anisotropy
        self._thickness = {_where(item): _thickness_under(case, item) for item in case.placed}
        self._depth = {_where(item): _depth_round(case, item) for item in case.placed}
        self._affordable = _affordable_size(case, self.most_loaded_cells) if case.state == "3d" else 0.0
        self.subtracted = self._loads_to_subtract()
        self.discs = [body for body in case.footings if isinstance(body, Circle) and case.state == "3d"]
        self.bending_lengths = [_bending_length(case, body, scales) for body in case.bodies]

    def thickness(self, item: Placed) -> float:
        return self._thickness[_where(item)]

    def depth(self, item: Placed) -> float:
        return self._depth[_where(item)]

    def follows(self, item: Placed) -> bool:
        """Whether the mesh has faces along an item's edges."""
        return not any(item is load for load in (*self.subtracted, *self.discs))

    def least_even_size(self, load: Placed) -> float:
        """The smallest even cells that a mesh can afford under a load."""
        depth = self.depth(load)
        return max(self._affordable, depth / _MOST_EVEN_CELLS if depth < math.inf else 0.0)

    def steps(self, axis: int) -> list[tuple[float, float, float]]:
        """The ends of each stretch along x or y where the strata step up or down, and the cell for it."""
        return []

    @cached_property
    def coarse_at_rim(self) -> bool:
        """Whether a disc lies close to an interface, a pit, or a body that is solved apart from it."""
        case = self.case
        for disc in self.discs:
            bodies = [body for body in case.bodies if self.follows(body) or body.depth != disc.depth]
            apart = [*bodies, *(load for load in case.flexible_loads if case.has_pit and load.depth)]
            clearance = gaps([disc], apart).min() if apart else math.inf
            if self.thickness(disc) < self.least_even_size(disc) or clearance < disc.radius / 2:
                return True
        return False

    def _loads_to_subtract(self) -> list[Load]:
        """The mesh follows a box only where the first interface is too shallow for even cells to resolve."""
        case = self.case
        if case.state != "3d":
            return []
        outside_pits = [load for load in case.flexible_loads if not (case.has_pit and load.depth)]
        boxes = filter(is_boxlike, outside_pits)
        followed = [load for load in boxes if self.thickness(load) < self.least_even_size(load)]
        for axis in (0, 1):
            if len({x for load in followed for x in edges(load, axis)}) > _MOST_EDGES:
                return outside_pits
        return [load for load in outside_pits if not any(load is other for other in followed)]


def _foot_of_drains(case: Case) -> list[float]:
    foot = case.drains.bottom if case.times and case.drains else None
    return [foot] if foot and foot > surface_depth(case) else []


def _where(item: Placed) -> tuple[float, ...]:
    """All that the ground under an item depends on."""
    return (*item.bounds, item.depth)


def is_boxlike(item: Placed) -> bool:
    """Whether all the edges of an outline run along x or y."""
    if isinstance(item, Polygon):
        sides = np.abs(item.corners - np.roll(item.corners, 1, axis=0))
        return bool((sides.min(axis=1) <= item.snap).all())
    return not isinstance(item, Circle | ConcentratedLoad)


def edges(item: Placed, axis: int) -> list[float]:
    """The places along x (0) or y (1) of an item's edges, in rising order."""
    places = item.corners[:, axis] if isinstance(item, Polygon) else item.bounds[2 * axis : 2 * axis + 2]
    return sorted(set(places))


def distinct(values: Iterable[float], slack: float) -> list[float]:
    """The values in rising order, without those within `slack` of the one before."""
    kept: list[float] = []
    for value in sorted(values):
        if not kept or value - kept[-1] > slack:
            kept.append(float(value))
    return kept


def places_under(item: Placed, count: int) -> tuple[Array, Array]:
    """The x and y of `count` by `count` places over an item's box."""
    x, y = np.meshgrid(*np.linspace(item.bounds[::2], item.bounds[1::2], count).T)
    return x.ravel(), y.ravel()


def _affordable_size(case: Case, most_loaded_cells: int) -> float:
    """The smallest cells under the loads, if those in the gaps between them grow steadily."""
    lows, highs = np.sort([np.reshape(item.bounds, (2, 2)) for item in case.placed], axis=0).T
    between = (lows[:, 1:] - highs[:, :-1]).clip(min=0)
    rate = math.log(EVEN_GROWTH)
    loaded = highs[:, -1] - lows[:, 0] - between.sum(axis=1)

    def too_many(size: float) -> bool:
        cells = loaded / size + 2 / rate * np.log1p(rate * between / 2 / size).sum(axis=1) + _OUTER_CELLS
        return bool(cells.max() > _MOST_IN_LINE or cells.prod() > _MOST_IN_PLAN)

    size = max(float(loaded.max()) / most_loaded_cells, case.size / 5000)
    while too_many(size):
        size *= 1.1
    return size


def _kinks(case: Case, levels: list[float], axis: int) -> list[float]:
    """If the strata vary along this axis alone, the places where they bend or cross one of the levels."""
    if not case.boreholes:
        return []
    drawn = layer_feet(case.boreholes)
    slopes = np.abs(drawn.gradients).max(axis=(0, 2))
    if slopes[1 - axis] > SNAP * max(slopes[axis], 1.0):
        return []
    order = np.argsort(drawn.places[:, axis])
    x = drawn.places[order, axis]
    depths = drawn.values[order]
    kinks = x.tolist()
    for level in levels:
        for (start, end), (before, after) in zip(pairwise(x), pairwise(depths - level), strict=True):
            crossing = before * after < 0
            kinks += (start + (end - start) * before[crossing] / (before - after)[crossing]).tolist()
    kinks = distinct(kinks, SNAP * case.size)
    return kinks if case.plane or len(kinks) <= _MOST_KINKS else []


def _thickness_under(case: Case, item: Placed) -> float:
    """The least depth of the first interface under an item, or the depth over which the modulus doubles."""
    below = bottoms_at(case, *places_under(item, 5)) - item.depth
    present = below > SNAP * (item.depth + case.size)
    thickness = float(below[present].min())
    if case.boreholes and np.ptp(present.argmax(axis=1)):
        # A layer crops out under it.
        return 0.0
    if case.boreholes:
        # An interface just above a buried item counts too.
        above = -below[~present & (below > -item.depth)]
        if above.any():
            thickness = min(thickness, float(above.min()))
    for layer in (case.layers[number] for number in set(present.argmax(axis=1))):
        if layer.E_gradient and layer.E + item.depth:
            thickness = min(thickness, layer.E / layer.E_gradient + item.depth)
        elif layer.E_bottom and layer.E_bottom > 2 * layer.E > 0:
            thickness *= layer.E / (layer.E_bottom - layer.E)
    return thickness


def _depth_round(case: Case, item: Placed) -> float:
    """The depth of the base under an item, or down to half of that if it rises nearby."""
    depth = float(bottoms_at(case, *item.middle)[-1])
    if not case.boreholes:
        return depth
    x, y = np.meshgrid(*np.add(np.reshape(item.bounds, (2, 2)), (-depth, depth)))
    return max(float(bottoms_at(case, x, y)[..., -1].min()), depth / 2)


def _bending_length(case: Case, body: Body, scales: Scales) -> float:
    """The 1/k at which a body is as stiff as the ground under its middle; inf for a rigid one."""
    if not isinstance(body, Beam | Raft):
        return math.inf
    changes: dict[str, object] = {"layers": layers_at(case, *body.at), "boreholes": ()}
    # The other bodies may lie below the base that is found here.
    changes |= {"loads": (), "beams": (), "rafts": ()}
    changes["beams" if isinstance(body, Beam) else "rafts"] = (body,)
    return bending_length(case.model_copy(update=changes), body, scales)


def _decay_length(case: Case) -> float:
    """How far a load is felt: a stiff stratum drags the soil along like a membrane on springs."""
    if case.base == "half-space":
        return math.inf
    bottoms = layer_feet(case.boreholes).values if case.boreholes else bottoms_at(case, [0.0])
    thickness = np.diff(bottoms.clip(min=0), prepend=0.0)
    growth = np.array([layer.E_gradient or 0.0 for layer in case.layers]) * thickness
    moduli = np.array([layer.E + (layer.E_bottom or layer.E) for layer in case.layers]) / 2 + growth / 2
    moduli = np.where(thickness > 0, moduli, 1.0)
    return float(np.sqrt((thickness * moduli).sum(axis=1) * (thickness / moduli).sum(axis=1)).max())
