"""A graded scikit-fem mesh of a case, with named boundaries and strata."""

import math
from itertools import pairwise

import numpy as np
from skfem import Mesh, MeshHex1, MeshQuad1

from elastolayer.meshes import graded
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.base.errors import InputError, UnsupportedError
from elastolayer.model.case import Case
from elastolayer.model.derived.features import refuse
from elastolayer.model.derived.founding import founding_depths
from elastolayer.model.derived.plain import plain
from elastolayer.model.loading.loads import Circle, Polygon
from elastolayer.model.soil.boreholes import floor_at

MAX_CELLS = 2_000_000
# The distance of the sides from the loads, in depths. Over a frictionless base the ground spreads far.
_REACH = 10.0
_SPREADING_REACH = 200.0


def group_names(case: Case) -> list[str]:
    """The name of each layer's cells: its `name`, or else "layer1", "layer2", ..."""
    names = [layer.name or f"layer{number}" for number, layer in enumerate(case.layers, 1)]
    for number, name in enumerate(names, 1):
        if name in names[: number - 1]:
            key = case.layer_key(number - 1)
            raise InputError(f"{key}.name: '{name}' is taken; on a mesh each layer needs its own")
    return names


def layer_mesh(case: Case, levels: int = 3) -> Mesh:
    """Quadrilaterals in (x, z) or (r, z), or hexahedra in (x, y, z), with z the depth.

    Cells shrink threefold, `levels` times, towards the loads' edges and levels. The boundaries are "surface"
    (with any pit), "base" and "sides", and the subdomains bear the layers' names. In a plane state over a
    frictionless base "sides" is the left side alone, since the ground must be free to spread.

    Args:
        case: The case, in whose units all numbers are.
        levels: How many times the cells shrink.
    """
    if not math.isfinite(case.depth) or case.base == "half-space":
        raise UnsupportedError("base: a layer's mesh needs a rigid base, and a thickness for every layer")
    if not 0 <= levels <= 12:
        raise InputError(f"levels: must lie between 0 and 12, not {levels}")
    refuse(case, "a layer's mesh", "boreholes", remedy="give level strata, and morph the mesh")
    case = plain(case)
    axes = _axes(case, levels)
    if (count := math.prod(len(axis) - 1 for axis in axes)) > MAX_CELLS:
        raise UnsupportedError(f"levels: the mesh would have {count} cells, over {MAX_CELLS}; use fewer")
    return tensor_mesh(case, axes, group_names(case))


def tensor_mesh(case: Case, axes: list[Array], names: list[str]) -> Mesh:
    """The cells between the nodes of the `axes`, less any pits, with the groups of `layer_mesh`."""
    mesh = (MeshHex1 if len(axes) == 3 else MeshQuad1).init_tensor(*axes)
    mesh = _dug(case, mesh) if case.has_pit else mesh
    ends = mesh.p[:, mesh.facets]

    def at(axis: int, end: int) -> Mask:
        return np.asarray((ends[axis] == axes[axis][end]).all(axis=0))

    held = (-1,) if case.state == "axisymmetric" else (0,) if _spreads(case) and case.plane else (0, -1)
    sides = np.any([at(axis, end) for axis in range(len(axes) - 1) for end in held], axis=0)
    rim = np.any([at(axis, end) for axis in range(len(axes) - 1) for end in (0, -1)], axis=0)
    boundaries = {"surface": (mesh.f2t[1] < 0) & ~rim & ~at(-1, -1), "base": at(-1, -1), "sides": sides}
    depth = mesh.p[-1, mesh.t].mean(axis=0)
    layer = np.searchsorted(np.cumsum([each.thickness or 0.0 for each in case.layers]), depth)
    return mesh.with_boundaries(
        {name: np.flatnonzero(facets) for name, facets in boundaries.items()}
    ).with_subdomains({name: np.flatnonzero(layer == place) for place, name in enumerate(names)})


def _dug(case: Case, mesh: Mesh) -> Mesh:
    for key, item in case.keyed():
        if item.depth and case.state == "3d" and isinstance(item, Circle | Polygon):
            raise UnsupportedError(
                f"{key}: a layer's mesh can follow only a rectangular pit; draw it in Gmsh"
            )
    x, *y, z = mesh.p[:, mesh.t].mean(axis=1)
    return mesh.restrict(np.flatnonzero(z > floor_at(case, x, y[0] if y else 0 * x)))


def _spreads(case: Case) -> bool:
    return case.base == "frictionless"


def _axes(case: Case, levels: int) -> list[Array]:
    halves = [half for item in case.placed for half in item.half_sizes if half]
    smallest = min([*halves, case.depth]) / graded.GROWTH**levels
    reach = _REACH * case.depth
    if _spreads(case) and not case.plane:
        reach = _SPREADING_REACH * max(case.depth, case.size)
    bounds = np.array([item.bounds for item in case.placed])
    plan = [bounds[:, :2], bounds[:, 2:]] if case.state == "3d" else [bounds[:, :2]]
    axes = [_along(np.unique(edges), smallest, reach) for edges in plan]
    if case.state == "axisymmetric":
        axes = [np.append(0.0, axes[0][axes[0] > smallest / 10])]
    depths = graded.depth_nodes(case.strata, smallest, case.depth)
    z = np.concatenate([[0.0], *(nodes[1:] for nodes in depths)])
    if any(levels_below := founding_depths(case)):
        faces = np.unique([0.0, *levels_below, *(stratum.bottom for stratum in case.strata)])
        z = _along(faces, smallest, case.depth)
        z = z[(z >= 0) & (z <= case.depth)]
    return [*axes, z]


def _along(edges: Array, smallest: float, reach: float) -> Array:
    """Nodes on the edges, graded away from each of them, and out to `reach` beyond the outermost."""
    edges = edges[np.append(True, np.diff(edges) > smallest / 100)]

    def offsets(span: float) -> Array:
        return span * graded.GROWTH ** np.arange(-graded.steps(span / smallest), 1.0)

    pieces = [edges, edges[0] - offsets(reach), edges[-1] + offsets(reach)]
    for start, end in pairwise(edges):
        inward = offsets((end - start) / 2)
        pieces += [start + inward, end - inward[:-1]]
    return np.sort(np.concatenate(pieces))
