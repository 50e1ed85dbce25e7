"""The one step from soil that depends on stress to ordinary linear strata.

Under one load, each slice takes the confined modulus ∫Δσ dz/∫ε dz, with Boussinesq's Δσ of all the loads
and the soil's true curve. So under that load the oedometer sums on the slices and on the curve are equal.
No solver takes part, and so every method is given the same strata.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from elastolayer.analytic.boussinesq import Item
from elastolayer.analytic.compression import ROUGH, Oedometer, Sums
from elastolayer.model import Borehole, Case, Layer, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import founding_depths, surface_depth
from elastolayer.model.derived.plain import plain
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.linearised import Linearised
from elastolayer.model.soil.boreholes import natural_faces
from elastolayer.model.soil.stiffness_keys import COMPANIONS, HISTORIES, RELOADS, STIFFNESSES
from elastolayer.reference.soil.incompressible import with_stand_ins
from elastolayer.reference.soil.places import deepest_summed, places_under, summed_loads

# Between boreholes every slice adds to the mesh, so there are fewer.
_SLICES, _SLICES_ON_BOREHOLES = 16, 8
# Slices thicken in step with their depth below the load plus this share of its width, or of the ground.
_FIRST_SHARE = 0.1
# Soil that does not strain at all is taken as this much stiffer than on first loading.
_STIFFEST = 1e3
# A layer that has vanished under the load is sampled over this share of the ground's depth.
_THINNEST = 1e-6
# No slice is thinner than this share of its layer.
_SLIVER = 1e-6

_MODULI = ("E", "E_bottom", "E_gradient", "E_h", "G_v")
# What the moduli replace, and what only the reports and the hand methods read.
_DROPPED = {
    *STIFFNESSES,
    *COMPANIONS,
    *HISTORIES,
    *RELOADS,
    "e0",
    "Eu",
    "skempton_A",
    "C_alpha",
    "top",
    "bottom",
}


class _Part(NamedTuple):
    """A slice of the stated layer `origin`, whose foot lies at the `share` of that layer's thickness."""

    origin: int
    share: float
    layer: Layer


def linearised(case: Case) -> Linearised:
    """Linear strata for a case whose soil is not linear."""
    _check_loading_in_time(case)
    oedometer = Oedometer(case)
    if any(layer.stress_dependent for layer in case.layers):
        key, item = _chosen_load(oedometer)
        parts = [*_secant_parts(oedometer, item)]
    else:
        key = ""
        parts = [_Part(index, 1.0, _scaled(layer, 1.0)) for index, layer in enumerate(case.layers)]
    # What a gross load puts on the ground depends on the reload moduli, which the slices do not keep.
    loaded = plain(case) if any(case.reloaded(item) for item in case.placed) else case
    changes = {
        "layers": tuple(part.layer for part in parts),
        "boreholes": tuple(_sliced_hole(hole, parts) for hole in case.boreholes),
        "secants_under": None,
    }
    linear = with_stand_ins(loaded.model_copy(update=changes))
    return Linearised(linear, tuple(part.origin for part in parts), key)


def _check_loading_in_time(case: Case) -> None:
    soil = next((n for n, layer in enumerate(case.layers, 1) if layer.stress_dependent), None)
    if soil is None or not case.times:
        return
    for key, item in case.keyed():
        if item.end is not None or case.resultant(item)[0] < 0:
            raise UnsupportedError(
                f"{key}{'.end' if item.end else ''}: unloading layers[{soil}], whose stiffness depends on"
                " stress, is not linear and cannot be followed in time; remove that load, or give E or E_oed"
            )


def _chosen_load(oedometer: Oedometer) -> tuple[str, Item]:
    """The load that the case names, or else the one that moves most by the oedometer sum."""
    case = oedometer.stated
    loads = summed_loads(case)
    if not loads:
        raise UnsupportedError(
            "loads: secant moduli are taken under a load with an area, as the stress under a point or a line"
            " is unbounded; give one its real size"
        )
    # Summed even if the case names one, so that a curve which fails under any load is refused now.
    rows = np.array([places_under(case, item)[0] for item in loads.values()])
    moves = np.abs(oedometer.by_layer(rows, deepest_summed(case), ROUGH).strain.sum(axis=1))
    if case.secants_under is not None:
        key = case.named(case.secants_under)[0]
        if key not in loads:
            raise UnsupportedError(
                f"secants_under: the stress under {key} is unbounded; name a load with an area"
            )
        return key, loads[key]
    # Of loads that are alike but for rounding, the first.
    return [*loads.items()][int(np.argmax(moves >= (1 - 1e-6) * moves.max()))]


def _secant_parts(oedometer: Oedometer, item: Item) -> Iterator[_Part]:
    case = oedometer.stated
    x, y, _ = places_under(case, item).T
    tops = natural_faces(case, x, y).clip(max=deepest_summed(case))
    for index, shares in enumerate(_slice_shares(case, item, tops.mean(axis=0))):
        layer = case.layers[index]
        sums = _slice_sums(oedometer, index, (x, y), tops[:, index : index + 2], shares)
        for number, (upper, lower) in enumerate(pairwise(shares.tolist())):
            own = Sums(*sums[:, number])
            thickness = layer.thickness and layer.thickness * (lower - upper)
            if layer.thickness is None and lower < 1:
                thickness = float(np.ptp(tops[0, index : index + 2])) * (lower - upper)
            yield _Part(index, lower, _secant(layer, own).replace(thickness=thickness))


def _slice_shares(case: Case, item: Item, faces: Array) -> list[Array]:
    """For each layer, the faces of its slices, as shares of its thickness from 0 to 1."""
    depth = item.depth
    reach = max(faces[-1] - depth, SNAP * faces[-1])
    first = _FIRST_SHARE * min(item.outline.least_width or reach, reach)
    # The slices below the load are even in this measure of depth.
    measures = np.log1p((faces - depth).clip(min=0) / first)
    sliced = np.array([layer.has_curve or layer.needs_overburden or bool(layer.POP) for layer in case.layers])
    spans = np.diff(measures) * sliced
    budget = _SLICES_ON_BOREHOLES if case.boreholes else _SLICES
    counts = np.maximum(np.rint(budget * spans / (spans.sum() or 1.0)), 1).astype(int)
    found = []
    for index, (top, foot) in enumerate(pairwise(faces.tolist())):
        if not sliced[index] or foot <= max(top, surface_depth(case)):
            found.append(np.array([0.0, 1.0]))
            continue
        even = np.linspace(measures[index], measures[index + 1], counts[index] + 1)
        below = depth + first * np.expm1(even)
        shares = np.unique((np.append(below, founding_depths(case)[0]) - top) / (foot - top))
        distinct = np.diff(shares, prepend=0.0) > _SLIVER
        inside = (shares > _SLIVER) & (shares < 1 - _SLIVER)
        found.append(np.concatenate([[0.0], shares[distinct & inside], [1.0]]))
    return found


def _slice_sums(
    oedometer: Oedometer, index: int, places: tuple[Array, Array], ends: Array, shares: Array
) -> Array:
    """The `Sums` (5, slices) of a layer, over all the places. `ends` (places, 2) are its top and foot."""
    faces = (ends[:, :1] + np.diff(ends) * shares).clip(min=0)
    upper, lower = faces[:, :-1], faces[:, 1:]
    # Soil above every load says nothing of a slice that reaches below one.
    founded = founding_depths(oedometer.case)[0]
    upper = np.where(lower > founded * (1 + SNAP), np.maximum(upper, founded), upper)
    lower = np.maximum(lower, upper + _THINNEST * deepest_summed(oedometer.stated))
    x, y = (np.repeat(own, len(shares) - 1) for own in places)
    sums = oedometer.sums(index, x, y, upper.ravel(), lower.ravel())
    return np.asarray(np.reshape(sums, (len(sums), *upper.shape)).sum(axis=1))


def _secant(layer: Layer, sums: Sums) -> Layer:
    """The linear layer that strains as much as this one does over a slice with these sums."""
    if layer.incompressible:
        return layer
    strain = max(float(sums.strain_size), float(sums.loading_strain) / _STIFFEST)
    if layer.has_curve:
        return _scaled(layer, 1.0, E=float(sums.stress_size / strain) / layer.material.oedometer_ratio)
    if not strain:
        return _scaled(layer, 1.0)
    factor = float(sums.loading_strain / strain)
    return _scaled(layer, 1.0 if math.isclose(factor, 1) else factor)


def _scaled(layer: Layer, factor: float, **changes: float) -> Layer:
    """A linear layer with the moduli of this one times a factor, and nothing that only the reports read."""
    if layer.incompressible:
        return layer
    values: dict[str, Any] = {key: value for key, value in layer.stated().items() if key not in _DROPPED}
    values["thickness"] = layer.thickness
    values |= {key: factor * getattr(layer, key) for key in _MODULI if getattr(layer, key) is not None}
    return Layer(**values | changes)


def _sliced_hole(hole: Borehole, parts: list[_Part]) -> Borehole:
    faces = (hole.top, *hole.feet)

    def foot_of(part: _Part) -> float:
        top, foot = faces[part.origin : part.origin + 2]
        return foot - (1 - part.share) * (foot - top)

    feet = tuple(map(foot_of, parts))
    bottoms = tuple(max(foot - hole.top, 0.0) for foot in feet)
    return hole.replace(bottoms=bottoms, complete=True).located(hole.top, feet)
