"""A beam or a rectangular plate on nodes that lie on no lines, so that its modes must be fitted whole."""

from collections.abc import Callable
from functools import partial

import numpy as np

from elastolayer.fe.bodies.beam_or_plate import stations
from elastolayer.fe.bodies.member import Integrals, Member
from elastolayer.fe.bodies.member_structure import MemberStructure
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.bodies.structure import SoftModes, Support
from elastolayer.fe.contact.frame import upright, xy_in_plan
from elastolayer.fe.contact.pressure import pressure_at, ripple_at
from elastolayer.fe.contact.scattered import ScatteredNodes
from elastolayer.fe.contact.state import BodyContact
from elastolayer.model import Beam, Case, Raft
from elastolayer.model.base.arrays import Array, Mask

# A mode feels the ground if it is less than this many times as stiff. So many at most are coupled to it.
_SOFT = 30
_MOST_COUPLED = 400
# The angles of a rule for the mean pressure across a beam, which is unbounded at its sides.
_ACROSS = np.pi * (np.arange(40) - 19.5) / 40


class ScatteredBending(MemberStructure):
    def __init__(self, member: Member, footprint: ScatteredNodes, slice_thickness: float) -> None:
        super().__init__(member, slice_thickness)
        self._footprint = footprint
        # The modes at the points of the quadrature, as (point, mode).
        self._along_x = member.values(0, footprint.x)
        self._along_y = member.values(1, footprint.y)
        self._own = member.diagonal / slice_thickness
        # All modes have one norm, so springs resist them all as they do the first.
        first = self._along_x[:, 0] * self._along_y[:, 0]
        self._of_ground = footprint.bed * float(footprint.weights @ first**2)

    def move(self, dofs: Array) -> Array:
        deflection = np.vecdot(self._along_x @ self._as_matrix(dofs), self._along_y)
        return self._footprint.best_fit(deflection[:, None])[:, 0]

    def gather(self, forces: Array) -> Array:
        at_points = self._footprint.point_forces(forces)
        return np.asarray(self._along_x.T @ (at_points[:, None] * self._along_y)).ravel()

    def support(self, touching: Mask) -> Support:
        def follow(dofs: Array) -> Array:
            return touching * self._footprint.precondition(touching * self.move(dofs))

        diagonal = self._own.ravel() + self._of_ground
        return Support(lambda load: load / diagonal, 1 / diagonal, follow)

    def soft_modes(self) -> SoftModes:
        """Those are the lowest m along x by n along y."""
        soft = self._own < _SOFT * self._of_ground
        counts = np.array([soft[:, 0].sum(), soft[0].sum()])
        kept_share = min(1, (_MOST_COUPLED / counts.prod()) ** 0.5)
        m, n = np.ceil(kept_share * counts).astype(int)
        across = self._along_y[:, :n]
        columns = [self._footprint.best_fit(mode[:, None] * across) for mode in self._along_x.T[:m]]
        return SoftModes(
            coupled=np.ravel_multi_index(np.ix_(range(m), range(n)), soft.shape).ravel(),
            shapes=np.hstack(columns),
            block=self.member.lowest_block(m, n) / self._thickness,
            diagonal=self._own.ravel() + self._of_ground,
        )

    def state(self, case: Case, contact: BodyContact) -> MemberState:
        body = upright(contact.body)
        assert isinstance(body, Beam | Raft)
        forces = self._footprint.point_forces(contact.forces) * self._thickness
        pressure = _at_stations(body, partial(pressure_at, case, contact))
        x, y = np.meshgrid(*stations(body), indexing="ij")
        unbounded = contact.body.edge_distance(*xy_in_plan(contact.body, x, y)) <= body.snap
        return MemberState(
            member=self.member,
            dofs=self._as_matrix(contact.dofs),
            pressure=np.where(unbounded, np.nan, pressure),
            reaction=float(forces.sum()),
            contact_share=contact.contact_share,
            integrals=_running_integrals(self._footprint.x, forces, body.half_sizes[0]),
            ripple=_at_stations(body, partial(ripple_at, case, contact)),
        )


def _at_stations(body: Beam | Raft, field: Callable[[Array, Array], Array]) -> Array:
    """A field on the grid of stations. A beam's is the mean across its width."""
    along_x, along_y = stations(body)
    half_width = body.half_sizes[1]
    # From the places across the body to its stations.
    weights = np.eye(len(along_y))
    if isinstance(body, Beam) and half_width:
        along_y = half_width * np.sin(_ACROSS)
        weights = np.cos(_ACROSS)[:, None] / np.cos(_ACROSS).sum()
    x, y = np.meshgrid(along_x, along_y, indexing="ij")
    return np.asarray(field(x.ravel(), y.ravel()).reshape(x.shape) @ weights)


def _running_integrals(x: Array, forces: Array, half: float) -> Integrals:
    """The integrals from a beam's left end of forces at the places x."""
    places, place_of = np.unique((x / half).round(12) * half, return_inverse=True)
    sums = np.bincount(place_of, forces)
    force_so_far = np.append(0, np.cumsum(sums))
    moment_so_far = np.append(0, np.cumsum(sums * places))
    # Half of a force counts at its own place, since it stands for a pressure round there.
    shear_at_places = force_so_far[1:] - sums / 2
    knots = np.concatenate([[-half], places, [half]])
    shears = np.concatenate([[0], shear_at_places, force_so_far[-1:]])
    return partial(_integrals_at, knots, shears, force_so_far, moment_so_far)


def _integrals_at(
    knots: Array, shears: Array, force_so_far: Array, moment_so_far: Array, at: Array
) -> tuple[Array, Array]:
    """The `knots` are the places of the forces, between the beam's two ends."""
    passed = np.searchsorted(knots[1:-1], at)
    return np.interp(at, knots, shears), at * force_so_far[passed] - moment_so_far[passed]
