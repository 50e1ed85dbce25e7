"""Seeded bodies on boreholes in 3-D: the stated errors against the fitted mesh and NGSolve, and the doubt.

The blend of level grounds is audited alone, with no fitted mesh to take over. A case takes from 5 s
to a minute or two, most of it in the reference.
"""

import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
from contact_checks import checks, ratio_check, rule_check
from readings import readings
from uneven_cases import holes, on_fitted_mesh

from elastolayer import Beam, Case, Layer, Raft, Rectangle, solve
from elastolayer.fe.grounds.boreholes import blend, site, solver
from elastolayer.fe.grounds.uneven import solver as fitted_solver
from elastolayer.model.soil import boreholes
from elastolayer.reference.doubt import estimated_changes, other_drawings

FAMILIES = ("bodies", "outcrop", "ngsolve", "doubt")
MOTIONS = ("settlement", "tilt", "deflection")
# The fitted mesh's stated error is its whole change from the order before. This share of it is left, but
# for a contact pressure, whose stated error is mostly its own ripple. Two thirds of that were found.
FITTED_SHARE = 1 / 3


def _ground(rng, top, family):
    """Three layers under four boreholes. The first is thin, and may be stiffer or softer than the second."""
    moduli = 1e4 * np.array([10 ** rng.uniform(-0.5, 0.8), 1, rng.uniform(2, 6)])
    layers = [Layer(E=modulus, nu=rng.uniform(0.2, 0.4)) for modulus in moduli]
    angles = rng.uniform(0, 2 * np.pi) + np.pi / 2 * (np.arange(4) + rng.uniform(-0.2, 0.2, 4))
    places = rng.uniform(7, 14, 4)[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    thickness = np.array([10 ** rng.uniform(-0.4, 0.2), 4, 4]) * np.exp(rng.uniform(-0.45, 0.45, (4, 3)))
    if family == "ngsolve":
        # Its cells would cut across the kinks of the strata, so these are planes far out from the pad.
        places = 24 * np.array([(1, 0), (-0.5, 0.87), (-0.5, -0.87)])
        thickness = thickness.mean(axis=0) * (thickness / thickness.mean(axis=0))[:3] ** 2
    if family == "outcrop":
        # Its foot rises through the founding level, close to the origin.
        thickness[:, 0] = (places @ (np.cos(angles[0]), np.sin(angles[0])) * rng.uniform(0.04, 0.15)).clip(
            -top
        )
    thickness[:, 0] += top
    return {
        "layers": layers,
        "boreholes": holes(*zip(places.tolist(), thickness.cumsum(1).tolist(), strict=True)),
    }


def seeded_case(family, seed):
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    top = 1.5
    length, width = rng.uniform(1.5, 5, 2).tolist()
    pad = Rectangle(length=length, width=width, depth=top, force=500, rigid=True)
    beside = pad.replace(at=(length + rng.uniform(1, 3), 0), rigid=False)
    column = (length * rng.uniform(-0.4, 0.4), 500)
    slab = {"thickness": 0.3, "E": 3e7, "nu": 0.2, "pressure": 50, "depth": top}
    choices = [
        {"loads": [pad]},
        {"loads": [pad.replace(moment=(130 * length, 0), no_tension=True)]},
        {"rafts": [Raft(length=2 * length, width=2 * width, **slab)]},
        {"loads": [pad.replace(rough=True, horizontal_force=(100, 50))]},
        {"beams": [Beam(length=2 * length, width=1.2, EI=2e5, depth=top, forces=[column])]},
        {"loads": [pad, beside]},
    ]
    bodies = choices[seed % len(choices)]
    if family in ("ngsolve", "doubt"):
        bodies = {"loads": [pad] if family == "ngsolve" else [pad, beside]}
    points = np.column_stack([rng.uniform(-5, 5, (6, 2)), top + np.array([0, 0, 0, 0.3, 1, 3])])
    return Case(
        state="3d",
        embedment="ignored",
        points=[(*beside.at, top), *points.tolist()],
        tolerance=1e-2 if family == "doubt" or seed % 2 else 2e-3,
        **_ground(rng, top, family),
        **bodies,
    )


def blended(case):
    """At most three orders, since the errors must hold whether or not they meet the tolerance."""
    with patch.multiple(solver, fitted_ground=lambda *_: None, _HIGHEST_ORDER=solver._first_order(case) + 2):
        return solve(case)


def by_fitted_mesh(case):
    with patch.multiple(fitted_solver, _first_order=lambda _: 3, _HIGHEST_ORDER=4):
        true = on_fitted_mesh(case.replace(tolerance=1e-3))
    return {
        key: (value, error if key[0].endswith("pressure") else FITTED_SHARE * error)
        for key, (value, error) in readings(true).items()
    }


def by_finer_blend(case):
    """Contact pressures with more level grounds, cells a third as wide, and more nodes under the bodies.

    At an edge the fitted mesh's pressure ripples by several per cent, so it cannot show a smaller error.
    """
    orders = {"_first_order": lambda _: 4, "_HIGHEST_ORDER": 5, "_LEVEL_LAG": 2}
    with (
        patch.multiple(solver, fitted_ground=lambda *_: None, **orders),
        patch.object(site, "_LEAST_CELL", 0.1),
        patch.object(blend, "MISFIT_SHARE", 0.2),
    ):
        finer = solve(case.replace(tolerance=min(case.tolerance, 3e-3)))
    pressures = {key: own for key, own in readings(finer).items() if key[0].endswith("pressure")}
    return {key: (value, 0.0) for key, (value, _) in pressures.items()}


def ngsolve_excess(found):
    """The miss of a pad's motions over their stated errors.

    An affordable mesh is 1% or 2% too stiff at the pad's edge. That is measured on level ground, where our
    solution has other checks, and taken off. So NGSolve checks what the boreholes change.
    """
    sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))
    from pads_by_ngsolve import PadMesh, motions

    level = boreholes.level_at(found.case, 0, 0, tolerance=1e-4)
    (on_boreholes,), (on_level,) = (
        motions(case, PadMesh(2, 0.03, 6.0, widest=0.15)) for case in (found.case, level)
    )
    too_stiff = solve(level).footings[0].settlement / on_level[0]
    (pad,) = found.footings
    miss = np.abs([pad.settlement, *pad.tilt] - too_stiff * on_boreholes)
    print(
        f"  NGSolve is {too_stiff - 1:.1%} too stiff; tilts {np.array(pad.tilt)} against {on_boreholes[1:]}"
    )
    return float((miss / [pad.error, pad.tilt_error, pad.tilt_error]).max())


def audit_errors(family, seed):
    started = time.process_time()
    case = seeded_case(family, seed)
    found = blended(case)
    steps = " ".join(f"{step.order}:{step.change:.1e}" for step in found.steps[1:])
    seconds = time.process_time() - started
    label = f"{family} {seed}: {seconds:.1f} s, {steps}{'' if found.converged else ' missed'}"
    if family == "ngsolve":
        excess = ngsolve_excess(found)
        print(f"{label}; true over stated {excess:.2g}", flush=True)
        return [ratio_check("motions", "NGSolve", excess)]
    true = by_fitted_mesh(case)
    results = list(checks(readings(found), true, "the fitted mesh"))
    if family == "outcrop" or seed % 6 == 0:
        results += checks(readings(found), by_finer_blend(case), "a finer blend")
    # The same for settlements and tilts, with no allowance for the fitted mesh's own error.
    motions = {key: (value, 0.0) for key, (value, _) in true.items() if key[0].endswith(MOTIONS)}
    label += f"; motions differ by {max(c.excess for c in checks(readings(found), motions, '')):.2g} errors"
    worst = max(results, key=lambda check: check.excess)
    sharp = f"{sum(check.sharp for check in results)} of {sum(check.values for check in results)} sharp"
    over = (f"OVER: {c.name} {c.excess:.2g} at {c.exceeded};" for c in results if c.exceeded)
    print(
        f"{label}; {sharp}; true over stated {worst.excess:.2g} ({worst.name}, {worst.against})",
        *over,
        flush=True,
    )
    return results


def audit_doubt(seed):
    """The estimated doubt over that of solving each other drawing of the strata."""
    case = seeded_case("doubt", seed)
    found = solve(case)
    estimated = estimated_changes(found)
    cheap, true = [], []
    for cause, drawn in other_drawings(case):
        with patch.object(boreholes, "make_surfaces", lambda *_, drawn=drawn: drawn):
            boreholes.layer_feet.cache_clear()
            again = solve(case)
        boreholes.layer_feet.cache_clear()
        (before,), (after,) = found.footings, again.footings
        tilt = np.hypot(*np.subtract(after.tilt, before.tilt))
        true.append([again.settlement[0] - found.settlement[0], after.settlement - before.settlement, tilt])
        points, planes = estimated[cause]
        cheap.append([points[0], planes[0, 0], np.hypot(*planes[0, 1:])])
    ratios = np.abs(cheap).max(axis=0) / np.abs(true).max(axis=0)
    print(
        "doubt {}: estimated over true {:.2f} for a load, {:.2f} for a pad, {:.2f} for its tilt".format(
            seed, *ratios
        )
    )
    return bool((np.abs(np.log(ratios)) < np.log(3)).all())


SEEDS = dict.fromkeys(FAMILIES, 6)


def checked(family, seed):
    if family == "doubt":
        return [rule_check("the doubt", "solving each drawing", audit_doubt(seed))]
    return audit_errors(family, seed)
