"""Rafts of any outline. Positions on a raft are in its own axes, which start at `at` and turn by `angle`."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from elastolayer.model.base.arrays import Array
from elastolayer.model.base.errors import KeyedError, raise_all
from elastolayer.model.base.limits import MAX_BODY_LOADS
from elastolayer.model.base.load_cases import Size
from elastolayer.model.base.record import DERIVED, NotNegative, Number, Pair, Positive, Record
from elastolayer.model.geometry import loops
from elastolayer.model.geometry.outline import Box, Disc, Outline, Place
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.geometry.shapes import CircleOutline, Vertices, box_outline, polygon_outline
from elastolayer.model.geometry.soundness import Loop, check_polygon, named
from elastolayer.model.soil.ground import check_nu

Theory = Literal["kirchhoff", "mindlin"]
Wall = tuple[Number, Number, Number, Number, Size]

FEW = Field(max_length=MAX_BODY_LOADS)
SHEAR_FACTOR = 5 / 6
_ORIGIN = (0.0, 0.0)
# A round raft with openings is a polygon of the same area, which settles alike to about 1e-5.
_CHORDS = 96
# Drawings round their coordinates, so a load may overhang a slanted or round edge by this share of the size.
_OVERHANG = 1e-4
# The ends of slanted strips then stick out too. Under this share of their width, they are cut off.
_LEAST_JOG = 4e-3


def check_within(key: str, row: int, positions: tuple[float, ...], size: float) -> None:
    for position in positions:
        if abs(position) > size / 2 * (1 + SNAP):
            reach = f"positions run from {-size / 2:g} to {size / 2:g}, measured from its centre"
            raise KeyedError(f"{key}[{row}]", f"{position:g} lies off the structure; {reach}")


class Zone(Record):
    """A part of a raft with another thickness. Only the stiffness changes: the underside is level.

    Args:
        thickness: The thickness of the slab there (length).
        vertices: A polygon's corners, as rows (x, y) from `at` (length).
        radius: A circle's radius, in place of `vertices` (length).
        inner_radius: The radius of a ring's hole (length).
        at: Its place (x, y), in the raft's own axes (length).
    """

    place = "zones"

    thickness: Positive
    vertices: Loop | None = None
    radius: Positive | None = None
    inner_radius: NotNegative = 0.0
    at: Pair = _ORIGIN

    @property
    def outline(self) -> Outline:
        """Its shape, in the raft's own axes."""
        if self.vertices is not None:
            return polygon_outline(self.at, self.vertices)
        assert self.radius is not None
        return CircleOutline(self.at, Disc(self.radius, self.inner_radius))

    @model_validator(mode="after")
    def _check_outline(self) -> Self:
        if self._one_of("vertices", "radius") == "vertices":
            check_polygon(self.outline)
        _check_ring(self.radius, self.inner_radius)
        return self


def _check_ring(radius: float | None, inner_radius: float) -> None:
    if inner_radius and radius is None:
        raise KeyedError("inner_radius", "belongs to a circle; give radius, or remove it")
    if radius is not None and inner_radius >= radius * (1 - SNAP):
        raise KeyedError("inner_radius", f"leaves no ring within the outer radius of {radius:g}")


class Raft(Placed):
    """An elastic plate in smooth contact with the ground, under a uniform `pressure` and local loads.

    Its outline is one of: a rectangle about `at`, a polygon, a circle or a ring, or strips under its walls.
    Positions on it are in its own axes. It also takes the keys of `Placed`, such as `at` and `angle`.

    Args:
        length: A rectangle's side along its own x; for other outlines it is filled in as the extent (length).
        width: Likewise along its own y (length).
        thickness: The thickness of the slab (length).
        E: Its Young's modulus (stress).
        nu: Its Poisson's ratio.
        pressure: A load over the whole of it (stress).
        forces: Columns, as rows (x, y, downward force).
        column_size: The side of the square over which each column spreads, as far as that is on the raft;
            0 for a point (length).
        patches: Rows (x, y, length, width, pressure).
        walls: Rows (x1, y1, x2, y2, force per unit length).
        no_tension: Whether it may lift off.
        couples: Rows (x, y, and the couples that press down the +x and +y sides), in force·length.
        vertices: A polygon's corners, as rows (x, y) (length).
        radius: A circle's radius (length).
        diameter: Twice that, in its place (length).
        inner_radius: The radius of a ring's hole (length).
        strip_width: The width of the strips, which run half of it past the ends of the `walls` (length).
        holes: The vertices of each opening (length).
        zones: Parts with another thickness. Of two that overlap, the later counts.
        theory: "kirchhoff" for a thin plate, or "mindlin" for one that also shears.
    """

    place = "rafts"
    bends = True

    length: Positive = DERIVED
    width: Positive = DERIVED
    thickness: Positive
    E: Positive
    nu: Number
    pressure: Size = 0.0
    forces: Annotated[tuple[tuple[Number, Number, Size], ...], FEW] = ()
    column_size: NotNegative = 0.0
    patches: Annotated[tuple[tuple[Number, Number, Positive, Positive, Size], ...], FEW] = ()
    walls: Annotated[tuple[Wall, ...], FEW] = ()
    no_tension: bool = False
    couples: Annotated[tuple[tuple[Number, Number, Size, Size], ...], FEW] = ()
    vertices: Loop | None = None
    radius: Positive | None = None
    diameter: Positive | None = None
    inner_radius: NotNegative = 0.0
    strip_width: Positive | None = None
    holes: Annotated[tuple[Loop, ...], FEW] = ()
    zones: Annotated[tuple[Zone, ...], FEW] = ()
    theory: Theory = "kirchhoff"

    def _alternatives(self) -> tuple[tuple[str, ...], ...]:
        others = ("vertices", "radius", "diameter", "strip_width")
        return (others,) if self._given(*others) else ()

    @property
    def outline(self) -> Outline:
        return self._outline_at(self.at, self.angle)

    @property
    def own_outline(self) -> Outline:
        """The outline in its own axes, in which its loads, its zones and its results lie."""
        return self._outline_at(_ORIGIN, 0.0)

    def _outline_at(self, at: Place, angle: float) -> Outline:
        if self.strip_width is not None:
            outer, *bays = _strips(self.walls, self.strip_width)
            return polygon_outline(at, outer, (*bays, *self.holes), angle)
        if self.vertices is not None:
            return polygon_outline(at, self.vertices, self.holes, angle)
        if self.radius is None:
            box = box_outline(at, self.length, self.width, angle)
            if not self.holes:
                return box
            corners = box_outline(_ORIGIN, self.length, self.width).corners
            return polygon_outline(at, _vertices(corners), self.holes, angle)
        if not self.holes:
            return CircleOutline(at, Disc(self.radius, self.inner_radius), angle)
        radii = filter(None, (self.radius, self.inner_radius))
        outer, *inner = (_vertices(equal_area_circle(radius, _CHORDS)) for radius in radii)
        return polygon_outline(at, outer, (*self.holes, *inner), angle)

    @property
    def plain_rectangle(self) -> bool:
        """Whether it is a whole, thin rectangle of one thickness, for which there is a faster way."""
        return isinstance(self.outline.form, Box) and not self.zones and self.theory == "kirchhoff"

    @property
    def rigidity(self) -> float:
        """The bending stiffness D, outside any zones."""
        return self.rigidity_at(self.thickness)

    def rigidity_at(self, thickness: float) -> float:
        """The bending stiffness D of a part of this thickness."""
        return self.E * thickness**3 / (12 * (1 - self.nu**2))

    @property
    def resultant(self) -> tuple[float, float, float]:
        """The total force, and the moments about the centroid that press down its own +x and +y sides."""
        centre_x, centre_y = self.own_outline.centroid
        forces = [(centre_x, centre_y, self.pressure * self.area), *self.forces]
        forces += [(x, y, length * width * pressure) for x, y, length, width, pressure in self.patches]
        for x1, y1, x2, y2, load in self.walls:
            forces.append(((x1 + x2) / 2, (y1 + y2) / 2, load * math.hypot(x2 - x1, y2 - y1)))
        return (
            sum(f for _, _, f in forces),
            sum((x - centre_x) * f for x, _, f in forces) + sum(row[2] for row in self.couples),
            sum((y - centre_y) * f for _, y, f in forces) + sum(row[3] for row in self.couples),
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_nu(self.nu)
        if self.couples and not self.column_size:
            raise KeyedError(
                "column_size", "is missing; a plate turns without bound under a couple at a point"
            )
        if self.forces and self.theory == "mindlin" and not self.column_size:
            raise KeyedError("column_size", "is missing; a thick plate sinks without bound under a point")
        for row, (x1, y1, x2, y2, _) in enumerate(self.walls, 1):
            if (x1, y1) == (x2, y2):
                raise KeyedError(f"walls[{row}]", "has no length; give two different ends")
        self._fill_outline()
        raise_all([*self._slit_faults(), *self._zone_faults(), *self._load_faults()])
        return self

    def _fill_outline(self) -> None:
        sides = self._given("length", "width")
        remedy = "give length and width, vertices, radius, diameter or strip_width"
        ways = (*(sides[:1] or ["length"]), "vertices", "radius", "diameter", "strip_width")
        self._one_of(*ways, remedy=remedy)
        if len(sides) == 1:
            raise KeyedError("width" if sides == ["length"] else "length", "is missing; add it")
        if self.diameter is not None:
            self._derive(radius=self.diameter / 2)
        _check_ring(self.radius, self.inner_radius)
        if self.strip_width is not None and not self.walls:
            raise KeyedError("walls", "is missing; strip_width lays a strip under each of them")
        outline = self.own_outline
        if outline.form is None:
            bays = len(_strips(self.walls, self.strip_width)) - 1 if self.strip_width else 0
            check_polygon(outline, unnamed_holes=bays)
        if not sides:
            half_length, half_width = outline.half_extents
            self._derive(length=2 * half_length, width=2 * half_width)

    def _slit_faults(self) -> Iterator[KeyedError]:
        """A slit that ends within the slab may be meant as a joint, which the plate would not have."""
        outline = self.own_outline
        given = {"vertices": self.vertices} if self.vertices else {}
        given |= {f"holes[{number}]": hole for number, hole in enumerate(self.holes, 1)}
        for key, loop in given.items():
            x, y = np.array(loop).T
            within = (outline.cover(x, y) > 0) & (outline.edge_distance(x, y) > self.slack)
            if within.any():
                place = named(loop[within.argmax()])
                yield KeyedError(key, f"a slit of no width runs to {place}; give it a width, or remove it")

    def _zone_faults(self) -> Iterator[KeyedError]:
        """A zone may run over an opening, but not past the outer edge."""
        if not self.zones:
            return
        import shapely

        outer = shapely.Polygon(self.own_outline.loops(self.slack / 2)[0]).buffer(self.slack)
        for number, zone in enumerate(self.zones, 1):
            outside = zone.outline.polygon() - outer
            if not outside.is_empty:
                place = named(outside.representative_point().coords[0])
                yield KeyedError(f"zones[{number}]", f"reaches outside the raft, at {place}; keep it within")

    @property
    def slack(self) -> float:
        """How far off the outline a place may lie and still count as on its edge."""
        return _OVERHANG * max(self.length, self.width)

    def _load_faults(self) -> Iterator[KeyedError]:
        boxes = {
            "forces": [(x, y, x, y) for x, y, _ in self.forces],
            "couples": [(x, y, x, y) for x, y, _, _ in self.couples],
            "patches": [(x - a / 2, y - b / 2, x + a / 2, y + b / 2) for x, y, a, b, _ in self.patches],
            "walls": [wall[:4] for wall in self.walls],
        }
        rows = [(key, row, box) for key, own in boxes.items() for row, box in enumerate(own, 1)]
        if isinstance(self.outline.form, Box):
            for key, row, (x1, y1, x2, y2) in rows:
                check_within(key, row, (x1, x2), self.length)
                check_within(key, row, (y1, y2), self.width)
        elif rows:
            yield from self._loads_off_outline(rows)

    def _loads_off_outline(self, rows: Sequence[tuple[str, int, tuple[float, ...]]]) -> Iterator[KeyedError]:
        import shapely

        plate = self.own_outline.polygon(self.slack / 2)
        allowed = plate.buffer(self.slack)
        shapely.prepare(allowed)
        for key, row, (x1, y1, x2, y2) in rows:
            ends = shapely.MultiPoint([(x1, y1), (x2, y2)])
            load = ends.envelope if key == "patches" else ends.convex_hull
            if not allowed.covers(load):
                place = (load - allowed).representative_point()
                within = shapely.Polygon(self.own_outline.loops()[0]).contains(place)
                where = "over an opening" if within else "off the raft"
                remedy = "positions are measured from at, as the outline is"
                yield KeyedError(f"{key}[{row}]", f"lies {where} at {named(place.coords[0])}; {remedy}")


def equal_area_circle(radius: float, count: int) -> Array:
    """The corners of a regular polygon with the area of a circle."""
    step = 2 * math.pi / count
    return loops.circle(radius * math.sqrt(step / math.sin(step)), count)


def _vertices(loop: Array) -> Vertices:
    return tuple((x, y) for x, y in loop.tolist())


@lru_cache(maxsize=64)
def _strips(walls: tuple[Wall, ...], width: float) -> tuple[Vertices, ...]:
    """The outer edge and the bays of strips under the walls, each half a width past its ends."""
    import shapely

    lines = shapely.linestrings([[(x1, y1), (x2, y2)] for x1, y1, x2, y2, _ in walls])
    strips = shapely.buffer(lines, width / 2, cap_style="square")
    # Sides that rounding has left a hair apart become one.
    hair = 1e-6 * width
    grown = shapely.union_all(shapely.buffer(strips, hair, join_style="mitre"))
    first, *others = shapely.get_parts(grown)
    if others:
        apart = next(row for row, line in enumerate(lines, 1) if not first.intersects(line))
        joined = next(row for row, line in enumerate(lines, 1) if first.intersects(line))
        earlier, later = sorted((joined, apart))
        remedy = "give each connected grid a raft of its own"
        raise KeyedError(f"walls[{later}]", f"no strip joins it to walls[{earlier}]; {remedy}")
    grid = first.buffer(-hair, join_style="mitre").simplify(10 * hair)
    if not isinstance(grid, shapely.Polygon):
        raise KeyedError("walls", "two strips meet only at a corner; join their walls, or part them")
    # Growing and shrinking leaves rounding, which would show in the results' positions.
    digits = 12 - math.ceil(math.log10(np.abs(grid.bounds).max()))
    rings = (np.round(ring.coords[:-1], digits) for ring in (grid.exterior, *grid.interiors))
    return tuple(_vertices(loops.without_jogs(ring, _LEAST_JOG * width)) for ring in rings)
