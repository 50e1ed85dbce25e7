"""The keys of a case, and what follows from them at once. `Case` adds the checks, which read this."""

import math
import re
from collections.abc import Iterable, Iterator, Sized
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from elastolayer.model.base.errors import KeyedError, UnsupportedError
from elastolayer.model.base.limits import (
    MAX_BODIES,
    MAX_BOREHOLES,
    MAX_LAYERS,
    MAX_LOADS,
    MAX_POINTS,
    MAX_TIMES,
)
from elastolayer.model.base.load_cases import Combinations, Named, load_cases_in
from elastolayer.model.base.record import NotNegative, Number, Positive, Record
from elastolayer.model.base.units import Units
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.loading.embankment import Embankment
from elastolayer.model.loading.loads import (
    AnyLoad,
    AreaLoad,
    Circle,
    Footing,
    Load,
    Polygon,
    Rectangle,
    Strip,
    Uniform,
)
from elastolayer.model.loading.structures import Beam, Raft
from elastolayer.model.soil.boreholes import Borehole, natural_faces
from elastolayer.model.soil.drains import Drains
from elastolayer.model.soil.ground import Layer
from elastolayer.model.soil.strata import Stratum, stack
from elastolayer.model.soil.subgrade import Subgrade

State = Literal["plane-strain", "plane-stress", "axisymmetric", "3d"]
Base = Literal["bonded", "frictionless", "half-space"]
Embedment = Literal["ignored", "buried", "pit"]
Side = Literal["below", "above"]
# Along each side of a load, for the mean strata dug out between boreholes.
_SAMPLES = 32
Body = Strip | Rectangle | Circle | Polygon | Beam | Raft


def _with_side(point: Any) -> Any:
    if not isinstance(point, list | tuple | np.ndarray) or len(point) not in (3, 4):
        raise ValueError(f"must be [x, y, z], not {point!r:.60}")
    return (*point, "below") if len(point) == 3 else point


Point = Annotated[tuple[Number, Number, Number, Side], BeforeValidator(_with_side)]


class MeshFile(Record):
    """A Gmsh file and the names of its groups. Each stratum's group bears the `name` of its layer.

    Args:
        file: The path of the file.
        surface: The group of facets that may carry loads.
        base: The group that rests on the rigid base.
        sides: The group at the far sides of the ground.
    """

    file: Annotated[Path, AfterValidator(lambda path: path.resolve())]
    surface: str = "surface"
    base: str = "base"
    sides: str = "sides"


def _as_slope(value: Any) -> Any:
    """Let "1/500", "1:500" or "1 in 500" stand for 0.002."""
    if not isinstance(value, str):
        return value
    match = re.fullmatch(r"\s*1\s*(?:/|:|in)\s*([1-9]\d*\.?\d*)\s*", value)
    return 1 / float(match[1]) if match else value


class Limits(Record):
    """What the structure tolerates.

    Args:
        settlement: The greatest settlement (length).
        relative_rotation: The greatest slope between two places, such as 0.002 or "1/500".
    """

    settlement: Positive | None = None
    relative_rotation: Annotated[Positive | None, BeforeValidator(_as_slope)] = None

    @model_validator(mode="after")
    def _check_slope(self) -> Self:
        if (slope := self.relative_rotation or 0.0) >= 1:
            raise KeyedError("relative_rotation", f'is a slope; for one in {slope:g} write "1/{slope:g}"')
        return self


def _is_rigid(item: Placed) -> bool:
    return isinstance(item, Footing) and item.rigid


class CaseData(Record):
    """A case before its checks. `Case` describes each key."""

    place = "case"

    title: str = ""
    state: State
    base: Base = "bonded"
    tolerance: Positive = 1e-4
    slice_thickness: Positive = 1.0
    units: Units = Units()
    layers: tuple[Layer, ...] = Field((), max_length=MAX_LAYERS)
    sheets: tuple[Positive, ...] = Field((), max_length=MAX_LAYERS)
    loads: tuple[AnyLoad, ...] = Field((), max_length=MAX_LOADS)
    beams: tuple[Beam, ...] = Field((), max_length=MAX_BODIES)
    rafts: tuple[Raft, ...] = Field((), max_length=MAX_BODIES)
    points: tuple[Point, ...] = Field((), max_length=MAX_POINTS)
    measured: tuple[tuple[Number, Number, Number], ...] = Field((), max_length=MAX_POINTS)
    mesh: MeshFile | None = None
    embedment: Embedment | None = None
    water_table: NotNegative | None = None
    slips: tuple[Positive, ...] = Field((), max_length=MAX_LAYERS)
    boreholes: tuple[Borehole, ...] = Field((), max_length=MAX_BOREHOLES)
    times: tuple[NotNegative, ...] = Field((), max_length=MAX_TIMES)
    measured_times: tuple[NotNegative, ...] = Field((), max_length=MAX_POINTS)
    drained_base: bool = False
    limits: Limits = Limits()
    subgrade: Subgrade | None = None
    ground_level: Number | None = None
    drains: Drains | None = None
    secants_under: str | None = None
    combinations: Combinations = Named()

    def stated(self, /, **changes: Any) -> dict[str, Any]:
        """Other measurements do not inherit the times of these."""
        rows = changes.get("measured", self.measured)
        if not isinstance(rows, Sized) or len(rows) != len(self.measured):
            changes = {"measured_times": None} | changes
        return super().stated(**changes)

    @property
    def load_cases(self) -> tuple[str, ...]:
        """The names of the load cases by which any load is given."""
        return tuple(dict.fromkeys(load_cases_in(self.placed)))

    def check_combined(self) -> None:
        """Refuse a case with combinations, whose loads have no one size."""
        if self.combinations:
            first = next(iter(self.combinations))
            remedy = f"choose one of {', '.join(self.combinations):.200}, as in case.combination({first!r})"
            raise UnsupportedError(f"combinations: only `solve` takes several at once; {remedy}")

    @property
    def plane(self) -> bool:
        """Whether it is a section, in plane strain or plane stress."""
        return self.state in ("plane-strain", "plane-stress")

    @property
    def strata(self) -> tuple[Stratum, ...]:
        """The layers at their depths, as the solvers read them."""
        return stack(self.layers, self.sheets, self.slips, self.units, self.drains)

    @property
    def linear(self) -> bool:
        """Whether every layer has constant moduli, so that a solver can take the soil as it is."""
        return all(layer.linear for layer in self.layers)

    @property
    def has_pit(self) -> bool:
        """Whether any load stands in an open pit."""
        return self.embedment == "pit" and any(item.depth for item in self.placed)

    @property
    def uneven(self) -> bool:
        """Whether the ground differs from place to place in plan. A user's mesh brings its own shape."""
        return self.mesh is None and (bool(self.boreholes) or self.has_pit)

    @property
    def depth(self) -> float:
        """The depth H of the base; inf for a half-space, and the mean over any boreholes."""
        return sum(layer.thickness or math.inf for layer in self.layers)

    @property
    def footings(self) -> tuple[Strip | Rectangle | Circle | Polygon, ...]:
        """The rigid loads, in their order."""
        return tuple(load for load in self.loads if isinstance(load, Footing) and load.rigid)

    @property
    def flexible_loads(self) -> tuple[Load, ...]:
        """The loads that are not rigid, in their order."""
        return tuple(load for load in self.loads if not _is_rigid(load))

    @property
    def bodies(self) -> tuple[Body, ...]:
        """Everything whose contact pressure is unknown: footings, then beams, then rafts."""
        return (*self.footings, *self.beams, *self.rafts)

    @property
    def placed(self) -> tuple[Load | Beam | Raft, ...]:
        """All that loads the ground: loads, then beams, then rafts."""
        return (*self.loads, *self.beams, *self.rafts)

    @property
    def uniform_loads(self) -> tuple[Uniform, ...]:
        """The loads with no edge."""
        return tuple(load for load in self.loads if isinstance(load, Uniform))

    @property
    def bounded(self) -> tuple[Load | Beam | Raft, ...]:
        """All that is `placed`, but for the loads with no edge."""
        return tuple(item for item in self.placed if not isinstance(item, Uniform))

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """Least and greatest x, then y, of all that loads the ground."""
        x_min, x_max, y_min, y_max = zip(
            *(item.outline.bounds for item in self.bounded or self.placed), strict=True
        )
        return (min(x_min), max(x_max), min(y_min), max(y_max))

    @property
    def size(self) -> float:
        """The extent of the loads in plan; for a lone line or point load, a depth or the points' reach."""
        x_min, x_max, y_min, y_max = self.bounds
        if extent := max(x_max - x_min, y_max - y_min):
            return extent
        faces = [z for stratum in self.strata for z in (stratum.top, stratum.bottom) if z < math.inf]
        if deepest := max(faces + [item.depth for item in self.placed]):
            return deepest
        reach = max((math.hypot(x - x_min, y - y_min, z) for x, y, z, _ in self.points), default=0.0)
        return reach or 1.0

    def keyed(self) -> Iterator[tuple[str, Load | Beam | Raft]]:
        """Each load, beam and raft with its key, such as "loads[1]". A part has that of its whole."""
        for key in ("loads", "beams", "rafts"):
            for number, item in enumerate(getattr(self, key), 1):
                yield item.origin.key or f"{key}[{number}]", item

    def keyed_bodies(self) -> list[tuple[str, Body]]:
        """Each of the `bodies` with its key."""
        keys = [key for key, item in self.keyed() if isinstance(item, Beam | Raft) or _is_rigid(item)]
        return list(zip(keys, self.bodies, strict=True))

    def keyed_loads(self) -> list[tuple[str, Load]]:
        """Each of the `loads` with its key."""
        return [(key, item) for key, item in self.keyed() if isinstance(item, Load)]

    def keyed_flexible_loads(self) -> list[tuple[str, Load]]:
        """Each of the `flexible_loads` with its key."""
        return [(key, item) for key, item in self.keyed_loads() if not _is_rigid(item)]

    def key_of(self, item: Placed) -> str:
        """The key of this very load, beam or raft; an equal one elsewhere has its own."""
        for key in ("loads", "beams", "rafts"):
            for number, other in enumerate(getattr(self, key), 1):
                if other is item:
                    return item.origin.key or f"{key}[{number}]"
        raise LookupError("it is no part of this case")

    def layer_origin(self, index: int) -> int:
        """The index of the layer, as the user stated it, that `layers[index]` stands for."""
        origin = self.layers[index]._origin
        return index if origin is None else origin

    def layer_key(self, index: int) -> str:
        """The key of that layer in messages, such as "layers[2]"."""
        return f"layers[{self.layer_origin(index) + 1}]"

    def standing_for(self, origins: Iterable[int]) -> Self:
        """A copy whose layers stand for the stated ones with these indices."""
        layers = tuple(layer.model_copy() for layer in self.layers)
        for layer, origin in zip(layers, origins, strict=True):
            layer._origin = origin
        return self.model_copy(update={"layers": layers})

    def named(self, word: str) -> list[str]:
        """The keys of the loads, beams and rafts that have this name or key. A number is that of a load."""
        keyed = dict(self.keyed())
        by_name = [key for key, item in keyed.items() if item.name.casefold() == word.casefold()]
        return by_name or [key for key in (word.replace(" ", ""), f"loads[{word}]") if key in keyed]

    def thicknesses_above(self, depth: float, item: Placed | None = None) -> list[float]:
        """How much of each layer lies above a depth. Between boreholes, the mean under the `item`."""
        if self.boreholes and item is not None:
            cells = np.linspace(item.bounds[::2], item.bounds[1::2], 2 * _SAMPLES + 1)[1::2]
            x, y = (axis.ravel() for axis in np.meshgrid(*cells.T))
            faces = natural_faces(self, x, y).clip(max=depth)
            faces = np.average(faces, axis=0, weights=item.cover(x, y) + SNAP)
        else:
            faces = np.cumsum([0.0, *(layer.thickness or math.inf for layer in self.layers)]).clip(max=depth)
        shares = np.diff(faces)
        return [float(share) if share > SNAP * depth else 0.0 for share in shares]

    def overburden(self, depth: float, item: Placed | None = None) -> float:
        """The total vertical stress of the soil's own weight; NaN if a layer above has no `unit_weight`."""
        shares = zip(self.layers, self.thicknesses_above(depth, item), strict=True)
        return float(sum((layer.unit_weight or math.nan) * share for layer, share in shares if share))

    def water_pressure(self, depth: float) -> float:
        """The still water's pressure, which is the overburden less the effective stress."""
        return 0.0 if self.water_table is None else self.units.water * max(depth - self.water_table, 0.0)

    def relief(self, item: Placed) -> float:
        """The pressure taken off a `gross` load: the total weight of the soil dug out, and otherwise 0.

        It is the water's uplift on the foundation plus the effective weight of that soil. Where the load
        is `reloaded`, that weight compresses the soil again, and only the uplift is taken off.
        """
        if not (item.gross and item.depth):
            return 0.0
        return self.water_pressure(item.depth) if self.reloaded(item) else self.overburden(item.depth, item)

    def reloaded(self, item: Placed) -> bool:
        """Whether a gross load recompresses soil that swelled in its pit. One of no size is just the dig."""
        if not (item.gross and item.depth and any(layer.has_reload_modulus for layer in self.layers)):
            return False
        if isinstance(item, Beam | Raft):
            return item.resultant[0] > 0
        return sum(getattr(item, key, None) or 0.0 for key in ("pressure", "pressure_right", "force")) > 0

    def intensity(self, load: Load) -> tuple[float, float, float]:
        """The mean net load along x, y and z: per unit area, per length of a line, or whole at a point."""
        self.check_combined()
        if isinstance(load, Embankment):
            return (0.0, 0.0, load.pressure - self.relief(load))
        area = load.area * self.slice_thickness
        x, y, z = (force / area for force in (*load.horizontal_force, load.force or 0.0))
        if isinstance(load, AreaLoad):
            x += load.traction[0]
            y += load.traction[1]
            z = z if load.pressure is None else load.pressure
        if isinstance(load, Strip):
            z += load.pressure_slope * load.width / 2
        return (x, y, z - self.relief(load))

    def resultant(self, item: Load | Beam | Raft) -> tuple[float, float, float]:
        """The net vertical force, and the moments applied about `at` that press down the +x and +y sides."""
        self.check_combined()
        if isinstance(item, Beam | Raft):
            force, along_x, along_y = item.resultant
            return (force - self.relief(item) * item.area * self.slice_thickness, along_x, along_y)
        force = self.intensity(item)[2] * item.area * self.slice_thickness
        return (force, *item.moment) if isinstance(item, Footing) else (force, 0.0, 0.0)

    def gross_force(self, item: Load | Beam | Raft) -> float:
        """The vertical force as it was given, before any `relief`."""
        return self.resultant(item)[0] + self.relief(item) * item.area * self.slice_thickness

    @property
    def total_load(self) -> float:
        """The net vertical force of all but the uniform loads, whose force has no bound."""
        return sum(self.resultant(item)[0] for item in self.bounded)
