"""Pits, and sections between boreholes, as a `Ground` on a fitted mesh. Its refinements are orders."""

import math
import time
from functools import cached_property, partial

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors.estimate import Snapshot
from elastolayer.fe.errors.sentinels import Watched, with_sentinels
from elastolayer.fe.grounds.ground import Ground, solve_on
from elastolayer.fe.grounds.uneven.budget import SHORT_WORK, check_work
from elastolayer.fe.grounds.uneven.checks import check_discs, check_kinks, check_supported
from elastolayer.fe.grounds.uneven.fitted_errors import FittedReader
from elastolayer.fe.grounds.uneven.grid import Grid, make_grid
from elastolayer.fe.grounds.uneven.probe import Probe
from elastolayer.fe.grounds.uneven.settled import LoadedGrid, SettledGrid
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.fe.grounds.uneven.stiffness import laws_of
from elastolayer.fe.grounds.uneven.subtraction import Subtracted, level_grounds, solve_flexible
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, Solution, UnsupportedError
from elastolayer.model.derived.features import present
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.soil.boreholes import borehole_notes, in_soil

_LOWEST_ORDER = 3
_HIGHEST_ORDER = 9
# The most by which one more order divides the error.
_BEST_GAIN = 5.0


@one_thread()
def solve(case: Case) -> Solution:
    """Solve a reduced case that has boreholes or a pit."""
    check_supported(case)
    return _solve(case, case_points(case))


def _solve(case: Case, points: Points) -> Solution:
    started = time.perf_counter()
    site = Site(case, points)
    check_discs(site)
    ground = UnevenGround(site, points)
    ground.check_affordable()
    return solve_on(ground, started)


def fitted_ground(case: Case, points: Points) -> "UnevenGround | None":
    """The ground, if its mesh can follow every body and at least one edge, and can be afforded."""
    if any(feature in ("outline", "angle") for feature, _, _ in present(case)):
        return None
    site = Site(case, points)
    if site.discs or not any(map(site.follows, case.placed)):
        return None
    ground = UnevenGround(site, points)
    try:
        ground.check_affordable()
    except UnsupportedError:
        return None
    return ground


class UnevenGround(Ground[LoadedGrid, SettledGrid]):
    """A site, watched at some points. It gives the states of the bodies only if `with_bodies`."""

    def __init__(self, site: Site, points: Points, with_bodies: bool = True) -> None:
        everywhere = with_sentinels(site.case, points)
        super().__init__(Watched(site.case, everywhere[in_soil(site.case, everywhere.xyz)], len(points)))
        self._site = site
        self._with_bodies = with_bodies
        self._reader = FittedReader(site, self.watched)
        # Grids that were made for a check and are not yet solved, by order and the contact that they follow.
        self._waiting: dict[tuple[int, Contact | None], Grid] = {}

    @cached_property
    def _subtracted(self) -> list[Subtracted]:
        return [solve_flexible(local) for local in level_grounds(self.case, self._site.subtracted)]

    def _grid(self, order: int, before: Contact | None, keep: bool = False) -> Grid:
        followed = before if before and before.lifts else None
        grid = self._waiting.pop((order, followed), None) or make_grid(self._site, order, followed)
        if keep:
            self._waiting[order, followed] = grid
        return grid

    def refinements(self) -> range:
        return orders(self._site)

    def check_affordable(self) -> None:
        """Every solution needs the second grid, so refuse at once if that costs too much."""
        second = self._grid(_first_order(self._site) + 1, None, keep=True)
        iterations = _usual_iterations(second)
        if self._site.discs:
            iterations *= 4
        check_work(self.case, _work(second, iterations))

    def check_worthwhile(self, refinement: int, previous: SettledGrid, share: float) -> None:
        case = self.case
        grid = self._grid(refinement, previous.contact, keep=True)
        check_kinks(case, previous.kink_error)
        iterations = previous.contact.iterations
        if grid.thins_out:
            iterations *= 2
        if self._site.discs:
            iterations *= 2
        if _work(grid, iterations) <= SHORT_WORK:
            return
        # A long solve must lead to an affordable one that can meet the tolerance.
        more_orders = math.log(share / case.tolerance, _BEST_GAIN) if math.isfinite(share) else 0
        last = self._grid(refinement + int(more_orders), previous.contact) if more_orders >= 1 else grid
        check_work(case, _work(last, iterations))

    def equations(self, refinement: int, before: Contact | None) -> LoadedGrid:
        return LoadedGrid(self._site, self._grid(refinement, before), self._subtracted, before)

    def settle(self, refinement: int, equations: LoadedGrid, contact: Contact) -> SettledGrid:
        return equations.settled(contact)

    def snapshots(self, coarse: SettledGrid, fine: SettledGrid) -> tuple[Snapshot, Snapshot]:
        return self._reader.snapshots(coarse, fine, self._with_bodies)

    def probe(self, coarse: SettledGrid, fine: SettledGrid) -> Probe[SettledGrid]:
        watching = partial(UnevenGround, self._site, with_bodies=False)
        return Probe(self._site, coarse, fine, watching, solve_anew=_solve)

    def notes(self) -> tuple[str, ...]:
        return tuple(borehole_notes(self.case))


def orders(site: Site) -> range:
    """Those of the meshes to try."""
    return range(_first_order(site), _HIGHEST_ORDER + 1)


def _first_order(site: Site) -> int:
    """Skip the orders that cannot meet the tolerance."""
    digits = -math.log10(site.case.tolerance)
    follows_edges = any(site.follows(item) for item in site.case.placed)
    return int(np.clip(0.7 * digits + (2.3 if follows_edges else 1.5), _LOWEST_ORDER, 6))


def _usual_iterations(grid: Grid) -> float:
    """Roughly, and counting double those of `columns`."""
    bodies = grid.case.bodies
    incompressible = any(law.volume is not None for law in laws_of(grid))
    may_lift = any(body.no_tension for body in bodies)
    difficulties = sum([bool(bodies), incompressible, may_lift])
    return 20 * 2.5**difficulties * (3 if grid.thins_out else 1)


def _work(grid: Grid, iterations: float) -> float:
    return math.prod(grid.shape) * iterations
