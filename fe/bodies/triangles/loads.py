"""A raft's own loads as point forces: quadratures that are exact on each piece of each triangle."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from elastolayer.fe.bodies.triangles.finder import Finder
from elastolayer.fe.quadrature import by_cell
from elastolayer.model import Raft
from elastolayer.model.base.arrays import Array, Index


class PointForces(NamedTuple):
    """`forces` (n,) at `places` (n, 2) from the centroid, and the `triangles` that hold them."""

    places: Array
    triangles: Index
    forces: Array


def triangle_rule(corners: Array, rule: tuple[Array, Array]) -> tuple[Array, Array]:
    """Points (triangle, point, 2) and weights (triangle, point), from a rule on the reference triangle."""
    sides = corners[:, 1:] - corners[:, :1]
    return corners[:, :1] + rule[0] @ sides, np.outer(np.abs(np.linalg.det(sides)), rule[1])


class _Box(NamedTuple):
    """A patch, or the section of a column. Its `moments` are those along x and y."""

    centre: tuple[float, float]
    sides: tuple[float, float]
    force: float
    moments: tuple[float, float] = (0.0, 0.0)


def _boxes(raft: Raft) -> list[_Box]:
    section = (raft.column_size, raft.column_size)
    boxes = [_Box((x, y), (a, b), pressure * a * b) for x, y, a, b, pressure in raft.patches]
    boxes += [_Box((x, y), section, 0.0, (along_x, along_y)) for x, y, along_x, along_y in raft.couples]
    if raft.column_size:
        boxes += [_Box((x, y), section, force) for x, y, force in raft.forces]
    return boxes


def local_loads(raft: Raft, finder: Finder, rule: tuple[Array, Array], order: int) -> Iterator[PointForces]:
    """All but the even pressure, for deflections of an `order` that the `rule` integrates."""
    origin = np.array(raft.own_outline.centroid)
    if raft.forces and not raft.column_size:
        x, y, forces = np.transpose(raft.forces)
        places = np.column_stack([x, y]) - origin
        yield PointForces(places, finder(places), forces)
    if boxes := _boxes(raft):
        yield _spread(finder, rule, boxes, origin)
    for *ends, load in raft.walls:
        yield _wall(finder, np.reshape(ends, (2, 2)) - origin, load, order)


def _spread(finder: Finder, rule: tuple[Array, Array], boxes: list[_Box], origin: Array) -> PointForces:
    """Linear pressures, on the parts of boxes that lie on the plate, with the forces and moments given."""
    centres = np.array([box.centre for box in boxes]) - origin
    sides = np.array([box.sides for box in boxes])
    resultants = np.array([(box.force, *box.moments) for box in boxes])
    # A small column on a round edge may miss the chords, so it is moved on to them.
    nearest = finder.tree.geometries[finder(centres)]
    moved = shapely.get_coordinates(shapely.shortest_line(nearest, shapely.points(centres)))[::2]
    middles = np.where(np.abs(moved - centres) > sides / 4, moved, centres)
    outlines = np.asarray(shapely.box(*(middles - sides / 2).T, *(middles + sides / 2).T))
    box, triangle = finder.tree.query(outlines)
    overlaps = np.asarray(shapely.intersection(outlines[box], finder.tree.geometries[triangle]))
    corners, piece = convex_pieces(overlaps)
    box = box[piece]
    triangle = triangle[piece]

    # The pressure is φ·c, with φ = (1, x/a, y/b) in each box. Then (∫ φ φᵀ dA) c = (P, Mx/a, My/b).
    points, weights = triangle_rule(corners, rule)
    offsets = (points - centres[box, None]) / sides[box, None]
    shapes = np.concatenate([np.ones((*weights.shape, 1)), offsets], axis=-1)
    products = np.zeros((len(centres), 3, 3))
    np.add.at(products, box, (weights[..., None] * shapes).mT @ shapes)
    wanted = resultants / np.column_stack([np.ones(len(sides)), sides])
    coefficients = np.linalg.solve(products, wanted[..., None])
    forces = weights * (shapes @ coefficients[box])[..., 0]
    return PointForces(points.reshape(-1, 2), triangle.repeat(weights.shape[1]), forces.ravel())


def convex_pieces(polygons: Array) -> tuple[Array, Index]:
    """Triangles (n, corner, xy) that fill convex polygons, and the polygon of each."""
    solid = np.flatnonzero(shapely.area(polygons) > 0)
    points, owner = shapely.get_coordinates(polygons[solid], return_index=True)
    first = np.searchsorted(owner, owner)
    # Each ring ends on its first point again.
    rows = np.flatnonzero(owner[:-2] == owner[2:])
    rows = rows[rows > first[rows]]
    return np.stack([points[first[rows]], points[rows], points[rows + 1]], axis=1), solid[owner[rows]]


def _wall(finder: Finder, ends: Array, load: float, order: int) -> PointForces:
    line = shapely.LineString(ends)
    run = ends[1] - ends[0]
    crossed = finder.tree.geometries[finder.tree.query(line, predicate="intersects")]
    crossings = shapely.get_coordinates(shapely.intersection(crossed, line))
    # Where the wall passes from one triangle to the next, as shares of its length.
    cuts = ((crossings - ends[0]) @ run / (run @ run)).round(9).clip(0, 1)
    shares, weights = by_cell(np.unique(np.append(cuts, (0, 1))), order // 2 + 1)
    places = ends[0] + shares.reshape(-1, 1) * run
    return PointForces(places, finder(places), load * line.length * weights.ravel())
