"""All that a user reads of a site, by name, in m, kN and days. None of it depends on the site's axes."""

import math
from typing import NamedTuple

import numpy as np

import elastolayer as el
from elastolayer.model.results.bodies import solved_bodies
from restatements.ways import GOVERNING

LAWS = ["oedometer", "two_to_one", "steinbrenner", "schmertmann", "winkler", "favre"]
SUMS = [*LAWS[:3], "skempton_bjerrum", "terzaghi", "hansbo"]
# These take each load alone, and say so. Two lifts of one load are then not the same as the whole.
BY_LOAD = ["schmertmann", "mayne_poulos", "burland_burbidge"]
# The share by which two sums of a hand method may differ, as they cut the strata into other slices.
SLICING = 0.01


class Reading(NamedTuple):
    value: float
    error: float


class Scale(NamedTuple):
    """Each in a case's own units."""

    metre: float = 1.0
    kilonewton: float = 1.0
    day: float = 1.0

    @property
    def kilopascal(self):
        return self.kilonewton / self.metre**2


def _each(name, values, errors, unit):
    values, errors = np.broadcast_arrays(np.ravel(values), np.ravel(errors))
    for number, (value, error) in enumerate(zip(values.tolist(), errors.tolist(), strict=True)):
        if not math.isnan(value):
            yield f"{name} {number}", Reading(value / unit, error / unit)


def _summary(summary, scale):
    units = dict.fromkeys(("settlement", "heave", "differential_settlement", "immediate"), scale.metre)
    units |= {"relative_rotation": 1, "tension": scale.kilopascal}
    for name, unit in units.items():
        item = summary.get(name)
        if item and item.get("time") is None:
            yield name, Reading(item["value"] / unit, item["error"] / unit)
            if name == "tension":
                # It is taken at the place of the peak, which is known less well than its height.
                by_hand = item["oedometer"] / scale.metre
                yield "oedometer beside it", Reading(by_hand, 0.01 * by_hand)


def _limits(summary):
    """The final values that exceed each limit. Two lifts of one load are both listed, with one value."""
    for name, items in summary["exceeded"].items():
        final = {f"{item['value']:.9g}" for item in items if "time" not in item}
        yield f"limit of {name}", Reading(len(final), 0)


def _values(case, state, scale, when=""):
    """At the site's own points and on its body, at the end or at one instant."""
    yield from _each(f"settlement{when} at point", state.settlement, state.error, scale.metre)
    yield from _each(f"stress{when} at point", state.stress[:, 2], state.stress_error, scale.kilopascal)
    if when:
        pressure = (state.pore_pressure, state.pore_pressure_error)
        yield from _each(f"pore pressure{when} at point", *pressure, scale.kilopascal)
    ((_, _, body),) = solved_bodies(case, state)
    yield from _each(f"range{when}", body.settlement_range, body.settlement_range_error, scale.metre)
    yield f"contact share{when}", Reading(body.contact_share, body.contact_share_error + 1e-9)
    if hasattr(body, "tilt"):
        yield f"tilt{when}", Reading(math.hypot(*body.tilt), math.sqrt(2) * body.tilt_error)
    for raft in state.rafts:
        yield from _each(
            f"moment{when}", raft.moment_range[:2], raft.moment_range_error[:2], scale.kilonewton
        )
    for beam in state.beams:
        unit = scale.kilonewton * (1 if case.plane else scale.metre)
        yield from _each(f"moment{when}", beam.moment_range, beam.moment_error, unit)


def _in_time(solution, scale):
    for instant in solution.history:
        yield from _values(solution.case, instant, scale, f" on day {instant.time / scale.day:g}")
    if course := solution.course:
        times = ((course.t50, course.t90), (course.t50_error, course.t90_error))
        yield from _each("t50 and t90", *times, scale.day)


def _estimates(data, scale):
    """The doubt between boreholes and the scatter of field tests, which are estimates with no error."""
    doubt = data.get("borehole_doubt", {})
    bodies = [body for kind in ("footings", "beams", "rafts") for body in doubt.get(kind, ())]
    found = {
        "doubt at point": [point["settlement"] for point in doubt.get("points", ())],
        "doubt of the body": [body["settlement"] for body in bodies],
        "scatter": data.get("soil", {}).get("scatter", ()),
    }
    for name, values in found.items():
        yield from _each(name, values, 0.03 * np.max(values, initial=0), scale.metre)


def _hand_methods(solution, scale):
    laws = SUMS if solution.history else SUMS + BY_LOAD
    comparison = el.compare(solution.case, reference=solution, laws=laws)
    for name, law in comparison.laws.items():
        yield f"{name} is valid", Reading(law.valid, 0)
        found = {"at point": law.settlement, "in time": law.history and law.history.settlement}
        for where, values in found.items():
            if values is not None:
                size = np.abs(np.nan_to_num(values)).max()
                yield from _each(f"{name} {where}", values, SLICING * size, scale.metre)
        for footing in law.footings:
            yield from _each(f"{name} footing", footing.settlement, SLICING * footing.settlement, scale.metre)


def _verdicts(solution):
    comparison = el.compare(solution.case, reference=solution, laws=LAWS, constants="published")
    for name, law in comparison.laws.items():
        # Each verdict also takes in the default points, which lie along x whichever way the site is turned.
        yield name, Reading(law.max_error, 0.005 + 0.01 * law.max_error)


def _fits(solution, scale):
    case = solution.case
    subgrade = scale.kilopascal / scale.metre
    fitted = {"spring": el.springs(case).bodies[0].models["uniform"].springs.k.flat[0] / subgrade}
    if case.measured:
        fitted["modulus factor"] = float(el.fit_ground(case).modulus_factors[0])
        fitted["fitted k"] = el.fit(case, reference=solution).constants.k / subgrade
    share = 5 * min(case.tolerance, 2e-3)
    return {name: Reading(value, share * value) for name, value in fitted.items()}


def readings(case, with_fits=True):
    """The summary, limits, verdicts, springs and fits; and of a site with points, its values too."""
    scale = Scale(1e3, 1e3, 24) if case.units.length == "mm" else Scale()
    solution = el.solve(case)
    data = el.describe(solution).data()
    # The envelope's summary must be that of the greatest combination.
    found = dict(_summary(data["summary"], scale))
    if case.combinations:
        of_envelope = found["settlement"]
        data = data["combinations"][GOVERNING]
        solution = solution.combinations[GOVERNING]
        found = dict(_summary(data["summary"], scale)) | {"settlement": of_envelope}
    found |= _limits(data["summary"])
    if case.points:
        found |= _values(solution.case, solution, scale)
        found |= _in_time(solution, scale)
        found |= _estimates(data, scale)
        found |= _hand_methods(solution, scale)
    elif case.layers:
        found |= _verdicts(solution)
    if with_fits and case.layers:
        found |= _fits(solution, scale)
    return found
