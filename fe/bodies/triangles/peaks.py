"""The least and the greatest value of a field over a plate on triangles, with their errors."""

from functools import partial
from typing import NamedTuple

import numpy as np

from elastolayer.fe.bodies.triangles.comparison import Comparison, Field, distances_from, lattice
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.derived.rafts import corner_clearance
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import Disc

# A peak is sought on a lattice of this order in so many of the best triangles.
_CLOSE_ORDER = 24
_BEST_TRIANGLES = 12
# It is also sought at so many places round each corner that is kept out, and along a round edge.
_ROUND_CORNER = 72
_ALONG_CIRCLE = 720


class Extremes(NamedTuple):
    """Each is (component, 2), for the least and the greatest."""

    values: Array
    errors: Array


class Peaks:
    """Seeks them from some first `points`, which lie in `triangles`.

    If `off_corners`, it keeps clear of the re-entrant corners. It then also passes over the triangles that
    touch point columns: there, an unbounded moment spoils the bounded ones.
    """

    def __init__(self, comparison: Comparison, off_corners: bool) -> None:
        raft = comparison.raft
        nowhere = np.empty((0, 2))
        self._outline = raft.own_outline
        self._finder = comparison.plate.finder
        self._corners = comparison.corners if off_corners else nowhere
        self._clearance = corner_clearance(raft)
        columns = comparison.point_columns.places if off_corners else nowhere
        self._spoilt = self._finder.touching(columns, raft.slack)

        circles = [self._corners[:, None] + loops.circle(self._clearance, _ROUND_CORNER)]
        if isinstance(self._outline.form, Disc):
            # The arcs between the chords belong to the raft too.
            circles += [loops.circle(radius, _ALONG_CIRCLE) for radius in self._outline.form if radius]
        extra = np.vstack([circle.reshape(-1, 2) for circle in circles])
        extra = extra[self._outline.holds(*(extra + comparison.origin).T)]
        points = np.vstack([comparison.points, extra])
        triangles = np.append(comparison.triangles, self._finder(extra))
        self.points, self.triangles = self._allowed(points, triangles)

    def _allowed(self, points: Array, triangles: Index) -> tuple[Array, Index]:
        # Rounding must not drop the places that lie at the very clearance.
        kept = distances_from(self._corners, points) >= self._clearance * (1 - 1e-6)
        kept &= ~np.isin(triangles, self._spoilt)
        if isinstance(self._outline.form, Disc):
            kept &= self._outline.holds(*points.T)
        return points[kept], triangles[kept]

    def greatest(self, field: Field, sampled: Array, errors: Array) -> tuple[float, float]:
        """The peak and its error, given the field at its `points` and the error in each triangle."""
        best = np.full(len(errors), -np.inf)
        np.maximum.at(best, self.triangles, sampled)
        chosen = np.argsort(best)[-_BEST_TRIANGLES:]
        shares = lattice(_CLOSE_ORDER)
        close = (shares @ self._finder.corners[chosen]).reshape(-1, 2)
        points, triangles = self._allowed(close, chosen.repeat(len(shares)))
        np.maximum.at(best, triangles, field(points, triangles))
        peak = best.max()
        # Another place may be higher within its own error.
        return float(peak), float((best + errors).max() - peak)

    def extremes(self, field: Field, errors: Array) -> Extremes:
        """Those of each component of a field, given the error in each triangle."""
        sampled = field(self.points, self.triangles).reshape(len(self.points), -1)
        components = sampled.shape[1]

        def signed(sign: int, component: int, points: Array, triangles: Index) -> Array:
            return np.asarray(sign * field(points, triangles).reshape(-1, components)[:, component])

        found = Extremes(np.empty((components, 2)), np.empty((components, 2)))
        for component in range(components):
            for end, sign in enumerate((-1, 1)):
                peak, error = self.greatest(
                    partial(signed, sign, component), sign * sampled[:, component], errors
                )
                found.values[component, end] = sign * peak
                found.errors[component, end] = error
        return found
