"""Values on a level ground at many depths, interpolated from a few. It serves only `unchecked` points.

Each distinct depth costs as much as thousands of points at one, and on a dipping interface every point has
its own. The raw fields are smooth on the scale of the distance d from the nearest loaded plane, and only kink
at an interface. So the rungs lie at the interfaces and at steps of log d, with straight lines between them.
"""

import numpy as np

from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.superposition import Placement, raw_fields
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import founding_depths
from elastolayer.model.derived.points import Points

# Of the distances of two successive rungs. A straight line misses a field that falls as 1/d² by 0.7%.
_RATIO = 1.1


def fields_from_rungs(ground: ModalGround, loads: list[Placement], points: Points) -> Array:
    """The `raw_fields` (point, field). They are not interpolated unless that halves the number of depths."""
    z = points.xyz[:, 2]
    rungs = _rungs_round(ground.case, z)
    if 2 * len(np.unique(rungs)) > len(np.unique(z)):
        return raw_fields(ground, loads, points)

    xyz = np.column_stack([np.tile(points.xyz[:, :2], (2, 1)), rungs.ravel()])
    above = np.tile(points.above, 2) & (xyz[:, 2] > 0)
    on_upper, on_lower = np.split(raw_fields(ground, loads, Points(xyz, above, points.drawn)), 2)
    upper, lower = rungs
    shares = np.divide(z - upper, lower - upper, out=np.zeros_like(z), where=lower > upper)
    return np.asarray(on_upper + shares[:, None] * (on_lower - on_upper))


def _rungs_round(case: Case, z: Array) -> Array:
    """The depths (2, n) of the rungs just above and just below some depths. A loaded plane is its own."""
    planes = np.array(founding_depths(case))
    nearest = planes[np.abs(z[:, None] - planes).argmin(axis=1)]
    distances = np.abs(z - nearest) / case.depth
    steps = np.floor(np.log(np.where(distances > 0, distances, 1.0)) / np.log(_RATIO))
    offsets = case.depth * _RATIO ** np.array([steps, steps + 1])
    rungs = np.sort(nearest + np.sign(z - nearest) * offsets, axis=0)

    faces = np.array([0.0, *(stratum.bottom for stratum in case.strata)])
    stratum_of = np.searchsorted(faces[1:-1], z)
    return np.asarray(rungs.clip(faces[stratum_of], faces[stratum_of + 1]))
