"""What a solution must keep of its last two refinements, to be a term of a sum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from elastolayer.fe.bodies.structure import State
    from elastolayer.fe.errors.refine import Refined


class BodyStates(NamedTuple):
    """The state of each body on two refinements."""

    coarse: Sequence[State] = ()
    fine: Sequence[State] = ()


@dataclass(frozen=True, eq=False)
class Workings:
    """The `refined` final values, with the `states` of the bodies and the `notes` on the ground.

    `in_time` are the workings of the history, whose `states` are those of each instant.
    """

    refined: Refined[Any, Any]
    states: Sequence[BodyStates]
    notes: tuple[str, ...]
    in_time: Workings | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """They are large, and serve only the process that made them, so a copy is None."""
        return (type(None), ())
