"""Frozen results. NaN marks a quantity with no finite value, or an error that was not estimated."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arrays import ZZ, Array, Mask
from elastolayer.model.base.errors import InputError
from elastolayer.model.case import Case, Method
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.derived.points import Points, as_points, default_points
from elastolayer.model.derived.singular import find_blanks, only_differences
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.results.base import Result as Result
from elastolayer.model.results.bodies import BeamResult as BeamResult
from elastolayer.model.results.bodies import FootingResult as FootingResult
from elastolayer.model.results.bodies import RaftResult as RaftResult
from elastolayer.model.results.linearised import Linearised
from elastolayer.model.soil.boreholes import bottoms_at, in_soil, layer_at, modulus_at


@dataclass(frozen=True, eq=False, kw_only=True)
class Fields(Result):
    """Values at n points, in the case's units. Every error is absolute.

    Tensors are (n, 6) in the order xx, yy, zz, xy, xz, yz, and positive in compression.

    Attributes:
        points: Rows (x, y, z), with z the depth (length).
        displacement: Rows along x, y and z; the last is the `settlement` (length).
        difference: The settlement less that of the first point that has one (length).
        error: The error of each settlement or, where those are unbounded, of each `difference` (length).
        horizontal_error: The error of the worse horizontal displacement (length).
        stress: The stress that the loads add (stress).
        stress_error: The error of its worst component (stress).
        strain: The strain, with tensor components for shear.
        strain_error: The error of its worst component.
        notes: What a reader should know, such as why a value is NaN.
    """

    points: Array
    displacement: Array
    difference: Array
    error: Array
    horizontal_error: Array
    stress: Array
    stress_error: Array
    strain: Array
    strain_error: Array
    notes: tuple[str, ...] = ()

    @property
    def settlement(self) -> Array:
        """The downward displacement of each point (length)."""
        return self.displacement[:, 2]


class Errors(NamedTuple):
    """A method's absolute errors, one of each kind for every point."""

    settlement: Array
    horizontal: Array
    stress: Array
    strain: Array


def strain_per_stress(case: Case, points: Points) -> Array:
    """The most that a unit error in every stress can strain the ground at each point; 0 where E is."""
    layers = layer_at(case, points.xyz, points.above)
    compliance = np.array([layer.material.greatest_compliance for layer in case.layers])[layers]
    modulus = modulus_at(case, points.xyz, layers)
    return np.asarray(np.divide(compliance, modulus, out=np.zeros(len(points)), where=modulus > 0))


def make_fields(
    case: Case, points: Points, displacement: Array, stress: Array, strain: Array, errors: Errors
) -> Fields:
    """Gather a method's raw values, and blank those that have no finite limit."""
    gaps = find_blanks(case, points)
    displacement = np.where(gaps.displacement, np.nan, displacement)
    finite = np.flatnonzero(np.isfinite(displacement[:, 2]))
    difference = displacement[:, 2] - (displacement[finite[0], 2] if len(finite) else np.nan)
    if only_differences(case):
        displacement[:, 2] = np.nan
    return Fields(
        points=points.xyz,
        displacement=displacement,
        difference=difference,
        error=np.where(np.isnan(difference), np.nan, errors.settlement),
        horizontal_error=np.where(gaps.displacement[:, :2].all(axis=1), np.nan, errors.horizontal),
        stress=np.where(gaps.stress, np.nan, stress),
        stress_error=np.where(gaps.stress.all(axis=1), np.nan, errors.stress),
        strain=np.where(gaps.strain, np.nan, strain),
        strain_error=np.where(gaps.strain.all(axis=1), np.nan, errors.strain),
        notes=gaps.notes,
    )


@dataclass(frozen=True, kw_only=True)
class Step:
    """One refinement: its largest `change` in settlement from the one before, as a share of the largest."""

    order: int
    unknowns: int
    change: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Instant(Fields):
    """The `Fields` at one time. Stresses are total.

    Attributes:
        time: The time, counted from 0 (time).
        pore_pressure: The excess pore pressure that the loads cause at each point (stress).
        pore_pressure_error: Its error (stress).
        footings, beams, rafts: The result of each body, in the case's order.
    """

    time: float
    pore_pressure: Array
    pore_pressure_error: Array
    footings: tuple[FootingResult, ...] = ()
    beams: tuple[BeamResult, ...] = ()
    rafts: tuple[RaftResult, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Course(Result):
    """How the settlement at one point grows with time. Each `_error` belongs to the value of that name.

    Attributes:
        point: Its place (x, y, z) (length).
        immediate: The settlement before the soil drains or creeps (length).
        final: The settlement once it has (length).
        t50, t90: The times by which 50% and 90% of the difference have come (time).
        times: The times of the curve (time).
        settlement, error: The curve and its error (length).
    """

    point: tuple[float, float, float]
    immediate: float
    immediate_error: float
    final: float
    final_error: float
    t50: float
    t50_error: float
    t90: float
    t90_error: float
    times: Array
    settlement: Array
    error: Array


class OwnMesh(NamedTuple):
    """What is known of a user's mesh beyond its case.

    `mirrors` are the planes (axis, place) of the sides that settle with the loads; None if such a side is not
    a plane of symmetry across x or y, or faces another.
    """

    holds: Callable[[Array], Mask]
    default_points: Array
    mirrors: tuple[tuple[int, float], ...] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Solution(Fields):
    """The `Fields` at the case's points, with the evidence for them. In time, they are the final values.

    Attributes:
        case: The case that was solved.
        method: The method that solved it.
        converged: Whether the errors meet the case's tolerance.
        unknowns: The size of the last system.
        seconds: The time that the solve took (s).
        load: The net vertical force applied (force).
        reaction: The force that the base returns (force).
        steps: Each refinement.
        footings, beams, rafts: The result of each body, in the case's order.
        history: One instant for each of the case's `times`.
        course: The settlement in time under the load that settles most, if the case has `times`.
    """

    case: Case
    method: Method
    converged: bool
    unknowns: int
    seconds: float
    load: float
    reaction: float
    steps: tuple[Step, ...] = ()
    footings: tuple[FootingResult, ...] = ()
    beams: tuple[BeamResult, ...] = ()
    rafts: tuple[RaftResult, ...] = ()
    history: tuple[Instant, ...] = ()
    course: Course | None = None
    _probe: Callable[[Points], Fields] = field(repr=False)
    _time_probe: Callable[[Points, Array], tuple[Instant, ...]] | None = field(default=None, repr=False)
    _mesh: OwnMesh | None = field(default=None, repr=False)
    _linearised: Linearised | None = field(default=None, repr=False)
    _in_skfem: Callable[[], tuple[Any, Array]] | None = field(default=None, repr=False)
    # What the finite elements need to add this solution to others. They drop it before they return.
    _workings: Any = field(default=None, repr=False)

    @property
    def linear_case(self) -> Case:
        """The case with the linear strata that were solved: `case` itself, unless its soil is not linear."""
        return self._linearised.case if self._linearised else self.case

    @property
    def origins(self) -> tuple[int, ...]:
        """For each layer of `linear_case`, the index of the layer of `case` that it stands for."""
        return self._linearised.origins if self._linearised else tuple(range(len(self.case.layers)))

    @property
    def basis(self) -> Any:
        """The scikit-fem vector basis of "skfem" or of your own mesh, with depth last; else None.

        In 3-D the mesh of "skfem" ends at any plane of symmetry, and keeps the side of greater x or y.
        """
        return self._in_skfem()[0] if self._in_skfem else None

    @property
    def vector(self) -> Array | None:
        """The displacements in that `basis`."""
        return self._in_skfem()[1] if self._in_skfem else None

    def at(self, points: ArrayLike, above: ArrayLike = False) -> Fields:
        """The values at other points.

        Args:
            points: Rows (x, y, z), with z the depth (length).
            above: For all or for each, whether a point on an interface lies above it. By default it is below.
        """
        return self._probe(as_points(self.case, points, above))

    def over_time(self, points: ArrayLike, times: ArrayLike, above: ArrayLike = False) -> tuple[Instant, ...]:
        """The values at other points and times, one instant for each time.

        Args:
            points: Rows (x, y, z), with z the depth (length).
            times: Times counted from 0 (time).
            above: As for `at`.
        """
        if self._time_probe is None:
            raise InputError("times: nothing in this case depends on time; give it times and a cv or creep")
        asked = np.array(times, dtype=float, ndmin=1)
        if asked.ndim != 1 or not (np.isfinite(asked) & (asked >= 0)).all():
            raise InputError("times: must be a list of finite times that are not negative")
        return self._time_probe(as_points(self.case, points, above), asked)

    def base_pressure(self, x: ArrayLike, y: ArrayLike = 0.0) -> Array:
        """The vertical pressure on the rigid base (stress).

        Args:
            x, y: Places in plan, which broadcast against each other (length).
        """
        if self.case.mesh is not None or not np.isfinite(self.case.depth):
            raise InputError("base: the case has no level rigid base; ask for the stress at points instead")
        x, y = np.broadcast_arrays(x, y)
        base = bottoms_at(self.case, x.ravel(), y.ravel())[:, -1]
        rows = np.column_stack([x.ravel(), y.ravel(), base])
        return self.at(rows).stress[:, ZZ].reshape(x.shape)


def at_other_points(solution: Solution, points: ArrayLike) -> Solution:
    """The same solution, with its values taken at other rows (x, y, z)."""
    return replace(solution, **vars(solution.at(points)))


def drawn_at(solution: Solution, points: ArrayLike, above: ArrayLike = False) -> Fields:
    """The values of `at` for a picture, which shows no single point's error and so can have them sooner."""
    return solution._probe(replace(as_points(solution.case, points, above), drawn=True))


def vertical_at(
    solution: Solution, points: ArrayLike, above: ArrayLike = False, drawn: bool = False
) -> Fields:
    """The settlement and σzz of `at` or `drawn_at`, several times sooner. All else is NaN.

    The error of stress is that of σzz alone, which serves only in bulk. So it is kept only if `drawn`.
    """
    found = solution._probe(replace(as_points(solution.case, points, above), drawn=drawn, vertical=True))
    blank = np.full(len(found.points), np.nan)
    return replace(
        found,
        displacement=np.where(np.arange(3) == 2, found.displacement, np.nan),
        horizontal_error=blank,
        stress=np.where(np.arange(6) == ZZ, found.stress, np.nan),
        stress_error=found.stress_error if drawn else blank,
        strain=np.full_like(found.strain, np.nan),
        strain_error=blank,
    )


def plotted_at(
    solution: Solution, points: ArrayLike, above: ArrayLike = False, vertical: bool = False
) -> Fields:
    """The values of `drawn_at` for a picture that shows no error at all, sooner still. The errors are NaN.

    If `vertical`, only the settlement and σzz may be read.
    """
    asked = as_points(solution.case, points, above)
    found = solution._probe(replace(asked, drawn=True, vertical=vertical, unchecked=solution.converged))
    blank = np.full(len(found.points), np.nan)
    return replace(found, error=blank, horizontal_error=blank, stress_error=blank, strain_error=blank)


def in_ground(solution: Solution, points: Array) -> Mask:
    """Whether the solution has a value at each row (x, y, z)."""
    case = solution.case
    z = points[:, 2]
    if solution._mesh:
        return solution._mesh.holds(points) & (z >= 0)
    above_base = in_soil(case, points) if case.uneven else z <= case.depth
    return above_base & (z >= surface_depth(case) * (1 - SNAP))


def default_points_in(solution: Solution) -> Array:
    """The points that the case would have been given, had it named none."""
    return solution._mesh.default_points if solution._mesh else default_points(solution.case)
