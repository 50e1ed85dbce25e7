"""What the exact method refuses."""

from elastolayer.analytic.exact.medium import Medium, along
from elastolayer.analytic.exact.spectrum import lengths
from elastolayer.model.base.errors import UnsupportedError
from elastolayer.model.case import Body, Case
from elastolayer.model.derived.features import refuse
from elastolayer.model.geometry.outline import Disc
from elastolayer.model.loading.rafts import Raft

_MOST_LENGTH_RATIO = 1e40
# A graded stratum takes steps in proportion to the ratio of its waves' rates of fading.
_MOST_ROOT_RATIO = 300
_MOST_FINENESS = 16
# The work grows as a ring's hole or its width shrinks against its radius.
_LEAST_RING_PART = 0.01


def refusal(key: str, what: str) -> UnsupportedError:
    return UnsupportedError(f"{key}: the exact method cannot serve {what}; use method fe")


def check_supported(case: Case) -> None:
    refuse(case, "the exact method", "pit", "boreholes", "mesh", remedy="use method fe")
    if case.beams:
        raise refusal("beams", "a beam")
    for key, body in case.keyed_bodies():
        if isinstance(body, Raft):
            _check_raft(key, body)
        _check_body(case, key, body)
    _check_ground(case)


def _check_body(case: Case, key: str, body: Body) -> None:
    form = body.outline.form
    culprit, kind = (key, "a raft") if isinstance(body, Raft) else (f"{key}.rigid", "a rigid footing")
    if not (case.plane or isinstance(form, Disc)):
        raise refusal(culprit, "a rigid polygon" if form is None else "a rigid rectangle")
    if getattr(body, "rough", False):
        raise refusal(f"{key}.rough", "a rough footing")
    if len(case.placed) > 1:
        raise refusal(culprit, f"{kind} beside other loads")
    if case.strata[0].E_top == 0 and not body.depth:
        raise refusal(culprit, f"{kind} on soil with E = 0 at the surface")
    if isinstance(form, Disc) and form.inner_radius:
        hole = form.inner_radius / form.radius
        if not _LEAST_RING_PART <= hole <= 1 - _LEAST_RING_PART:
            raise refusal(f"{key}.inner_radius", "a ring whose hole or width is under 1% of its radius")


def _check_raft(key: str, raft: Raft) -> None:
    if not isinstance(raft.outline.form, Disc):
        raise refusal("rafts", f"{key}, which is not a circle or a ring")
    if any(zone.radius is None or any(zone.at) for zone in raft.zones):
        raise refusal(f"{key}.zones", "a zone that is not a circle or a ring about the raft's centre")
    for name in ("couples", "patches", "walls"):
        if getattr(raft, name):
            raise refusal(f"{key}.{name}", "loads that break a raft's axial symmetry")
    if raft.forces and (raft.column_size or any(x or y for x, y, _ in raft.forces)):
        raise refusal(f"{key}.forces", "a column on a raft, other than a point at its centre")


def _check_ground(case: Case) -> None:
    shortest, longest = lengths(case)
    if longest > _MOST_LENGTH_RATIO * shortest:
        raise UnsupportedError(
            "layers: E_gradient is out of all scale with E and the lengths; check the units"
        )
    for index, layer in enumerate(case.layers):
        key = case.layer_key(index)
        if case.times and layer.consolidates and layer.gradient:
            raise refusal(key, "the consolidation of soil whose stiffness varies with depth")
        waves = along(Medium.of(layer.material, case.state == "plane-stress"))
        if waves.fineness > _MOST_FINENESS:
            raise refusal(key, "soil that is so much stiffer in shear than in compression")
        if layer.gradient and waves.fastest > _MOST_ROOT_RATIO * waves.slowest:
            raise refusal(key, "such strong anisotropy where stiffness varies with depth")
