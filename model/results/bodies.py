"""The results of rigid footings, beams and rafts, in the case's units. Every error is absolute."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arguments import finite_array
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.errors import InputError
from elastolayer.model.case import Body, Case
from elastolayer.model.geometry.outline import Outline
from elastolayer.model.geometry.shapes import PointOutline
from elastolayer.model.geometry.soundness import named
from elastolayer.model.loading.rafts import Raft
from elastolayer.model.results.base import Result
from elastolayer.model.results.plate import (
    ColumnResult,
    RaftPoints,
    RaftProbe,
    anywhere,
    on_raft,
    under_columns,
)

_UNKNOWN = PointOutline((math.nan, math.nan))


class BodyResult(Result):
    """What the result of every kind of body holds.

    Attributes:
        settlement_range: The least and the greatest settlement anywhere on the body (length).
        error: The error of a settlement (length).
        pressure: The contact pressure, at places that each kind of body names (stress).
        pressure_error: The error of each of those (stress).
        reaction: The force with which the ground carries the body's own net load (force).
        contact_share: The share of the area that has not lifted off, from 0 to 1.
        contact_share_error: Its error.
    """

    settlement_range: tuple[float, float]
    error: float
    pressure: Array
    pressure_error: Array
    reaction: float
    contact_share: float
    contact_share_error: float

    @property
    def settlement_range_error(self) -> float:
        """The error of either end of `settlement_range` (length)."""
        return self.error


@dataclass(frozen=True, eq=False, kw_only=True)
class FootingResult(BodyResult):
    """A rigid footing. Each `_error` belongs to the value of that name, and `BodyResult` has the rest.

    Attributes:
        settlement: The settlement of its centroid (length).
        tilt: The slope of the settlement along x and y.
        slide: The horizontal shift along x and y (length).
        stiffness: Force over settlement, as they act in this case (force/length).
        rocking_stiffness: Moment over tilt along x and y, likewise (force·length).
        contact: The places (n, 2) of the `pressure`, measured from the case's origin (length).
    """

    settlement: float
    error: float
    tilt: tuple[float, float]
    tilt_error: float
    slide: tuple[float, float]
    slide_error: float
    stiffness: float
    rocking_stiffness: tuple[float, float]
    contact: Array
    pressure: Array
    pressure_error: Array
    contact_share: float
    contact_share_error: float = math.nan
    stiffness_error: float = math.nan
    rocking_stiffness_error: tuple[float, float] = (math.nan, math.nan)
    reaction: float = math.nan
    settlement_range: tuple[float, float] = field(init=False)
    _outline: Outline = field(default=_UNKNOWN, repr=False)

    def __post_init__(self) -> None:
        # A plane is least and greatest on the edge.
        arms = [
            self._outline.farthest_along(sign * np.array(self.tilt)) - self._outline.centroid
            for sign in (-1, 1)
        ]
        least, greatest = (self.settlement + float(arm @ self.tilt) for arm in arms)
        object.__setattr__(self, "settlement_range", (least, greatest))
        super().__post_init__()

    @property
    def settlement_range_error(self) -> float:
        # The true tilt may lower another place most, so the whole outline counts.
        arms = self._outline.loops()[0] - self._outline.centroid
        return self.error + self.tilt_error * float(np.abs(arms).sum(axis=1).max())


@dataclass(frozen=True, eq=False, kw_only=True)
class BeamResult(BodyResult):
    """A beam at its stations. Each `_error` belongs to the value of that name; `BodyResult` has the rest.

    Each `_range` holds the least and the greatest value, on the stations or between them. Where settlements
    are unbounded, `datum` and `settlement` are NaN, and `deflection` is the `difference`.

    Attributes:
        x: The stations, from the centre; one under a force or a couple appears twice (length).
        deflection: The settlement at each (length).
        moment: The bending moment, sagging positive (force·length).
        shear: The slope of the moment (force).
        pressure: The mean contact pressure across the width (stress).
        datum: The settlement of the first of the case's points that has one (length).
        difference: The settlement less the `datum`, as for points (length).
    """

    x: Array
    deflection: Array
    deflection_range: tuple[float, float]
    error: float
    moment: Array
    moment_range: tuple[float, float]
    moment_error: float
    shear: Array
    shear_range: tuple[float, float]
    shear_error: float
    pressure: Array
    pressure_error: Array
    reaction: float
    contact_share: float
    contact_share_error: float = math.nan
    datum: float = 0.0
    difference: Array = field(init=False)
    settlement_range: tuple[float, float] = field(init=False)

    def __post_init__(self) -> None:
        settlement_range = (math.nan, math.nan) if math.isnan(self.datum) else self.deflection_range
        object.__setattr__(self, "settlement_range", settlement_range)
        object.__setattr__(self, "difference", self.deflection - np.nan_to_num(self.datum))
        super().__post_init__()

    @property
    def settlement(self) -> Array:
        """The settlement at each station (length)."""
        return self.difference + self.datum if math.isnan(self.datum) else self.deflection


@dataclass(frozen=True, eq=False, kw_only=True)
class RaftResult(BodyResult):
    """A raft on a grid. Each `_error` belongs to the value of that name, and `BodyResult` has the rest.

    Each `_range` holds the least and the greatest value, on the grid or off it; NaN where there is no bound.

    Attributes:
        x, y: The lines of the grid, in the raft's own axes (length). Arrays are (len(x), len(y)), and NaN
            off the outline.
        settlement: The settlement on the grid (length).
        tilt: The slope along x and y of the best plane through the settlements.
        angular_distortion: The steepest slope relative to that plane.
        moment: Mx, My and Mxy on a first axis, sagging positive (force·length per unit width).
    """

    x: Array
    y: Array
    settlement: Array
    settlement_range: tuple[float, float]
    error: float
    tilt: tuple[float, float]
    tilt_error: float
    angular_distortion: float
    angular_distortion_error: float
    moment: Array
    moment_error: Array
    moment_range: Array
    moment_range_error: Array
    pressure: Array
    pressure_error: Array
    reaction: float
    contact_share: float
    contact_share_error: float = math.nan
    _raft: Raft | None = field(default=None, repr=False)
    _probe: RaftProbe | None = field(default=None, repr=False)

    def _source(self) -> tuple[Raft, RaftProbe]:
        if self._raft is None or self._probe is None:
            raise InputError("raft: this result holds only its grid")
        return self._raft, self._probe

    def at(self, points: ArrayLike) -> RaftPoints:
        """The values at rows (x, y) on the raft, in its own axes (length).

        Args:
            points: Rows (x, y), measured from the raft's `at` (length).
        """
        raft, probe = self._source()
        places = np.array(finite_array("points", points), ndmin=2)
        if places.ndim != 2 or places.shape[1] != 2:
            raise InputError(f"points: must be rows (x, y), not of the shape {places.shape}")
        off = np.flatnonzero(~on_raft(raft, places))
        if len(off):
            remedy = "measure it from the raft's at, in its own axes"
            raise InputError(f"points[{off[0] + 1}]: {named(places[off[0]])} lies off the raft; {remedy}")
        return probe(places)

    def section(self, start: ArrayLike, end: ArrayLike, count: int = 101) -> RaftPoints:
        """The values at `count` even places from `start` to `end`, each (x, y). They are NaN off the raft."""
        ends = [finite_array(name, place) for name, place in (("start", start), ("end", end))]
        if any(place.shape != (2,) for place in ends):
            raise InputError("start, end: each must be one place (x, y)")
        if not isinstance(count, int | np.integer) or count < 2:
            raise InputError(f"count: must be a whole number from 2 on, not {count!r:.60}")
        return anywhere(*self._source(), np.linspace(ends[0], ends[1], count))

    @cached_property
    def columns(self) -> tuple[ColumnResult, ...]:
        """The values under each row of the raft's `forces`."""
        return under_columns(*self._source())

    def _on_lines(self, x: Array, y: Array) -> RaftPoints:
        """The values on any grid, flat."""
        grid = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
        return anywhere(*self._source(), grid.reshape(-1, 2))

    @cached_property
    def _on_grid(self) -> RaftPoints:
        return self._on_lines(self.x, self.y)

    @property
    def shear(self) -> Array:
        """Qx and Qy on the grid, on a first axis (force per unit width)."""
        return self._on_grid.shear.T.reshape(2, len(self.x), len(self.y))

    @property
    def shear_error(self) -> Array:
        """The error of each of those."""
        return self._on_grid.shear_error.T.reshape(2, len(self.x), len(self.y))


AnyBodyResult = FootingResult | BeamResult | RaftResult
# The field of a solution that holds each kind of result.
BODY_FIELDS = {"footings": FootingResult, "beams": BeamResult, "rafts": RaftResult}


class HasBodies(Protocol):
    """A solution, or one instant of it."""

    @property
    def footings(self) -> Sequence[FootingResult]: ...

    @property
    def beams(self) -> Sequence[BeamResult]: ...

    @property
    def rafts(self) -> Sequence[RaftResult]: ...


class SolvedBody(NamedTuple):
    """A body with its key in the case, such as "rafts[1]", and its result."""

    key: str
    body: Body
    result: AnyBodyResult


def body_results(solved: HasBodies) -> list[AnyBodyResult]:
    """The result of each of `Case.bodies`."""
    return [result for name in BODY_FIELDS for result in getattr(solved, name)]


def solved_bodies(case: Case, solved: HasBodies) -> list[SolvedBody]:
    """Each body of a case, with its key and its result."""
    pairs = zip(case.keyed_bodies(), body_results(solved), strict=True)
    return [SolvedBody(key, body, result) for (key, body), result in pairs]


def by_kind(results: Iterable[BodyResult]) -> dict[str, Any]:
    """Results sorted into the fields of a solution, which undoes `body_results`."""
    listed = list(results)
    return {
        name: tuple(result for result in listed if isinstance(result, kind))
        for name, kind in BODY_FIELDS.items()
    }
