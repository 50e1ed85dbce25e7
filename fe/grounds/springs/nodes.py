"""Springs at nodes, under a body of any kind whose outline is a box.

They enter `contact.system` by their compliance, which is 1/(k area) at each node.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from elastolayer.fe.bodies.kinds import cut_into_elements
from elastolayer.fe.bodies.structure import Elements
from elastolayer.fe.contact.box import BoxOnCells
from elastolayer.fe.contact.frame import upright, xy_in_plan
from elastolayer.fe.contact.lift_off import contact_end
from elastolayer.fe.contact.state import BodyContact, MeshedBody
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.springs.body import BodyOnSprings
from elastolayer.fe.grounds.springs.layout import Footed
from elastolayer.fe.grounds.springs.springs import Springs, bending_length
from elastolayer.model import Case, UnsupportedError
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.case import Body
from elastolayer.model.loading.spacing import covers, loads_on
from elastolayer.model.results.contact import share_in_tension
from elastolayer.model.results.laws import Field

_ORDER = 4
# The nodes on the edge feel the loads this share inside it, since the settlement jumps there.
_INSET = 1e-6


@dataclass(eq=False, kw_only=True)
class BodyOnNodes(BodyOnSprings):
    contact: BodyContact

    def deflection(self, x: Array, y: Array) -> Array:
        return self.contact.settlement(np.column_stack([x, y]))

    def in_tension(self) -> bool:
        return not self.body.no_tension and self.pulled_share() > 0

    def pulled_share(self) -> float:
        samples = self.contact.footprint.sample_pressure(self.contact.forces)
        return share_in_tension(self.deflection(samples.x, samples.y), samples.areas)


@dataclass(frozen=True, eq=False)
class SpringsAtNodes:
    """A body of a case on the modulus `k`."""

    case: Case
    body: Body
    k: float

    refinements = range(7)

    def mesh(self, refinement: int, others: Field | None) -> Footed:
        uniform = Springs.uniform(self.body, self.k, slice_thickness=self.case.slice_thickness)
        elements = cut_into_elements(self.body, self.case, refinement, bending_length(self.body, uniform))
        edges = [self._edges(elements, axis, refinement) for axis in range(1 if self.case.plane else 2)]
        footprint = BoxOnCells(edges, _ORDER, 1, lambda _, waves: np.full(waves.shape, 1 / self.k))
        meshed = MeshedBody(self.body, footprint, elements.on(footprint))
        return Footed(meshed, self.k * footprint.areas.ravel(), self._feet(*footprint.grids[0], others))

    def _edges(self, elements: Elements, axis: int, refinement: int) -> Array:
        """The body's own cells, or else its whole side, cut into parts that halve with each refinement."""
        half = upright(self.body).half_sizes[axis]
        cells = elements.cells(axis)
        edges = cells.edges if cells else np.array([-half, half])
        widest = half / 2**refinement
        counts = np.maximum(np.ceil(np.diff(edges) / widest), 1 + refinement // 2).astype(int)
        parts = map(partial(np.linspace, endpoint=False), edges[:-1], edges[1:], counts)
        return np.concatenate([*parts, edges[-1:]])

    def _feet(self, x: Array, y: Array, others: Field | None) -> Array:
        """The settlement at the nodes under the flexible loads. The nodes could not follow a jump in it."""
        lying = loads_on(self.body, self.case.flexible_loads)
        if not (others and lying):
            return np.zeros(x.size)
        feet = others(*xy_in_plan(self.body, (1 - _INSET) * x.ravel(), (1 - _INSET) * y.ravel()))
        partly = [load for load in lying if not covers(load, self.body)]
        # What the body carries of a load is left on the ground with its opposite, and the two cancel.
        if partly and not (len(partly) > 1 and np.ptp(feet) <= _INSET * largest(feet)):
            raise UnsupportedError(
                f"{self.case.key_of(partly[0])}: lies on a part of {self.case.key_of(self.body)}, which a"
                " subgrade does not serve for that kind of body; make it that body's own"
            )
        return feet

    def balanced(self, refinement: int, contact: BodyContact, residual: float) -> BodyOnSprings:
        floor = factors.RESIDUAL * residual * largest(contact.structure.move(contact.dofs))
        if contact.lifts:
            floor = max(floor, contact_end(contact).motion_error)
        return BodyOnNodes(
            case=self.case,
            body=self.body,
            refinement=refinement,
            order=_ORDER,
            unknowns=contact.forces.size + contact.dofs.size,
            state=contact.structure.state(self.case, contact),
            floor=floor,
            contact=contact,
        )
