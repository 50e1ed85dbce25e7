"""Measure the error of the secant slices, against scikit-fem with a secant modulus at every point.

The peer is axisymmetric, and repeats its solve until each Gauss point's confined modulus is the secant of the
soil's curve under that point's own vertical stress. It shares no code with the slices. The tables are those
of the manual, and each figure must stay within the range that it gives.
"""

import numpy as np
import skfem
from contact_checks import rule_check

from elastolayer import Case, Circle, Layer, solve
from elastolayer.analytic import oedometer
from elastolayer.reference.load_sums import load_sums

SEEDS = {"slices": 1, "incompressible": 1}
DEPTH, FOUNDING, WEIGHT, NU = 13.0, 1.0, 18.0, 0.2
VIRGIN, RELOADING = 0.15, 0.015
# The diameter and the pressure of each footing.
FOOTINGS = {"small": (1.5, 150.0), "middling": (3.4, 100.0), "wide": (12.0, 50.0)}


def secant(z, added, pop):
    initial = WEIGHT * z - 9.81 * (z - FOUNDING)
    # Soil that the footing does not compress keeps the modulus of a slight load.
    added = np.maximum(added, 1e-3)
    final, yielding = initial + added, initial + pop
    strain = RELOADING * np.log10(np.minimum(final, yielding) / initial)
    return added / (strain + VIRGIN * np.log10(np.maximum(final, yielding) / yielding))


def strains(u, r):
    return u.grad[0, 0], u[0] / r, u.grad[1, 1], u.grad[0, 1] + u.grad[1, 0]


def stresses(u, r, confined):
    rr, tt, zz, rz = strains(u, r)
    shear = confined * (1 - 2 * NU) / (2 - 2 * NU)
    pressure = (confined - 2 * shear) * (rr + tt + zz)
    return pressure + 2 * shear * rr, pressure + 2 * shear * tt, pressure + 2 * shear * zz, shear * rz


@skfem.BilinearForm
def stiffness(u, v, w):
    pairs = zip(stresses(u, w.x[0], w.confined), strains(v, w.x[0]), strict=True)
    return sum(stress * strain for stress, strain in pairs) * w.x[0]


def at_every_point(diameter, pressure, pop):
    """The settlement of the centre."""
    radius, growth = diameter / 2, np.geomspace(0.01, 1, 14)
    r = np.unique([*(radius * (1 - growth[::2])), 0, radius, *(radius + 40 * growth**1.5)])
    mesh = skfem.MeshQuad.init_tensor(r, FOUNDING + (DEPTH - FOUNDING) * np.linspace(0, 1, 19) ** 2)
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementQuad2()), intorder=4)
    loaded = basis.boundary(lambda x: (x[1] == FOUNDING) & (x[0] < radius))
    load = skfem.LinearForm(lambda v, w: pressure * v[1] * w.x[0]).assemble(loaded)
    sides = basis.get_dofs(lambda x: (x[0] == 0) | (x[0] == r[-1])).all("u^1")
    fixed = np.union1d(sides, basis.get_dofs(lambda x: x[1] == DEPTH).all())
    r_at, z_at = basis.global_coordinates().value
    confined, before = secant(z_at, pressure / 2, pop), 0.0
    for _ in range(60):
        u = skfem.solve(*skfem.condense(stiffness.assemble(basis, confined=confined), load, D=fixed))
        centre = u[basis.nodal_dofs[1, 0]]
        if abs(centre - before) < 3e-4 * centre:
            return centre
        added = -stresses(basis.interpolate(u), r_at, confined)[2]
        confined, before = np.sqrt(confined * secant(z_at, added, pop)), centre
    raise RuntimeError("the secants did not settle")


def on_slices(pop, chosen):
    """Each footing's settlement and its check, far from the others, with the secants under the chosen one."""
    clay = Layer(
        thickness=DEPTH,
        compression_ratio=VIRGIN,
        recompression_ratio=RELOADING,
        POP=pop,
        nu=NU,
        unit_weight=WEIGHT,
    )
    loads = [
        Circle(name=name, at=(300 * number, 0), diameter=diameter, pressure=pressure, depth=FOUNDING)
        for number, (name, (diameter, pressure)) in enumerate(FOOTINGS.items())
    ]
    case = Case(
        state="3d",
        embedment="ignored",
        water_table=FOUNDING,
        layers=[clay],
        loads=loads,
        points=[(*load.at, FOUNDING) for load in loads],
        secants_under=chosen,
        tolerance=1e-3,
    )
    solution = solve(case)
    return solution.settlement, np.array([each.ratio for each in load_sums(solution)])


def span(values):
    return f"{np.min(values):.2f} to {np.max(values):.2f}"


def within(name, shares, low, high):
    return [rule_check(name, f"{low} to {high}", low <= round(share, 2) <= high) for share in shares]


def modelling_error():
    print("| Clay | Its own secants | Another footing's | The same, times the check |\n|---|---|---|---|")
    own = np.eye(len(FOOTINGS), dtype=bool)
    for pop in (0, 40, 80):
        true = np.array([at_every_point(*footing, pop) for footing in FOOTINGS.values()])
        ours, checks = np.transpose([on_slices(pop, name) for name in FOOTINGS], (1, 0, 2))
        shares = ours / true
        cells = map(span, (shares[own], shares[~own], (shares * checks)[~own]))
        print(f"| POP = {pop} kPa | {' | '.join(cells)} |")
        yield from within(f"its own secants, POP = {pop}", shares[own], 0.87, 1.12)
        yield from within(f"another footing's, POP = {pop}", shares[~own], 0.70, 1.24)


def incompressible():
    print("\n| Stratum over clay, m | B = h/2 | h | 2 h | 5 h |\n|---|---|---|---|---|")
    for above, below in ((20, 4), (4, 4), (2, 10)):
        layers = [Layer(thickness=above, incompressible=True), Layer(thickness=below, E_oed=3000, nu=NU)]
        shares = []
        for width in (0.5, 1, 2, 5):
            load = Circle(diameter=width * above, pressure=100)
            case = Case(state="axisymmetric", layers=layers, loads=[load], points=[(0, 0, 0)], tolerance=1e-3)
            shares.append(solve(case).settlement[0] / oedometer.settlement(case, [(0, 0, 0)])[0])
        print(f"| {above} over {below} | {' | '.join(f'{share:.2f}' for share in shares)} |")
        yield from within(f"{above} m over {below} m", shares, 0.96, 1.28)


def checked(family, _):
    return modelling_error() if family == "slices" else incompressible()
