"""The contact of many rigid footings, reduced to a few shapes of force under each.

With shapes Φ that all footings on one footprint share, and forces f = Φᵀ a, Galerkin's equations of each are

    [ Φ C Φᵀ   -Φ M ] [ a ]   [ -Φ w ]      C  the compliance under its own forces
    [ (Φ M)ᵀ     0  ] [ q ] = [   p  ]      w  what its neighbours and the flexible loads do to its nodes

These are inverted, and the neighbours are iterated on, for all stages at once. The residual is then measured
at every node. Where it is too large, the forces that would remove it become further shapes, and those serve
every later frequency too.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import compress, repeat

import numpy as np

from elastolayer.fe.contact.footprint import Footprint
from elastolayer.fe.contact.krylov import gmres
from elastolayer.fe.contact.state import MeshedBody
from elastolayer.fe.contact.system import Balance, Loading
from elastolayer.fe.cores import side_by_side
from elastolayer.fe.grounds.level.compliance import LevelCompliance
from elastolayer.fe.grounds.level.footprint import ModalFootprint, Patterns
from elastolayer.fe.modal.cells import Numbers
from elastolayer.fe.modal.sources import Source
from elastolayer.model.base.arrays import Array

_MOST_ROUNDS = 12
# A new shape removes all but this share of a residual.
_SHAPE_ACCURACY = 3e-3
# The iteration's share of the residual allowed.
_UNSOLVED = 0.03
# A shape that differs from the others by less than this share of its energy is not new.
_LEAST_NEW = 1e-12
# Modes that differ from the drained ones by less than this share of the residual allowed count as those.
_SAME_GROUND = 0.1
# The factors of a real and an imaginary part.
_UNITS = (1, 1j)


class Shapes:
    """Those (shape, node) of the bodies `numbers`, which share a footprint. They are orthonormal on the
    ground that it is `resting` on. `motions` (node, unknown) is M."""

    def __init__(self, resting: ModalFootprint, item: MeshedBody, numbers: list[int]) -> None:
        self.numbers = numbers
        self.forces = np.empty((0, resting.size))
        self.motions = np.column_stack(
            [item.structure.move(unit) for unit in np.eye(item.structure.load.size)]
        )
        self.sources: list[Source] = []
        self._resting = resting
        self._displacements = np.empty((0, resting.size))
        self._precondition = item.footprint.precondition
        self._polynomials = np.empty((0, resting.size))
        self._moments = np.empty((0, 0))
        for motion in self.motions.T:
            self.learn(motion, resting)

    def learn(self, displacements: Array, resting: ModalFootprint) -> None:
        """Add the forces that cause these displacements on some ground."""
        allowed = _SHAPE_ACCURACY * float(np.linalg.norm(displacements))
        forces = gmres(resting.displace, self._precondition, displacements, allowed)
        moved = self._resting.displace(forces)
        energy = forces @ moved
        # Twice, as what is left may be very small.
        for _ in range(2):
            amplitudes = self._displacements @ forces
            forces = forces - amplitudes @ self.forces
            moved = moved - amplitudes @ self._displacements
        left = forces @ moved
        if left > _LEAST_NEW * energy:
            self.forces = np.vstack([self.forces, forces / np.sqrt(left)])
            self._displacements = np.vstack([self._displacements, moved / np.sqrt(left)])
            self.sources.append(resting.source(self.forces[-1]))

    def from_on(self, first: int) -> Patterns:
        """All but the first so many."""
        return Patterns(self.forces[first:], self.sources[first:], self._displacements[first:], self._resting)

    def polynomials(self, series: tuple[int, ...]) -> Array:
        """The displacements (term, node) of each term of the far field's series."""
        count = math.prod(series)
        if len(self._polynomials) != count:
            terms = np.eye(count).reshape(count, *series)
            self._polynomials = np.array([self._resting.polynomial(term) for term in terms])
        return self._polynomials

    def moments(self, series: tuple[int, ...]) -> Array:
        """The work (shape, term) of each shape on those."""
        polynomials = self.polynomials(series)
        if self._moments.shape != (len(self.forces), len(polynomials)):
            self._moments = self.forces @ polynomials.T
        return self._moments


def shapes_of(bodies: Sequence[MeshedBody], compliance: LevelCompliance) -> list[Shapes]:
    """The first shapes of each footprint, which are the forces that each rigid motion takes."""
    numbers: dict[Footprint, list[int]] = {}
    for number, item in enumerate(bodies):
        numbers.setdefault(item.footprint, []).append(number)
    return [Shapes(compliance.footprints[own[0]], bodies[own[0]], own) for own in numbers.values()]


class _Group:
    """The footings on one footprint, at one frequency. Arrays of them are (body, stage, ...)."""

    def __init__(self, shapes: Shapes, parts: Sequence[LevelCompliance], loadings: Sequence[Loading]) -> None:
        self.shapes = shapes
        self.resting = [part.footprints[shapes.numbers[0]] for part in parts]
        self.imposed = np.array([[own.imposed[number] for own in loadings] for number in shapes.numbers])
        self._is_imposed_on = bool(self.imposed.any())
        self._loads = np.array([[own.loads[number] for own in loadings] for number in shapes.numbers])
        self._series = parts[0].far.series if parts[0].far else (0,)
        # Each part of C Φᵀ, as (shape, node).
        self._displacements = [np.empty((0, self.imposed.shape[-1])) for _ in parts]

    def invert(self, accuracy: float) -> None:
        """Take in any new shapes."""
        forces = self.shapes.forces
        new = self.shapes.from_on(len(self._displacements[0]))
        if not new.sources:
            return
        # The real part is much like the drained ground, and the imaginary part much like nothing.
        real, *imaginary = self.resting
        moved = [real.displace_patterns(new, 1.0, accuracy)]
        moved += [part.displace_patterns(new, 0.0, accuracy) for part in imaginary]
        if len(self._displacements[0]):
            moved = [np.vstack(pair) for pair in zip(self._displacements, moved, strict=True)]
        self._displacements = moved
        # The matrix at the top of this module.
        resultants = forces @ self.shapes.motions
        nothing = np.zeros((resultants.shape[1],) * 2)
        compliance = sum(unit * (part @ forces.T) for unit, part in zip(_UNITS, moved, strict=False))
        inverse = np.linalg.inv(np.block([[compliance, -resultants], [resultants.T, nothing]]))
        # a and q under a unit of each Φ w and of each p, and then with no neighbours.
        self._by_work = -inverse[:, : len(forces)].T
        by_load = inverse[:, len(forces) :].T
        self._alone = self._loads @ by_load
        if self._is_imposed_on:
            self._alone = self._alone + self.work(self.imposed) @ self._by_work
        # The moments (shape, term) that the far field needs.
        self.moments = self.shapes.moments(self._series)

    def work(self, displacements: Numbers) -> Numbers:
        """Φ w."""
        return _times_real(displacements, self.shapes.forces.T)

    def unknowns(self, work: Numbers) -> tuple[Numbers, Numbers]:
        """a and q, when the neighbours do this work."""
        amplitudes, dofs = np.split(self._alone + work @ self._by_work, [work.shape[-1]], axis=-1)
        return amplitudes, dofs

    def response(self, work: Numbers) -> Numbers:
        """What the neighbours' work adds to a."""
        return work @ self._by_work[:, : work.shape[-1]]

    def largest_motion(self, dofs: Numbers) -> float:
        """Of any body and stage, as the root mean square of M q over the nodes."""
        motions = self.shapes.motions
        squares = np.vecdot(dofs, dofs @ (motions.T @ motions)).real
        return math.sqrt(max(float(squares.max()), 0.0) / len(motions))

    def residual(self, amplitudes: Numbers, dofs: Numbers, felt: "_Felt") -> Array:
        """How far the ground lies below each node, as (real or imaginary part, body, stage, node)."""
        count = len(self._displacements)

        def times(values: Numbers, matrix: Array) -> Array:
            rows = _apart(values, count).reshape(count * math.prod(values.shape[:-1]), len(matrix))
            return (rows @ matrix).reshape(count, *self.imposed.shape)

        moved = times(felt.series, self.shapes.polynomials(self._series))
        moved -= times(dofs, self.shapes.motions.T)
        for unit, part in zip(_UNITS, self._displacements, strict=False):
            moved += times(unit * amplitudes, part)
        if self._is_imposed_on:
            moved += _apart(self.imposed, count)
        if felt.nodal.any():
            moved += _apart(felt.nodal, count)
        return moved


@dataclass(frozen=True, eq=False)
class _Felt:
    """What neighbours do to a group: the far ones as a `series`, and the close ones at its nodes."""

    series: Numbers
    nodal: Numbers


def _apart(values: Numbers, count: int) -> Array:
    """The real part and, with a `count` of 2, the imaginary one, along a new first axis."""
    return np.array([values.real, values.imag][:count])


def _times_real(values: Numbers, matrix: Array) -> Numbers:
    """A product with a real matrix, which is not copied into a complex one."""
    rows = values.reshape(math.prod(values.shape[:-1]), len(matrix))
    found = np.empty((len(rows), matrix.shape[1]), dtype=values.dtype)
    found.real = rows.real.copy() @ matrix
    if np.iscomplexobj(values):
        found.imag = rows.imag.copy() @ matrix
    return found.reshape(*values.shape[:-1], -1)


class ReducedSystem:
    """All the footings at one frequency. `parts` are the compliance's real and any imaginary part."""

    def __init__(
        self, shapes: Sequence[Shapes], parts: Sequence[LevelCompliance], loadings: Sequence[Loading]
    ) -> None:
        self._groups = [_Group(own, parts, loadings) for own in shapes]
        self._parts = parts
        self._stages = len(loadings)
        self._bodies = len(loadings[0].loads)
        self._dtype = float if len(parts) == 1 else complex

    def _far(self, amplitudes: Sequence[Numbers]) -> list[Numbers]:
        """For each group, the series (body, stage, term) of the settlement that far neighbours cause."""
        terms = self._groups[0].moments.shape[1]
        moments = np.zeros((self._bodies, terms, self._stages), dtype=self._dtype)
        for group, own in zip(self._groups, amplitudes, strict=True):
            moments[group.shapes.numbers] = (own @ group.moments).mT
        felt = np.zeros_like(moments)
        for unit, part in zip(_UNITS, self._parts, strict=False):
            if part.far:
                # Real and imaginary moments are further columns.
                columns = moments.view(float).reshape(self._bodies, *part.far.series, -1)
                felt += unit * part.far.felt(columns).reshape(self._bodies, terms, -1).view(self._dtype)
        return [felt[group.shapes.numbers].mT for group in self._groups]

    def _near(self, amplitudes: Sequence[Numbers]) -> list[Numbers]:
        """For each group, the displacements (body, stage, node) that close neighbours cause."""
        if self._parts[0].near is None:
            return [np.zeros(1) for _ in self._groups]
        felt = [np.zeros(group.imposed.shape, dtype=self._dtype) for group in self._groups]
        # By body, its forces and a view of what it feels.
        forces: list[Numbers] = [np.empty(0)] * self._bodies
        views = list(forces)
        for group, own, moved in zip(self._groups, amplitudes, felt, strict=True):
            nodal = _times_real(own, group.shapes.forces)
            for row, number in enumerate(group.shapes.numbers):
                forces[number] = nodal[row]
                views[number] = moved[row]
        for stage in range(self._stages):
            for force_unit in _UNITS[: len(self._parts)]:
                real = [(own[stage] / force_unit).real.copy() for own in forces]
                for unit, part in zip(_UNITS, self._parts, strict=False):
                    assert part.near is not None
                    for view, caused in zip(views, part.near(real), strict=True):
                        view[stage] += force_unit * unit * caused
        return felt

    def _felt(self, amplitudes: Sequence[Numbers]) -> list[_Felt]:
        return list(map(_Felt, self._far(amplitudes), self._near(amplitudes)))

    def _work(self, amplitudes: Sequence[Numbers]) -> list[Numbers]:
        """Φ w of each group, from the forces of all its neighbours."""
        work = []
        for group, felt in zip(self._groups, self._felt(amplitudes), strict=True):
            own = felt.series @ group.moments.T
            work.append(own if self._parts[0].near is None else own + group.work(felt.nodal))
        return work

    def _balance(self, accuracy: float) -> list[tuple[Numbers, Numbers]]:
        """a and q of each group."""
        groups = self._groups
        sizes = [(len(group.imposed), self._stages, len(group.shapes.forces)) for group in groups]
        ends = np.cumsum([np.prod(size) for size in sizes])[:-1]

        def split(flat: Numbers) -> list[Numbers]:
            return [own.reshape(size) for own, size in zip(np.split(flat, ends), sizes, strict=True)]

        def apply(flat: Numbers) -> Numbers:
            caused = map(_Group.response, groups, self._work(split(flat)))
            return np.asarray(flat - np.concatenate(list(caused), axis=None))

        alone = [group.unknowns(np.zeros(size))[0] for group, size in zip(groups, sizes, strict=True)]
        right = np.concatenate(alone, axis=None).astype(self._dtype)
        found = gmres(apply, lambda flat: flat, right, accuracy * float(np.linalg.norm(right)))
        return list(map(_Group.unknowns, groups, self._work(split(found))))

    def solve(self, accuracy: float) -> list[Balance]:
        """The balance of each stage, with amplitudes in place of forces.

        The residual is that of the worst body, as a share of the largest motion.
        """
        groups = self._groups
        nodes = sum(group.imposed.size for group in groups) // len(groups)
        for rounds_left in reversed(range(_MOST_ROUNDS)):
            side_by_side(_Group.invert, groups, repeat(_SAME_GROUND * accuracy), unknowns=nodes)
            amplitudes, dofs = zip(*self._balance(_UNSOLVED * accuracy), strict=True)
            residuals = side_by_side(
                _Group.residual, groups, amplitudes, dofs, self._felt(amplitudes), unknowns=nodes
            )
            scale = max(map(_Group.largest_motion, groups, dofs)) or 1.0
            worst = [_over_nodes(own).max(axis=0) / scale for own in residuals]
            failing = [own.max() > accuracy for own in worst]
            if not (any(failing) and rounds_left):
                break
            learn = partial(_learn, scale=scale, allowed=accuracy)
            side_by_side(learn, compress(groups, failing), compress(residuals, failing), unknowns=nodes)
        balances = []
        for stage, residual in enumerate(np.max(worst, axis=0).tolist()):
            of_stage = (self._by_body(amplitudes, stage), self._by_body(dofs, stage))
            balances.append(Balance(*of_stage, unknowns=np.empty(0), residual=residual))
        return balances

    def _by_body(self, by_group: Sequence[Numbers], stage: int) -> list[Numbers]:
        found: dict[int, Numbers] = {}
        for group, values in zip(self._groups, by_group, strict=True):
            found.update(zip(group.shapes.numbers, values[:, stage], strict=True))
        return [found[number] for number in range(self._bodies)]


def _over_nodes(parts: Array) -> Array:
    """The root mean square over the nodes of values (real or imaginary part, ..., node)."""
    return np.asarray(np.sqrt(np.vecdot(parts, parts).sum(axis=0) / parts.shape[-1]))


def _learn(group: _Group, residuals: Array, scale: float, allowed: float) -> None:
    """Add shapes for the fewest patterns that leave less than half of what is allowed of any residual."""
    nodes = residuals.shape[-1]
    rows = residuals.reshape(-1, nodes) / scale
    squares, vectors = np.linalg.eigh(rows @ rows.T / nodes)
    # The patterns come from the weakest, so this is what is left of each row without the later ones.
    left = np.cumsum(vectors**2 * squares, axis=1).max(axis=0)
    for vector in vectors.T[left > (allowed / 2) ** 2][::-1]:
        group.shapes.learn(vector @ rows, group.resting[0])
