"""Every value at two resolutions, whose difference bounds its error.

error = CHANGE |fine - coarse| + FLOOR |fine| + the largest such error at the sentinel points
"""

from collections.abc import Callable
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from elastolayer.analytic.exact import factors
from elastolayer.analytic.exact.fields import Elastic
from elastolayer.analytic.exact.punch import Reading
from elastolayer.analytic.exact.quantities import COLUMNS, HORIZONTAL, STRAIN, STRESS, VERTICAL
from elastolayer.analytic.exact.spectrum import COARSE, FINE, Resolution, Spectrum, bound, lengths
from elastolayer.model.base.arrays import Array, Mask, largest
from elastolayer.model.base.errors import UnsupportedError
from elastolayer.model.case import Case
from elastolayer.model.derived.founding import at_depth, founding_depths
from elastolayer.model.derived.points import Points, as_points, sentinels
from elastolayer.model.derived.singular import find_blanks, only_differences
from elastolayer.model.loading.loads import ConcentratedLoad
from elastolayer.model.results.solution import Errors, Fields, make_fields, strain_per_stress

_EXTRA_DECADES = 24
Method = TypeVar("Method")


class Pair(Generic[Method]):
    """A case at a fine and a coarse resolution. `make` builds each, the coarse one knowing the fine."""

    def __init__(
        self,
        case: Case,
        resolutions: tuple[Resolution, Resolution],
        make: Callable[[Spectrum, Method | None], Method],
    ) -> None:
        self._case, self._resolutions, self._make = case, resolutions, make
        self.usual = self._prepare(0)

    def _prepare(self, extra: float) -> tuple[Method, Method]:
        fine, coarse = (Spectrum(self._case, resolution, extra) for resolution in self._resolutions)
        first = self._make(fine, None)
        return first, self._make(coarse, first)

    @cached_property
    def _wide(self) -> tuple[Method, Method]:
        return self._prepare(_EXTRA_DECADES)

    def values(self, points: Points, evaluate: Callable[[Method, Points], Array]) -> Array:
        """The `components` (resolution, ..., point, column) that `evaluate` gives."""
        extreme = _extreme(self._case, points)
        usual = np.array([self._from_datum(each, points[~extreme], evaluate) for each in self.usual])
        found = np.empty((*usual.shape[:-2], len(points), COLUMNS))
        found[..., ~extreme, :] = usual
        if extreme.any():
            found[..., extreme, :] = [
                self._from_datum(each, points[extreme], evaluate) for each in self._wide
            ]
        if not np.isfinite(found).all():
            raise UnsupportedError("units: the case overflows double precision; use units nearer its size")
        return found

    def _from_datum(
        self, method: Method, points: Points, evaluate: Callable[[Method, Points], Array]
    ) -> Array:
        case = self._case
        if not only_differences(case):
            return evaluate(method, points)
        # Each grid adds its own constant to the settlements, so measure them from one buried point.
        datum = as_points(case, [(*case.placed[0].at, founding_depths(case)[-1] + case.size)])
        values = evaluate(method, points + datum)
        values[..., VERTICAL] -= values[..., -1:, VERTICAL]
        return values[..., :-1, :]


def _extreme(case: Case, points: Points) -> Mask:
    """The points too far away, or too near a loaded plane or a concentrated load, for the usual grid."""
    (shortest, longest), (x, y, z) = lengths(case), points.xyz.T
    near = np.min(
        [np.where(at_depth(z, level), np.inf, abs(z - level)) for level in founding_depths(case)], axis=0
    )
    for load in case.loads:
        if isinstance(load, ConcentratedLoad):
            distance = load.edge_distance(x, y)
            near = np.where(
                at_depth(z, load.depth) & (distance > load.snap), np.minimum(near, distance), near
            )
    far = np.maximum(case.placed[0].edge_distance(x, y), z) / longest
    beyond = (near < 1e-30 * shortest) | (far > 1e20)
    if beyond.any():
        raise UnsupportedError(
            f"points[{beyond.argmax() + 1}]: is out of scale with the case; keep it within 1e20 of the"
            " case's lengths, and either on the surface or a load or 1e-30 of those lengths from it"
        )
    return np.asarray((near < 1e-7 * shortest) | (far > 1e3))


def with_errors(case: Case, points: Points, values: Array, errors: Array) -> Fields:
    """The fields from `components` (point, column) and the error of each."""
    gaps, error = find_blanks(case, points), errors[:, VERTICAL]
    if only_differences(case):
        # A difference also carries the error of the point that it is measured from.
        error = error + error[~gaps.displacement[:, 2]][:1].sum()
    sideways = np.where(gaps.displacement, 0, errors[:, :3])[:, HORIZONTAL].max(axis=1)
    stress = np.where(gaps.stress, 0, errors[:, STRESS]).max(axis=1)
    strain = np.where(gaps.strain, 0, errors[:, STRAIN]).max(axis=1)
    bounds = Errors(error, sideways, stress, np.maximum(strain, stress * strain_per_stress(case, points)))
    return make_fields(case, points, values[:, :3], values[:, STRESS], values[:, STRAIN], bounds)


class Probe:
    """The elastic fields of a case at any points, with their errors.

    `largest` is the size of its settlements and `stress` that of its stresses. `floors` are the least errors
    of the components: what the two resolutions miss anywhere, they might miss where they happen to agree.
    """

    def __init__(self, case: Case) -> None:
        self._case, self.pair = case, Pair(case, (FINE, COARSE), Elastic)
        self.floors = np.zeros(COLUMNS)
        places = sentinels(case)
        values, errors = self.values(places)
        marks = with_errors(case, places, values, errors)
        self.largest = largest(marks.difference if only_differences(case) else marks.settlement)
        self.stress = largest(marks.stress)
        if self.pair.usual[0].spectrum.inclined:
            # A horizontal load may cause no settlement at all.
            self.largest = max(
                self.largest,
                largest(values[~np.isin(places.xyz[:, 2], founding_depths(case)), HORIZONTAL]) / 100,
            )
        self.floors[VERTICAL] = max(factors.FLOOR * self.largest, largest(marks.error))
        self.floors[HORIZONTAL] = max(self.floors[VERTICAL], largest(marks.horizontal_error))
        self.floors[STRESS] = largest(marks.stress_error)

    def values(self, points: Points) -> tuple[Array, Array]:
        """The `components` (point, column), and their errors."""
        fine, coarse = self.pair.values(points, Elastic.values)
        return fine, bound(fine, coarse) + self.floors

    def read(self, reading: Reading) -> tuple[Array, Array]:
        """A reading of the case's body, and its errors."""
        fine, coarse = (each.read(reading) for each in self.pair.usual)
        return fine, bound(fine, coarse)

    def __call__(self, points: Points) -> Fields:
        return with_errors(self._case, points, *self.values(points))
