"""A raft with many columns on many sets of springs, for little more than the cost of one.

Springs change only the waves that are longer than the raft's bending length; the short ones, round each
column, are the same on any. So with the whole member W, its lowest modes L, and the reference springs s0,

    W(s) = W(s0) + L(s) - L(s0).
"""

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.fe.bodies.plate import PlateMember
from elastolayer.fe.bodies.results import MemberState
from elastolayer.fe.grounds.springs.on_springs import settle
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.model import Raft
from elastolayer.model.base.arrays import Array

_LEAST_MODES, _MOST_MODES = 16, 48


class _Truncated(PlateMember):
    """The lowest m by n modes of a member. They are smooth, so a few even cells integrate them."""

    def __init__(self, member: PlateMember, m: int, n: int) -> None:
        vars(self).update(vars(member))
        self.load = member.load[:m, :n]
        self.diagonal = member.diagonal[:m, :n]
        self.order = 7
        x, y = (
            np.linspace(nodes[0], nodes[-1], count // 2 + 2)
            for nodes, count in zip(member.nodes, (m, n), strict=True)
        )
        self.nodes = (x, y)
        self._stiffness = member.lowest_block(m, n)
        self._known: dict[tuple[int, bytes, int], Array] = {}

    def values(self, axis: int, coordinates: ArrayLike, derivative: int = 0) -> Array:
        key = (axis, np.asarray(coordinates, dtype=float).tobytes(), derivative)
        if key not in self._known:
            self._known[key] = (
                super().values(axis, coordinates, derivative)[:, : self.load.shape[axis]].copy()
            )
        return self._known[key]

    def apply(self, dofs: Array) -> Array:
        return np.asarray(self._stiffness @ dofs.ravel()).reshape(dofs.shape)

    def slope_products(self, axis: int) -> Array:
        count = self.load.shape[axis]
        return super().slope_products(axis)[:count, :count]


class LowModes:
    """The modes kept are those up to `reach` times as stiff as the `reference` springs."""

    def __init__(
        self, raft: Raft, member: PlateMember, reference: Springs, reach: float, x: Array, y: Array
    ) -> None:
        soft = member.diagonal < reach * reference.k.mean()
        m, n = np.clip([soft[:, 0].sum(), soft[0].sum()], _LEAST_MODES, _MOST_MODES).clip(max=soft.shape)
        self._raft = raft
        self._stations = (x, y)
        self._member = _Truncated(member, m, n)
        self._last = settle(raft, self._member, reference)
        self._short_waves = self._values(settle(raft, member, reference, near=self._last)) - self._values(
            self._last
        )

    def _values(self, state: MemberState) -> Array:
        assert isinstance(state.member, PlateMember)
        at = (state.dofs, *self._stations)
        return np.concatenate([state.member.deflection(*at)[None], state.member.moments(*at)])

    def on(self, springs: Springs) -> tuple[Array, Array]:
        """The settlement (x, y) and the moments (3, x, y) at the stations."""
        self._last = settle(self._raft, self._member, springs, near=self._last)
        values = self._short_waves + self._values(self._last)
        return values[0], values[1:]
