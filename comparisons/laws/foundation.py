"""What Winkler's and Favre's laws share: a case on a foundation of given constants, and their conditions."""

import math
from collections.abc import Collection, Iterator, Sequence
from functools import partial

import numpy as np

from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.response import Response
from elastolayer.comparisons.laws.context import Context, NotApplicable
from elastolayer.comparisons.laws.features import Feature
from elastolayer.comparisons.laws.images import with_images
from elastolayer.comparisons.results import Constants, LawHistory, LawResult, Quantity
from elastolayer.model import Beam, Case, Raft
from elastolayer.model.base.arrays import Array
from elastolayer.model.base.units import FORCE, LINE_FORCE
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.loading.loads import ConcentratedLoad
from elastolayer.model.results.footing_on_bed import FootingOnBed
from elastolayer.model.results.laws import BodyOnBed, Field, LawBeam, LawRaft
from elastolayer.reference.bed import Bed, Narrow, feels_neighbours, lay

# Under a bar the thesis finds that the least width grows by this factor.
UNDER_A_BAR = 1.5
UNCONVERGED = (
    "A beam or raft on the law's foundation missed the tolerance, so the law's error is less certain."
)
_GROUND: tuple[Feature, ...] = ("strata", "gradient", "anisotropy", "sheets", "half-space")


def ground_handled(constants: Constants) -> list[Feature]:
    """The features of the ground that these constants take in."""
    return ["rigid-base", *(_GROUND if constants.tailored else ())]


def _least_width(item: Placed) -> float:
    outline = item.outline
    if outline.form is not None or not outline.extent:
        return outline.least_width
    # The width of a rectangle with this area and perimeter, or if there is none, a circle's diameter.
    spare = math.sqrt(max(outline.perimeter**2 - 16 * outline.area, 0.0))
    return min(2 * min(outline.half_extents), 4 * outline.area / (outline.perimeter + spare))


def _some(keys: Sequence[str]) -> str:
    return keys[0] + (f" (and {len(keys) - 1} more)" if len(keys) > 1 else "")


def conditions(
    case: Case, constants: Constants, mu_min: float, exempt: Collection[float] = ()
) -> Iterator[str]:
    """The broken conditions on the soil and on widths. Beams of an `exempt` width need only length."""
    yield from constants.broken
    if constants.tailored:
        return
    if constants.nu == 0.5 and case.base == "bonded" and case.state != "plane-stress":
        yield "The law cannot hold at nu = 0.5, where a wide load on a bonded layer does not settle."
    concentrated, narrow = [], []
    for key, item in case.keyed():
        least = mu_min * (UNDER_A_BAR if any(item is body for body in case.bodies) else 1)
        width = item.length if isinstance(item, Beam) and item.width in exempt else _least_width(item)
        mu = width / (2 * constants.depth)
        if isinstance(item, ConcentratedLoad):
            concentrated.append(key)
        elif mu < least * (1 - SNAP):
            narrow.append((mu, least, key))
    if concentrated:
        yield f"The law needs loads of some width, and {_some(concentrated)} is concentrated."
    if narrow:
        mu, least, _ = min(narrow)
        keys = _some([key for _, _, key in sorted(narrow)])
        yield f"The law needs width/(2 H) of at least {least:.2g}, and {keys} has {mu:.2g}."


def _edge_forces(case: Case, response: Response) -> Iterator[Quantity]:
    dimension = LINE_FORCE if case.state == "plane-strain" else FORCE
    for number, footing in enumerate(response.footings, 1):
        yield Quantity(f"footing {number}: force on its edges", footing.edge_force, dimension)
    for number, bar in enumerate(response.beams, 1):
        for side, force in zip(("left", "right"), bar.end_forces, strict=True):
            yield Quantity(f"beam {number}: {side} end force K", force, dimension)


def _tension(case: Case, pulls: Sequence[bool]) -> Iterator[str]:
    if pulling := [case.key_of(body) for body, pulled in zip(case.bodies, pulls, strict=True) if pulled]:
        yield f"The law needs contact without tension, and {_some(pulling)} pulls on the ground."


def _handled(bed: Bed, constants: Constants, ground: Foundation) -> Iterator[Feature]:
    case = bed.case
    yield from (*ground_handled(constants), "footings", "beams", "rafts", "moments")
    if not any(item.pulls and item.body.no_tension for item in bed.bodies):
        yield "lift-off"
    if feels_neighbours(case, ground):
        yield "neighbours"
    if not ground.beta:
        yield "widths"


def on_level_zero(surface: Field, points: Array) -> Array:
    """The surface's settlement at the rows (x, y, z) that lie on it."""
    (x, y, z), settlement = points.T, np.full(len(points), math.nan)
    settlement[z == 0] = surface(x[z == 0], y[z == 0])
    return settlement


def beams_beside(bodies: Sequence[BodyOnBed], context: Context) -> list[LawBeam]:
    """The beams among some bodies, at the stations of the reference."""
    beams = [item for item in bodies if isinstance(item.body, Beam)]
    return [item.beam_at(true.x) for item, true in zip(beams, context.reference.beams, strict=True)]


def rafts_beside(bodies: Sequence[BodyOnBed], context: Context) -> list[LawRaft]:
    """The same for the rafts."""
    rafts = [item for item in bodies if isinstance(item.body, Raft)]
    return [item.raft_at(true.x, true.y) for item, true in zip(rafts, context.reference.rafts, strict=True)]


def on_foundation(
    context: Context,
    constants: Constants,
    ground: Foundation,
    mu_min: float = 0.0,
    *,
    broken: Sequence[str] = (),
    remarks: Sequence[str] = (),
    quantities: Sequence[Quantity] = (),
    narrow: Narrow | None = None,
    history: tuple[LawHistory, Array] | None = None,
) -> LawResult:
    """Solve a case on this foundation, for a law that holds beyond `mu_min`."""
    case, z = context.case, context.points[:, 2]
    if z.all() and not case.bodies:
        raise NotApplicable("The law gives settlements of the surface only, and no point lies on it.")
    mirrored = partial(with_images, reference=context.reference)
    bed = lay(case, ground, narrow, mirrored, coarsest=context.site.coarsest)
    settlement, remarks = on_level_zero(bed.surface, context.points), [*constants.notes, *remarks]
    if not bed.converged:
        remarks.append(UNCONVERGED)
    if z[context.site.shown].any():
        level = (
            "off the founding level"
            if any(item.depth for item in context.site.case.placed)
            else "below the surface"
        )
        remarks.append(f"The law gives no value at points {level}.")
    if np.isnan(settlement[z == 0]).any():
        remarks.append("The law gives no finite settlement under a concentrated load.")
    return context.result(
        handles=list(_handled(bed, constants, ground)),
        broken=[
            *broken,
            *conditions(case, constants, mu_min, narrow or ()),
            *_tension(case, [item.pulls for item in bed.bodies]),
        ],
        remarks=remarks,
        settlement=settlement,
        footings=[item.law for item in bed.bodies if isinstance(item, FootingOnBed)],
        beams=beams_beside(bed.bodies, context),
        rafts=rafts_beside(bed.bodies, context),
        quantities=[*quantities, *(_edge_forces(case, bed.closed) if ground.beta else ())],
        history=history,
    )


def of_its_own(first: float, second: float, source: str) -> Constants:
    """Two constants that come with no calibration, and so with none of its conditions."""
    nan = math.nan
    return Constants(
        k=nan,
        alpha=first,
        beta=second,
        kappa=0.0,
        modulus=nan,
        depth=nan,
        nu=nan,
        source=source,
        tailored=True,
    )
