"""Seeded sites, as the plain values of a case in m, kN and days.

The plain families have fits. A section, or a building with one kind of body, draws each feature by chance,
so a few dozen seeds meet every pair. The first load is always flexible.
"""

import random

PLAIN = ("embankment", "springs", "ring", "pads")
BODIES = ("turned", "polygon", "annulus", "notched", "strips", "zones", "mindlin", "beam")
FAMILIES = (*PLAIN, "section", *BODIES)
FEATURES = ("boreholes", "depth", "gross", "curve", "field test", "Eu", "time", "drains", "lift-off")
# Each multiplies the cost, so a section has two of these at most, and a building one.
DEAR = {"boreholes", "curve", "time"}
CONCRETE = {"thickness": 0.4, "E": 3e7, "nu": 0.2}


class Draw(random.Random):
    def between(self, low, high):
        return round(self.uniform(low, high), 2)


def _plain_site(family, rng):
    between = rng.between
    layers = [
        {"thickness": between(1.5, 4), "E": rng.choice([8e3, 6e4]), "nu": 0.3, "unit_weight": 19},
        {"thickness": between(4, 9), "E": between(3e3, 9e3), "nu": between(0.2, 0.4), "unit_weight": 17},
    ]
    limits = {"settlement": between(20, 120) / 1000, "relative_rotation": 1 / between(150, 900)}
    values = {"layers": layers, "limits": limits, "tolerance": 1e-2 if family == "pads" else 1e-3}
    if family in ("embankment", "springs"):
        crest = between(3, 9)
        bank = {"shape": "embankment", "at": [between(-3, 3), 0], "height": between(2, 4), "unit_weight": 20}
        bank |= {"crest_width": crest, "base_width": crest + between(6, 14)}
        wall = {"shape": "strip", "at": [between(18, 22), 0], "width": between(1, 3), "rigid": True}
        values |= {"state": "plane-strain", "loads": [bank, wall | {"pressure": between(40, 120)}]}
    elif family == "ring":
        ring = {"shape": "circle", "radius": between(6, 7), "inner_radius": between(4, 5), "pressure": 100}
        core = {"shape": "circle", "radius": between(1, 3), "pressure": between(20, 60), "rigid": True}
        values |= {"state": "axisymmetric", "loads": [ring, core]}
    else:
        floor = {"shape": "rectangle", "at": [0, 0], "length": between(5, 9), "width": between(2, 4)}
        pad = {"shape": "rectangle", "at": [between(7, 9), between(-2, 2)], "length": 2, "width": 1.5}
        loads = [floor | {"pressure": between(50, 120)}, pad | {"pressure": between(50, 150), "rigid": True}]
        values |= {"state": "3d", "loads": loads}
    if family == "springs":
        values |= {"layers": [], "subgrade": {"k": between(2e3, 9e3)}}
    centres = [load.get("at", [0, 0]) for load in values["loads"]]
    if family == "ring":
        centres[0] = [5.5, 0]
    if family != "springs":
        values["measured"] = [[*centre, between(20, 60) / 1000] for centre in centres]
    return values


def _features(family, rng):
    drawn = {feature for feature in FEATURES if rng.random() < (0.5 if family == "section" else 0.35)}
    dear = sorted(drawn & DEAR)
    rng.shuffle(dear)
    drawn -= set(dear[2 if family == "section" else 1 :])
    if "time" in drawn:
        drawn.discard("lift-off")
    else:
        drawn.discard("drains")
    if "depth" not in drawn:
        drawn.discard("gross")
    return drawn


def _strata(rng, features):
    sand = {"thickness": rng.between(1.8, 3), "nu": 0.3, "unit_weight": 19}
    sand |= {"N60": rng.randint(5, 20), "soil": "sand"} if "field test" in features else {"E": 2e4}
    clay = {"thickness": rng.between(3, 6), "nu": 0.2, "unit_weight": 17}
    if "curve" in features:
        clay |= {"Cc": rng.between(0.15, 0.3), "Cr": 0.03, "e0": 1.0, "POP": rng.between(0, 40)}
    else:
        clay["E"] = rng.between(4e3, 9e3)
    if "Eu" in features:
        clay["Eu"] = 3e4
    if "time" in features:
        clay["cv"] = rng.between(2, 6) / 100
    return [sand, clay]


def _boreholes(rng, layers, plane):
    """They take over the layers' thicknesses."""
    upper, lower = (layer.pop("thickness") for layer in layers)
    holes = []
    for x, y in [(-14, 0), (1, 0), (15, 0)] if plane else [(-14, -9), (16, -7), (2, 15)]:
        top = round(upper * rng.uniform(0.9, 1.2), 2)
        holes.append({"at": [x, y], "bottoms": [top, round(top + lower * rng.uniform(0.8, 1.2), 2)]})
    return holes


def _body(family, rng):
    """The key of the case that lists it, and the body."""
    a = rng.between(3.5, 5)
    b = rng.between(2.5, 3.2)
    force = 90 * a * b
    footing = {"force": force, "moment": [0.2 * force, -0.1 * force], "rigid": True}
    notched = [[-2, -2], [a - 2, -2], [a - 2, 0], [0.5, 0], [0.5, b - 1], [-2, b - 1]]
    slab = CONCRETE | {"pressure": 70, "forces": [[-1, -0.8, rng.between(200, 400)]], "column_size": 0.5}
    beam = {"length": a, "EI": 1e5, "forces": [[rng.between(0.2, 1), 100 * a]]}
    if family == "section":
        strip = {"shape": "strip", "width": a, "force": 100 * a, "moment": [25 * a, 0], "rigid": True}
        return rng.choice([("loads", strip), ("beams", beam)])
    east = [[0, -b / 2], [a / 2, -b / 2], [a / 2, b / 2], [0, b / 2]]
    walls = [[-2, -1, a - 2, -1, 90], [-2, -1, -2, b - 1, 70]]
    return {
        "turned": ("loads", footing | {"shape": "rectangle", "length": a, "width": b}),
        "polygon": ("loads", footing | {"shape": "polygon", "vertices": notched}),
        "annulus": ("loads", footing | {"shape": "circle", "radius": a / 2, "inner_radius": b / 3}),
        "notched": ("rafts", slab | {"vertices": notched}),
        "strips": ("rafts", CONCRETE | {"strip_width": 0.8, "walls": walls}),
        "zones": ("rafts", slab | {"length": a, "width": b, "zones": [{"vertices": east, "thickness": 0.6}]}),
        "mindlin": ("rafts", slab | {"length": a, "width": b, "theory": "mindlin"}),
        "beam": ("beams", beam | {"width": 1.0}),
    }[family]


def _drawn_site(family, rng, features):
    plane = family == "section"
    key, body = _body(family, rng)
    body |= {"name": "body", "at": [0, 0]}
    floor = {"name": "floor", "at": [rng.between(6, 8), 0], "width": 3, "pressure": rng.between(50, 80)}
    if plane:
        floor["shape"] = "strip"
    else:
        floor |= {"shape": "rectangle", "length": 2.5}
        body["angle"] = rng.between(-60, 60)
    depth = rng.between(0.6, 1.2) if "depth" in features else 0
    values = {
        "state": "plane-strain" if plane else "3d",
        "tolerance": 1e-2 if plane else 5e-2,
        "layers": _strata(rng, features),
        "water_table": 1.5,
        "limits": {"settlement": rng.between(10, 80) / 1000, "relative_rotation": 1 / rng.between(150, 900)},
        "points": [[*floor["at"], depth], [-1, 0, 3.8], [4.5, 0, depth]],
    }
    if "boreholes" in features:
        values["boreholes"] = _boreholes(rng, values["layers"], plane)
    if depth:
        embedments = ["ignored"] if "lift-off" in features else ["ignored", "buried"]
        values["embedment"] = rng.choice(embedments + ["pit"] * (plane and "time" not in features))
        body["depth"] = floor["depth"] = depth
    if "gross" in features:
        body["gross"] = floor["gross"] = True
    if "lift-off" in features:
        body["no_tension"] = True
        if "moment" in body:
            body["moment"] = [4 * part for part in body["moment"]]
    if "time" in features:
        values["times"] = [60, 300]
        body["rise"] = 20
        floor |= {"start": 30, "rise": 40}
    if "drains" in features:
        values["drains"] = {"diameter": 0.066, "spacing": rng.between(2, 3), "pattern": "square"}
    if plane and not features & {"time", "boreholes"} and values.get("embedment") != "pit":
        # Elsewhere the many solves of a fit cost too much.
        values["measured"] = [[0, 0, 0.04], [*floor["at"], 0.025]]
    values["loads"] = [floor]
    values.setdefault(key, []).append(body)
    return values


def site(family, seed, features=None):
    """The `features` are drawn, unless they are given."""
    rng = Draw(f"{family} {seed}")
    if family in PLAIN:
        return _plain_site(family, rng)
    drawn = _features(family, rng)
    return _drawn_site(family, rng, drawn if features is None else features)
