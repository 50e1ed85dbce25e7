"""The parts of a case that a law may not cover, so that none is ignored in silence."""

from typing import Literal

from elastolayer.model import Case
from elastolayer.model.derived.founding import at_depth, surface_depth

Feature = Literal[
    "strata",
    "gradient",
    "anisotropy",
    "sheets",
    "slips",
    "rigid-base",
    "half-space",
    "mesh",
    "boreholes",
    "buried",
    "pit",
    "inclined",
    "moments",
    "footings",
    "beams",
    "widths",
    "rafts",
    "neighbours",
    "lift-off",
    "rough",
    "secants",
]

BROKEN: dict[Feature, str] = {
    "strata": "The ground has several strata; the law assumes one.",
    "gradient": "Stiffness varies with depth; the law assumes that it is constant.",
    "anisotropy": "The soil is anisotropic; the law assumes that it is isotropic.",
    "sheets": "The ground holds an inextensible sheet, which the law ignores.",
    "slips": "An interface slips without friction; the law takes it as bonded.",
    "rigid-base": "The ground rests on a rigid base; the law assumes a half-space.",
    "half-space": "The ground is a half-space; the law assumes a rigid base at a finite depth.",
    "mesh": "The ground is a user's mesh; the law assumes level layers without bounds in plan.",
    "boreholes": "The strata vary between boreholes; the law takes those under the loads' middle.",
    "buried": "A load is buried; the law knows no depth factor, and leaves out the ground above the load.",
    "pit": "A load stands in a pit; the law knows no depth factor, and leaves out the ground round the pit.",
    "inclined": "A load has a horizontal part, which the law ignores.",
    "moments": "A footing, beam or raft is loaded off its centre; the law spreads its load evenly.",
    "footings": "A footing is rigid; the law takes its load as flexible.",
    "beams": "The law ignores the stiffness of a beam.",
    "widths": "A beam's width varies; the law takes its greatest.",
    "rafts": "The law ignores the stiffness of a raft.",
    "neighbours": "A footing, beam or raft has neighbours, whose effect on it the law ignores.",
    "lift-off": "The contact may lift off; the law lets it carry tension.",
    "rough": "A footing is rough; the law assumes smooth contact.",
    "secants": "The soil's stiffness depends on stress; the law takes the secant moduli of the reference.",
}
# These belong to the soil, which a law may see only below the founding level.
OF_THE_SOIL: tuple[Feature, ...] = ("strata", "gradient", "anisotropy")


def features(case: Case) -> tuple[Feature, ...]:
    """What a plain case has beyond vertical, flexible loads on the surface of one uniform, isotropic soil."""
    soils = {(layer.E, layer.gradient, layer.material) for layer in case.layers}
    graded, level = any(layer.gradient for layer in case.layers), surface_depth(case)

    def below(*depths: float) -> bool:
        return any(depth > level and not at_depth(depth, level) for depth in depths)

    def off_centre(force: float, *moments: float) -> bool:
        return max(map(abs, moments)) > 1e-9 * abs(force) * case.size

    present: dict[Feature, bool] = {
        "strata": len(soils) > 1 or (graded and len(case.layers) > 1),
        "gradient": graded,
        "anisotropy": not all(layer.material.isotropic for layer in case.layers),
        "sheets": below(*case.sheets),
        "slips": below(*case.slips),
        "rigid-base": case.base != "half-space",
        "half-space": case.base == "half-space",
        "mesh": case.mesh is not None,
        "boreholes": len({hole.feet for hole in case.boreholes}) > 1,
        "buried": not case.has_pit and below(*(item.depth for item in case.placed)),
        "pit": case.has_pit,
        "inclined": any(any(case.intensity(load)[:2]) for load in case.loads),
        "moments": any(off_centre(*case.resultant(body)) for body in case.bodies),
        "footings": bool(case.footings),
        "beams": bool(case.beams),
        "widths": any(beam.widths for beam in case.beams),
        "rafts": bool(case.rafts),
        "neighbours": bool(case.bodies) and len(case.placed) > 1,
        "lift-off": any(body.no_tension for body in case.bodies),
        "rough": any(footing.rough for footing in case.footings),
    }
    return tuple(feature for feature, found in present.items() if found)
