"""The fitted mesh of a section, with what time adds: far sides for the water, and cells where it drains."""

import math
from dataclasses import replace

import numpy as np

from elastolayer.fe.grounds.uneven.budget import check_size
from elastolayer.fe.grounds.uneven.grading import Span, graded_shares
from elastolayer.fe.grounds.uneven.grid import Grid, Sublayer, make_grid
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.fe.time.ground import COURSE_AGES
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.schedule import increments
from elastolayer.model.results.course import typical_time
from elastolayer.model.results.history import drained_case, undrained_case

# At a face that drains, the cell of order 4 is √(cv age), and each further order halves it.
_USUAL_ORDER = 4
_GROWTH = 4.0
_LEAST_SHARE = 1e-5


def site_in_time(case: Case, points: Points) -> Site:
    """Its lengths serve the ground both before and after it drains and creeps."""
    site = Site(case, points)
    at_first, at_last = (Site(end(case), points) for end in (undrained_case, drained_case))
    site.bending_lengths = at_first.bending_lengths
    wet = [(one.bottom - one.top, *one.conductivity) for one in case.strata if one.conductivity]
    leakage = math.sqrt(sum(h * across for h, _, across in wet) * sum(h / down for h, down, _ in wet))
    site.decay_length = max(at_first.decay_length, at_last.decay_length, leakage / 2)
    # Loads that are each other's images may come at different times.
    site.mirrors = [None, None]
    return site


def grid_in_time(site: Site, order: int) -> Grid:
    grid = make_grid(site, order)
    tops = np.concatenate([grid.faces[:1], grid.feet[:-1]])
    rows = zip(grid.sublayers, grid.feet - tops, strict=True)
    grid = replace(grid, sublayers=[_graded(grid, sublayer, height) for sublayer, height in rows])
    check_size(site.case, (grid.x.size, 1), grid.shape[1])
    return grid


def _youngest_age(case: Case) -> float:
    """The least time for which a load has acted, at any time that is asked for."""
    parts = [part for time in case.times for item in case.placed for part in increments(item, time)]
    ages = [age for part in parts for age in (part.youngest, part.oldest / 10) if age > 1e-3 * part.oldest]
    return min([COURSE_AGES[0] * typical_time(case), *ages])


def _graded(grid: Grid, sublayer: Sublayer, heights: Array) -> Sublayer:
    """Grade clay towards its faces, where the pore pressure varies over √(cv age), or less by drains."""
    case = grid.case
    layer = case.layers[sublayer.layer]
    conductivity = layer.conductivity(case.units)
    if conductivity is None:
        return sublayer
    down, across = conductivity
    confined = max(layer.E, layer.gradient * heights.max() / 20) * layer.material.oedometer_ratio
    rate = 1 / (_youngest_age(case) * confined) + (across * case.drains.draw if case.drains else 0.0)
    drained_share = math.sqrt(down / rate) / heights.max()
    least = max(drained_share * 2.0 ** (_USUAL_ORDER - grid.order), _LEAST_SHARE)
    spans = np.array([Span(end, end, least, _GROWTH) for end in (0.0, 1.0)])
    shares = list(sublayer.shares)
    wanted = graded_shares(spans, np.zeros(1), np.ones(1))
    heights_wanted = np.diff(wanted)
    # A face is added unless the sublayer has one within half the smaller cell beside it.
    rooms = np.minimum(heights_wanted[:-1], heights_wanted[1:])
    for share, room in zip(wanted[1:-1], rooms, strict=True):
        if np.abs(np.subtract(sublayer.shares, share)).min() > room / 2:
            shares.append(float(share))
    return replace(sublayer, shares=tuple(sorted(shares)))


def draw_of_drains(case: Case, sublayer: Sublayer) -> float:
    """That in a sublayer. The mesh has a level at the drains' foot."""
    if case.drains is None:
        return 0.0
    foot = case.drains.bottom or math.inf
    return case.drains.draw * (sublayer.upper < foot and not at_depth(sublayer.upper, foot))
