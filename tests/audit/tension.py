"""Seeded sites that must never be warned of tension, and crusts beside the gain that they owe to it.

The gain is Steinbrenner's sum, in which no stratum spans, over the elastic settlement, both as shares of
their values on uniform soil.
"""

import math
import random

from contact_checks import rule_check

import elastolayer as el
from elastolayer.analytic import steinbrenner
from elastolayer.reference.tension import tension

SEEDS = {"ordinary": 100, "crust": 100}
# A crust matters if it lessens the settlement by a sixth.
GAIN_THAT_MATTERS = 1.2


def spread(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def footing(rng):
    width = spread(rng, 1, 30)
    load = {"pressure": spread(rng, 50, 400)}
    if rng.random() < 0.5:
        return width, {"state": "plane-strain", "loads": [load | {"shape": "strip", "width": width}]}
    return width, {"state": "axisymmetric", "loads": [load | {"shape": "circle", "diameter": width}]}


def ordinary(rng):
    """Soil that stiffens with depth, logged in thin layers whose moduli scatter by a quarter."""
    _, values = footing(rng)
    nu = rng.uniform(0.1, 0.45)
    weight = rng.choice([None, 18])
    layers = []
    trend = 1e4
    for thickness in (0.3, 0.5, 1, 2, 4, 8, 16):
        modulus = trend * rng.uniform(0.75, 1.25)
        layers.append({"thickness": thickness, "E": modulus, "nu": nu, "unit_weight": weight})
        trend *= rng.uniform(1, 1.3)
    values["loads"][0]["rigid"] = rng.random() < 0.5
    return el.Case(**values, layers=layers, water_table=weight and 0, tolerance=1e-2)


def crust(rng):
    width, values = footing(rng)
    weight = rng.choice([None, 18])
    top = {"thickness": width * spread(rng, 0.05, 1.5), "E": 5e3 * spread(rng, 1.5, 60)}
    soft = {"thickness": width * spread(rng, 0.7, 5), "E": 5e3}
    layers = [layer | {"nu": 0.3, "unit_weight": weight} for layer in (top, soft)]
    return el.Case(**values, layers=layers, tolerance=1e-2)


def gain(solution):
    def by_hand_over_elastic(found):
        centre = [(0, 0, 0)]
        return steinbrenner.settlement(found.case, centre)[0] / found.at(centre).settlement[0]

    case = solution.case
    uniform = case.replace(layers=[layer.replace(E=5e3) for layer in case.layers])
    return by_hand_over_elastic(solution) / by_hand_over_elastic(el.solve(uniform))


def checked(family, seed):
    draw = ordinary if family == "ordinary" else crust
    solution = el.solve(draw(random.Random(seed)))
    warned = tension(solution) is not None
    if family == "ordinary":
        return [rule_check("a warning", "an ordinary site", not warned)]
    own_gain = gain(solution)
    if own_gain >= GAIN_THAT_MATTERS:
        return [rule_check("no warning", f"a gain of {own_gain:.2f}", warned)]
    if warned:
        print(f"tension:crust {seed} is warned of, with a gain of only {own_gain:.2f}", flush=True)
    return []
