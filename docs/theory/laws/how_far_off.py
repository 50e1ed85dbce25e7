"""Write how-far-off.md: each method against full elasticity, on a few ordinary sites."""

import math
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

import elastolayer as el
from elastolayer.comparisons.laws import LAWS
from elastolayer.comparisons.results import SURFACE, Comparison, LawResult

PAGE = Path(__file__).with_name("how-far-off.md")


def _site(state: str, *layers: el.Layer, **parts: object) -> el.Case:
    return el.Case(state=state, layers=layers, tolerance=1e-3, **parts)


SITES = {
    "Pad": (
        "A rigid 2 m square under 800 kN, in a pit 1 m deep. 15 m of sand: E = 30 MPa, ν = 0.3",
        _site(
            "3d",
            el.Layer(thickness=15, E=3e4, nu=0.3, unit_weight=19),
            loads=[el.Rectangle(length=2, width=2, force=800, depth=1, rigid=True)],
            embedment="pit",
        ),
    ),
    "Slab": (
        "A flexible 12 m by 8 m slab under 60 kPa. 6 m of soil on rock: E = 20 MPa, ν = 0.3",
        _site(
            "3d",
            el.Layer(thickness=6, E=2e4, nu=0.3, unit_weight=19),
            loads=[el.Rectangle(length=12, width=8, pressure=60)],
        ),
    ),
    "Wall": (
        "A rigid strip 1.2 m wide under 150 kPa. A 2 m crust (40 MPa, 0.3) on 6 m of clay (8 MPa, 0.35)",
        _site(
            "plane-strain",
            el.Layer(thickness=2, E=4e4, nu=0.3, unit_weight=19),
            el.Layer(thickness=6, E=8e3, nu=0.35, unit_weight=17),
            loads=[el.Strip(width=1.2, pressure=150, rigid=True)],
            water_table=2,
        ),
    ),
    "Silo": (
        "A rigid circle 10 m across under 200 kPa. 20 m of clay that stiffens from 15 to 55 MPa, ν = 0.2",
        _site(
            "axisymmetric",
            el.Layer(thickness=20, E=1.5e4, E_bottom=5.5e4, nu=0.2, unit_weight=20),
            loads=[el.Circle(radius=5, pressure=200, rigid=True)],
            water_table=1,
        ),
    ),
    "Tank": (
        "A flexible 24 m circle under 120 kPa. 12 m of wet clay: E = 5 MPa, ν = 0.35, cv = 0.01 m²/day",
        _site(
            "axisymmetric",
            el.Layer(thickness=12, E=5e3, nu=0.35, unit_weight=17, cv=0.01),
            loads=[el.Circle(radius=12, pressure=120)],
            water_table=0,
            times=[365],
        ),
    ),
    "Raft": (
        "20 m by 15 m by 0.7 m under 80 kPa. Sand (3 m, 40 MPa, 0.3) on clay (12 m, 15 MPa, 0.35)",
        _site(
            "3d",
            el.Layer(thickness=3, E=4e4, nu=0.3, unit_weight=19),
            el.Layer(thickness=12, E=1.5e4, nu=0.35, unit_weight=18),
            rafts=[el.Raft(length=20, width=15, thickness=0.7, E=3e7, nu=0.2, pressure=80)],
            water_table=3,
        ),
    ),
}
WIDTHS, NUS = (0.1, 0.5, 2, 10), (0.2, 0.4)
_TEXT = """\
# Which method is how far off

`python docs/theory/laws/how_far_off.py` writes this page.
Each figure is against full elasticity, solved to 0.1%.
Real soil is not elastic, so a method that is far from it may still suit the ground that it was made for.
For your own site, run [`compare`](comparing.md). † marks a case that breaks a condition of the method.

| Site | Load and ground, on a bonded base |
|---|---|
{sites}

## The largest settlement

A minus sign means that the method gives too little, which is the unsafe side. Every layer has a unit weight,
so the oedometer and 2:1 sums stop at their limit depth.

{largest}

## The whole surface

The worst error under and round the load, as a share of the largest settlement. The three sums
are not judged just beside a rigid footing, for which they give one settlement. Favre's law is worst at the
pad's very corner, where elasticity itself is known to only 3%.

{surface}

## Time

The tank settles {at_once:.0%} of its final amount at once, and 90% of the rest in {years:.0f} years.
Terzaghi's theory has no immediate settlement and takes {his_years:.0f} years, an error of {late:+.0%}.

## By width and Poisson's ratio

The error in the largest settlement of a square of side B on one layer of depth H, without unit weights. The
square is flexible, but rigid for the last two rows. `elastolayer maps` draws finer
[maps](../../reference/sweeps.md).

{squares}
"""


def signed(law: LawResult) -> str:
    return _percent(law.peak_error, "+", law)


def _percent(share: float, sign: str, law: LawResult) -> str:
    if math.isnan(share):
        return ""
    return f"{round(100 * share):{sign}d}%".replace("-", "−").replace("+0", "0") + "†" * (not law.valid)


def _table(columns: Mapping[str, Comparison], cell: Callable[[LawResult], str]) -> Iterator[str]:
    yield f"| Method | {' | '.join(columns)} |"
    yield "|---" + "|--:" * len(columns) + "|"
    for name, title in LAWS.items():
        cells = [cell(found.laws[name]) if name in found.laws else "" for found in columns.values()]
        if any(cells):
            yield f"| {title} | {' | '.join(cells)} |"


def _square(width: float, nu: float, rigid: bool) -> Comparison:
    load = el.Rectangle(length=width, width=width, pressure=1, rigid=rigid)
    laws = ["gazetas", "pais_kausel"] if rigid else ["all"]
    return el.compare(_site("3d", el.Layer(thickness=1, E=1, nu=nu), loads=[load]), laws=laws)


def page() -> str:
    found = {name: el.compare(case, laws=["all"]) for name, (_, case) in SITES.items()}
    flexible, rigid = (
        {f"ν = {nu}, B/H = {width}": _square(width, nu, rigid) for nu in NUS for width in WIDTHS}
        for rigid in (False, True)
    )
    course, history = found["Tank"].reference.course, found["Tank"].laws["terzaghi"].history
    return _TEXT.format(
        sites="\n".join(f"| {name} | {words} |" for name, (words, _) in SITES.items()),
        largest="\n".join(_table(found, signed)),
        surface="\n".join(
            _table(found, lambda law: _percent(law.max_error, "", law) * (law.gives == SURFACE))
        ),
        at_once=course.immediate / course.final,
        years=course.t90 / 365,
        his_years=history.t90 / 365,
        late=history.t90_error,
        squares="\n".join([*_table(flexible, signed), *list(_table(rigid, signed))[2:]]),
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
