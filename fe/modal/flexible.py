"""Flexible loads as sources. The ground is the same everywhere in plan, so each has a mesh of its own."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from elastolayer.fe.budget import check_loads
from elastolayer.fe.modal.modes import LineModes, Uniform
from elastolayer.fe.modal.polar import PolarPlan, disc_source
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.modal.sources import Source
from elastolayer.fe.modal.superposition import Placement
from elastolayer.fe.modal.tensor import TensorPlan, box_source
from elastolayer.meshes.graded import GROWTH, edge_nodes, source_nodes, steps
from elastolayer.model import Case, Circle, LineLoad, PointLoad, Polygon, Strip
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.loading.loads import Load

Intensity = tuple[float, float, float]
# Of a load: its kind of shape, its sizes, its depth, and its intensity and slope over its strength.
_Kind = tuple[str, Hashable, float, tuple[float, ...]]


def finest_length(load: Load, xyz: Array, size: float) -> float:
    """The load's width, or if less the distance to its edges and corners from the nearest point off them."""
    x, y, z = xyz.T
    z = np.where(at_depth(z, load.depth), 0, z - load.depth)
    in_plan = [load.edge_distance(x, y), *(np.hypot(x - cx, y - cy) for cx, cy in load.corners)]
    width = min((half for half in load.half_sizes if half), default=size)
    distances = (np.hypot(np.where(distance > load.snap, distance, 0), z) for distance in in_plan)
    nearest = min(float(distance.min(initial=width, where=distance > 0)) for distance in distances)
    return max(nearest, SNAP * width)


def place_flexible_loads(case: Case, resolution: Resolution, lengths: list[float]) -> list[Placement]:
    """One source for each group of loads that differ only in strength and their place in plan."""
    placements = place_loads_of_all([case], resolution, lengths)
    return [replace(placement, strengths=placement.strengths[0]) for placement in placements]


def place_loads_of_all(
    cases: Sequence[Case], resolution: Resolution, lengths: list[float]
) -> list[Placement]:
    """The same for cases that differ only in the sizes of their loads, with strengths (case, load)."""
    # In each group, by the number of a load, its strength in each case.
    groups: dict[_Kind, dict[int, Array]] = defaultdict(dict)
    for row, case in enumerate(cases):
        for number, load in enumerate(case.flexible_loads):
            slope = load.pressure_slope if isinstance(load, Strip) else 0.0
            values = (*case.intensity(load), slope)
            strength = max(values, key=abs)
            if strength:
                shape = load.vertices if isinstance(load, Polygon) else load.half_sizes
                per_strength = tuple(value / strength for value in values)
                members = groups[load.shape, shape, load.depth, per_strength]
                members.setdefault(number, np.zeros(len(cases)))[row] = strength
    all_loads = cases[0].flexible_loads
    placements: list[Placement] = []
    for (_, _, depth, (x, y, z, slope)), members in groups.items():
        loads = [all_loads[number] for number in members]
        length = min(lengths[number] for number in members)
        source = _source(loads[0], (x, y, z), slope, resolution, length)
        if not placements:
            check_loads(source.wavenumbers.size, len(groups))
        centres = np.array([load.at for load in loads])
        placements.append(Placement(source, centres, np.column_stack([*members.values()]), depth))
    return placements


def _source(load: Load, intensity: Intensity, slope: float, resolution: Resolution, length: float) -> Source:
    if isinstance(load, Circle | PointLoad | Polygon):
        radius = load.radius if isinstance(load, Circle) else 0.0
        harmonics = (0, 1) if any(intensity[:2]) else (0,)
        nodes, scale = _mesh(load, radius, resolution, length)
        disc = disc_source(PolarPlan(nodes, scale, resolution.order, harmonics), radius, intensity)
        if isinstance(load, Polygon):
            from elastolayer.fe.modal.polygon import PolygonSource

            return PolygonSource(disc, load.corners - load.at, load.area, load.snap)
        return disc
    a, b = load.half_sizes
    lopsided = bool(intensity[0] or slope)
    along_x = LineModes(*_mesh(load, a, resolution, length), resolution.order, odd=lopsided)
    if isinstance(load, Strip | LineLoad):
        return box_source(TensorPlan(along_x, Uniform()), (a, b), intensity, slope)
    along_y = LineModes(*_mesh(load, b, resolution, length), resolution.order, odd=bool(intensity[1]))
    return box_source(TensorPlan(along_x, along_y), (a, b), intensity, slope)


def _mesh(load: Load, half_size: float, resolution: Resolution, length: float) -> tuple[Array, float]:
    """Nodes from the centre outwards, and their unit. Loads of like proportions share nodes, and so modes."""
    if half_size:
        return edge_nodes(*resolution.layers(half_size, length), radial=isinstance(load, Circle)), half_size
    # The ripple that a concentrated load leaves on the mesh takes a few more cells to die away.
    smallest = resolution.smallest_cell(length) / GROWTH**3
    if not isinstance(load, Polygon):
        # From there on the order alone damps it, and smaller cells would only add rounding.
        smallest *= GROWTH ** (2 * max(0, resolution.refinement - 3))
    return source_nodes(steps(resolution.far_side / smallest)), smallest
