"""Kögler's beam above a buried soft stratum, beside the reference."""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from elastolayer.analytic.koegler import redistribute, worst_depth
from elastolayer.comparisons.laws.biot import pressure_at
from elastolayer.comparisons.laws.context import Context, NotApplicable, error_share
from elastolayer.comparisons.laws.errors import Sample
from elastolayer.comparisons.results import LawResult, Quantity
from elastolayer.model import Case
from elastolayer.model.base.units import FORCE, LENGTH, MOMENT, STRESS
from elastolayer.model.case import Method
from elastolayer.model.soil.strata import Stratum
from elastolayer.reference import solve

# He neglects every other stratum. That counts as met while they give less than this share of the settlement.
_OTHERS = 0.2


def _compressibility(case: Case, stratum: Stratum) -> float:
    """Thickness over constrained modulus. A half-space counts to the depth of the loads' extent."""
    soil, thickness = stratum.material, stratum.bottom - stratum.top
    thickness = case.size if thickness == math.inf else thickness
    share = soil.volume_margin / (1 - soil.nu_h)
    if case.state == "plane-stress":
        share = 1 - soil.nu**2 * soil.horizontal_ratio
    return thickness * share / (stratum.E_top + stratum.gradient * thickness / 2)


def section_stress(case: Case, E: float, depth: float, method: Method = "fe") -> float:
    """The elastic bending stress at midspan, were the case's one beam a rectangular section of this depth."""
    beam = case.beams[0]
    width = beam.width or case.slice_thickness
    changed = case.replace(
        beams=[beam.replace(EI=E * width * depth**3 / 12, segments=())],
        points=[(*beam.at, beam.depth)],
        measured=(),
        tolerance=max(case.tolerance, 1e-3),
    )
    found = solve(changed, method).beams[0]
    return float(6 * found.moment[np.argmin(np.abs(found.x))] / (width * depth**2))


def _worst_section(case: Case, E: float, his: float, method: Method) -> Quantity:
    """The depth at which the elastic stress peaks too, to about 2%, if that is within four times his."""
    reach = math.log(4)
    found = minimize_scalar(
        lambda power: -section_stress(case, E, his * math.exp(power), method),
        bounds=(-reach, reach),
        method="bounded",
        options={"xatol": 0.03},
    )
    elastic = his * math.exp(found.x) if abs(found.x) < 0.95 * reach else math.nan
    return Quantity("worst depth of a rectangular section", his, LENGTH, elastic)


def evaluate(context: Context) -> LawResult:
    case = context.case
    buried = [stratum for stratum in case.strata[1:] if stratum.bottom < math.inf] if case.beams else []
    soft = max(buried, key=lambda stratum: _compressibility(case, stratum), default=None)
    if len(case.beams) != 1 or soft is None or "strata" not in context.features:
        raise NotApplicable("Kögler's method is for one beam above a buried soft stratum.")
    beam, exact, give = case.beams[0], context.reference.beams[0], _compressibility(case, soft)
    width = beam.width or case.slice_thickness
    pressure = beam.resultant[0] / (beam.length * width)
    if give == 0 or pressure <= 0:
        raise NotApplicable("Kögler's method needs a compressible stratum, and a beam that presses down.")
    alone = case.model_copy(update={"loads": (), "rafts": ()})
    x = beam.at[0] + np.array([0, beam.length / 2])
    middle, ends = pressure_at(alone, x, np.full(2, beam.at[1]), (soft.top + soft.bottom) / 2, "a", 0.5)
    thickness = soft.bottom - soft.top
    site = {"length": beam.length, "pressure": pressure, "middle": middle, "ends": ends}
    site |= {"thickness": thickness, "modulus": thickness / give}
    found = redistribute(width=width, EI=beam.EI, **site)
    centre, end = np.argmin(np.abs(exact.x)), exact.deflection[[0, -1]].mean()
    settlements = [
        Quantity(
            "settlement of the middle",
            float(found.middle_settlement),
            LENGTH,
            exact.settlement[centre],
        ),
        Quantity(
            "settlement of the ends", float(found.end_settlement), LENGTH, exact.settlement[[0, -1]].mean()
        ),
        Quantity("deflection", float(found.deflection), LENGTH, exact.deflection[centre] - end),
    ]
    unit = FORCE if case.state == "plane-strain" else MOMENT
    moment = Quantity("moment at midspan", float(found.moment), unit, exact.moment[centre])
    quantities = [*settlements, moment, Quantity("shift of pressure", float(found.shift), STRESS)]
    # The search takes about ten solves, which only level ground makes cheap.
    if (modulus := context.reference.case.beams[0].E) and not context.site.case.uneven:
        his = float(worst_depth(E=modulus, **site))
        quantities.append(_worst_section(context.site.case, modulus, his, context.reference.method))

    broken = []
    whole = all(math.isclose(last - first, beam.length) for first, last, _ in beam.distributed)
    if beam.forces or beam.couples or beam.segments or not whole:
        broken.append("The method needs a uniform load and one EI; it takes the mean load and the main EI.")
    if (others := 1 - give / sum(_compressibility(case, stratum) for stratum in case.strata)) > _OTHERS:
        broken.append(f"The method counts one soft stratum, and others give {others:.0%} of the settlement.")
    return context.result(
        handles=["strata", "rigid-base", "half-space", "beams", "moments"],
        broken=broken,
        remarks=[
            "The stratum's stresses are Boussinesq's at its middle. The cover is taken as incompressible."
        ],
        quantities=quantities,
        samples=[
            Sample(np.array([item.value]), np.array([item.reference]), np.zeros((1, 3)))
            for item in settlements[:2]
        ],
        max_error=error_share((item.value, item.reference) for item in settlements),
        moment_error=error_share([(moment.value, moment.reference)]),
    )
