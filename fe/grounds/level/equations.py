"""The equations of bodies on level ground, and their contact forces as loads on it."""

from collections.abc import Sequence

import numpy as np

from elastolayer.fe.contact.footprint import COMPONENTS
from elastolayer.fe.contact.frame import turned_vectors
from elastolayer.fe.contact.state import Contact, MeshedBody
from elastolayer.fe.contact.system import System
from elastolayer.fe.grounds.level.compliance import LevelCompliance
from elastolayer.fe.grounds.level.far_field import point_plan
from elastolayer.fe.grounds.level.footprint import modal_footprint
from elastolayer.fe.grounds.level.meshing import factorise, mesh_bodies
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.flexible import finest_length, place_flexible_loads
from elastolayer.fe.modal.ground import ModalGround
from elastolayer.fe.modal.resolution import Resolution
from elastolayer.fe.modal.sources import DISPLACEMENT
from elastolayer.fe.modal.superposition import Placement, ground_under, raw_fields
from elastolayer.model import Case
from elastolayer.model.base.arrays import Array

# Rounding keeps an iteration from going further.
FINEST_ACCURACY = 1e-11
# It stops that of a plate on small triangles at about 1e-8, which is still far below the error of their mesh.
_FINEST_ON_TRIANGLES = 1e-7


def level_equations(
    case: Case, resolution: Resolution, bending_lengths: Sequence[float], before: Contact | None
) -> System:
    bodies = mesh_bodies(case, resolution, bending_lengths, before) if case.bodies else []
    accuracy = max(iteration_accuracy(resolution), finest_accuracy(bodies))
    if not bodies:
        return System([], list, accuracy)
    flexible = loads_beside(case, resolution, bodies)
    ground = ground_for(case, resolution, bodies, flexible)
    factorise(bodies, ground)
    compliance = LevelCompliance(bodies, ground, coupling_digits(resolution))
    return System(bodies, compliance, accuracy, [imposed_on(item, ground, flexible) for item in bodies])


def iteration_accuracy(resolution: Resolution) -> float:
    """The relative residual that suits a refinement."""
    return max(10.0 ** (-4 - resolution.refinement), FINEST_ACCURACY)


def finest_accuracy(bodies: Sequence[MeshedBody]) -> float:
    """The least relative residual that is worth asking for."""
    on_lines = all(item.footprint.follows_at_points for item in bodies)
    return FINEST_ACCURACY if on_lines else _FINEST_ON_TRIANGLES


def coupling_digits(resolution: Resolution) -> float:
    """The digits to which the bodies' effects on each other are interpolated."""
    return resolution.refinement + 2.5


def loads_beside(case: Case, resolution: Resolution, bodies: list[MeshedBody]) -> list[Placement]:
    """The flexible loads, on meshes that serve the bodies' nodes."""
    if not case.flexible_loads:
        return []
    everywhere = np.vstack([item.node_points()[0].xyz for item in bodies])
    # Only settlements are wanted here, and they need no grading towards the nearest node.
    lengths = []
    for load in case.flexible_loads:
        narrowest = min(filter(None, load.half_sizes), default=0.0)
        lengths.append(max(finest_length(load, everywhere, case.size), narrowest / 30))
    return place_flexible_loads(case, resolution, lengths)


def ground_for(
    case: Case,
    resolution: Resolution,
    bodies: list[MeshedBody],
    flexible: list[Placement],
    s: Numbers | None = None,
) -> ModalGround:
    """The ground's response to the modes of these bodies and loads, at rest or at Laplace variables `s`."""
    wavenumbers = [modal_footprint(item).wavenumbers for item in bodies]
    wavenumbers += [item.source.wavenumbers for item in flexible]
    if len(bodies) > 1 and case.state == "3d":
        wavenumbers.append(point_plan(bodies, any(item.footprint.rough for item in bodies)).wavenumbers)
    inclined = any(item.footprint.rough for item in bodies) or any(item.source.inclined for item in flexible)
    return ground_under(case, resolution, wavenumbers, inclined, s)


def imposed_on(item: MeshedBody, ground: ModalGround, flexible: list[Placement]) -> Array:
    """The displacements that the flexible loads cause at a body's nodes, as (*ground.stack, node)."""
    if not flexible:
        return np.zeros((*ground.stack, item.footprint.size))
    moved = []
    for grid, component in zip(item.node_points(), COMPONENTS, strict=False):
        displacements = raw_fields(ground, flexible, grid)[..., DISPLACEMENT]
        moved.append(turned_vectors(displacements, -item.body.outline.angle)[..., component])
    return np.concatenate(moved, axis=-1)


def contact_loads(contact: Contact) -> list[Placement]:
    """The contact forces, as loads on the ground."""
    # Those that share a footprint follow each other, as the ground keeps its last look-up.
    rank = {item.footprint: number for number, item in enumerate(contact.bodies)}
    loads = []
    for item in sorted(contact.bodies, key=lambda item: rank[item.footprint]):
        source = modal_footprint(item).source(item.forces)
        outline = item.body.outline
        loads.append(
            Placement(source, np.array([outline.centroid]), np.ones(1), item.body.depth, outline.angle)
        )
    return loads
