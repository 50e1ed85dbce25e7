"""Other ways to type the same site. Each changes a site's values in place, where it applies.

Each also takes what those before it in `RESTATEMENTS` have made, so all can be tried in one solve.
"""

import copy
import datetime
import math

GROUND_LEVEL = 54.5
START_DATE = datetime.date(2024, 2, 20)
GOVERNING = "full"
_ROWS_OF_LOADS = ("forces", "walls")


def _placed(values):
    return [item for key in ("loads", "beams", "rafts") for item in values.get(key, ())]


def _has(values, key):
    return any(key in item for item in (*values["layers"], *_placed(values)))


def _depends_on_stress(values):
    return _has(values, "Cc") or _has(values, "compression_ratio")


def _move(values, move):
    for item in (*_placed(values), *values.get("boreholes", ())):
        item["at"] = move(*item["at"])
    for row in (*values.get("measured", ()), *values.get("points", ())):
        row[:2] = move(*row[:2])


def mirrored(values):
    if values["state"] == "axisymmetric":
        return
    _move(values, lambda x, y: [-x, y])
    for item in _placed(values):
        outlines = [own.get("vertices", ()) for own in (item, *item.get("zones", ()))]
        rows = [row for own in (*outlines, item.get("forces", ()), item.get("walls", ())) for row in own]
        for row in (*rows, item.get("moment", [0])):
            row[0] = -row[0]
        for wall in item.get("walls", ()):
            wall[2] = -wall[2]
        if "angle" in item:
            item["angle"] = -item["angle"]


def turned(values):
    """A site with no points of its own is judged along x and y, so that is turned by a right angle."""
    if values["state"] != "3d":
        return
    degrees = 37 if "points" in values else 90
    cos = round(math.cos(math.radians(degrees)), 15)
    sin = round(math.sin(math.radians(degrees)), 15)

    def turn(x, y):
        return [cos * x - sin * y, sin * x + cos * y]

    _move(values, turn)
    for item in _placed(values):
        item["angle"] = item.get("angle", 0) + degrees
        if "moment" in item:
            item["moment"] = turn(*item["moment"])


def shifted(values):
    """Into map coordinates."""
    if values["state"] != "axisymmetric":
        north = 5412345.67 if values["state"] == "3d" else 0
        _move(values, lambda x, y: [x + 512345.09, y + north])


def _corners(item):
    a = item.pop("length") / 2
    b = item.pop("width") / 2
    return [[-a, -b], [-a, b], [a, b], [a, -b]]


def in_parts(values):
    """An embankment as three strips, a ring as two circles, and a rectangle as a polygon."""
    first = values["loads"][0]
    x = first.get("at", [0])[0]
    if first["shape"] == "embankment":
        top = first["height"] * first["unit_weight"]
        side = (first["base_width"] - first["crest_width"]) / 2
        aside = (first["crest_width"] + side) / 2
        parts = [
            {"shape": "strip", "at": x, "width": first["crest_width"], "pressure": top},
            {"shape": "strip", "at": x - aside, "width": side, "pressure": 0, "pressure_right": top},
            {"shape": "strip", "at": x + aside, "width": side, "pressure": top, "pressure_right": 0},
        ]
    elif first["shape"] == "strip":
        # Two level strips side by side are two buildings, and no restatement of one.
        return
    elif first["shape"] == "circle":
        parts = [
            {"shape": "circle", "radius": first["radius"], "pressure": first["pressure"]},
            {"shape": "circle", "radius": first["inner_radius"], "pressure": -first["pressure"]},
        ]
    else:
        corners = _corners(first)
        parts = [first | {"shape": "polygon", "vertices": corners}]
    values["loads"][:1] = parts


def redrawn(values):
    """A body's outline by its vertices, from another corner and closed; and of two zones, the other."""
    for body in _placed(values):
        if body.get("name") != "body":
            continue
        if "zones" in body:
            (zone,) = body["zones"]
            zone["vertices"] = [[-x, y] for x, y in zone["vertices"]]
            zone["thickness"], body["thickness"] = body["thickness"], zone["thickness"]
        if body.get("shape") == "rectangle":
            body["shape"] = "polygon"
        if "length" in body and "EI" not in body:
            body["vertices"] = _corners(body)
        if "vertices" in body:
            corners = body["vertices"][::-1]
            body["vertices"] = [*corners[1:], *copy.deepcopy(corners[:2])]


def with_a_removed_load(values):
    """Loads that are taken off before the case's one time."""
    if not values["layers"] or "points" in values:
        return
    x, y = values["measured"][0][:2]
    gone = {
        "plane-strain": [
            {"shape": "strip", "at": x + 14, "width": 3},
            {"shape": "line", "at": x + 1, "force": 20},
        ],
        "axisymmetric": [{"shape": "circle", "radius": 9, "inner_radius": 7.5}],
        "3d": [
            {"shape": "circle", "at": [x - 4, y + 4], "radius": 1},
            {"shape": "point", "at": [x + 0.5, y], "force": 20},
        ],
    }[values["state"]]
    values["loads"][:0] = [({} if "force" in load else {"pressure": 30}) | load | {"end": 1} for load in gone]
    values["times"] = [2]


def as_net(values):
    """Less the soil dug out, which lies in the first layer."""
    if _depends_on_stress(values) or _has(values, "N60") or _has(values, "no_tension"):
        return
    for item in _placed(values):
        if item.get("gross") and "pressure" in item:
            item["pressure"] -= item["depth"] * values["layers"][0]["unit_weight"]
            del item["gross"]


def in_two_lifts(values):
    """A net flexible load that rises, as two halves that follow each other."""
    for load in [*values["loads"]]:
        if "rise" in load and not (load.get("rigid") or load.get("gross")):
            load |= {"name": "", "pressure": load["pressure"] / 2, "rise": load["rise"] / 2}
            values["loads"].append(copy.deepcopy(load) | {"start": load["start"] + load["rise"]})


def reordered(values):
    values["loads"].reverse()
    values.get("boreholes", []).reverse()


def in_other_terms(values):
    """A curve by its ratios, and a modulus as the oedometer's."""
    for layer in values["layers"]:
        if "Cc" in layer:
            volume = 1 + layer.pop("e0")
            layer["compression_ratio"] = layer.pop("Cc") / volume
            layer["recompression_ratio"] = layer.pop("Cr") / volume
        elif "E" in layer:
            nu = layer["nu"]
            layer["E_oed"] = layer.pop("E") * (1 - nu) / (1 + nu) / (1 - 2 * nu)


def logged_twice(values):
    """The first layer as two that are alike."""
    if "points" not in values:
        return
    first = values["layers"][0]
    if "thickness" in first:
        first["thickness"] /= 2
    values["layers"].insert(0, dict(first))
    for hole in values.get("boreholes", ()):
        hole["bottoms"].insert(0, hole["bottoms"][0] / 2)


def by_dates(values):
    if "points" not in values or "times" not in values:
        return
    values["start_date"] = START_DATE
    values["times"] = [START_DATE + datetime.timedelta(days) for days in values["times"]]
    for item in _placed(values):
        if "start" in item:
            item["start"] = START_DATE + datetime.timedelta(item["start"])


def by_levels(values):
    """Levels in place of all depths."""
    if "points" not in values:
        return

    def level(depth):
        return f"{GROUND_LEVEL - depth:.6f} mOD"

    values["ground_level"] = GROUND_LEVEL
    values["water_table"] = level(values["water_table"])
    for point in values["points"]:
        point[2] = level(point[2])
    for item in _placed(values):
        item["level"] = GROUND_LEVEL - item.pop("depth", 0)
    for hole in values.get("boreholes", ()):
        hole |= {"level": GROUND_LEVEL, "bottoms": [level(depth) for depth in hole["bottoms"]]}
    depth = 0
    for layer in values["layers"]:
        if "thickness" in layer:
            depth += layer.pop("thickness")
            layer["bottom"] = level(depth)


def by_load_cases(values):
    """As a combination. On level ground at rest it is solved as the sum of two lesser ones."""
    if "points" not in values:
        return

    def split(size, live):
        if isinstance(size, list):
            return {
                "G": [part * (1 - live) / 1.35 for part in size],
                "Q": [part * live / 1.5 for part in size],
            }
        return {"G": size * (1 - live) / 1.35, "Q": size * live / 1.5}

    for item in _placed(values):
        live = 0.2 if item.get("name") == "body" else 0.35
        item |= {key: split(item[key], live) for key in ("pressure", "force", "moment") if key in item}
        for key in _ROWS_OF_LOADS:
            for row in item.get(key, ()):
                row[-1] = split(row[-1], live)
    values["combinations"] = {}
    # Elsewhere each costs a whole solve.
    if not ("boreholes" in values or "times" in values or _depends_on_stress(values)):
        values["combinations"] |= {"lasting": {"G": 1, "Q": 0.3}, "characteristic": {"G": 1, "Q": 1}}
    values["combinations"][GOVERNING] = {"G": 1.35, "Q": 1.5}


def _factors(plane):
    """From m, kN and days to mm, N and hours, by key. A pair is for a row's places and its load."""
    lengths = (
        "thickness",
        "height",
        "crest_width",
        "base_width",
        "width",
        "length",
        "radius",
        "inner_radius",
    )
    lengths += ("at", "settlement", "measured", "points", "vertices", "depth", "level", "ground_level")
    lengths += ("bottoms", "water_table", "strip_width", "column_size", "diameter", "spacing")
    force = 1 if plane else 1e3
    return (
        dict.fromkeys(lengths, 1e3)
        | dict.fromkeys(("E", "E_oed", "Eu", "POP", "pressure", "pressure_right"), 1e-3)
        | dict.fromkeys(("times", "start", "rise", "end"), 24)
        | {"unit_weight": 1e-6, "k": 1e-6, "cv": 1e6 / 24}
        | {
            "force": force,
            "moment": 1e3 * force,
            "EI": 1e6 * force,
            "forces": (1e3, force),
            "walls": (1e3, 1),
        }
    )


def in_millimetres(values):
    """The same in mm, N and hours."""
    factors = _factors(values["state"] == "plane-strain")

    def scaled(value, factor=1):
        if isinstance(value, dict):
            inherited = factor if value.keys() == {"G", "Q"} else 1
            return {key: scaled(item, factors.get(key, inherited)) for key, item in value.items()}
        if isinstance(factor, tuple):
            of_place, of_load = factor
            return [[*scaled(row[:-1], of_place), scaled(row[-1], of_load)] for row in value]
        if isinstance(value, list):
            return [scaled(item, factor) for item in value]
        return value * factor if isinstance(value, int | float) and factor != 1 else value

    values |= scaled(values) | {"units": {"length": "mm", "force": "N", "time": "h"}}


RESTATEMENTS = (
    *(mirrored, turned, shifted, in_parts, redrawn, with_a_removed_load, as_net, in_two_lifts, reordered),
    *(in_other_terms, logged_twice, by_dates, by_levels, by_load_cases, in_millimetres),
)


def restated(values, ways):
    values = copy.deepcopy(values)
    for restate in ways:
        restate(values)
    return values
