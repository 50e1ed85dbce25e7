"""Sampled fields, their colour scales and the VTU file."""

import meshio
import numpy as np
import picture_cases as cases
import pytest
from picture_cases import solved

from elastolayer import InputError, load_case, view
from elastolayer.fe.modal import polar, tensor
from elastolayer.model import Case, Circle, Layer, Rectangle, Strip
from elastolayer.model.base import limits
from elastolayer.model.results.solution import drawn_at, plotted_at, vertical_at
from elastolayer.plots import plot_section
from elastolayer.plots.fields.grid import face_lines, section_lines
from elastolayer.plots.fields.quantities import principal, quantity_named
from elastolayer.plots.fields.scene import flat_scene
from elastolayer.plots.frame import frame_for
from elastolayer.plots.style import render


def scene_of(case, field="zz", kind="section", method="fe", **crop):
    solution = solved(case, method)
    return flat_scene(solution, frame_for(solution, **crop), quantity_named(field), kind)


def written(case, folder, **options):
    view(solved(case), kind="section", out=folder, **options)
    return meshio.read(folder / "fields.vtu")


@pytest.mark.parametrize(("case", "cell"), [(cases.STRIP, "quad"), (cases.PAD, "hexahedron")])
def test_vtu_holds_the_solution_on_the_whole_model(case, cell, tmp_path):
    mesh = written(case, tmp_path)
    ((kind, cells),) = mesh.cells_dict.items()
    corners = mesh.points[cells]
    assert kind == cell
    # The cells fill the box once, and the box reaches both sides of the load.
    axes = [0, 2] if case.plane else [0, 1, 2]
    sizes = np.ptp(corners, axis=1)[:, axes]
    assert sizes.min() > 0
    assert sizes.prod(axis=1).sum() == pytest.approx(np.ptp(mesh.points, axis=0)[axes].prod())
    assert mesh.points[:, 0].min() == pytest.approx(-mesh.points[:, 0].max())
    # Each corner is asked for again from the side of its own cell.
    chosen = np.random.default_rng(1).choice(len(cells), 150)
    nodes, points = cells[chosen].ravel(), corners[chosen].reshape(-1, 3)
    above = (corners[chosen, :, 2] > corners[chosen, :, 2].mean(axis=1, keepdims=True)).ravel()
    fields, data = solved(case).at(points, above), mesh.point_data
    assert data["displacement"][nodes] == pytest.approx(fields.displacement, abs=1e-8)
    assert data["settlement"] == pytest.approx(data["displacement"][:, 2])
    for index, pair in enumerate(("xx", "yy", "zz", "xy", "xz", "yz")):
        assert data[f"stress_{pair}"][nodes] == pytest.approx(fields.stress[:, index], abs=1e-4, nan_ok=True)
    assert data["strain"][nodes, 5] == pytest.approx(fields.strain[:, 4], abs=1e-8, nan_ok=True)


def test_a_half_plane_matches_the_closed_forms_of_a_strip(tmp_path):
    mesh = written(cases.FLOATING, tmp_path)
    (x, _, z), data = mesh.points.T, mesh.point_data
    angle, deep = np.arctan2(x + 1, z) - np.arctan2(x - 1, z), z > 0.2
    assert data["stress_1"][deep] == pytest.approx(100 / np.pi * (angle + np.sin(angle))[deep], abs=0.3)
    # Only differences exist, and they are counted from the left edge.
    potential = ((x + 1) * np.log(abs(x + 1)) - (x - 1) * np.log(abs(x - 1)))[z == 0]
    settlement = 2 * 100 * (1 - 0.3**2) / (np.pi * 20e3) * (potential[0] - potential)
    assert data["settlement"][z == 0] == pytest.approx(settlement, abs=2e-3 * settlement.max())
    assert "less that at x = -5.8" in scene_of(cases.FLOATING, "settlement").legend


def test_principal_stresses_and_maximum_shear():
    stress = np.array([[50, 20, 110, 0, 40, 0], [0, 0, 0, 0, 0, 7], [1, np.nan, 1, 0, 0, 0]])
    assert principal(stress) == pytest.approx(
        np.array([[130, 30, 20], [7, 0, -7], [np.nan] * 3]), nan_ok=True
    )
    (grid,) = scene_of(cases.STRIP).grids
    first, third, shear = (quantity_named(name).of(grid) for name in ("stress-1", "Stress 3", "max_shear"))
    assert shear == pytest.approx((first - third) / 2)


def test_a_jump_at_an_interface_stays_sharp():
    (grid,) = scene_of(cases.STRIP).grids
    above, below = grid.stress[(grid.points == (0, 0, 1.5)).all(axis=1)]
    assert above[0] < -200 < 0 < below[0]
    assert above[2] == pytest.approx(below[2], rel=1e-3)


def test_calls_in_parts_share_one_datum(monkeypatch):
    (whole,) = scene_of(cases.FLOATING).grids
    monkeypatch.setattr(limits, "MAX_POINTS", 5000)
    (parts,) = scene_of(cases.FLOATING).grids
    assert parts.displacement == pytest.approx(whole.displacement, abs=2e-5)


def test_a_mesh_is_sampled_only_inside(tmp_path):
    mesh = written(load_case("example:sloping-bedrock"), tmp_path)
    x, _, z = mesh.points.T
    rock = np.clip(8 + x / 3, 4, 12)
    assert (z <= rock + 1e-9).all()
    assert (rock - z).min() < 0.01
    assert np.isfinite(mesh.point_data["stress_zz"]).all()


def test_the_scale_of_a_flexible_load_ends_at_its_pressure():
    assert (scale := scene_of(cases.STRIP).scale).levels[[0, -1]].tolist() == [0, 150]
    assert scale.extend == "neither"
    bulbs = scene_of(cases.STRIP, kind="bulbs").scale.levels / 150
    assert bulbs == pytest.approx([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1])


@pytest.mark.parametrize(("case", "most"), [(cases.POINT, 200), (cases.RIGID_STRIP, 300)])
def test_a_singularity_does_not_flatten_the_scale(case, most):
    scene = scene_of(case)
    assert scene.scale.levels[-1] <= most < np.nanmax(scene.grids[0].stress[:, 2]) / 5
    assert scene.scale.extend in ("max", "both")


def test_a_component_that_vanishes_shows_no_pattern():
    scene = scene_of(cases.TANK, "xy")
    assert "zero throughout" in scene.caption
    assert np.nanmax(np.abs(scene.grids[0].stress[:, 3])) < 0.01 * np.diff(scene.scale.levels).min()


def test_isolines_lie_where_the_solution_has_their_value():
    ax = plot_section(solved(cases.TANK), kind="bulbs")
    (lines,) = (item for item in ax.collections if getattr(item, "filled", True) is False)
    assert len(lines.levels) == 7
    # Lines are straight between nodes, which may cost half a percent of the pressure.
    for level, path in zip(lines.levels, lines.get_paths(), strict=True):
        x, z = path.vertices[path.vertices[:, 1] > 0.5][::10].T
        assert solved(cases.TANK).at(np.column_stack([x, 0 * x, z])).stress[:, 2] == pytest.approx(
            level, abs=0.5
        )
    assert ax.yaxis_inverted()
    assert {"100 kPa", "inextensible sheet", "rigid base, frictionless"} <= {
        text.get_text() for text in ax.texts
    }
    assert ax.child_axes[0].get_ylabel() == "Vertical stress σzz (kPa)"


def test_the_deformed_shape_moves_by_the_factor_that_it_states():
    scene = scene_of(cases.STRIP, kind="deformed")
    (grid,) = scene.grids
    assert f"displacements × {scene.magnification:g}," in scene.caption
    assert scene.positions(grid) - grid.points == pytest.approx(scene.magnification * grid.displacement)
    assert 0.05 < scene.magnification * grid.displacement.max() / 6 <= 0.13


@pytest.mark.parametrize(
    ("case", "field", "kind", "cut", "words"),
    [
        (cases.EMBANKMENT, "xz", "section", None, {"up to 60 kPa", "-40 kPa", "80 kN/m, H = 30 kN/m"}),
        (cases.GIBSON, "settlement", "deformed", None, {"10 kPa"}),
        (cases.BEAM, "max_shear", "deformed", None, {"200 kN/m", "300 kN/m", "20 kPa"}),
        (cases.RIGID_STRIP, "zz", "bulbs", None, {"400 kN/m, M = 100 kN·m/m"}),
        (cases.PAD, "yz", "section", "x=1", {"150 kPa", "Gravel", "Clay"}),
        (cases.POINT, "zz", "bulbs", "z = 6", set()),
    ],
)
def test_sections_name_what_they_cut(case, field, kind, cut, words):
    ax = plot_section(solved(case), field, kind, cut=cut)
    assert words <= {text.get_text() for text in ax.texts}
    assert ax.get_xlabel() == ("y (m)" if cut == "x=1" else "x (m)")
    assert render(ax).startswith(b"\x89PNG")


def test_a_point_load_does_not_fold_the_deformed_shape():
    scene = scene_of(cases.POINT, kind="deformed")
    (grid,) = scene.grids
    x, _, z = scene.positions(grid).reshape(grid.shape[0], -1, 3).T
    assert (np.diff(z, axis=0) > 0).all()
    assert (np.diff(x, axis=1) > 0).all()
    assert "cut short" in scene.caption


def test_the_crop_follows_the_loads():
    far = cases.case("plane-strain", Strip(width=0.1, at=5e5, pressure=1))
    frame = frame_for(far)
    assert (frame.depth, frame.width, frame.centre[0]) == pytest.approx((0.3, 0.58, 5e5))
    assert (frame_for(cases.WIDE).depth, frame_for(cases.WIDE).stretch) == (6, 14)
    assert (frame_for(cases.PAD, depth=100, margin=1).depth, frame_for(cases.PAD, margin=1).y) == (6, (-2, 2))


def test_a_crowd_of_loads_keeps_the_grids_small():
    places = np.random.default_rng(0).uniform(0, 100, (200, 2))
    case = cases.case("3d", *(Rectangle(length=2, width=2, at=tuple(at), pressure=1) for at in places))
    layouts = [*face_lines(case, frame_for(case)), section_lines(case, frame_for(case))]
    assert sum(np.prod([*map(len, lines)]) for lines in layouts) < 100_000


@pytest.mark.parametrize(
    ("case", "options", "message"),
    [
        (cases.PAD, {"field": "setlement"}, "field: .*did you mean 'settlement'"),
        (cases.PAD, {"kind": "bulb"}, "kind: .*did you mean 'bulbs'"),
        (cases.PAD, {"cut": "1.5"}, "cut: must name a plane"),
        (cases.PAD, {"cut": "x=nan"}, "cut: must name a plane"),
        (cases.PAD, {"cut": "z=7"}, "cut: .*from 0 to 6"),
        (cases.PAD, {"cut": "z=1", "kind": "cutaway"}, "cut: .*vertical"),
        (cases.STRIP, {"cut": "x=1"}, "cut: .*only one section"),
        (cases.PAD, {"depth": -1}, "depth: must"),
        (cases.PAD, {"margin": float("inf")}, "margin: must"),
        (cases.PAD, {"file_format": "jpg"}, "format: must"),
        ("case.toml", {}, "subject: must be a Case"),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(case, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        view(case, out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


STRATA = [Layer(thickness=2, E=35e3, nu=0.3), Layer(thickness=6, E=8e3, nu=0.35)]
SECTION = np.array([(x, 0.3, z) for x in np.linspace(-3.03, 6.1, 12) for z in np.linspace(0, 8, 29)])


def test_a_section_has_the_values_that_its_depths_have_one_by_one(monkeypatch):
    pad = Rectangle(length=3, width=2, force=600, moment=(50, 30), rigid=True, rough=True)
    solution = solved(Case(state="3d", layers=STRATA, loads=[pad], tolerance=1e-2))
    by_depth = tensor.TensorSource._by_depth
    monkeypatch.setattr(tensor, "_FEW_MODES", 0)
    monkeypatch.setattr(tensor.TensorSource, "_by_depth", None)
    together = drawn_at(solution, SECTION)
    monkeypatch.setattr(tensor, "_FEW_MODES", np.inf)
    monkeypatch.setattr(tensor.TensorSource, "_by_depth", by_depth)
    apart = solution.at(SECTION)
    assert together.displacement == pytest.approx(apart.displacement, abs=1e-12)
    assert together.stress == pytest.approx(apart.stress, abs=1e-8)


def test_verticals_beside_a_circle_have_the_values_of_their_depths_one_by_one(monkeypatch):
    disc = Circle(radius=1, force=600, moment=(50, 30), rigid=True, rough=True)
    solution = solved(Case(state="3d", layers=STRATA, loads=[disc], tolerance=1e-2))
    points = np.vstack([SECTION, (0, 0, 1)])
    with monkeypatch.context() as patch:
        patch.setattr(polar.PolarSource, "profiles", None)
        together = drawn_at(solution, points)
    monkeypatch.setattr(polar, "_MOST_VERTICALS", 0)
    apart = solution.at(points)
    assert together.displacement == pytest.approx(apart.displacement, abs=1e-12)
    assert together.stress == pytest.approx(apart.stress, abs=1e-8)


def test_scattered_points_have_the_values_that_they_have_a_few_at_a_time():
    solution = solved(Case(state="3d", layers=STRATA, loads=[Rectangle(length=3, width=2, pressure=100)]))
    points = np.random.default_rng(0).uniform((-5, -5, 1), (5, 5, 1), (900, 3))
    assert solution.at(points).stress[:20] == pytest.approx(solution.at(points[:20]).stress, abs=1e-3)


def test_the_error_that_a_picture_states_holds_at_nine_points_in_ten():
    case = Case(state="3d", layers=STRATA, loads=[Rectangle(length=3, width=2, pressure=100)], tolerance=1e-2)
    drawn, exact = drawn_at(solved(case), SECTION), solved(case.replace(tolerance=1e-6), "exact").at(SECTION)
    missed = np.abs(drawn.stress - exact.stress).max(axis=1)
    assert 0 < np.quantile(missed, 0.9) < np.quantile(drawn.stress_error, 0.9)


@pytest.mark.parametrize("rigid", [False, True])
def test_the_vertical_values_alone_are_those_of_the_whole_field(rigid):
    load = Rectangle(at=(0.5, 0.3), length=3, width=2, pressure=100, rigid=rigid)
    solution = solved(
        Case(state="3d", layers=[Layer(thickness=9, E=1e4, nu=0.3)], loads=[load], tolerance=1e-3)
    )
    column = [(1, 0.5, depth) for depth in np.linspace(0, 3, 12)]
    for points in (column, column[:2]):
        whole, vertical = solution.at(points), vertical_at(solution, points)
        np.testing.assert_allclose(
            [vertical.settlement, vertical.error], [whole.settlement, whole.error], 1e-6
        )
        np.testing.assert_allclose(vertical.stress[:, 2], whole.stress[:, 2], 1e-9)
        assert np.isnan(vertical.stress[:, 0]).all()


def test_a_picture_of_many_footings_is_right_to_the_eye():
    strips = [Strip(width=2, force=200 + 20 * n, at=(5 * n, 0), rigid=True) for n in range(10)]
    solution = solved(cases.case("plane-strain", *strips, tolerance=1e-3))
    rows = [(x, 0, z) for x in (22.5, 45) for z in np.linspace(0.1, 0.9, 5) * solution.case.depth]
    plotted, asked = plotted_at(solution, rows), solution.at(rows)
    assert plotted.settlement == pytest.approx(asked.settlement, abs=1e-3 * solution.settlement.max())
    assert plotted.stress == pytest.approx(asked.stress, abs=1e-2 * asked.stress.max())
    assert np.isnan(plotted.error).all()
