"""A rigid footing on springs. With v = (1, x, y), it settles by w = q·v, where

    ∫ (k w + preload) v dA + shear A (0, q₁, q₂) + the same sums over edges and corners = (P, Mx, My).

With `no_tension` the springs act only where w > 0. Cells are clipped there, so every integral is exact.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from elastolayer.fe.contact.frame import own_outline
from elastolayer.fe.grounds.springs.descent import balance
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.model import Circle
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.geometry.loops import turned
from elastolayer.model.loading.loads import Footing

# A circle is the polygon of equal area with this many sides.
_SIDES = 1440
# The plane q of a uniform settlement.
_LEVEL = np.array([1.0, 0.0, 0.0])
# This share of the bonded stiffness keeps Newton's matrix regular if a trial loses all contact.
_AGAINST_SINGULARITY = 1e-15


@dataclass(frozen=True)
class RigidState:
    """A rigid footing in balance: the settlement of its centroid, and its tilt along x and y."""

    settlement: float
    tilt: tuple[float, float]
    reaction: float
    contact_share: float


def _outlines(x_edges: Array, y_edges: Array, polar: bool) -> Array:
    """The vertices of every cell, anticlockwise, as (cell, vertex, 3) with rows (1, x, y).

    If `polar`, the edges are radii and angles, and each arc is cut into chords that keep its sector's area.
    """
    count = math.ceil(_SIDES / (len(y_edges) - 1)) if polar else 1
    along = np.linspace(y_edges[:-1], y_edges[1:], count + 1, axis=1)
    # The two coordinates of the vertices: out along a cell's far side, and back along its near one.
    first = np.repeat(np.column_stack([x_edges[1:], x_edges[:-1]]), count + 1, axis=1)[:, None]
    second = np.hstack([along, along[:, ::-1]])[None]
    if polar:
        step = np.diff(y_edges)[:, None] / count
        radius = first * np.sqrt(step / np.sin(step))
        first = radius * np.cos(second)
        second = radius * np.sin(second)
    vertices = np.stack(np.broadcast_arrays(1.0, first, second), axis=-1)
    return vertices.reshape(-1, 2 * count + 2, 3)


def _pressed_sides(outlines: Array, plane: Array) -> tuple[Array, Array]:
    """The ends of the part of each side where the plane is positive."""
    start = outlines
    end = np.roll(outlines, -1, axis=1)
    first = (start @ plane)[..., None]
    last = (end @ plane)[..., None]
    crosses = (first > 0) != (last > 0)
    cut = start + (end - start) * np.divide(first, first - last, out=np.zeros_like(first), where=crosses)
    return np.where(first > 0, start, cut), np.where(last > 0, end, cut)


def _products(weights: Array, *vertices: Array) -> Array:
    """The integrals of v vᵀ, v = (1, x, y), over points, segments or triangles with these measures.

    Over a simplex of n vertices vᵢ, that is its measure times (Σ vᵢ vᵢᵀ + Σ vᵢ Σ vᵢᵀ) / (n (n + 1)).
    """
    terms = np.stack([*vertices, np.sum(vertices, axis=0)])
    total = (weights[..., None] * terms).reshape(-1, 3).T @ terms.reshape(-1, 3)
    return np.asarray(total / (len(vertices) * (len(vertices) + 1)))


def _area_products(cells: Array, weights: Array, plane: Array) -> Array:
    """The same over the cells where the plane is positive, each times its weight, by a fan of triangles."""
    start, end = _pressed_sides(cells, plane)
    apex = _LEVEL.copy()
    if (cells @ plane).min() <= 0 and plane[1:].any():
        # Seen from a point on the line of lift-off, the cut along that line has no area.
        apex[1:] = -plane[0] * plane[1:] / (plane[1:] @ plane[1:])
    a = start - apex
    b = end - apex
    areas = (a[..., 1] * b[..., 2] - a[..., 2] * b[..., 1]) / 2
    return _products(areas * weights.reshape(-1, 1), start, end, np.broadcast_to(apex, start.shape))


def _with_ones(places: Array) -> Array:
    return np.concatenate([np.ones((*places.shape[:-1], 1)), places], axis=-1)


class _Pieces(NamedTuple):
    """A footing in loops of vertices (1, x, y), from its centroid, whose signed areas add up.

    `cells` tile it, each in the flat cell `owner` of the springs, and `whole` is all of it. `edges` are the
    sides (n, end, 3) that carry springs, and so do the `corners` (n, 3).
    """

    cells: Array
    owner: Index
    whole: Array
    edges: Array
    corners: Array


def _simple_pieces(footing: Footing, springs: Springs) -> _Pieces:
    polar = isinstance(footing, Circle)
    whole = _outlines(springs.x_edges[[0, -1]], springs.y_edges[[0, -1]], polar)
    if polar:
        whole = whole[:, :_SIDES]
    edges = np.stack([whole[0], np.roll(whole[0], -1, axis=0)], axis=1)
    return _Pieces(
        cells=_outlines(springs.x_edges, springs.y_edges, polar),
        owner=np.arange(springs.k.size),
        whole=whole,
        # A strip has only the two edges that run along y.
        edges=edges if footing.half_sizes[1] else edges[::2],
        corners=whole[0, : len(footing.corners)],
    )


def _cut_pieces(footing: Footing, springs: Springs) -> _Pieces:
    """Each side makes a triangle with the centroid."""
    from elastolayer.fe.grounds.springs.cut import covered, outward_corners, region_of, sides_of

    centroid = own_outline(footing).centroid
    sides, owner = sides_of(covered(footing, springs.x_edges, springs.y_edges))
    edges, _ = sides_of(np.array([region_of(footing)]))
    centroid_first = ((0, 0), (1, 0), (0, 0))
    cells = _with_ones(np.pad(sides - centroid, centroid_first))
    whole = _with_ones(np.pad(edges - centroid, centroid_first))
    return _Pieces(cells, owner, whole, whole[:, 1:], _with_ones(outward_corners(footing) - centroid))


class _Support:
    """The stiffness of the springs against settlement and the two tilts."""

    def __init__(self, footing: Footing, springs: Springs) -> None:
        self.footing = footing
        self.springs = springs
        self.pieces = (_cut_pieces if on_triangles(footing) else _simple_pieces)(footing, springs)
        self.area = self.pressed_area(_LEVEL)

    def pressed_area(self, plane: Array) -> float:
        return float(_area_products(self.pieces.whole, np.ones(1), plane)[0, 0])

    def over_cells(self, values: Array, plane: Array) -> Array:
        weights = np.broadcast_to(values, self.springs.k.shape).ravel()[self.pieces.owner]
        return _area_products(self.pieces.cells, weights, plane)

    def stiffness(self, plane: Array) -> Array:
        """The matrix (3, 3) of the springs that hold on when the footing settles by this plane."""
        springs = self.springs
        if not (self.footing.no_tension and plane.any()):
            plane = _LEVEL
        matrix = self.over_cells(springs.k, plane)
        # The shear layer resists only the two tilts.
        matrix += springs.shear * self.area * np.diag([0.0, 1.0, 1.0])
        start, end = (ends[:, 0] for ends in _pressed_sides(self.pieces.edges, plane))
        matrix += _products(springs.edge * np.linalg.norm(end - start, axis=-1), start, end)
        corners = self.pieces.corners
        at_corners = np.where(corners @ plane > 0, springs.corner, 0.0)
        return np.asarray(matrix + _products(at_corners, corners))


def footing_on_springs(
    footing: Footing, resultant: tuple[float, float, float], springs: Springs
) -> RigidState:
    """Balance a force and two moments, as `Case.resultant` gives them. The tilt is in the case's axes too."""
    angle = footing.outline.angle
    support = _Support(footing, springs)
    preload = support.over_cells(springs.preload, _LEVEL)[0]
    load = np.append(resultant[0], turned(np.array(resultant[1:]), -angle)) - preload
    bonded = support.stiffness(_LEVEL)
    # Scaled so, a settlement and a tilt weigh alike in any units.
    scale = np.diag(bonded) ** -0.5

    def residual(scaled: Array) -> Array:
        return np.asarray(scale * (load - support.stiffness(scale * scaled) @ (scale * scaled)))

    def newton_step(scaled: Array) -> Array:
        stiffness = support.stiffness(scale * scaled) + _AGAINST_SINGULARITY * bonded
        tangent = stiffness * np.outer(scale, scale)
        return np.asarray(np.linalg.solve(tangent, residual(scaled)), dtype=float)

    scaled = np.asarray(np.linalg.solve(bonded * np.outer(scale, scale), scale * load), dtype=float)
    if footing.no_tension:
        scaled = balance(residual, newton_step, scaled)
    plane = scale * scaled
    tilt_x, tilt_y = turned(plane[1:], angle).tolist()
    return RigidState(
        settlement=float(plane[0]),
        tilt=(tilt_x, tilt_y),
        reaction=float((support.stiffness(plane) @ plane + preload)[0]),
        contact_share=support.pressed_area(plane) / support.area if footing.no_tension else 1.0,
    )
