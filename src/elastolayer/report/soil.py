"""What is said of soil as it is measured: what was derived from it, and how far that model may be out."""

import math
from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from elastolayer.model import Case, Solution
from elastolayer.model.overburden import stresses_in
from elastolayer.model.soil.correlations import correlation_of
from elastolayer.output.cells import number, place_text
from elastolayer.output.description import Column, Headline, Table, words
from elastolayer.output.labels import names_of
from elastolayer.output.units import units_of
from elastolayer.reference.immediate import immediate_settlement, passes_final
from elastolayer.reference.load_sums import LoadSum, load_sums, scatter, sums_are_settlements
from elastolayer.reference.peak_sums import peak_sums
from elastolayer.reference.peaks import Peak
from elastolayer.reference.serviceability import serviceability
from elastolayer.reference.tension import tension

# Secants that are within this share of the curve at every load are said to hold.
_CLOSE = 0.05


def _largest(solution: Solution) -> Peak | None:
    return next((peak for peak in serviceability(solution).settlements if peak.time is None), None)


def scattered(solution: Solution, peak: Peak | None) -> tuple[float, float] | None:
    """The range of a settlement as the moduli from field tests scatter."""
    factors = scatter(solution, peak.key) if peak and math.isfinite(peak.value) else None
    return (peak.value * factors[0], peak.value * factors[1]) if peak and factors else None


def _rounded(case: Case, settlement: float, figures: int) -> str:
    shown = settlement * units_of(case)["settlement"].factor
    return f"{float(f'{shown:.{figures}g}'):g}"


def soil_lines(solution: Solution) -> Iterator[Headline]:
    """The lines that follow the largest settlement."""
    case = solution.case
    unit = units_of(case)["settlement"]
    if span := scattered(solution, _largest(solution)):
        low, high = (_rounded(case, value, 2) for value in span)
        remark = f"{low} to {high} {unit.shown} is possible, since moduli come from field tests"
        yield Headline("Scatter of that settlement", remark=remark, tone="fair")
    if sums := load_sums(solution):
        if sums_are_settlements(case):
            yield from _sum_lines(solution, sums)
        yield from _secant_lines(solution, sums)
        yield from _peak_lines(solution, sums)
        yield from _dishing_lines(solution, sums)
    if any(layer.Eu for layer in case.layers):
        # A history has an immediate settlement of its own.
        label = "Immediate, by Eu" if case.times else "Immediate settlement"
        if (peak := immediate_settlement(solution)) is None:
            yield Headline(label, remark="has no finite value in this case")
        else:
            yield _immediate_line(solution, label, peak)


def _sum_lines(solution: Solution, sums: list[LoadSum]) -> Iterator[Headline]:
    case = solution.case
    unit = units_of(case)["settlement"]

    def under(each: LoadSum, value: float) -> str:
        return f"{_rounded(case, value, 3)} {unit.shown} under {names_of(case)[each.key]}"

    most = max(sums, key=lambda each: abs(each.curve))
    how = "along the soil's own curve" if _has_secants(solution) else "with the incompressible soil left out"
    pulled = tension(solution)
    # A warning of tension gives the sum itself.
    if not (pulled and math.isfinite(pulled.oedometer)):
        yield Headline("Oedometer sum", remark=f"{under(most, most.curve)}, by hand, {how}")
    dug = max(sums, key=lambda each: each.swelling)
    if dug.swelling:
        remark = f"{under(dug, dug.swelling)}, by the oedometer sum; the settlement follows it"
        yield Headline("Heave of the dig", remark=remark)


def _immediate_line(solution: Solution, label: str, peak: Peak) -> Headline:
    unit = units_of(solution.case)["settlement"]
    where = f"at {place_text(solution.case, peak.at)}, by Eu"
    if passes_final(solution):
        remark = f"{where}; MORE than the final settlement, so check Eu against the drained stiffness"
        return Headline(label, peak.value, peak.error, unit, remark, tone="poor")
    return Headline(label, peak.value, peak.error, unit, f"{where}; the final settlement includes it")


def _has_secants(solution: Solution) -> bool:
    return any(layer.stress_dependent for layer in solution.case.layers)


def _secant_lines(solution: Solution, sums: list[LoadSum]) -> Iterator[Headline]:
    if len(sums) < 2 or not _has_secants(solution):
        return
    names = names_of(solution.case)
    least, most = (choose(sums, key=lambda each: each.ratio) for choose in (min, max))
    close = max(most.ratio - 1, 1 - least.ratio) <= _CLOSE
    ends = [f"{number(each.ratio, 3)} at {names[each.key]}" for each in (least, most)]
    remark = f"from {ends[0]} to {ends[1]}" + (
        "" if close else "; a load's own settlement is about so many times ours"
    )
    yield Headline("Curve over secants", remark=remark, tone="good" if close else "fair")


def _peak_lines(solution: Solution, sums: list[LoadSum]) -> Iterator[Headline]:
    """Only where a peak is worse than its load's middle has shown."""
    shown = {each.key: max(each.ratio, 1.0) for each in sums}
    worse = [each for each in peak_sums(solution) if each.ratio > shown[each.peak.key] + _CLOSE]
    if worst := max(worse, key=lambda each: each.ratio * each.peak.value, default=None):
        where = place_text(solution.case, worst.peak.at)
        remark = f"{number(worst.ratio, 3)} at {where}; the settlement there may be so many times ours"
        yield Headline("Peak, curve over secants", remark=remark, tone="fair")


def _dishing_lines(solution: Solution, sums: list[LoadSum]) -> Iterator[Headline]:
    worst = max(sums, key=lambda each: abs(each.dishing - 1))
    if abs(worst.dishing - 1) > _CLOSE:
        remark = (
            f"{number(worst.dishing, 3)} from the middle to the edge of {names_of(solution.case)[worst.key]};"
            " its differences and moments may be so many times ours"
        )
        yield Headline("Dishing, curve over secants", remark=remark, tone="fair")


def soil_tables(solution: Solution) -> Iterator[Table]:
    case, units = solution.case, units_of(solution.case)
    if case.linear:
        return
    if len(sums := load_sums(solution)) > 1 and _has_secants(solution):
        names, order = names_of(case), np.argsort([-abs(each.ratio - 1) for each in sums], kind="stable")
        columns = [
            words("load", (names[each.key] for each in sums)),
            Column("by the curve", [each.curve for each in sums], units["settlement"], digits=3),
            Column("by the secants", [each.secants for each in sums], units["settlement"], digits=3),
            Column("ratio", [each.ratio for each in sums], digits=3),
        ]
        yield Table(
            "Oedometer sums, which check the secants",
            columns,
            "secant-check",
            excerpt=sorted(order[:8].tolist()),
        )
    rows = _strata(solution)
    kinds = {
        "top": "length",
        "bottom": "length",
        "initial_stress": "stress",
        "E_oed": "modulus",
        "E": "modulus",
    }
    columns = [words("layer", (case.layers[row["layer"] - 1].name or row["layer"] for row in rows))]
    for key, kind in kinds.items():
        values = [row[key] for row in rows]
        columns.append(Column(key.replace("l_s", "l s"), values, units[kind], form="figure", digits=4))
    where = ", at their mean depths" if case.boreholes else ""
    yield Table(f"The linear strata that were solved{where}", columns, "linear-strata", "full")


def _strata(solution: Solution) -> list[dict[str, Any]]:
    """A row for each linear layer, with the stated one's number and the effective stress at its middle."""
    linear = solution.linear_case
    feet = list(accumulate(layer.thickness or math.inf for layer in linear.layers))
    rows = []
    for index, (top, foot) in enumerate(pairwise([0.0, *feet])):
        layer = linear.layers[index]
        rows.append(
            {
                "layer": solution.origins[index] + 1,
                "top": top,
                "bottom": foot,
                "initial_stress": stresses_in(linear, index, 0.5)[1],
                "E_oed": layer.E * layer.material.oedometer_ratio,
                "E": layer.E,
            }
        )
    return rows


def correlation_table(case: Case) -> Iterator[Table]:
    rows = [(n, layer, used) for n, layer in enumerate(case.layers, 1) if (used := correlation_of(layer))]
    if not rows:
        return
    moduli, modulus = np.array([layer.E for _, layer, _ in rows]), units_of(case)["modulus"]
    factors = np.array([used.scatter for *_, used in rows])
    columns = [
        words("layer", (layer.name or n for n, layer, _ in rows)),
        words("correlation", (used.formula for *_, used in rows)),
        words("source", (used.source for *_, used in rows)),
        *(
            Column(name, [float(f"{value:.2g}") for value in values], modulus, form="figure")
            for name, values in (("E", moduli), ("E may be from", moduli / factors), ("to", moduli * factors))
        ),
    ]
    yield Table("Young's moduli from field tests", columns, "field-tests", csv=False)


def immediate_data(solution: Solution) -> dict[str, Any]:
    """The summary's entry, for a case with Eu."""
    if not any(layer.Eu for layer in solution.case.layers):
        return {}
    peak = immediate_settlement(solution)
    return {"immediate": peak and {"value": peak.value, "error": peak.error, "at": peak.at}}


def soil_data(solution: Solution) -> dict[str, Any]:
    """The solution's entry, for soil that is not given by constant moduli."""
    found: dict[str, Any] = {}
    if linear := solution._linearised:
        sums = [
            {"under": each.key, "curve": each.curve, "secants": each.secants, "ratio": each.ratio}
            | {"heave_of_dig": each.swelling}
            for each in load_sums(solution)
        ]
        found |= {"secants_under": linear.under or None, "strata": _strata(solution), "oedometer": sums}
    if span := scattered(solution, _largest(solution)):
        found["scatter"] = span
    return {"soil": found} if found else {}
