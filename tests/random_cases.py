"""Seeded cases that both methods serve, by family."""

import math

import numpy as np

from elastolayer.model import Case, Circle, Creep, Layer, LineLoad, PointLoad, Polygon, Rectangle, Strip

STATES = ("plane-strain", "plane-stress", "axisymmetric", "3d")
ON_SURFACE = ("layer", "ground", "loads", "rigid")
BELOW = ("depth", "interface", "hair", "slip", "undrained", "buried-rigid")
# These cost seconds each.
IN_TIME = ("consolidation", "creep", "staged")
FAMILIES = (*ON_SURFACE, *BELOW, *IN_TIME)


def _short(value):
    """Four digits, so that a printed case is easy to read and to type again."""
    return float(f"{value:.4g}")


def _spread(rng, low, high):
    return _short(math.exp(rng.uniform(math.log(low), math.log(high))))


def _material(rng, modulus):
    kind = rng.choice(["isotropic", "undrained", "n", "five"], p=[0.45, 0.25, 0.15, 0.15])
    nu = _short(rng.uniform(0, 0.45))
    if kind == "n":
        return {"nu": nu, "n": _spread(rng, max(0.5, 1.1 * (nu + 2 * nu**2)), 4)}
    if kind == "five" and modulus:
        ratio = _spread(rng, 0.4, 2)
        nu_h = _short(rng.uniform(0, min(0.5, 0.9 * (1 - 2 * nu**2 * ratio))))
        return {"nu": nu, "E_h": ratio * modulus, "nu_h": nu_h, "G_v": _spread(rng, 0.1, 1) * modulus}
    return {"nu": 0.5 if kind == "undrained" else nu}


def _strata(rng, depth, base, contrast, gibson):
    count = rng.integers(1, 5)
    shares = rng.dirichlet(np.full(count, 2.0))
    if count > 1 and contrast > 100 and rng.random() < 0.3:
        shares[0] = 1e-3
    moduli = [_spread(rng, 1, contrast) for _ in shares]
    if count > 1 and rng.random() < 0.25:
        moduli[:2] = rng.permutation([1.0, contrast]).tolist()
    layers = []
    for number, (share, modulus) in enumerate(zip(shares, moduli, strict=True)):
        thickness, growth = _short(share * depth), {}
        endless = base == "half-space" and number == count - 1
        if rng.random() < 0.25:
            foot = modulus * _spread(rng, 0.2, 10)
            growth = {"E_gradient": _short(foot / thickness)} if endless else {"E_bottom": _short(foot)}
            if gibson and number == 0 and rng.random() < 0.5:
                modulus = 0.0
        layers.append(
            Layer(thickness=None if endless else thickness, E=modulus, **growth, **_material(rng, modulus))
        )
    return layers


def _plain_load(rng, state, width, **more):
    if state == "axisymmetric":
        return Circle(radius=width / 2, **more)
    if state == "3d":
        return Rectangle(length=width, width=_short(width * _spread(rng, 0.25, 4)), **more)
    return Strip(width=width, **more)


def _any_load(rng, state, width, may_push):
    plane, centred = state.startswith("plane"), state == "axisymmetric"
    directions = np.array([not centred, state == "3d"])
    at = tuple(map(_short, rng.uniform(-2, 2, 2) * width * directions))
    push = tuple(map(_short, rng.uniform(-0.5, 0.5, 2) * directions * (may_push and rng.random() < 0.5)))
    pressure, size = _short(rng.uniform(0.3, 1) * rng.choice([1, 1, 1, -1])), width * _spread(rng, 0.3, 1)
    spread = {"at": at, "pressure": pressure, "traction": push}
    kind = rng.integers(4)
    if kind == 0:
        area = width if plane else width**2
        force = {"force": _short(pressure * area), "horizontal_force": tuple(_short(q * area) for q in push)}
        return (LineLoad if plane else PointLoad)(at=at, **force)
    if kind == 1 and plane:
        return Strip(width=_short(size), pressure_right=_short(rng.choice([0, 2]) * pressure), **spread)
    if kind == 1:
        return Circle(radius=_short(size / 2), **spread)
    if kind == 2 and state == "3d":
        count = rng.integers(3, 7)
        angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.4, count)) / count
        corners = size * rng.uniform(0.3, 0.8, count) * np.exp(1j * angles)
        return Polygon(vertices=[(_short(c.real), _short(c.imag)) for c in corners], **spread)
    return _plain_load(rng, state, _short(size), **spread)


def _rigid_load(rng, state, width):
    moment = rng.uniform(-0.1, 0.1, 2) * width * [state != "axisymmetric", state == "3d"]
    rigid = {"force": 1, "rigid": True, "moment": tuple(map(_short, moment))}
    return Strip(width=width, **rigid) if state.startswith("plane") else Circle(radius=width / 2, **rigid)


def _points(rng, case, width, depth):
    """Under, on the edge of and beside the first load: at the surface, inside, on interfaces and the base."""
    load = case.loads[0]
    centre = np.array(load.at)
    if len(load.corners):
        edges = [load.corners[0], (load.corners[1] + load.corners[2]) / 2]
    else:
        edges = [centre + np.array([load.half_sizes[0] or width / 2, 0])]
    arm = edges[-1] - centre
    beside = [
        centre + arm * rng.uniform(1.05, 3),
        edges[-1] + arm / np.hypot(*arm) * depth * rng.uniform(0.2, 2),
    ]
    aside = centre + rng.uniform(-1, 1, 2) * width * [1, not case.plane]
    plan = [centre, centre + arm * rng.uniform(0.1, 0.95), *edges, *beside, aside]
    foot = min(case.depth, 2 * depth)
    depths = [(min(width, foot) * rng.uniform(0.05, 0.9), "below"), (foot, "below")]
    depths += [(stratum.top, side) for stratum in case.strata[1:3] for side in ("above", "below")]
    for level in sorted({each.depth for each in case.loads} - {0}):
        depths += [
            (level, "above"),
            (level, "below"),
            (level * rng.uniform(0.1, 0.95), "below"),
            (0.0, "below"),
        ]
    buried = [(*plan[n], z, side) for z, side in dict.fromkeys(depths) for n in (0, 2, -1)]
    return [(*place, load.depth) for place in plan] + buried


def _founded(rng, family, layers, depth, width):
    """Where a load may be founded, and the slips."""
    feet = np.cumsum([layer.thickness for layer in layers if layer.thickness]).tolist()
    reach = feet[-1] if layers[-1].thickness else depth
    inside = [_short(reach * rng.uniform(0.03, 0.9)) for _ in range(3)]
    interfaces = feet[: len(layers) - 1] or inside
    if family == "interface":
        return interfaces, []
    if family == "hair":
        return [_short(min(width, reach) * _spread(rng, 1e-5, 1e-2))], []
    if family == "slip":
        slips = sorted({float(z) for z in rng.choice(interfaces + inside[:1], 2)})
        return [0.0, *inside, *slips], slips
    return inside + [0.0] * (family != "buried-rigid"), []


def _below(rng, family, state, base, depth):
    layers = _strata(rng, depth, base, 1e3 if family == "interface" else 30.0, gibson=family == "depth")
    if family == "undrained":
        layers = [each.replace(nu=0.5, n=None, E_h=None, nu_h=None, G_v=None) for each in layers]
    width = _short(depth * _spread(rng, 0.1, 10))
    levels, slips = _founded(rng, family, layers, depth, width)
    loads = []
    for z in rng.choice(levels, 1 if family == "buried-rigid" else rng.integers(1, 4)).tolist():
        held = base != "frictionless" and z >= max(slips, default=0)
        load = (
            _rigid_load(rng, state, width) if family == "buried-rigid" else _any_load(rng, state, width, held)
        )
        loads.append(load.replace(depth=z))
    embedment = "ignored" if rng.random() < 0.1 and family != "hair" else "buried"
    sheets = [_short(0.7 * max(levels))] if family == "depth" and rng.random() < 0.2 else []
    return {"layers": layers, "loads": loads, "slips": slips, "sheets": sheets, "embedment": embedment}, width


def _clay(rng, layer, permeability):
    """The layer, uniform and able to drain, with water in it."""
    wet = {"E_bottom": None, "E_gradient": None, "nu": min(layer.nu, 0.45), "permeability": permeability}
    sideways = _short(permeability * _spread(rng, 0.3, 30)) if rng.random() < 0.4 else None
    return layer.replace(**wet, permeability_h=sideways)


def _creeping(rng, layer, time):
    part = rng.choice(["shear", "bulk", "both"]) if layer.material.isotropic else "both"
    return layer.replace(creep=Creep(ratio=_spread(rng, 0.1, 0.9), time=_short(time), part=str(part)))


def _schedule(rng, time):
    start, rise = (_short(time * _spread(rng, 1e-2, 1)) * (rng.random() < 0.6) for _ in range(2))
    return {
        "start": start,
        "rise": rise,
        "end": _short(start + rise + time * _spread(rng, 0.1, 2)) if rng.random() < 0.3 else None,
    }


def _in_time(rng, family, state, base, depth):
    layers, width = _strata(rng, depth, base, 30.0, gibson=False)[-3:], _short(depth * _spread(rng, 0.2, 5))
    main, time = rng.integers(len(layers)), _spread(rng, 0.1, 1e3)
    # The main layer has cv t/H² = 1 at `time`, or creeps in about that time.
    least = 9.81 * (layers[main].thickness or depth) ** 2 / (time * layers[main].E)
    for number, layer in enumerate(layers):
        if layer.gradient and rng.random() < 0.7:  # They cost the exact method ten times as much.
            layers[number] = layer = layer.replace(E_bottom=None, E_gradient=None)
        if family != "creep" and (number == main or rng.random() < 0.7):
            contrast = (
                1 if number == main else rng.choice([1e6, _spread(rng, 0.1, 1e6), _spread(rng, 0.1, 10)])
            )
            layers[number] = layer = _clay(rng, layer, _short(least * contrast))
        if (family == "creep" and number == main) or rng.random() < {"creep": 0.5, "staged": 0.2}.get(
            family, 0
        ):
            layers[number] = _creeping(rng, layer, time * _spread(rng, 0.1, 10))
    levels, slips = _founded(rng, "slip" if rng.random() < 0.1 else "depth", layers, depth, width)
    loads = [
        _any_load(rng, state, width, base != "frictionless" and not slips)
        for _ in range(1 + (family == "staged"))
    ]
    loads = [_rigid_load(rng, state, width)] if rng.random() < 0.25 else loads
    loads = [load.replace(depth=float(rng.choice(levels)) * (rng.random() < 0.3)) for load in loads]
    times = [0, *(_short(time * _spread(rng, low, 100 * low)) for low in (1e-6, 1e-4, 1e-2, 1))]
    if family == "staged":
        loads = [load.replace(**_schedule(rng, time)) for load in loads]
        times = [*times[3:], loads[0].start, loads[0].start + loads[0].rise, loads[-1].end or time]
    water = {"drained_base": bool(base != "half-space" and family != "creep" and rng.random() < 0.5)}
    given = {
        "layers": layers,
        "loads": loads,
        "slips": slips,
        "embedment": "buried",
        "times": sorted(set(times)),
    }
    return given | water, width


def _on_surface(rng, family, state, base, depth):
    sheets = []
    if family == "layer":
        layers = [Layer(thickness=depth, E=_spread(rng, 1, 1e5), nu=_short(rng.uniform(0, 0.45)))]
    else:
        layers = _strata(rng, depth, base, 1e5 if family == "ground" else 30.0, gibson=family != "rigid")
        if rng.random() < 0.15:
            sheets = [
                _short(rng.uniform(0.1, 0.9) * (sum(layer.thickness or 0 for layer in layers) or depth))
            ]
    reach = {"layer": 50, "ground": 100}.get(family, 10)
    width = _short(depth * _spread(rng, 1 / reach, reach))
    if family == "loads":
        loads = [_any_load(rng, state, width, base != "frictionless") for _ in range(rng.integers(1, 4))]
    elif family == "rigid":
        loads = [_rigid_load(rng, state, width)]
    else:
        loads = [_plain_load(rng, state, width, pressure=_spread(rng, 1, 500))]
    return {"layers": layers, "sheets": sheets, "loads": loads}, width


def random_case(family, seed):
    """One case of a family; docs/theory/exact-method.md describes them."""
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    state, depth = STATES[seed % 4], _spread(rng, 0.5, 20)
    if state == "plane-stress" and family in ("consolidation", "staged"):
        state = "plane-strain"
    base = ("bonded", "frictionless", "half-space")[seed // 4 % (2 if family == "layer" else 3)]
    make = _on_surface if family in ON_SURFACE else _below if family in BELOW else _in_time
    given, width = make(rng, family, state, base, depth)
    given |= {"state": state, "base": base}
    thickness = _spread(rng, 0.02, 2) if state == "plane-stress" else 1
    return Case(**given, slice_thickness=thickness, points=_points(rng, Case(**given), width, depth))
