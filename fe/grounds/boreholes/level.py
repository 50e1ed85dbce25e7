"""The level part: every load and body on each of the level grounds of a `Blend`, on its own graded mesh.

With Gᵢ the compliance of ground i, forces f displace a place x by Σ wᵢ(x) (Gᵢ f)(x). This part knows nothing
of the mesh that corrects it, and is linear in the responses of the `ModalGround`s that it is given.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from elastolayer.fe.contact.state import Contact, MeshedBody
from elastolayer.fe.contact.system import Compliance
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.grounds.boreholes.blend import Blend
from elastolayer.fe.grounds.boreholes.crowd import crowded_loads
from elastolayer.fe.grounds.level.compliance import LevelCompliance
from elastolayer.fe.grounds.level.equations import (
    coupling_digits,
    ground_for,
    imposed_on,
    loads_beside,
)
from elastolayer.fe.grounds.level.footprint import ModalFootprint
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

    They may be `meshed` already.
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
        meshing = Meshing(site.case, resolution, least_harmonics=_HARMONICS * (resolution.refinement + 1))
        sites = body_sites(site.case, site.bending_lengths, before) if site.case.bodies else []
        self.bodies = list(meshed) or [meshing.mesh(own) for own in sites]
        self.weights = [blend.on_body(node_plan(item), item.body.depth).T for item in self.bodies]
        cut = blend.cases[0]
        self._cut_bodies = [
            replace(item, body=body) for item, body in zip(self.bodies, cut.bodies, strict=True)
        ]
        self._flexible = loads_beside(cut, resolution, self._cut_bodies) if self.bodies else []

    def grounds(self, s: Numbers | None = None) -> list[ModalGround]:
        """The response of each level ground, at rest or at Laplace variables `s`."""
        cases = self._blend.cases
        return [ground_for(case, self._resolution, self._cut_bodies, self._flexible, s) for case in cases]

    def factorise(self, grounds: Sequence[ModalGround]) -> None:
        """Prepare each footprint's preconditioner, on the ground that counts most under it."""
        heaviest = [weights.mean(axis=1).argmax() for weights in self.weights]
        ground_of = {item.footprint: number for item, number in zip(self.bodies, heaviest, strict=True)}
        for number, ground in enumerate(grounds):
            factorise([item for item in self._cut_bodies if ground_of[item.footprint] == number], ground)

    def compliance(self, grounds: Sequence[ModalGround]) -> Compliance:
        digits = coupling_digits(self._resolution)
        nodes = sum(item.footprint.size for item in self.bodies)
        each = side_by_side(
            partial(LevelCompliance, self._cut_bodies, digits=digits), grounds, unknowns=nodes
        )
        copies = {own[0]: own[1:] for own in zip(*(level.footprints for level in each), strict=True)}
        on_all = {footprint: footprint.displace_with(others) for footprint, others in copies.items()}

        def own_part(footprint: ModalFootprint, weights: Array, forces: Array) -> Array:
            return np.asarray(np.einsum("in,in->n", weights, on_all[footprint](forces)))

        def displace(forces: Sequence[Array]) -> list[Array]:
            moved = side_by_side(own_part, each[0].footprints, self.weights, forces, unknowns=nodes)
            for number, level in enumerate(each):
                couplings = [coupling for coupling in (level.far, level.near) if coupling is not None]
                for coupling in couplings:
                    for own, weights, felt in zip(moved, self.weights, coupling(forces), strict=True):
                        own += weights[number] * felt
            return moved

        return displace

    def imposed(self, grounds: Sequence[ModalGround]) -> list[Array]:
        """The displacements that the flexible loads cause at each body's nodes."""
        bodies = self._cut_bodies
        return self.blended(
            [[imposed_on(item, ground, self._flexible) for item in bodies] for ground in grounds]
        )

    def blended(self, by_ground: Sequence[Sequence[Array]]) -> list[Array]:
        """For each body, the weighted sum of values at its nodes on each ground."""
        by_body = zip(*by_ground, strict=True)
        return [np.einsum("in,i...n->...n", *pair) for pair in zip(self.weights, by_body, strict=True)]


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
    pairs = zip(contact.bodies, first_case.bodies, strict=True)
    loads = crowded_loads(Contact([replace(item, body=body) for item, body in pairs]), resolution)
    xyz = lowered(graded_to, blend.top).xyz
    lengths = [finest_length(load, xyz, first_case.size) for load in first_case.flexible_loads]
    loads += place_flexible_loads(first_case, resolution, lengths)
    wavenumbers = [load.source.wavenumbers for load in loads]
    inclined = any(load.source.inclined for load in loads)

    def on_ground(number: int) -> Array:
        ground = ground_under(blend.cases[number], resolution, wavenumbers, inclined)
        ground.vertical_only = graded_to.vertical
        ground.settlement_only = only_settlements(blend, graded_to)
        return raw_fields(ground, loads, lowered(above_base(blend, number, points), blend.top))

    modes = sum(own.size for own in wavenumbers)
    raw = np.array(side_by_side(on_ground, range(len(blend.cases)), unknowns=modes))
    raw[..., STRAIN_AND_STRESS] *= -1
    return raw


def lowered(points: Points, top: float) -> Points:
    """The points, with their depths counted from a `top`."""
    x, y, z = points.xyz.T
    z = (z - top).clip(min=0)
    return Points(np.column_stack([x, y, z]), points.above & (z > 0), points.drawn)
