"""Beams in smooth contact with the ground. Positions on them are measured from their centres."""

from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import model_validator

from elastolayer.model.base.errors import KeyedError
from elastolayer.model.base.load_cases import Size
from elastolayer.model.base.record import DERIVED, Number, Positive
from elastolayer.model.geometry.outline import Outline
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.geometry.shapes import (
    box_outline,
)
from elastolayer.model.loading.rafts import FEW, check_within
from elastolayer.model.loading.rafts import Raft as Raft


class Beam(Placed):
    """A Bernoulli beam along its own x axis. In 3-D it is rigid across its `width`, and turns by `angle`.

    Positions are measured from its centre. In plane strain its loads and stiffness are per unit length along
    y. It also takes the keys of `Placed`, such as `at` and `depth`.

    Args:
        length: Its size along its own x (length).
        EI: Its bending stiffness (force·length²).
        width: Its size across that, in 3-D only (length).
        forces: Rows (x, downward force).
        couples: Rows (x, couple that presses down the +x side), in force·length.
        distributed: Rows (from, to, force per unit length).
        segments: Rows (from, to, EI), where the stiffness differs from `EI`.
        no_tension: Whether it may lift off.
        E: Its Young's modulus (stress). With `I` it stands for `EI`, which is then filled in.
        I: The second moment of its section (length⁴).
        widths: Rows (from, to, width), where it is narrower than `width`.
    """

    place = "beams"
    bends = True

    length: Positive
    EI: Positive = DERIVED
    width: Positive | None = None
    forces: Annotated[tuple[tuple[Number, Size], ...], FEW] = ()
    couples: Annotated[tuple[tuple[Number, Size], ...], FEW] = ()
    distributed: Annotated[tuple[tuple[Number, Number, Size], ...], FEW] = ()
    segments: Annotated[tuple[tuple[Number, Number, Positive], ...], FEW] = ()
    no_tension: bool = False
    E: Positive | None = None
    I: Positive | None = None  # noqa: E741
    widths: Annotated[tuple[tuple[Number, Number, Positive], ...], FEW] = ()

    def stated(self, /, **changes: Any) -> dict[str, Any]:
        displaced = {"E": None, "I": None} if changes.get("EI") else {}
        return super().stated(**displaced | changes)

    @model_validator(mode="after")
    def _fill_stiffness(self) -> Self:
        factors = self._given("E", "I")
        self._one_of("EI", *factors[:1], remedy="give EI, or E and I")
        if factors:
            if self.E is None or self.I is None:
                raise KeyedError("I" if self.E else "E", "is missing; E and I go together")
            self._derive(EI=self.E * self.I)
        return self

    @property
    def outline(self) -> Outline:
        return box_outline(self.at, self.length, self.width, self.angle)

    @property
    def resultant(self) -> tuple[float, float, float]:
        """The total force, and the moments about the centre that press down the +x and +y sides."""
        spread = [((start + end) / 2, q * (end - start)) for start, end, q in self.distributed]
        forces = [*self.forces, *spread]
        moment = sum(x * force for x, force in forces) + sum(couple for _, couple in self.couples)
        return (sum(force for _, force in forces), moment, 0.0)

    @model_validator(mode="after")
    def _check_positions(self) -> Self:
        for key in ("forces", "couples", "distributed", "segments", "widths"):
            for row, (*positions, _) in enumerate(getattr(self, key), 1):
                check_within(key, row, tuple(positions), self.length)
                if len(positions) == 2 and positions[0] >= positions[1]:
                    raise KeyedError(f"{key}[{row}]", "must run from a smaller x to a larger one")
        for key, value in (("segments", "EI"), ("widths", "width")):
            for (_, end, _), (start, _, _) in pairwise(sorted(getattr(self, key))):
                if start < end - SNAP * self.length:
                    raise KeyedError(key, f"two overlap at x = {start:g}; give each stretch one {value}")
        if any(width > (self.width or 0.0) for _, _, width in self.widths):
            raise KeyedError("widths", "must not exceed width; give the greatest as width, in state 3d")
        return self


def on_triangles(body: Placed) -> bool:
    """Whether a body is cut into triangles, as it is no whole rectangle, strip or rigid circle."""
    if isinstance(body, Raft):
        return not body.plain_rectangle
    return body.outline.form is None or body.outline.holed
