"""The errors of bodies on triangles, over the whole of each, against a finer mesh.

`make audit` runs it. To repeat one case:  PYTHONPATH=tests python tests/audit/outlines.py thick --seeds 7 8
"""

import argparse
import sys
import time
from collections import defaultdict

import conftest  # noqa: F401  One BLAS thread.
import numpy as np
from contact_checks import ratio_check
from outline_cases import FAMILIES, outline_case, places_on

from elastolayer import InputError, solve
from elastolayer.fe.grounds.ground import solve_on
from elastolayer.fe.grounds.level.solver import LevelGround
from elastolayer.model.derived.points import case_points

# The finer mesh still holds about this share of the coarser one's error.
LEFT = 0.2
# The finer mesh is this refinement or, if the tolerance needed that too, the next.
FINEST = 4


def finer(case, refinement):
    # A thick plate has more unknowns, and took over 3 GB on the finest mesh.
    finest = FINEST - any(raft.theory == "mindlin" for raft in case.rafts)

    class Given(LevelGround):
        def refinements(self):
            return (1, max(refinement + 1, finest))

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


def audit(family, seed):
    """For each kind of value: true over stated errors, and the stated ones over the largest value."""
    rng = np.random.default_rng(seed)
    case = outline_case(family, seed)
    body = case.bodies[-1]
    places = places_on(body.outline, rng, 1500)
    if case.rafts:
        places = np.vstack([places, np.reshape(body.forces, (-1, 3))[:, :2]])
    beside = body.middle + rng.uniform(-1.3, 1.3, (40, 2)) * body.half_sizes
    depths = rng.choice([0, 0.03, 0.2, 0.7], len(beside)) * min(case.depth, 5)
    # From a millimetre to 30 cm off places on the edges, which come last among those on the body.
    edges = places_on(body.outline, rng, 160)[-40:]
    close = edges + rng.normal(size=edges.shape) * 10 ** rng.uniform(-3, -0.5, (len(edges), 1))
    points = np.vstack([np.column_stack([beside, depths]), np.column_stack([close, np.zeros(len(close))])])
    solution = solve(case)
    true = readings(finer(case, len(solution.steps)), places, points)
    found = {}
    for name, (value, error) in readings(solution, places, points).items():
        with np.errstate(invalid="ignore", divide="ignore"):
            excess = np.ravel(np.abs(np.subtract(value, true[name][0])) / (1 - LEFT) / error)
        sharpness = np.nanmedian(error) / (np.nanmax(np.abs(value)) or 1)
        found[name] = (excess[~np.isnan(excess)], sharpness)
    return solution, found


SEEDS = dict.fromkeys(FAMILIES, 4)


def checked(family, seed):
    _, found = audit(family, seed)
    return [ratio_check(name, "a finer mesh", ratios) for name, (ratios, _) in found.items()]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="*", help=", ".join(FAMILIES))
    parser.add_argument("--seeds", type=int, nargs=2, metavar=("FIRST", "STOP"), default=(10, 14))
    asked = parser.parse_args()
    kinds = defaultdict(list)
    for family in asked.families or FAMILIES:
        for seed in range(*asked.seeds):
            started = time.process_time()
            try:
                solution, found = audit(family, seed)
            except InputError as refusal:
                print(f"{family} {seed}: refused: {refusal}")
                continue
            over = [
                f"{name} {own.max():.2g} at {(own > 1).sum()}"
                for name, (own, _) in found.items()
                if (own > 1).any()
            ]
            met = f"{len(solution.steps)} refinements, {'met' if solution.converged else 'missed'}"
            print(
                f"{family} {seed}: {met}, {time.process_time() - started:.0f} s", *over, sep="; ", flush=True
            )
            for name, own in found.items():
                kinds[name].append(own)
    print("| Value | Cases | Values | Values over | Worst true/stated | Usual error, of the largest value |")
    print("|---" * 6 + "|")
    worst = 0.0
    for name, rows in kinds.items():
        excess = np.concatenate([own for own, _ in rows])
        usual = np.median([sharpness for _, sharpness in rows])
        counts = f"{len(rows)} | {len(excess):,} | {(excess > 1).sum()}"
        print(f"| {name} | {counts} | {excess.max():.2g} | {usual:.1e} |")
        worst = max(worst, excess.max())
    return int(worst > 1)


if __name__ == "__main__":
    sys.exit(main())
