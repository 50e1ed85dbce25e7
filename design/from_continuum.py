"""The springs of every body in a case."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from elastolayer.design.fits import best_two_parameter, best_uniform, best_zones
from elastolayer.design.footings import FootingTarget
from elastolayer.design.grid import grid_springs
from elastolayer.design.members import BeamTarget, RaftTarget
from elastolayer.design.results import BodySprings, SpringDesign
from elastolayer.design.target import Target
from elastolayer.fe.bodies.carried import carried
from elastolayer.fe.bodies.standard import refuse_new_kinds
from elastolayer.fe.threads import one_thread
from elastolayer.model import (
    BeamResult,
    Case,
    FootingResult,
    InputError,
    RaftResult,
    Solution,
    UnsupportedError,
)
from elastolayer.model.case import Method, check_is_case
from elastolayer.model.derived.excavation import weight_range
from elastolayer.model.derived.features import on_triangles, refuse
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.singular import only_differences
from elastolayer.model.loading.spacing import loads_on
from elastolayer.model.results.bodies import body_results
from elastolayer.model.results.history import drained_case
from elastolayer.reference import solve
from elastolayer.reference.soil.secants import linearised
from elastolayer.reference.soil.solver import as_measured
from elastolayer.reference.solver import as_solved_by


def springs(case: Case, method: Method = "fe") -> SpringDesign:
    """Springs for each rigid footing, beam and raft, with their errors against the solution by `method`.

    They belong to these loads: they include the settlement that neighbours cause.

    Args:
        case: A case with strata and at least one such body.
        method: The method of the reference solution: "fe", "exact" or "skfem".
    """
    check_is_case(case)
    case = as_solved_by(case, method)
    if not case.bodies:
        raise InputError(
            "loads: springs need a body to carry; add a raft or a beam, or rigid = true to a load"
        )
    if not case.layers:
        raise UnsupportedError("layers: springs are fitted to the strata, and this case has only a subgrade")
    refuse(case, "springs", "mesh", remedy="remove the mesh")
    refuse_new_kinds(case, "the search for springs")
    if only_differences(case):
        raise UnsupportedError(
            "base: in a plane state a half-space settles without bound, so k is 0; give a base at a depth"
        )
    if case.uniform_loads:
        raise UnsupportedError(
            "loads: springs cannot carry a uniform load, which lowers all alike; remove it"
        )
    linear = None if case.linear else linearised(case)
    elastic = linear.numbered_case if linear else case
    reference = solve(drained_case(elastic) if case.times else elastic, method)
    net = plain(reference.case)
    loaded = carried(net)
    with one_thread():
        bodies = tuple(_design(_target(reference, loaded, n), case, net) for n in range(len(case.bodies)))
    converged = all(model.converged for body in bodies for model in body.models.values())
    stated = _as_stated(case, as_measured(case, linear, reference) if linear else reference)
    return SpringDesign(reference=stated, bodies=bodies, converged=converged and stated.converged)


def _as_stated(case: Case, final: Solution) -> Solution:
    """The solution in the terms of the user's case, so that its summary and limits are those of `solve`."""
    if not case.times:
        return final
    # The springs need only the end, but a limit holds at all times.
    if any(limit is not None for _, limit in case.limits):
        with suppress(UnsupportedError):
            return solve(case, final.method)
    return replace(final, case=case)


def _target(reference: Solution, loaded: Case, index: int) -> Target:
    targets: dict[type, type[Target]]
    if on_triangles(loaded.bodies[index]):
        from elastolayer.design.outlines import OutlineFootingTarget, OutlineRaftTarget

        targets = {FootingResult: OutlineFootingTarget, RaftResult: OutlineRaftTarget}
    else:
        targets = {FootingResult: FootingTarget, BeamResult: BeamTarget, RaftResult: RaftTarget}
    return targets[type(body_results(reference)[index])](reference, loaded, index)


def _load_notes(target: Target, case: Case, net: Case) -> Iterator[str]:
    """What the springs stand for, and so which loads the structure must be given."""
    stated = case.bodies[target.index]
    body = net.bodies[target.index]
    if stated.angle:
        yield f"The cells lie in the body's own axes, which are turned by {stated.angle:g}°."
    if case.times:
        yield "The springs are those of the end, when the soil has drained and crept."
    if any(item.end for item in case.placed):
        yield "Loads that are taken off again are left out."
    if not case.linear:
        yield "The springs rest on the linear strata that stand for the soil under these loads only."
    if case.reloaded(stated):
        yield "The springs carry the gross load less any uplift, and count from the bottom of the dig."
    elif stated.gross and stated.depth:
        yield (
            f"The springs carry the net load: apply {case.relief(stated):.6g}, the weight of the soil dug"
            " out, to the body as an upward pressure."
            if not stated.no_tension
            else "The springs carry the gross load less any uplift, and include the heave of the digging."
        )
    if not stated.no_tension and (weights := weight_range(case, stated)):
        yield f"The weight dug out is a mean: apply it as it lies, from {weights[0]:.3g} to {weights[1]:.3g}."
    if any(item is not stated and not item.end for item in case.placed):
        yield "The springs include the settlement that the neighbouring loads cause."
    if case.subgrade:
        yield "The case's own subgrade plays no part here; compare says how far off it is."
    # A load that the body now carries has been replaced, or emptied, in the target's case.
    left = target.case.flexible_loads
    staying = [load for load in net.flexible_loads if not load.origin.dug_out and any(net.intensity(load))]
    for load in loads_on(body, staying):
        if any(load is other for other in left) and not body.no_tension:
            yield (
                f"{net.key_of(load)} lies on this body, and the springs include its effect."
                " Leave it off the structure, or make it the body's own load and find the springs again."
            )
        else:
            yield f"{net.key_of(load)} lies on this body, and the springs carry it: put it on the structure."


def _design(target: Target, case: Case, net: Case) -> BodySprings:
    notes: list[str] = []
    models = {}
    body = case.bodies[target.index]
    if target.loaded and target.scale and target.typical_k:
        uniform = best_uniform(target)
        models = {
            "uniform": uniform,
            "zones": best_zones(target, uniform),
            "grid": grid_springs(target),
            "two_parameter": best_two_parameter(target, uniform),
        }
        notes += _load_notes(target, case, net)
        if target.moment.size and not target.moment_scale > 0:
            notes.append("The moments are too small beside their own error to be compared.")
    else:
        notes.append("It has no vertical load of its own, so it has no k: springs would not move it.")
    return BodySprings(
        key=case.key_of(body),
        body=body,
        x=target.x,
        y=target.y,
        settlement=target.grid_settlement,
        moment=target.moment,
        models=models,
        notes=(*notes, *(note for model in models.values() for note in model.notes)),
    )
