"""Buildings that go up in stages on clay, as whole commands, in units of NGSolve's solve of the square."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import peers
from combinations import forty_pads
from commands import seconds
from on_boreholes import FIVE
from timing import Row

import elastolayer as el

_TIMES = (30, 180, 365, 3650)


def on_clay(pads: list[int], starts: list[float]) -> el.Case:
    """Some of the forty pads, each loaded over two months from its start. The second layer consolidates."""
    case = forty_pads()
    fill, clay, sand = case.layers
    loads = [case.loads[pad].replace(start=start, rise=60) for pad, start in zip(pads, starts, strict=True)]
    return case.replace(layers=[fill, clay.replace(cv=2 / 365.25), sand], loads=loads, times=_TIMES)


def on_boreholes(case: el.Case) -> el.Case:
    layers = [el.Layer(E=layer.E, nu=layer.nu, cv=layer.cv) for layer in case.layers]
    holes = [el.Borehole(at=at, bottoms=bottoms) for at, bottoms in FIVE.items()]
    return case.replace(layers=layers, boreholes=holes, tolerance=1e-2)


def rows() -> Iterator[Row]:
    four = [0, 1, 5, 6]
    forty = on_clay(list(range(40)), [30 * (pad // 15) for pad in range(40)])
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "case.toml")
        for work, case, most, aim in (
            ("40 pads in three stages on clay", forty, 25, "; aim 10"),
            ("4 pads in four stages", on_clay(four, [0, 60, 120, 180]), 4, "; aim 2"),
            ("4 pads on five boreholes in time, to 1e-2", on_boreholes(on_clay(four, [0] * 4)), 100, ""),
        ):
            el.save_case(case, path)
            repeats = 3 if most < 10 else 1
            whole = seconds("-m", "elastolayer", "solve", path, repeats=repeats)
            units = whole / peers.unit(repeats)[0]
            yield work, f"{most} units{aim}", f"{units:.2g} units: {whole:.2g} s", units <= most
