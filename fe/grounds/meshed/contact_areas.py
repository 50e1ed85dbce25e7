"""The facets of a user's mesh on which a load or a body stands."""

import numpy as np

from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.meshes import geometry
from elastolayer.meshes.floor import Floor
from elastolayer.meshes.soundness import place
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.base.errors import InputError, UnsupportedError
from elastolayer.model.geometry.placed import Placed
from elastolayer.model.loading.loads import Circle, Footing, Rectangle, Strip

# Nodes saved with few digits lie this share of a body's size off the outline on which they were drawn.
_OFF = 1e-6
# Straight facets may leave this share of a circle's area uncovered.
_CHORDS = 0.12


def founding_facets(domain: Domain, item: Placed) -> Index:
    """The surface; or, at a depth, the level facets there: open ones in a pit, and inner ones if buried."""
    if not item.depth:
        return domain.surface
    mesh = domain.mesh
    open_to_the_sky = domain.case.embedment == "pit"
    facets = domain.open_floors.facets if open_to_the_sky else np.flatnonzero(mesh.f2t[1] >= 0)
    near = np.abs(mesh.p[-1, mesh.facets[:, facets]] - item.depth) <= domain.slack
    return np.unique(facets[near.all(axis=0)])


def not_carried(domain: Domain, item: Placed, share: float) -> InputError:
    key = domain.case.key_of(item)
    only = f"only {100 * share:.6g}% of it"
    if not item.depth:
        return InputError(
            f"{key}: {only} stands on the mesh's surface; move it, widen the mesh, add the facets under it to"
            " mesh.surface, or check the units (on half a model, give only that half of the load)"
        )
    if domain.case.embedment == "pit":
        return InputError(
            f"{key}.depth: {only} stands on an open, level floor {item.depth:g} below the mesh's top;"
            " dig the pit out of the mesh, or give no depth to stand it on the surface as drawn"
        )
    return InputError(
        f"{key}.depth: {only} lies on level facets inside the mesh, {item.depth:g} below its top;"
        ' draw its outline there, or use embedment = "pit" for an open floor'
    )


def in_plan(domain: Domain, places: Array) -> tuple[Array, Array]:
    """x and y of places (..., dim - 1) in the mesh's plan."""
    return places[..., 0], places[..., 1] if domain.dim == 3 else 0 * places[..., 0]


def facets_under(domain: Domain, body: Placed) -> Floor:
    """The facets under a body. Its edge decides its stiffness, so no facet may lie across that."""
    mesh = domain.mesh
    key = domain.case.key_of(body)
    facets = np.unique(Floor(mesh, founding_facets(domain, body), split=False).facets)
    corners = mesh.p[:, mesh.facets[:, facets]].T
    under = body.cover(*in_plan(domain, corners.mean(axis=1)[:, :-1])) > 0
    facets = facets[under]
    corners = corners[under]
    if not len(facets):
        centre = np.array(body.at[: domain.dim - 1])
        on_ground, *_ = Floor(mesh, founding_facets(domain, body)).find(centre[None])
        if len(on_ground):
            raise _undrawn(key, centre)
        raise not_carried(domain, body, 0.0)
    if np.ptp(corners[..., -1]) > domain.slack:
        raise UnsupportedError(
            f"{key}: the ground under it is not level; draw a level floor for it in the mesh"
        )
    floor = Floor(mesh, facets, split=False)
    rim = mesh.p[:-1, _rim(mesh.facets[:, facets])].T
    # The axis and the planes of symmetry are no edges of the body.
    if domain.case.state == "axisymmetric":
        rim = rim[rim[:, 0] > domain.slack]
    for axis, plane in domain.symmetry:
        rim = rim[rim[:, axis] > plane + domain.slack]
    off = body.edge_distance(*in_plan(domain, rim))
    if off.max() > _OFF * max(body.half_sizes) + body.snap:
        raise _undrawn(key, rim[off.argmax()])
    if outline_error(domain, body, floor) > (_CHORDS if isinstance(body, Circle) else 10 * _OFF):
        raise _undrawn(key, rim[0])
    free_axes(domain, body, floor)
    return floor


def _undrawn(key: str, where: Array) -> UnsupportedError:
    return UnsupportedError(
        f"{key}: the mesh does not follow its outline near {place(where)}; draw that outline on the ground"
        " (in Gmsh, with BooleanFragments), and let the cells shrink towards it"
    )


def _rim(facets: Index) -> Index:
    """The vertices on the outline of a patch of facets (corners, n)."""
    sides = facets.reshape(-1, 1) if len(facets) == 2 else np.dstack([facets, np.roll(facets, 1, axis=0)])
    ends = np.sort(sides.reshape(-1, sides.shape[-1]), axis=1)
    distinct, count = np.unique(ends, axis=0, return_counts=True)
    return np.unique(distinct[count == 1])


def quadrature(domain: Domain, floor: Floor, count: int) -> tuple[Index, Array, Array, Array]:
    """Gauss points, `count` each way on a piece: their pieces, reference points, places and plan areas."""
    shares, weights = geometry.gauss_rule(domain.dim - 1, count, simplex=True)
    pieces = np.arange(len(floor.cells)).repeat(len(weights))
    X, x, jacobian = floor.mapped(pieces, np.tile(shares, len(floor.cells)).T)
    areas = np.tile(weights, len(floor.cells)) * np.abs(np.linalg.det(jacobian))
    return pieces, X, x[:-1].T, areas * (2 * np.pi * x[0] if domain.case.state == "axisymmetric" else 1)


def outline_error(domain: Domain, body: Placed, floor: Floor) -> float:
    """The share by which the body's area differs from its facets', as those cut chords off a circle."""
    *_, areas = quadrature(domain, floor, 3)
    return abs(float(domain.share * body.area / areas.sum()) - 1)


def free_axes(domain: Domain, body: Placed, floor: Floor) -> tuple[bool, bool]:
    """Whether a body may tilt and slide along x and y. Against a side it is half of one that may not."""
    case = domain.case
    mesh = domain.mesh
    supports = np.append(domain.sides, domain.base)
    shared = np.isin(mesh.facets[:, supports], mesh.facets[:, floor.facets]).sum(axis=0)
    normals = np.abs(geometry.facet_normals(mesh, supports[shared > 0]))
    across = normals > 1e-9 * normals.max(axis=1, keepdims=True, initial=0)
    key = case.key_of(body)
    # Whether a side mirrors it across x, and across y. A section is its own image across y.
    mirrored = np.append(across[:, :-1].any(axis=0), domain.dim == 2)[:2]
    if len(normals) and not isinstance(body, Footing):
        raise UnsupportedError(f"{key}: it touches the mesh's side or base; mesh the ground all round it")
    touches_base = shared[len(domain.sides) :].any()
    askew = across[:, -1].any() or (across.sum(axis=1) > 1).any()
    if touches_base or askew:
        raise UnsupportedError(
            f"{key}: it touches the base, or a side that is askew; leave ground between them"
        )
    one_sided = np.zeros((2, 2))
    if isinstance(body, Strip | Rectangle | Circle):
        one_sided = np.array([body.moment, case.intensity(body)[:2]])
    if one_sided[:, mirrored].any():
        raise UnsupportedError(
            f"{key}: it touches a side, which mirrors it, so it can take no moment or horizontal load across"
            " that side; mesh the ground all round it"
        )
    return not mirrored[0] and case.state != "axisymmetric", not mirrored[1]
