"""Random footings and beams on crude and fine meshes of level ground: no stated error may be too small."""

import numpy as np
from contact_checks import checks
from readings import readings

from elastolayer import Beam, Case, Circle, Layer, Strip, fe
from elastolayer.meshes import layer_mesh

SEEDS = {"bodies": 100}


def random_case(random):
    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    state = str(random.choice(["plane-strain", "plane-stress", "axisymmetric"]))
    layers = [
        Layer(thickness=between(0.3, 2), E=between(0.5, 5), nu=float(random.choice([0, 0.3, 0.45, 0.5])))
        for _ in range(random.integers(1, 3))
    ]
    size, rough = between(0.4, 3), bool(random.integers(2))
    shared = {"depth": float(random.choice([0, 0, 0.2]))}
    if state == "axisymmetric":
        bodies = {"loads": [Circle(radius=size, force=1, rigid=True, rough=rough, **shared)]}
    elif random.integers(2):
        footing = Strip(width=size, force=1, moment=0.1 * size, rigid=True, rough=rough, **shared)
        bodies = {"loads": [footing, Strip(width=1, at=size / 2 + between(0.55, 2), pressure=1)]}
    else:
        forces = [(random.uniform(-0.5, 0.5) * size, 1)]
        bodies = {"beams": [Beam(length=size, EI=between(1e-3, 10) * size**3, forces=forces, **shared)]}
    reach = min(3 * size, size / 2 + 3 * sum(layer.thickness for layer in layers))
    points = [(random.uniform(0, reach), 0, z) for z in (0, 0, 0.1, 0.25) * 4]
    tolerance = float(random.choice([0.1, 0.02, 2e-3]))
    return Case(state=state, layers=layers, points=points, embedment="buried", tolerance=tolerance, **bodies)


def checked(_, seed):
    random = np.random.default_rng(seed)
    case = random_case(random)
    found = fe.solve(case, layer_mesh(case, int(random.integers(1, 4))))
    true = fe.solve(case.replace(tolerance=2e-4))
    return checks(readings(found), readings(true), "level ground")
