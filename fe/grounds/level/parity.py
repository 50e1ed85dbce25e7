"""A smooth box on several level grounds at once, with its forces split into even and odd parts.

Its nodes lie in pairs about its middle, and half of its modes along each side are even and half odd. So each
of the four parts of the forces loads only a quarter of the modes, and the products take half the work.
Arrays by part are (parity along x, parity along y, ...), with the even part first.
"""

from itertools import product

import numpy as np

from elastolayer.model.base.arrays import Array, Index

# Responses that differ by less than this share count as one. Only short waves do, which settle a body little.
_SAME_RESPONSE = 1e-4
# Of each part in each quarter of the box.
_SIGNS = np.kron([[1.0, 1.0], [1.0, -1.0]], [[1.0, 1.0], [1.0, -1.0]])


class BoxOnGrounds:
    """The map from nodal forces to the settlements (ground, node).

    `along_x` and `along_y` are the modes (node, mode), and `responses` are W (ground, x mode, y mode).
    """

    def __init__(self, along_x: Array, along_y: Array, responses: Array) -> None:
        # The nodes (quarter, node) of each quarter, from the middle outwards. Those on an axis are shared.
        quarters = product(_halves(len(along_x)), _halves(len(along_y)))
        self._nodes = np.array([np.add.outer(i * len(along_y), j).ravel() for i, j in quarters])
        _, self._places, copies = np.unique(self._nodes, return_index=True, return_counts=True)
        self._shares = 1 / copies[self._nodes]

        self._x = _on_half(along_x)[:, None]
        self._y = _on_half(along_y)[None]
        x_modes = self._x.shape[-1]
        y_modes = self._y.shape[-1]
        by_part = responses.reshape(-1, 2, x_modes, 2, y_modes).swapaxes(2, 3)
        self._first = by_part[0].copy()
        steps = by_part[1:] - self._first
        # Short waves feel only the soil just under the body, so the grounds differ in the first few modes.
        differs = (np.abs(steps) > _SAME_RESPONSE * np.abs(self._first)).any(axis=(0, 1, 2))
        rows, columns = np.nonzero(differs)
        self._steps = steps[..., : rows.max(initial=0) + 1, : columns.max(initial=0) + 1].copy()

    def __call__(self, forces: Array) -> Array:
        by_quarter = forces.take(self._nodes) * self._shares
        parts = (_SIGNS @ by_quarter).reshape(2, 2, self._x.shape[-2], self._y.shape[-2])
        work = self._x.mT @ parts @ self._y
        moved = self._x @ (self._first * work) @ self._y.mT
        by_ground = moved[None]
        if len(self._steps):
            rows, columns = self._steps.shape[-2:]
            amplitudes = self._steps * work[..., :rows, :columns]
            differences = self._x[..., :rows] @ amplitudes @ self._y[..., :columns].mT
            by_ground = np.concatenate([by_ground, moved + differences])
        by_quarter = _SIGNS.T @ by_ground.reshape(len(by_ground), 4, -1)
        return np.asarray(by_quarter.reshape(len(by_ground), -1).take(self._places, axis=1))


def _halves(count: int) -> tuple[Index, Index]:
    """The nodes of a line from its middle onwards, and from its middle backwards."""
    middle = count // 2
    return np.arange(middle, count), np.arange(middle, -1, -1)


def _on_half(modes: Array) -> Array:
    """The even and the odd modes (parity, node, mode), at the nodes from the middle onwards."""
    return np.array(np.hsplit(modes[len(modes) // 2 :], 2))
