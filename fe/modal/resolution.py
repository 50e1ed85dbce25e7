"""The lengths of a case, and how finely each refinement resolves them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from elastolayer.meshes.graded import GROWTH, depth_nodes, graded_to_ends, steps
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.limits import MAX_LENGTH_RATIO
from elastolayer.model.derived.founding import at_depth, founding_depths, split_strata
from elastolayer.model.derived.points import Points
from elastolayer.model.soil.strata import Stratum

MAX_REFINEMENT = 9


@dataclass(frozen=True)
class Scales:
    """`detail` is the least length that the ground imposes at a load, and `extent` the greatest of all.

    Stresses die away up to `anisotropy` times faster or slower than in isotropic soil.
    """

    detail: float
    extent: float
    anisotropy: float
    half_space: bool


def _anisotropy(stratum: Stratum, in_time: bool) -> float:
    material = stratum.material
    shear = material.shear_ratio * 3
    ratios = [material.horizontal_ratio / shear, 1 / shear, material.horizontal_ratio]
    if in_time and stratum.conductivity:
        ratios.append(stratum.conductivity[0] / stratum.conductivity[1])
    return math.sqrt(max(*ratios, *(1 / ratio for ratio in ratios)))


def _detail(strata: Sequence[Stratum], level: float) -> float:
    """How near to a loaded plane the soil changes. A free surface close above it changes next to nothing."""
    lengths = []
    for part in split_strata(strata, [level]):
        if at_depth(part.top, level):
            doubling = part.E_top / abs(part.gradient) if part.E_top and part.gradient else math.inf
            lengths += [part.bottom - part.top, doubling]
        elif part.top and at_depth(part.bottom, level):
            lengths.append(part.bottom - part.top)
    return min(lengths)


def _spread(case: Case, strata: Sequence[Stratum]) -> float:
    """A stiff stratum drags the soil along with it over this length, like a membrane on springs."""
    last = strata[-1]
    finite = [stratum for stratum in strata if stratum.bottom < math.inf]
    stretching = sum((s.bottom - s.top) * (s.E_top + s.E_bottom) / 2 for s in finite)
    if case.base != "half-space":
        return math.sqrt(stretching * sum((s.bottom - s.top) * 2 / (s.E_top + s.E_bottom) for s in finite))
    doubling = last.E_top / last.gradient if last.gradient else 0.0
    support = last.E_top + last.gradient * case.size
    return max(last.top, stretching / support, min(doubling, MAX_LENGTH_RATIO**2 * case.size))


def _leakage_length(strata: Sequence[Stratum]) -> float:
    """Pore pressure spreads this far along a permeable stratum, before it leaks away through tighter ones."""
    wet = [(s.bottom - s.top, *s.conductivity) for s in strata if s.conductivity and s.bottom < math.inf]
    return math.sqrt(sum(h * across for h, _, across in wet) * sum(h / down for h, down, _ in wet))


def measure(case: Case, points: Points) -> Scales:
    strata = case.strata
    levels = founding_depths(case)
    in_time = bool(case.times)
    anisotropy = max(_anisotropy(stratum, in_time) for stratum in strata)
    spread = _spread(case, strata) * anisotropy
    if in_time:
        softening = min(stratum.creep.ratio if stratum.creep else 1.0 for stratum in strata)
        spread = max(spread / math.sqrt(softening), _leakage_length(strata))
    x_min, x_max, y_min, y_max = case.bounds
    corners = np.array([(x_min, y_min, 0), (x_max, y_max, 0)])
    offsets = np.abs(points.xyz[:, None] - corners)[..., [0, 2] if case.plane else [0, 1, 2]]
    reach = min(float(offsets.max()), MAX_LENGTH_RATIO * case.size)
    detail = min(_detail(strata, level) for level in levels)
    extent = max(case.size, reach, levels[-1], 2 * spread)
    return Scales(detail / anisotropy, extent, anisotropy, case.base == "half-space")


@dataclass(frozen=True)
class Resolution:
    """Each refinement raises the order, deepens the grading, moves the far boundaries and refines the spline.

    All of them gain about tenfold, so the change between two refinements bounds every source of error.
    """

    refinement: int
    scales: Scales

    @property
    def order(self) -> int:
        return 2 + 2 * self.refinement

    @property
    def samples_per_growth(self) -> int:
        # With fewer than five, the spline's ripple outlasts the steep fall of a stiff crust's compliance.
        return 4 + self.refinement + self.refinement**2 // 4

    @property
    def far_depth(self) -> float:
        """Where a rigid base stands in for the rest of a half-space."""
        return float(self.scales.extent * 10 ** (self.refinement + 1.5))

    @property
    def far_side(self) -> float:
        if self.scales.half_space:
            return 60 * self.scales.anisotropy * self.far_depth
        return float(self.scales.extent * GROWTH ** (1 + self.refinement))

    @property
    def vanished(self) -> float:
        """The product of wavenumber and depth past which a mode counts as zero."""
        return (14 + 4 * self.refinement) * self.scales.anisotropy

    def smallest_cell(self, length: float) -> float:
        """The cell size at an edge, to resolve what varies over `length` from it."""
        return float(min(length, self.scales.detail) * GROWTH ** (-2 * self.refinement))

    def layers(self, half_size: float, length: float) -> tuple[int, int]:
        """The counts of graded cells inwards and outwards from the edge of a load."""
        return steps(half_size / self.smallest_cell(length)), steps(self.far_side / half_size)

    def depth_meshes(self, strata: Sequence[Stratum], wavenumber: float) -> list[Array]:
        """The nodes of each stratum. The cells at depth 0 follow the fastest decay of a mode."""
        return depth_nodes(strata, self.order / wavenumber / self.scales.anisotropy, self.far_depth)

    def drainage_mesh(self, stratum: Stratum, nodes: Array, s: float) -> Array:
        """Grade towards a stratum's faces, where pore pressure varies over √(cv/s), or less by drains."""
        if stratum.conductivity is None:
            return nodes
        confined = stratum.material.oedometer_ratio
        reach = stratum.conductivity[0] * confined / (s + stratum.leak * stratum.E_top * confined)

        def size(depth: float, modulus: float) -> float:
            # Far from the loaded plane, a smaller cell would be lost in the rounding of its depth.
            return max(math.sqrt(reach * modulus), reach * abs(stratum.gradient), 1e-12 * abs(depth))

        last = size(stratum.bottom, stratum.E_bottom)
        return graded_to_ends(nodes, size(stratum.top, stratum.E_top), last)
