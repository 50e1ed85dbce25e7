"""The soil dug out for a gross load between boreholes, whose weight differs from place to place.

`Case.relief` is its mean. The *surplus* is that mean less the weight at each place: the pressure to add to
the mean net load. It is linear between kinks, which strips follow exactly and a rigid footing feels as a
moment. No other load has a pressure that varies, so there it is laid on in steps, with the right force and
moments, and `results/stepped.py` adds what those leave to the errors.
"""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np

from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body, Case
from elastolayer.model.geometry.outline import SNAP, Box, Outline
from elastolayer.model.loading.embankment import Embankment
from elastolayer.model.loading.loads import Load, Polygon, Rectangle, Strip
from elastolayer.model.loading.structures import Beam, Raft
from elastolayer.model.soil.boreholes import natural_faces

Item = Load | Beam | Raft

# Along each side of the outline's bounds, at least.
_SAMPLES = 60
# With n steps over a rise V, the stated error is about 0.3 V/(q n²) of the settlement of a square
# under a net pressure q. This factor leaves most of the tolerance to the method.
_STEP_ERROR = 1.0
_MOST_STEPS = 9
# A circle is cut up as chords that stray from it by this share of its width.
_CHORD_TOLERANCE = 1e-3


class _Step(NamedTuple):
    """An even `pressure` on the part of an outline from `left` to `right` and from `back` to `front`."""

    left: float
    right: float
    back: float
    front: float
    pressure: float


class Teeth(NamedTuple):
    """What the steps under an `item` leave: the `heights` and `lengths` (2,) of a sawtooth along x and y."""

    item: Item
    heights: Array
    lengths: Array


def weight_range(case: Case, item: Item) -> tuple[float, float] | None:
    """The least and the greatest weight dug out, or None if the difference is too small to matter."""
    if not (case.boreholes and case.relief(item)) or case.reloaded(item):
        return None
    x, y, cover = _grid(item.outline, (1, 1))
    weights = _weight(case, item, x, y)[cover > 0]
    negligible = 0.1 * case.tolerance * abs(_net_pressure(case, item)) + SNAP * case.relief(item)
    if not weights.size or np.ptp(weights) <= negligible:
        return None
    return float(weights.min()), float(weights.max())


def least_net_pressure(case: Case, load: Load) -> float:
    """A bound from below: its least gross pressure less the greatest weight dug out."""
    mean = case.intensity(load)[2]
    weights = weight_range(case, load)
    if weights is None:
        return mean
    if isinstance(load, Embankment):
        return -weights[1]
    fall = abs(load.pressure_slope) * load.width / 2 if isinstance(load, Strip) else 0.0
    return mean + case.relief(load) - fall - weights[1]


def with_surplus(case: Case) -> Case:
    """The case with the surplus of each gross load added: to a body's own loads, or else on the ground."""
    if not case.boreholes:
        return case
    changes: dict[str, Any] = {}
    on_ground: list[Load] = []
    for key in ("loads", "beams", "rafts"):
        changes[key] = items = list(getattr(case, key))
        for number, item in enumerate(items):
            if weight_range(case, item) is None:
                continue
            if _carries(case, item):
                items[number] = _loaded(case, item)
            else:
                parts = _strips(case, item) if case.plane else _tiles(case, item)
                on_ground += [part.with_origin(key=case.key_of(item), dug_out=True) for part in parts]
    changes["loads"] += on_ground
    changed = {key: tuple(items) for key, items in changes.items() if tuple(items) != getattr(case, key)}
    return case.model_copy(update=changed) if changed else case


def excavation_notes(case: Case) -> Iterator[str]:
    uneven = [(key, item, found) for key, item in case.keyed() if (found := weight_range(case, item))]
    if not uneven:
        return
    key, _, (least, most) = max(uneven, key=lambda row: row[2][1] - row[2][0])
    weighs = f"The soil dug out for {key} weighs from about {least:.3g} to {most:.3g} {case.units.stress}"
    yield f"{weighs}. Each gross load is relieved place by place; the tables of inputs give the mean."
    if not all(_is_exact(case, item) for _, item, _ in uneven):
        yield "That weight is taken off in a few even steps, and the errors allow for that."


def step_teeth(case: Case) -> list[Teeth]:
    """For each gross load or body that is relieved in steps."""
    found = []
    for item in case.placed:
        if weight_range(case, item) is None or _is_exact(case, item):
            continue
        counts = _step_counts(case, item)
        x, y, _ = _grid(item.outline, counts)
        by_step = _weight(case, item, x, y).reshape(counts[0], -1, counts[1], x.shape[1] // counts[1])
        heights = np.array([_rise(by_step, axis) for axis in (1, 3)])
        lengths = 2 * np.array(item.outline.half_extents) / counts
        found.append(Teeth(item, heights, np.where(lengths > 0, lengths, lengths.max())))
    return found


def _rise(values: Array, axis: int) -> float:
    """The greatest range along an axis, with the half cell at each end that the samples leave out."""
    count = values.shape[axis]
    return float(np.ptp(values, axis=axis).max() * count / max(count - 1, 1))


def _is_exact(case: Case, item: Item) -> bool:
    return not isinstance(item, Beam | Raft) if _carries(case, item) else case.plane


def _weight(case: Case, item: Item, x: Array, y: Array) -> Array:
    thicknesses = np.diff(natural_faces(case, x, y).clip(max=item.depth))
    return np.asarray(thicknesses @ [layer.unit_weight or 0.0 for layer in case.layers])


def _surplus(case: Case, item: Item, x: Array, y: Array) -> Array:
    return case.relief(item) - _weight(case, item, x, y)


def _net_pressure(case: Case, item: Item) -> float:
    return case.resultant(item)[0] / item.area / case.slice_thickness


def _grid(outline: Outline, counts: tuple[int, int]) -> tuple[Array, Array, Array]:
    """x, y and the cover at the middles of even cells over the bounds, a whole number to each step."""
    lines = []
    for count, (low, high) in zip(counts, np.reshape(outline.bounds, (2, 2)), strict=True):
        cells = count * math.ceil(_SAMPLES / count) if high > low else 1
        lines.append(np.linspace(low, high, 2 * cells + 1)[1::2])
    x, y = np.meshgrid(*lines, indexing="ij")
    return x, y, outline.cover(x, y)


def _step_counts(case: Case, item: Item) -> tuple[int, int]:
    """The steps along x and y that the tolerance asks for. They are odd, so that none ends at the centre."""
    x, y, _ = _grid(item.outline, (1, 1))
    weights = _weight(case, item, x, y)
    pressure = max(abs(_net_pressure(case, item)), float(np.ptp(weights)))

    def count(axis: int) -> int:
        rise = float(np.ptp(weights, axis=axis).max()) / pressure
        if rise <= 0.1 * case.tolerance:
            return 1
        slenderness = 2 * item.outline.half_extents[axis] / item.outline.least_width
        wanted = math.sqrt(_STEP_ERROR * slenderness * rise / case.tolerance)
        return int(np.clip(2 * math.ceil((wanted - 1) / 2) + 1, 3, _MOST_STEPS))

    # A beam is rigid across its width.
    return count(0), 1 if isinstance(item, Beam) else count(1)


def _steps(case: Case, item: Item) -> list[_Step]:
    """The mean surplus on each step, tilted a little so that the moments too are right."""
    counts = _step_counts(case, item)
    x, y, cover = _grid(item.outline, counts)
    surplus = _surplus(case, item, x, y)
    shapes = np.stack([np.ones_like(x), (x - item.middle[0]) / case.size, (y - item.middle[1]) / case.size])

    def sum_by_step(values: Array) -> Array:
        by_step = (values * cover).reshape(counts[0], -1, counts[1], x.shape[1] // counts[1])
        return np.asarray(by_step.sum(axis=(1, 3)).ravel())

    areas = sum_by_step(np.ones_like(x))
    present = areas > 0
    means = sum_by_step(surplus)[present] / areas[present]
    moments = np.array([sum_by_step(shape)[present] for shape in shapes])  # (3, steps)
    centres = moments / areas[present]
    missing = (shapes * surplus * cover).sum(axis=(1, 2)) - moments @ means
    pressures = means + np.linalg.lstsq(moments @ centres.T, missing, rcond=SNAP)[0] @ centres

    x_min, x_max, y_min, y_max = item.bounds
    along_x = pairwise(np.linspace(x_min, x_max, counts[0] + 1).tolist())
    along_y = pairwise(np.linspace(y_min, y_max, counts[1] + 1).tolist())
    boxes = [box for box, there in zip(product(along_x, along_y), present, strict=True) if there]
    return [_Step(*xs, *ys, pressure) for (xs, ys), pressure in zip(boxes, pressures.tolist(), strict=True)]


def _carries(case: Case, item: Item) -> bool:
    """Whether it is a body that stays in contact, and whose own keys can state the surplus."""
    if not any(item is body for body in case.bodies) or getattr(item, "no_tension", False):
        return False
    outline = item.outline
    return not outline.angle and (isinstance(outline.form, Box) or not isinstance(item, Raft))


def _loaded(case: Case, body: Body) -> Body:
    """The body with the surplus among its own loads, whose places count from its centre."""
    centre_x, centre_y = body.at
    changes: dict[str, Any]
    if isinstance(body, Beam):
        breadth = body.width or case.slice_thickness
        rows = [(s.left - centre_x, s.right - centre_x, s.pressure * breadth) for s in _steps(case, body)]
        changes = {"distributed": (*body.distributed, *rows)}
    elif isinstance(body, Raft):
        patches = [(*_box(step, body.at), step.pressure) for step in _steps(case, body)]
        changes = {"patches": (*body.patches, *patches)}
    else:
        x, y, cover = _grid(body.outline, (1, 1))
        forces = _surplus(case, body, x, y) * cover / cover.sum() * body.area * case.slice_thickness
        along_x = body.moment[0] + float(np.sum(forces * (x - centre_x)))
        along_y = body.moment[1] + float(np.sum(forces * (y - centre_y)))
        changes = {"moment": (along_x, along_y)}
    return body.model_copy(update=changes)


def _box(step: _Step, origin: tuple[float, float]) -> tuple[float, float, float, float]:
    """Its middle from an origin, its length and its width."""
    x = (step.left + step.right) / 2 - origin[0]
    y = (step.back + step.front) / 2 - origin[1]
    return x, y, step.right - step.left, step.front - step.back


def _shared(item: Item) -> dict[str, Any]:
    return {"depth": item.depth, "start": item.start, "rise": item.rise, "end": item.end}


def _strips(case: Case, item: Item) -> Iterator[Strip]:
    """The surplus between its kinks: at the boreholes, and where an interface crosses the founding level."""
    left, right = item.bounds[:2]
    x = np.unique(np.clip([left, right, *(hole.at[0] for hole in case.boreholes)], left, right))
    heights = natural_faces(case, x) - item.depth  # (places, faces)
    spans, faces = np.nonzero(heights[:-1] * heights[1:] < 0)
    before = heights[spans, faces]
    after = heights[spans + 1, faces]
    x = np.union1d(x, x[spans] + np.diff(x)[spans] * before / (before - after))
    # A kink so near another would only crowd the mesh.
    apart = np.minimum(np.diff(x)[:-1], right - x[1:-1]) > 1e-3 * (right - left)
    x = np.array([left, *x[1:-1][apart], right])

    pressures = _surplus(case, item, x, np.zeros(len(x))).tolist()
    for (start, end), (first, last) in zip(pairwise(x.tolist()), pairwise(pressures), strict=True):
        at = ((start + end) / 2, 0.0)
        yield Strip(at=at, width=end - start, pressure=first, pressure_right=last, **_shared(item))


def _tiles(case: Case, item: Item) -> Iterator[Load]:
    """The steps as flexible loads."""
    steps = _steps(case, item)
    if isinstance(item.outline.upright_form, Box):
        for step in steps:
            x, y, length, width = _box(step, (0.0, 0.0))
            yield Rectangle(at=(x, y), length=length, width=width, pressure=step.pressure, **_shared(item))
        return

    import shapely

    whole = item.outline.polygon(_CHORD_TOLERANCE * item.outline.least_width)
    for step in steps:
        cut = whole.intersection(shapely.box(step.left, step.back, step.right, step.front))
        for piece in shapely.get_parts(cut):
            if piece.area > 1e-6 * whole.area:
                loops = [
                    (piece.exterior, step.pressure),
                    *((hole, -step.pressure) for hole in piece.interiors),
                ]
                for loop, pressure in loops:
                    yield Polygon(vertices=loop.coords[:-1], pressure=pressure, **_shared(item))
