"""The verdict on each of a case's limits, and the warning of tension that qualifies it."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from elastolayer.model import Case, Solution
from elastolayer.model.derived.schedule import staged
from elastolayer.output.cells import number, place_text, slope
from elastolayer.output.description import Form, Headline, Tone
from elastolayer.output.labels import listed, names_of, short_name
from elastolayer.output.units import units_of
from elastolayer.reference.areas import flexible_areas
from elastolayer.reference.differences import Difference
from elastolayer.reference.immediate import immediate_settlement, passes_final
from elastolayer.reference.load_sums import judged_size, load_sums, scatter
from elastolayer.reference.peaks import Peak
from elastolayer.reference.serviceability import serviceability
from elastolayer.reference.tension import layer_name, tension

Found = Peak | Difference


def when_text(case: Case, time: float | None) -> str:
    return "" if time is None else f", at t = {number(time, 3)} {case.units.time}"


def exceeding(solution: Solution, key: str, limit: float) -> list[Found]:
    """The values that exceed the limit of this key. One with no bound exceeds any."""
    found = serviceability(solution).bound_by(key)
    return [item for item in found if not judged_size(solution, item) <= limit]


def limit_lines(solution: Solution) -> Iterator[Headline]:
    case = solution.case
    unit = units_of(case)["settlement"]
    if limit := case.limits.settlement:
        yield _limit_line(solution, "settlement", limit, f"{number(limit * unit.factor)} {unit.shown}")
    if limit := case.limits.relative_rotation:
        yield _limit_line(solution, "relative_rotation", limit, slope(limit))


def _limit_line(solution: Solution, key: str, limit: float, stated: str) -> Headline:
    remark, tone = _verdict(solution, key, limit)
    is_met = tone != "poor" and bool(serviceability(solution).bound_by(key))
    if is_met and (caveats := [*_caveats(solution, key, limit)]):
        remark = f"{remark}, but {' and '.join(caveats)}"
        tone = "fair"
    return Headline(f"Limit of {stated}", remark=remark, tone=tone)


def _verdict(solution: Solution, key: str, limit: float) -> tuple[str, Tone]:
    found = serviceability(solution).bound_by(key)
    if not found:
        return "not checked: the case has no such value", "fair"
    if over := exceeding(solution, key, limit):
        remark = f"EXCEEDED at {_where(solution.case, over)}"
        if all(abs(item.value) <= limit for item in over):
            remark += ", once the soil's own curve there takes the place of the secants"
        elif all(judged_size(solution, item) - item.error <= limit for item in over):
            remark += ", though by less than the error"
        return remark, "poor"
    if close := [item for item in found if judged_size(solution, item) + item.error > limit]:
        return f"met by less than the error at {_where(solution.case, close)}", "fair"
    return "met", "good"


def _caveats(solution: Solution, key: str, limit: float) -> Iterator[str]:
    """The reasons not to rely on a limit that is met."""
    if found := tension(solution):
        yield "only with a tension that soil cannot bear"
        if key == "settlement" and found.oedometer > limit:
            yield "the oedometer sum exceeds it"
    elif key == "settlement" and any(abs(each.curve) > limit for each in load_sums(solution)):
        yield "the oedometer sum exceeds it"
    if key == "settlement" and passes_final(solution):
        at_once = immediate_settlement(solution)
        if at_once and abs(at_once.value) > limit:
            yield "the immediate settlement by Eu exceeds it"
    worst = serviceability(solution).bound_by(key)[0]
    factors = scatter(solution, worst.keys[0])
    if factors and abs(worst.value) * factors[1] > limit:
        yield "not within the scatter of the moduli from field tests"
    case = solution.case
    rotation = key == "relative_rotation"
    if rotation and any(area.concentrated for area in flexible_areas(case)):
        yield "point and line loads are left out, as they sink without bound"
    # Neighbours that end level may differ on the way, as each settles at its own pace.
    paced = rotation and any(layer.consolidates or layer.creep for layer in case.layers)
    if (staged(case) or paced) and not solution.history:
        yield "earlier times were not solved"


def _where(case: Case, items: Sequence[Found]) -> str:
    names = names_of(case)
    places: dict[frozenset[str], str] = {}
    for item in items:
        words = " to ".join(names[key] for key in item.keys)
        places.setdefault(frozenset(item.keys), f"{words}, by heave" if item.value < 0 else words)
    where = listed([*places.values()])
    return f"{where}, before the end" if all(item.time is not None for item in items) else where


def tension_lines(solution: Solution) -> Iterator[Headline]:
    """The tension, and the oedometer sum beside the settlement that rests on it."""
    found = tension(solution)
    if found is None:
        return
    case = solution.case
    stress = units_of(case)["stress"]
    stratum = short_name(layer_name(case, found.layer))
    remark = f"in {stratum}, at {place_text(case, found.at)}{when_text(case, found.time)}"
    if math.isfinite(found.overburden):
        overburden = number(found.overburden * stress.factor, 3)
        remark += f", where the effective overburden is {overburden} {stress.shown}"
    form: Form = "measure"
    # Rounded to such an error, the value would read as another, or as none.
    if found.error > found.value:
        form, remark = "figure", f"{remark}; its size is uncertain by more than itself"
    elif not found.is_sure:
        remark += "; within its error it might be harmless"
    yield Headline("WARNING: tension", found.value, found.error, stress, remark, form, "poor")

    if found.settlement and math.isfinite(found.oedometer):
        unit = units_of(case)["settlement"]
        by_hand = number(found.oedometer * unit.factor, 3)
        elastic = number(found.settlement.value * unit.factor, 3)
        remark = f"{by_hand} {unit.shown}, against the {elastic} {unit.shown} that rests on that tension"
        yield Headline("Oedometer sum", remark=remark, tone="poor")


def tension_data(solution: Solution) -> dict[str, Any] | None:
    found = tension(solution)
    if found is None:
        return None
    return {
        "value": found.value,
        "error": found.error,
        "at": found.at,
        "layer": f"layers[{found.layer + 1}]",
        "overburden": found.overburden,
        "oedometer": found.oedometer,
        "time": found.time,
    }
