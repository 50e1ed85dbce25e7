"""The quantities that a picture can show."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from operator import attrgetter

import numpy as np

from elastolayer.model import Case, InputError
from elastolayer.model.base.arrays import COMPONENTS, XX, XY, XZ, YY, YZ, ZZ, Array
from elastolayer.model.base.errors import nearest
from elastolayer.output.units import Unit, units_of
from elastolayer.plots.fields.grid import Grid
from elastolayer.reference.tension_search import bearable_tension, horizontal_tension

_MATRIX = [[XX, XY, XZ], [XY, YY, YZ], [XZ, YZ, ZZ]]


@dataclass(frozen=True)
class Quantity:
    name: str
    title: str
    is_stress: bool
    of: Callable[[Grid], Array]

    def error(self, grid: Grid) -> Array:
        if self.is_stress:
            return grid.pore_pressure_error if self.name == "pore_pressure" else grid.stress_error
        return grid.error if self.name == "settlement" else grid.horizontal_error

    def unit(self, case: Case) -> Unit:
        return units_of(case)["stress" if self.is_stress else "settlement"]


def principal(stress: Array) -> Array:
    """Principal stresses (n, 3), the most compressive first."""
    known = np.isfinite(stress).all(axis=1)
    values = np.full((len(stress), 3), np.nan)
    values[known] = np.linalg.eigvalsh(stress[known][:, _MATRIX])[:, ::-1]
    return values


def _stress(index: int, grid: Grid) -> Array:
    return grid.stress[:, index]


def _principal(index: int, grid: Grid) -> Array:
    return principal(grid.stress)[:, index]


def _max_shear(grid: Grid) -> Array:
    return np.asarray(np.ptp(principal(grid.stress), axis=1) / 2)


def _tension(grid: Grid) -> Array:
    """The horizontal tension that the ground's weight does not make up for."""
    if grid.case.mesh is not None:
        raise InputError(
            "field: tension needs the depths of the strata, which your own mesh hides; try stress_3"
        )
    added = horizontal_tension(grid.stress, np.nan_to_num(grid.pore_pressure))
    return np.maximum(added - bearable_tension(grid.case, grid.points, grid.above, grid.stress), 0.0)


def _displacement(index: int, grid: Grid) -> Array:
    return grid.displacement[:, index]


_STRESSES = ("Horizontal", "Horizontal", "Vertical", "Shear", "Shear", "Shear")
_ALL = (
    *(
        Quantity(f"stress_{pair}", f"{kind} stress σ{pair}", True, partial(_stress, index))
        for index, (pair, kind) in enumerate(zip(COMPONENTS, _STRESSES, strict=True))
    ),
    Quantity("stress_1", "Major principal stress σ₁", True, partial(_principal, 0)),
    Quantity("stress_2", "Intermediate principal stress σ₂", True, partial(_principal, 1)),
    Quantity("stress_3", "Minor principal stress σ₃", True, partial(_principal, 2)),
    Quantity("max_shear", "Maximum shear stress", True, _max_shear),
    Quantity("tension", "Tension that soil cannot bear", True, _tension),
    Quantity("settlement", "Settlement", False, partial(_displacement, 2)),
    Quantity("displacement_x", "Displacement along x", False, partial(_displacement, 0)),
    Quantity("displacement_y", "Displacement along y", False, partial(_displacement, 1)),
    Quantity("pore_pressure", "Excess pore pressure", True, attrgetter("pore_pressure")),
)
QUANTITIES = {quantity.name: quantity for quantity in _ALL}


def quantity_named(field: str) -> Quantity:
    name = str(field).strip().lower().replace("-", "_").replace(" ", "_")
    name = "settlement" if name == "displacement_z" else name
    for spelling in (name, f"stress_{name}"):
        if spelling in QUANTITIES:
            return QUANTITIES[spelling]
    raise InputError(f"field: '{field}' is unknown; {nearest(name, QUANTITIES)}")
