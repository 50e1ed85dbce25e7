"""The hybridised Hellan-Herrmann-Johnson triangle of any order, for thin and for thick plates.

The deflection w is continuous and of order k. The slope across each side, λ, is an unknown of its own, of
order k - 1. The moments, of order k - 1 too, are condensed out in each triangle T, which leaves a curvature

    ∫ κ : τ  =  ∫ ∇θ : τ  -  ∮ (θ·n - λ) τ_nn,        for every symmetric τ of order k - 1.

For Kirchhoff's plate the slope θ is ∇w. For Reissner and Mindlin's it is ∇w - γ, with the shear strain γ in
Nédélec's space, which holds every γ = 0 and so cannot lock (Pechstein and Schöberl, 2017). Either way the
stiffness is the ordinary ∫ κ : D κ, and the normal moment is continuous, across a step in thickness too.
"""

from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from skfem import BilinearForm, ElementTriN3, MeshTri
from skfem.element import DiscreteField, Element
from skfem.helpers import ddot, dot, trace
from skfem.quadrature import get_quadrature
from skfem.refdom import RefTri

from elastolayer.fe.quadrature import gauss
from elastolayer.model import InputError
from elastolayer.model.base.arrays import Array

ORDERS = range(3, 7)
# The sides of the reference triangle, in scikit-fem's order: their starts, their runs and outward normals.
_CORNERS = np.array([(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)])
_STARTS = _CORNERS[[0, 1, 0]]
_RUNS = _CORNERS[[1, 2, 2]] - _STARTS
_NORMALS = np.array([(0.0, -1.0), (0.5**0.5, 0.5**0.5), (-1.0, 0.0)])
_SHEAR_ON_SIDE = ElementTriN3.facet_dofs
_SHEAR_INSIDE = ElementTriN3.interior_dofs


@cache
def _exponents(order: int) -> Array:
    return np.array([(degree - j, j) for degree in range(order + 1) for j in range(degree + 1)])


def monomials(order: int, local: Array, along_x: int = 0, along_y: int = 0) -> Array:
    """A derivative of the monomials about the centroid, (..., monomial), at reference places (..., 2)."""
    factors = []
    for axis, derivative in enumerate((along_x, along_y)):
        exponents = _exponents(order)[:, axis]
        falling = np.prod(exponents[:, None] - np.arange(derivative), axis=1)
        powers = np.polynomial.polynomial.polyvander(local[..., axis] - 1 / 3, order)
        factors.append(falling * powers[..., (exponents - derivative).clip(min=0)])
    return np.asarray(factors[0] * factors[1])


class ElementTriPlate(Element):  # type: ignore[misc]
    """A plate element for a `MeshTri` with straight sides. With `mindlin`, the plate strains in shear too.

    In a form, `u` is the deflection, `u.grad` its gradient, `u.hess` the curvature κ and `u.curl` the shear
    strain γ. The unknowns are named "u" (deflections), "u_n" (slopes across sides) and "gamma". Fix "u" for a
    simple support, and "u_n" too for a clamp; a thick plate's "gamma" then holds its slope along the edge.
    """

    nodal_dofs = 1
    refdom = RefTri

    def __init__(self, order: int = 3, mindlin: bool = False) -> None:
        if order not in ORDERS:
            raise InputError(f"order: must be from {ORDERS[0]} to {ORDERS[-1]}, not {order}")
        self.maxdeg = order
        self.mindlin = mindlin
        inner = [(i / order, j / order) for j in range(1, order) for i in range(1, order - j)]
        on_side = ["u"] * (order - 1) + ["u_n"] * order
        inside = ["u"] * len(inner)
        if mindlin:
            on_side += ["gamma"] * _SHEAR_ON_SIDE
            inside += ["gamma"] * _SHEAR_INSIDE
        self.facet_dofs = len(on_side)
        self.interior_dofs = len(inside)
        self.dofnames = ["u", *on_side, *inside]

        names = np.array(["u"] * 3 + on_side * 3 + inside)
        self.deflections = np.flatnonzero(names == "u")
        self.slopes = np.flatnonzero(names == "u_n")
        self._shears = np.flatnonzero(names == "gamma")
        on_sides = _STARTS[:, None] + np.arange(1, order)[:, None] / order * _RUNS[:, None]
        nodes = np.vstack([_CORNERS, on_sides.reshape(-1, 2), inner])
        self.doflocs = np.full((len(names), 2), 1 / 3)
        self.doflocs[3 : 3 + 3 * len(on_side)] = (_STARTS + _RUNS / 2).repeat(len(on_side), axis=0)
        self.doflocs[self.deflections] = nodes
        # From the monomials to the shapes that are 1 at one node each.
        self._lagrange = np.linalg.inv(monomials(order, nodes))

        points, weights = get_quadrature(RefTri, 2 * order)
        self.rule: tuple[Array, Array] = (points.T, weights)
        values = monomials(order - 1, points.T)
        triangular = np.linalg.qr(np.sqrt(weights)[:, None] * values, mode="r")
        self._orthonormal = np.linalg.inv(triangular)
        # The last mapping that `gbasis` was given, and its curvatures.
        self._last: tuple[Any, Array] | None = None

    def deflection_shapes(self, local: Array, along_x: int = 0, along_y: int = 0) -> Array:
        """A reference derivative of the shapes of the `deflections`, as (..., shape)."""
        return np.asarray(monomials(self.maxdeg, local, along_x, along_y) @ self._lagrange)

    def curvature_shapes(self, local: Array, along_x: int = 0, along_y: int = 0) -> Array:
        """The same for the polynomials of the curvature, which are orthonormal on the reference triangle."""
        return np.asarray(monomials(self.maxdeg - 1, local, along_x, along_y) @ self._orthonormal)

    def shear_strains(self, local: Array, along_x: int = 0, along_y: int = 0) -> Array:
        """The same for γ in the reference axes, as (..., component, unknown)."""
        strains = np.zeros((*local.shape[:-1], 2, len(self.doflocs)))
        if self.mindlin:
            strains[..., self._shears] = np.tensordot(monomials(3, local, along_x, along_y), _nedelec(), 1)
        return strains

    def shear_strain(self, local: Array, values: Array) -> Array:
        """γ (n, 2) in the reference axes, for the values (n, unknown) of a thick plate's unknowns."""
        coefficients = np.tensordot(values[:, self._shears], _nedelec(), (1, 2))
        return np.asarray(np.vecdot(coefficients.mT, monomials(3, local)[:, None]))

    def _rotations(self, local: Array, along_x: int = 0, along_y: int = 0) -> Array:
        """The same for θ."""
        slopes = -self.shear_strains(local, along_x, along_y)
        slopes[..., 0, self.deflections] = self.deflection_shapes(local, along_x + 1, along_y)
        slopes[..., 1, self.deflections] = self.deflection_shapes(local, along_x, along_y + 1)
        return slopes

    def curvatures(self, jacobians: Array, values: Array | None = None) -> Array:
        """κxx, κyy and κxy of each unknown, as (triangle, component, curvature shape, unknown).

        `jacobians` (triangle, 2, 2) map the reference triangle, whose corners are in rising order. With the
        `values` (triangle, unknown) of the unknowns, the last axis holds only their sum.
        """
        factors = self._factors(jacobians)
        if values is None:
            return np.tensordot(factors, self._tables, 1)
        terms = np.tensordot(values, self._tables, (1, 2))
        return np.asarray((factors @ terms)[..., None])

    @cached_property
    def _tables(self) -> Array:
        """Each term of the curvature is a factor of the triangle times a table (curvature shape, unknown).

        The terms are the four of ∫ ∇θ, the six of ∮ θ (side, component), and the three of ∮ λ.
        """
        points, weights = self.rule
        weighted = weights[:, None] * self.curvature_shapes(points)
        gradient = np.stack([self._rotations(points, 1, 0), self._rotations(points, 0, 1)], axis=1)
        inner = np.einsum("pm,pabu->abmu", weighted, gradient)

        # Along each reference side: (side, point, ...).
        shares, side_weights = gauss(self.maxdeg + 1)
        on_sides = _STARTS[:, None] + shares[:, None] * _RUNS[:, None]
        lengths = np.hypot(*_RUNS.T)[:, None, None]
        side_weighted = lengths * side_weights[:, None] * self.curvature_shapes(on_sides)
        rotation_terms = np.einsum("spm,spau->samu", side_weighted, self._rotations(on_sides))
        slope_terms = np.zeros((3, *inner.shape[2:]))
        for side, unknowns in enumerate(self.slopes.reshape(3, -1)):
            slopes = legendre.legvander(2 * shares - 1, self.maxdeg - 1)
            slope_terms[side][:, unknowns] = side_weighted[side].T @ slopes

        return np.vstack(
            [table.reshape(-1, *inner.shape[2:]) for table in (inner, rotation_terms, slope_terms)]
        )

    @staticmethod
    def _factors(jacobians: Array) -> Array:
        """Those of the `_tables`, as (triangle, component, term)."""
        # Each side's λ is the slope to the right of its run, which both of its triangles agree on.
        inverses: Array = np.asarray(np.linalg.inv(jacobians), float)
        outward = _NORMALS @ inverses
        stretch = np.linalg.norm(outward, axis=-1)
        normals = outward / stretch[..., None]
        runs = _RUNS @ jacobians.mT
        signs = np.sign(normals[..., 0] * runs[..., 1] - normals[..., 1] * runs[..., 0])
        # n ⊗ n, times the side's length over the triangle's area, relative to the reference triangle's.
        lifted = _dyad(normals, normals) * stretch[..., None]

        factors = [
            _dyad(inverses[:, :, None], inverses[:, None]),
            -lifted[:, :, None] * (normals @ inverses.mT)[..., None],
            lifted * signs[..., None],
        ]
        return np.hstack([factor.reshape(len(jacobians), -1, 3) for factor in factors]).mT

    def gbasis(self, mapping: Any, X: Array, i: int, tind: Any = None) -> tuple[Any]:
        if self._last is None or self._last[0] is not mapping:
            if (np.diff(mapping.mesh.t, axis=0) < 0).any():
                raise InputError(
                    "mesh: each triangle's corners must be in rising order, as sort_t leaves them"
                )
            self._last = (mapping, self.curvatures(jacobians_of(mapping.mesh)))
        rows = slice(None) if tind is None else tind
        inverses = mapping.invDF(X, tind)
        local = np.broadcast_to(np.moveaxis(X, 0, -1), (*inverses.shape[2:], 2))
        own = self.deflections == i
        value, *slopes = (self.deflection_shapes(local, *orders) @ own for orders in ((0, 0), (1, 0), (0, 1)))
        xx, yy, xy = np.einsum("tcm,tpm->ctp", self._last[1][rows, ..., i], self.curvature_shapes(local))
        field = DiscreteField(
            value=value,
            grad=np.einsum("abtp,atp->btp", inverses, slopes),
            hess=np.array([[xx, xy], [xy, yy]]),
            curl=np.einsum("abtp,tpa->btp", inverses, self.shear_strains(local)[..., i]),
        )
        return (field,)


def _dyad(first: Array, second: Array) -> Array:
    """The components xx, yy and xy of the symmetric product of vectors (..., 2)."""
    xx = first[..., 0] * second[..., 0]
    yy = first[..., 1] * second[..., 1]
    xy = (first[..., 0] * second[..., 1] + first[..., 1] * second[..., 0]) / 2
    return np.stack([xx, yy, xy], axis=-1)


@cache
def _nedelec() -> Array:
    """scikit-fem's shapes of `ElementTriN3` on the cubic monomials, as (monomial, component, shape)."""
    element = ElementTriN3()
    points = get_quadrature(RefTri, 8)[0]
    mapping = MeshTri(_CORNERS.T, np.array([[0], [1], [2]])).mapping()
    count = 3 * _SHEAR_ON_SIDE + _SHEAR_INSIDE
    values = np.array([np.asarray(element.gbasis(mapping, points, i)[0])[:, 0] for i in range(count)])
    return np.asarray(np.tensordot(np.linalg.pinv(monomials(3, points.T)), values.T, 1))


def jacobians_of(mesh: MeshTri) -> Array:
    """The derivatives (triangle, place, reference place) of the map from the reference triangle."""
    corners = mesh.p.T[mesh.t.T]
    return np.asarray((corners[:, 1:] - corners[:, :1]).mT)


def plate_form(rigidity: Array | float, nu: float, shear_stiffness: Array | float = 0.0) -> BilinearForm:
    """The stiffness of a plate, for `ElementTriPlate`: ∫ D ((1 - ν) κ : κ + ν tr κ tr κ) + S γ·γ.

    `rigidity` is D = E t³ / (12 (1 - ν²)) [force × length], and `shear_stiffness` is S = 5/6 G t
    [force / length], for a thick plate. Each is one number, or one for each triangle.

    Args:
        rigidity: D (force·length).
        nu: Poisson's ratio.
        shear_stiffness: S (force/length); 0 for a thin plate.
    """
    bending = np.reshape(rigidity, (-1, 1))
    shearing = np.reshape(shear_stiffness, (-1, 1))

    def energy(u: Any, v: Any, _: Any) -> Any:
        curved = (1 - nu) * ddot(u.hess, v.hess) + nu * trace(u.hess) * trace(v.hess)
        return bending * curved + shearing * dot(u.curl, v.curl)

    return BilinearForm(energy)
