"""Many bodies as one source, so that a point costs little for each body that is far from it.

A point close to a body takes the field of that body's own modes. From further off, the body's forces are
q by q point loads Fₚ with the same moments, as in `level.far_field`. A point load's field is a few harmonics,
each with a polynomial in every cell of a radial mesh. So all the loads are summed before any field is formed:

    field(x) = Re Σₙ Σ_c profile(c, n) Σₚ Fₚ Pc(rₚ) exp(i n θₚ),        with (rₚ, θₚ) the way from p to x.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csc_array

from elastolayer.fe.contact.footprint import COMPONENTS
from elastolayer.fe.contact.state import BodyContact, Contact
from elastolayer.fe.grounds.level.equations import contact_loads, coupling_digits
from elastolayer.fe.grounds.level.far_field import Boxes, point_plan
from elastolayer.fe.grounds.level.footprint import modal_footprint
from elastolayer.fe.modal.cells import Numbers, legendre_values, locate
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.polar import disc_source
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.modal.sources import RAW_FIELDS, runs
from elastolayer.fe.modal.superposition import Placement, placed_fields
from elastolayer.model.base.arrays import Array, Index

# Fewer bodies are quicker one by one.
_LEAST_CROWD = 6
# Of a point and a body. This bounds the memory.
_PAIRS_AT_ONCE = 8000
_POINTS_AT_ONCE = 1000


def crowded_loads(contact: Contact, resolution: Resolution) -> list[Placement]:
    """The contact forces as loads on the ground. Many bodies at one depth make one load."""
    loads = []
    for depth in sorted({item.body.depth for item in contact.bodies}):
        bodies = [item for item in contact.bodies if item.body.depth == depth]
        if len(bodies) < _LEAST_CROWD:
            loads += contact_loads(Contact(bodies))
        else:
            crowd = Crowd(bodies, coupling_digits(resolution) + 0.5)
            loads.append(Placement(crowd, np.zeros((1, 2)), np.ones(1), depth))
    return loads


class Crowd:
    """A `Source` about the origin. The point loads stand for a body to so many `digits`."""

    def __init__(self, bodies: Sequence[BodyContact], digits: float) -> None:
        # Those that share a footprint follow each other, as the ground keeps its last look-up.
        rank = {item.footprint: number for number, item in enumerate(bodies)}
        self._bodies = sorted(bodies, key=lambda item: rank[item.footprint])
        self._digits = digits
        self._boxes = Boxes(self._bodies)
        self.inclined = any(item.footprint.rough for item in bodies)
        self._moments = self._boxes.moments([item.forces for item in self._bodies])
        self._plan = point_plan(bodies, self.inclined)
        directions = np.eye(3)[list(COMPONENTS[: self._moments.shape[1]])]
        self._unit_loads = [disc_source(self._plan, 0.0, tuple(force)) for force in directions]
        self._point_loads: dict[int, tuple[Numbers, Array]] = {}

    @property
    def wavenumbers(self) -> Array:
        """Those of the point load, and of each distinct footprint."""
        footprints = {modal_footprint(item) for item in self._bodies}
        return np.concatenate([self._plan.wavenumbers, *(own.wavenumbers.ravel() for own in footprints)])

    def reaction(self, ground: ModalGround, base_force: Array) -> float:
        loads = contact_loads(Contact(self._bodies))
        return sum(load.source.reaction(ground, base_force) for load in loads)

    def fields(self, ground: ModalGround, responses: Array, depth_of: Index, x: Array, y: Array) -> Array:
        plan = np.column_stack([x, y])
        counts = self._boxes.counts_at(plan, self._digits)
        fields = np.zeros((len(x), RAW_FIELDS))
        for item, close in zip(self._bodies, counts.T == 0, strict=True):
            if close.any():
                (load,) = contact_loads(Contact([item]))
                fields[close] += placed_fields(ground, load, responses[None], depth_of[close], plan[close])[0]

        lookup = ground.lookup(self._plan.wavenumbers)
        step = min(_PAIRS_AT_ONCE // len(self._bodies) + 1, _POINTS_AT_ONCE)
        for depth, rows in runs(depth_of):
            response = lookup @ responses[depth]
            profiles = np.array([load.profiles(response, RAW_FIELDS) for load in self._unit_loads])
            for start in range(rows.start, rows.stop, step):
                some = slice(start, min(start + step, rows.stop))
                fields[some] += self._from_afar(profiles, x[some] + 1j * y[some], counts[some])
        return fields

    def _from_afar(self, profiles: Numbers, places: Numbers, counts: Index) -> Array:
        """The fields at places x + i y of the bodies that have `counts` (place, body).

        `profiles` are those of the unit loads, as (direction, radial coefficient, n, field).
        """
        fields = np.zeros((len(places), RAW_FIELDS))
        if not counts.any():
            return fields
        place_of, ways, forces = self._pairs(places, counts)
        distances = np.abs(ways)
        cells, positions = locate(self._plan.nodes, distances)
        polynomials = np.ascontiguousarray(legendre_values(positions, self._plan.order))
        cell_count = len(self._plan.nodes) - 1
        rows = place_of * cell_count + cells
        shape = (len(places) * cell_count, len(ways))
        gather = csc_array((np.empty(len(ways)), rows, np.arange(len(ways) + 1)), shape)

        def summed(weights: Array) -> Array:
            """Σₚ weightₚ Pc(rₚ), as (place, radial coefficient)."""
            gather.data = np.ascontiguousarray(weights)
            return np.asarray(gather @ polynomials).reshape(len(places), -1)

        turns = ways / distances
        for by_harmonic, weights in zip(profiles, forces, strict=True):
            for n, profile in enumerate(by_harmonic.swapaxes(0, 1)):
                fields += summed(weights.real) @ profile.real
                if n:
                    fields -= summed(weights.imag) @ profile.imag
                weights = weights * turns
        return fields

    def _pairs(self, places: Numbers, counts: Index) -> tuple[Index, Numbers, Array]:
        """For each pair of a place and a point load: the place's number, the way to it, and the force.

        The forces are (direction, pair).
        """
        place_of = []
        ways = []
        forces = []
        for count in np.unique(counts[counts > 0]).tolist():
            if count not in self._point_loads:
                at = self._boxes.points(count)
                strengths = self._boxes.point_loads(self._moments, count)
                self._point_loads[count] = (at[..., 0] + 1j * at[..., 1], strengths.swapaxes(0, 1))
            origins, strengths = self._point_loads[count]
            targets, sources = np.nonzero(counts == count)
            place_of.append(targets.repeat(count**2))
            ways.append((places[targets, None] - origins[sources]).ravel())
            forces.append(strengths[:, sources].reshape(len(strengths), -1))
        return np.concatenate(place_of), np.concatenate(ways), np.hstack(forces)
