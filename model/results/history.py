"""What time means, whatever the method: the elastic cases at its two ends, and the values at an instant.

Water and grains are incompressible. With the drained compliance S and m = (1, 1, 1, 0, 0, 0), soil that
has had no time to drain has the pore pressure m·Sσ/(m·Sm) and the compliance S - (Sm)(Sm)ᵀ/(m·Sm).
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from elastolayer.model.base.arrays import XX, YY, ZZ, Array, Mask
from elastolayer.model.base.errors import UnsupportedError
from elastolayer.model.case import Case
from elastolayer.model.derived.features import refuse_nonlinear
from elastolayer.model.derived.founding import at_depth, surface_depth
from elastolayer.model.derived.plain import plain
from elastolayer.model.derived.points import Points, case_points
from elastolayer.model.derived.schedule import staged, with_shares
from elastolayer.model.geometry.placed import SNAP, Placed
from elastolayer.model.results.bodies import body_results
from elastolayer.model.results.solution import Course, Fields, Instant
from elastolayer.model.soil.boreholes import bottoms_at, layer_at
from elastolayer.model.soil.ground import Creep, Layer
from elastolayer.model.soil.material import Material

_KEPT = ("thickness", "E", "nu", "E_bottom", "E_gradient", "n", "E_h", "nu_h", "G_v", "name", "unit_weight")
_MODULI = ("E", "E_bottom", "E_gradient", "E_h", "G_v")


def relaxation(creep: Creep, nu: float, s: complex) -> tuple[complex, complex]:
    """The factor on E, and Poisson's ratio, at a Laplace variable s; s = 0 is the relaxed end."""
    factor = (creep.ratio + creep.time * s) / (1 + creep.time * s)
    if creep.part == "both":
        return factor, nu
    shear = factor if creep.part == "shear" else 1
    bulk = factor if creep.part == "bulk" else 1
    # With G and K times these factors, nu = 1/2 - 3 G/(2 (3 K + G)) and E = 2 G (1 + nu).
    relaxed_nu = 0.5 - 1.5 * (1 - 2 * nu) * shear / (2 * (1 + nu) * bulk + (1 - 2 * nu) * shear)
    return shear * (1 + relaxed_nu) / (1 + nu), relaxed_nu


def _elastic(layer: Layer, factor: float = 1.0, **changes: float | None) -> Layer:
    """The layer without water or creep, with its moduli times a factor."""
    values: dict[str, Any] = {key: getattr(layer, key) for key in (*_KEPT, "takes_tension")}
    values |= {key: factor * values[key] for key in _MODULI if values[key] is not None}
    return Layer(**{key: value for key, value in (values | changes).items() if value is not None})


def relaxed(layer: Layer) -> Layer:
    """The elastic layer that it is once it has crept."""
    if layer.creep is None:
        return _elastic(layer)
    factor, nu = (value.real for value in relaxation(layer.creep, layer.nu, 0))
    anisotropy = {} if layer.creep.part == "both" else dict.fromkeys(("n", "E_h", "nu_h", "G_v"))
    return _elastic(layer, factor, nu=nu, **anisotropy)


def _volume_strains(material: Material) -> tuple[float, float]:
    """The loss of volume under a unit horizontal and a unit vertical stress, for E = 1."""
    return (1 - material.nu_h) / material.horizontal_ratio - material.nu, 1 - 2 * material.nu


def _undrained(layer: Layer) -> Layer:
    """The elastic layer that it is before it drains, by the compliance at the top of this module."""
    material = layer.material
    if not layer.consolidates:
        return _elastic(layer)
    if material.isotropic:
        return _elastic(layer, 1.5 / (1 + layer.nu), nu=0.5, n=None, E_h=None, nu_h=None, G_v=None)
    across, down = _volume_strains(material)
    all_round = 2 * across + down
    factor = 1 / (1 - down**2 / all_round)
    horizontal = layer.E / (1 / material.horizontal_ratio - across**2 / all_round)
    nu_h = 1 - horizontal / (factor * layer.E) / 2
    shear = material.shear_ratio * layer.E
    return _elastic(layer, factor, nu=0.5, n=None, E_h=horizontal, nu_h=nu_h, G_v=shear)


def stays(item: Placed) -> float:
    """The share of a load that is never taken off."""
    return float(item.end is None)


def _end(case: Case, soil: Callable[[Layer], Layer], share: Callable[[Placed], float]) -> Case:
    """The elastic case at one end of time, with each layer changed by `soil`."""
    # Only a net load of a primitive shape can be scaled.
    refuse_nonlinear(case, "an elastic case", "take the linear_case of its solution")
    case = plain(case)
    changes = {
        "layers": tuple(soil(layer) for layer in case.layers),
        # The default points follow the heaviest load, which a share might change.
        "points": case_points(case).rows,
        "drained_base": False,
        "drains": None,
        "times": (),
        "measured": (),
        "measured_times": (),
    }
    return with_shares(case, share).model_copy(update=changes)


def drained_case(case: Case, share: Callable[[Placed], float] = stays) -> Case:
    """The elastic case once the soil has drained and crept, under a share of each load."""
    return _end(case, relaxed, share)


def undrained_case(case: Case, share: Callable[[Placed], float] = stays) -> Case:
    """The elastic case before the soil drains or creeps, under a share of each load."""
    return _end(case, _undrained, share)


def final_case(case: Case) -> Case:
    """The elastic case that gives the final values: the case itself, unless soil creeps or a load ends."""
    changes = any(layer.creep for layer in case.layers) or any(item.end for item in case.placed)
    return drained_case(case) if changes else case


def draining(case: Case, points: Points) -> Mask:
    """Whether each point lies where no pore pressure can stand: in or on the face of whatever drains."""
    x, y, z = points.xyz.T
    drains = np.array([not layer.consolidates for layer in case.layers])
    within = drains[layer_at(case, points.xyz, above=True)] | drains[layer_at(case, points.xyz, above=False)]
    on_base = case.drained_base & np.isclose(z, bottoms_at(case, x, y)[..., -1], rtol=SNAP, atol=0)
    top = surface_depth(case)
    ignored = points.higher_than(top) & (top > 0)
    return np.asarray((within | on_base | at_depth(z, top)) & ~ignored)


def undrained_pore_pressure(case: Case, points: Points, stress: Array, error: Array) -> tuple[Array, Array]:
    """The pore pressure and its error, from the stresses (n, 6) of `undrained_case` and their error."""
    # The pore pressure is a weighted mean of the normal stresses. In soil that drains, any weights do.
    weights = np.array([_volume_strains(one.material) if one.consolidates else (1, 1) for one in case.layers])
    weights = weights / (weights @ (2, 1))[:, None]
    across, down = weights[layer_at(case, points.xyz, points.above)].T
    pressure = across * (stress[:, XX] + stress[:, YY]) + down * stress[:, ZZ]
    pressure_error = (2 * np.abs(across) + np.abs(down)) * error
    drained = draining(case, points)
    return np.where(drained, 0.0, pressure), np.where(drained, 0.0, pressure_error)


def make_instant(
    case: Case, points: Points, time: float, fields: Fields, pressure: Array, error: Array, **bodies: Any
) -> Instant:
    """Add the pore pressure to the fields. It has no value where a normal stress has none, unless it is 0."""
    free = draining(case, points)
    unbounded = np.isnan(fields.stress[:, :3]).any(axis=1)
    pressure, error = (np.where(free, 0.0, np.where(unbounded, np.nan, v)) for v in (pressure, error))
    return Instant(
        **vars(fields), time=float(time), pore_pressure=pressure, pore_pressure_error=error, **bodies
    )


def _tension_notes(case: Case, instants: Sequence[Instant]) -> list[str]:
    """Name the first time at which a contact pressure is negative, as after unloading."""
    for instant in sorted(instants, key=lambda each: each.time):
        for body, result in zip(case.bodies, body_results(instant), strict=True):
            if instant.time >= body.start and (result.pressure < -result.pressure_error).any():
                key = case.key_of(body)
                return [f"Part of the contact under {key} is in tension at the time {instant.time:g}."]
    return []


def history_notes(case: Case, instants: Sequence[Instant], course: Course | None) -> tuple[str, ...]:
    """What a reader should know of the results in time."""
    notes = _tension_notes(case, instants)
    first = min(item.start for item in case.placed)
    if any(body.start > first or body.end for body in case.bodies):
        notes.append("A footing, beam or raft stiffens the ground throughout; only its load starts and ends.")
    if staged(case):
        notes.append(
            "The immediate settlement is that of the loads that stay, were they put on at once. The times to"
            " 50% and 90% count from time 0."
        )
    if course is None:
        notes.append("No times to 50% and 90% are given, as no settlement that they could follow is finite.")
    elif math.isnan(course.t90):
        notes.append("No time to 90% is given: the delayed settlement is nil, or too small beside its error.")
    return tuple(notes)


def check_followed_in_time(case: Case) -> None:
    """Refuse what no method follows in time, as it is not linear or has no level top."""
    uneven = (
        ("mesh", case.mesh, "your own mesh"),
        ("embedment", case.has_pit, "a pit"),
    )
    for key, given, what in uneven:
        if given:
            raise UnsupportedError(
                f"times: need strata under a level surface, not {what}; remove times, or change {key}"
            )
    for key, item in case.keyed():
        if getattr(item, "no_tension", False):
            raise UnsupportedError(
                f"{key}.no_tension: lift-off is not linear and cannot be followed in time; remove it or times"
            )
    for index, layer in enumerate(case.layers):
        if layer.consolidates and not layer.E and not layer.material.isotropic:
            key = case.layer_key(index)
            raise UnsupportedError(
                f"{key}.E: anisotropic soil with E = 0 at the surface cannot drain; give E > 0"
            )
