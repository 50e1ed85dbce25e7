"""What a reader should know where the boreholes have levels of their own, or stop short."""

from collections.abc import Iterator

from elastolayer.model.case import Case
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.soil.boreholes import Borehole
from elastolayer.model.soil.levels import has_own_surface, surface_under


def level_notes(case: Case) -> Iterator[str]:
    """What is assumed where the boreholes start off `ground_level`, or stop short."""
    if has_own_surface(case):
        yield from _surface_notes(case)
    short = [number for number, hole in enumerate(case.boreholes, 1) if not hole.complete]
    if short:
        yield f"Below the end of {_holes(case, short)}, the strata and the base are drawn from the others."
    deep = [number for number in short if _ends_on_foot(case.boreholes[number - 1])]
    if deep:
        yield (
            f"The last layer of {_holes(case, deep)} goes deeper than the others suggest."
            " It is taken to end where the hole does, and may well be thicker."
        )


def _ends_on_foot(hole: Borehole) -> bool:
    return hole.feet[len(hole.found)] <= hole.top + hole.bottoms[-1] * (1 + SNAP)


def _holes(case: Case, numbers: list[int]) -> str:
    names = (case.boreholes[number - 1].name or str(number) for number in numbers)
    return f"borehole{'s' if len(numbers) > 1 else ''} {', '.join(names)}"


def heights_on_fill(case: Case) -> dict[str, float]:
    """By key, how far above the natural ground each load is founded, if it is."""
    keyed = case.keyed() if has_own_surface(case) else ()
    heights = {key: float(surface_under(case, item).max()) - item.depth for key, item in keyed}
    return {key: height for key, height in heights.items() if height > SNAP * case.depth}


def fill_name(case: Case) -> str:
    name = case.layers[0].name
    return f"layers[1] ({name})" if name else "layers[1]"


def _surface_notes(case: Case) -> Iterator[str]:
    unit = case.units.length
    slack = SNAP * case.depth
    solved_from = min(item.depth for item in case.placed) if case.embedment == "ignored" else 0.0
    tops = [hole.top for hole in case.boreholes]
    yield (
        f"Depths count from the level {case.ground_level:g}, and the strata keep their own levels."
        " The weight of the soil, for gross loads and hand methods, counts from the natural surface."
    )
    if (fill := max(tops) - solved_from) > slack:
        yield (
            f"The ground is solved with a level top, so it is made up with {fill_name(case)} by as much as"
            f" {fill:.3g} {unit}. The weight of that fill is no load; if it will be placed, add it as one."
        )
    if (cut := -min(tops)) > slack and not solved_from:
        yield f"Up to {cut:.3g} {unit} of ground above ground_level is left out, and its heave with it."
    for key, height in sorted(heights_on_fill(case).items(), key=lambda item: -item[1])[:1]:
        yield f"{key} is founded up to {height:.3g} {unit} above the natural ground, so on that fill."
    if unlevelled := [number for number, hole in enumerate(case.boreholes, 1) if hole.level is None]:
        yield f"With no level given, the top of {_holes(case, unlevelled)} is taken as ground_level."
    for number, layer in enumerate(case.layers):
        moved = any(hole.feet[number - 1] < 0 for hole in case.boreholes) if number else True
        if moved and (layer.E_gradient or layer.E_bottom is not None):
            yield f"Where {case.layer_key(number)} reaches ground_level, its E holds there, as at its top."
