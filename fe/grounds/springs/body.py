"""A body in balance on springs, and the interface of the fast paths that find one."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from elastolayer.fe.bodies.structure import State
from elastolayer.fe.contact.frame import from_centre
from elastolayer.model import Case, FootingResult, RaftResult
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.results.bodies import AnyBodyResult
from elastolayer.model.results.contact import stiffnesses
from elastolayer.model.results.laws import BodyOnBed, Field, LawRaft

# A pull on an edge of less than this share of the usual force there is the mesh's ripple.
_SLIGHT_PULL = 0.01


@dataclass(eq=False, kw_only=True)
class BodyOnSprings(BodyOnBed):
    """A body of a `case` at one refinement. Its errors come from the change since the `coarse` one.

    With a shear layer, the ground settles in a `dish` round it: a function of places from its centre.
    No error of its settlement is below the `floor`.
    """

    case: Case
    body: Body
    refinement: int
    order: int
    unknowns: int
    state: State
    dish: Field | None = None
    coarse: Self | None = None
    floor: float = 0.0

    @abstractmethod
    def deflection(self, x: Array, y: Array) -> Array:
        """Its own settlement, at places from its centre."""

    @abstractmethod
    def in_tension(self) -> bool:
        """Whether the contact, or an edge of it, is in tension by more than its error."""

    @cached_property
    def pulls(self) -> bool:  # type: ignore[override]
        return self.in_tension()

    def compared_with(self, coarse: Self | None) -> Self:
        # Refinements before the last two are let go.
        return replace(self, coarse=coarse and replace(coarse, coarse=None))

    @cached_property
    def found(self) -> AnyBodyResult:
        """Its result, with the loads that it carries counted as its own."""
        before = (self.coarse or self).state
        return self.state.outcome(self.case, self.body, before, self.floor).result

    @property
    def error_share(self) -> float:
        if self.coarse is None:
            return math.inf
        greatest = max(map(abs, self.found.settlement_range))
        return self.found.settlement_range_error / greatest if greatest else 0.0

    def under(self, x: Array, y: Array) -> Array:
        deflection = self.deflection(*self._from_centre(x, y))
        if self.body.no_tension and self.dish is None:
            # Where the body has lifted, the springs stay behind.
            return deflection.clip(min=0)
        return deflection

    def beside(self, x: Array, y: Array) -> Array | float:
        return self.dish(*self._from_centre(x, y)) if self.dish else 0.0

    def _from_centre(self, x: Array, y: Array) -> Array:
        return from_centre(self.body, np.column_stack([x, y])).T

    def result(self, own_loads: tuple[float, float, float]) -> AnyBodyResult:
        """A load that lies on a body counts in its contact pressure, but not in its reaction or stiffness."""
        found = self.found
        if isinstance(found, FootingResult):
            motions = (found.settlement, *found.tilt)
            errors = (found.error, found.tilt_error, found.tilt_error)
            return replace(found, **stiffnesses(own_loads, motions, errors))
        carried = self.case.resultant(self.body)[0] - own_loads[0]
        return replace(found, reaction=found.reaction - carried)

    def raft_at(self, x: Array, y: Array) -> LawRaft:
        result = self.found
        assert isinstance(result, RaftResult)
        if np.array_equal(x, result.x) and np.array_equal(y, result.y):
            return LawRaft(x=x, y=y, settlement=result.settlement, moment=result.moment)
        on_lines = result._on_lines(x, y)
        settlement = on_lines.settlement.reshape(len(x), len(y))
        moment = on_lines.moment.T.reshape(3, len(x), len(y))
        return LawRaft(x=x, y=y, settlement=settlement, moment=moment)


class FastPath(Protocol):
    """Equations that serve one kind of body on springs, faster than nodes would.

    Refinement 0 is the coarsest, though `refinements` may begin later. If they are `costly`, they are given
    up when the error stalls.
    """

    @property
    def refinements(self) -> range: ...

    @property
    def costly(self) -> bool: ...

    def balance(self, refinement: int, near: BodyOnSprings | None, others: Field | None) -> BodyOnSprings:
        """Lift-off starts from `near`. The feet of the springs settle by `others`, at places of the case."""


def slight_pull(pressure: Array, k: float, shear: float) -> float:
    """The line force on an edge, below 0, that still counts as no pull."""
    # A wide rigid base has its pressure times this length on its edges.
    decay_length = math.sqrt(shear / k)
    return float(-_SLIGHT_PULL * np.abs(pressure).mean() * decay_length)
