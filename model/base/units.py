"""The units of a case, and the dimensions of quantities in them."""

from typing import NamedTuple, Self

from pydantic import model_validator

from elastolayer.model.base.errors import KeyedError, check_choice
from elastolayer.model.base.record import Record

METRES = {"m": 1.0, "km": 1e3, "dm": 0.1, "cm": 0.01, "mm": 1e-3, "μm": 1e-6, "nm": 1e-9}
METRES |= {"in": 0.0254, "ft": 0.3048, "yd": 0.9144}
NEWTONS = {"nN": 1e-9, "μN": 1e-6, "N": 1.0, "daN": 10.0, "kN": 1e3, "MN": 1e6, "GN": 1e9}
NEWTONS |= {"kg": 9.80665, "t": 9806.65, "lb": 4.4482216152605, "kip": 4448.2216152605}
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0, "week": 604800.0}
SECONDS |= {"month": 2629800.0, "year": 31557600.0}  # A year is 365.25 days, and a month a twelfth of it.
_STRESS_NAMES = {("kN", "m"): "kPa", ("N", "m"): "Pa", ("MN", "m"): "MPa", ("N", "mm"): "MPa"}
_WATER = 9810.0  # N/m³


class Units(Record):
    """The units of every number in a case and in its results.

    Args:
        length: Such as "m", "mm" or "ft".
        force: Such as "kN", "N" or "kip". A stress is a force over a length squared.
        time: Such as "day", "s" or "year".
        settlement: The unit of length in which settlements are printed and drawn. Stored ones keep `length`.
    """

    length: str = "m"
    force: str = "kN"
    time: str = "day"
    settlement: str | None = None

    @model_validator(mode="after")
    def _check_settlement(self) -> Self:
        if self.settlement is not None:
            check_choice("settlement", self.settlement, METRES)
        return self

    @property
    def water(self) -> float:
        """Water's unit weight (force/length³)."""
        if self.length not in METRES or self.force not in NEWTONS:
            raise KeyedError(
                "units", f"water's weight is unknown in {self.force} and {self.length}; use kN and m"
            )
        return _WATER * METRES[self.length] ** 3 / NEWTONS[self.force]

    @property
    def kilopascal(self) -> float:
        """One kPa (stress), for the correlations and laws that are stated in it."""
        if self.length not in METRES or self.force not in NEWTONS:
            raise KeyedError("units", f"a kPa is unknown in {self.force} and {self.length}; use kN and m")
        return 1000 * METRES[self.length] ** 2 / NEWTONS[self.force]

    @property
    def stress(self) -> str:
        """The name of the unit of stress, such as "kPa"."""
        return _STRESS_NAMES.get((self.force, self.length), f"{self.force}/{self.length}²")


class Dimension(NamedTuple):
    """Powers of force, length and time."""

    force: int = 0
    length: int = 0
    time: int = 0

    def unit(self, units: Units) -> str:
        """The unit's name, such as "kN/m³"; empty for a pure number."""
        if self == STRESS:
            return units.stress
        powers = ((units.force, self.force), (units.length, self.length), (units.time, self.time))
        marks = {1: "", 2: "²", 3: "³", 4: "⁴"}
        above = "·".join(name + marks[power] for name, power in powers if power > 0)
        below = "·".join(name + marks[-power] for name, power in powers if power < 0)
        return f"{above or 1}/{below}" if below else above


NUMBER, LENGTH, FORCE = Dimension(), Dimension(0, 1), Dimension(1, 0)
MOMENT, LINE_FORCE, STRESS, SUBGRADE = Dimension(1, 1), Dimension(1, -1), Dimension(1, -2), Dimension(1, -3)
TIME, VELOCITY, DIFFUSIVITY = Dimension(0, 0, 1), Dimension(0, 1, -1), Dimension(0, 2, -1)


def labels_for(units: Units, state: str) -> dict[str, str]:
    """Labels by kind. In plane strain, `force`, `moment` and the like are per unit length along y."""
    length = units.length
    force = units.force
    run = f"/{length}" if state == "plane-strain" else ""
    return {
        "length": length,
        "stress": units.stress,
        "force": f"{force}{run}",
        "moment": f"{force}·{length}{run}",
        "bending_stiffness": f"{force}·{length}²{run}",
        "line_load": units.stress if run else f"{force}/{length}",
        "stiffness": f"{force}/{length}{run}",
        "rocking_stiffness": f"{force}·{length}/rad{run}",
        "plate_moment": f"{force}·{length}/{length}",
        "subgrade_modulus": f"{force}/{length}³",
        "angle": "rad",
        "shear_layer": f"{force}/{length}",
        "degrees": "deg",
        "unit_weight": f"{force}/{length}³",
        "compressibility": f"{length}²/{force}",
        "second_moment": f"{length}⁴{run}",
        "time": units.time,
        "permeability": VELOCITY.unit(units),
        "cv": DIFFUSIVITY.unit(units),
    }
