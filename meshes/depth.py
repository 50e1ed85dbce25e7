"""Which way is down in a mesh, and the same mesh with depth as its last coordinate."""

from dataclasses import dataclass, replace

import numpy as np
from skfem import Mesh

from elastolayer.meshes import geometry
from elastolayer.meshes.groups import outer_group
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.base.errors import InputError

# Depths that differ by this share of the mesh's height are one.
LEVEL = 1e-8


@dataclass(frozen=True)
class Vertical:
    """The vertical `axis` of a mesh, whether it points `upwards`, and its value at the top of the ground."""

    axis: int
    upwards: bool
    top: float

    def depth(self, x: Array) -> Array:
        return np.asarray(self.top - x[self.axis] if self.upwards else x[self.axis] - self.top)

    def turn(self, mesh: Mesh) -> Mesh:
        depth = self.depth(mesh.doflocs)
        depth[depth <= LEVEL * depth.max()] = 0.0
        return replace(mesh, doflocs=np.vstack([np.delete(mesh.doflocs, self.axis, axis=0), depth]))

    def notes(self, dim: int) -> list[str]:
        way = "elevation" if self.upwards else "depth"
        frame = f"The mesh's vertical axis is {way}, with its top at {self.top:g}; z is the depth below that."
        swapped = "The mesh's y axis is the vertical, so its z axis is the case's y."
        return [frame] * bool(self.upwards or self.top) + [swapped] * (self.axis < dim - 1)


def find_vertical(mesh: Mesh, surface: Index, name: str) -> Vertical:
    """The `surface` looks out of the ground along the last axis, or in 3-D along y."""
    sky = geometry.facet_normals(mesh, surface).sum(axis=0)
    axis = 1 + int(np.abs(sky[1:]).argmax())
    if not abs(sky[axis]) > 0.2 * np.linalg.norm(sky):
        raise InputError(
            f"mesh.surface: group '{name}' is not level but upright; make the last axis the vertical, and"
            " name the top of the ground"
        )
    upwards = bool(sky[axis] > 0)
    return Vertical(axis, upwards, float((np.max if upwards else np.min)(mesh.doflocs[axis])))


def in_depth(mesh: Mesh, surface: str = "surface") -> Mesh:
    """The mesh with the depth below its highest point as its last coordinate, and with the same groups.

    The boundary named by `surface` shows which way is up. In 3-D that may be y, whose place z then takes.

    Args:
        mesh: A scikit-fem mesh with named boundaries.
        surface: The name of the ground's surface.
    """
    if not isinstance(mesh, Mesh):
        raise InputError(
            f"mesh: must be a scikit-fem mesh, not {type(mesh).__name__}; read_gmsh reads a file"
        )
    return find_vertical(mesh, outer_group(mesh, "surface", surface), surface).turn(mesh)
