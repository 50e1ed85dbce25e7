"""A case whose soil is not linear, solved on the strata that stand for it."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from elastolayer.model import Case, Layer, Solution
from elastolayer.model.case import Body
from elastolayer.model.derived.points import innermost
from elastolayer.model.derived.soil_notes import layer_keys, soil_notes
from elastolayer.model.overburden import stresses_in
from elastolayer.model.results.linearised import Linearised
from elastolayer.model.soil.boreholes import layer_at
from elastolayer.reference.soil.incompressible import SHORTENING
from elastolayer.reference.soil.secants import linearised

# Above this, E lies so far below E_oed that a footing settles clearly more than by the oedometer sum.
_MOST_NU = 0.2


def solve_linearised(case: Case, solver: Callable[[Case], Solution]) -> Solution:
    """Solve on linear strata, and answer for the stated case."""
    started = time.perf_counter()
    linear = linearised(case)
    found = solver(linear.numbered_case)
    return replace(as_measured(case, linear, found), seconds=time.perf_counter() - started)


def as_measured(case: Case, linear: Linearised, found: Solution) -> Solution:
    """A solution on the linear strata, as that of the stated case."""
    notes = (*step_notes(case, linear), *found.notes)
    return replace(found, case=case, notes=tuple(dict.fromkeys(notes)), _linearised=linear)


def step_notes(case: Case, linear: Linearised) -> Iterator[str]:
    """What the step to linear strata did and assumed."""
    if keys := layer_keys(case, lambda layer: layer.stress_dependent):
        yield (
            f"The stiffness of {keys} depends on stress, and is taken as its secant under {linear.under};"
            " secants_under chooses another load. The error of this model is apart from the ±."
        )
        yield from _curve_notes(case)
        yield from _reload_notes(case)
    if keys := layer_keys(case, lambda layer: layer.incompressible):
        yield (
            f"Where {keys} is incompressible, the solution takes it as so stiff vertically that it gives"
            f" under {SHORTENING:.1%} of what the other soil would. Above such soil it is no slab: whatever"
            " its nu, it is only so stiff in shear as to spread a load about as Boussinesq's stress does."
        )
    if bodies := [key for key, body in case.keyed_bodies() if _on_stand_in(case, body)]:
        more = f" and {len(bodies) - 1} more" if len(bodies) > 1 else ""
        yield (
            f"Warning: the ground just under {bodies[0]}{more} is incompressible. Contact pressures,"
            " lift-off, moments and springs there are those of its stand-in, and no real soil's; for them,"
            " give that layer a modulus."
        )
    yield from soil_notes(case)


def _on_stand_in(case: Case, body: Body) -> bool:
    under = np.array([(*innermost(body), body.depth)])
    return case.layers[int(layer_at(case, under)[0])].incompressible


def _looks_like_a_ratio(layer: Layer) -> bool:
    """Tables are read in any letter case, so a column CR beside Cc is taken as Cr."""
    if layer.Cc is None or layer.Cr is None or layer.e0 is None:
        return False
    return math.isclose(layer.Cr, layer.Cc / (1 + layer.e0), rel_tol=0.05)


def _curve_notes(case: Case) -> Iterator[str]:
    def lacks_history(layer: Layer) -> bool:
        return layer.has_curve and (layer.OCR, layer.POP, layer.preconsolidation) == (None,) * 3

    if keys := layer_keys(case, lacks_history):
        yield f"With no OCR, POP or preconsolidation, {keys} is taken as normally consolidated."
    if keys := layer_keys(case, _looks_like_a_ratio):
        yield f"In {keys}, Cr is about Cc/(1 + e0); check that it is not the compression ratio CR."
    for number, layer in enumerate(case.layers, 1):
        if layer.preconsolidation and layer.preconsolidation < stresses_in(case, number - 1, 1.0)[1]:
            yield (
                f"In the lower part of layers[{number}] the soil's own weight exceeds its preconsolidation;"
                " there it is taken as normally consolidated."
            )
    inflated = layer_keys(case, lambda layer: layer.has_curve and layer.nu > _MOST_NU)
    if inflated and case.bounded:
        yield (
            f"In {inflated}, nu is over {_MOST_NU:g}, which inflates the settlement of a narrow load, as"
            " E then lies well below E_oed: by about a fifth at 0.3, and by three quarters at 0.4."
        )
    if case.times and any(layer.has_curve for layer in case.layers):
        yield "The secants are those of the final stresses, and hold at all times."


def _reload_notes(case: Case) -> Iterator[str]:
    if any(case.reloaded(item) for item in case.placed):
        yield (
            "Under a gross load the settlement counts from the bottom of the dig: the load first puts back"
            " the weight dug out, against the reload modulus. Soil that has none is rigid to that part."
        )
    elif any(case.relief(item) and case.gross_force(item) for item in case.placed):
        yield "The swelling of the soil during the dig, and its recompression, are left out."
    elif not any(case.resultant(item)[0] < 0 for item in case.placed):
        preloaded = ("OCR", "POP", "preconsolidation")
        if keys := layer_keys(
            case, lambda layer: layer.has_reload_modulus and not any(getattr(layer, key) for key in preloaded)
        ):
            yield f"The reload modulus of {keys} plays no part, as no load is gross or upward."
