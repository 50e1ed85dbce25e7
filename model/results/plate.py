"""The values of a raft at places on it, in the case's units and the raft's own axes."""

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.loading.rafts import Raft
from elastolayer.model.results.base import Result


@dataclass(frozen=True, eq=False, kw_only=True)
class RaftPoints(Result):
    """A raft at n places. Each `_error` has the shape of its value. NaN marks a value with no bound.

    Attributes:
        points: The places (n, 2), in the raft's own axes (length).
        settlement: The settlement (n,), whose error is `error` (length).
        moment: Mx, My and Mxy (n, 3), sagging positive (force·length per unit width).
        shear: Qx = ∂Mx/∂x + ∂Mxy/∂y, and Qy likewise, (n, 2) (force per unit width).
        pressure: The contact pressure (n,) (stress).
    """

    points: Array
    settlement: Array
    error: Array
    moment: Array
    moment_error: Array
    shear: Array
    shear_error: Array
    pressure: Array
    pressure_error: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class ColumnResult(Result):
    """A raft under the centre of one row of its `forces`. The values are those of `RaftPoints`.

    Attributes:
        at: The column's place, in the raft's own axes (length).
        force: Its force (force).
        settlement: The settlement there, whose error is `error` (length).
        moment: Mx, My and Mxy (force·length per unit width).
        shear: Qx and Qy (force per unit width).
        pressure: The contact pressure (stress).
    """

    at: tuple[float, float]
    force: float
    settlement: float
    error: float
    moment: Array
    moment_error: Array
    shear: Array
    shear_error: Array
    pressure: float
    pressure_error: float


# A method's values at places (n, 2) that lie on the raft.
RaftProbe = Callable[[Array], RaftPoints]


def on_raft(raft: Raft, points: Array) -> Mask:
    """Whether each place (n, 2), in the raft's own axes, lies on it or within rounding of its edge."""
    outline = raft.own_outline
    return np.asarray((outline.cover(*points.T) > 0) | (outline.edge_distance(*points.T) <= raft.slack))


def anywhere(raft: Raft, probe: RaftProbe, points: Array) -> RaftPoints:
    """The values at places that may lie off the raft, where they are NaN."""
    held = on_raft(raft, points)
    found = probe(points[held])
    spread = {}
    for field in fields(found):
        values = getattr(found, field.name)
        spread[field.name] = np.full((len(points), *values.shape[1:]), np.nan)
        spread[field.name][held] = values
    return RaftPoints(**spread | {"points": points})


def under_columns(raft: Raft, probe: RaftProbe) -> tuple[ColumnResult, ...]:
    if not raft.forces:
        return ()
    found = probe(np.array(raft.forces)[:, :2])
    return tuple(
        ColumnResult(
            at=(x, y),
            force=force,
            settlement=float(found.settlement[row]),
            error=float(found.error[row]),
            moment=found.moment[row],
            moment_error=found.moment_error[row],
            shear=found.shear[row],
            shear_error=found.shear_error[row],
            pressure=float(found.pressure[row]),
            pressure_error=float(found.pressure_error[row]),
        )
        for row, (x, y, force) in enumerate(raft.forces)
    )
