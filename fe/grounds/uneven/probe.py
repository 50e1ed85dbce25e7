"""What gives the values at other points, after a solve on any grid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.grounds.ground import Ground
from elastolayer.fe.grounds.uneven.settled import OnGrid
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.fe.grounds.uneven.sizes import reaches
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, Fields
from elastolayer.model.derived.points import Points

S = TypeVar("S", bound=OnGrid)


@dataclass(frozen=True, eq=False)
class Probe(Generic[S]):
    """The last two refinements of a solution.

    `watching` gives the ground that reads them at some points. Points that the mesh does not reach need
    `solve_anew`.
    """

    site: Site
    coarse: S
    fine: S
    watching: Callable[[Points], Ground[Any, S]]
    solve_anew: Callable[[Case, Points], Fields]

    @property
    def contacts(self) -> tuple[Contact, Contact]:
        return self.coarse.contact, self.fine.contact

    @one_thread()
    def __call__(self, points: Points) -> Fields:
        if not reaches(self.site, points, self.coarse.order):
            return self.solve_anew(self.site.case, points)
        return self.watching(points).estimate(self.coarse, self.fine).fields
