"""The one loop of refinement: solve ever finer until the estimated error meets the tolerance."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from elastolayer.fe.errors.estimate import Accuracy
from elastolayer.model import UnsupportedError
from elastolayer.model.base.progress import Task, task
from elastolayer.model.results.solution import Step

# For the time left: a refinement takes about this many times as long as the last.
SLOWER = 3.0
# One more is expected to follow the next while the error is over this many times the tolerance.
_FAR_OFF = 30


class Discrete(Protocol):
    """A problem solved at one refinement."""

    @property
    def order(self) -> int: ...

    @property
    def unknowns(self) -> int: ...


D = TypeVar("D", bound=Discrete)
A = TypeVar("A", bound=Accuracy)


class Refinable(ABC, Generic[D, A]):
    """A problem that can be solved at any of some refinements. Only the first three methods are required."""

    @abstractmethod
    def refinements(self) -> Sequence[int]:
        """The refinements to try, from the coarsest. There must be two or more."""

    @abstractmethod
    def solve(self, refinement: int, previous: D | None) -> D:
        """Solve at one refinement, or raise `UnsupportedError` if that would cost too much."""

    @abstractmethod
    def estimate(self, coarse: D, fine: D) -> A:
        """The results of the finer of two successive refinements, with their errors."""

    def fallback_refinements(self) -> Sequence[int]:
        """Coarser refinements, to try if one of the first two is refused."""
        return ()

    def check_worthwhile(self, refinement: int, previous: D, share: float) -> None:
        """Raise `UnsupportedError` if a costly refinement cannot bring the error's `share` low enough."""
        return

    def wants_more(self, found: A) -> bool:
        """Whether to refine once more when the tolerance is first met."""
        return False

    def usual_seconds(self) -> float:
        """What the first two refinements take on two cores, where the size of the case shows that."""
        return 0.0

    def has_stalled(self, shares: Sequence[float]) -> bool:
        """Whether to give up, since the last two refinements have not even halved the error."""
        return len(shares) >= 3 and shares[-1] > shares[-3] / 2


@dataclass(frozen=True, eq=False)
class Refined(Generic[D, A]):
    """The last two refinements and their estimate. `refusal` says why a finer one could not be solved."""

    coarse: D
    fine: D
    estimate: A
    steps: tuple[Step, ...]
    tolerance: float
    refusal: str

    @property
    def converged(self) -> bool:
        return bool(self.estimate.share <= self.tolerance)

    @property
    def notes(self) -> tuple[str, ...]:
        """Why the tolerance was missed, if it was."""
        if self.converged:
            return ()
        note = (
            f"The tolerance of {self.tolerance:g} was missed: the error is {self.estimate.share:.2g} of the"
            f" largest settlement, most of it from {self.estimate.cause}."
        )
        if self.refusal:
            note += f" No finer mesh was possible ({self.refusal})."
        return (note,)


def refine(problem: Refinable[D, A], tolerance: float) -> Refined[D, A]:
    """A refinement that is refused ends the loop. If it is one of the first two, the problem is refused."""
    try:
        with task("refinement") as progress:
            return _refine_through(problem, problem.refinements(), tolerance, progress)
    except UnsupportedError:
        fallback = problem.fallback_refinements()
        if not fallback:
            raise
    with task("refinement") as progress:
        return _refine_through(problem, fallback, tolerance, progress)


def _begin(progress: Task, later: int, expected_seconds: float = 0.0) -> None:
    """Begin a refinement, after which so many more are expected."""
    weight = SLOWER**progress.begun
    ahead = sum(weight * SLOWER**step for step in range(1, later + 1))
    progress.begin(weight, ahead, expected_seconds)


def _still_needed(shares: Sequence[float], tolerance: float) -> int:
    """How many refinements may follow the next. The error often falls faster, so one is the most expected."""
    return int(bool(shares) and shares[-1] > _FAR_OFF * tolerance)


def _refine_through(
    problem: Refinable[D, A], refinements: Sequence[int], tolerance: float, progress: Task
) -> Refined[D, A]:
    _begin(progress, later=1, expected_seconds=problem.usual_seconds() / (1 + SLOWER))
    fine = problem.solve(refinements[0], None)
    steps = [Step(order=fine.order, unknowns=fine.unknowns, change=math.nan)]
    shares: list[float] = []
    refusal = ""
    for refinement in refinements[1:]:
        is_last = refinement == refinements[-1]
        _begin(progress, later=0 if is_last else _still_needed(shares, tolerance))
        try:
            if shares:
                problem.check_worthwhile(refinement, fine, shares[-1])
            finer = problem.solve(refinement, fine)
        except UnsupportedError as error:
            if not shares:
                raise
            refusal = str(error)
            break
        coarse = fine
        fine = finer
        found = problem.estimate(coarse, fine)
        met_before = bool(shares) and shares[-1] <= tolerance
        shares.append(found.share)
        steps.append(Step(order=fine.order, unknowns=fine.unknowns, change=found.change))
        if found.share <= tolerance:
            if met_before or not problem.wants_more(found):
                break
        elif problem.has_stalled(shares):
            break
    return Refined(coarse, fine, found, tuple(steps), tolerance, refusal)
