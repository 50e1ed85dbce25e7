"""The sizes of the cells, and of the whole mesh, at each refinement.

A refinement is known by its order. Each shrinks the cells at edges and over the boreholes' kinks, and moves
the far boundaries. All of them gain threefold or more, so the change bounds each source of error.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import filterfalse
from typing import NamedTuple

import numpy as np

from elastolayer.fe.bodies.beam import softest_length
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.grounds.uneven.grading import Span, Spans, graded_faces, wanted_size
from elastolayer.fe.grounds.uneven.line import Line, unit_line
from elastolayer.fe.grounds.uneven.site import EVEN_GROWTH, Site, distinct, edges
from elastolayer.fe.modal.resolution import measure
from elastolayer.model import Beam
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import Points
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.soil.boreholes import base_kink, bottoms_at, layer_feet, steepest_slope


class _Edge(NamedTuple):
    """The cell at an edge as a `share` of the shortest length there, and its `fall` with each order."""

    share: float
    fall: float


# The order and the tolerance for which sizes are stated.
_USUAL = 4
_USUAL_TOLERANCE = 1e-3
# The error goes as the cell to the power 1 for a load or a body, and 1/2 or 2/3 for those in a pit.
_FLEXIBLE = _Edge(0.4, 2.0)
_BODY = _Edge(0.01, 2.5)
_CONCENTRATED = _Edge(0.001, 3.0)
_PIT = _Edge(0.002, 6.0)
_BODY_IN_PIT = _Edge(0.001, 3.0)
# Cells far smaller than that length hold little energy, so they may grow steeply up to this share of it.
_GENTLE = 0.3
_STEEP = 14.0
# At the kinks of a frictionless base.
_KINK_IN_SECTION = _Edge(1e-5, 10.0)
_KINK_IN_3D = _Edge(1e-3, 3.0)
_KINK_GROWTH = 7.0


def far_depth(site: Site, order: int) -> float:
    """Where a rigid base stands in for the rest of a half-space."""
    if site.case.base != "half-space":
        return math.inf
    return float(max(site.extent, site.levels[-1]) * 10 ** (0.6 + 0.7 * order))


def far_side(site: Site, order: int) -> float:
    """How far the mesh reaches beyond the loads."""
    if site.case.base == "half-space":
        return 4 * site.anisotropy * far_depth(site, order)
    if site.case.base == "bonded" or site.case.plane:
        return site.decay_length * site.reach * (order - 1)
    # Over a frictionless base the ground spreads, and that fades only with the distance.
    return float(max(site.extent, site.decay_length) * 3 ** (order - 1))


def reaches(site: Site, points: Points, order: int) -> bool:
    """Whether the points lie well inside the mesh, or else where the loads' effect has died away."""
    if site.case.base == "bonded" or (site.case.base == "frictionless" and site.case.plane):
        return True
    inside = min(far_side(site, order), far_depth(site, order)) / 4
    return measure(site.case, points).extent <= max(site.extent, inside)


def depth_spans(site: Site, order: int) -> Spans:
    case = site.case
    spans = [span for item in case.placed for span in _at_edge(site, item, item.depth, order)]
    if case.plane and steepest_slope(case) > 1:
        # Thin cells suffer less from being sheared.
        spans.append(Span(0.0, case.depth, case.depth / 10 * 0.8 ** (order - _USUAL)))
    return _fading(site, spans)


def kink_share(site: Site, order: int) -> float:
    """The cells at the kinks of a frictionless base, as a share of its depth; 1 if they need no grading."""
    if site.case.base != "frictionless" or not base_kink(site.case) or not any(site.kinks):
        return 1.0
    share, fall = _KINK_IN_3D if site.case.state == "3d" else _KINK_IN_SECTION
    # Rounding must not bend the base within a cell.
    rounding = 1e6 * np.spacing(np.abs(np.concatenate(site.kinks)).max()) / site.case.depth
    return float(max(share * fall ** (_USUAL - order), rounding, 1e-8))


def towards_base(shares: Array, least: float) -> Array:
    """The shares of a layer's height at its faces, with more by its foot, down to a cell of `least`."""
    count = math.ceil(math.log((1 - shares[-2]) / least, _KINK_GROWTH) - 0.3)
    return np.union1d(shares, 1 - np.geomspace(least, 1 - shares[-2], max(count, 0), endpoint=False))


def plan_line(site: Site, axis: int, order: int, contact: Contact | None) -> Line:
    """The cells along x (0) or y (1). `contact` is that of the refinement before."""
    case = site.case
    kinks = site.kinks[axis]
    mirror = site.mirrors[axis]
    if axis and case.state != "3d":
        return unit_line()
    covered = case.bounds[2 * axis : 2 * axis + 2]
    if case.plane and case.base == "frictionless":
        # A slope holds the ground back, however far away it is.
        covered = (*covered, *kinks)
    radial = case.state == "axisymmetric"
    beyond = far_side(site, order)
    if radial:
        start = 0.0
    elif mirror is not None:
        start = mirror
    else:
        start = min(covered) - beyond
    end = max(covered) + beyond
    followed = [(item, x) for item in case.placed if site.follows(item) for x in edges(item, axis)]
    spans = [span for item, x in followed for span in _at_edge(site, item, x, order)]
    spans += [*_even_zones(site, axis, order), *_at_kinks(site, axis, order)]
    wanted = _fading(site, [*spans, *_lift_zones(site, axis, order, contact)])
    cuts = distinct([start, end, *(x for _, x in followed if x > start)], SNAP * case.size)
    for x in kinks:
        if start < x < end and np.abs(np.subtract(cuts, x)).min() > wanted_size(wanted, np.array(x)) / 100:
            cuts = sorted([*cuts, x])
    return Line(graded_faces(cuts, wanted), order, mirror is not None, radial)


def _fading(site: Site, spans: Iterable[Span]) -> Spans:
    reach = 4 * (site.decay_length if site.decay_length < math.inf else site.extent)
    return np.array([span._replace(reach=reach) for span in set(spans)])


def _at_edge(site: Site, item: Placed, place: float, order: int) -> list[Span]:
    """The cells at an edge of an item, or at its depth."""
    if not site.follows(item):
        return [Span(place, place, even_size(site, item, order) / 2)]
    case = site.case
    halves = [half for half in item.half_sizes if half]
    body = any(item is other for other in case.bodies)
    dug = case.has_pit and item.depth
    if not halves:
        share, fall = _CONCENTRATED
    elif dug:
        share, fall = _BODY_IN_PIT if body else _PIT
    else:
        share, fall = _BODY if body else _FLEXIBLE
    half = min(halves, default=case.size)
    depth = site.depth(item)
    # The edge of a body or a pit is singular on every scale, so a thin layer under it adds little.
    thinnest = min(half / (3 if body or dug else 20), site.decay_length)
    length = min(half, max(site.thickness(item), thinnest)) / site.anisotropy
    slack = max(case.tolerance / _USUAL_TOLERANCE, 1.0) ** 0.5
    size = length * min(share * slack, max(share, 0.03)) * fall ** (_USUAL - order)
    # Further off the settlement dies away, over a rigid base exponentially, and cells must grow slowly.
    near = 0.45 * min(depth, 3 * half)
    if case.state != "3d":
        # In two dimensions cells are cheap.
        return [Span(place, place, size / 10, 3.5), Span(place, place, near / 2, 2.0)]
    return [
        Span(place, place, size, _STEEP if order > _USUAL or not body else 0.7 * _STEEP),
        Span(place, place, max(size, _GENTLE * length / (2 if body and case.has_pit else 1))),
        Span(place, place, near, 2.6 if depth < math.inf else 3.2),
    ]


def _at_kinks(site: Site, axis: int, order: int) -> Iterator[Span]:
    case = site.case
    share = kink_share(site, order)
    length = site.decay_length / np.clip(steepest_slope(case), 1, 5)
    for x in site.kinks[axis]:
        if case.plane:
            yield Span(x, x, length * 0.3 ** (order - 2))
        if share < 1:
            # The spring that stands for the rest of a kink is right only if its cells are about square.
            thickness = np.diff(bottoms_at(case, x, x), prepend=0.0)
            yield Span(x, x, share * thickness[thickness > 1e-3 * thickness.sum()][-1], _KINK_GROWTH)


def even_size(site: Site, load: Placed, order: int) -> float:
    """Cells under a subtracted load need resolve only how the ground there differs from level ground."""
    size = min(site.thickness(load), site.case.size if site.case.has_pit else math.inf)
    return float(max(size, site.least_even_size(load)) * 0.8 ** (order - _USUAL))


def _even_zones(site: Site, axis: int, order: int) -> Iterator[Span]:
    """The stretches that want cells of an even size."""
    case = site.case
    for load in filterfalse(site.follows, case.placed):
        low, high = load.bounds[2 * axis : 2 * axis + 2]
        size = even_size(site, load, order)
        yield Span(low - size / 2, high + size / 2, size, site.growth)
    for body, length in zip(case.bodies, site.bending_lengths, strict=True):
        low, high = body.bounds[2 * axis : 2 * axis + 2]
        length = softest_length(body, length) if isinstance(body, Beam) else length
        least = (high - low) / (10 if case.state == "3d" else 100)
        yield Span(low, high, max(1.2 * length, least) * 0.9 ** (order - _USUAL))
    if case.state == "axisymmetric":
        yield Span(0.0, 0.0, min(item.half_sizes[0] or math.inf for item in case.placed) / 4)
    if case.boreholes and case.state == "3d" and not any(site.kinks):
        # The strata bend inside the cells.
        low, high = case.bounds[2 * axis : 2 * axis + 2]
        size = max(
            2 * float(np.median([site.thickness(item) for item in case.placed])),
            (high - low) / 5,
            site.least_cell,
        )
        yield Span(low - size / 2, high + size / 2, size * 0.87 ** (order - _USUAL), site.growth)
        for start, end, own in site.steps(axis):
            yield Span(start, end, own * 0.8 ** (order - _USUAL), site.growth)
        for place, reach in _pockets(site):
            if reach < size:
                own = max(reach / 2, size / 8) * 0.8 ** (order - _USUAL)
                yield Span(place[axis] - reach, place[axis] + reach, own, EVEN_GROWTH)


def _pockets(site: Site) -> Iterator[tuple[Array, float]]:
    """The boreholes near the loads that differ from their neighbours, and the distance to the furthest."""
    case = site.case
    drawn = layer_feet(site.case.boreholes)
    low, high = np.reshape(case.bounds, (2, 2)).T
    cells = drawn.triangles if len(drawn.triangles) else drawn.rim
    for number, place in enumerate(drawn.places):
        around = np.unique(cells[(cells == number).any(axis=1)])
        near = (np.abs(place - place.clip(low, high)) < case.depth / 2).all()
        if near and len(around) and np.ptp(drawn.values[around], axis=0).any():
            yield place, float(np.hypot(*(drawn.places[around] - place).T).max())


def _lift_zones(site: Site, axis: int, order: int, contact: Contact | None) -> Iterator[Span]:
    """Where a contact ended on the refinement before."""
    mirror = site.mirrors[axis]
    for state, length in zip(contact.bodies if contact else [], site.bending_lengths, strict=False):
        if state.lifts and site.follows(state.body):
            size = min(state.body.half_sizes[axis], 4 * length)
            if site.case.state == "3d":
                size *= 0.5 * 0.7 ** (order - _USUAL)
            else:
                size *= 0.3 ** (order - 2)
            places = state.footprint.lift_lines(state.touching)[axis] + state.body.at[axis]
            for x in places if mirror is None else (*places, *(2 * mirror - places)):
                yield Span(x - size, x + size, size, 3.0)
