"""The highest value of any smooth quantity in plan.

Climbers start from the highest samples. Each reads a stencil of 5 places each way, takes Newton's step on it
and halves its spacing. The summit's error takes in the height that a further step could gain.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, Index, Mask, largest
from elastolayer.reference.samples import Samples, stencil

_MOST_MOVES = 40
# This bounds the memory of comparing all the samples of one load.
_MOST_NEAR_RIVALS = 500
# No climber starts lower than the highest sample by more than this share of the largest size.
_LOWEST_START = 0.25
# Heights within this share of the slack differ by rounding alone.
_ROUNDING = 0.01
# A fall within this share of the case's size is a jump, as at a load's edge on springs, and hides no peak.
_JUMP = 1e-7


class Reading(NamedTuple):
    """`heights`, or -inf where there is none, their `errors`, and the `places` (n, 3) that were read."""

    heights: Array
    errors: Array
    places: Array


class Summit(NamedTuple):
    """The greatest `height`, its place, and the number of the `shape` from which it was reached.

    Of its `error`, the `shortfall` is what a further search might gain, and the rest is the reading's own.
    """

    height: float
    error: float
    at: tuple[float, ...]
    shape: int
    shortfall: float = 0.0


class _Move(NamedTuple):
    """A `step` in spacings, the factor by which the spacing is to `shrink`, and the most left to `gain`."""

    step: Array
    shrink: float
    gain: float


def climb(
    case: Case,
    read: Callable[[Array], Reading],
    samples: Samples,
    first: Reading,
    precision: float,
    most_climbers: int,
) -> Summit:
    """Climb until less than the share `precision` could be gained. `first` is the reading of the samples."""
    # An error in the values themselves would hide any smaller gain.
    own_error = float(np.nan_to_num(first.errors[first.heights.argmax()]))
    slack = max(precision * largest(first.heights[np.isfinite(first.heights)]), own_error / 2)
    starts = _starts(samples, first.heights, _ROUNDING * slack, most_climbers)
    places = samples.places[starts]
    spacings = samples.spacings[starts]
    shapes = samples.shapes[starts]
    offsets = 2 * stencil(case.state == "3d", 5)
    middle_first = _ROUNDING * slack * ~offsets.any(axis=1)

    summit = Summit(-np.inf, np.nan, (), 0)
    for _ in range(_MOST_MOVES):
        around = np.repeat(places[:, None], len(offsets), axis=1)
        around[..., :2] += spacings[:, None] * offsets
        reading = read(around.reshape(-1, 3))
        heights = reading.heights.reshape(len(places), len(offsets))

        top = int((heights + middle_first).argmax())
        if reading.heights[top] > summit.height:
            at = tuple(reading.places[top].tolist())
            shape = int(shapes[top // len(offsets)])
            summit = Summit(float(reading.heights[top]), float(reading.errors[top]), at, shape)

        moves = [_move(own, offsets, slack) for own in heights]
        gains = np.array([move.gain for move in moves])
        gains[spacings.max(axis=1) < _JUMP * case.size] = slack / 2
        hopes = heights.max(axis=1) + gains - summit.height
        going = hopes > slack
        if not going.any():
            break
        places[:, :2] += spacings * [move.step for move in moves]
        spacings *= [[move.shrink] for move in moves]
        places, spacings, shapes = places[going], spacings[going], shapes[going]

    # A climber that gave up earlier might have gained up to the slack.
    given_up = slack if len(hopes) < len(starts) else 0.0
    shortfall = max(float(hopes.max()), given_up)
    return summit._replace(error=summit.error + shortfall, shortfall=shortfall)


def _starts(samples: Samples, heights: Array, rounding: float, most: int) -> list[int]:
    """The highest samples, but for those close beside a higher one. Among equals the first leads."""
    top = heights.max()
    lowest = top - _LOWEST_START * largest(heights[np.isfinite(heights)])
    ranks = np.ceil((top - heights) / (rounding or 1) - 0.5)
    order = np.argsort(ranks, kind="stable")
    too_low = np.append(heights[order] < lowest, True)
    order = order[: too_low.argmax()]
    # Most are outdone under their own load, which is much sooner seen.
    outdone = np.zeros(len(heights), dtype=bool)
    for shape in np.unique(samples.shapes[order]):
        own = order[samples.shapes[order] == shape]
        rivals = own[:_MOST_NEAR_RIVALS]
        higher = heights[rivals] > heights[own, None] + rounding
        outdone[own] = (_beside(samples, own, rivals) & higher).any(axis=1)
    chosen: list[int] = []
    for row in order[~outdone[order]].tolist():
        if len(chosen) == most:
            break
        rivals = np.append(np.flatnonzero(heights > heights[row] + rounding), chosen).astype(int)
        if not _beside(samples, np.array([row]), rivals).any():
            chosen.append(row)
    return chosen


def _beside(samples: Samples, rows: Index, others: Index) -> Mask:
    """Whether each of the other samples lies close beside each of some, as (row, other)."""
    x, y, z = samples.places.T
    reach_x, reach_y = 1.5 * samples.spacings[rows].T[..., None]
    along_x = np.abs(x[others] - x[rows, None]) <= reach_x
    along_y = np.abs(y[others] - y[rows, None]) <= reach_y
    return np.asarray(along_x & along_y & (z[others] == z[rows, None]))


def _move(heights: Array, offsets: Array, slack: float) -> _Move:
    """What a climber does next, from the heights on its stencil."""
    best = int(heights.argmax())
    fall = heights[best] - heights[np.isfinite(heights)].min()
    on_border = np.abs(offsets[best]).max() == 2
    if on_border and heights[best] > heights[len(heights) // 2] + slack:
        return _Move(offsets[best], 1.0, fall)
    if not np.isfinite(heights).all():
        return _Move(offsets[best], 0.5, fall)

    # A slope may vanish by chance between one pair of places, but not between two.
    step, gain = _newton(heights, 1)
    _, wider_gain = _newton(heights, 2)
    trusted = np.abs(step - offsets[best]).max() < 1
    return _Move(step if trusted else offsets[best], 0.5, min(fall, 2 * max(gain, wider_gain)))


def _newton(heights: Array, reach: int) -> tuple[Array, float]:
    """The step in spacings and its gain, on the quadratic through the places `reach` from the middle."""
    grid = np.broadcast_to(heights.reshape(5, -1), (5, 5))
    three = slice(2 - reach, 3 + reach, reach)
    near = grid[three, three]

    gradient = np.array([near[2, 1] - near[0, 1], near[1, 2] - near[1, 0]]) / 2
    along_x = near[0, 1] - 2 * near[1, 1] + near[2, 1]
    along_y = near[1, 0] - 2 * near[1, 1] + near[1, 2]
    twist = (near[2, 2] - near[2, 0] + near[0, 0] - near[0, 2]) / 4
    curvatures, axes = np.linalg.eigh([[along_x, twist], [twist, along_y]])

    # Along each principal axis, go to the top if that is within reach, and else one step uphill.
    slopes = gradient @ axes
    steps = np.divide(slopes, -curvatures, out=np.copysign(1.0, slopes), where=-curvatures > np.abs(slopes))
    gain = slopes @ steps + curvatures @ steps**2 / 2
    return reach * axes @ steps, float(gain)
