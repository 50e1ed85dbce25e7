"""One-dimensional meshes, graded geometrically, whose tensor products mesh the ground."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from elastolayer.model.base.arrays import Array
from elastolayer.model.soil.strata import Stratum

GROWTH = 3.0


def steps(ratio: float, growth: float = GROWTH) -> int:
    """How many times a length must grow to span a ratio."""
    return max(0, math.ceil(math.log(ratio, growth) - 1e-9))


def edge_nodes(inward: int, outward: int, radial: bool = False) -> Array:
    """Nodes from 0 to 1 + GROWTH**outward, graded alike on both sides of an edge at 1."""
    offsets = GROWTH ** np.arange(-inward, outward + 1.0)
    nodes = np.concatenate([1 - offsets[inward::-1], [1.0], 1 + offsets])
    # The axis carries no weight in the energy, so errors gather there unless its cell is small.
    return np.insert(nodes, 1, nodes[1] / 2) if radial else nodes


def source_nodes(count: int, growth: float = GROWTH) -> Array:
    """Nodes from 0 to growth**count, graded towards a first cell of size 1."""
    return np.concatenate([[0.0], growth ** np.arange(count + 1.0)])


def halve_until(nodes: Array, allowed: Callable[[Array, Array], Array]) -> Array:
    """Halve cells until none is longer than `allowed(starts, ends)` says."""
    while (coarse := np.diff(nodes) > allowed(nodes[:-1], nodes[1:]) * (1 + 1e-9)).any():
        nodes = np.sort(np.concatenate([nodes, (nodes[:-1] + nodes[1:])[coarse] / 2]))
    return nodes


def depth_nodes(
    strata: Sequence[Stratum], smallest: float, far: float, growth: float = GROWTH
) -> list[Array]:
    """The nodes of each stratum, graded towards depth 0, which none straddles.

    Those above it have negative depths. A half-space ends at depth `far` or more.
    """
    meshes = []
    for stratum in strata:
        near, end = sorted((abs(stratum.top), abs(stratum.bottom)))
        if near == 0:
            end = far if end == math.inf else end
            nodes = np.append(0.0, end * growth ** np.arange(-steps(end / smallest, growth), 1.0))
        elif end == math.inf:
            nodes = near * growth ** np.arange(steps(far / near, growth) + 1.0)
        else:
            nodes = np.geomspace(near, end, max(1, steps(end / near, growth)) + 1)
        meshes.append(follow_stiffness(-nodes[::-1] if stratum.top < 0 else nodes, stratum, growth))
    return meshes


def graded_to_ends(nodes: Array, first: float, last: float) -> Array:
    """Split the two end cells towards the ends, until they are no longer than `first` and `last`."""
    if len(nodes) == 2 and nodes[1] - nodes[0] > min(first, last):
        nodes = np.linspace(nodes[0], nodes[1], 3)

    def towards(end: float, neighbour: float, smallest: float) -> Array:
        count = steps(max(abs(neighbour - end) / smallest, 1.0))
        return end + (neighbour - end) * GROWTH ** -np.arange(1.0, count + 1)

    added = towards(nodes[0], nodes[1], first), towards(nodes[-1], nodes[-2], last)
    return np.unique(np.concatenate([nodes, *added]))


def follow_stiffness(nodes: Array, stratum: Stratum, growth: float) -> Array:
    """Split the cells across which the modulus changes more than `growth`-fold."""
    moduli = stratum.E_top + stratum.gradient * (nodes - stratum.top)
    pieces = [nodes[:1]]
    for end, upper, lower in zip(nodes[1:], moduli, moduli[1:], strict=False):
        count = steps(max(upper / lower, lower / upper), growth) if upper > 0 else 1
        if count > 1:
            pieces.append(
                stratum.top + (np.geomspace(upper, lower, count + 1)[1:-1] - stratum.E_top) / stratum.gradient
            )
        pieces.append(np.array([end]))
    return np.concatenate(pieces)
