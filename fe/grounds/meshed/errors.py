"""The errors on a mesh that stays as it is, from the change between two orders in whole cells.

Arrays with a last axis of 4 have the columns of `Errors`.
"""

from collections.abc import Sequence

import numpy as np

from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.meshed.fields import POINTS_AT_ONCE, Located, lies_under
from elastolayer.fe.grounds.meshed.order import OrderSolution, touching
from elastolayer.model.base.arrays import Array, Index, Mask, largest
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.results.solution import Errors

_SETTLEMENT = 0
_HORIZONTAL = 1
_DISPLACEMENTS = slice(0, 2)
_STRESS_AND_STRAIN = slice(2, 4)


def remainder(coarse: OrderSolution, fine: OrderSolution, rate: float = 1.0) -> float:
    """What is left of the error over the change between two orders, if errors fall as 1/order to the `rate`.

    The rate is only 1 where a load's edge cuts a cell.
    """
    return float(coarse.order**rate / (fine.order**rate - coarse.order**rate))


def errors_by_cell(
    coarse: OrderSolution,
    fine: OrderSolution,
    rate: float,
    least_changes: Sequence[float],
    points: Located,
    settlement: Array,
) -> Errors:
    """From the greatest change in a point's cells, as the change at the point may vanish by chance.

    The `rate` holds for displacements in cells that touch no body. `least_changes` go with the bodies.
    """
    stated = points.stated.xyz
    changes = _cell_changes(coarse, fine, points.cells)
    beside = [_touch(fine, points.cells, bearing.footprint.floor.facets) for bearing in fine.bearings]
    away = ~np.any([np.zeros(len(points.cells), dtype=bool), *beside], axis=0)
    changes[away, _DISPLACEMENTS] *= remainder(coarse, fine, rate) / remainder(coarse, fine)
    worst = np.zeros((len(stated), 4))
    np.maximum.at(worst, points.rows, changes)

    under = np.zeros(len(stated))
    for old, new, least, pairs in zip(coarse.bearings, fine.bearings, least_changes, beside, strict=True):
        body = new.footprint.body
        sunk = new.at_corners()
        change = max(largest(sunk - old.at_corners()), least)
        # What a body's edge lacks is felt as far as the body is, and most in the cells that touch it.
        felt = change * (np.abs(settlement) / (largest(sunk) or 1.0)).clip(max=1)
        worst[:, _SETTLEMENT] = np.maximum(worst[:, _SETTLEMENT], felt)
        near, first = np.unique(points.rows[pairs], return_index=True)
        worst[near, _SETTLEMENT] += change
        worst[near, _HORIZONTAL] *= factors.SLIDE_AT_AN_EDGE
        growth = _unresolved(fine, body, stated[near], points.cells[pairs][first])
        worst[near, _STRESS_AND_STRAIN] *= growth[:, None]
        under[lies_under(body, stated)] = change
    # A point under a body settles with it, whatever the ground does just beside its edge.
    worst[:, _SETTLEMENT] = np.where(under > 0, under, worst[:, _SETTLEMENT])
    errors = worst * remainder(coarse, fine) + _of_chords(fine, points)
    return Errors(*errors.T)


def _touch(solved: OrderSolution, cells: Index, facets: Index) -> Mask:
    """Whether each cell has a vertex on the facets."""
    mesh = solved.domain.mesh
    return np.asarray(np.isin(mesh.t[:, cells], mesh.facets[:, facets]).any(axis=0))


def _cell_changes(coarse: OrderSolution, fine: OrderSolution, cells: Index) -> Array:
    """The greatest change (cell, 4) in each cell, or a share of that in its neighbours."""
    mesh = fine.domain.mesh
    with_neighbours = touching(fine.domain, mesh.t[:, cells])
    nodes = fine.space.element.doflocs.T
    # Just off the corners, where a sound cell's map may still be singular.
    X = (0.999 * nodes + 0.001 * nodes.mean(axis=1, keepdims=True))[:, None]
    changes = np.empty((len(with_neighbours), 4))
    batches = 1 + len(with_neighbours) * X.shape[2] // (5 * POINTS_AT_ONCE)
    for batch in np.array_split(np.arange(len(with_neighbours)), batches):
        after = fine.values(with_neighbours[batch], X)
        before = coarse.values(with_neighbours[batch], X)
        moved, strain, stress = (np.abs(new - old) for new, old in zip(after, before, strict=True))
        kinds = (moved[..., -1:], moved[..., :-1], stress, strain)
        changes[batch] = np.column_stack([change.max(axis=(1, 2)) for change in kinds])

    at_vertices = np.zeros((mesh.nvertices, 4))
    np.maximum.at(at_vertices, mesh.t[:, with_neighbours], changes)
    shares = np.zeros(4)
    if coarse.order == 1:
        shares[:] = factors.MESH_NEIGHBOURS_AFTER_ORDER_1
    else:
        shares[_STRESS_AND_STRAIN] = factors.MESH_NEIGHBOURS_STRESS
    around = shares * at_vertices[mesh.t[:, cells]].max(axis=0)
    return np.asarray(np.maximum(changes[np.searchsorted(with_neighbours, cells)], around))


def _unresolved(solved: OrderSolution, body: Placed, xyz: Array, cells: Index) -> Array:
    """A factor on errors of stress, which goes as distance^-1/2 between an edge and the next node."""
    mesh = solved.domain.mesh
    spacing = np.ptp(mesh.p[:, mesh.t[:, cells]], axis=1).max(axis=0) / solved.order**2
    x, y, z = xyz.T
    distance = np.hypot(body.edge_distance(x, y), z - body.depth)
    return np.asarray(np.sqrt(spacing / distance.clip(min=body.snap)).clip(min=1))


def _of_chords(solved: OrderSolution, points: Located) -> Array | float:
    """The errors (point, 4) from the share of a rigid circle that straight facets cut off."""
    share = solved.outline_error
    if not share:
        return 0.0
    middle = solved.domain.mesh.refdom.p.mean(axis=1)[:, None, None]
    moved, strain, stress = (np.abs(kind).max(axis=(1, 2)) for kind in solved.values(points.cells, middle))
    return share * points.mean(np.column_stack([moved, moved, stress, strain]))
