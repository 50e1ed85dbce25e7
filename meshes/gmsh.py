"""Gmsh files as scikit-fem meshes, with their physical groups as named boundaries and subdomains.

scikit-fem's own import loses the boundaries of second-order meshes, confuses groups of different
dimensions that share a tag, and keeps only one kind of cell. meshio, on which it rests, drops a group's
members that have a minus sign, and fails on many sound files. So they are read here.
"""

from collections.abc import Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np
import skfem
from skfem import Mesh

from elastolayer.meshes import geometry, gmsh_cells, gmsh_format, soundness
from elastolayer.meshes.faults import Faults
from elastolayer.meshes.gmsh_cells import Block
from elastolayer.meshes.gmsh_format import Content
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.base.errors import InputError, UnsupportedError

MAX_BYTES = 500_000_000
_MESHES = {
    "triangle": (skfem.MeshTri1, skfem.MeshTri2),
    "quad": (skfem.MeshQuad1, skfem.MeshQuad2),
    "tetra": (skfem.MeshTet1, skfem.MeshTet2),
    "hexahedron": (skfem.MeshHex1, skfem.MeshHex2),
}


def read_gmsh(path: str | PathLike[str]) -> Mesh:
    """Read a Gmsh file of format 2.2 or 4.1, ASCII or binary, in its own coordinates.

    A 2-D mesh lies in the x-y or the x-z plane. A group without a name bears its number, as text. Mixed
    shapes, prisms and pyramids are cut into triangles or tetrahedra.

    Args:
        path: The .msh file.
    """
    with Faults() as faults:
        return read_with_faults(Path(path), faults)


def read_with_faults(path: Path, faults: Faults) -> Mesh:
    content = _parse(path)
    dim = max((block.dim for block in content.blocks if len(block.nodes)), default=0)
    if dim < 2:
        raise InputError(f"mesh.file: '{path}' has no 2-D or 3-D cells; put the ground in a physical group")
    points, cells = gmsh_cells.gather(content.points, _blocks(content, dim))
    points = _in_plane(points, np.unique(cells.nodes)) if dim == 2 else points
    first, cell_of_row = _distinct(cells.nodes[:, : gmsh_cells.corner_count(cells.shape)])
    mesh, vertex_of_node = _build(points, cells.shape, gmsh_cells.aligned(cells.shape, cells.nodes[first]))
    with faults.noting():
        soundness.check_cells(mesh)
        _check_turned(_build(points, cells.shape, cells.nodes[first])[0], cells.entity[first])
    subdomains = {name: np.unique(cell_of_row[rows]) for name, rows in _groups(content, dim, cells.group)}
    with faults.noting():
        _check_grouped(mesh, cell_of_row[cells.group > 0])
    boundaries = _boundaries(mesh, content, vertex_of_node, faults)
    # Triangles stay sorted when they are refined.
    return replace(mesh, _boundaries=boundaries, _subdomains=subdomains, sort_t=type(mesh) is skfem.MeshTri1)


def _parse(path: Path) -> Content:
    try:
        if not path.is_file():
            raise InputError(f"mesh.file: there is no file '{path}'; check its name and folder")
        if path.stat().st_size > MAX_BYTES:
            raise UnsupportedError(f"mesh.file: '{path}' exceeds {MAX_BYTES / 1e6:g} MB; use a coarser mesh")
        with np.errstate(invalid="raise"):
            return gmsh_format.parse(path.read_bytes())
    except OSError as error:
        raise InputError(f"mesh.file: cannot read '{path}': {error.strerror}") from None
    except InputError:
        raise
    except (ValueError, LookupError, ArithmeticError, Warning):
        raise InputError(
            f"mesh.file: '{path}' is no Gmsh mesh, or is damaged; mesh it in Gmsh and save it as one .msh"
            " file, format 2.2 or 4.1"
        ) from None


def _blocks(content: Content, dim: int) -> list[Block]:
    return [block for block in content.blocks if block.dim == dim and len(block.nodes)]


def _in_plane(points: Array, used: Index) -> Array:
    extent = np.ptp(points[used], axis=0)
    for across in (2, 1):
        if extent[across] <= 1e-9 * extent.max():
            return np.delete(points, across, axis=1)
    raise InputError(
        "mesh.file: its cells are 2-D but lie in neither the x-y nor the x-z plane; for a 3-D mesh, put the"
        " volumes in physical groups and mesh them"
    )


def _distinct(rows: Index) -> tuple[Index, Index]:
    """The first row with each set of nodes, in the given order, and each row's place among those."""
    _, first, inverse = np.unique(np.sort(rows, axis=1), axis=0, return_index=True, return_inverse=True)
    return np.sort(first), np.argsort(np.argsort(first))[inverse.ravel()]


def _build(points: Array, shape: str, nodes: Index) -> tuple[Mesh, Index]:
    """The mesh, and its vertex for each node of the file (-1 for a node that is no vertex)."""
    straight, curved = _MESHES[shape]
    used, t = np.unique(nodes[:, gmsh_cells.columns(shape, straight.elem.refdom.p.T)], return_inverse=True)
    t = np.ascontiguousarray(t.reshape(len(nodes), -1).T)
    mesh = straight(np.ascontiguousarray(points[used].T), t, sort_t=False)
    if nodes.shape[1] > len(t):
        element_dofs = skfem.assembly.Dofs(mesh, curved.elem()).element_dofs
        doflocs = np.empty((points.shape[1], element_dofs.max() + 1))
        doflocs[:, element_dofs] = points[nodes[:, gmsh_cells.columns(shape, curved.elem.doflocs)]].T
        mesh = curved(doflocs, t, sort_t=False)
    vertex_of_node = np.full(len(points), -1)
    vertex_of_node[used] = np.arange(len(used))
    return mesh, vertex_of_node


def _check_turned(mesh: Mesh, entities: Index) -> None:
    """Gmsh turns all cells of an entity one way, so a stray one is damaged. Other programs keep no rule."""
    positive = soundness.volumes(mesh, mesh.refdom.p.mean(axis=1)) > 0
    entity = np.unique(entities, return_inverse=True)[1]
    share = (np.bincount(entity, positive) / np.bincount(entity))[entity]
    stray = np.flatnonzero(np.where(positive, share, 1 - share) < 0.1)
    if len(stray):
        raise soundness.inverted(mesh, stray)


def _check_grouped(mesh: Mesh, grouped: Index) -> None:
    """With 'Save all elements', a part that was left out of the groups may be ground or a hole."""
    loose = np.setdiff1d(np.arange(mesh.nelements), grouped)
    if len(loose) and len(grouped):
        raise InputError(
            f"mesh.file: {len(loose)} cells, as at {soundness.place(geometry.centres(mesh)[:, loose[0]])},"
            " are in no physical group and belong to no layer; put them in one, or delete that part"
        )


def _groups(content: Content, dim: int, tags: Index) -> Iterator[tuple[str, Index]]:
    """Each group of one dimension, with the rows whose `tags` are its own."""
    named = {tag: name for (own_dim, tag), name in content.names.items() if own_dim == dim and name}
    names = {tag: str(tag) for tag in np.unique(tags[tags > 0]).tolist()} | named
    for name in dict.fromkeys(names.values()):
        yield name, np.flatnonzero(np.isin(tags, [tag for tag in names if names[tag] == name]))


def _boundaries(mesh: Mesh, content: Content, vertex_of_node: Index, faults: Faults) -> dict[str, Index]:
    count, dim = len(mesh.facets), mesh.dim() - 1
    corners, tags = [np.empty((0, count), dtype=np.intp)], [np.empty(0, dtype=np.intp)]
    for block in _blocks(content, dim):
        straight = replace(block, nodes=block.nodes[:, : gmsh_cells.corner_count(block.shape)])
        straight = gmsh_cells.as_simplices(straight) if count == 3 else straight
        corners.append(np.pad(straight.nodes, ((0, 0), (0, count - straight.nodes.shape[1])), mode="edge"))
        tags.append(straight.group)
    nodes = np.vstack(corners)
    facets = _distinct(np.vstack([mesh.facets.T, vertex_of_node[nodes]]))[1][mesh.nfacets :]
    boundaries = {}
    for name, rows in _groups(content, dim, np.concatenate(tags)):
        held = facets[rows] < mesh.nfacets
        boundaries[name] = np.unique(facets[rows[held]])
        if not held.all():
            where = soundness.place(content.points[nodes[rows[~held][0]]].mean(axis=0))
            faults.add(
                f"mesh.file: group '{name}' has a facet at {where} that borders no cell; put every part of"
                " the ground in a physical group, as Gmsh saves no other cells"
            )
    return boundaries
