"""The manual's table of bodies against grounds is true."""

import re
from pathlib import Path

import pytest

from elastolayer import Beam, Borehole, Case, Circle, InputError, Layer, Polygon, Raft, Rectangle, fe, solve
from elastolayer.fe.errors import refine
from elastolayer.meshes import layer_mesh

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "outlines.md"
SOIL = Layer(thickness=4, E=2e4, nu=0.3)
PLATE = {"thickness": 0.4, "E": 3e7, "nu": 0.2, "pressure": 50}
RIGID = {"force": 100, "rigid": True}
TRIANGLE = [(-1, -1), (2, -1), (-1, 2)]
PAD = Rectangle(length=3, width=2, **RIGID)
BEAM = Beam(length=3, width=1, EI=1e4, forces=[(0, 100)])
SLAB = Raft(length=3, width=2, **PLATE)
BODIES = {
    "Rigid rectangle": [PAD],
    "Rigid circle": [Circle(radius=1, **RIGID)],
    "Beam": [BEAM],
    "Thin rectangular raft": [SLAB],
    "Turned rectangle, beam or raft": [body.replace(angle=20) for body in (PAD, BEAM, SLAB)],
    "Rigid polygon": [Polygon(vertices=TRIANGLE, **RIGID)],
    "Rigid ring": [Circle(radius=2, inner_radius=1, **RIGID)],
    "Round raft": [Raft(radius=2, **PLATE)],
    "Any other raft": [Raft(vertices=TRIANGLE, **PLATE), SLAB.replace(theory="mindlin")],
}
HOLES = [Borehole(at=at, bottoms=[depth]) for at, depth in [((-5, 0), 3), ((5, 0), 5), ((0, 6), 4)]]
GROUNDS = {
    "Buried": {"embedment": "buried"},
    "In time": {"layers": [SOIL.replace(cv=0.1)], "times": [10]},
    "Subgrade": {"layers": [], "subgrade": {"k": 1e4}},
    "Boreholes": {"layers": [SOIL.replace(thickness=None)], "boreholes": HOLES},
    "Pit": {"embedment": "pit"},
}


class Started(Exception):
    """Nothing refused the case, and its meshes were about to be solved."""


def cells():
    rows = re.search(r"## Bodies and grounds.*?\n(\|.*?)\n\n", PAGE.read_text("utf-8"), re.DOTALL)[1]
    heading, _, *rest = ([cell.strip(" `") for cell in row.split("|")[1:-1]] for row in rows.splitlines())
    assert [row[0] for row in rest] == list(BODIES)
    return [(row[0], *pair) for row in rest for pair in zip(heading[1:], row[1:], strict=True)]


def case_of(body, ground):
    keys = {"state": "3d", "layers": [SOIL], "tolerance": 0.1, "points": [(9, 0, 0)]}
    keys |= GROUNDS.get(ground, {})
    kind = {Beam: "beams", Raft: "rafts"}.get(type(body), "loads")
    return Case(**keys | {kind: [body.replace(depth=1 if "embedment" in keys else 0)]})


def attempt(body, ground, served=True):
    case = case_of(body, ground)
    if ground == "Own mesh":
        if served and isinstance(body, Circle):
            # The boxes of this mesh follow a circle only in axisymmetry.
            case = case.replace(state="axisymmetric")
        return fe.solve(case, layer_mesh(case if served else case_of(PAD, ground), 0))
    return solve(case, ground if ground in ("exact", "skfem") else "fe")


@pytest.mark.parametrize(("name", "ground", "served"), cells())
def test_a_pair_is_served_or_refused_by_name(name, ground, served, monkeypatch):
    def start(*_):
        raise Started

    monkeypatch.setattr(refine, "_refine_through", start)
    for body in BODIES[name]:
        if served == "no":
            with pytest.raises(InputError, match=r"^(loads|beams|rafts)\S*: ") as refusal:
                attempt(body, ground, served=False)
            assert "does not follow" not in str(refusal.value)
            continue
        try:
            found = attempt(body, ground)
        except Started:
            continue
        assert found.converged
