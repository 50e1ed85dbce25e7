"""One refinement of the bodies that have fast paths.

Rafts on a shear layer feel each other through their dishes. Each is then solved in turn, until a sweep
changes none by more than the tolerance. The last change is a floor under each one's error.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from elastolayer.fe.grounds.springs.body import BodyOnSprings, FastPath
from elastolayer.fe.grounds.springs.layout import Layout
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.results.laws import Field

_MOST_SWEEPS = 12
# Places along each side of a raft, at which two sweeps are compared.
_SAMPLES = 41


def solve_in_turn(
    layout: Layout, earlier: Mapping[int, BodyOnSprings], tolerance: float | None
) -> dict[int, BodyOnSprings]:
    """`earlier` are the bodies at the refinement before. With no `tolerance`, the coarsest is solved once."""
    latest = {number: earlier[number] for number in layout.fast_paths if number in earlier}
    for _ in range(_MOST_SWEEPS):
        before = dict(latest)
        for number, path in layout.fast_paths.items():
            neighbours = [item for other, item in latest.items() if other != number and item.dish]
            latest[number] = _refined(path, earlier.get(number), neighbours, layout.others, tolerance)
        coupled = len(latest) > 1 and any(item.dish for item in latest.values())
        if not coupled or tolerance is None:
            return latest
        changes = {}
        steady = True
        for number, item in latest.items():
            changes[number], greatest = _change(before.get(number), item)
            steady &= changes[number] <= tolerance * greatest
        if steady:
            break
    return {number: replace(item, floor=changes[number]) for number, item in latest.items()}


def _refined(
    path: FastPath,
    last: BodyOnSprings | None,
    neighbours: Sequence[BodyOnSprings],
    others: Field | None,
    tolerance: float | None,
) -> BodyOnSprings:
    """A body one refinement on from the `last`, unless that was fine enough."""
    felt = _with_dishes(neighbours, others)
    if tolerance is None:
        return path.balance(0, None, felt)
    if last is None:
        return path.balance(path.refinements[0], None, felt)
    if last.error_share > tolerance and last.refinement + 1 in path.refinements:
        return path.balance(last.refinement + 1, last, felt).compared_with(last)
    if neighbours:
        # Its mesh stays, but their dishes have moved.
        return path.balance(last.refinement, last, felt).compared_with(last.coarse)
    return last


def _with_dishes(neighbours: Sequence[BodyOnSprings], others: Field | None) -> Field | None:
    """The settlement that some neighbours and the `others` cause, away from those neighbours."""
    if not neighbours:
        return others

    def settlement(x: Array, y: Array) -> Array:
        of_others = others(x, y) if others else np.zeros(len(x))
        return of_others + sum(item.beside(x, y) for item in neighbours)

    return settlement


def _change(before: BodyOnSprings | None, after: BodyOnSprings) -> tuple[float, float]:
    """The largest change of a body's settlement in one sweep, and its largest settlement."""
    outline = after.body.outline
    shares = np.linspace(-1, 1, _SAMPLES)
    grid = np.stack(np.meshgrid(shares, shares), axis=-1).reshape(-1, 2)
    grid = outline.middle + grid * outline.half_extents
    on_edges = outline.loops(outline.least_width / 100)
    x, y = np.vstack([grid[outline.holds(*grid.T)], *on_edges]).T
    settlement = after.under(x, y)
    change = settlement - before.under(x, y) if before else settlement
    return largest(change), largest(settlement)
