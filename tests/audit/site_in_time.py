"""Long loads in 3-D on dipping clay, against the section, which assumes nothing.

What a load's finite length does is taken from level ground. For each seed it prints the worst true error, as
a share of the largest settlement and of the stated error. Then it prints the same without the errors of the
immediate and final states, as a share of the part that stands for the assumed pace.
"""

import numpy as np
from contact_checks import ratio_check

import elastolayer as el
from elastolayer.fe.time.solver import _InTime
from elastolayer.model.soil.boreholes import level_at

LENGTH = 60


def section(seed):
    random = np.random.default_rng(seed)
    width = random.uniform(3, 10)
    sand = random.uniform(1, 3, 2)
    clay = random.uniform(2, 8, 2)
    layers = [
        el.Layer(E=random.uniform(8e3, 30e3), nu=0.3),
        el.Layer(E=4000, nu=random.uniform(0.2, 0.4), cv=0.01),
    ]
    typical = clay.mean() ** 2 / 0.01
    return el.Case(
        state="plane-strain",
        tolerance=2e-2,
        layers=layers,
        drained_base=bool(random.integers(2)),
        boreholes=[
            el.Borehole(at=(x, 0), bottoms=(a, a + b)) for x, a, b in zip((-12, 12), sand, clay, strict=True)
        ],
        loads=[el.Strip(width=width, pressure=100, rigid=bool(seed % 2))],
        points=[(share * width / 2, 0, 0) for share in (-1.5, -0.95, 0, 0.95, 1.5)],
        times=[0, *(typical * share for share in (0.01, 0.05, 0.2, 0.6)), 1000 * typical],
    )


def settlements(case):
    return np.array([instant.settlement for instant in el.fe.solve(case).history])


def audit(seed):
    plane = section(seed)
    (strip,) = plane.loads
    long_load = el.Rectangle(length=strip.width, width=LENGTH, pressure=100, rigid=strip.rigid)
    found = el.fe.solve(plane.replace(state="3d", loads=[long_load]))
    level = level_at(plane, 0.0, points=plane.points)
    true = settlements(plane) + settlements(level.replace(state="3d", loads=[long_load])) - settlements(level)
    wrong = np.array([instant.settlement for instant in found.history]) - true
    stated = np.array([instant.error for instant in found.history])

    progress = (true[:, 2:3] - true[0, 2]) / (true[-1, 2] - true[0, 2])
    of_pace = np.abs(wrong - wrong[0] - progress * (wrong[-1] - wrong[0]))[1:-1]
    probe = found._time_probe
    transfer = _InTime(probe.ground, plane.times).transfer(probe.stages[1])
    assumed = transfer._assumed_settlement(*transfer._weights(plane.times)[:2])[1:-1, :5]
    whole = f"{np.abs(wrong).max() / true.max():.4f}, {(np.abs(wrong) / stated).max():.2f} of its error"
    pace = f"{of_pace.max() / true.max():.4f}, {(of_pace / assumed).max():.2f} of its part"
    print(f"{seed}, {'rigid' if strip.rigid else 'flexible'}: {whole}; pace {pace}", flush=True)
    return np.abs(wrong) / stated


SEEDS = {"long-load": 4}


def checked(_, seed):
    return [ratio_check("settlement in time", "the section", audit(seed))]
