"""Which loads act. One that has been taken off must change no final value."""

from elastolayer.model.case import Case
from elastolayer.model.derived.founding import surface_depth
from elastolayer.model.derived.schedule import SAME_TIME, share_on
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.loading.loads import Load


def acts(item: Placed, time: float | None) -> bool:
    """Whether any of a load acts at a time, or with None in the end."""
    return item.end is None if time is None else share_on(item, time) > 0


def just_before(event: float) -> float:
    """The last time that is told apart from an event."""
    return event * (1 - 1e3 * SAME_TIME)


def is_idle(case: Case, item: Placed) -> bool:
    """Whether it is a flexible load of no size, as one that was taken off is in the final case."""
    if not isinstance(item, Load) or getattr(item, "rigid", False):
        return False
    return not any(case.intensity(item)) and not getattr(item, "pressure_slope", 0)


def without_idle_loads(case: Case) -> Case:
    """A plain case without the loads that have no size. The others keep their keys.

    Such a load stays only if the ground itself is cut or dug for it, or if there is nothing else.
    """
    idle = [is_idle(case, load) for load in case.loads]
    if not any(idle):
        return case
    kept = []
    for (key, load), gone in zip(case.keyed_loads(), idle, strict=True):
        if not gone or (case.embedment == "pit" and load.depth):
            kept.append(load.with_origin(key=key))
    fewer = case.model_copy(update={"loads": tuple(kept)})
    return fewer if fewer.placed and surface_depth(fewer) == surface_depth(case) else case
