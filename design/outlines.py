"""A body of any outline as a `Target`. Its springs lie on a grid over its bounds, in its own axes."""

import math
from functools import cached_property

import numpy as np
import shapely

from elastolayer.design.footings import FootingTarget
from elastolayer.design.members import TOLERANCE, RaftTarget, Refined, moment_uncertainty
from elastolayer.design.target import Target
from elastolayer.fe.cell_forces import body_contact
from elastolayer.fe.contact.frame import own_outline
from elastolayer.fe.grounds.springs.alone import refine_on_springs
from elastolayer.fe.grounds.springs.cut import covered
from elastolayer.fe.grounds.springs.on_triangles import Bedded, PlateOnSprings
from elastolayer.fe.grounds.springs.rigid import RigidState
from elastolayer.fe.grounds.springs.springs import Springs, rounded_length
from elastolayer.model import FootingResult
from elastolayer.model.base.arrays import Array, Index, Mask
from elastolayer.model.derived.rafts import corner_clearance, singular_corners
from elastolayer.model.geometry import loops

# Along each side: of a footing's grid, of the pieces of a cell whose volumes add up, and of the zones' cells.
_STATIONS, _PIECES, _MOST_ZONE_CELLS = 41, 3, 100
# The grid follows up to so many of the outline's sides that run along it, with so many halved cells.
_MOST_SIDES, _MOST_HALVINGS = 16, 3


class OutlineCells(Target):
    """The cells of any outline, in place of those of a box or a disc."""

    @cached_property
    def _centroid(self) -> Array:
        return np.array(own_outline(self.body).centroid)

    @cached_property
    def _spans(self) -> Array:
        return np.reshape(own_outline(self.body).bounds, (2, 2))

    @cached_property
    def _grid(self) -> Array:
        return np.stack(np.meshgrid(self.x, self.y, indexing="ij"), axis=-1)

    def volumes(self, x_edges: Array, y_edges: Array) -> Array:
        x, y = (
            np.interp(np.arange(_PIECES * len(own) - 2) / _PIECES, range(len(own)), own)
            for own in (x_edges, y_edges)
        )
        pieces = covered(self.body, x, y)
        volumes = shapely.area(pieces)
        middles = shapely.get_coordinates(shapely.centroid(pieces[volumes > 0])) - self._centroid
        pressed = body_contact(self.solution, self.index).settlement(middles)
        volumes[volumes > 0] *= pressed.clip(min=0) if self.body.no_tension else pressed
        return np.asarray(volumes.reshape(len(x_edges) - 1, _PIECES, -1, _PIECES).sum(axis=(1, 3)))

    def forces(self, x_edges: Array, y_edges: Array) -> Array:
        # The outermost cells reach on, as the chords of a round body do.
        reach = np.ptp(self._spans, axis=1).sum()
        x, y = (
            np.concatenate([[-reach], edges[1:-1] - centre, [reach]])
            for edges, centre in zip((x_edges, y_edges), self._centroid, strict=True)
        )
        return super().forces(x, y) * (self.areas(x_edges, y_edges) > 0)

    def _lines(self, axis: int, step: float, offsets: Array) -> Array:
        """Even lines across an axis, with more at these offsets from the sides that run along them."""
        outline = own_outline(self.body)
        low, high = self._spans[axis]
        sides = [low, high]
        for loop in outline.loops() if outline.form is None or len(outline.corners) else ():
            sides += loop[np.abs(loops.side_vectors(loop)[:, axis]) <= outline.snap, axis].tolist()
        marks = np.array(list(dict.fromkeys(sides))[:_MOST_SIDES])
        kept = [low, high]
        even = np.linspace(low, high, math.ceil((high - low) / step) + 1)
        wanted = (marks, (marks[:, None] + np.append(-offsets, offsets)).ravel(), even)
        for lines, gap in zip(wanted, (1e-3 * step, offsets.min() / 2, 0.4 * step), strict=True):
            for line in lines[(lines > low) & (lines < high)].tolist():
                if np.abs(np.subtract(kept, line)).min() > gap:
                    kept.append(line)
        return np.sort(kept)

    def grid_edges(self, count: int, halvings: int) -> tuple[Array, Array]:
        step = np.ptp(self._spans, axis=1).max() / count
        offsets = step / 2.0 ** np.arange(1, min(halvings, _MOST_HALVINGS) + 1)
        return self._lines(0, step, offsets), self._lines(1, step, offsets)

    def zones(self, insets: Array) -> tuple[Array, Array, Index]:
        """Each cell belongs to the band that holds its middle, so a slanted or round band is stepped."""
        step = max(insets[1], np.ptp(self._spans, axis=1).max() / _MOST_ZONE_CELLS)
        x, y = (self._lines(axis, step, insets[:2]) for axis in (0, 1))
        parts = covered(self.body, x, y)
        under = shapely.area(parts) > 0
        middles = shapely.get_coordinates(shapely.centroid(parts[under]))
        bands = (own_outline(self.body).edge_distance(*middles.T)[:, None] < insets[:2]).sum(axis=1)
        numbers = np.unique(bands, return_inverse=True)[1]
        zones = np.full(parts.shape, numbers.max())
        zones[under] = numbers
        return x, y, zones


class OutlineFootingTarget(OutlineCells, FootingTarget):
    """Its settlement is compared at its vertices."""

    def _grid_lines(self) -> tuple[Array, Array]:
        x, y = (np.linspace(low, high, _STATIONS) for low, high in self._spans)
        return x, y

    @cached_property
    def _places(self) -> tuple[Array, Array]:
        x, y = (own_outline(self.body).loops()[0] - self._centroid).T
        return x, y

    def _on_grid(self, state: FootingResult | RigidState) -> Array:
        held = own_outline(self.body).holds(self._grid[..., 0], self._grid[..., 1])
        return np.where(held, state.settlement + (self._grid - self._centroid) @ state.tilt, np.nan)


class OutlineRaftTarget(OutlineCells, RaftTarget):
    """Near its singular corners and its steps, the moments are neither fitted nor judged."""

    _last_bedded: Bedded | None = None

    def _judged(self) -> Mask:
        distances = np.linalg.norm(self._grid[:, :, None] - singular_corners(self.body), axis=-1)
        nearest = distances.min(axis=-1, initial=np.inf)
        for zone in self.body.zones:
            nearest = np.minimum(nearest, zone.outline.edge_distance(self._grid[..., 0], self._grid[..., 1]))
        return np.asarray(nearest >= corner_clearance(self.body))

    @cached_property
    def _trial_plate(self) -> PlateOnSprings:
        return PlateOnSprings(self.body, 0, rounded_length(self.body, self.uniform(self.typical_k)))

    def trial(self, springs: Springs) -> tuple[Array, Array]:
        self._last_bedded = self._trial_plate.on(springs, near=self._last_bedded)
        bent = self._last_bedded.state.bent
        held = np.isfinite(self.settlement)
        places = self._grid[held] - self._centroid
        triangles = bent.plate.finder(places)
        values = np.full((4, *held.shape), np.nan)
        values[:, held] = np.vstack([bent.deflection(places, triangles), bent.moments(places, triangles).T])
        return values[0], values[1:]

    def _refined(self, springs: Springs) -> Refined:
        settled = refine_on_springs(self.body, springs, TOLERANCE)
        result = settled.result
        moment = np.where(np.isnan(self.moment), np.nan, result.moment)
        uncertainty = moment_uncertainty(result, moment)
        return Refined(result.settlement, result.error, moment, uncertainty, settled.converged)
