"""Where the oedometer sum under each load is taken."""

import math

import numpy as np

from elastolayer.analytic.boussinesq import Item
from elastolayer.analytic.column import characteristic_offsets, hole_radius
from elastolayer.model import Beam, Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.checks.ground import deepest
from elastolayer.model.derived.points import innermost
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.loading.loads import ConcentratedLoad, Footing, Strip, Uniform

# In a half-space the sums end this many times the loads' extent below its top or the deepest load.
_REACH = 10
_FAR = 100
# A load that is heaviest at an edge is read at this share of the way there, as a rigid footing is.
CHARACTERISTIC = 0.74


def summed_loads(case: Case) -> dict[str, Item]:
    """By their keys, the loads, beams and rafts under which the stress is finite."""
    return {key: item for key, item in case.keyed() if not isinstance(item, ConcentratedLoad)}


def places_under(case: Case, item: Item) -> Array:
    """Rows (x, y, z): a rigid footing's characteristic points, or else the middle of the load.

    A uniform load is read far from the others, a sloping strip towards its heavy edge, and two circles that
    make a ring on that ring.
    """
    if isinstance(item, Footing) and item.rigid:
        places = characteristic_offsets(item) + item.at
    elif isinstance(item, Uniform) and case.bounded:
        places = np.array([(case.bounds[1] + _FAR * max(case.size, case.depth), 0.0)])
    elif isinstance(item, Strip) and item.pressure_slope:
        places = np.array([(item.at[0] + _towards_heavy_edge(case, item), 0.0)])
    elif inner := hole_radius(case, item):
        places = np.array([(item.at[0] + (inner + item.outline.extent / 2) / 2, item.at[1])])
    else:
        places = np.array([innermost(item)])
    return np.column_stack([places, np.full(len(places), item.depth)])


def _towards_heavy_edge(case: Case, strip: Strip) -> float:
    """The offset from its middle: none if it is level, and the characteristic one from a triangle on."""
    mean = case.intensity(strip)[2]
    rise = strip.pressure_slope * strip.width
    unevenness = min(abs(rise) / (abs(mean) + abs(rise) / 2), 1.0)
    return math.copysign(CHARACTERISTIC * unevenness * strip.width / 2, rise * (mean or 1.0))


def edge_places(body: Placed) -> Array:
    """Rows (x, y, z): a beam's ends, or the farthest places of a raft along its own axes."""
    outline = body.outline
    if isinstance(body, Beam):
        places = outline.to_plan([(-body.length / 2, 0.0), (body.length / 2, 0.0)])
    else:
        ways = outline.to_plan([(1, 0), (0, 1), (-1, 0), (0, -1)]) - outline.to_plan([(0, 0)])
        places = np.array([outline.farthest_along(way) for way in ways])
    return np.column_stack([places, np.full(len(places), body.depth)])


def deepest_summed(case: Case) -> float:
    """The depth of the base, or that at which a sum through a half-space ends."""
    if math.isfinite(base := deepest(case)):
        return base
    return max(case.strata[-1].top, *(item.depth for item in case.placed)) + _REACH * case.size
