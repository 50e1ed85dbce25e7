"""Buildings on boreholes as whole commands, in units, and four pads against NGSolve."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from math import inf
from pathlib import Path

import numpy as np
import peers
from combinations import forty_pads
from commands import ENVIRONMENT
from pads_by_ngsolve import PadMesh, motions
from timing import Row, alone

import elastolayer as el

FIVE = {
    (-3, -2): (1.4, 5, 14),
    (52, -1): (1.8, 8.5, 16),
    (53, 26): (1.3, 7, 15),
    (-2, 27): (1.6, 4.6, 13.5),
    (24, 11): (1.5, 6.8, 15.5),
}
# This mesh is about 3% too stiff, so one on which NGSolve reaches 1e-3 costs more.
_MESH = PadMesh(order=2, edge=0.03, growth=8)
# The command, which then prints its own peak of memory in bytes.
_COMMAND = """
import atexit, runpy, sys, timing
atexit.register(lambda: print(timing.peak_bytes(), file=sys.stderr))
runpy.run_module("elastolayer", run_name="__main__")
"""


def on_boreholes(loads=(), rafts=(), found=FIVE) -> el.Case:
    """Fill, clay and sand. Under foundations at 1 m, only 0.3 to 0.8 m of the fill is left."""
    return el.Case(
        state="3d",
        embedment="ignored",
        layers=[layer.replace(thickness=None) for layer in forty_pads().layers],
        boreholes=[el.Borehole(at=at, bottoms=bottoms) for at, bottoms in found.items()],
        loads=loads,
        rafts=rafts,
    )


def two_hundred_pads() -> el.Case:
    """The forty pads five times over, on twenty boreholes that are roughly on a grid."""
    random = np.random.default_rng(0)
    pads = forty_pads().loads
    loads = [pads[(10 * i + j) % 40].replace(at=(7.2 * i, 6 * j)) for i, j in np.ndindex(20, 10)]
    places = np.array([*np.ndindex(5, 4)]) * (36, 20) - 3 + random.uniform(-3, 3, (20, 2))
    bottoms = random.uniform((1.3, 4.6, 13.5), (1.8, 8.5, 16), (20, 3))
    return on_boreholes(loads, found=dict(zip(map(tuple, places.tolist()), bottoms.tolist(), strict=True)))


def l_shaped_raft() -> el.Case:
    return on_boreholes(rafts=[el.load_case("example:l-shaped-raft").rafts[0].replace(depth=1)])


def four_pads() -> el.Case:
    pads = forty_pads().loads
    return on_boreholes([pads[number] for number in (0, 1, 5, 6)])


def whole_command(case: el.Case) -> tuple[float, float, bool]:
    """The seconds and megabytes of `solve` in a new process, and whether it met its tolerance."""
    with tempfile.TemporaryDirectory() as name:
        el.save_case(case, path := Path(name, "case.toml"))
        command = [sys.executable, "-c", _COMMAND, "solve", str(path)]
        started = time.perf_counter()
        run = subprocess.run(
            command, env=ENVIRONMENT, cwd=Path(__file__).parent, capture_output=True, text=True
        )
        return time.perf_counter() - started, float(run.stderr.split()[-1]) / 1e6, not run.returncode


def our_motions(case: el.Case) -> np.ndarray:
    solution = el.solve(case)
    assert solution.converged
    return np.array([(pad.settlement, *pad.tilt) for pad in solution.footings])


def _against_ngsolve() -> Row:
    case = four_pads()
    # Each side is its first call in a new process. NGSolve has two threads, and a worker of ours has one.
    ours, found, _ = alone(our_motions, case, repeats=1)
    theirs, values, _ = alone(motions, case, _MESH, 2, repeats=1)
    off = np.abs(values - found)[:, 0].max() / found[:, 0].max()
    work = "Four rigid pads on five boreholes to 1e-3, against one NGSolve solve that is far less accurate"
    measured = (
        f"at least {theirs / ours:.0f} times faster: {ours:.2g} s against {theirs:.2g} s (error {off:.0e})"
    )
    return work, "10 times; aim 30", measured, theirs >= 10 * ours


def rows() -> Iterator[Row]:
    # Each command runs once in a new process, so the unit does too.
    unit = peers.unit(repeats=1)[0]
    pads = forty_pads().loads
    for name, case, most, aim, most_megabytes in [
        ("40 rigid pads on five boreholes", on_boreholes(pads), 15, 6, 1500),
        ("The same as flexible loads", on_boreholes([pad.replace(rigid=False) for pad in pads]), 8, 3, inf),
        ("200 rigid pads on 20 boreholes", two_hundred_pads(), 100, 40, 3000),
        ("The L-shaped raft on five boreholes", l_shaped_raft(), 15, 6, inf),
    ]:
        seconds, megabytes, converged = whole_command(case)
        units = seconds / unit
        memory = f", {most_megabytes} MB" if most_megabytes < inf else ""
        yield (
            name,
            f"{most} units{memory}; aim {aim}",
            f"{units:.1f} units: {seconds:.2g} s, {megabytes:.0f} MB",
            converged and units <= most and megabytes <= most_megabytes,
        )
    yield _against_ngsolve()
