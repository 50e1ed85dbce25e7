"""A building's whole commands: its report, its comparison, and ten combinations against one."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import peers
from commands import seconds
from timing import Row

import elastolayer as el

_STRATA = [(1.5, 8e3, 0.3), (5, 12e3, 0.35), (9, 60e3, 0.3)]
_FACTORS = [
    (1, 1),
    (1, 0.3),
    (1, 0.5),
    (1, 0),
    (1, 0.7),
    (1.35, 1.5),
    (1.35, 1.05),
    (1.15, 1.5),
    (1, 1.3),
    (0.9, 0),
]
COMBINATIONS = {str(number): {"G": dead, "Q": live} for number, (dead, live) in enumerate(_FACTORS, 1)}


def forty_pads() -> el.Case:
    """Rigid pads of four sizes, founded at 1 m on a grid of 7.2 m by 6 m."""
    random = np.random.default_rng(0)
    loads = []
    for i, j in np.ndindex(8, 5):
        side = float(random.choice([1.8, 2.2, 2.6, 3.0]))
        force = random.uniform(160, 190) * side**2
        loads.append(
            el.Rectangle(at=(7.2 * i, 6 * j), length=side, width=side, depth=1, force=force, rigid=True)
        )
    layers = [el.Layer(thickness=thickness, E=E, nu=nu, unit_weight=19) for thickness, E, nu in _STRATA]
    return el.Case(state="3d", layers=layers, loads=loads, embedment="ignored", tolerance=1e-3)


def with_combinations(case: el.Case) -> el.Case:
    """Each pad and column has its own share of live load, so that no combination is a multiple of another."""
    random = np.random.default_rng(1)

    def split(force: float) -> dict[str, float]:
        live = random.uniform(0.15, 0.45)
        return {"G": (1 - live) * force, "Q": live * force}

    loads = [load.replace(force=split(load.force)) for load in case.loads]
    rafts = [
        raft.replace(pressure={"G": raft.pressure}, forces=[(x, y, split(f)) for x, y, f in raft.forces])
        for raft in case.rafts
    ]
    return case.replace(loads=loads, rafts=rafts, combinations=COMBINATIONS)


def buildings() -> dict[str, el.Case]:
    # That module builds on this one.
    from on_boreholes import four_pads

    pads = forty_pads()
    return {
        "40 rigid pads": pads,
        "40 flexible loads": pads.replace(loads=[load.replace(rigid=False) for load in pads.loads]),
        "a raft": el.load_case("example:raft"),
        "four pads on boreholes": four_pads(),
    }


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "case.toml")
        el.save_case(forty_pads(), path)
        for work, command, options in (("solve --out", "solve", ("--out", name)), ("compare", "compare", ())):
            whole = seconds("-m", "elastolayer", command, path, *options, repeats=2)
            units = whole / peers.unit()[0]
            yield (
                f"`{work}` on 40 rigid pads",
                "6 units; aim 4",
                f"{units:.2g} units: {whole:.2g} s",
                units <= 6,
            )
        for work, case in buildings().items():
            el.save_case(with_combinations(case), path)
            ten = seconds("-m", "elastolayer", "solve", path, repeats=2)
            one = seconds("-m", "elastolayer", "solve", path, "--combination", "1", repeats=2)
            measured = f"{ten / one:.2g} times: {ten:.2g} s against {one:.2g} s"
            yield (
                f"Ten combinations of two load cases on {work}",
                "twice one; aim 1.2",
                measured,
                ten <= 2 * one,
            )
