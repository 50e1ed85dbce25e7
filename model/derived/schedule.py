"""When each load acts. The ground is linear, so its response is a sum over the parts of the loads.

If R(age) is the response to a whole load put on at once, that at a time t is the sum, over
`increments(load, t)`, of `share` times the mean of R over the ages from `youngest` to `oldest`.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

from elastolayer.model.case import Case
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.loading.structures import Beam, Raft

Item = TypeVar("Item", bound=Placed)

# Times this close, as a share of either, differ only by the rounding of their units.
SAME_TIME = 1e-12
# The keys that hold a load's size: wholly, or in each row from some column on.
_SIZES = ("pressure", "pressure_right", "force", "traction", "horizontal_force", "moment")
_SIZE_COLUMNS = {"forces": -1, "distributed": -1, "patches": -1, "walls": -1}


class Increment(NamedTuple):
    """A `share` of a load, put on evenly between `oldest` and `youngest` ago: at once if those are equal.

    An `oldest` of 0 is the undrained instant. A ramp that is still rising has a `youngest` of 0.
    """

    share: float
    youngest: float
    oldest: float


def schedule(item: Placed) -> tuple[float, float, float | None]:
    """Loads with equal schedules can be taken as one."""
    return (item.start, item.rise, item.end)


def _age(time: float, event: float) -> float:
    """How long ago an event was; negative if it is still to come."""
    return 0.0 if abs(time - event) <= SAME_TIME * event else time - event


def increments(item: Placed, time: float) -> list[Increment]:
    """What has been put on and taken off by a time. A step at that very time has happened."""
    oldest = _age(time, item.start)
    if oldest < 0 or (item.rise and not oldest):
        return []
    share = min(oldest / item.rise, 1.0) if item.rise else 1.0
    youngest = max(_age(time, item.start + item.rise), 0.0)
    found = [Increment(share, youngest, oldest)]
    if item.end is not None and (since := _age(time, item.end)) >= 0:
        found.append(Increment(-share, since, since))
    return found


def share_on(item: Placed, time: float) -> float:
    """The share of a load that acts at a time."""
    return sum(part.share for part in increments(item, time))


def share_just_applied(item: Placed, time: float) -> float:
    """The share that comes on at this very time, which the ground bears undrained; -1 as it is taken off."""
    return sum(part.share for part in increments(item, time) if not part.oldest)


def events(case: Case) -> list[float]:
    """The times at which a load starts, stops rising or ends, in order."""
    times = {time for item in case.placed for time in (item.start, item.start + item.rise, item.end)}
    return sorted(time for time in times if time is not None)


def staged(case: Case) -> bool:
    """Whether any load does other than come on at once at time 0, for good."""
    return events(case) != [0]


def _size_columns(item: Placed) -> dict[str, int]:
    return _SIZE_COLUMNS | {"couples": -2 if isinstance(item, Raft) else -1}


def sizes(item: Placed) -> Iterator[tuple[float, ...]]:
    """All the numbers that `scaled` multiplies: those of each key, and of each row."""
    for key in _SIZES:
        if (size := getattr(item, key, None)) is not None:
            yield size if isinstance(size, tuple) else (size,)
    for key, first in _size_columns(item).items():
        yield from (row[first:] for row in getattr(item, key, ()))


def scaled(item: Item, share: float) -> Item:
    """A share of a load, or of what a body carries, put on at time 0 for good."""
    changes: dict[str, Any] = {"start": 0.0, "rise": 0.0, "end": None}
    for key in _SIZES:
        size = getattr(item, key, None)
        if isinstance(size, tuple):
            changes[key] = tuple(share * part for part in size)
        elif size is not None:
            changes[key] = share * size
    for key, first in _size_columns(item).items():
        if rows := getattr(item, key, ()):
            changes[key] = tuple((*row[:first], *(share * part for part in row[first:])) for row in rows)
    if not share and hasattr(item, "no_tension"):
        changes["no_tension"] = False
    return item.model_copy(update=changes)


def with_shares(case: Case, share: Callable[[Placed], float | None]) -> Case:
    """A plain case with a share of each load, which keeps its place even at 0. None leaves one as it is."""

    def part(item: Item) -> Item:
        return item if (own := share(item)) is None else scaled(item, own)

    keys = ("loads", "beams", "rafts")
    return case.model_copy(update={key: tuple(map(part, getattr(case, key))) for key in keys})


def with_bodies_at(case: Case, time: float) -> Case:
    """The bodies carry their loads of a time. Flexible loads stay as they are, with their singular points."""

    def share(item: Placed) -> float | None:
        is_body = isinstance(item, Beam | Raft) or getattr(item, "rigid", False)
        return share_on(item, time) if is_body else None

    return with_shares(case, share)
