"""The answer, in a few lines."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from elastolayer.model import Case, FootingResult, Instant, RaftResult, Solution
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.geometry.loops import turned
from elastolayer.output.cells import place_text, slope
from elastolayer.output.description import Column, Form, Headline
from elastolayer.output.labels import FEW, names_of
from elastolayer.output.units import PURE, Unit, units_of
from elastolayer.reference.peaks import Peak
from elastolayer.reference.serviceability import serviceability
from elastolayer.report.bodies import beam_ranges, raft_ranges
from elastolayer.report.limits import Found, exceeding, limit_lines, tension_data, tension_lines, when_text
from elastolayer.report.soil import immediate_data, soil_lines

# Only some times are looked at, so there may be a greater value between them.
EARLIER = "Before that, at least"
LARGEST = "Largest settlement"
LARGEST_FINAL = "Largest final settlement"


def summary_data(solution: Solution) -> dict[str, Any]:
    """Loads go by their keys in the case, such as "loads[2]"."""
    case = solution.case
    found = serviceability(solution)

    def data(item: Found) -> dict[str, Any]:
        where = {"at": item.at, "under": item.key} if isinstance(item, Peak) else {"between": [*item.keys]}
        when = {} if item.time is None else {"time": item.time}
        return {"value": item.value, "error": item.error, **where, **when}

    def final(items: Sequence[Found]) -> dict[str, Any] | None:
        return next((data(item) for item in items if item.time is None), None)

    return {
        "settlement": final(found.settlements),
        "heave": final(found.heaves),
        "differential_settlement": final(found.differentials),
        "relative_rotation": final(found.rotations),
        "exceeded": {
            key: [data(item) for item in exceeding(solution, key, limit)]
            for key, limit in case.limits
            if limit is not None and found.bound_by(key)
        },
        "tension": tension_data(solution),
        **immediate_data(solution),
    }


def largest_lines(solution: Solution) -> Iterator[Headline]:
    """The largest settlement and heave, any warning of tension, and the verdict on each limit."""
    case = solution.case
    found = serviceability(solution)
    unit = units_of(case)["settlement"]
    if only_differences(case):
        remark = "unbounded on a plane half-space; differences are given"
        yield Headline(LARGEST, remark=remark, size=math.inf)
    sinking = [peak for peak in found.settlements if not (found.heaves and peak.value <= 0)]
    has_final = bool(case.times) and any(peak.time is None for peak in sinking)
    yield from _lines(LARGEST_FINAL if has_final else LARGEST, sinking, case, unit)
    rising = [peak._replace(value=-peak.value) for peak in found.heaves]
    yield from _lines("Largest heave", rising, case, unit)
    yield from tension_lines(solution)
    yield from soil_lines(solution)
    yield from limit_lines(solution)


def summary_lines(solution: Solution) -> Iterator[Headline]:
    """What follows the largest settlement."""
    case = solution.case
    found = serviceability(solution)
    yield from _footing_lines(solution)
    yield from _lines("Differential settlement", found.differentials, case, units_of(case)["settlement"])
    yield from _lines("Relative rotation", found.rotations, case, PURE, "slope")
    if case.rafts:
        yield _tilt_line("Tilt", [*_tilting_rafts(solution)])
    for kind in ("beams", "rafts"):
        yield from _moment_lines(solution, kind)


def _lines(
    label: str, items: Sequence[Found], case: Case, unit: Unit, form: Form = "measure"
) -> Iterator[Headline]:
    """The largest final value, and then any greater one on the way."""
    final = [item for item in items if item.time is None][:1]
    passing = [item for item in items[:1] if item.time is not None]
    for item in (*final, *passing):
        own = EARLIER if final and item.time is not None else label
        remark = _where(case, item) + when_text(case, item.time)
        if math.isnan(item.value):
            yield Headline(own, unit=unit, remark=f"unbounded {remark}", size=math.inf)
        else:
            yield Headline(own, item.value, item.error, unit, remark, form)


def _where(case: Case, item: Found) -> str:
    names = names_of(case)
    owners = " and ".join(names[key] for key in item.keys)
    if not isinstance(item, Peak):
        return f"within {owners}" if len(item.between) == 1 else f"between {owners}"
    place = f"at {place_text(case, item.at)}"
    return f"{place}, under {owners}" if len(case.placed) > 1 else place


class _Tilting(NamedTuple):
    """A footing or a raft by its name, with its `tilt` along the case's x and y."""

    name: str
    result: FootingResult | RaftResult
    tilt: tuple[float, ...]


def _tilting_footings(solution: Solution) -> list[_Tilting]:
    case, names = solution.case, names_of(solution.case)
    pairs = zip(case.footings, solution.footings, strict=True)
    return [_Tilting(names[case.key_of(body)], result, result.tilt) for body, result in pairs]


def _tilting_rafts(solution: Solution) -> Iterator[_Tilting]:
    case, names = solution.case, names_of(solution.case)
    for raft, result in zip(case.rafts, solution.rafts, strict=True):
        # A raft's results are in its own axes.
        tilt = turned(np.array(result.tilt), raft.angle)
        yield _Tilting(names[case.key_of(raft)], result, tuple(tilt.tolist()))


def _tilt(body: _Tilting) -> tuple[float, float, str]:
    """Its size, its error and the side that goes down."""
    size = math.hypot(*body.tilt)
    least = max(body.result.tilt_error, 0.05 * size, 1e-12)
    parts = zip("xy", body.tilt, strict=True)
    sides = " and ".join(f"{'+' if part > 0 else '-'}{axis}" for axis, part in parts if abs(part) > least)
    return size, math.sqrt(2) * body.result.tilt_error, f" towards {sides}" if sides else ""


def _tilt_line(label: str, bodies: Sequence[_Tilting]) -> Headline:
    body = max(bodies, key=lambda body: math.hypot(*body.tilt))
    size, error, side = _tilt(body)
    return Headline(label, size, error, PURE, f"in {body.name}{side}", "slope")


def footing_tilt_lines(solution: Solution) -> Iterator[Headline]:
    """The largest tilt of a few footings, whose summary has no line for it as each footing has its own."""
    if 0 < len(solution.footings) <= FEW:
        yield _tilt_line("Largest tilt", _tilting_footings(solution))


def _footing_lines(solution: Solution) -> Iterator[Headline]:
    case, unit = solution.case, units_of(solution.case)["settlement"]
    tilting = _tilting_footings(solution)
    rows = [(body.name, item) for body, item in zip(tilting, solution.footings, strict=True)]
    for body, (name, item) in zip(tilting, rows if len(rows) <= FEW else (), strict=False):
        size, error, side = _tilt(body)
        label, tilt = (
            name[0].upper() + name[1:],
            f"tilt {slope(size, error)}{side}".replace("tilt none", "no tilt"),
        )
        if only_differences(case):
            yield Headline(label, remark=tilt)
        else:
            yield Headline(label, item.settlement, item.error, unit, f"at its centre, {tilt}")
    if len(rows) > FEW:
        for word, sign in () if only_differences(case) else (("most", 1), ("least", -1)):
            sizes = [sign * item.settlement for _, item in rows]
            name, item = rows[sizes.index(max(sizes))]
            label = f"Of {len(rows)} footings, the {word}"
            remark = f"at the centre of {name}"
            yield Headline(label, item.settlement, item.error, unit, remark, size=max(sizes))
        yield _tilt_line("Largest tilt", tilting)


def moment_ranges(case: Case, state: Solution | Instant, kind: str) -> Iterator[tuple[str, Column]]:
    """The range of each bending moment in the beams or in the rafts, after the words for where it is."""
    names = names_of(case)
    for body, item in zip(getattr(case, kind), getattr(state, kind), strict=True):
        if kind == "beams":
            yield f"in {names[case.key_of(body)]}", beam_ranges(case, item)[1]
        else:
            name = names[case.key_of(body)]
            for axis, moment in zip("xy", raft_ranges(case, item)[1:], strict=False):
                yield f"in {name}, along its own {axis}" if body.angle else f"along {axis} in {name}", moment


def _moment_lines(solution: Solution, kind: str) -> Iterator[Headline]:
    """The final peaks, each followed by any greater one on the way."""
    case = solution.case
    final = [*moment_ranges(case, solution, kind)]
    earlier = [
        (where + when_text(case, instant.time), moment)
        for instant in serviceability(solution).instants
        for where, moment in moment_ranges(case, instant, kind)
    ]
    for label, end, sign in (("Peak sagging moment", 1, 1), ("Peak hogging moment", 0, -1)):
        to_beat, own = 0.0, label
        for moments in filter(None, (final, earlier)):
            where, moment = max(moments, key=lambda row: np.nan_to_num(sign * row[1].values[end], nan=np.inf))
            value, error = float(moment.values[end]), float(np.broadcast_to(moment.error, 2)[end])
            assert isinstance(moment.unit, Unit)
            if math.isnan(value):
                remark = f"unbounded {where}, under a point column; give column_size"
                yield Headline(own, unit=moment.unit, remark=remark, size=math.inf)
                break
            if sign * value - error > to_beat:
                yield Headline(own, value, error, moment.unit, where)
                to_beat, own = sign * value + error, EARLIER
