"""Cases on uneven ground: the reference ones, and seeded families, each with what it is checked against."""

from unittest.mock import patch

import contact_cases
import numpy as np
import random_cases

from elastolayer import Case, Layer, Rectangle, solve
from elastolayer.fe.grounds.boreholes import solver as blended
from elastolayer.fe.grounds.uneven import solver
from elastolayer.fe.grounds.uneven.settled import SettledGrid
from elastolayer.model.soil.boreholes import Borehole, bottoms_at, floor_at, level_at

FAMILIES = ("equal", "equal-bodies", "strata", "strata-bodies", "pit", "pit-bodies")


def holes(*rows):
    return [Borehole(at=at, bottoms=bottoms) for at, bottoms in rows]


def dipping(upper=4.0, nu=(0.3, 0.35), **changes):
    """NGSolve and a separate tensor code agree that it settles 1.7353, 3.1353 and 1.8610 at these points."""
    given = {
        "state": "3d",
        "layers": [Layer(E=upper, nu=nu[0]), Layer(E=1, nu=nu[1])],
        "boreholes": holes(((-10, 0), (1.5, 5)), ((10, 0), (2.5, 11))),
        "loads": [Rectangle(length=8, width=6, pressure=1)],
        "points": [(x, 0, 0) for x in (-4, 0, 4)],
    }
    return Case(**given | changes)


def pit(depth=2.0, **changes):
    """The same two codes give 1.5958 in the middle of the floor."""
    given = {
        "state": "3d",
        "layers": [Layer(thickness=8, E=1, nu=0.3)],
        "embedment": "pit",
        "loads": [Rectangle(length=2, width=2, pressure=1, depth=depth)],
        "points": [(0, 0, depth)],
    }
    return Case(**given | changes)


def on_fitted_mesh(case):
    """The solution on the mesh that follows each edge, which boreholes in 3-D get only as a last resort."""
    with patch.object(blended, "solve", solver.solve):
        return solve(case)


def _with_boreholes(case, rng, unevenness):
    """Boreholes round the loads, whose thicknesses stray from the case's; an upper layer may vanish."""
    x_min, x_max, y_min, y_max = case.bounds
    count, reach = rng.integers(2, 7), case.size + case.depth
    angles = 2 * np.pi * (np.arange(count) + rng.uniform(0, 0.5, count)) / count + rng.uniform(0, 6)
    places = reach * rng.uniform(0.4, 1.2, count) * np.exp(1j * angles)
    if case.plane:
        places = reach * (np.linspace(-1, 1, count) + rng.uniform(-0.3, 0.3, count) / count) + 0j
    places += complex(x_min + x_max, y_min + y_max) / 2
    thickness = np.array([layer.thickness for layer in case.layers])
    thickness = thickness * np.exp(unevenness * rng.uniform(-1, 1, (count, len(thickness))))
    if unevenness and len(case.layers) > 1 and rng.random() < 0.5:
        absent = rng.random(count) < 0.5
        absent[0] &= not absent.all()
        thickness[absent, rng.integers(len(case.layers) - 1)] = 0
    bottoms = np.cumsum(thickness, axis=1)
    bottoms[:, -1] = bottoms[:, -1].clip(min=min(case.depth, 1.2 * max(item.depth for item in case.placed)))
    rows = [((place.real, place.imag), row.tolist()) for place, row in zip(places, bottoms, strict=True)]
    layers = [layer.replace(thickness=None) for layer in case.layers]
    return _in_soil(case.replace(layers=layers, boreholes=holes(*rows), points=()), case.points)


def _in_soil(case, points):
    x, y, z = np.array([point[:3] for point in points]).T
    z = z.clip(floor_at(case, x, y), bottoms_at(case, x, y)[:, -1])
    return case.replace(points=[(*point[:2], at, point[3]) for point, at in zip(points, z, strict=True)])


def _level_case(family, seed):
    """The first case on level ground, from this seed on, that the family can be made of."""
    for attempt in range(50 * seed, 50 * seed + 1000):
        number = int(np.random.default_rng(attempt).integers(10**6))
        if family.endswith("bodies"):
            case = contact_cases.contact_case(contact_cases.FAMILIES[seed % 6], number)
        else:
            case = random_cases.random_case(("ground", "loads", "layer", "depth")[seed % 4], number)
        if case.slips:
            continue
        if family.startswith("pit"):
            main = case.placed[0]
            boxlike = main.half_sizes[0] and (
                case.state != "3d" or getattr(main, "shape", "") in ("", "rectangle")
            )
            if boxlike and not any(item.depth for item in case.placed):
                return case
        elif case.base != "half-space" and case.state != "axisymmetric" and not case.sheets:
            return case
    raise AssertionError("no case")


def _dug(case, rng):
    main = case.placed[0]
    depth = float(min(2 * min(filter(None, main.half_sizes)), case.depth / 2) * rng.uniform(0.1, 1))

    def clear(item):
        (low_x, high_x, low_y, high_y), (left, right, near, far) = item.bounds, main.bounds
        return low_x > right or high_x < left or low_y > far or high_y < near

    changes = {
        key: [
            item.replace(depth=depth) if item is main else item
            for item in items
            if item is main or clear(item)
        ]
        for key, items in (("loads", case.loads), ("beams", case.beams), ("rafts", case.rafts))
    }
    return _in_soil(case.replace(**changes, embedment="pit", points=()), case.points)


def uneven_case(family, seed):
    rng = np.random.default_rng([200 + FAMILIES.index(family), seed])
    case = _level_case(family, seed).replace(tolerance=(1e-3, 1e-2)[seed // 12 % 2])
    if family.startswith("pit"):
        case = _dug(case, rng)
        plain = case.base != "bonded" or case.state == "axisymmetric" or case.sheets or rng.random() < 0.6
        return case if plain else _with_boreholes(case, rng, 0.4)
    return _with_boreholes(case, rng, 0.6 * family.startswith("strata"))


def reference(family, found):
    """Level ground by its own methods where the boreholes are equal, and otherwise a mesh of higher order."""
    case = found.case
    if family.startswith("equal"):
        level = level_at(case, 0.0, points=case.points, tolerance=1e-4 if case.bodies else 1e-6)
        return solve(level, "fe" if case.bodies else "exact")
    # A tighter tolerance alone might stop at the same level, and then nothing would be checked.
    first = found.steps[-1].order
    fitted = isinstance(found._probe.fine, SettledGrid)
    with patch.multiple(
        solver if fitted else blended, _first_order=lambda _: first, _HIGHEST_ORDER=first + 1
    ):
        return solve(case.replace(tolerance=case.tolerance / 6))
