"""The error of contact pressure that a blend leaves, on every refinement alike.

Waves much shorter than a body hardly settle it, so the weights fit them loosely. But at a distance d from an
edge, the pressure goes as the ground's stiffness at wavenumbers up to about 1/d.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from elastolayer.fe.bodies.footing import FootingState
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.bodies.structure import State
from elastolayer.fe.contact.frame import xy_in_plan
from elastolayer.fe.errors import factors
from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.uneven.ripple import pressure_stations
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Body
from elastolayer.model.derived.points import Points

# A function of x and y from a body's centre.
OverBody = Callable[[Array, Array], Array]


def with_blend_error(state: State, blend: Blend, body: Body) -> State:
    """A body's state, with this error added to the `ripple` of its pressure."""
    if not isinstance(state, FootingState | MemberState):
        # Other bodies need not wait for this import.
        from elastolayer.fe.bodies.triangles.results import PlateState

        if isinstance(state, PlateState):
            return replace(state, ripple=partial(_widened, state.ripple, state.pressure, blend, body))
        return state
    if isinstance(state, MemberState) and state.pressure_at and state.ripple_at:
        state = replace(state, ripple_at=partial(_widened, state.ripple_at, state.pressure_at, blend, body))
    if isinstance(state, FootingState) and state.stations is not None:
        x, y = state.stations.T
    else:
        x, y = pressure_stations(blend.case, body)
    return replace(state, ripple=state.ripple + _error(state.pressure, blend, body, x, y))


def stress_shares(blend: Blend, points: Points) -> Array:
    """The same error at points under the bodies, as a share of their stress. It fades with their depth."""
    x, y, z = points.xyz.T
    shares = np.zeros(len(points))
    for body in blend.case.bodies:
        rows = np.flatnonzero(body.cover(x, y))
        if len(rows):
            from_edge = np.hypot(body.edge_distance(x[rows], y[rows]), z[rows] - body.depth)
            shares[rows] = np.maximum(shares[rows], _share(blend, body, from_edge))
    return shares


def _share(blend: Blend, body: Body, from_edge: Array) -> Array:
    return factors.BLEND_PRESSURE * blend.wrong_share(body, from_edge / factors.BLEND_PRESSURE_WAVE)


def _error(pressure: Array, blend: Blend, body: Body, x: Array, y: Array) -> Array:
    from_edge = body.edge_distance(*xy_in_plan(body, x.ravel(), y.ravel())).reshape(x.shape)
    return np.asarray(_share(blend, body, from_edge) * np.abs(np.nan_to_num(pressure)))


def _widened(ripple: OverBody, pressure: OverBody, blend: Blend, body: Body, x: Array, y: Array) -> Array:
    return ripple(x, y) + _error(pressure(x, y), blend, body, x, y)
