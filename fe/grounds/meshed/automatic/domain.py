"""The mesh of a plan, bound to its case."""

import math

import numpy as np

from elastolayer.fe import memory
from elastolayer.fe.grounds.meshed import budget
from elastolayer.fe.grounds.meshed.assembly import is_mixed
from elastolayer.fe.grounds.meshed.automatic.plan import Plan, first_plan
from elastolayer.fe.grounds.meshed.domain import Domain
from elastolayer.meshes.automatic import graded_axes
from elastolayer.meshes.named import tensor_mesh
from elastolayer.meshes.symmetry import Plane, planes_of_symmetry
from elastolayer.model import Case, UnsupportedError
from elastolayer.model.base.arrays import Array
from elastolayer.model.derived.points import Points

# A larger mesh is refused without being built. At order 3 in 3-D it would need 100 GB.
_MOST_CELLS = 200_000
# From the loosest that a case may state. The meshes grow along the list.
_SUGGESTED = (0.1, 5e-2, 2e-2, 1e-2, 5e-3, 1e-3)


def planned_domain(case: Case, plan: Plan) -> Domain:
    """The mesh of a plan, once its higher order is known to fit in the memory."""
    planes = planes_of_symmetry(case)
    axes = graded_axes(case, plan.grading(case), planes)
    count = math.prod(len(nodes) - 1 for nodes in axes)
    asked = f"to reach {case.tolerance:g} the method skfem needs {count:,} cells of order {plan.order}"
    if count > _MOST_CELLS:
        raise UnsupportedError(f"{asked}, which is too many")
    domain = _bind(case, axes, planes)
    needed = budget.direct_bytes(domain.mesh, plan.order, is_mixed(domain))
    available = memory.free_bytes()
    if needed > available:
        raise UnsupportedError(
            f"{asked} and about {needed / 1e9:.3g} GB, but {available / 1e9:.3g} GB is free"
        )
    return domain


def _bind(case: Case, axes: list[Array], planes: tuple[Plane, ...]) -> Domain:
    """The mesh of boxes with these nodes along its axes. It is our own, so it needs none of the checks."""
    names = [str(place) for place in range(len(case.layers))]
    mesh = tensor_mesh(case, axes, names)
    layer = np.empty(mesh.nelements, dtype=np.intp)
    for place, cells in enumerate(mesh.subdomains.values()):
        layer[cells] = place
    surface, base, sides = (mesh.boundaries[name] for name in ("surface", "base", "sides"))
    free = np.setdiff1d(mesh.boundary_facets(), np.concatenate([surface, base, sides]))
    if case.state == "axisymmetric":
        # What is left of the outline is the axis.
        sides = np.union1d(sides, free)
        free = free[:0]
    tops = np.array([stratum.top for stratum in case.strata])
    return Domain(case, mesh, surface, base, sides, free, layer, tops, notes=(), symmetry=planes)


def tolerance_that_fits(case: Case, points: Points) -> float | None:
    """The finest round tolerance, looser than the case's, whose first mesh fits in the memory."""
    finest = None
    for tolerance in _SUGGESTED:
        if tolerance <= case.tolerance:
            break
        looser = case.model_copy(update={"tolerance": tolerance})
        try:
            planned_domain(looser, first_plan(looser, points))
        except UnsupportedError:
            break
        finest = tolerance
    return finest
