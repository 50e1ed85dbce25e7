"""The square benchmark by other codes and methods, each giving the centre's and corner's settlement."""

from functools import cache

import numpy as np
import skfem
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, cg
from skfem.models.elasticity import linear_elasticity
from square import HALF, LAME, NU, SHEAR, Mesh, graded
from timing import alone


def ngsolve(mesh: Mesh) -> np.ndarray:
    """Two threads, static condensation and sparse Cholesky."""
    import ngsolve as ng
    from ngsolve.meshes import MakeStructured3DMesh

    def node(nodes, share):
        return float(nodes[round(share * (len(nodes) - 1))])

    cells, layers = len(mesh.plan) - 1, len(mesh.depth) - 1
    ng.SetNumThreads(2)
    with ng.TaskManager():
        grid = MakeStructured3DMesh(
            hexes=True,
            nx=cells,
            ny=cells,
            nz=layers,
            mapping=lambda x, y, z: (node(mesh.plan, x), node(mesh.plan, y), node(mesh.depth, z)),
        )
        # z is depth, so the face called "top" is the base.
        held = {"dirichletx": "back|front|top", "dirichlety": "left|right|top", "dirichletz": "top"}
        space = ng.VectorH1(grid, order=mesh.order, **held)
        u, v = space.TnT()
        energy = 2 * SHEAR * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + LAME * ng.div(
            u
        ) * ng.div(v)
        stiffness = ng.BilinearForm(energy * ng.dx, condense=True, symmetric=True).Assemble()
        pressure = ng.IfPos(HALF - ng.x, 1, 0) * ng.IfPos(HALF - ng.y, 1, 0)
        load = ng.LinearForm(pressure * v[2] * ng.ds("bottom")).Assemble()
        solution = ng.GridFunction(space)
        solution.vec.data = stiffness.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky") * load.vec
        # The cells' interiors carry no load and vanish at the surface, so they need no recovery.
        return np.array([solution(grid(x, x, 0))[2] for x in (0, HALF)])


def plain_scikit_fem(mesh: Mesh) -> np.ndarray:
    """`ElementHex2`, the library's own elasticity form, and SciPy's direct solver."""
    grid = skfem.MeshHex.init_tensor(mesh.plan, mesh.plan, mesh.depth)
    basis = skfem.Basis(grid, skfem.ElementVector(skfem.ElementHex2()), intorder=4)
    loaded = grid.facets_satisfying(lambda p: (p[2] == 0) & (p[0] < HALF) & (p[1] < HALF))
    load = skfem.LinearForm(lambda v, _: v[2]).assemble(basis.boundary(loaded, intorder=4))
    fixed = [basis.get_dofs(lambda p: p[2] == 1).all()]
    for axis in (0, 1):
        sides = basis.get_dofs(lambda p, axis=axis: np.isin(p[axis], mesh.plan[[0, -1]]))
        fixed.append(sides.all(f"u^{axis + 1}"))
    stiffness = linear_elasticity(LAME, SHEAR).assemble(basis)
    solution = skfem.solve(*skfem.condense(stiffness, load, D=np.unique(np.concatenate(fixed))))
    corners = [np.linalg.norm(grid.p.T - (x, x, 0), axis=1).argmin() for x in (0, HALF)]
    return solution[basis.nodal_dofs[2, corners]]


def _line_matrices(nodes: np.ndarray, order: int) -> tuple[np.ndarray, np.ndarray]:
    """Integrals of a function (or its slope) times another (or its slope), and a unit load up to the edge."""
    basis = skfem.Basis(skfem.MeshLine(nodes), skfem.ElementLinePp(order), intorder=2 * order)

    def product(test_slope, trial_slope):
        form = skfem.BilinearForm(lambda u, v, _: (u, u.grad[0])[trial_slope] * (v, v.grad[0])[test_slope])
        return form.assemble(basis).toarray()

    mass, mixed, stiffness = product(0, 0), product(0, 1), product(1, 1)
    load = skfem.LinearForm(lambda v, w: v * (w.x[0] < HALF)).assemble(basis)
    return np.array([[mass, mixed], [mixed.T, stiffness]]), load


def _kronecker(factors: list[np.ndarray], block: np.ndarray) -> np.ndarray:
    x, y, z = factors
    return y @ (x @ block.reshape(len(block), -1)).reshape(len(x), *block.shape[1:]) @ z.T


def conjugate_gradients(mesh: Mesh, nu: float = NU) -> np.ndarray:
    """Continuous elements, matrix-free, preconditioned by fast diagonalisation of the diagonal blocks."""
    shear, lame = 1 / (2 + 2 * nu), nu / (1 + nu) / (1 - 2 * nu)
    (plan, edge_load), (depth, _) = (_line_matrices(nodes, mesh.order) for nodes in (mesh.plan, mesh.depth))
    lines, ends = (plan, plan, depth), [len(nodes) - 1 for nodes in (mesh.plan, mesh.plan, mesh.depth)]
    free = [
        [
            np.delete(np.arange(lines[a].shape[-1]), [ends[a]] if a == 2 else [0, ends[a]] * (a == i))
            for a in range(3)
        ]
        for i in range(3)
    ]

    def factors(i, j, test_axis, trial_axis):
        return [
            lines[a][int(a == test_axis), int(a == trial_axis)][np.ix_(free[i][a], free[j][a])]
            for a in range(3)
        ]

    terms, inverses = [], []
    for i in range(3):
        moduli = [shear + (shear + lame) * (a == i) for a in range(3)]
        terms += [(i, i, moduli[a], factors(i, i, a, a)) for a in range(3)]
        for j in {0, 1, 2} - {i}:
            terms += [(i, j, lame, factors(i, j, i, j)), (i, j, shear, factors(i, j, j, i))]
        pairs = [eigh(moduli[a] * factors(i, i, a, a)[a], factors(i, i, -1, -1)[a]) for a in range(3)]
        inverses.append((sum(np.ix_(*(values for values, _ in pairs))), [vectors for _, vectors in pairs]))
    shapes = [values.shape for values, _ in inverses]
    cuts = np.cumsum([np.prod(shape) for shape in shapes])

    def blocks(flat):
        return [part.reshape(shape) for part, shape in zip(np.split(flat, cuts[:-1]), shapes, strict=True)]

    def apply(flat):
        given, result = blocks(flat), np.zeros_like(flat)
        for i, j, modulus, matrices in terms:
            blocks(result)[i] += modulus * _kronecker(matrices, given[j])
        return result

    def precondition(flat):
        parts = zip(inverses, blocks(flat), strict=True)
        return np.concatenate(
            [
                _kronecker(v, _kronecker([m.T for m in v], block) / values).ravel()
                for (values, v), block in parts
            ]
        )

    load = np.zeros(cuts[-1])
    blocks(load)[2][:, :, 0] = np.outer(edge_load, edge_load)
    operator, inverse = (
        LinearOperator((len(load),) * 2, each, dtype=float) for each in (apply, precondition)
    )
    surface = blocks(cg(operator, load, M=inverse, rtol=1e-6)[0])[2][:, :, 0]
    return surface.diagonal()[[0, np.searchsorted(mesh.plan, HALF)]]


def fft_layer(pixels: int, period: float) -> tuple[np.ndarray, np.ndarray]:
    """ContactMechanics' periodic layer: the pixels' centres along a side, and each pixel's settlement."""
    from ContactMechanics import PeriodicFFTElasticHalfSpace

    size = period / pixels
    x = (np.arange(pixels) + 0.5) * size - period / 2
    covered = np.clip((HALF - np.abs(x)) / size + 0.5, 0, 1)
    layer = PeriodicFFTElasticHalfSpace((pixels, pixels), 1.0, (period, period), thickness=1.0, poisson=NU)
    return x, layer.evaluate_disp(-np.outer(covered, covered) * size**2)


CHEAPEST = graded(3, 2, [1.75, 3.0])


@cache
def unit(repeats: int = 5) -> tuple[float, np.ndarray, float]:
    """NGSolve's solve of the square to 1e-4: its seconds, which are the unit, its answer and its MB."""
    return alone(ngsolve, CHEAPEST, repeats=repeats)
