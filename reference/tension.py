"""Where elasticity itself misleads: a stiff stratum over a softer one, spanning like a slab.

Such a stratum bends, and its foot is pulled apart. Soil cannot bear that. It cracks or flows, spreads the
load less, and so settles more than the elastic solution says.
"""

import math
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from elastolayer.model import Case, Solution
from elastolayer.reference.crusts import MAY_SPAN, faces_to_check

if TYPE_CHECKING:
    from elastolayer.reference.tension_search import Tension

NOT_CHECKED = "A stratum is stiffer than a later one, but in your own mesh its tension is not checked."


_DONE: "WeakKeyDictionary[Solution, Tension | None]" = WeakKeyDictionary()


def tension(solution: Solution) -> "Tension | None":
    """The tension to warn of, if any: in the end, or else when the ground had settled most."""
    if solution not in _DONE:
        _DONE[solution] = _assess(solution)
    return _DONE[solution]


def _assess(solution: Solution) -> "Tension | None":
    faces = faces_to_check(solution.case) if solution.case.mesh is None else []
    if not faces:
        return None
    # Most ground has no such face, so the search loads only now.
    from elastolayer.reference.tension_search import search_tension

    return search_tension(solution, faces)


def layer_name(case: Case, layer: int) -> str:
    return " ".join(case.layers[layer].name.split()) or f"layer {layer + 1}"


def checked_notes(solution: Solution) -> list[str]:
    """The solution's notes, with the outcome of the check in place of the word that it is due."""
    return [*tension_notes(solution), *(note for note in solution.notes if note != MAY_SPAN)]


def tension_notes(solution: Solution) -> list[str]:
    case = solution.case
    if case.mesh is not None:
        return [NOT_CHECKED] if faces_to_check(case) else []
    found = tension(solution)
    if found is None:
        return []
    stress = case.units.stress
    if math.isnan(found.overburden):
        weight = "Give each layer a unit_weight to set that against the weight of the ground."
    else:
        weight = f"The effective overburden there is only {_figures(found.overburden)} {stress}."
    if found.settlement and found.oedometer > found.settlement.value:
        outcome = "may be much greater than the elastic one, and nearer to the oedometer sum"
    else:
        outcome = "may be greater than the elastic one"
    spans = "spans" if found.is_sure else "may span"
    if not found.is_sure:
        weight += (
            f" With its error of {_figures(found.error)} {stress} that tension might be harmless, and a finer"
            " tolerance would tell."
        )
    return [
        f"Warning: {layer_name(case, found.layer)} {spans} over softer ground like a slab, in a tension of"
        f" {_figures(found.value)} {stress} that soil cannot bear. {weight}"
        f" The real settlement {outcome}."
        f" For asphalt, concrete or a model material, set takes_tension = true in layers[{found.layer + 1}]."
    ]


def _figures(value: float) -> str:
    return f"{float(f'{value:.3g}'):g}"
