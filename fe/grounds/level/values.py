"""Level ground under all its loads at one refinement, with its values at some points."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, field, replace

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.errors.estimate import Snapshot
from elastolayer.fe.grounds.level.equations import contact_loads
from elastolayer.fe.modal.flexible import place_flexible_loads, place_loads_of_all
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.modal.sources import DISPLACEMENT, SETTLEMENT, SXZ, SYZ, SZZ
from elastolayer.fe.modal.superposition import Placement, ground_under, raw_fields, stress_and_strain
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import Points
from elastolayer.model.derived.singular import surface_traction


@dataclass(frozen=True, eq=False)
class Loaded:
    """The ground's response at one refinement, and all `loads` on it, with those of the `contact`."""

    ground: ModalGround
    loads: list[Placement]
    contact: Contact

    @property
    def order(self) -> int:
        return self.ground.order

    @property
    def unknowns(self) -> int:
        """The displacement unknowns of all the meshes."""
        components = 3 if self.ground.case.state == "3d" else 2
        modes = sum(load.source.wavenumbers.size for load in self.loads)
        return components * self.ground.unknowns * modes

    @property
    def reaction(self) -> float:
        forces = (load.reaction(self.ground) for load in self.loads)
        return float(sum(forces)) * self.ground.case.slice_thickness


@dataclass(frozen=True, eq=False)
class Evaluated(Loaded):
    """The same, meshed for some `points`. It gives the states of the bodies only if `with_bodies`."""

    refinement: int
    points: Points
    with_bodies: bool
    _kept: list[Snapshot] = field(default_factory=list, init=False)

    @property
    def snapshot(self) -> Snapshot:
        # Before Python 3.12 a `cached_property` would make solves on other threads wait for this one.
        if not self._kept:
            self.complete(raw_fields(self.ground, self.loads, self.points))
        return self._kept[0]

    def complete(self, raw: Array) -> None:
        """Make the snapshot from the raw fields (point, field) of the loads."""
        case = self.ground.case
        raw[:, SETTLEMENT] = self.contact.settlements(self.points, raw[:, SETTLEMENT])
        # At the surface the traction is known, and needs no approximating. Tension is positive here.
        surface = np.flatnonzero(self.points.xyz[:, 2] == 0)
        x, y, _ = self.points.xyz[surface].T
        along_x, along_y, down = (surface_traction(case, x, y) + self.contact.traction(x, y)).T
        raw[surface, SZZ] = -down
        raw[surface, SXZ] = -along_x
        raw[surface, SYZ] = -along_y
        stress, strain = stress_and_strain(self.ground, self.points, raw)
        states = self.contact.states(case) if self.with_bodies else []
        # Adding 0 turns -0.0 into 0.0.
        self._kept.append(Snapshot(raw[:, DISPLACEMENT] + 0.0, stress, strain, states))


def evaluate(
    case: Case,
    resolution: Resolution,
    points: Points,
    lengths: list[float],
    contact: Contact,
    with_bodies: bool,
) -> Evaluated:
    """`lengths` are those that each flexible load's mesh must resolve."""
    loads = place_flexible_loads(case, resolution, lengths) + contact_loads(contact)
    ground = _ground_for(case, resolution, loads)
    return Evaluated(ground, loads, contact, resolution.refinement, points, with_bodies)


def evaluate_together(
    cases: Sequence[Case], resolution: Resolution, points: Points, lengths: list[float]
) -> list[Evaluated]:
    """The vertical values of cases with no bodies, which differ only in the sizes of their loads.

    Each load's field is found once, for all of them.
    """
    loads = place_loads_of_all(cases, resolution, lengths)
    shared = _ground_for(cases[0], resolution, loads)
    ask_only_vertical(shared, points)
    raw = raw_fields(shared, loads, points)
    found = []
    for number, case in enumerate(cases):
        ground = copy(shared)
        ground.case = case
        own = [replace(load, strengths=load.strengths[number]) for load in loads]
        evaluated = Evaluated(ground, own, Contact([]), resolution.refinement, points, with_bodies=False)
        evaluated.complete(raw[:, number] if loads else raw)
        found.append(evaluated)
    return found


def ask_only_vertical(ground: ModalGround, points: Points) -> None:
    """Spare the ground all but the settlement and σzz at these points. On the surface the loads give σzz."""
    ground.vertical_only = True
    ground.settlement_only = not points.xyz[:, 2].any()


def _ground_for(case: Case, resolution: Resolution, loads: Sequence[Placement]) -> ModalGround:
    wavenumbers = [load.source.wavenumbers for load in loads]
    inclined = any(load.source.inclined for load in loads)
    return ground_under(case, resolution, wavenumbers, inclined)
