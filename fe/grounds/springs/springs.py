"""Springs under one footing, beam or raft."""

import math
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from elastolayer.fe.contact.frame import own_outline, upright
from elastolayer.model import Beam, Circle, InputError, Raft
from elastolayer.model.base.arguments import check_finite, check_not_negative, check_positive, finite_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.solution import Result


def half_extent(body: Body, slice_thickness: float) -> tuple[float, float]:
    """Half the contact's length and width; in a plane state the width is that of the slice."""
    along_x, along_y = upright(body).half_sizes
    return (along_x, along_y or slice_thickness / 2)


def varies_in_width(body: Body) -> bool:
    return isinstance(body, Beam) and bool(body.widths)


def width_at(beam: Beam, x: Array) -> Array:
    """The width of a beam in 3-D; at a step, the lesser."""
    widths = np.full(len(x), beam.width or 0.0)
    for start, end, width in sorted(beam.widths, key=lambda row: -row[2]):
        widths[(start <= x) & (x <= end)] = width
    return widths


def is_polar(body: Body) -> bool:
    """Whether the edges of its cells are radii and angles, as they are under a whole rigid circle alone."""
    return isinstance(body, Circle) and not on_triangles(body)


def cell_areas(body: Body, x_edges: Array, y_edges: Array) -> Array:
    """The area of each cell that lies under the body."""
    if on_triangles(body):
        import shapely

        from elastolayer.fe.grounds.springs.cut import covered

        return np.asarray(shapely.area(covered(body, x_edges, y_edges)))
    return np.outer(np.diff(x_edges**2 / 2 if is_polar(body) else x_edges), np.diff(y_edges))


@dataclass(frozen=True, eq=False, kw_only=True)
class Springs(Result):
    """The contact pressure k w + `preload` - `shear` ∇²w, with springs on the edges and corners.

    `k` and `preload` hold a value for each cell between `x_edges` and `y_edges`, which lie in the body's own
    axes, from its `at`, and span its bounds. Under a whole rigid circle these edges are radii and angles.
    `edge` is a stiffness per unit length of the outline, and `corner` that of each corner that points out.
    With `no_tension` every spring lets go where the body rises, while the shear layer holds on.
    """

    x_edges: Array
    y_edges: Array
    k: Array
    preload: Array = field(default_factory=lambda: np.zeros((1, 1)))
    shear: float = 0.0
    edge: float = 0.0
    corner: float = 0.0

    def __post_init__(self) -> None:
        # Copies, so that the caller's own arrays stay writable.
        for name in ("x_edges", "y_edges", "k", "preload"):
            object.__setattr__(self, name, finite_array(name, getattr(self, name)).copy())
        for name, edges in (("x_edges", self.x_edges), ("y_edges", self.y_edges)):
            if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) <= 0).any():
                raise InputError(f"{name}: must be two or more edges that rise from each to the next")
        cells = (len(self.x_edges) - 1, len(self.y_edges) - 1)
        for name, shapes in (("k", [cells]), ("preload", [cells, (1, 1), ()])):
            if getattr(self, name).shape not in shapes:
                wanted = f"{cells[0]} rows of {cells[1]}"
                raise InputError(f"{name}: must hold {wanted}, a value for each cell between the edges")
        check_not_negative(shear=self.shear, edge=self.edge, corner=self.corner)
        if self.k.min() < 0 or not self.k.any():
            raise InputError("k: must be 0 or more in every cell, and greater than 0 in some")
        super().__post_init__()

    @classmethod
    def uniform(
        cls,
        body: Body,
        k: float,
        *,
        shear: float = 0.0,
        edge: float = 0.0,
        corner: float = 0.0,
        slice_thickness: float = 1.0,
    ) -> Self:
        """One k under the whole of a body.

        Args:
            body: The footing, beam or raft.
            k: The modulus of subgrade reaction (force/length³).
            shear: The stiffness of a shear layer (force/length).
            edge: That of a unit length of the outline (force/length²).
            corner: That of each corner that points out (force/length).
            slice_thickness: The size along y of a body in a plane state (length).
        """
        if not isinstance(body, Body):
            raise InputError(f"body: must be a footing, a beam or a raft, not {body!r:.60}")
        check_finite(k=k)
        check_positive(slice_thickness=slice_thickness)
        a, b = half_extent(body, slice_thickness)
        x, y = np.array([(0, a), (0, 2 * np.pi)] if is_polar(body) else [(-a, a), (-b, b)])
        if on_triangles(body):
            x, y = np.reshape(own_outline(body).bounds, (2, 2))
        return cls(x_edges=x, y_edges=y, k=np.full((1, 1), k), shear=shear, edge=edge, corner=corner)

    def check_span(self, structure: Beam | Raft) -> None:
        """Refuse cells that do not end where the structure does. A plane beam's may have any width."""
        given = {"x_edges": self.x_edges, "y_edges": self.y_edges}
        spans = np.reshape(own_outline(structure).bounds, (2, 2))
        for (name, edges), (low, high) in zip(given.items(), spans, strict=True):
            if high > low and np.abs(edges[[0, -1]] - (low, high)).max() > SNAP * (high - low) / 2:
                origin = "at" if low + high else "centre"
                raise InputError(
                    f"{name}: run from {edges[0]:.12g} to {edges[-1]:.12g}; measure them from the"
                    f" structure's {origin}, so that they run from {low:.12g} to {high:.12g}"
                )

    def at(self, values: Array, x: Array, y: Array) -> Array:
        """The cells' values at scattered places."""
        i = np.searchsorted(self.x_edges[1:-1], x)
        j = np.searchsorted(self.y_edges[1:-1], y)
        return np.asarray(np.broadcast_to(values, self.k.shape)[i, j])

    def on_grid(self, values: Array, x: Array, y: Array) -> Array:
        """Spread the cells' values over the grid x by y."""
        cells = (np.searchsorted(edges[1:-1], at) for edges, at in ((self.x_edges, x), (self.y_edges, y)))
        return np.asarray(np.broadcast_to(values, self.k.shape)[np.ix_(*cells)])


def bending_length(structure: Body, springs: Springs) -> float:
    """The length over which a beam or raft bends on the mean of its springs; inf for a rigid footing."""
    if not isinstance(structure, Beam | Raft):
        return math.inf
    areas = cell_areas(structure, springs.x_edges, springs.y_edges)
    k = float(np.average(springs.k, weights=areas))
    width = float(np.ptp(springs.y_edges))
    if isinstance(structure, Raft):
        rigidity = structure.rigidity
    else:
        rigidity = structure.EI / width
        k += 2 * springs.edge / width if structure.width else 0.0
    return float(((springs.shear / rigidity) ** 2 + k / rigidity) ** -0.25)


def rounded_length(structure: Beam | Raft, springs: Springs) -> float:
    """The bending length, rounded down to the body's length times a power of √2.

    A search for constants then meets the same meshes again.
    """
    power = math.floor(2 * math.log2(bending_length(structure, springs) / structure.length)) / 2
    return float(2**power * structure.length)
