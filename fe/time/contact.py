"""The contact forces at each frequency.

Contact that stays closed is linear. So at each frequency the ground gives one system of equations, and the
stages of loading are the columns of its right side.
"""

from collections.abc import Callable, Sequence

import numpy as np

from elastolayer.fe.contact.state import BodyContact, Contact, MeshedBody
from elastolayer.fe.contact.system import Balance
from elastolayer.fe.modal.cells import Numbers
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.schedule import schedule, with_shares
from elastolayer.model.geometry.placed import Placed


class Stages:
    """A case at one refinement, on any ground. Loads that share a schedule are one stage.

    `cases` have only the loads of each stage, and `leaders` hold one load of each, for its schedule. `solved`
    holds, for each frequency so far, the balance of the `meshed` bodies in each stage.
    """

    def __init__(self, case: Case, meshed: Sequence[MeshedBody], order: int) -> None:
        self.case = case
        self.meshed = list(meshed)
        self.order = order
        self.leaders = list({schedule(item): item for item in case.placed}.values())
        self.cases = [with_shares(case, _share_in_stage_of(leader)) for leader in self.leaders]
        self.solved: dict[float, list[Balance]] = {}

    def body_loads(self, stage: int) -> list[Array]:
        """p of each body in one stage."""
        share = _share_in_stage_of(self.leaders[stage])
        return [share(item.body) * item.structure.load for item in self.meshed]

    @property
    def residual(self) -> float:
        """The largest that any solve so far has left."""
        return max((balance.residual for stages in self.solved.values() for balance in stages), default=0.0)

    def _forces(self, number: int, shares: Numbers, balances: Sequence[Balance]) -> Array:
        """Those at one body's nodes, under Re Σ share × balance."""
        return np.array((shares @ [balance.forces[number] for balance in balances]).real, dtype=float)

    def contact(self, weights: dict[tuple[int, float], complex], case: Case) -> Contact:
        """The contact that is Re Σ weight × solution, over (stage, frequency), under the case's loads."""
        if not self.meshed:
            return Contact([])
        balances = [self.solved[frequency][stage] for stage, frequency in weights]
        shares = np.array(list(weights.values()))
        bodies = []
        for number, (item, body) in enumerate(zip(self.meshed, case.bodies, strict=True)):
            forces = self._forces(number, shares, balances)
            dofs = (shares @ [balance.dofs[number] for balance in balances]).real.astype(float)
            touching = np.ones(len(forces), dtype=bool)
            bodies.append(BodyContact(body, item.footprint, item.structure, forces, dofs, touching))
        # The residuals of the solves are independent of each other.
        residuals = shares * [balance.residual for balance in balances]
        return Contact(bodies, float(np.linalg.norm(residuals)))


def _share_in_stage_of(leader: Placed) -> Callable[[Placed], float]:
    """1 for a load that has the leader's schedule, and 0 for any other."""
    return lambda item: float(schedule(item) == schedule(leader))
