"""Cases that differ only in the sizes of their loads, as the combinations of one case do, on any ground.

Linear soil under contact that stays closed is linear. Let l hold all the sizes of a case's loads. Where
l = Σ cᵢ lᵢ over cases that were solved with the same nodes under their bodies, its solution is that same sum
of theirs. Any other case is solved, and so is one whose sum misses the tolerance. It is then a term for the
cases that follow.
"""

import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from elastolayer.fe import memory
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.cores import both
from elastolayer.fe.sums.solution import Solved, summed_solution
from elastolayer.fe.sums.terms import Term, places_of, points_at
from elastolayer.fe.threads import one_thread
from elastolayer.model import Case, InputError, Solution
from elastolayer.model.base.arrays import Array, Mask, largest
from elastolayer.model.derived.acting import is_idle
from elastolayer.model.derived.points import case_points
from elastolayer.model.derived.schedule import schedule, sizes, with_shares
from elastolayer.model.results.course import course_candidates

# Loads are a sum of others if they differ from it by less than this share of each load's size.
_SAME_LOADS = 1e-11
# Beyond this Σ |cᵢ|, the terms cancel so far that the case is better solved.
_MOST_WEIGHT = 20.0
# Two solves share the cores if they have so many bodies, and so much memory is free for each of those.
_MANY_BODIES = 3
_BYTES_FOR_TWO = 5e7

Solver = Callable[[Case], Solution]


class _Group(NamedTuple):
    """Cases of one `layout`, that were solved on the same `meshes`, with the `sizes` of each one's loads."""

    layout: object
    meshes: Hashable
    solved: list[Solved]
    sizes: list[list[Array]]


class Family:
    """The `cases` are reduced and linear. Those that are solved are so at the points of all."""

    def __init__(self, cases: Sequence[Case], solver_for: Callable[[Case], Solver]) -> None:
        self._solver_for = solver_for
        self._waiting = list(cases)
        # The middles of the loads show the size of the settlements, whichever points were asked for.
        asked = [*map(case_points, cases), *map(course_candidates, cases)]
        self._places = dict.fromkeys(place for points in asked for place in places_of(points))
        self._groups: list[_Group] = []

    @one_thread()
    def solve(self, case: Case) -> Solution:
        started = time.perf_counter()
        layout = _layout(case)
        own_sizes = _sizes(case)
        sums = (_sum_of(case, own_sizes, group) for group in self._groups if group.layout == layout)
        found = next(filter(None, sums), None) or self._solved(case)
        return replace(found, seconds=time.perf_counter() - started)

    def _solved(self, case: Case) -> Solution:
        solve = partial(self._solver_for(case), self._at_all_points(case))
        if later := self._also_needed(case):
            solution, of_later = both(solve, partial(self._solve_unless_refused, later))
            if of_later:
                self._keep(of_later)
        else:
            solution = solve()
        # As a sum of one term it gets its own points back, and shares all later ones.
        found = summed_solution(case, [self._keep(solution)], np.ones(1))
        assert found is not None
        return found

    def _also_needed(self, case: Case) -> Case | None:
        """The next case that will be no sum, if it is worth solving meanwhile on another core."""
        # Uneven ground shares out the cores by itself.
        if case.uneven or len(case.bodies) < _MANY_BODIES:
            return None
        layout = _layout(case)
        known = [_sizes(case)]
        known += [own for group in self._groups if group.layout == layout for own in group.sizes]
        while self._waiting:
            later = self._waiting.pop(0)
            if _layout(later) == layout and _weights(_sizes(later), known) is None:
                return later if memory.free_bytes() > _BYTES_FOR_TWO * len(case.bodies) else None
        return None

    def _solve_unless_refused(self, case: Case) -> Solution | None:
        """A refusal is left for the case's own turn, which names it."""
        with suppress(InputError):
            return self._solver_for(case)(self._at_all_points(case))
        return None

    def _keep(self, solution: Solution) -> Solved:
        solved = Solved(Term(solution), solution._workings)
        group = self._group(_layout(solution.case), _meshes(solved))
        group.solved.append(solved)
        fellows = [own.term for own in group.solved]
        for term in fellows:
            term.fellows = fellows
        group.sizes.append(_sizes(solution.case))
        return solved

    def _at_all_points(self, case: Case) -> Case:
        own = places_of(case_points(case))
        # The column under a uniform load has points of its own.
        shared = self._places if all(place in self._places for place in own) else {}
        points = points_at(dict.fromkeys([*own, *places_of(course_candidates(case)), *shared]))
        return case.model_copy(update={"points": points.rows})

    def _group(self, layout: object, meshes: Hashable) -> _Group:
        for group in self._groups:
            if group.layout == layout and group.meshes == meshes:
                return group
        self._groups.append(_Group(layout, meshes, [], []))
        return self._groups[-1]


def _layout(case: Case) -> object:
    """All but the sizes of the loads and the points. A wheel's area, for one, follows its load."""
    unloaded = with_shares(case, lambda _: 0.0).model_copy(update={"title": "", "points": ()})
    return (unloaded, [(item.outline, schedule(item)) for item in case.placed])


def _meshes(solved: Solved) -> Hashable:
    if not solved.term.case.bodies:
        return ()
    # Flexible loads alone need not wait for this import.
    from elastolayer.fe.sums.states import meshes_of

    meshed: list[Sequence[MeshedBody]] = [contact.bodies for contact in solved.term.contacts]
    if in_time := solved.workings.in_time:
        meshed += [in_time.refined.coarse.stages.meshed, in_time.refined.fine.stages.meshed]
    return tuple(map(meshes_of, meshed))


def _sizes(case: Case) -> list[Array]:
    return [np.array(size) for item in case.placed for size in sizes(item)]


def _weights(wanted_sizes: list[Array], known: Sequence[list[Array]]) -> Array | None:
    """The weights with which some `known` loads add up to these, if there are such."""
    # Each load is measured against itself, so that a small one counts as much as a large one.
    blocks = (np.column_stack(own) for own in zip(*known, wanted_sizes, strict=True))
    table = np.vstack([block / (largest(block) or 1.0) for block in blocks])
    matrix = table[:, :-1]
    wanted = table[:, -1]
    weights = np.linalg.lstsq(matrix, wanted, rcond=_SAME_LOADS)[0]
    weights[np.abs(weights) <= _SAME_LOADS * largest(weights)] = 0
    is_sum = largest(matrix @ weights - wanted) <= 10 * _SAME_LOADS * largest(wanted)
    return weights if is_sum and wanted.any() and np.abs(weights).sum() <= _MOST_WEIGHT else None


def _sum_of(case: Case, own_sizes: list[Array], group: _Group) -> Solution | None:
    """The solution as a sum of those of a group, if it is one, and is good enough."""
    weights = _weights(own_sizes, group.sizes)
    if weights is None:
        return None
    terms = [solved for solved, weight in zip(group.solved, weights, strict=True) if weight]
    # Where a load cancels, the points that it makes singular have a value, which its terms cannot give.
    acting = _acting(case)
    if any((_acting(solved.term.case) & ~acting).any() for solved in terms):
        return None
    return summed_solution(case, terms, weights[weights != 0])


def _acting(case: Case) -> Mask:
    """For each flexible load, whether it acts at all, and whether it drags the ground."""
    rows = [(not is_idle(case, load), any(case.intensity(load)[:2])) for load in case.flexible_loads]
    return np.array(rows, dtype=bool)
