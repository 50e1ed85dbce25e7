"""The pieces of a case for scikit-fem's own assembly, on a vector basis whose last axis is depth."""

from typing import Any, get_args

import numpy as np
from skfem import BilinearForm, CellBasis, ElementComposite, ElementGlobal, ElementH1, ElementVector
from skfem.assembly import Dofs

from elastolayer.fe.grounds.meshed.domain import Domain, bind
from elastolayer.fe.grounds.meshed.loads import surface_forces
from elastolayer.fe.grounds.meshed.materials import Law, mixed_law, plain_stiffness
from elastolayer.fe.grounds.meshed.weak_form import TURN, LayerForm
from elastolayer.meshes import geometry
from elastolayer.model.base.arrays import Array, Index
from elastolayer.model.base.errors import InputError, UnsupportedError
from elastolayer.model.case import Case, State
from elastolayer.model.soil.ground import Layer

# The loads are integrated as for elements of an order between these.
_LEAST_LOAD_ORDER = 2
_MOST_LOAD_ORDER = 12
# The weights of a facet's corners, by their count, in a place off its middle. There swapped unknowns show.
_OFF_MIDDLE = {2: (0.3, 0.7), 3: (0.2, 0.3, 0.5), 4: (0.14, 0.06, 0.24, 0.56)}
# A field of size 1 that differs by more than this across a facet is not continuous.
_JUMP = 1e-4


def _check_state(state: State) -> None:
    if state not in get_args(State):
        raise InputError(f"state: must be plane-strain, plane-stress, axisymmetric or 3d, not {state!r}")


def stiffness_form(layer: Layer, state: State, top: float = 0.0) -> BilinearForm:
    """The strain energy of a layer whose top is at depth `top`: per unit thickness, or of the whole ring.

    Args:
        layer: The soil.
        state: "plane-strain", "plane-stress", "axisymmetric" or "3d".
        top: The depth of the layer's top, from which its modulus grows (length).
    """
    _check_state(state)
    if layer.material.volume_margin == 0 and state != "plane-stress":
        raise UnsupportedError("nu: 0.5 needs a pressure beside the displacements; use mixed_form")
    return LayerForm(Law(plain_stiffness(layer.material, state)), layer, state, top)


def mixed_form(layer: Layer, state: State, top: float = 0.0) -> BilinearForm:
    """The same with the mean pressure as a second field, one order lower. It serves up to nu = 0.5.

    Args:
        layer: The soil.
        state: "plane-strain", "plane-stress", "axisymmetric" or "3d".
        top: The depth of the layer's top, from which its modulus grows (length).
    """
    _check_state(state)
    return LayerForm(mixed_law(layer.material, state), layer, state, top)


def load_vector(case: Case, basis: CellBasis) -> Array:
    """The case's flexible loads, whether or not their edges lie on nodes.

    Args:
        case: The case, in whose units all numbers are.
        basis: A vector basis, on a mesh with named boundaries whose last axis is depth.
    """
    domain, element, components = _bind_basis(case, basis)
    for body in domain.case.bodies:
        raise UnsupportedError(
            f"{domain.case.key_of(body)}: a footing, beam or raft is no load vector; use solve"
        )
    order = min(max(element.maxdeg, _LEAST_LOAD_ORDER), _MOST_LOAD_ORDER)
    forces = surface_forces(domain, order)
    dofs = Dofs(basis.mesh, element)
    values = _values(basis, element, forces.cells, forces.X)
    vector = np.zeros(basis.N)
    # As (function, force, component).
    unknowns = components.T[dofs.element_dofs[:, forces.cells]]
    np.add.at(vector, unknowns, values[..., None] * forces.force)
    return vector


def fixed_dofs(case: Case, basis: CellBasis) -> Index:
    """The degrees of freedom that "base", the rollers on "sides" and an axis of symmetry hold at zero.

    Args:
        case: The case, in whose units all numbers are.
        basis: A vector basis, on a mesh with named boundaries whose last axis is depth.
    """
    domain, element, components = _bind_basis(case, basis)
    dofs = Dofs(basis.mesh, element)
    fixed = []
    rollers = domain.sides
    if case.base == "bonded":
        fixed.append(components[:, dofs.get_facet_dofs(domain.base).flatten()].ravel())
    else:
        rollers = np.append(rollers, domain.base)
    normals = np.abs(geometry.facet_normals(domain.mesh, rollers))
    if (normals.sum(axis=1) > (1 + 1e-9) * normals.max(axis=1)).any():
        raise UnsupportedError("mesh: a sloping roller fixes no single component; use solve(case, mesh)")
    held_axes = normals.argmax(axis=1)
    for axis in np.unique(held_axes):
        on_rollers = dofs.get_facet_dofs(rollers[held_axes == axis]).flatten()
        fixed.append(components[axis, on_rollers])
    return np.unique(np.concatenate(fixed)).astype(np.intp)


def _values(basis: CellBasis, element: Any, cells: Index, X: Array) -> Array:
    """Each function of a scalar element (functions, n), at one reference point in each of n cells."""
    count = len(Dofs(basis.mesh, element).element_dofs)
    fields = [element.gbasis(basis.mapping, X[..., None], number, cells)[0] for number in range(count)]
    return np.array([field[:, 0] for field in fields])


def _bind_basis(case: Case, basis: CellBasis) -> tuple[Domain, Any, Index]:
    """The domain, the displacements' scalar element, and their unknowns as (component, scalar unknown)."""
    mixed = isinstance(basis.elem, ElementComposite)
    vector = basis.elem.elems[0] if mixed else basis.elem
    if not isinstance(vector, ElementVector) or vector.dim != basis.mesh.dim():
        raise InputError("basis: needs an ElementVector, with one component for each axis")
    domain = bind(case, basis.mesh)
    if not np.allclose(domain.mesh.p[-1], basis.mesh.p[-1], atol=1e-6 * domain.mesh.p[-1].max()):
        raise InputError(f"basis: the mesh's last coordinate must be the depth, 0 at the surface; {TURN}")
    _check_continuous(basis, vector.elem)
    own = np.sort(basis.split_indices()[0]) if mixed else np.arange(basis.N)
    return domain, vector.elem, own.reshape(-1, domain.dim).T


def _check_continuous(basis: CellBasis, element: Any) -> None:
    """Refuse an element whose functions jump between cells, as the ground would be torn there."""
    name = type(element).__name__
    mesh = basis.mesh
    if not isinstance(element, ElementH1 | ElementGlobal) or set(element.dofnames) - {"u", "NA"}:
        raise UnsupportedError(f"basis: {name} does not serve; use a Lagrange element such as ElementTriP2")
    dofs = Dofs(mesh, element)
    inner = np.flatnonzero(mesh.f2t[1] >= 0)
    # Any values serve, so long as they follow no pattern.
    field = np.sin(np.arange(dofs.N) ** 2.0)
    corners = mesh.facets[:, inner]
    shares = np.array(_OFF_MIDDLE[len(corners)])
    sides = []
    for cells in mesh.f2t[:, inner]:
        # Whether each corner of a facet is each vertex of its cell, as (corner, vertex, facet).
        is_vertex = corners[:, None] == mesh.t[:, cells]
        X = mesh.refdom.p @ np.tensordot(shares, is_vertex, 1)
        nodal = field[dofs.element_dofs[:, cells]]
        sides.append((nodal * _values(basis, element, cells, X)).sum(axis=0))
    if np.abs(sides[0] - sides[1]).max(initial=0) > _JUMP:
        raise UnsupportedError(
            f"basis: {name} is not continuous on this mesh; use a Lagrange element, and above order 2 cells"
            " that run the same way along each edge, as those of read_gmsh and layer_mesh do"
        )
