"""The weak form of one layer, as a scikit-fem form on a vector basis whose last axis is depth.

With the strain e, the modulus E(z) and the matrices of `materials.Law`, it is

    without a pressure:  E e(v) . S e(u)
    with a pressure:     E e(v) . S e(u) - p b . e(v) - q b . e(u) - g p q / E

where S is its `stiffness`, b its `volume` and g its `give`. The pressure p is positive in compression, and q
is its test function.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from skfem import BilinearForm
from skfem.assembly.form.form import FormExtraParams

from elastolayer.fe.grounds.meshed.materials import Law, strain_operator
from elastolayer.meshes.depth import find_vertical
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.errors import InputError
from elastolayer.model.case import State
from elastolayer.model.soil.ground import Layer

TURN = "turn it with elastolayer.meshes.in_depth(mesh)"


class LayerForm(BilinearForm):  # type: ignore[misc]
    """The form of a layer whose top is at depth `top`. Its integrand gets the modulus as `w.modulus`.

    That is taken at the true depth, if a boundary "surface" shows which way is down.
    """

    def __init__(self, hooke: Law, layer: Layer, state: State, top: float) -> None:
        # Of the six strains, those that the state leaves at zero do no work.
        operator = strain_operator(state)
        kept = np.flatnonzero(operator.any(axis=(1, 2)))
        volume = None if hooke.volume is None else hooke.volume[kept]
        self._operator = operator[kept]
        self._hooke = Law(hooke.stiffness[np.ix_(kept, kept)], volume, hooke.give)
        self._layer = layer
        self._state = state
        self._top = top

        def work(u: Any, v: Any, w: Any) -> Array:
            return self._work([u], [v], w)

        def mixed_work(*fields: Any) -> Array:
            *fields_of_both, w = fields
            return self._work(fields_of_both[:2], fields_of_both[2:], w)

        self._integrand = work if hooke.volume is None else mixed_work
        super().__init__(self._integrand)

    def _work(self, trial: Sequence[Any], test: Sequence[Any], w: Any) -> Array:
        stress = self._stress(self._strain(trial, w), w)
        return np.asarray((stress * self._strain(test, w)).sum(axis=0))

    def _strain(self, fields: Sequence[Any], w: Any) -> Array:
        """The strains, and then any pressure, as (components, cells, points)."""
        u, *pressure = fields
        if self._hooke.volume is not None and len(pressure) != 1:
            raise InputError("basis: needs two fields, as in ElementVector(ElementTriP2()) * ElementTriP1()")
        if self._hooke.volume is None and pressure:
            raise InputError("basis: needs the displacements alone; with a pressure, use mixed_form")
        derivatives = u.grad
        if self._state == "axisymmetric":
            hoop = u / w.x[0]
            derivatives = np.concatenate([derivatives, hoop[:, None]], axis=1)
        strain = np.tensordot(self._operator, derivatives, 2)
        return np.concatenate([strain, *(np.asarray(p)[None] for p in pressure)])

    def _stress(self, strain: Array, w: Any) -> Array:
        """What works on each row of `_strain`, per unit thickness or round the whole ring."""
        hooke = self._hooke
        modulus = np.asarray(w.modulus)
        strain, pressures = np.split(strain, [len(self._operator)])
        stress = modulus * np.tensordot(hooke.stiffness, strain, 1)
        if hooke.volume is not None:
            pressure = pressures[0]
            stress -= np.multiply.outer(hooke.volume, pressure)
            imbalance = np.tensordot(hooke.volume, strain, 1) + hooke.give * pressure / modulus
            stress = np.concatenate([stress, -imbalance[None]])
        if self._state == "axisymmetric":
            stress *= 2 * np.pi * np.asarray(w.x[0])
        return np.asarray(stress)

    def _assemble(self, ubasis: Any, vbasis: Any = None, **kwargs: Any) -> Any:
        """scikit-fem's hook: the indices and entries of the matrix, its shape, and that of a cell's."""
        modulus = self._modulus(ubasis)
        # `block` and `partial` put another integrand in the place of ours.
        if vbasis is not None or self.form is not self._integrand:
            return super()._assemble(ubasis, vbasis, modulus=modulus, **kwargs)
        w = FormExtraParams(ubasis.default_parameters(), modulus=modulus)
        return self._assemble_by_products(ubasis, w)

    def _assemble_by_products(self, basis: Any, w: Any) -> Any:
        """What scikit-fem's loop over pairs of functions gives, but with each function strained only once."""
        count, cells = basis.element_dofs.shape
        pressures = len(basis.basis[0]) - 1
        components = len(self._operator) + pressures
        points = basis.dx.shape[1]
        shape = (cells, count, components * points)
        trial = np.empty(shape)
        test = np.empty(shape)
        for number, fields in enumerate(basis.basis):
            strain = self._strain(fields, w)
            test[:, number] = np.hstack(list(strain))
            trial[:, number] = np.hstack(list(self._stress(strain, w) * basis.dx))
        by_cell = trial @ test.swapaxes(1, 2)
        # scikit-fem wants (trial, test, cells).
        entries = np.moveaxis(by_cell, 0, -1).astype(self.dtype, order="C")
        rows = np.broadcast_to(basis.element_dofs, entries.shape)
        indices = np.array([rows, rows.swapaxes(0, 1)], dtype=np.int32).reshape(2, -1)
        return indices, entries.ravel(), (basis.N, basis.N), (count, count)

    def _modulus(self, basis: Any) -> Array:
        """The vertical modulus (cells, points)."""
        layer = self._layer
        x = np.asarray(basis.global_coordinates())
        depth = x[-1]
        surface = (basis.mesh.boundaries or {}).get("surface", ())
        if len(surface) and (layer.gradient or not layer.material.isotropic):
            vertical = find_vertical(basis.mesh, np.asarray(surface), "surface")
            depth = vertical.depth(x)
            if vertical.axis != len(x) - 1 and not layer.material.isotropic:
                raise InputError(f"basis: anisotropic soil needs the last axis as the vertical; {TURN}")
        modulus = layer.E + layer.gradient * (depth - self._top)
        if layer.gradient and (depth.min() < 0 or modulus.min() <= 0):
            raise InputError(
                f"basis: it reaches the depth {depth.min():g}, above the layer's top at {self._top:g}; keep"
                f" it to the layer's cells, or if the mesh's last coordinate is no depth, {TURN}"
            )
        return np.asarray(modulus)
