"""The site as the smooth mesh sees it. That mesh follows no load and no body."""

from functools import cached_property

import numpy as np

from elastolayer.fe.grounds.boreholes.founding import changing_fastest
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.fe.grounds.uneven.sizes import even_size
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.derived.points import Points
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.soil.boreholes import layer_feet

# However thin the first layer is, the cells under a load start no smaller than this share of the ground.
_LEAST_CELL = 0.3
# Among more than so many boreholes the strata bend in many places, and the worst of those sets the error.
# Cells of this share of the usual size then save a further order.
_FEW_BOREHOLES = 10
_AMONG_MANY_BOREHOLES = 0.78
# Across a triangle that is narrower than so many cells, they shrink as its slope exceeds the gentle one, down
# to this share of their size.
_NARROW_CELLS = 2
_GENTLE_SLOPE = 0.25
_LEAST_SHARE_AT_STEP = 1 / 3


class SmoothSite(Site):
    """Its mesh holds only a small difference, so it is coarser and smaller than a fitted one."""

    growth = 3.0
    reach = 0.8
    # With twelve, a row of twenty pads needed a further order, which costs far more.
    most_loaded_cells = 22

    def __init__(self, case: Case, points: Points) -> None:
        super().__init__(case, points)
        self.least_cell = min(map(self.least_even_size, case.placed))
        if any(on_triangles(body) or body.outline.angle for body in case.bodies):
            # Only upright boxes and circles are compared with their images.
            self.mirrors = [None, None]

    def follows(self, item: Placed) -> bool:
        return False

    def least_even_size(self, load: Placed) -> float:
        share = _LEAST_CELL
        if len(self.case.boreholes) > _FEW_BOREHOLES:
            share *= _AMONG_MANY_BOREHOLES
        return max(super().least_even_size(load), share * (self.depth(load) - self.levels[0]))

    def steps(self, axis: int) -> list[tuple[float, float, float]]:
        """Boreholes that are nearly in line make a sliver of a triangle, and the strata step across it."""
        drawn = layer_feet(self.case.boreholes)
        # As (triangle, axis).
        lows = drawn.places[drawn.triangles].min(axis=1)
        highs = drawn.places[drawn.triangles].max(axis=1)
        slopes = np.abs(drawn.gradients[: len(lows), axis]).max(axis=1)
        first_load, last_load = np.reshape(self.case.bounds, (2, 2)).T
        reach = self.case.depth / 2
        near = ((lows < last_load + reach) & (highs > first_load - reach)).all(axis=1)
        narrow = highs[:, axis] - lows[:, axis] < _NARROW_CELLS * self.least_cell
        steep = np.flatnonzero(near & narrow & (slopes > _GENTLE_SLOPE))
        sizes = self.least_cell * (_GENTLE_SLOPE / slopes[steep]).clip(min=_LEAST_SHARE_AT_STEP)
        return list(zip(lows[steep, axis], highs[steep, axis], sizes, strict=True))

    def node_spacing(self, order: int) -> float:
        """The widest under any load."""
        return max(even_size(self, item, order) for item in self.case.placed) / order

    @cached_property
    def changing_fastest(self) -> Array:
        """Places (n, 3) under the loads, from where the strata change fastest."""
        return changing_fastest(self, self.node_spacing(4))
