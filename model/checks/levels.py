"""Checks of what is given by its level above a datum."""

from collections.abc import Iterator

from elastolayer.model.base.errors import KeyedError, raise_all
from elastolayer.model.case_data import CaseData
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.soil.levels import has_own_surface, surface_under


def check_levels(case: CaseData) -> None:
    holes = {f"boreholes[{number}]": hole.level for number, hole in enumerate(case.boreholes, 1)}
    founded = {key: item.level for key, item in case.keyed()}
    levels = {key: level for key, level in (holes | founded).items() if level is not None}
    if case.ground_level is None:
        if levels:
            highest = max(levels, key=levels.__getitem__)
            remedy = f"give the level that depths count from, such as its {levels[highest]:g}"
            raise KeyedError("ground_level", f"is missing; {highest} has a level, so {remedy}")
        return
    raise_all(
        KeyedError(f"{key}.level", f"{level:g} lies above ground_level = {case.ground_level:g}; raise that")
        for key, level in founded.items()
        if level is not None and level > case.ground_level
    )


def surface_faults(case: CaseData) -> Iterator[KeyedError]:
    """Gross loads whose soil dug out is not what lies between the natural surface and their depth."""
    for key, item in case.keyed() if has_own_surface(case) else ():
        if not item.gross:
            continue
        surface = surface_under(case, item)
        slack = SNAP * case.depth
        if not item.depth and surface.min() < -slack:
            remedy = "raise ground_level to the natural ground, and give this load its level"
            yield KeyedError(f"{key}.gross", f"it stands at ground_level, in a cut; {remedy}")
        lowest = min(float(surface.max()), item.depth)
        if case.water_table is not None and case.water_table < lowest - slack:
            problem = f"lies above the natural ground at {key}, which is gross"
            yield KeyedError(
                "water_table", f"{problem}; it counts from ground_level, so give {lowest:g} or more"
            )
