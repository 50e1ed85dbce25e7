"""Vesić's springs under beams and rafts, beside the reference."""

import math

import numpy as np

from elastolayer.analytic.column import mean_soil
from elastolayer.analytic.vesic import subgrade_modulus
from elastolayer.comparisons.laws.context import Context, NotApplicable
from elastolayer.comparisons.laws.foundation import UNCONVERGED, beams_beside, on_level_zero, rafts_beside
from elastolayer.comparisons.results import LawResult, Quantity
from elastolayer.fe.grounds.springs.layout import surface
from elastolayer.model import Beam, Raft
from elastolayer.model.base.units import SUBGRADE
from elastolayer.model.derived.features import refuse
from elastolayer.reference.bed import carrying, on_own_springs

# The soil that counts lies within this many widths of the surface.
_REACH = 2.0


def _section(body: Beam | Raft) -> tuple[float, float, float]:
    """Length, width and EI. A raft counts as a beam along its longer side."""
    if isinstance(body, Beam):
        return body.length, body.width or 0.0, body.EI
    width, length = sorted((body.length, body.width))
    return length, width, body.E * body.thickness**3 * width / 12


def evaluate(context: Context) -> LawResult:
    case = context.case
    if case.state != "3d" or not (case.beams or case.rafts) or case.mesh is not None:
        raise NotApplicable("Vesić's recipe is for a beam or raft in 3-D, on level layers.")
    refuse(case, "Vesić's recipe", "outline", remedy="it is for beams and plain rectangles")
    case = carrying(case)
    solved, quantities, broken = [], [], []
    converged = True
    for key, body in case.keyed():
        if not isinstance(body, Beam | Raft):
            continue
        length, width, rigidity = _section(body)
        k = float(subgrade_modulus(*mean_soil(case, body, _REACH * width), width, rigidity))
        item, met_tolerance = on_own_springs(case, body, k)
        solved.append(item)
        converged &= met_tolerance
        quantities.append(Quantity(f"{key}: k", k, SUBGRADE))
        if (span := length * (k * width / (4 * rigidity)) ** 0.25) < math.pi:
            broken.append(f"The recipe is for long beams, with lambda L above pi, and {key} has {span:.2g}.")
        if isinstance(body, Raft):
            broken.append("The recipe is for beams; a raft is taken as one along its longer side.")
            continue
        if body.distributed:
            broken.append(f"The recipe is for concentrated loads, and {key} carries a distributed one.")
        if body.segments:
            broken.append(f"The recipe is for one EI, and {key} has segments; its k comes from the main EI.")
    remarks = [
        "The recipe gives settlements of beams and rafts only.",
    ]
    if not converged:
        remarks.append(UNCONVERGED)
    if {"strata", "gradient"} & set(context.features):
        remarks.append(f"E and nu are the means over a depth of {_REACH:g} widths.")
    field = surface(solved, lambda x, y: np.full(len(x), math.nan))
    return context.result(
        handles=["half-space", "beams", "rafts", "lift-off", "footings", "rough", "moments", "widths"],
        broken=broken,
        remarks=remarks,
        settlement=on_level_zero(field, context.points),
        beams=beams_beside(solved, context),
        rafts=rafts_beside(solved, context),
        quantities=quantities,
    )
