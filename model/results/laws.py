"""Bodies by a law. NaN marks what has no finite value."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.results.base import Result
from elastolayer.model.results.bodies import AnyBodyResult

# The settlement at points (x, y).
Field = Callable[[Array, Array], Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class LawFooting(Result):
    """A rigid footing by a law; its reference is the same item of `Solution.footings`."""

    settlement: float
    tilt: tuple[float, float] = (math.nan, math.nan)
    slide: tuple[float, float] = (math.nan, math.nan)


@dataclass(frozen=True, eq=False, kw_only=True)
class LawBeam(Result):
    """A beam by a law, at the stations `x` of the same item of `Solution.beams` and with its signs."""

    x: Array
    deflection: Array
    moment: Array
    shear: Array
    pressure: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class LawRaft(Result):
    """A raft by a law, on the grid of the same item of `Solution.rafts` and with its shapes and signs."""

    x: Array
    y: Array
    settlement: Array
    moment: Array


class BodyOnBed(ABC):
    """A body on a subgrade, by a closed form or by finite elements. Places are those of the case.

    `body` carries the loads that lie on it. It `pulls` if any of its contact is left in tension.
    """

    body: Body
    pulls: bool

    @property
    def error_share(self) -> float:
        """The error that the tolerance binds, as a share of the body's own largest settlement."""
        return 0.0

    @abstractmethod
    def under(self, x: Array, y: Array) -> Array:
        """The settlement of the ground under it."""

    def beside(self, x: Array, y: Array) -> Array | float:
        """What it adds to the settlement elsewhere, unless the closed forms hold that already."""
        return 0.0

    @abstractmethod
    def pulled_share(self) -> float:
        """The share of its area that is in tension."""

    @abstractmethod
    def result(self, own_loads: tuple[float, float, float]) -> AnyBodyResult:
        """Its result with errors. `own_loads` are its force and moments, without those that it carries."""

    def beam_at(self, x: Array) -> LawBeam:
        raise TypeError("only a beam has values along a line")

    def raft_at(self, x: Array, y: Array) -> LawRaft:
        raise TypeError("only a raft has values on a grid")
