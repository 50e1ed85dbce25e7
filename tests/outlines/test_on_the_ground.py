"""Bodies on triangles, against the fast path for rectangles and the exact method for circles."""

import numpy as np
import pytest
from outline_cases import outline_case

from elastolayer import Beam, Case, Circle, InputError, Layer, Polygon, Raft, Rectangle, solve
from elastolayer.model.geometry.loops import circle, turned

SOIL = [Layer(thickness=2, E=1e4, nu=0.35, unit_weight=19), Layer(thickness=5, E=3e4, nu=0.3)]
GROUND = {"state": "3d", "layers": SOIL, "tolerance": 3e-3}
BOX = [(-4, -3), (4, -3), (4, 3), (-4, 3)]
SLAB = Raft(
    length=8, width=6, thickness=0.4, E=3e7, nu=0.2, pressure=20, column_size=0.5, forces=[(2, 1, 900)]
)
PLACES = [(2, 1), (-4, 3), (0.3, -3), (-1.5, 0.7), (2.6, 0.2)]


def as_polygon(body, **keys):
    if isinstance(body, Raft):
        return body.replace(length=None, width=None, vertices=BOX, **keys)
    return Polygon(vertices=BOX, **body.model_dump(include={"force", "moment", "rigid", "depth"}), **keys)


def assert_agree(first, second, *names):
    """Within the two errors, which must themselves be small beside the values."""
    for name in names:
        key = "error" if name == "settlement" else f"{name}_error"
        one, other = (np.asarray(getattr(own, name)) for own in (first, second))
        errors = np.asarray(getattr(first, key) + getattr(second, key))
        errors = errors[:, None] if errors.ndim == 1 < one.ndim else errors
        assert (np.isnan(one) == np.isnan(other)).all(), name
        assert not (np.abs(one - other) > errors).any(), name
        assert np.nanmedian(errors) < 0.25 * np.nanmax(np.abs(one)), name


def assert_covered(found, true):
    assert (np.abs(found.settlement - true.settlement) <= found.error + true.error).all()
    assert (np.abs(found.stress - true.stress).max(axis=1) <= found.stress_error + true.stress_error).all()


def test_a_turned_polygon_in_map_coordinates_is_the_rectangle():
    far = np.array([451_000.0, 6_210_000.0])
    # Clockwise, closed, with a point doubled and one in line.
    drawn = far + np.array([(-4, -3), (-4, 3), (0, 3), (4, 3), (4, 3), (4, -3), (-4, -3)])
    mapped = SLAB.replace(
        length=None, width=None, vertices=drawn.tolist(), forces=[(*(far + PLACES[0]), 900)], angle=30
    )
    points = np.array([(0, 0, 0), (4, 3, 0), (7, 1, 0), (1, 2, 1.5)])
    moved = np.column_stack([mapped.outline.to_plan(far + points[:, :2]), points[:, 2]])
    box = solve(Case(**GROUND, rafts=[SLAB], points=points))
    found = solve(Case(**GROUND, rafts=[mapped], points=moved))
    assert found.converged
    assert_agree(box, found, "settlement")
    assert found.stress[3, 2] == pytest.approx(box.stress[3, 2], abs=found.stress_error[3])
    one, other = box.rafts[0].at(PLACES), found.rafts[0].at(far + PLACES)
    assert_agree(one, other, "settlement", "moment", "pressure")
    assert (np.abs(one.shear - other.shear) <= one.shear_error + other.shear_error).all()
    assert other.shear[3:] == pytest.approx(one.shear[3:], abs=5)
    assert_agree(box.rafts[0], found.rafts[0], "moment_range", "tilt", "angular_distortion")
    assert found.rafts[0].reaction == pytest.approx(1860, rel=1e-5)
    # Millimetres from an edge near a corner that no point of the case has had refined.
    close = np.array([(4 + gap, y, 0) for gap in (1e-3, 1e-2) for y in (-3 - gap, -2.97, -2.9, -2.7)])
    moved = np.column_stack([mapped.outline.to_plan(far + close[:, :2]), close[:, 2]])
    beside, true = found.at(moved), box.at(close)
    assert (np.abs(beside.settlement - true.settlement) <= beside.error + true.error).all()


def test_the_ground_beside_an_edge_whose_pressure_changes_sign_is_within_its_error():
    pad = Rectangle(length=8, width=6, force=500, moment=(3000, 0), rigid=True)
    ground = GROUND | {"layers": [Layer(thickness=5, E=2e4, nu=0.3)], "points": [(0, 0, 0)]}
    box = solve(Case(**ground | {"tolerance": 1e-4}, loads=[pad]))
    found = solve(Case(**ground, loads=[as_polygon(pad)]))
    close = [(x, y, 0) for x in np.linspace(-2, 1, 31) for y in (-3.01, 3.002, 3.04)]
    beside, true = found.at(close), box.at(close)
    assert (np.abs(beside.settlement - true.settlement) <= beside.error + true.error).all()
    assert beside.error.max() < 0.1 * true.settlement.max()


def test_a_whole_site_turns_with_its_bodies():
    pad = Rectangle(at=(0, 0), length=3, width=1.5, force=600, rigid=True, rough=True)
    beam = Beam(at=(0, 3), length=5, width=0.8, EI=4e4, forces=[(1.5, 300)])
    far = Rectangle(at=(14, 2), length=2, width=1, force=300, rigid=True, rough=True)
    points = np.array([(2.5, 1, 0), (0.5, 0.3, 1)])

    def site(angle):
        def place(body, **keys):
            return body.replace(at=turned(np.array(body.at), angle).tolist(), angle=angle, **keys)

        loads = {"moment": (150, 40), "horizontal_force": (60, -25)}
        pushed = {key: turned(np.array(value), angle).tolist() for key, value in loads.items()}
        moved = np.column_stack([turned(points[:, :2], angle), points[:, 2]])
        case = Case(
            **GROUND | {"tolerance": 1e-2},
            loads=[place(pad, **pushed), place(far)],
            beams=[place(beam)],
            points=moved,
        )
        return solve(case)

    upright, found = site(0), site(40)
    assert found.settlement == pytest.approx(upright.settlement, rel=1e-3)
    assert turned(found.displacement[:, :2], -40) == pytest.approx(upright.displacement[:, :2], abs=2e-6)
    xx, yy, zz, xy, xz, yz = found.stress[1]
    back = turned(np.eye(2), -40)
    assert back.T @ [[xx, xy], [xy, yy]] @ back == pytest.approx(
        upright.stress[1, [[0, 3], [3, 1]]], abs=0.05
    )
    assert (*turned(np.array([xz, yz]), -40), zz) == pytest.approx(upright.stress[1, [4, 5, 2]], abs=0.05)
    for one, other in zip(upright.footings, found.footings, strict=True):
        assert turned(np.array([other.tilt, other.slide]), -40) == pytest.approx(
            np.array([one.tilt, one.slide]), abs=2e-6
        )
    assert found.beams[0].moment == pytest.approx(upright.beams[0].moment, abs=0.1)


def test_a_buried_polygon_among_neighbours_is_the_rectangle():
    footing = Rectangle(length=8, width=6, force=4e3, moment=(2e3, -1e3), rigid=True, depth=1)
    close = Rectangle(at=(5.5, 1), length=2, width=2, force=700, rigid=True, rough=True, depth=0.5)
    far = Circle(at=(-30, 5), radius=2, force=2e3, rigid=True)
    fill = Rectangle(at=(0, -5), length=6, width=3, pressure=60)
    ground = GROUND | {"tolerance": 1e-2, "embedment": "buried", "points": [(0, 0, 0), (0, 0, 2)]}
    box, found = (
        solve(Case(**ground, loads=[own, close, far, fill])) for own in (footing, as_polygon(footing))
    )
    assert_agree(box, found, "settlement")
    for one, other in zip(box.footings, found.footings, strict=True):
        assert_agree(one, other, "settlement")
        assert other.tilt == pytest.approx(one.tilt, abs=one.tilt_error + other.tilt_error)
    assert found.footings[1].slide == pytest.approx(box.footings[1].slide, rel=1e-2)


def test_a_gross_raft_under_backfill_lifts_off_as_the_rectangle_does():
    slab = SLAB.replace(
        pressure=1, forces=[(3, 2, 1500)], no_tension=True, gross=True, depth=0.2, thickness=0.6
    )
    fill = Rectangle(length=10, width=10, pressure=2, depth=0.2)
    ground = GROUND | {"tolerance": 1e-2, "embedment": "ignored", "points": [(0, 0, 1)]}
    box, found = (
        solve(Case(**ground, loads=[fill], rafts=[own])).rafts[0] for own in (slab, as_polygon(slab))
    )
    assert found.contact_share < 0.7
    assert_agree(box, found, "contact_share")
    assert_agree(box.at(PLACES), found.at(PLACES), "settlement", "moment")


def test_a_thick_ring_on_a_thin_crust_is_the_exact_one():
    layers = [Layer(thickness=0.15, E=1e5, nu=0.25), Layer(thickness=4, E=6e3, nu=0.45)]
    keys = {"thickness": 0.5, "E": 3e7, "nu": 0.2, "pressure": 80, "theory": "mindlin"}
    ring = Raft(radius=5, inner_radius=1.5, zones=[{"radius": 3, "thickness": 0.8}], **keys)
    case = Case(
        state="axisymmetric",
        layers=layers,
        rafts=[ring],
        tolerance=3e-3,
        points=[(0, 0, 0), (3, 0, 1), (7, 0, 0)],
    )
    found, exact = (solve(case, method) for method in ("fe", "exact"))
    assert case.replace(tolerance=None).tolerance == 1e-3
    assert_agree(found, exact, "settlement", "stress")
    places = [(1.5, 0), (0, 2.2), (2.4, 3.2), (-4.7, 0), (3, 4)]
    assert_agree(found.rafts[0].at(places), exact.rafts[0].at(places), "settlement", "moment")
    # The pressure grows towards the circle, wherever the chords lie.
    rim = np.vstack([circle(5 - gap, 7) for gap in (1e-4, 2e-3, 2e-2)])
    on_rim, true = (own.rafts[0].at(rim) for own in (found, exact))
    assert (np.abs(on_rim.pressure - true.pressure) <= on_rim.pressure_error).all()
    assert np.abs(np.log2(on_rim.pressure / true.pressure)).max() < 1
    # The chords misplace the edge by millimetres.
    close = [(5 + out, 0, down) for gap in (1e-4, 3e-3, 3e-2) for out, down in ((gap, 0), (0, gap))]
    assert_covered(found.at(close), exact.at(close))


def mean_over_ring(settlement, inner_radius, radius):
    line, weights = np.polynomial.legendre.leggauss(8)
    radii = inner_radius + (radius - inner_radius) * (1 + line) / 2
    places = np.vstack([circle(own, 24) for own in radii])
    return np.average(settlement(places), weights=np.repeat(weights * radii, 24))


def test_a_load_in_a_rafts_opening_is_reciprocal_to_the_exact_raft():
    """By Betti's theorem, a force on either of the ring and the tank settles the other alike."""
    ring = Raft(radius=4, inner_radius=1.6, thickness=0.25, E=3e7, nu=0.2)
    tank = Circle(at=(0.4, 0), radius=1, force=1000)
    ground = GROUND | {"points": [(0, 0, 1)]}
    (found,) = solve(Case(**ground, loads=[tank], rafts=[ring])).rafts
    exact = solve(Case(**ground, rafts=[ring.replace(pressure=1000 / ring.area)]), "exact")

    def under_tank(places):
        return exact.at(np.column_stack([places + tank.at, np.zeros(len(places))])).settlement

    of_ring = mean_over_ring(lambda places: found.at(places).settlement, 1.6, 4)
    assert abs(of_ring - mean_over_ring(under_tank, 0, 1)) <= found.error < 0.03 * of_ring
    assert abs(found.reaction) < 1e-3


def test_a_rigid_ring_consolidates_as_the_exact_one_does():
    clay = [Layer(thickness=5, E=5e3, nu=0.3, cv=0.05)]
    ring = Circle(radius=3, inner_radius=1, force=2e3, rigid=True)
    points = [(2, 0, 1.5), (2, 0, 0)]
    case = Case(state="axisymmetric", layers=clay, loads=[ring], times=[20], points=points, tolerance=1e-2)
    (found,), (exact,) = (solve(case, method).history for method in ("fe", "exact"))
    assert_agree(found, exact, "settlement", "pore_pressure")
    assert_agree(found.footings[0], exact.footings[0], "settlement")
    # A point under the ring is known no better than the ring itself.
    assert found.error[1] >= found.footings[0].error


@pytest.fixture(scope="module")
def notched():
    corners = [(0, 0), (8, 0), (8, 3), (4, 3), (4, 6), (0, 6)]
    raft = SLAB.replace(
        length=None, width=None, vertices=corners, thickness=0.5, forces=[(7, 1.5, 500), (2, 5, 500)]
    )
    return solve(Case(**GROUND, rafts=[raft], points=[(2, 2, 0)]))


def test_a_re_entrant_corner_has_no_moment_and_stays_out_of_the_peaks(notched):
    raft = notched.rafts[0]
    found = raft.at([(4, 3), (3.999, 2.999), (3.6, 2.6)])
    assert np.isnan(found.moment[0]).all()
    assert np.isfinite(found.settlement).all()
    assert np.abs(found.moment[1, 2]) > np.abs(raft.moment_range[2]).max() >= np.abs(found.moment[2, 2])
    assert any("unbounded at each re-entrant corner: (4, 3)" in note for note in notched.notes)
    assert any("thick for its spans" in note and 'theory = "mindlin"' in note for note in notched.notes)


def test_values_off_the_outline_are_blank_or_refused(notched):
    raft = notched.rafts[0]
    assert (np.isnan(raft.settlement) == np.outer(raft.x > 4, raft.y > 3)).all()
    assert np.isnan(raft.section((0, 4), (8, 4), 5).settlement).tolist() == [False] * 3 + [True] * 2
    assert [column.settlement for column in raft.columns] == raft.at([(7, 1.5), (2, 5)]).settlement.tolist()
    with pytest.raises(InputError, match=r"points\[2\]: \(6, 5\) lies off the raft"):
        raft.at([(1, 1), (6, 5)])


def test_the_shear_forces_carry_a_column(notched):
    """Round a square about a column, they add up to the loads inside it less the contact force."""
    raft = notched.rafts[0]
    line, weights = np.polynomial.legendre.leggauss(24)
    outward = 0.0
    for normal in np.array([(1, 0), (0, 1), (-1, 0), (0, -1)]):
        side = (2, 5) + 0.6 * (normal + line[:, None] * normal[::-1])
        outward += 0.6 * weights @ (raft.at(side).shear @ normal)
    inside = (2, 5) + 0.6 * np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    contact = 0.36 * np.outer(weights, weights).ravel() @ raft.at(inside).pressure
    assert -outward == pytest.approx(500 + 20 * 1.44 - contact, rel=5e-3)


def test_point_columns_do_not_spoil_the_peak_twisting_moment():
    raft = solve(outline_case("notched", 10).replace(tolerance=1e-2)).rafts[0]
    # Two finer meshes agree on this to 0.01.
    assert abs(raft.moment_range[2, 0] + 195.54) <= raft.moment_range_error[2, 0] < 40


def test_the_moments_at_a_blunt_corner_cover_their_limit_of_zero():
    corners = [(0, 0), (3, -0.6), (6, 0), (6, 3), (0, 3)]
    raft = Raft(vertices=corners, thickness=0.3, E=3e7, nu=0.2, column_size=0.4, forces=[(3, 0.3, 500)])
    (found,) = solve(Case(state="3d", subgrade={"k": 2e4}, rafts=[raft], tolerance=3e-2)).rafts
    at = found.at([(3, -0.6), (3, -0.4)])
    assert (np.abs(at.moment[0]) <= at.moment_error[0]).all()
    assert np.isnan(at.shear).tolist() == [[True, True], [False, False]]
    assert at.moment_error[1, 0] < 0.2 * at.moment[1, 0]


def test_a_point_column_on_a_slanted_edge_twists_without_bound():
    raft = Raft(vertices=[(0, 0), (4, 2), (0, 3)], thickness=0.4, E=3e7, nu=0.2, forces=[(2, 1, 100)])
    (found,) = solve(Case(state="3d", subgrade={"k": 2e4}, rafts=[raft], tolerance=3e-2)).rafts
    assert np.isnan(found.moment_range[2]).tolist() == [False, True]
    far, near = found.at([(1.6, 0.8), (1.95, 0.975)]).moment[:, 2]
    assert 0 < 1.5 * far < near
