"""A case: the ground, what stands on it, and where results are wanted."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from elastolayer.display import Displayed
from elastolayer.model.base.errors import InputError, KeyedError, check_choice
from elastolayer.model.base.load_cases import combined
from elastolayer.model.case_data import Base, Body, CaseData, Embedment, Limits, MeshFile, Side, State
from elastolayer.model.checks.case import check_case
from elastolayer.model.checks.combinations import check_each_combination, check_load_cases
from elastolayer.model.checks.field_tests import with_correlated_moduli
from elastolayer.model.checks.levels import check_levels
from elastolayer.model.loading.structures import on_triangles
from elastolayer.model.soil.ground import NO_MODULUS
from elastolayer.model.soil.levels import founded, located
from elastolayer.model.soil.thicknesses import averaged, stacked

__all__ = [
    "Base",
    "Body",
    "Case",
    "Embedment",
    "Limits",
    "MeshFile",
    "Method",
    "Side",
    "State",
    "check_is_case",
]

Method = Literal["fe", "exact", "skfem"]
# The default on uneven ground, and under bodies on triangles.
_LOOSER_TOLERANCE = 1e-3


class Case(CaseData, Displayed):
    """One problem, in the consistent `units`.

    In plane strain, forces, moments and EI are per unit length along y. In plane stress they belong to the
    whole slice.

    Args:
        title: A label.
        state: "plane-strain", "plane-stress", "axisymmetric" or "3d".
        base: "bonded" or "frictionless" for a rigid base under the layers, or "half-space" for none.
        tolerance: The error to aim for, as a share of the largest settlement; 1e-3 on uneven ground,
            and under a rigid polygon or ring, or a raft that is no thin rectangle of one thickness.
        slice_thickness: The size along y of a slice in plane stress (length).
        units: The units of every number.
        layers: The soil, from the top down.
        sheets: The depths of inextensible sheets (length).
        loads: Flexible loads and rigid footings.
        beams: Beams that bend on the ground.
        rafts: Plates that bend on the ground.
        points: Rows (x, y, z) at which results are wanted (length). A point on an interface lies below it,
            unless a fourth entry says "above".
        measured: Rows (x, y, settlement), with the time as a fourth entry if they have one (length).
        mesh: A Gmsh file of the ground.
        embedment: What becomes of the ground above a load that has a depth: "ignored", "buried" or "pit".
        water_table: The depth of still water (length).
        slips: The depths of interfaces without friction (length).
        boreholes: The depths of the layers at several places, for uneven ground.
        times: The times at which results are wanted; by default those of `measured` (time).
        measured_times: The time of each row of `measured`, in place of a fourth entry (time).
        drained_base: Whether water leaves through the base.
        limits: What the structure tolerates.
        subgrade: Springs, in place of the layers or to compare with them.
        ground_level: The level that all depths count from, once anything has a `level` (length).
        drains: Vertical drains, in all the clay down to their foot.
        secants_under: The name or key of the load under which soil that depends on stress takes its secant
            moduli; by default, the one that settles most.
        combinations: For each name, the factor on each load case, as in {"lasting": {"G": 1, "Q": 0.3}}. Any
            load's size may then be given by load case, as {"G": 600, "Q": 250}. A plain size counts once.
    """

    @model_validator(mode="before")
    @classmethod
    def _split_measured(cls, values: Any) -> Any:
        """Move the fourth entries of `measured` to `measured_times`."""
        rows = values.get("measured") if isinstance(values, Mapping) else None
        sequence = (list, tuple, np.ndarray)
        if not isinstance(rows, sequence) or any(not isinstance(r, sequence) or len(r) > 4 for r in rows):
            return values
        times = {number: row[3] for number, row in enumerate(rows, 1) if len(row) == 4}
        if not times:
            return values
        for number, time in times.items():
            if isinstance(time, Real) and time < 0:
                raise KeyedError(
                    f"measured[{number}].time", "must not be negative; count from the first load"
                )
        return {**values, "measured": [row[:3] for row in rows], "measured_times": list(times.values())}

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._fill_depths()
        layers = self.layers
        holes = self.boreholes
        if not layers and self.subgrade is None:
            raise KeyedError("layers", f"there must be at least 1; in each, {NO_MODULUS}")
        self._derive(layers=averaged(layers, holes) if layers and holes else stacked(layers))
        self._derive(layers=with_correlated_moduli(self))
        if not self._given("tolerance") and (self.uneven or any(map(on_triangles, self.bodies))):
            self._derive(tolerance=_LOOSER_TOLERANCE)
        if not self._given("times"):
            self._derive(times=tuple(sorted(set(self.measured_times))))
        check_load_cases(self)
        if self.combinations:
            check_each_combination(self, self.combination)
        else:
            check_case(self)
        return self

    def combination(self, name: str) -> Self:
        """One of the `combinations`, as an ordinary case whose title names it.

        Args:
            name: Its name.
        """
        if not self.combinations:
            raise KeyedError("combination", f"{name!r:.60} is unknown, as the case has no combinations")
        check_choice("combination", name, self.combinations)
        factors = self.combinations[name]
        placed = {
            key: tuple(combined(item, factors) for item in getattr(self, key))
            for key in self._given("loads", "beams", "rafts")
        }
        title = f"{self.title}, combination {name}" if self.title else f"Combination {name}"
        return self.replace(combinations=None, title=title, **placed)

    def _fill_depths(self) -> None:
        check_levels(self)
        if self.ground_level is not None:
            for key in ("loads", "beams", "rafts"):
                self._derive(**{key: founded(getattr(self, key), self.ground_level)})
        if self.layers and self.boreholes:
            self._derive(boreholes=located(self.boreholes, len(self.layers), self.ground_level))


def check_is_case(case: object, *, with_combinations: bool = False) -> None:
    """Refuse anything else, such as the name of a case file, and by default one with combinations."""
    if not isinstance(case, Case):
        raise InputError(f"case: must be a Case, not {case!r:.60}; load_case reads one from a file")
    if not with_combinations:
        case.check_combined()
