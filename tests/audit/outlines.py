"""The errors of bodies on triangles, over the whole of each, against a finer mesh.

python tests/audit outlines --seed 7 --count 1
"""

import numpy as np
from contact_checks import ratio_check
from outline_cases import FAMILIES, outline_case, places_on

from elastolayer import solve
from elastolayer.fe.grounds.ground import solve_on
from elastolayer.fe.grounds.level.solver import LevelGround
from elastolayer.model.derived.points import case_points

# The finer mesh still holds about this share of the coarser one's error.
LEFT = 0.2
# The finer mesh lies two refinements on if it then has at most about so many cells, and otherwise one.
MOST_CELLS = 16_000
# Each refinement has about twice the cells of the last.
GROWTH = 2


def finer(solution):
    """The same case on a finer mesh. Only its values count, so its errors may come from the first mesh."""
    case = solution.case
    _, contact = solution._probe.contacts
    cells = sum(item.footprint.size for item in contact.bodies)
    steps = 2 if GROWTH**2 * cells <= MOST_CELLS else 1
    refinement = len(solution.steps) + steps

    class Given(LevelGround):
        def refinements(self):
            return (1, refinement)

        def solve(self, refinement, previous):
            return self._solve_from(refinement, contact)

    return solve_on(Given(case, case_points(case)))


def readings(solution, places, points):
    """Each kind of value, with its error."""
    ground = solution.at(points)
    found = {"ground's settlement": (ground.settlement, ground.error)}
    found["ground's stress"] = (ground.stress, ground.stress_error[:, None])
    for raft in solution.rafts:
        at = raft.at(places)
        found["settlement"] = (np.append(at.settlement, raft.settlement_range), raft.error)
        found["moment"] = (at.moment, at.moment_error)
        found["shear force"] = (at.shear, at.shear_error)
        found["pressure"] = (at.pressure, at.pressure_error)
        found["peak moment"] = (raft.moment_range, raft.moment_range_error)
        found["distortion"] = (raft.angular_distortion, raft.angular_distortion_error)
    for footing in () if solution.rafts else solution.footings:
        found["settlement"] = (footing.settlement, footing.error)
        found["pressure"] = (footing.pressure, footing.pressure_error)
    body = (solution.rafts or solution.footings)[0]
    found["tilt"] = (body.tilt, body.tilt_error)
    found["contact share"] = (body.contact_share, body.contact_share_error + 1e-3)
    return found


def points_round(case, places, rng):
    """In the ground (n, 3): anywhere near the last body, just off its edges, and just under some places."""
    body = case.bodies[-1]
    beside = body.middle + rng.uniform(-1.3, 1.3, (40, 2)) * body.half_sizes
    beside_depths = rng.choice([0, 0.03, 0.2, 0.7], len(beside)) * min(case.depth, 5)
    # From a millimetre to 30 cm off places on the edges, which come last among those on the body.
    edges = places_on(body.outline, rng, 160)[-40:]
    close = edges + rng.normal(size=edges.shape) * 10 ** rng.uniform(-3, -0.5, (len(edges), 1))
    under = rng.choice(places, 160) + rng.normal(scale=0.05, size=(160, 2))
    under_depths = rng.choice([0.01, 0.04, 0.12, 0.3], len(under)) * min(case.depth / 2, 1)
    depths = np.concatenate([beside_depths, np.zeros(len(close)), under_depths])
    return np.column_stack([np.vstack([beside, close, under]), depths])


SEEDS = dict.fromkeys(FAMILIES, 4)


def checked(family, seed):
    rng = np.random.default_rng(seed)
    case = outline_case(family, seed)
    body = case.bodies[-1]
    places = places_on(body.outline, rng, 1500)
    if case.rafts:
        places = np.vstack([places, np.reshape(body.forces, (-1, 3))[:, :2]])
    points = points_round(case, places, rng)
    solution = solve(case)
    true = readings(finer(solution), places, points)
    checks = []
    for name, (value, error) in readings(solution, places, points).items():
        true_error = np.abs(np.subtract(value, true[name][0])) / (1 - LEFT)
        with np.errstate(invalid="ignore", divide="ignore"):
            checks.append(ratio_check(name, "a finer mesh", true_error / error))
    return checks
