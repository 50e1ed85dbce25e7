"""A plate on triangles, on springs k whose feet settle by g:

    K w + ∫ (k (w - g) + preload) v dA + ∫ shear ∇(w - g)·∇v dA + the edges' part = f

The edges' part is that of their own springs, or of the soil beside the plate. With `no_tension`, k (w - g) is
cut off at 0. Places are in the raft's axes, from its centroid, but those of the springs' cells are from `at`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csr_array, diags_array, vstack
from skfem.quadrature import get_quadrature
from skfem.refdom import RefTri

from elastolayer.fe.bodies.triangles.elements import plate_order
from elastolayer.fe.bodies.triangles.loads import PointForces, convex_pieces, triangle_rule
from elastolayer.fe.bodies.triangles.meshing import mesh_body
from elastolayer.fe.bodies.triangles.plate import BentPlate, Plate
from elastolayer.fe.bodies.triangles.results import PlateState
from elastolayer.fe.contact.search import Trial, search
from elastolayer.fe.grounds.springs.cut import grid_boxes, outward_corners
from elastolayer.fe.grounds.springs.descent import NO_BALANCE
from elastolayer.fe.grounds.springs.soil_beside import EdgeForces, SoilBeside
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.fe.modal.cells import Sparse
from elastolayer.meshes.triangles import Marks
from elastolayer.model import Raft, UnsupportedError
from elastolayer.model.base.arrays import Array, Mask

# A settlement, or a pressure, at places x and y.
Field = Callable[[Array, Array], Array]

_ACCURACY = 1e-7
# Springs are integrated exactly, so the triangles may be this much larger than those of contact cells.
_COARSER = 2.0


@dataclass(frozen=True, eq=False)
class Bedded:
    """A plate in balance on its springs. `under` is the whole pressure on them, at the points of a `rule`.

    `work` is that of its loads. With soil beside it, `beside` is the settlement that it causes there,
    and `edge_forces` are on its edges.
    """

    state: PlateState
    rule: PointForces
    under: Array
    work: float
    beside: Field | None = None
    edge_forces: EdgeForces | None = None


class _Sampled(NamedTuple):
    """Springs on a plate. `k` and `preload` are at the points of a `rule`, whose forces are their areas.

    `load` is the plate's, less the preload. The `places` (n, 2) are the rule's and then those on the edges,
    with the plate's `shapes` (n, unknowns) and a `stiffness` (n,) there.
    """

    rule: PointForces
    k: Array
    preload: Array
    load: Array
    places: Array
    shapes: Sparse
    stiffness: Array


class PlateOnSprings:
    """One mesh of a raft, which may be put on any springs. Refinement 0 is the first, at a lower order."""

    def __init__(
        self, raft: Raft, refinement: int, bending_length: float, marks: Sequence[Marks] = ()
    ) -> None:
        plan = mesh_body(raft, max(refinement, 1), _COARSER * bending_length, marks, lambda: "rafts")
        self.plate = Plate(raft, plan, plate_order(refinement) if refinement else 3)
        self._raft = raft
        self._origin = np.array(raft.own_outline.centroid)
        self._rules: dict[tuple[bytes, bytes], tuple[PointForces, Sparse]] = {}

    @cached_property
    def load(self) -> Array:
        points, triangles, areas = self.plate.rule()
        return np.asarray(
            self.plate.local_load + self._raft.pressure * areas @ self.plate.shapes(points, triangles)
        )

    @cached_property
    def _slope_products(self) -> Sparse:
        return sum(self.plate.products(*self.plate.rule(), axis) for axis in (0, 1))

    def _rule(self, springs: Springs) -> tuple[PointForces, Sparse]:
        """Points on the pieces that the springs' cells cut from the triangles, and the shapes there."""
        key = (springs.x_edges.tobytes(), springs.y_edges.tobytes())
        if key not in self._rules:
            rule = self.plate.rule() if springs.k.size == 1 else self._cut_rule(springs)
            self._rules = {key: (rule, self.plate.shapes(rule.places, rule.triangles))}
        return self._rules[key]

    def _cut_rule(self, springs: Springs) -> PointForces:
        # The outermost cells reach on, as the chords of a round raft do.
        reach = self._raft.length + self._raft.width
        x, y = (
            np.concatenate([[-reach], edges[1:-1] - centre, [reach]])
            for edges, centre in zip((springs.x_edges, springs.y_edges), self._origin, strict=True)
        )
        boxes = grid_boxes(x, y)
        tree = self.plate.finder.tree
        box, triangle = tree.query(boxes, predicate="intersects")
        corners, piece = convex_pieces(shapely.intersection(boxes[box], tree.geometries[triangle]))
        # A small piece needs few points, and a triangle has many of those.
        degree = self.plate.element.maxdeg + 1 if len(corners) < 8 * len(tree.geometries) else 4
        local, weights = get_quadrature(RefTri, degree)
        points, areas = triangle_rule(corners, (local.T, weights))
        return PointForces(points.reshape(-1, 2), triangle[piece].repeat(len(weights)), areas.ravel())

    def _on_edges(self, springs: Springs) -> tuple[Array, Sparse, Array]:
        """The places (n, 2) of the springs of edges and corners, the shapes there, and their stiffnesses."""
        edge = self.plate.edge_rule()
        corners = outward_corners(self._raft) - self._origin
        places = np.vstack([edge.points, corners])
        shapes = self.plate.shapes(places, np.append(edge.triangles, self.plate.finder(corners)))
        return places, shapes, np.append(springs.edge * edge.lengths, np.full(len(corners), springs.corner))

    def _sampled(self, springs: Springs) -> _Sampled:
        rule, shapes = self._rule(springs)
        x, y = (rule.places + self._origin).T
        k = springs.at(springs.k, x, y)
        preload = springs.at(springs.preload, x, y)
        load = self.load - (preload * rule.forces) @ shapes
        places = rule.places
        stiffness = k * rule.forces
        if springs.edge or springs.corner:
            on_edges, edge_shapes, edge_stiffness = self._on_edges(springs)
            places = np.vstack([places, on_edges])
            shapes = vstack([shapes, edge_shapes], format="csr")
            stiffness = np.append(stiffness, edge_stiffness)
        return _Sampled(rule, k, preload, load, places, shapes, stiffness)

    def on(
        self,
        springs: Springs,
        ground: Field | None = None,
        near: Bedded | None = None,
        step: float | None = None,
    ) -> Bedded:
        """Balance it. Lift-off starts from `near`. With a `step`, the soil goes on beyond its edges."""
        plate = self.plate
        rule, k, preload, load, places, shapes, stiffness = self._sampled(springs)
        feet = np.nan_to_num(ground(*places.T)) if ground else np.zeros(len(places))

        # What does not let go: the shear layer, and the soil beside the plate, whose unknowns come last.
        bonded = springs.shear * self._slope_products if springs.shear else csr_array((plate.size,) * 2)
        soil = None if step is None else SoilBeside(plate, springs.k.item(), springs.shear, step)
        extra = soil.size if soil else 0
        if soil:
            bonded = _padded(bonded, extra) + soil.matrix
        # The unknowns that fit the feet. Only a shear layer needs them.
        fitted_feet = np.zeros(plate.size + extra)
        if ground and springs.shear:
            fitted_feet[: plate.size] = plate.interpolated(ground)

        def attempt(touching: list[Mask], accuracy: float, last: Array | None) -> Trial[Array]:
            held = stiffness * touching[0]
            of_springs = shapes.T.tocsr() @ (diags_array(held) @ shapes)
            right = np.pad(load + (held * feet) @ shapes, (0, extra)) + bonded @ fitted_feet
            unknowns = plate.inverse_on(bonded + _padded(of_springs, extra))(right)
            closure = shapes @ unknowns[: plate.size] - feet
            violations = np.where(touching[0], -closure, closure) * (stiffness > 0)
            return Trial(unknowns, [violations / (np.abs(closure).max() or 1.0)])

        touching = np.ones(len(places), dtype=bool)
        lifts = self._raft.no_tension and soil is None
        if lifts:
            if near:
                before = near.state.bent
                touching = before.deflection(places, before.plate.finder(places)) > feet
            trial = search(attempt, [touching], _ACCURACY)
            if not trial.meets(100 * _ACCURACY):
                raise UnsupportedError(NO_BALANCE)
        else:
            trial = attempt([touching], 0.0, None)

        dofs = trial.solution[: plate.size]
        beyond_feet = trial.solution - fitted_feet
        closure = shapes @ dofs - feet
        if lifts:
            touching = closure > 0
        closure *= touching
        on_area = slice(len(rule.forces))
        bent = plate.bent(dofs)
        # The first unknown is a uniform settlement.
        of_bonded = np.asarray(bonded @ beyond_feet)[0]
        reaction = stiffness @ closure + preload @ rule.forces + of_bonded
        state = PlateState(
            bent=bent,
            pressure=_Pressure(self._origin, springs, bent, ground, lifts),
            ripple=_no_ripple,
            reaction=float(reaction),
            contact_share=float(np.average(touching[on_area], weights=rule.forces)),
            share_error=self._share_error(rule, touching[on_area]),
            unbounded_edge=False,
        )
        under = k * (closure + feet)[on_area] + preload
        if springs.shear:
            under -= springs.shear * bent.laplacian(rule.places, rule.triangles)
        bedded = Bedded(state, rule, under, work=float(self.load @ dofs))
        if soil is None:
            return bedded
        beside = partial(soil.settlement, beyond_feet)
        return replace(bedded, beside=beside, edge_forces=soil.edge_forces(beyond_feet))

    def _share_error(self, rule: PointForces, touching: Mask) -> float:
        """The contact ends anywhere between the rows of points in each triangle that it crosses."""
        plate = self.plate
        crossed = np.intersect1d(rule.triangles[touching], rule.triangles[~touching])
        return float(plate.areas[crossed].sum() / plate.areas.sum() / plate.element.maxdeg / 2)


def _padded(matrix: Sparse, extra: int) -> Sparse:
    padded: Sparse = csr_array(matrix, copy=bool(extra))
    padded.resize((matrix.shape[0] + extra,) * 2)
    return padded


def _no_ripple(x: Array, y: Array) -> Array:
    return np.zeros(len(x))


@dataclass(frozen=True, eq=False)
class _Pressure:
    """The whole pressure on the springs, with that of the loads which settle their feet."""

    origin: Array
    springs: Springs
    bent: BentPlate
    ground: Field | None
    lifts: bool

    def __call__(self, x: Array, y: Array) -> Array:
        springs = self.springs
        places = np.column_stack([x, y])
        triangles = self.bent.plate.finder(places)
        pressed = self.bent.deflection(places, triangles)
        if self.lifts:
            pressed = np.maximum(pressed, np.nan_to_num(self.ground(x, y)) if self.ground else 0.0)
        from_at = (places + self.origin).T
        pressure = springs.at(springs.k, *from_at) * pressed + springs.at(springs.preload, *from_at)
        if springs.shear:
            pressure -= springs.shear * self.bent.laplacian(places, triangles)
        return np.asarray(pressure)


@lru_cache(maxsize=4)
def plate_on_springs(raft: Raft, refinement: int, bending_length: float) -> PlateOnSprings:
    return PlateOnSprings(raft, refinement, bending_length)
