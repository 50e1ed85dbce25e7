"""The base of whatever loads the ground: where it is, and when it acts."""

from abc import abstractmethod
from typing import Any, ClassVar, NamedTuple, Self

from pydantic import PrivateAttr, model_validator

from elastolayer.model.base.arrays import Array
from elastolayer.model.base.errors import KeyedError
from elastolayer.model.base.record import NotNegative, Number, Pair, Positive, Record
from elastolayer.model.geometry.outline import SNAP, Outline

__all__ = ["SNAP", "Origin", "Placed"]


class Origin(NamedTuple):
    """Where a load that no user stated has come from.

    Attributes:
        key: The key of the load that it was split off, such as the ring whose hole it is.
        dug_out: Whether it is the upward load of the soil dug out under a body, which acts on the ground.
        outline: The outline with holes whose outer edge it has.
    """

    key: str = ""
    dug_out: bool = False
    outline: Outline | None = None


_STATED = Origin()


class Placed(Record):
    """The keys that every load, beam and raft takes.

    Args:
        at: The place (x, y) of its centre, or from which its vertices are measured (length).
        name: A label.
        depth: The depth of its underside (length).
        gross: Whether the weight of the soil dug out is still to be taken off its load.
        start: The time at which its load starts to act (time).
        rise: The period over which the load then grows evenly (time).
        end: The time at which the load is taken off, at once (time).
        level: The level of its underside, in place of `depth`, below the case's `ground_level` (length).
        angle: Its turn about `at`, from +x towards +y, in 3-D (degrees).
    """

    place = "loads"
    # Whether it is a body with a bending stiffness of its own.
    bends: ClassVar[bool] = False

    at: Pair = (0.0, 0.0)
    name: str = ""
    depth: NotNegative = 0.0
    gross: bool = False
    start: NotNegative = 0.0
    rise: NotNegative = 0.0
    end: Positive | None = None
    level: Number | None = None
    angle: Number = 0.0
    _origin: Origin | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _check_level(self) -> Self:
        if self.level is not None and self._given("depth"):
            raise KeyedError("level", "give either depth or level, not both")
        return self

    def stated(self, /, **changes: Any) -> dict[str, Any]:
        """A new depth displaces a level, and a new level a depth."""
        if changes.get("depth") is not None:
            changes = {"level": None} | changes
        elif changes.get("level") is not None:
            changes = {"depth": None} | changes
        return super().stated(**changes)

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with the values in `changes`. At the same level it keeps its depth."""
        item = super().replace(**changes)
        item._origin = self._origin
        return item.with_depth(self.depth) if self.level is not None and item.level == self.level else item

    @property
    def origin(self) -> Origin:
        """Where it has come from, if no user stated it."""
        return self._origin or _STATED

    def with_origin(self, **changes: Any) -> Self:
        """A copy with some fields of its `origin` changed."""
        item = self.model_copy()
        origin = self.origin._replace(**changes)
        item._origin = None if origin == _STATED else origin
        return item

    def with_depth(self, depth: float) -> Self:
        """A copy with the depth that its level has in a case."""
        if depth == self.depth:
            return self
        item = self.model_copy()
        item._derive(depth=depth)
        return item

    @model_validator(mode="after")
    def _check_schedule(self) -> Self:
        built = self.start + self.rise
        if self.end is not None and (self.end < built * (1 - SNAP) or self.end <= self.start):
            raise KeyedError("end", f"must come after start + rise = {built:g}, not at {self.end:g}")
        return self

    @property
    @abstractmethod
    def outline(self) -> Outline:
        """Its shape in plan. The members below are short for those of the outline."""

    @property
    def half_sizes(self) -> tuple[float, float]:
        """The outline's `half_extents`, for fast paths that have made sure of an upright box or a circle."""
        return self.outline.half_extents

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.outline.bounds

    @property
    def middle(self) -> tuple[float, float]:
        return self.outline.middle

    @property
    def area(self) -> float:
        return self.outline.area

    @property
    def snap(self) -> float:
        return self.outline.snap

    @property
    def corners(self) -> Array:
        return self.outline.corners

    def cover(self, x: Array, y: Array) -> Array:
        return self.outline.cover(x, y)

    def edge_distance(self, x: Array, y: Array) -> Array:
        return self.outline.edge_distance(x, y)
