"""Uneven ground: the strata as boreholes find them, and the pits dug into them.

A layer has `E` at its local top and `E_bottom` at its local foot; `E_gradient` counts from that top.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from typing import Any, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PrivateAttr

from elastolayer.model.base.arrays import Array, Index, Mask
from elastolayer.model.base.errors import KeyedError
from elastolayer.model.base.limits import MAX_LAYERS
from elastolayer.model.base.record import NotNegative, Number, Pair, Record
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.geometry.surfaces import Surfaces, make_surfaces
from elastolayer.model.soil.ground import Layer

# An interface steeper than this between boreholes is more likely a typing error than a cliff.
_STEEP = 2.0
# Depths that stray from a plane by less than this share leave the choice of a diagonal no weight.
_WARPED = 0.01


class Borehole(Record):
    """The layers as they were found at one place.

    Args:
        at: Its place (x, y) (length).
        bottoms: The depth of each layer's foot below the hole's own top; the last is the base (length).
        name: A label.
        level: The level of its top; by default the case's `ground_level` (length).
        complete: False if it stopped inside its last layer. Its last depth is then where it did.
    """

    at: Pair
    bottoms: tuple[NotNegative, ...] = Field(min_length=1, max_length=MAX_LAYERS)
    name: str = ""
    level: Number | None = None
    complete: bool = True
    # Its top and its feet, which the case that holds it works out.
    _faces: tuple[float, ...] = PrivateAttr(())

    @property
    def top(self) -> float:
        """The depth in the case of the natural surface here; negative above `ground_level`."""
        return self._faces[0] if self._faces else 0.0

    @property
    def feet(self) -> tuple[float, ...]:
        """The depth in the case of every layer's foot. Unlike `bottoms`, these compare between holes."""
        return self._faces[1:] or self.bottoms

    @property
    def found(self) -> tuple[float, ...]:
        """Those of the `bottoms` that are feet of layers, and not just the end of the hole."""
        return self.bottoms if self.complete else self.bottoms[: self.bottoms.index(self.bottoms[-1])]

    def located(self, top: float, feet: tuple[float, ...]) -> Self:
        faces = (top, *feet) if top or feet != self.bottoms else ()
        if faces == self._faces:
            return self
        hole = self.model_copy()
        hole._faces = faces
        return hole


class Site(Protocol):
    """What this module reads of a case, which it cannot import, since a case holds boreholes."""

    @property
    def layers(self) -> tuple[Layer, ...]: ...
    @property
    def boreholes(self) -> tuple[Borehole, ...]: ...
    @property
    def placed(self) -> Sequence[Placed]: ...
    @property
    def embedment(self) -> str | None: ...
    @property
    def plane(self) -> bool: ...
    @property
    def depth(self) -> float: ...
    @property
    def size(self) -> float: ...
    @property
    def bounds(self) -> tuple[float, float, float, float]: ...
    def replace(self, **changes: Any) -> Self: ...


AnySite = TypeVar("AnySite", bound=Site)


@lru_cache(maxsize=16)
def layer_feet(boreholes: tuple[Borehole, ...]) -> Surfaces:
    """The feet of the layers, between and beyond the boreholes. Those above `ground_level` are negative."""
    places = np.array([hole.at for hole in boreholes])
    return make_surfaces(places, np.array([hole.feet for hole in boreholes]))


@lru_cache(maxsize=16)
def _natural_surfaces(boreholes: tuple[Borehole, ...]) -> Surfaces:
    places = np.array([hole.at for hole in boreholes])
    return make_surfaces(places, np.array([(hole.top, *hole.feet) for hole in boreholes]))


def natural_faces(case: Site, x: ArrayLike, y: ArrayLike = 0.0) -> Array:
    """The depths (..., layers + 1) of the surface and of each foot, before the site is levelled."""
    if not any(hole.top for hole in case.boreholes):
        return np.insert(bottoms_at(case, x, y), 0, 0.0, axis=-1)
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float) * (not case.plane))
    faces = np.maximum.accumulate(_natural_surfaces(case.boreholes).at(x.ravel(), y.ravel()), axis=1)
    return faces.reshape(*x.shape, len(case.layers) + 1)


def bottoms_at(case: Site, x: ArrayLike, y: ArrayLike = 0.0) -> Array:
    """The depth of each layer's foot, on a last axis after those of x and y. Level ground has them too."""
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float) * (not case.plane))
    if not case.boreholes:
        feet = np.cumsum([layer.thickness or math.inf for layer in case.layers])
        return np.broadcast_to(feet, (*x.shape, len(feet)))
    bottoms = np.maximum.accumulate(layer_feet(case.boreholes).at(x.ravel(), y.ravel()), axis=1)
    return bottoms.clip(min=0).reshape(*x.shape, len(case.layers))


def layer_at(case: Site, xyz: Array, above: ArrayLike = False) -> Index:
    """The place in `case.layers` of the layer that holds each row (x, y, z); never one that has vanished."""
    bottoms = bottoms_at(case, xyz[:, 0], xyz[:, 1])
    deepest = np.where(np.isfinite(bottoms), bottoms, 0).max(axis=1)
    slack = SNAP * deepest
    z = xyz[:, 2] + np.where(above, -slack, slack)
    return np.asarray(
        np.count_nonzero(bottoms[:, :-1] < z.clip(slack, bottoms[:, -1] - slack)[:, None], axis=1)
    )


def base_kink(case: Site) -> float:
    """A bound on the change of the base's slope at any of its kinks; 0 if it is level."""
    if not case.boreholes:
        return 0.0
    slopes = np.vstack([layer_feet(case.boreholes).gradients[..., -1], np.zeros(2)])
    kink = float(np.linalg.norm(slopes[:, None] - slopes, axis=-1).max())
    return kink if kink > SNAP else 0.0


def steepest_slope(case: Site) -> float:
    """Of any interface or of the base, under the loads or within the ground's depth of them."""
    if not case.boreholes:
        return 0.0
    low, high = np.reshape(case.bounds, (2, 2)).T
    return layer_feet(case.boreholes).steepest(low - case.depth, high + case.depth)


def modulus_at(case: Site, xyz: Array, layers: Index) -> Array:
    """The vertical modulus at rows (x, y, z) in the given layers."""
    faces = np.pad(bottoms_at(case, xyz[:, 0], xyz[:, 1]), ((0, 0), (1, 0)))
    top, foot = (faces[np.arange(len(xyz)), layers + side] for side in (0, 1))
    moduli = np.empty(len(xyz))
    for number in np.unique(layers):
        rows = layers == number
        moduli[rows] = modulus_in(case.layers[number], top[rows], foot[rows], xyz[rows, 2])
    return moduli


def modulus_in(layer: Layer, top: Array, foot: Array, z: Array) -> Array:
    """The vertical modulus at depths z, where the layer runs from `top` to `foot`."""
    below = (z - top).clip(0, foot - top)
    if layer.E_bottom is None:
        return np.asarray(layer.E + (layer.E_gradient or 0.0) * below)
    return np.asarray(layer.E + (layer.E_bottom - layer.E) * below / np.where(foot > top, foot - top, 1.0))


def floor_at(case: Site, x: Array, y: Array) -> Array:
    """The depth of the floor of a pit, or else 0. A wall belongs to the ground; pits that touch have none."""
    pits = [item for item in case.placed if item.depth] if case.embedment == "pit" else []
    if not pits:
        return np.zeros(np.shape(x))
    step = 8 * max(item.snap for item in pits)
    # A place is dug only as deep as all the ground just round it.
    x, y = np.add.outer([-step, step, -step, step], x), np.add.outer([-step, -step, step, step], y)
    floors = np.zeros(x.shape)
    for item in pits:
        floors = np.maximum(floors, item.depth * (item.cover(x, y) > 0.5))
    return np.asarray(floors.min(axis=0))


def in_soil(case: Site, xyz: Array) -> Mask:
    """Whether each row (x, y, z) lies between the local base and the surface, or the floor of a pit."""
    x, y, z = xyz.T
    return np.asarray(
        (z <= bottoms_at(case, x, y)[:, -1] * (1 + SNAP)) & (z >= floor_at(case, x, y) * (1 - SNAP))
    )


def at_corner(case: Site, xyz: Array) -> Mask:
    """Whether each row (x, y, z) lies on an edge of the ground itself, where stress has no single value.

    These are the kinks of the interfaces and of the base, their outcrops, and the upright corners of a pit.
    """
    (x, y, z) = xyz.T
    step = 1e-6 * case.size
    around_x, around_y = (
        np.add.outer([-step, step, -step, step], x),
        np.add.outer([-step, -step, step, step], y),
    )
    dug = np.count_nonzero(floor_at(case, around_x, around_y) > z + SNAP * step, axis=0)
    depths = bottoms_at(case, x, y)
    on_foot = np.isfinite(depths) & (np.abs(depths - z[:, None]) <= SNAP * depths + SNAP * step)
    found = (dug == 1) | ((dug > 0) & on_foot.any(axis=1))
    if case.boreholes and (rows := on_foot.any(axis=1)).any():
        around = bottoms_at(case, around_x[:, rows], around_y[:, rows])
        bent = np.abs(around[:2] + around[:1:-1] - 2 * depths[rows]).max(axis=0) > 1e-3 * step
        found[rows] |= (on_foot[rows] & bent).any(axis=1)
    return np.asarray(found)


def layers_at(case: Site, x: float, y: float = 0.0) -> tuple[Layer, ...]:
    """The layers that a borehole here would find, each with its thickness; those that vanish are left out."""
    if not case.boreholes:
        return case.layers
    bottoms = bottoms_at(case, x, y)
    found = zip(case.layers, np.diff(bottoms, prepend=0.0).tolist(), strict=True)
    return tuple(layer.replace(thickness=thick) for layer, thick in found if thick > 1e-6 * bottoms[-1])


def level_at(case: AnySite, x: float, y: float = 0.0, **changes: Any) -> AnySite:
    """The case on level ground with the layers of this place, without its points, and with any `changes`."""
    return case.replace(**{"layers": layers_at(case, x, y), "boreholes": (), "points": ()} | changes)


def log_faults(holes: Sequence[Borehole], layers: int) -> Iterator[KeyedError]:
    """What would keep the strata from being drawn through the boreholes."""
    for number, hole in enumerate(holes, 1):
        key = f"boreholes[{number}].bottoms"
        depths = len(hole.bottoms)
        if depths > layers:
            yield KeyedError(key, f"has {depths} depths for {layers} layers; give one for each")
        elif depths < layers and hole.complete:
            remedy = "where a layer is missing, repeat the depth before it, or set complete = false"
            yield KeyedError(key, f"has {depths} depths for {layers} layers; {remedy} if it stopped short")
        elif hole.bottoms[-1] == 0 and hole.complete:
            yield KeyedError(key, "the base lies at the surface; its depth must be greater than 0")
        for upper, lower in [(upper, lower) for upper, lower in pairwise(hole.bottoms) if lower < upper][:1]:
            yield KeyedError(key, f"{lower:g} follows {upper:g}; give depths, not thicknesses or levels")
    extent = float(np.ptp([hole.at for hole in holes], axis=0).max())
    for (first, one), (second, other) in combinations(enumerate(holes, 1), 2):
        if math.dist(one.at, other.at) <= 1e-6 * extent:
            yield KeyedError(f"boreholes[{second}].at", f"is the place of boreholes[{first}]; keep only one")


def borehole_notes(case: Site) -> tuple[str, ...]:
    """What a reader should know of the strata that were drawn through the boreholes."""
    if not case.boreholes:
        return ()
    drawn = layer_feet(case.boreholes)
    notes = [
        "The strata are taken as straight between the boreholes, and as at the nearest point of their outline"
        " beyond it. The error does not cover the doubt about the ground between boreholes."
    ]
    warped = [tie for tie in drawn.ties if _warp(drawn, list(tie)) > SNAP]
    if warped:
        names = ", ".join(str(number + 1) for number in sorted(warped[0]))
        notes.append(
            f"Boreholes {names} lie on one circle, or nearly{', as do others' * (len(warped) > 1)},"
            " so their triangles could be drawn in several ways. They are drawn from the middle, which takes"
            " the mean depths."
        )
    if close := [tie for tie in drawn.near_ties if _warp(drawn, list(tie)) > _WARPED]:
        names = ", ".join(str(number + 1) for number in close[0])
        notes.append(
            f"Boreholes {names} lie near one circle, so a small move of one would join them by the other"
            " diagonal, and change the strata between them. Another borehole in their middle would settle it."
        )
    if (slope := float(np.hypot(*drawn.gradients.transpose(1, 0, 2)).max())) > _STEEP:
        notes.append(
            f"An interface slopes at {slope:.3g} to 1 between boreholes that are close or nearly in line;"
            " check their places and depths."
        )
    return tuple(notes)


def _warp(drawn: Surfaces, corners: list[int]) -> float:
    """How far the depths at some boreholes are from planes, as a share of the greatest."""
    plane = np.column_stack([np.ones(len(corners)), drawn.places[corners] - drawn.places[corners[0]]])
    depths = drawn.values[corners]
    return float(np.abs(plane @ np.linalg.lstsq(plane, depths)[0] - depths).max() / depths.max())
