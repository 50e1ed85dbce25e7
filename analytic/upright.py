"""A load in its own axes, so that no hand method depends on how it is turned.

Places in plan are complex numbers x + iy. Times `turn`, they pass from its axes to the case's.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from elastolayer.analytic.boussinesq import Item
from elastolayer.model import Polygon, Raft, Rectangle
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import innermost
from elastolayer.model.geometry.loops import direction
from elastolayer.model.geometry.outline import Box, Disc

# Typed corners are rounded, so a polygon that fills this share of the rectangle round it counts as one.
_FULL = 0.995

AnyItem = TypeVar("AnyItem", bound=Item)


def _pair(place: complex) -> tuple[float, float]:
    return (float(place.real), float(place.imag))


class Upright(NamedTuple):
    load: Item
    turn: complex

    def offsets(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Places in the case's axes, measured from the load's middle along its own."""
        places = (x + 1j * y) / self.turn - complex(*self.load.middle)
        return places.real, places.imag

    @property
    def centre(self) -> tuple[float, float]:
        """Where the load's settlement is taken, in the case's axes."""
        return _pair(complex(*innermost(self.load)) * self.turn)


def upright(item: Item) -> Upright:
    """A turned rectangle, or a polygon by its longest side, along x. Any other load stays as it is.

    A polygon that is a rectangle becomes one. A raft drawn as a polygon becomes a load of that outline.
    """
    outline = item.outline
    if isinstance(item, Raft) and outline.form is None and not outline.holed:
        item = _as_polygon(item)
    if isinstance(item, Polygon):
        corners = outline.corners @ [1, 1j]
        turn = complex(np.sign(max(corners - np.roll(corners, 1), key=abs)))
        return Upright(_simplest(_turned_back(item, turn)), turn)
    if isinstance(outline.form, Box) and outline.angle:
        turn = complex(*direction(outline.angle))
        return Upright(_turned_back(item, turn), turn)
    return Upright(item, 1)


@lru_cache(maxsize=64)
def _as_polygon(raft: Raft) -> Polygon:
    corners = raft.own_outline.corners.tolist()
    return Polygon(vertices=corners, at=raft.at, angle=raft.angle, depth=raft.depth, force=raft.resultant[0])


def _turned_back(item: AnyItem, turn: complex) -> AnyItem:
    """The load as it is in axes that are turned by `turn`."""
    changes: dict[str, Any] = {"angle": 0.0}
    for key in ("at", "traction", "horizontal_force", "moment"):
        if hasattr(item, key):
            changes[key] = _pair(complex(*getattr(item, key)) / turn)
    if isinstance(item, Polygon):
        left = complex(*direction(item.angle)) / turn
        vertices, *holes = (
            tuple(_pair(complex(*vertex) * left) for vertex in loop) for loop in (item.vertices, *item.holes)
        )
        changes |= {"vertices": vertices, "holes": tuple(holes)}
    return cast(AnyItem, item.model_copy(update=changes))


def _simplest(polygon: Polygon) -> Polygon | Rectangle:
    """The rectangle of its area, if it all but fills its bounds."""
    a, b = polygon.outline.half_extents
    filled = polygon.area / (4 * a * b)
    if filled < _FULL or polygon.holes:
        return polygon
    shared = polygon.model_dump(exclude={"shape", "vertices", "holes", "at"})
    shrink = math.sqrt(filled)
    return Rectangle(at=polygon.middle, length=2 * a * shrink, width=2 * b * shrink, **shared)


def whole_form(item: Item) -> Box | Disc | None:
    """The rectangle, strip or circle that a load is in its own axes. None for any other, or for a ring."""
    outline = upright(item).load.outline
    return None if outline.holed else outline.form
