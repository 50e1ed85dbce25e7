"""The supported equations, solved directly or by multigrid, and accepted only on their true residual."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import lu_factor, lu_solve
from scipy.sparse import linalg

from elastolayer.fe.grounds.meshed import budget
from elastolayer.fe.grounds.meshed.assembly import Blocks, Matrix
from elastolayer.fe.grounds.meshed.equations import SupportedEquations
from elastolayer.fe.grounds.meshed.lagrange import Space
from elastolayer.fe.grounds.meshed.supports import rigid_motions
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.errors import UnsupportedError

Inverse = Callable[[Array], Array]
Factorise = Callable[[Any], Inverse]

# Unknowns up to which a factorisation is the quicker, by dimension.
DIRECT = {2: 150_000, 3: 12_000}
# Unknowns up to which it is still bearable, if multigrid fails or its coarse level carries bodies.
_LAST_RESORT = {2: 1_500_000, 3: 60_000}
RESIDUAL = 1e-9
_ITERATIONS = 400
# This much compressibility lets the saddle point be factorised without pivoting. Refinement removes it again.
_SHIFT = 1e-8
_COLUMNS = 16


def solve_equations(equations: SupportedEquations, space: Space, factorise: Factorise | None = None) -> Array:
    """The unknowns (x, p, q). Given a way to `factorise`, no other is tried."""
    count = equations.inner
    dim = equations.dim
    entries = equations.stiffness.nnz + 2 * equations.coupling.nnz
    direct = partial(_direct, equations, factorise or sparse_lu)
    iterative = partial(_iterative, equations, space)
    if factorise:
        attempts = [direct]
    elif count > _LAST_RESORT[dim] or not budget.factor_fits(count, entries, dim):
        attempts = [iterative]
    elif count > DIRECT[dim]:
        attempts = [iterative, direct]
    else:
        attempts = [direct]
    for attempt in attempts:
        if (solution := _refine(equations, attempt())) is not None:
            return solution
    raise UnsupportedError(
        f"mesh: the {count} equations of order {space.order} could not be solved; look for very slender"
        " cells, extreme contrasts of stiffness, or incompressible soil that has nowhere to go"
    )


def _refine(equations: SupportedEquations, inverse: Inverse) -> Array | None:
    """Correct a solution until its residual is negligible; None if the residual stops falling first."""
    right = equations.right
    scale = equations.scale
    solution = np.zeros_like(right)
    residual = right
    sizes = [np.linalg.norm(scale * right)]
    while sizes[-1] > RESIDUAL * sizes[0]:
        solution += inverse(residual)
        residual = right - equations.apply(solution)
        sizes.append(np.linalg.norm(scale * residual))
        if not sizes[-1] < sizes[-2] / 10:
            # Slender cells raise the floor that rounding sets.
            return solution if sizes[-1] < 1e3 * RESIDUAL * sizes[0] else None
    return solution


def sparse_lu(matrix: Any) -> Inverse:
    try:
        options = {"SymmetricMode": True}
        return linalg.splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options=options).solve
    except (RuntimeError, MemoryError):
        return lambda residual: np.full_like(residual, np.nan)


def _bordered(inverse: Inverse, rim: Matrix, equations: SupportedEquations) -> Inverse:
    """Extend the inverse of a block to the bodies' unknowns after it, by their Schur complement."""
    constraints = equations.constraints
    size = rim.shape[1]
    if not constraints.structures:
        return inverse
    schur = equations.corner.copy()
    for start in range(0, len(schur), _COLUMNS):
        part = slice(start, start + _COLUMNS)
        schur[:, part] -= constraints.shapes.T @ (
            rim @ inverse(rim.T @ constraints.shapes[:, part].toarray())
        )
    scale = equations.scale[equations.inner :][constraints.coupled]
    factor = lu_factor(scale[:, None] * schur * scale, check_finite=False)

    def solve(residual: Array) -> Array:
        ground = residual[:size]
        own = residual[size:] / constraints.diagonal
        left = residual[size:][constraints.coupled] - constraints.shapes.T @ (rim @ inverse(ground))
        own[constraints.coupled] = scale * lu_solve(factor, scale * left, check_finite=False)
        return np.append(inverse(ground - rim.T @ (constraints.shapes @ own[constraints.coupled])), own)

    return solve


def _direct(equations: SupportedEquations, factorise: Factorise) -> Inverse:
    matrix: Any = equations.stiffness
    if len(equations.mass):
        give = equations.give + sparse.diags(_SHIFT * equations.mass)
        blocks: Any = [[Matrix(matrix), Matrix(equations.coupling.T)], [equations.coupling, Matrix(-give)]]
        matrix = sparse.block_array(blocks, format="csr")
    # The matrix is symmetric, so its rows serve as its columns.
    matrix = Matrix(matrix).T
    matrix.eliminate_zeros()
    inverse = _bordered(factorise(matrix), equations.rim, equations)
    whole = len(equations.constraints.coupled) == len(equations.constraints.load)
    return inverse if whole else _krylov(equations, inverse)


def _iterative(equations: SupportedEquations, space: Space) -> Inverse:
    cycle = _multigrid(equations, space)
    if not len(equations.mass):
        return _krylov(equations, cycle)
    schur = equations.mass + equations.give.diagonal()
    constrained = equations.rim[:, equations.size :]

    def triangular(residual: Array) -> Array:
        forces, volumes, on_bodies = equations.split(residual)
        pressure = -volumes / schur
        forces = forces - equations.coupling.T @ pressure
        moved = cycle(np.append(forces, on_bodies - equations.constraints.gather(constrained @ pressure)))
        return np.concatenate([moved[: equations.size], pressure, moved[equations.size :]])

    return _krylov(equations, triangular)


def _krylov(equations: SupportedEquations, precondition: Inverse) -> Inverse:
    """Conjugate gradients; with pressures, GMRES on the scaled residual, preconditioned on the right."""
    scale = equations.scale

    def operator(function: Inverse) -> Any:
        return linalg.LinearOperator((len(scale),) * 2, function, dtype=float)

    if not len(equations.mass):
        matrix = operator(equations.apply)
        inverse = operator(precondition)
        return lambda right: np.asarray(
            linalg.cg(matrix, right, rtol=1e-10, maxiter=_ITERATIONS, M=inverse)[0]
        )
    scaled = operator(lambda x: scale * equations.apply(precondition(x / scale)))
    restart = min(budget.restart(len(scale)), _ITERATIONS)
    cycles = math.ceil(_ITERATIONS / restart)
    options: dict[str, Any] = {"rtol": 1e-5, "restart": restart, "maxiter": cycles}
    return lambda right: precondition(linalg.gmres(scaled, scale * right, **options)[0] / scale)


def _multigrid(equations: SupportedEquations, space: Space) -> Inverse:
    """On (x, q): Gauss-Seidel sweeps round a correction at the vertices and of the bodies."""
    from pyamg.relaxation.relaxation import gauss_seidel

    matrix = equations.stiffness
    size = equations.size
    constraints = equations.constraints
    hats = space.from_vertices()
    spread = equations.free @ Blocks(
        (hats.data[:, None, None] * np.eye(equations.dim), hats.indices, hats.indptr)
    )
    restrict = spread.T
    rim = equations.rim[:, :size]
    coarse = restrict @ (matrix @ spread)
    correct = _bordered(
        _coarse_inverse(coarse, space, bool(constraints.structures)), Matrix(rim @ spread), equations
    )

    def cycle(residual: Array) -> Array:
        forces = residual[:size]
        x = np.zeros(size)
        gauss_seidel(matrix, x, forces, sweep="forward")
        left = np.append(restrict @ (forces - matrix @ x), residual[size:] - constraints.gather(rim @ x))
        at_vertices, q = np.split(correct(left), [coarse.shape[0]])
        x += spread @ at_vertices
        gauss_seidel(matrix, x, forces - rim.T @ constraints.move(q), sweep="backward")
        return np.append(x, q)

    return cycle


def _coarse_inverse(matrix: Any, space: Space, with_bodies: bool) -> Inverse:
    """A factorisation, or pyamg if the vertices are many."""
    import pyamg

    mesh = space.topo
    count = matrix.shape[0]
    dim = space.topo.dim()
    diagonal = matrix.diagonal()
    # The function of a vertex that is held may vanish altogether.
    springs = np.where(diagonal > 0, 1e-10 * diagonal, diagonal.max())
    matrix = matrix + sparse.diags(springs).tobsr((dim, dim))
    if count <= (_LAST_RESORT if with_bodies else DIRECT)[dim] and budget.factor_fits(count, matrix.nnz, dim):
        return sparse_lu(matrix)
    motions = rigid_motions(mesh.p[:, np.unique(mesh.t)]).reshape(count, -1)
    return pyamg.smoothed_aggregation_solver(matrix, B=motions, max_coarse=200).aspreconditioner().dot  # type: ignore[no-any-return]
