"""A scikit-fem mesh at one order with the bodies on it, as the `Equations` of the search for contact.

The ground enters by its stiffness. Every node under a body follows it, so the contact forces are no unknowns:
they are the reactions at those nodes.
"""

from collections.abc import Sequence

import numpy as np

from elastolayer.fe.contact.state import Contact
from elastolayer.fe.contact.system import Balance
from elastolayer.fe.grounds.meshed import budget
from elastolayer.fe.grounds.meshed.assembly import assemble, is_mixed
from elastolayer.fe.grounds.meshed.bearing import Bearing
from elastolayer.fe.grounds.meshed.constraints import Constraints
from elastolayer.fe.grounds.meshed.dissection import Dissection
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.fe.grounds.meshed.equations import SupportedEquations
from elastolayer.fe.grounds.meshed.footprint import mesh_body
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.fe.grounds.meshed.linear import RESIDUAL, Factorise, solve_equations, sparse_lu
from elastolayer.fe.grounds.meshed.loads import surface_forces
from elastolayer.fe.grounds.meshed.order import OrderSolution
from elastolayer.fe.grounds.meshed.supports import held_directions
from elastolayer.meshes.floor import Floor
from elastolayer.model.base.arrays import Array, Mask


class MeshSystem:
    """`floors` are the contact areas of the case's bodies."""

    accuracy = RESIDUAL
    iterations = 0

    def __init__(self, domain: Domain, order: int, floors: Sequence[Floor]) -> None:
        budget.check_memory(domain.mesh, order, is_mixed(domain))
        space = Space(domain.mesh, order)
        forces = surface_forces(domain, order)
        load = space.sampler(forces.cells, forces.X).T @ forces.force
        pairs = zip(domain.case.bodies, floors, strict=True)
        self.bodies = [mesh_body(domain, space, body, floor) for body, floor in pairs]
        self._domain = domain
        self._space = space
        self._constraints = Constraints(self.bodies, domain.share)
        self._system = assemble(domain, space)
        held = held_directions(domain, space)
        self._equations = SupportedEquations(self._system, held, self._constraints, load)
        # The unknowns (x, p, q) of the last solve, and the vertical force that the supports return.
        self._unknowns: Array | None = None
        self._reaction = 0.0

    def solve(self, touching: Sequence[Mask], accuracy: float, start: Array | None = None) -> Balance:
        """The solve is always as close as `linear` can make it."""
        assert all(mask.all() for mask in touching)
        self._unknowns = solve_equations(self._equations, self._space, self._factorisation())
        _, _, dofs = self._equations.split(self._unknowns)
        self._reaction, on_mesh = self._equations.reactions(self._unknowns)
        forces = self._constraints.by_contact_area(on_mesh / self._domain.share)
        return Balance(forces, self._constraints.by_body(dofs.copy()), self._unknowns, RESIDUAL)

    def gaps(self, last: Balance) -> list[Array]:
        """There are none, as every node touches."""
        return [np.zeros_like(forces) for forces in last.forces]

    def _factorisation(self) -> Factorise | None:
        """Our own meshes are factorised, since multigrid converges slowly on their slender boxes."""
        domain = self._domain
        if domain.case.mesh is not None:
            return None
        if domain.dim == 2:
            return sparse_lu
        of_pressures = self._system.pressures.positions[:, self._system.active]
        places = np.hstack([self._space.positions.repeat(3, axis=1), of_pressures])
        return lambda matrix: Dissection(matrix.T, domain.mesh, places).solve

    def solution(self, contact: Contact) -> OrderSolution:
        """The ground with this contact. With no bodies the search has solved nothing, so that is done now."""
        unknowns = self._unknowns
        if unknowns is None:
            unknowns = self.solve([], self.accuracy).unknowns
        _, active_pressures, _ = self._equations.split(unknowns)
        pressure = np.zeros(self._system.pressures.N)
        pressure[self._system.active] = active_pressures
        return OrderSolution(
            domain=self._domain,
            space=self._space,
            pressures=self._system.pressures,
            displacement=self._equations.displacement(unknowns),
            pressure=pressure,
            unknowns=self._equations.unknowns,
            reaction=self._reaction * self._domain.case.slice_thickness / self._domain.share,
            bearings=[Bearing(**vars(item)) for item in contact.bodies],
        )
