"""What the hand methods share: a strain summed down the column of soil under each point.

A method gives the `tail` of one load: T(z), the integral of E times its strain from z downwards. Between the
depths a and b of one layer, whose modulus grows by g per unit depth, the settlement is then

    (T(a) - T(b))/E(b) + integral from a to b of (T(a) - T(z)) g/E^2 dz

The sum may end at a limit depth, where the added stress is 20% of the effective overburden. Between
boreholes each point has its own column. Points are rows (x, y, z), with z from the real surface.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.analytic.boussinesq import Item, mean_pressure
from elastolayer.analytic.upright import upright, whole_form
from elastolayer.model import Case, Circle, Layer, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body, check_is_case
from elastolayer.model.derived.acting import without_idle_loads
from elastolayer.model.derived.features import refuse_nonlinear
from elastolayer.model.derived.founding import at_depth, founding_depths
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.points import as_points
from elastolayer.model.derived.schedule import staged
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.geometry.outline import Disc
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.loading.loads import Footing
from elastolayer.model.results.history import drained_case, final_case
from elastolayer.model.soil.boreholes import bottoms_at, modulus_in, natural_faces

# At x, y and the depth below the load, in one layer.
Tail = Callable[[Item, Layer, Array, Array, Array], Array]
# Values (n, ...) at rows (n, 3).
Field = Callable[[Array], Array]

# DIN 4019 and EN 1997-1 stop where the added stress is this share of the effective overburden.
LIMIT_SHARE = 0.2
# Where a limp load settles as a rigid one does, as a share of the half side or radius.
_CHARACTERISTIC, _CHARACTERISTIC_RADIUS = 0.74, 0.845
# A half-space ends at this many times the extent of the loads.
_FAR = 1e7
_FALSE_POSITIONS = 10
_PANELS = np.concatenate([[0], 4.0 ** np.arange(-7, -1), np.arange(1, 9) / 8])
_GAUSS = np.polynomial.legendre.leggauss(4)
_NODES = (_PANELS[:-1, None] + np.outer(np.diff(_PANELS), (_GAUSS[0] + 1) / 2)).ravel()
_WEIGHTS = np.outer(np.diff(_PANELS), _GAUSS[1] / 2).ravel()


def _held_if_gross(item: Placed) -> Placed:
    return item.replace(no_tension=False) if item.gross and getattr(item, "no_tension", False) else item


def held_down(case: Case) -> Case:
    """The laws know only a net load, so for them a gross body that may lift off is held down."""
    if not any(body.gross and body.no_tension for body in case.bodies):
        return case
    held = {key: tuple(map(_held_if_gross, getattr(case, key))) for key in ("loads", "beams", "rafts")}
    return case.model_copy(update=held)


def net_and_final(case: Case) -> Case:
    """The plain, elastic case behind a solution's final values."""
    case = held_down(case)
    return (drained_case if case.times or staged(case) else final_case)(plain(case))


def check_summable(case: Case) -> None:
    check_is_case(case)
    if case.mesh is not None or not case.layers:
        raise UnsupportedError("The method needs strata, by their thicknesses or from boreholes.")
    if case.state == "plane-stress":
        raise UnsupportedError("The method is for ground, not for a slice in plane stress.")


def prepared(case: Case, points: ArrayLike, uniform: bool = False) -> tuple[Case, Array]:
    """The case with net, primitive loads as it is in the end, and its checked rows.

    Only a method that takes `uniform` loads is given any.
    """
    check_summable(case)
    refuse_nonlinear(case, "the method", "give it the linear_case of a solution")
    if case.uniform_loads and not uniform:
        raise UnsupportedError("The method needs loads with an edge, and one is uniform.")
    return without_idle_loads(net_and_final(case)), as_points(case, points).xyz


def faces_at(case: Case, x: ArrayLike, y: ArrayLike) -> Array:
    """The depths (..., layers + 1) of the surface and of each layer's foot."""
    feet = bottoms_at(case, x, y)
    far = _FAR * max(case.size, *(item.depth for item in case.placed), feet[np.isfinite(feet)].max(initial=0))
    return np.insert(np.minimum(feet, far), 0, 0.0, axis=-1)


def sum_strain(
    case: Case, items: Sequence[Item], tail: Tail, points: Array, floor: ArrayLike = math.inf
) -> Array:
    """The shortening of the soil between each point and the `floor`, under some of the case's loads."""
    x, y, z = points.T
    faces, total = faces_at(case, x, y), np.zeros(len(points))
    for layer, (top, foot) in zip(case.layers, pairwise(faces.T), strict=True):
        lower = np.minimum(foot, floor)
        for item in items:
            upper = np.maximum(np.where(at_depth(z, item.depth), 0, z), np.maximum(top, item.depth))
            if (rows := upper < lower).any():
                ends = np.column_stack([upper, lower])[rows]
                moduli = modulus_in(layer, top[rows, None], foot[rows, None], ends)
                places = x[rows, None], y[rows, None]
                total[rows] += _through_layer(tail, item, layer, places, ends - item.depth, moduli)
    return total


def _through_layer(
    tail: Tail, item: Item, layer: Layer, places: tuple[Array, Array], ends: Array, moduli: Array
) -> Array:
    if not moduli.all():
        raise UnsupportedError("The method divides by E, which is 0 at the surface.")
    first, last = tail(item, layer, *places, ends).T
    whole = (first - last) / moduli[:, 1]
    if not layer.gradient:
        return np.asarray(whole)
    # The nodes are even in log E, and crowd towards the top, where the stress changes fastest.
    growth = np.log(moduli[:, 1:] / moduli[:, :1])
    shares = np.expm1(growth * _NODES) / np.where(growth, np.expm1(growth), 1.0)
    inner = tail(item, layer, *places, ends[:, :1] + np.diff(ends) * shares)
    return np.asarray(
        whole + ((first[:, None] - inner) * growth * np.exp(-growth * _NODES) / moduli[:, :1]) @ _WEIGHTS
    )


def characteristic_offsets(footing: Body) -> Array:
    """The four characteristic points (4, 2) of a rigid footing, from `at`.

    Only a rectangle, a strip or a whole circle has them. For any other, its innermost place stands in.
    """
    own = upright(footing)
    form = whole_form(footing)
    signs = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    if form is None:
        return np.tile(np.subtract(own.centre, footing.at), (4, 1))
    if isinstance(form, Disc):
        return np.asarray(signs * form.radius * _CHARACTERISTIC_RADIUS / math.sqrt(2))
    places = (signs * form * _CHARACTERISTIC) @ (1, 1j) * own.turn
    return np.asarray(np.column_stack([places.real, places.imag]) + np.subtract(own.centre, footing.at))


def with_rigid_footings(case: Case, points: Array, limp: Field) -> Array:
    """The `limp` settlements, but on a rigid footing the plane through those of its characteristic points."""
    if any(whole_form(footing) is None for footing in case.footings):
        raise UnsupportedError("Only a rigid rectangle, strip or whole circle has characteristic points.")
    plans = [characteristic_offsets(footing) + footing.at for footing in case.footings]
    rows = [
        np.column_stack([plan, np.full(4, footing.depth)])
        for footing, plan in zip(case.footings, plans, strict=True)
    ]
    x, y, z = points.T
    covered = [(footing.cover(x, y) > 0) & at_depth(z, footing.depth) for footing in case.footings]
    free = ~np.any([np.zeros(len(points), dtype=bool), *covered], axis=0)
    count = int(free.sum())
    found = limp(np.vstack([points[free], *rows]))
    # Each point may have a value for each slice of the ground.
    values = np.empty((len(points), *found.shape[1:]))
    values[free] = found[:count]
    fours = found[count:].reshape(len(plans), 4, *found.shape[1:])
    for on, plan, four in zip(covered, plans, fours, strict=True):
        centre = plan.mean(axis=0)
        weights = 0.25 + (points[on, :2] - centre) @ np.linalg.pinv(plan - centre, rcond=SNAP)
        values[on] = weights @ four
    return values


def effective_overburden(case: Case, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Array:
    """The soil's own effective stress; NaN below a layer that has no `unit_weight`. Arguments broadcast."""
    depths, faces = np.asarray(z, dtype=float), natural_faces(case, x, y)
    # Ground that is made up to carry the loads has its weight too.
    faces[..., 0] = np.minimum(faces[..., 0], min(item.depth for item in case.placed))
    # The last layer goes on below the base, so that a depth there can still be named.
    faces[..., -1] = math.inf
    faces = np.minimum(faces, depths[..., None])
    above = np.diff(faces)
    weights = np.array([layer.unit_weight or math.nan for layer in case.layers])
    # Water that stands above the surface adds as much to the total stress as to its own pressure.
    water = np.vectorize(case.water_pressure)(depths) - np.vectorize(case.water_pressure)(faces[..., 0])
    return np.asarray(np.where(above > 0, above * weights, 0.0).sum(axis=-1) - water)


def hole_radius(case: Case, item: Item) -> float:
    """The inner radius of a ring, which a plain case holds as two circles; 0 for any other load."""
    circles = case.flexible_loads if isinstance(item, Circle) else ()
    radii = [
        other.radius
        for other in circles
        if isinstance(other, Circle)
        and (other.at, other.depth) == (item.at, item.depth)
        and case.intensity(other)[2] * mean_pressure(case, item) < 0
    ]
    return max((radius for radius in radii if radius < item.outline.extent / 2), default=0.0)


def _governing_places(case: Case, item: Item) -> Array:
    """Where (n, 2) a load's settlement is taken: its characteristic points, its middle, or on its ring."""
    if isinstance(item, Footing) and item.rigid:
        return np.asarray(characteristic_offsets(item) + item.at)
    if inner := hole_radius(case, item):
        rays = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
        return np.asarray(item.at + (inner + item.outline.extent / 2) / 2 * rays)
    return np.array([upright(item).centre])


def _last_crossing(excess: Callable[[Array], Array], depths: Array, level: float) -> Array:
    """For each place, the depth below which `excess` stays negative. It maps (places, n) to (places, n)."""
    values = excess(depths[None])
    counts = values > 0
    last = len(depths) - 1 - counts[:, ::-1].argmax(axis=1)
    bracket = np.minimum(last, len(depths) - 2)[:, None] + [0, 1]
    ends, values = depths[bracket], np.take_along_axis(values, bracket, axis=1)
    for _ in range(_FALSE_POSITIONS):
        fall = values[:, :1] - values[:, 1:]
        z = ends[:, :1] + np.diff(ends) * np.clip(values[:, :1] / np.where(fall > 0, fall, 1.0), 0, 1)
        value = excess(z)
        moved = (value > 0) == [True, False]
        ends, values = np.where(moved, z, ends), np.where(moved, value, values)
    return np.select([~counts.any(axis=1), counts[:, -1]], [level, math.inf], z[:, 0])


def limit_depths(case: Case, stress: Field) -> Array:
    """For each load, the depth below which the `stress` of all the loads is under 20% of the overburden.

    Loads that touch share the deepest. It is inf unless every layer has a `unit_weight`.
    """
    limits = np.full(len(case.placed), math.inf)
    if not all(layer.unit_weight for layer in case.layers):
        return limits
    places = [_governing_places(case, item) for item in case.placed]
    x, y = np.vstack(places).T[..., None]

    def excess(z: Array) -> Array:
        rows = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
        added = np.nan_to_num(np.abs(stress(rows.reshape(-1, 3)))).reshape(rows.shape[:-1])
        return np.asarray(added - LIMIT_SHARE * effective_overburden(case, x, y, z))

    # Just below a load its stress is greatest.
    levels, below = founding_depths(case), case.size * np.geomspace(1e-4, 1e3, 57)
    found = _last_crossing(excess, np.union1d(levels[0] + below, np.add(levels, below[0])), levels[0])
    limits = np.maximum.reduceat(found, np.cumsum([0, *map(len, places[:-1])]))
    low, high = np.array([item.bounds for item in case.placed]).reshape(-1, 2, 2).transpose(2, 0, 1)
    meet = (low[:, None] <= high + SNAP * case.size).all(axis=-1)
    while ((shared := np.where(meet & meet.T, limits, 0).max(axis=1)) > limits).any():
        limits = shared
    return limits


def floors(case: Case, limits: ArrayLike, points: Array) -> Array:
    """The depth at which each point's sum ends: of the `limits` of the loads, that of the nearest."""
    limits, (x, y, _) = np.broadcast_to(limits, len(case.placed)), points.T
    bounded(case, limits.max())
    if (limits == limits[0]).all():
        return np.full(len(x), limits[0])
    away = np.array([np.where(item.cover(x, y) > 0, 0, item.edge_distance(x, y)) for item in case.placed])
    return np.asarray(np.where(away <= away.min(axis=0) + SNAP * case.size, limits[:, None], 0).max(axis=0))


def sum_stress(case: Case, points: Array, stress: Callable[[Item, Array, Array, Array], Array]) -> Array:
    """The sum of each load's `stress(load, x, y, depth below it)`; NaN where no load lies above the point."""
    x, y, z = points.T
    total, reached = np.zeros(len(z)), np.zeros(len(z), dtype=bool)
    for item in case.placed:
        below = (z > item.depth) & ~at_depth(z, item.depth)
        total[below] += stress(item, x[below], y[below], z[below] - item.depth)
        reached |= below
    return np.where(reached, total, math.nan)


def bounded(case: Case, floor: float) -> float:
    """The `floor` of a sum, once it is known to end."""
    if only_differences(case) and floor == math.inf:
        raise UnsupportedError("A plane half-space settles without bound.")
    return floor


def mean_soil(case: Case, item: Item, reach: float) -> tuple[float, float]:
    """The means of E and nu from a load's level to `reach` below it, or to the base."""
    faces = faces_at(case, *item.middle)
    within = faces.clip(item.depth, item.depth + reach)
    rows = zip(case.layers, faces, faces[1:], (within[:-1] + within[1:]) / 2, strict=False)
    moduli = [modulus_in(layer, top, foot, middle) for layer, top, foot, middle in rows]
    nu = np.average([layer.nu for layer in case.layers], weights=np.diff(within))
    return float(np.average(moduli, weights=np.diff(within))), float(np.clip(nu, -0.999, 0.5))


def footing_sides(item: Item) -> tuple[float, float]:
    """The width B and the length L, which is inf for a strip."""
    form = whole_form(item)
    if form is None:
        raise UnsupportedError("The method is for rectangles, circles and strips.")
    if isinstance(form, Disc):
        return 2 * form.radius, 2 * form.radius
    width, length = sorted(2 * half or math.inf for half in form)
    return width, length


def check_whole(case: Case) -> None:
    """A ring or an embankment that is taken off again does not count."""
    staying = [load for load in case.loads if load.end is None]
    if any(load.outline.holed and not isinstance(load, Circle) for load in staying):
        raise UnsupportedError("The method is for a whole footing, not for one with holes.")
    if any(load.shape == "embankment" or load.outline.holed for load in staying):
        raise UnsupportedError("The method is for a whole footing, not for a ring or an embankment.")


def own_pressure(case: Case, item: Item) -> float:
    """The pressure that a method for one load takes: the mean, so the steps in the soil dug out have none."""
    return 0.0 if item.origin.dug_out else mean_pressure(case, item)


def each_alone(case: Case, settlement: Callable[[Case, Item], float]) -> Array:
    """One settlement for each load, beam and raft; 0 for one that is taken off."""
    simple = prepared(case, np.empty((0, 3)))[0]
    check_whole(case)
    items = net_and_final(case).placed
    return np.array([settlement(simple, item) if own_pressure(simple, item) else 0.0 for item in items])
