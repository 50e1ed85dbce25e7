"""The layers at their depths, as the solvers read them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from elastolayer.model.base.units import Units
from elastolayer.model.soil.drains import Drains
from elastolayer.model.soil.ground import Creep, Layer
from elastolayer.model.soil.material import Material


@dataclass(frozen=True)
class Stratum:
    """A layer, or its part between sheets, slips and the drains' foot. A half-space has `bottom` = inf.

    `leak` is the water that drains take from a unit volume in a unit of time, under a unit pore pressure.
    """

    top: float
    bottom: float
    E_top: float
    gradient: float
    material: Material
    sheet_below: bool
    slip_below: bool = False
    conductivity: tuple[float, float] | None = None
    creep: Creep | None = None
    leak: float = 0.0

    @property
    def E_bottom(self) -> float:
        """The vertical modulus at the foot; inf for a half-space that stiffens."""
        return self.E_top + self.gradient * (self.bottom - self.top) if self.gradient else self.E_top


def stack(
    layers: Sequence[Layer],
    sheets: Sequence[float],
    slips: Sequence[float],
    units: Units,
    drains: Drains | None = None,
) -> tuple[Stratum, ...]:
    """Place the layers at their depths, and split them at the sheets, the slips and the drains' foot."""
    strata = []
    draw, drained_to = (drains.draw, drains.bottom or math.inf) if drains else (0.0, 0.0)
    top = 0.0
    for layer in layers:
        bottom = top + (layer.thickness or math.inf)
        conductivity = layer.conductivity(units)
        cuts = (*sheets, *slips, drained_to) if conductivity else (*sheets, *slips)
        depths = [top, *sorted(z for z in cuts if top < z < bottom and not _same(z, bottom))]
        inside = [z for before, z in pairwise(depths) if not _same(z, before)]
        for upper, lower in pairwise([top, *inside, bottom]):
            reached = lower < drained_to or _same(lower, drained_to)
            stratum = Stratum(
                top=upper,
                bottom=lower,
                E_top=layer.E + layer.gradient * (upper - top),
                gradient=layer.gradient,
                material=layer.material,
                sheet_below=any(_same(z, lower) for z in sheets),
                slip_below=any(_same(z, lower) for z in slips),
                conductivity=conductivity,
                creep=layer.creep,
                leak=draw * conductivity[1] if conductivity and reached else 0.0,
            )
            strata.append(stratum)
        top = bottom
    return tuple(strata)


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9)
