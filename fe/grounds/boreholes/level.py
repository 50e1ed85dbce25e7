"""The level part: every load and body on each of the level grounds of a `Blend`, on its own graded mesh.

With Gᵢ the compliance of ground i, forces f displace a place x by Σ wᵢ(x) (Gᵢ f)(x). This part knows nothing
of the mesh that corrects it, and is linear in the responses of the `ModalGround`s that it is given.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from elastolayer.fe.contact.state import Contact, MeshedBody
from elastolayer.fe.contact.system import Compliance
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.boreholes.crowd import crowded_loads
from elastolayer.fe.grounds.boreholes.ladder import fields_from_rungs
from elastolayer.fe.grounds.level.compliance import LevelCompliance
from elastolayer.fe.grounds.level.equations import (
    coupling_digits,
    ground_for,
    imposed_on,
    loads_beside,
)
from elastolayer.fe.grounds.level.meshing import Meshing, body_sites, factorise
from elastolayer.fe.grounds.uneven.site import Site
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.flexible import finest_length, place_flexible_loads
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.resolution import Resolution, Scales, measure
from elastolayer.fe.modal.sources import STRAIN_AND_STRESS
from elastolayer.fe.modal.superposition import ground_under, raw_fields
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.founding import at_depth
from elastolayer.model.derived.points import Points

# The harmonics that each refinement adds, for the ground's own variation round a circle.
_HARMONICS = 4
# A layer may thin to nothing under a load, so the meshes follow none thinner than this share of the load.
_THINNEST_FOLLOWED = 0.1

B = TypeVar("B", bound=MeshedBody)
# From the forces on each body, to the displacements that the other bodies cause at its nodes.
Coupling = Callable[[Sequence[Array]], Sequence[Array | float]]


def blend_scales(site: Site, blend: Blend, points: Points) -> Scales:
    """The lengths that serve all the level grounds."""
    each = [measure(case, points) for case in blend.cases]
    halves = [half for item in site.case.placed for half in item.half_sizes if half]
    thinnest = _THINNEST_FOLLOWED * min([blend.spacing, *halves])
    detail = max(min(scales.detail for scales in each), thinnest / site.anisotropy)
    extent = max(site.extent, *(scales.extent for scales in each))
    return Scales(detail, extent, site.anisotropy, half_space=False)


class LevelPart:
    """The `bodies` on their footprints, with the `weights` (ground, node) at the nodes of each.

    The contact `before` shows where they lift off. They may be `meshed` already.
    """

    def __init__(
        self,
        site: Site,
        blend: Blend,
        resolution: Resolution,
        before: Contact | None,
        meshed: Sequence[MeshedBody] = (),
    ) -> None:
        self._blend = blend
        self._resolution = resolution
        self.bodies = list(meshed) or _mesh_bodies(site, resolution, before)
        plans = [node_plan(item) for item in self.bodies]
        self.weights = blend.on_bodies(plans, [item.body.depth for item in self.bodies])
        # The same bodies, with their depths counted from the top of the level grounds.
        self._lowered = _lowered_bodies(blend, self.bodies)
        self._flexible = loads_beside(blend.cases[0], resolution, self._lowered) if self.bodies else []

    def grounds(self, s: Numbers | None = None) -> list[ModalGround]:
        """The response of each level ground, at rest or at Laplace variables `s`."""
        cases = self._blend.cases
        return [ground_for(case, self._resolution, self._lowered, self._flexible, s) for case in cases]

    def factorise(self, grounds: Sequence[ModalGround]) -> None:
        """Prepare each footprint's preconditioner, on the ground that counts most under it."""
        heaviest = [weights.mean(axis=1).argmax() for weights in self.weights]
        ground_of = {item.footprint: number for item, number in zip(self.bodies, heaviest, strict=True)}
        for number, ground in enumerate(grounds):
            factorise([item for item in self._lowered if ground_of[item.footprint] == number], ground)

    def compliance(self, grounds: Sequence[ModalGround]) -> Compliance:
        """Σ wᵢ Gᵢ, from the forces on each body's nodes to the displacements there."""
        return _BlendedCompliance(self._lowered, self.weights, grounds, coupling_digits(self._resolution))

    def imposed(self, grounds: Sequence[ModalGround]) -> list[Array]:
        """The displacements that the flexible loads cause at each body's nodes."""
        moved = []
        for item, weights in zip(self._lowered, self.weights, strict=True):
            by_ground = [imposed_on(item, ground, self._flexible) for ground in grounds]
            moved.append(np.einsum("in,i...n->...n", weights, by_ground))
        return moved


class _BlendedCompliance:
    """A `Compliance`. The bodies' effects on each other are interpolated to so many `digits`."""

    def __init__(
        self,
        bodies: Sequence[MeshedBody],
        weights: Sequence[Array],
        grounds: Sequence[ModalGround],
        digits: float,
    ) -> None:
        self._weights = weights
        self._nodes = sum(item.footprint.size for item in bodies)
        on_one_ground = partial(LevelCompliance, bodies, digits=digits)
        levels = side_by_side(on_one_ground, grounds, unknowns=self._nodes)
        self._couplings = [[own for own in (level.far, level.near) if own is not None] for level in levels]
        # Each footprint has a copy on each ground, and bodies of one shape share those.
        by_body = list(zip(*(level.footprints for level in levels), strict=True))
        on_all_grounds = {copies: copies[0].displace_with(copies[1:]) for copies in set(by_body)}
        self._own_parts = [on_all_grounds[copies] for copies in by_body]

    def __call__(self, forces: Sequence[Array]) -> list[Array]:
        # What the other bodies cause, as [ground][coupling][body].
        felt = side_by_side(partial(_from_others, forces), self._couplings, unknowns=self._nodes)

        def displace(number: int) -> Array:
            by_ground = self._own_parts[number](forces[number])
            for moved, couplings in zip(by_ground, felt, strict=True):
                for by_body in couplings:
                    moved += by_body[number]
            return np.asarray(np.einsum("in,in->n", self._weights[number], by_ground))

        return side_by_side(displace, range(len(forces)), unknowns=self._nodes)


def _from_others(forces: Sequence[Array], couplings: Sequence[Coupling]) -> list[Sequence[Array | float]]:
    return [coupling(forces) for coupling in couplings]


def _mesh_bodies(site: Site, resolution: Resolution, before: Contact | None) -> list[MeshedBody]:
    if not site.case.bodies:
        return []
    meshing = Meshing(site.case, resolution, least_harmonics=_HARMONICS * (resolution.refinement + 1))
    return [meshing.mesh(own) for own in body_sites(site.case, site.bending_lengths, before)]


def _lowered_bodies(blend: Blend, bodies: Sequence[B]) -> list[B]:
    """The bodies as they stand on the level grounds, which leave out any ground that is ignored."""
    return [replace(item, body=body) for item, body in zip(bodies, blend.cases[0].bodies, strict=True)]


def node_plan(item: MeshedBody) -> Array:
    """The places (node, 2) of all of a body's nodes."""
    return np.vstack([grid.xyz[:, :2] for grid in item.node_points()])


def above_base(blend: Blend, number: int, points: Points) -> Points:
    """The points, raised to the base of one level ground where they lie below it."""
    base = blend.top + blend.cases[number].depth
    return Points(np.minimum(points.xyz, (np.inf, np.inf, base)), points.above)


def only_settlements(blend: Blend, points: Points) -> bool:
    """Whether nothing else is wanted at the points. On the surface, the loads themselves give σzz."""
    return points.vertical and bool(at_depth(points.xyz[:, 2], blend.top).all())


def level_values(
    blend: Blend, resolution: Resolution, contact: Contact, points: Points, graded_to: Points
) -> Array:
    """The raw values (ground, point, 9), with compression positive.

    The meshes serve the points `graded_to`, and only the values that those want are right.
    """
    first_case = blend.cases[0]
    loads = crowded_loads(Contact(_lowered_bodies(blend, contact.bodies)), resolution)
    xyz = lowered(graded_to, blend.top).xyz
    lengths = [finest_length(load, xyz, first_case.size) for load in first_case.flexible_loads]
    loads += place_flexible_loads(first_case, resolution, lengths)
    wavenumbers = [load.source.wavenumbers for load in loads]
    inclined = any(load.source.inclined for load in loads)

    def on_ground(number: int) -> Array:
        ground = ground_under(blend.cases[number], resolution, wavenumbers, inclined)
        ground.vertical_only = graded_to.vertical
        ground.settlement_only = only_settlements(blend, graded_to)
        read = fields_from_rungs if graded_to.unchecked else raw_fields
        return read(ground, loads, lowered(above_base(blend, number, points), blend.top))

    modes = sum(own.size for own in wavenumbers)
    pairs = len(points) * len(first_case.placed)
    raw = np.array(side_by_side(on_ground, range(len(blend.cases)), unknowns=modes + pairs))
    raw[..., STRAIN_AND_STRESS] *= -1
    return raw


def lowered(points: Points, top: float) -> Points:
    """The points, with their depths counted from a `top`."""
    x, y, z = points.xyz.T
    z = (z - top).clip(min=0)
    return Points(np.column_stack([x, y, z]), points.above & (z > 0), points.drawn)
