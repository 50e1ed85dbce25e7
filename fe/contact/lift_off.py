"""What one refinement cannot know of a contact that ends between two nodes.

At a distance s inside the end the pressure is K s^(1/2), and outside it the gap is about K s^(3/2) / E.
Nodes h apart cannot follow either, and where the end falls between them is chance, so two refinements may
agree and both be wrong. But for a touching node of force f and stiffness k, beside a free one of gap g,

    mismatch = f / k + g  ~  K h^(3/2) / E

hardly depends on that chance. Each error here is a multiple of it.
"""

from dataclasses import dataclass

import numpy as np

from elastolayer.fe.contact.state import BodyContact
from elastolayer.fe.errors import factors
from elastolayer.model.base.arrays import Array, Index

_PAIRS_AT_ONCE = 200_000
# Pairs whose squared distances differ by less than this ratio count as equally near.
_AS_NEAR = 1.1
# Nodes this many times closer together than others lie in the tiny cells at an edge. There they let go only
# because the pressure's singularity makes them ripple.
_TINY_SPACING = 30


@dataclass(frozen=True, eq=False)
class ContactEnd:
    """The end of a contact, with one row for each pair of neighbouring nodes of which only one touches."""

    contact: BodyContact
    # The middle (x, y) of the two from the body's centre, and the distance between them.
    place: Array
    spacing: Array
    mismatch: Array
    # The gap's share of the mismatch, which tells where between the two the contact ends.
    phase: Array
    # f + k g, and the mean area of the two nodes.
    force: Array
    area: Array

    def _nearest(self, values: Array, x: Array, y: Array, z: Array | float) -> tuple[Array, Array]:
        """For places from the centre: the nearest pairs' value, and their distance in spacings."""
        x, y = self.contact.footprint.fold(x, y)
        value, spacing, least_square = np.empty((3, len(x)))
        step = _PAIRS_AT_ONCE // len(values) + 1
        for start in range(0, len(x), step):
            rows = slice(start, start + step)
            # The squared distances, as (pair, place).
            squares = (x[rows] - self.place[:, :1]) ** 2 + (y[rows] - self.place[:, 1:]) ** 2
            least_square[rows] = squares.min(axis=0)
            # Pairs that are about as near are averaged, so that their order decides nothing.
            weights = (squares <= _AS_NEAR * least_square[rows]).astype(float)
            weights /= weights.sum(axis=0)
            value[rows] = values @ weights
            spacing[rows] = self.spacing @ weights
        return value, np.sqrt(least_square + z**2) / spacing

    def settlement_error(self, x: Array, y: Array, z: Array | float = 0.0) -> Array:
        mismatch, distance = self._nearest(self.mismatch, x, y, z)
        fading = 1 + (distance / factors.LIFT_OFF_REACH) ** factors.LIFT_OFF_SETTLEMENT_POWER
        return np.asarray(factors.LIFT_OFF_SETTLEMENT * mismatch / fading)

    def stress_error(self, x: Array, y: Array, z: Array | float = 0.0) -> Array:
        pressure, distance = self._nearest(self.force / self.area, x, y, z)
        at_nodes = factors.LIFT_OFF_STRESS / (1 + distance**factors.LIFT_OFF_STRESS_POWER)
        # A polynomial that misses the end ripples through its whole cell.
        cells_away = distance / self.contact.footprint.order
        over_cell = factors.LIFT_OFF_RIPPLE / (1 + cells_away**factors.LIFT_OFF_RIPPLE_POWER)
        return np.asarray(pressure * (at_nodes + over_cell))

    @property
    def motion_error(self) -> float:
        """Each mismatch is a slope, which turns the body by its share of the force, over the body's length.

        The sign goes with the phase, so the turns add up along a line of nodes and cancel across lines.
        """
        turns = self.mismatch * self.force / self.spacing / np.abs(self.contact.forces).sum()
        in_phase = abs(turns @ np.exp(2j * np.pi * self.phase))
        at_random = float(np.linalg.norm(turns))
        return float(factors.LIFT_OFF_MOTION * max(in_phase, at_random) * max(self.contact.body.half_sizes))


def _crossings(contact: BodyContact) -> tuple[Index, Index]:
    """The touching node and the free one of each pair, as places in the flat first grid."""
    first, second = contact.footprint.neighbours()
    crossing = contact.touching[first] != contact.touching[second]
    first = first[crossing]
    second = second[crossing]
    first_touches = contact.touching[first]
    return np.where(first_touches, first, second), np.where(first_touches, second, first)


def contact_end(contact: BodyContact) -> ContactEnd:
    """The end of the contact under a body that lifts off."""
    assert contact.gaps is not None
    footprint = contact.footprint
    places = np.column_stack([grid.ravel() for grid in footprint.grids[0]])
    areas = footprint.areas.ravel()
    held, free = _crossings(contact)
    spacing = np.hypot(*(places[held] - places[free]).T)
    kept = spacing > spacing.max() / _TINY_SPACING
    held = held[kept]
    free = free[kept]
    spacing = spacing[kept]

    force = np.abs(contact.forces[held])
    gap = np.abs(contact.gaps[free])
    stiffness = footprint.node_stiffness()[held]
    mismatch = force / stiffness + gap
    # In plan, a narrow node is stiff only against its close neighbours, and those let go with it.
    slenderness = spacing**2 / areas[held] if np.any(places[:, 1]) else 0.0
    return ContactEnd(
        contact=contact,
        place=(places[held] + places[free]) / 2,
        spacing=spacing,
        mismatch=mismatch,
        phase=gap / np.where(mismatch > 0, mismatch, 1),
        force=force + gap * stiffness / np.hypot(1, slenderness),
        area=(areas[held] + areas[free]) / 2,
    )


def share_error(contact: BodyContact) -> float:
    """The error of the contact share: the contact may end anywhere on the nodes either side of its end."""
    if not contact.body.no_tension:
        return 0.0
    areas = contact.footprint.areas.ravel()
    beside_end = areas[np.unique(_crossings(contact))]
    return float(factors.LIFT_OFF_SHARE * beside_end.sum() / areas.sum())
