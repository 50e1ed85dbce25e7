"""The search for the greatest tension that soil cannot bear, on the faces of strata that may span.

The tension is the least horizontal principal stress that the loads add, with its sign turned. The ground's
own weight makes up for as much as the effective overburden, which takes the earth pressure at rest as 1 and
so errs towards silence.
"""

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from elastolayer.analytic import oedometer
from elastolayer.analytic.column import effective_overburden
from elastolayer.model import Case, Fields, Solution, UnsupportedError
from elastolayer.model.base.arrays import XX, XY, YY, ZZ, Array, Mask, largest
from elastolayer.model.base.limits import MAX_DEFAULT_LOADS
from elastolayer.model.derived.acting import acts
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.solution import drawn_at, in_ground, plotted_at
from elastolayer.model.soil.boreholes import bottoms_at, layer_at
from elastolayer.reference.areas import Area, body_areas, flexible_areas
from elastolayer.reference.climb import Reading, climb
from elastolayer.reference.crusts import Face
from elastolayer.reference.peaks import Peak
from elastolayer.reference.samples import Samples, samples_over
from elastolayer.reference.serviceability import serviceability

# A tension under this share of the loads' pressure is taken as too slight to change the settlement.
_SLIGHT = 0.1
# With no unit weights, this share of the added vertical stress stands in for the overburden. A crust that is
# 1.7 times as stiff as the soil below reaches 0.3 under a footing, and one 50 times as stiff over 10.
_WITHOUT_WEIGHTS = 0.5
# Of more faces, those are kept that have the most tension under this many of the heaviest loads.
_MOST_FACES, _SCREENING_LOADS = 6, 3
# The samples may miss the top, so a search follows if they come within this share of a warning.
_NEARLY = 0.7
_PRECISION, _MOST_CLIMBERS = 0.005, 3


class Tension(NamedTuple):
    """The greatest tension that soil cannot bear, `at` (x, y, z) in `case.layers[layer]`.

    `overburden` is the effective one there, or NaN without unit weights. The values are the final ones,
    unless there is a `time`. `settlement` is the largest final one, and `oedometer` that sum at its place.
    It `is_sure` if the warning would stand with the value less its error.
    """

    value: float
    error: float
    at: tuple[float, ...]
    layer: int
    overburden: float
    is_sure: bool
    time: float | None = None
    settlement: Peak | None = None
    oedometer: float = math.nan


def horizontal_tension(stress: Array, pore_pressure: Array | float = 0.0) -> Array:
    """The greatest effective tension in any horizontal direction, from total stresses (n, 6)."""
    mean = (stress[:, XX] + stress[:, YY]) / 2
    radius = np.hypot((stress[:, XX] - stress[:, YY]) / 2, stress[:, XY])
    return np.asarray(radius - mean + pore_pressure)


def bearable_tension(case: Case, rows: Array, above: Mask | bool, stress: Array) -> Array:
    """The added tension that leaves the ground at rows (x, y, z) in compression; inf if it takes tension."""
    overburden = effective_overburden(case, *rows.T)
    # The ground must at least have weighed what an upward load takes off it.
    guessed = np.maximum(-stress[:, ZZ], _WITHOUT_WEIGHTS * stress[:, ZZ])
    bearable = np.where(np.isnan(overburden), guessed, overburden)
    takes_tension = np.array([layer.takes_tension for layer in case.layers])
    return np.where(takes_tension[layer_at(case, rows, above)], np.inf, bearable)


def search_tension(solution: Solution, faces: list[Face]) -> Tension | None:
    """The tension to warn of on these faces, if any: in the end, or else when the ground had settled most."""
    for time in _times(solution):
        if found := _greatest(solution, faces, time):
            return _with_settlements(solution, found)
    return None


def _times(solution: Solution) -> Iterator[float | None]:
    yield None
    if solution.history:
        passing = [peak.time for peak in serviceability(solution).settlements if peak.time is not None]
        yield from passing[:1]


def _on_face(case: Case, face: Face, places: Array) -> tuple[Array, Mask]:
    """The rows (x, y, z) on a face under some places, and whether the layer is there, below each place."""
    x, y, z = places.T
    if case.state == "axisymmetric":
        x = np.abs(x)
    feet = bottoms_at(case, x, y)
    foot = feet[:, face.layer]
    top = feet[:, face.layer - 1] if face.layer else np.zeros(len(x))
    depth = foot - (1 - face.share) * (foot - top)
    present = (foot - top > SNAP * foot) & (depth > z * (1 + SNAP))
    return np.column_stack([x, y, depth]), present


def _read(solution: Solution, faces: list[Face], time: float | None, places: Array) -> list[Reading]:
    """The tension on each face, under places that lie at the depths of their loads.

    A probe costs much the same for any number of depths, so all the faces share one.
    """
    on_faces = [_on_face(solution.case, face, places) for face in faces]
    rows = np.vstack([own for own, _ in on_faces])
    present = np.concatenate([there for _, there in on_faces]) & in_ground(solution, rows)
    heights = np.full(len(rows), -np.inf)
    errors = np.full(len(rows), np.nan)
    if present.any():
        fields = _fields(solution, rows[present], time, roughly=True)
        values = horizontal_tension(fields.stress, getattr(fields, "pore_pressure", 0.0))
        bearable = bearable_tension(solution.case, rows[present], True, fields.stress)
        heights[present] = np.nan_to_num(values - bearable, nan=-np.inf, neginf=-np.inf)
        errors[present] = fields.stress_error
    by_face = (np.split(array, len(faces)) for array in (heights, errors, rows))
    return [Reading(*own) for own in zip(*by_face, strict=True)]


def _worst_first(
    solution: Solution, faces: list[Face], time: float | None, samples: Samples
) -> dict[Face, Reading]:
    readings = zip(faces, _read(solution, faces, time, samples.places), strict=True)
    return dict(sorted(readings, key=lambda pair: -pair[1].heights.max()))


def _fields(solution: Solution, rows: Array, time: float | None, roughly: bool = False) -> Fields:
    if time is not None:
        return solution.over_time(rows, [time], above=True)[0]
    if not roughly:
        return solution.at(rows, above=True)
    # On a dipping face every place has its own depth, which only the values for a picture can afford.
    read = plotted_at if solution.case.boreholes and not solution.case.plane else drawn_at
    return read(solution, rows, above=True)


def _greatest(solution: Solution, faces: list[Face], time: float | None) -> Tension | None:
    """The tension that most exceeds what the ground bears, unless it is slight."""
    case = solution.case
    areas = [area for area in (*flexible_areas(case), *body_areas(case)) if acts(area.owner, time)]
    areas = sorted(areas, key=lambda area: -abs(area.force))[:MAX_DEFAULT_LOADS]
    if not areas:
        return None
    shapes = [area.shape for area in areas]
    if len(faces) > _MOST_FACES and len(shapes) > _SCREENING_LOADS:
        faces = [*_worst_first(solution, faces, time, samples_over(case, shapes[:_SCREENING_LOADS]))]
        faces = faces[:_MOST_FACES]
    samples = samples_over(case, shapes)
    for face, first in islice(_worst_first(solution, faces, time, samples).items(), _MOST_FACES):
        found = _on_one_face(solution, face, time, samples, first, areas)
        if found:
            return found
    return None


def _on_one_face(
    solution: Solution, face: Face, time: float | None, samples: Samples, first: Reading, areas: list[Area]
) -> Tension | None:
    """`first` is the reading of the samples, whose heights are the tension less what the ground bears."""
    case = solution.case
    top = int(first.heights.argmax())
    if not np.isfinite(first.heights[top]):
        return None
    overburden = float(effective_overburden(case, *first.places[top]))
    slight = _SLIGHT * _typical_pressure(case, areas, first.places[top, 2])
    if math.isnan(overburden):
        if first.heights[top] <= 0:
            return None
        # A stratum that passes on most of the pressure, as under a wide raft, hardly spans.
        stress = _fields(solution, first.places[np.isfinite(first.heights)], time, roughly=True).stress
        slight = max(slight, _WITHOUT_WEIGHTS * largest(stress[:, ZZ]))
        highest = largest(horizontal_tension(stress).clip(min=0))
    else:
        highest = first.heights[top] + overburden
    if highest < _NEARLY * np.fmax(slight, overburden):
        return None

    def read(places: Array) -> Reading:
        return _read(solution, [face], time, places)[0]

    summit = climb(case, read, samples, first, _PRECISION, _MOST_CLIMBERS)
    fields = _fields(solution, np.array([summit.at]), time)
    value = float(horizontal_tension(fields.stress, getattr(fields, "pore_pressure", 0.0))[0])
    if not (summit.height > 0 and value > slight):
        return None
    # A principal stress may be out by the errors of a normal stress and a shear stress together.
    error = summit.shortfall + 2 * float(fields.stress_error[0])
    is_sure = error < min(summit.height, value - slight)
    overburden = float(effective_overburden(case, *summit.at))
    return Tension(value, error, summit.at, face.layer, overburden, is_sure, time)


def _typical_pressure(case: Case, areas: list[Area], depth: float) -> float:
    """The mean of the loads' pressures, weighted by their forces.

    A point or line load counts as spread over a width equal to its height above this depth.
    """
    forces = np.abs([area.force for area in areas]) / case.slice_thickness
    sizes = []
    for area in areas:
        width = abs(depth - area.shape.depth) or case.size
        spread = width if case.plane else width**2
        sizes.append(spread if area.concentrated else area.shape.area)
    return float(forces @ (forces / sizes) / forces.sum()) if forces.any() else 0.0


def _with_settlements(solution: Solution, found: Tension) -> Tension:
    """Add the largest final settlement, and the oedometer sum at its place, where both exist."""
    summary = serviceability(solution)
    final = [peak for peak in summary.settlements if peak.time is None]
    # Round a dig the ground sinks a little, which is not the value that rests on the tension.
    heave = max((-peak.value for peak in summary.heaves if peak.time is None), default=0.0)
    if found.time is not None or not final or not final[0].value > heave:
        return found
    try:
        by_hand = float(oedometer.settlement(solution.case, [final[0].at])[0])
    except UnsupportedError:
        return found
    return found._replace(settlement=final[0], oedometer=by_hand)
