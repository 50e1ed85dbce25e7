"""The flexible loads as a designer sees them, however they were typed.

Two circles that cancel inside the smaller are one ring, and strips that join in slopes are one embankment.
"""

import math
from collections import defaultdict
from typing import Generic, NamedTuple, TypeVar

from elastolayer.model import Case, Circle, Strip
from elastolayer.model.derived.schedule import schedule
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.loading.loads import ConcentratedLoad, Load
from elastolayer.model.loading.spacing import stands_on, within

# Pressures that were typed to three or four figures agree within this share of the greater.
_SAME_PRESSURE = 1e-3

L = TypeVar("L", bound=Load, covariant=True)


class Area(NamedTuple):
    """A loaded `shape`, made of some of the case's `loads`, with its net vertical `force`.

    It is named after its heaviest load, whose `key` in the case it has.
    """

    shape: Placed
    loads: tuple[Placed, ...]
    force: float
    key: str

    @property
    def owner(self) -> Placed:
        """The load that it is named after."""
        return self.loads[0]

    @property
    def concentrated(self) -> bool:
        return isinstance(self.shape, ConcentratedLoad)


class _Keyed(NamedTuple, Generic[L]):
    key: str
    load: L


def flexible_areas(case: Case) -> list[Area]:
    """The flexible loads, heaviest first, but for those wholly on a body, which settle with it."""
    bodies = case.bodies
    flexible = [_Keyed(key, load) for key, load in case.keyed_flexible_loads()]
    groups: dict[object, list[_Keyed[Load]]] = defaultdict(list)
    for key, load in flexible:
        if not any(stands_on(load, body) and within(load, body) for body in bodies):
            groups[load.depth, schedule(load)].append(_Keyed(key, load))

    areas = []
    for group in groups.values():
        areas += _rings(case, [_Keyed(key, load) for key, load in group if isinstance(load, Circle)])
        areas += _banks(case, [_Keyed(key, load) for key, load in group if isinstance(load, Strip)])
        areas += [_area(case, each.load, each) for each in group if not isinstance(each.load, Circle | Strip)]
    position = {each.key: number for number, each in enumerate(flexible)}
    return sorted(areas, key=lambda area: (-abs(area.force), position[area.key]))


def body_areas(case: Case) -> list[Area]:
    return [Area(body, (body,), case.resultant(body)[0], key) for key, body in case.keyed_bodies()]


def _area(case: Case, shape: Placed, *parts: _Keyed[Load]) -> Area:
    forces = [case.resultant(part.load)[0] for part in parts]
    order = sorted(range(len(parts)), key=lambda number: -abs(forces[number]))
    heaviest_first = tuple(parts[number].load for number in order)
    return Area(shape, heaviest_first, sum(forces), parts[order[0]].key)


def _rings(case: Case, circles: list[_Keyed[Circle]]) -> list[Area]:
    """Each circle, or the ring that it makes with a smaller one of the opposite pressure."""
    by_centre: dict[object, list[_Keyed[Circle]]] = defaultdict(list)
    for circle in sorted(circles, key=lambda circle: -circle.load.radius):
        by_centre[circle.load.at].append(circle)

    areas = []
    for waiting in by_centre.values():
        while waiting:
            outer = waiting.pop(0)
            hole = next((inner for inner in waiting if _is_hole(case, inner.load, outer.load)), None)
            if hole is None:
                areas.append(_area(case, outer.load, outer))
            else:
                waiting.remove(hole)
                ring = outer.load.model_copy(update={"inner_radius": hole.load.radius})
                areas.append(_area(case, ring, outer, hole))
    return areas


def _is_hole(case: Case, inner: Circle, outer: Circle) -> bool:
    if inner.inner_radius or outer.inner_radius or inner.radius >= outer.radius * (1 - SNAP):
        return False
    return math.isclose(case.intensity(inner)[2], -case.intensity(outer)[2], rel_tol=_SAME_PRESSURE)


def _banks(case: Case, strips: list[_Keyed[Strip]]) -> list[Area]:
    """Each strip, or the bank that it makes with those that carry on its pressure in a slope."""
    chains: list[list[_Keyed[Strip]]] = []
    open_chains: list[list[_Keyed[Strip]]] = []
    for each in sorted(strips, key=lambda each: each.load.bounds[0]):
        strip = each.load
        reach = strip.bounds[0] - strip.width
        open_chains = [chain for chain in open_chains if chain[-1].load.bounds[1] >= reach]
        joined = next((chain for chain in open_chains if _continues(case, chain[-1].load, strip)), None)
        if joined is None:
            chains.append([each])
            open_chains.append(chains[-1])
        else:
            joined.append(each)
    return [_area(case, _spanning([each.load for each in chain]), *chain) for chain in chains]


def _continues(case: Case, left: Strip, right: Strip) -> bool:
    """Whether two strips meet at one pressure, and one slopes. Level ones may be two buildings."""
    if not (left.pressure_slope or right.pressure_slope):
        return False
    if abs(left.bounds[1] - right.bounds[0]) > _SAME_PRESSURE * min(left.width, right.width):
        return False
    before = case.intensity(left)[2] + left.pressure_slope * left.width / 2
    after = case.intensity(right)[2] - right.pressure_slope * right.width / 2
    # Two banks whose toes touch are still two.
    toe = SNAP * abs(case.intensity(left)[2])
    return abs(before) > toe and math.isclose(before, after, rel_tol=_SAME_PRESSURE)


def _spanning(chain: list[Strip]) -> Strip:
    if len(chain) == 1:
        return chain[0]
    start = chain[0].bounds[0]
    end = chain[-1].bounds[1]
    return chain[0].model_copy(update={"at": ((start + end) / 2, 0.0), "width": end - start})
