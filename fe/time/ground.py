"""What a kind of ground must offer, to be followed in time."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Generic, Self, TypeVar

from elastolayer.fe.cores import both
from elastolayer.fe.errors.estimate import Accuracy, Snapshot
from elastolayer.fe.errors.refine import SLOWER
from elastolayer.fe.errors.sentinels import Watched
from elastolayer.fe.time.contact import Stages
from elastolayer.fe.time.inversion import Inversion
from elastolayer.fe.time.transfer import Transfer
from elastolayer.model import Case
from elastolayer.model.base.progress import task
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.results.course import course_candidates

# The course of the settlement asks for about these ages, as shares of the typical time.
COURSE_AGES = (1e-3, 10.0)

S = TypeVar("S", bound=Stages)


def middles_of_loads(case: Case) -> Points:
    """The course may be drawn for one of these, so the first ground watches them after its sentinels."""
    return course_candidates(case)[: -len(case_points(case))]


class GroundInTime(ABC, Generic[S]):
    """The ground of one case, `watched` at some points."""

    def __init__(self, watched: Watched) -> None:
        self.watched = watched
        self.case = watched.case

    @abstractmethod
    def refinements(self) -> Sequence[int]:
        """The refinements to try, from the coarsest."""

    def fallback_refinements(self) -> Sequence[int]:
        return ()

    def check_worthwhile(self, found: Accuracy) -> None:
        """Raise `UnsupportedError` if no further refinement would lessen this error."""
        return

    @abstractmethod
    def stages(self, refinement: int) -> S:
        """The meshes of one refinement. They keep what is solved on them, for other points and times."""

    @abstractmethod
    def decades(self, stages: S) -> int:
        """The refinement of the inversion that suits them. Each gains tenfold."""

    @abstractmethod
    def transfer(self, stages: S, inversion: Inversion) -> Transfer:
        """Their values at the watched points."""

    @abstractmethod
    def at(self, points: Points) -> Self:
        """The same ground, watched at other points."""

    def is_reached_by(self, stages: S) -> bool:
        """Whether meshes that were made for other points serve these."""
        return True

    def solves_apart(self) -> bool:
        """Whether two refinements share nothing, and are long enough to have a core each."""
        return False

    def notes(self) -> tuple[str, ...]:
        """What a user must be told of the history on this ground."""
        return ()

    def snapshots(
        self, coarse: Transfer, fine: Transfer, times: Sequence[float]
    ) -> Iterator[tuple[Snapshot, Snapshot]]:
        """The values of two refinements at each time."""
        # The Laplace variables are solved only now, as the snapshots ask for them.
        if self.solves_apart():
            of_fine, of_coarse = both(lambda: fine.snapshots(times), lambda: list(coarse.snapshots(times)))
            return zip(of_coarse, of_fine, strict=True)
        with task("") as progress:
            progress.begin(ahead=SLOWER)
            before = coarse.snapshots(times)
            progress.begin(SLOWER, ahead=0)
            after = fine.snapshots(times)
        return zip(before, after, strict=True)
