"""What a kind of ground must offer, and the solution of a case on any ground.

A `Ground` makes the nodes under each body and supplies the equations, and knows no kind of body. In return
it gets the one search for contact, the one loop of refinement and the one estimate.
"""

import time
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Generic, Protocol, TypeVar

from elastolayer.fe.contact.notes import contact_notes
from elastolayer.fe.contact.parts import contact_parts, triangles_part
from elastolayer.fe.contact.search import find_contact
from elastolayer.fe.contact.state import Contact
from elastolayer.fe.contact.system import Equations
from elastolayer.fe.errors.estimate import Estimate, Part, Snapshot, estimate
from elastolayer.fe.errors.refine import Discrete, Refinable, Refined, refine
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.errors.workings import BodyStates, Workings
from elastolayer.model import Fields, Solution
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Method
from elastolayer.model.derived.points import Points


class Settled(Discrete, Protocol):
    """The ground under all its loads at one refinement, with the contact that the search found."""

    @property
    def reaction(self) -> float:
        """The vertical force that the base returns."""

    @property
    def contact(self) -> Contact: ...


E = TypeVar("E", bound=Equations)
S = TypeVar("S", bound=Settled)


class Ground(Refinable[S, Estimate], Generic[E, S]):
    """The ground of one case, which is `watched` at some points. See also `Refinable`."""

    method: Method = "fe"
    # Those of the last estimate.
    states = BodyStates()

    def __init__(self, watched: Watched) -> None:
        self.watched = watched
        self.case = watched.case

    @abstractmethod
    def equations(self, refinement: int, before: Contact | None) -> E:
        """Mesh the ground and each of `case.bodies`. The contact `before` shows where a body lifts off."""

    @abstractmethod
    def settle(self, refinement: int, equations: E, contact: Contact) -> S:
        """The ground under the flexible loads and these contact forces."""

    @abstractmethod
    def snapshots(self, coarse: S, fine: S) -> tuple[Snapshot, Snapshot]:
        """The values of two refinements at the watched points, with the ground's own parts of the error."""

    @abstractmethod
    def probe(self, coarse: S, fine: S) -> Callable[[Points], Fields]:
        """What gives the values at other points. The solution keeps it, so it should keep little."""

    def contact_notes(self, solved: S) -> Sequence[str]:
        """Where the contact lifts off, pulls or has no bound."""
        return contact_notes(self.case, solved.contact)

    def notes(self) -> tuple[str, ...]:
        """What a user must be told of this ground."""
        return ()

    def all_notes(self, refined: Refined[S, Estimate]) -> tuple[str, ...]:
        """All that a user must be told of the solution."""
        of_contact = self.contact_notes(refined.fine)
        return (*refined.estimate.fields.notes, *of_contact, *self.notes(), *refined.notes)

    def solve(self, refinement: int, previous: S | None) -> S:
        return self._solve_from(refinement, previous.contact if previous else None)

    def _solve_from(self, refinement: int, before: Contact | None) -> S:
        equations = self.equations(refinement, before)
        contact = find_contact(equations, before)
        if before is None and contact.lifts:
            # Only now is it known where the contact ends, and so where the mesh must be fine.
            del equations
            return self._solve_from(refinement, contact)
        return self.settle(refinement, equations, contact)

    def estimate(self, coarse: S, fine: S) -> Estimate:
        before, after = self.snapshots(coarse, fine)
        self.states = BodyStates(before.bodies, after.bodies)
        of_contact = self.parts_of_contact(coarse, fine, after.displacement)
        return estimate(self.watched, before, replace(after, parts=[*of_contact, *after.parts]))

    def parts_of_contact(self, coarse: S, fine: S, displacement: Array) -> list[Part]:
        """What the contact adds to the errors at the watched points, which have this `displacement`."""
        points = self.watched.points
        of_triangles = triangles_part(points, coarse.contact, fine.contact)
        others = contact_parts(self.case, points, fine.contact, displacement, of_triangles.settlement)
        return [*others, of_triangles]


def solve_on(ground: Ground[Any, Any], started: float | None = None) -> Solution:
    """Solve a ground's case to its tolerance. `started` is the `time.perf_counter` at which work began."""
    started = started or time.perf_counter()
    refined = refine(ground, ground.case.tolerance)
    workings = Workings(refined, [ground.states], ground.notes())
    return replace(solution_of(ground, refined, started), _workings=workings)


def solution_of(ground: Ground[Any, S], refined: Refined[S, Estimate], started: float) -> Solution:
    case = ground.case
    return Solution(
        **vars(replace(refined.estimate.fields, notes=ground.all_notes(refined))),
        **refined.estimate.bodies._asdict(),
        case=case,
        method=ground.method,
        converged=refined.converged,
        unknowns=refined.fine.unknowns,
        load=case.total_load,
        reaction=refined.fine.reaction,
        steps=refined.steps,
        seconds=time.perf_counter() - started,
        _probe=ground.probe(refined.coarse, refined.fine),
    )
