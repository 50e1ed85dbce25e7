"""A user's mesh bound to a case: in depth coordinates, with its groups found and checked."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import skfem
from skfem import Mesh
from skfem.mesh.mesh_dg import MeshDG

from elastolayer.meshes import geometry, groups, soundness
from elastolayer.meshes.depth import find_vertical
from elastolayer.meshes.faults import Faults
from elastolayer.meshes.floor import Floor
from elastolayer.meshes.gmsh import read_with_faults
from elastolayer.meshes.named import group_names
from elastolayer.meshes.symmetry import Plane
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.base.errors import InputError, UnsupportedError
from elastolayer.model.case import Case, MeshFile
from elastolayer.model.derived.features import refuse
from elastolayer.model.derived.plain import plain

_KINDS = (skfem.MeshTri1, skfem.MeshQuad1, skfem.MeshTet1, skfem.MeshHex1)
# Depths that differ by this share of the mesh's height are one, and slopes below it are level.
_SAME = 1e-7
_UNEVEN = (
    "The surface is not all at z = 0. A load without a depth lies on it as drawn, and acts per unit of area"
    " in plan; a point with z = 0 is taken on it too."
)


@dataclass(frozen=True, eq=False)
class Domain:
    """`mesh` has depth as its last coordinate. `layer` is each cell's place in `case.layers`.

    `surface`, `base`, `sides` and `free` are facets, and together the outline. Those sides that are planes
    of `symmetry` cut the case's loads and footings, which are stated whole.
    """

    case: Case
    mesh: Mesh
    surface: Index
    base: Index
    sides: Index
    free: Index
    layer: Index
    tops: Array
    notes: tuple[str, ...]
    symmetry: tuple[Plane, ...] = ()

    @property
    def share(self) -> float:
        """The share of the ground that is meshed."""
        return 0.5 ** len(self.symmetry)

    @property
    def dim(self) -> int:
        return int(self.mesh.dim())

    @property
    def slack(self) -> float:
        return float(_SAME * self.mesh.p[-1].max())

    @cached_property
    def level(self) -> bool:
        """Whether all of the surface lies at z = 0."""
        return _at_top(self.mesh, self.surface)

    @cached_property
    def terrain(self) -> Floor:
        return Floor(self.mesh, self.surface)

    @cached_property
    def open_floors(self) -> Floor:
        """The level facets that are open to the sky."""
        facets = np.append(self.surface, self.free)
        normals = geometry.facet_normals(self.mesh, facets)
        return Floor(self.mesh, facets[np.abs(normals[:, :-1]).max(axis=1) <= -_SAME * normals[:, -1]])

    def surface_depth(self, xyz: Array) -> Array:
        """The depth of the surface over or under each row (x, y, z); NaN where there is none."""
        rows, _, _, found = self.terrain.find(self.coordinates(xyz)[:-1].T)
        depth = np.full(len(xyz), np.nan)
        np.fmin.at(depth, rows, np.where(found > self.slack, found, 0.0))
        return depth

    def grounded(self, xyz: Array) -> Array:
        """The rows (x, y, z), with those at z = 0 lowered to the surface."""
        if self.level:
            return xyz
        xyz = xyz.copy()
        rows = xyz[:, 2] == 0
        xyz[rows, 2] = np.nan_to_num(self.surface_depth(xyz[rows]))
        return xyz

    def modulus(self, layer: int, depth: Array) -> Array:
        """The vertical modulus, which grows from the shallowest point of the layer's cells."""
        soil = self.case.layers[layer]
        return np.asarray(soil.E + soil.gradient * (depth - self.tops[layer]))

    def coordinates(self, xyz: Array) -> Array:
        """Rows (x, y, z) as columns in the mesh's own axes."""
        if self.case.state == "axisymmetric":
            return np.array([np.hypot(xyz[:, 0], xyz[:, 1]), xyz[:, 2]])
        return xyz.T[[0, 2]] if self.case.plane else xyz.T


def bind(case: Case, mesh: Mesh | None = None) -> Domain:
    """Bind a case to a scikit-fem mesh, or else to its own mesh file. One error names all their faults."""
    names = case.mesh or MeshFile(file=Path("(scikit-fem mesh)"))
    none = np.empty(0, dtype=np.intp)
    # Marked as meshed, the case no longer promises a level base.
    own_file = mesh is None and case.mesh is not None
    case = plain(case).model_copy(update={"mesh": names})
    with Faults() as faults:
        _check_support(case, faults)
        mesh = read_with_faults(names.file, faults) if own_file else _checked(mesh, faults)
        if mesh.dim() != (wanted := 3 if case.state == "3d" else 2):
            raise InputError(f"state: {case.state} needs a {wanted}-D mesh, but this one is {mesh.dim()}-D")
        notes: list[str] = []
        if own_file:
            mesh, notes = groups.named_by_outline(mesh, names)
        named = dict.fromkeys(("surface", "base", "sides"), none)
        for key in ("surface", "base", "sides") if names.sides else ("surface", "base"):
            with faults.noting():
                named[key] = groups.outer_group(mesh, f"mesh.{key}", getattr(names, key))
        surface, base, sides = named.values()
        if np.isin(surface, [*base, *sides]).any():
            faults.add(f"mesh.surface: group '{names.surface}' overlaps the base or the sides; part them")
        free = np.setdiff1d(mesh.boundary_facets(), np.concatenate([surface, base, sides]))
        with faults.noting():
            soundness.check_joined(mesh, free)
        layer = _layers(case, mesh, faults)
        notes += _filled_notes(case, mesh)
        if len(surface):
            vertical = find_vertical(mesh, surface, names.surface)
            mesh = vertical.turn(mesh)
            notes += vertical.notes(mesh.dim())
            _check_upper(mesh, surface, names.surface, faults)
            notes += _check_depths(case, mesh, layer, faults)
        if case.state == "axisymmetric":
            axis = axis_facets(mesh)
            free = np.setdiff1d(free, axis)
            sides = np.union1d(sides, axis)
    if not _at_top(mesh, surface):
        notes.append(_UNEVEN)
    notes = groups.free_face_notes(mesh, free, np.concatenate([surface, base, named["sides"]])) + notes
    tops = np.array([mesh.p[-1, mesh.t[:, layer == place]].min() for place in range(len(case.layers))])
    return Domain(case, mesh, surface, base, sides, free, layer, tops, tuple(notes))


def _check_support(case: Case, faults: Faults) -> None:
    for feature in ("slips", "boreholes", "times"):
        with faults.noting():
            refuse(case, "your own mesh", feature, remedy="remove it or the mesh")
    refused = []
    if case.sheets:
        refused.append(("sheets", "a sheet"))
    if case.base == "half-space":
        refused.append(("base", "a half-space"))
    for key, what in refused:
        with faults.noting():
            raise UnsupportedError(f"{key}: {what} cannot be solved on your own mesh; remove it or the mesh")


def _checked(mesh: Mesh | None, faults: Faults) -> Mesh:
    if not isinstance(mesh, _KINDS) or isinstance(mesh, MeshDG):
        raise InputError(
            "mesh: must be a scikit-fem mesh of triangles, quadrilaterals, tetrahedra or hexahedra, not"
            f" {type(mesh).__name__}; or name a Gmsh file in the case"
        )
    with faults.noting():
        soundness.check_cells(mesh)
    return mesh


def _layers(case: Case, mesh: Mesh, faults: Faults) -> Index:
    if len(case.layers) == 1 and not case.layers[0].name:
        return np.zeros(mesh.nelements, dtype=np.intp)
    layer = np.full(mesh.nelements, -1)
    for place, name in enumerate(group_names(case)):
        key = f"layers[{place + 1}].name"
        with faults.noting():
            cells = groups.group(mesh, key, name, "cells")
            if (other := layer[cells].max()) >= 0:
                raise InputError(
                    f"{key}: group '{name}' shares cells with layers[{other + 1}]; give each its own"
                )
            layer[cells] = place
    if (layer < 0).any() and (layer >= 0).any():
        spare = [f"'{name}'" for name, cells in (mesh.subdomains or {}).items() if (layer[cells] < 0).any()]
        remedy = f"add a layer named {' or '.join(spare)}" if spare else "put them in a layer's group"
        faults.add(f"layers: {(layer < 0).sum()} cells of the mesh belong to no layer; {remedy}")
    return layer


def _filled_notes(case: Case, mesh: Mesh) -> list[str]:
    parts = [
        f"'{name}'" for name, cells in (mesh.subdomains or {}).items() if 0 < len(cells) < mesh.nelements
    ]
    if len(case.layers) > 1 or case.layers[0].name or not parts:
        return []
    return [f"Warning: the one layer fills the whole mesh, its groups {', '.join(parts[:6])} alike."]


def _at_top(mesh: Mesh, facets: Index) -> bool:
    return not mesh.doflocs[-1, mesh.dofs.get_facet_dofs(facets).flatten()].any()


def _check_upper(mesh: Mesh, surface: Index, name: str, faults: Faults) -> None:
    normals = geometry.facet_normals(mesh, surface)
    for facet in surface[normals[:, -1] > _SAME * np.linalg.norm(normals, axis=1)][:1]:
        where = soundness.place(mesh.p[:, mesh.facets[:, facet]].mean(axis=1))
        faults.add(f"mesh.surface: group '{name}' looks downwards at {where}; keep it to the ground's top")


def axis_facets(mesh: Mesh) -> Index:
    """The facets of an axisymmetric mesh that lie on its axis."""
    radius = mesh.p[0]
    slack = 1e-12 * np.abs(radius).max()
    if radius.min() < -slack:
        raise InputError(
            f"mesh: x is the radius in axisymmetry, but reaches {radius.min():g}; mesh only x >= 0"
        )
    return np.flatnonzero((radius[mesh.facets] <= slack).all(axis=0))


def _check_depths(case: Case, mesh: Mesh, places: Index, faults: Faults) -> list[str]:
    notes = []
    for place in np.unique(places[places >= 0]):
        key = f"layers[{place + 1}]"
        layer = case.layers[place]
        depth = mesh.p[-1, mesh.t[:, places == place]]
        if layer.E == 0 and (place or depth.min() > 0):
            faults.add(f"{key}.E: may be 0 only in the first layer, at the surface; give E > 0")
        if layer.thickness is None or math.isclose(layer.thickness, np.ptp(depth), rel_tol=1e-6):
            continue
        spans = f"its cells span {np.ptp(depth):.8g} in depth, not {layer.thickness:g}"
        if layer.E_bottom is not None:
            faults.add(f"{key}.thickness: {spans}; correct it, or give E_gradient for E_bottom")
        notes.append(f"{key}.thickness only scales the laws' constants: {spans}.")
    return notes
