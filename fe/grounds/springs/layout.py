"""How each body of a case stands on a subgrade, and all of them in balance at one refinement."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from elastolayer.fe.contact.state import BodyContact, Contact, MeshedBody
from elastolayer.fe.grounds.springs.body import BodyOnSprings, FastPath
from elastolayer.model import Case, FootingResult
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.results.bodies import AnyBodyResult
from elastolayer.model.results.laws import BodyOnBed, Field


class Footed(NamedTuple):
    """A body on its nodes, with the stiffness of the spring at each and the settlement of its foot."""

    meshed: MeshedBody
    springs: Array
    feet: Array


class Nodal(Protocol):
    """Springs at nodes under a body, which serve any `Structure`."""

    @property
    def refinements(self) -> range: ...

    def mesh(self, refinement: int, others: Field | None) -> Footed: ...

    def balanced(self, refinement: int, contact: BodyContact, residual: float) -> BodyOnSprings: ...


@dataclass(frozen=True, eq=False)
class Layout:
    """How each body is solved, by its place in `case.bodies`.

    Those that need no mesh are `solved` already. `others` is the settlement that they and the flexible loads
    cause, or None if there are none.
    """

    solved: Mapping[int, BodyOnBed] = field(default_factory=dict)
    fast_paths: Mapping[int, FastPath] = field(default_factory=dict)
    nodal: Mapping[int, Nodal] = field(default_factory=dict)
    others: Field | None = None


def surface(bodies: Sequence[BodyOnBed], others: Field) -> Field:
    """The settlement of the whole surface, given that which the `others` cause."""
    return lambda x, y: with_bodies(bodies, x, y, others(x, y))


def with_bodies(bodies: Sequence[BodyOnBed], x: Array, y: Array, of_others: Array) -> Array:
    settlement = np.array(of_others + sum(item.beside(x, y) for item in bodies))
    for item in bodies:
        on = item.body.cover(x, y) > 0
        if on.any():
            settlement[on] = item.under(x[on], y[on])
    return settlement


@dataclass(frozen=True, eq=False)
class Settled:
    """The subgrade at one refinement. `meshed` holds the bodies that the `layout` had not solved."""

    case: Case
    layout: Layout
    contact: Contact
    meshed: dict[int, BodyOnSprings]

    @property
    def bodies(self) -> list[BodyOnBed]:
        """In the order of `case.bodies`."""
        by_place = {**self.layout.solved, **self.meshed}
        return [by_place[number] for number in sorted(by_place)]

    @cached_property
    def results(self) -> list[AnyBodyResult]:
        pairs = zip(self.case.bodies, self.bodies, strict=True)
        return [item.result(self.case.resultant(body)) for body, item in pairs]

    @cached_property
    def greatest_error(self) -> float:
        """That of the settlement anywhere on any body."""
        return max(map(_greatest_error, self.case.bodies, self.results), default=0.0)

    @property
    def order(self) -> int:
        return max((item.order for item in self.meshed.values()), default=0)

    @property
    def unknowns(self) -> int:
        return sum(item.unknowns for item in self.meshed.values())

    @property
    def reaction(self) -> float:
        """NaN but under a lone raft, as closed forms do not sum the springs' forces."""
        lone_raft = len(self.case.placed) == len(self.case.rafts) == 1
        return self.results[0].reaction if lone_raft else math.nan

    def meets(self, tolerance: float) -> bool:
        """Whether every mesh is fine enough."""
        return all(item.error_share <= tolerance for item in self.meshed.values())

    def of_others(self, x: Array, y: Array) -> Array:
        return self.layout.others(x, y) if self.layout.others else np.zeros(len(x))

    def surface(self, x: Array, y: Array) -> Array:
        return with_bodies([*self.meshed.values()], x, y, self.of_others(x, y))


def _greatest_error(body: Body, result: AnyBodyResult) -> float:
    """The error of the settlement anywhere on a body."""
    if isinstance(result, FootingResult):
        return result.error + result.tilt_error * sum(body.half_sizes)
    return result.error
