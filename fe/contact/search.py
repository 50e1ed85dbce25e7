"""The one search for contact, on any ground.

Where a body takes no tension, each node's force f and gap g = C f + w - M q, in the terms of `system`, meet

    f ≥ 0,   g ≥ 0,   f g = 0.

An active-set method finds the nodes that touch. Each trial solves the equations with the others left out.
Then the nodes that pull are freed, and those that sink into the ground are held.
"""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from elastolayer.fe.contact.state import BodyContact, Contact, MeshedBody
from elastolayer.fe.contact.system import Balance, Equations
from elastolayer.fe.errors import factors
from elastolayer.model.base.arrays import Array, Mask

_MOST_TRIALS = 60
# The first trials only have to find the signs. Each later one is solved this much closer than the last
# one's worst violation. These two set only the cost: the last trial is solved to the final accuracy.
_FIRST_ACCURACY = 1e-4
_CLOSER = 200

T = TypeVar("T")


class Trial(NamedTuple, Generic[T]):
    """A `solution` with some nodes held, and for each body the `violations` at its nodes.

    A violation is how much a node pulls or sinks in, as a share of the body's displacement.
    """

    solution: T
    violations: list[Array]

    @property
    def worst(self) -> float:
        return max(float(own.max(initial=0.0)) for own in self.violations)

    def meets(self, accuracy: float) -> bool:
        return self.worst <= factors.CONTACT_NOISE * accuracy


def search(
    attempt: Callable[[list[Mask], float, T | None], Trial[T]],
    touching: list[Mask],
    final_accuracy: float,
    most_trials: int = _MOST_TRIALS,
) -> Trial[T]:
    """The last trial. `attempt` is given the nodes to hold, an accuracy, and the solution before."""
    accuracy = max(final_accuracy, _FIRST_ACCURACY)
    solution = None
    for _ in range(most_trials):
        trial = attempt(touching, accuracy, solution)
        if accuracy == final_accuracy and trial.meets(final_accuracy):
            break
        solution = trial.solution
        noise = max(accuracy, factors.CONTACT_NOISE * final_accuracy)
        touching = [mask ^ (own > noise) for mask, own in zip(touching, trial.violations, strict=True)]
        accuracy = max(final_accuracy, min(accuracy, trial.worst / _CLOSER))
    return trial


def find_contact(equations: Equations, before: Contact | None = None) -> Contact:
    """Balance all bodies. The search starts from their contact `before`, on other meshes, if known."""
    if not equations.bodies:
        return Contact([])
    earlier = before.bodies if before else [None] * len(equations.bodies)
    touching = [_first_guess(item, known) for item, known in zip(equations.bodies, earlier, strict=True)]
    return contact_from(equations, touching)


def contact_from(equations: Equations, touching: list[Mask], most_trials: int = _MOST_TRIALS) -> Contact:
    """The same, from a first guess at the nodes that touch."""

    def attempt(touching: list[Mask], accuracy: float, last: _Solution | None) -> Trial[_Solution]:
        balance = equations.solve(touching, accuracy, last.balance.unknowns if last else None)
        bodies = _in_balance(equations, balance, touching)
        return Trial(_Solution(balance, bodies), [_violations(item) for item in bodies])

    if any(item.body.no_tension for item in equations.bodies):
        trial = search(attempt, touching, equations.accuracy, most_trials)
    else:
        trial = attempt(touching, equations.accuracy, None)
    residual = max(trial.solution.balance.residual, trial.worst / factors.CONTACT_NOISE)
    return Contact(trial.solution.bodies, residual, equations.iterations)


class _Solution(NamedTuple):
    balance: Balance
    bodies: list[BodyContact]


def _first_guess(item: MeshedBody, before: BodyContact | None) -> Mask:
    if before is None or not before.lifts:
        return np.ones(item.footprint.size, dtype=bool)
    x, y = item.footprint.grids[0]
    return before.between_nodes(before.touching, x.ravel(), y.ravel()) > 0.5


def _in_balance(equations: Equations, balance: Balance, touching: list[Mask]) -> list[BodyContact]:
    may_lift = any(item.body.no_tension for item in equations.bodies)
    gaps = equations.gaps(balance) if may_lift else []
    return [
        BodyContact(
            body=item.body,
            footprint=item.footprint,
            structure=item.structure,
            forces=balance.forces[number],
            dofs=balance.dofs[number],
            touching=touching[number],
            gaps=gaps[number] if item.body.no_tension else None,
        )
        for number, item in enumerate(equations.bodies)
    ]


def _violations(item: BodyContact) -> Array:
    if item.gaps is None:
        return np.zeros(item.footprint.size)
    # A pull counts as the gap that would open if the node let go.
    closure = item.forces / item.footprint.node_stiffness()
    displacement = np.abs(item.structure.move(item.dofs))[item.touching].max()
    return np.asarray(-np.where(item.touching, closure, item.gaps) / displacement)
