"""Every hand-set factor of the error estimates, each with its basis.

The series: if a refinement keeps a share ρ of the error, then ρ/(1 - ρ) times the last change is left. So a
factor of 1 on a change covers ρ = 1/2, 2 covers 2/3, and 3 covers 3/4.

A case such as `errors:edge` 2 is a family and a seed of `tests/audit/`. Its figure is the worst true error
over the stated one. This repeats it with another factor, though the solve may then stop at another mesh:

    python tests/audit errors:edge --seed 2 --count 1 --set EDGE_RIPPLE=1

"The trial" is 136 such cases on level ground and in sections, each estimated again with one factor changed.
A factor "by judgement" has no derivation and no case, and rests only on the audit finding nothing over.
"""

# ----- Any ground: the change between two refinements

# Of the largest value. Where every order is exact, as in `errors:column`, the true error came to 7e-15, and
# to 1.7 times the change. This leaves a digit for larger meshes.
ROUNDING = 1e-13
# Of a beam's or plate's largest value, which sums many modes of both signs. A hundred times ROUNDING, by
# judgement.
BENDING_ROUNDING = 1e-11
# A stress or a horizontal displacement gains less from a refinement than a settlement does, so the series is
# taken for ρ = 2/3. With 1, the worst of the trial were 0.66 (`errors:loads` 26) and 0.47 (`uneven:equal` 2).
STRESS_CHANGE = 2.0
HORIZONTAL_CHANGE = 2.0
# Of the largest change of settlement at the sentinels, since two refinements may agree at one point by
# chance. Without it 14 cases of the trial were over. The worst, `errors:rigid` 31, was 200 times over and
# needs 0.13.
SENTINEL_SHARE = 0.5
# The least share of the sentinels' change of stress that counts at a point with a small stress. Without it
# `errors:rigid` 24 goes from 0.05 to 0.86.
LEAST_SENTINEL_STRESS_SHARE = 0.2
# Under a horizontal load, this share of the horizontal displacement stands in for a settlement of zero. It
# is a convention for the tolerance, and no part of an error.
HORIZONTAL_AS_SETTLEMENT = 0.01
# Times 10^(-order/2) of a stress, as a whole refinement may be nearly right by luck.
# `tests/fe/test_errors.py` has such a case, a small punch on graded soil. The size is by judgement: with 1,
# no value of the trial that it moved passed 0.2.
ORDER_OF_STRESS = 5.0

# ----- Contact

# Times the relative residual of the iteration, which governs only if that ends early. Without it
# `errors:stalled` 1 is 12 times over. Stopped so, a rigid strip erred by up to 2 residuals; the rest is by
# judgement, for the worse conditioning of plates.
RESIDUAL = 10.0
# A node that pulls or sinks in by up to this many residuals shows only the iteration's noise. As RESIDUAL, so
# that a greater violation at the end of the search counts whole as an error.
CONTACT_NOISE = 10.0
# Times the gap between the ground and a body beside a small neighbour, which is sampled at a few places that
# may miss its peak. `errors:speck` 1 is 2.8 times over without it, and comes to 0.65 with 1.
MISFIT = 1.5
# Near a body's edge the stress errs by EDGE_RIPPLE p √(h/r) / (1 + (EDGE_RIPPLE_DECAY r/h)⁴), up to
# EDGE_RIPPLE_REACH cells h away. Within a cell of an edge, two refinements had agreed on a stress that was
# wrong by its whole size. The largest miss found within a few cells of an edge was half of this estimate.
# `errors:edge` 0 is 1.5 times over without it, and comes to 0.86 with a ripple of 1.
EDGE_RIPPLE = 3.0
EDGE_RIPPLE_DECAY = 0.4
EDGE_RIPPLE_REACH = 20.0
# Beside that edge the displacement errs by EDGE_DIP p h / (E n), in cells of order n, and by half of that at
# EDGE_DIP_REACH h / n², about where the first node lies. Against the exact method, strips and circles
# came to 1.36 at order 6, and a strip to 1.43 at order 8. Without it, `errors:edge` 2 is 6.5 times over.
EDGE_DIP = 2.0
EDGE_DIP_REACH = 2.0

# ----- The end of a contact that lifts off: multiples of the mismatch of `contact.lift_off`
# The first four are about twice the most that was found against the closed form for a strip on a half-plane.

LIFT_OFF_SETTLEMENT = 0.25
LIFT_OFF_STRESS = 0.7
LIFT_OFF_RIPPLE = 0.2
LIFT_OFF_MOTION = 1.0
# The error of settlement has halved at this many spacings of the nodes. By judgement: 1 did as well in the 14
# cases of the trial that lift off.
LIFT_OFF_REACH = 3.0
# The powers of the distance by which errors fade: that of settlement, and that of stress beside the nodes and
# over their cell. In a plane, a force beside its opposite gives the 2; the others are by judgement.
LIFT_OFF_SETTLEMENT_POWER = 1.5
LIFT_OFF_STRESS_POWER = 2
LIFT_OFF_RIPPLE_POWER = 3
# Of the area of the nodes on both sides of the end. It lies between them, and so at most one of each pair is
# counted on the wrong side.
LIFT_OFF_SHARE = 0.5

# ----- Rigid footings

# Times the change of a slide: the series for ρ = 2/3, as for any horizontal displacement.
SLIDE_CHANGE = 2.0
# Times the mean relative change of pressure within PRESSURE_NEIGHBOURHOOD stations, which takes in two on
# each side. The series for ρ = 2/3: with 1, `uneven:pit-bodies` 0 comes to 0.73.
NEARBY_PRESSURE_CHANGE = 2.0
PRESSURE_NEIGHBOURHOOD = 2.5

# ----- Beams and plates

# Beside a concentrated load a refinement gains only a third, so the series gives 2. With 1, the columns that
# share nodes in `tests/fe/test_errors.py` are 1.6 times over.
LOCAL_CHANGE = 3.0
# Stations over which the largest change counts. Under a force on a beam, two refinements agreed on the
# pressure over a whole cell's crest, which set the first; with 3, `uneven:equal-bodies` 3 goes from 0.31 to
# 0.85. With 1 for both the others, the columns that share nodes are 1.5 times over.
BEAM_PRESSURE_WINDOW = 15
CLOSE_MOMENT_WINDOW = 5
STATION_WINDOW = 3
# Of the largest error of the three moments. Under a slanted wall, or where columns shared lines of nodes,
# moments missed their errors by up to nine times; that set these two together.
MOMENT_CROSS_SHARE = 0.15
# Times the moment across a free edge, which is all error. It was added for the same rafts.
FREE_EDGE_MOMENT = 1.5
# The unresolved moment at a load's face fades by exp(-this) over a cell, and this share of it spreads over
# the whole plate. The decay is by judgement. With no spread, the columns that share nodes go from 0.58 to
# 0.67.
UNRESOLVED_MOMENT_DECAY = 3.0
UNRESOLVED_MOMENT_SPREAD = 0.05

# ----- Bodies on triangles
# Seeds 0 to 2 of `tests/audit/outlines.py` set these, against a mesh with cells of half the size. The
# figures are the most that the true error came to, as a multiple of what each factor multiplies.

# Times the largest change of settlement anywhere on the body: 1.14, on a grid of strips. Points in the ground
# take half of that error at TRIANGLE_REACH times the root of the body's area away.
TRIANGLE_SETTLEMENT_CHANGE = 1.3
TRIANGLE_REACH = 0.2
# Of the change at a rigid body's farthest edge, as the least error of its settlement and tilt: 0.28.
TRIANGLE_MOTION_SHARE = 0.5
# Times the largest change in a triangle, or TRIANGLE_NEARBY_SHARE of the largest in those that touch it: 1.9
# for a moment or a shear force, and 3.3 for a pressure. A shear force on an edge came to 4.8, at a
# column's face in `outlines:thick` 42424.
TRIANGLE_MOMENT_CHANGE = 2.5
TRIANGLE_EDGE_SHEAR_CHANGE = 5.5
TRIANGLE_PRESSURE_CHANGE = 3.5
TRIANGLE_NEARBY_SHARE = 0.5
# Of the triangle at a blunt corner that points out: the first of five Gauss points lies this far in.
# Nearer, the moments fall to zero unseen by any mesh; 2 mm from one, a shear force was 1.1 times over.
BLUNT_CORNER_REACH = 0.05
# Times the largest misfit between the sloping pressures of neighbouring cells: 3.7, near a ring's edge.
CELL_PRESSURE_JUMP = 3.5
# Of the pressure in the slice at the very edge. A pressure of 1/√d is 0.29 below its mean at the middle of
# that slice.
OUTERMOST_SLICE = 0.3
# Of that in any other slice. Unlike that of a whole triangle, its error hardly falls with the refinement: in
# six rafts of seed 21, at the second to the fourth mesh, nine in ten were within 4% and the median was 1.3%.
ANY_SLICE = 0.05
# At a distance r, a step between two cells' pressures is felt over 1 + (CELL_STEP_DECAY r / width)². A wave
# of wavenumber k fades as (1 + k r) exp(-k r) in soil that keeps its volume, which with k = 2π / width this
# covers to within a tenth. With 6, stresses under the edges of seed 21 erred by 1.26 times their estimate.
CELL_STEP_DECAY = 4.0
# On the cells the stress errs by up to the step, by 1.4 times that under a round edge, and by 1.67 under
# the edge of a rectangle that a couple alone loads. The settlement errs by half of what such a wave settles,
# and by 0.95 of it 5 mm beside `outlines:thick` 42424.
CELL_STEP_STRESS = 1.9
CELL_STEP_SETTLEMENT = 1.0
# A settlement fades this many times faster sideways than downwards. Eight bodies of seed 21 then came to 0.88
# of their errors; with 4 they came to 1.04, and with 1 the points beside a raft cost it more refinements.
CELL_STEP_SIDEWAYS = 2.0
# Times the root of the summed squares of those settlements. Without it, points 0.5 m under a raft erred by up
# to 7.6 times their stated error. It adds to the nearest steps: the larger alone was 1.7 times too small.
# With 0.14, a point 15 cm under `outlines:thick` 42424 was 1.16 times over.
CELL_STEPS_TOGETHER = 0.18
# The same beside the body, at the depth of its underside. From 8 to 60 cm off, those bodies came to 0.32.
CELL_STEPS_BESIDE = 0.07
# The same on an edge at a corner: 6.4, for three rectangles against the faster path. It has halved at
# CORNER_REACH of the largest triangles from the corner, or CORNER_EDGE_REACH of the nearest from the edge.
CELL_STEPS_AT_CORNER = 7.0
CORNER_REACH = 0.5
CORNER_EDGE_REACH = 0.2
# Times what the steps along an edge settle, which fades over CORNER_EDGE_REACH too: 0.6, for seven
# rectangles against the faster path. Without it, points beside a slight pressure were 2.1 times over.
CELL_STEPS_ALONG_EDGE = 0.7

# ----- Springs

# Of a rigid circle's settlement and tilt. The polygon of 1,440 sides that stands for it has the same area,
# and a second moment that is off by 2e-12. Its outline is longer by 8e-7, which springs on the edge feel.
CIRCLE_AS_POLYGON = 1e-6

# ----- Time

# Times the largest departure from the drained value. A value that rises and then falls, as a pore pressure
# does by the effect of Mandel and Cryer, travels up to twice that far.
VARIATION_IN_TIME = 2.0
# Times the largest residual at any frequency, for the curve of settlement: RESIDUAL, and three times that by
# judgement, as the curve sums many frequencies.
RESIDUAL_IN_TIME = 30.0
# Times all that the real strata add to the delayed settlement of local level ground, in 3-D. Two decays whose
# times differ fourfold are at most 0.47 apart.
ASSUMED_PACE = 0.5
# Times what the step from a place to halfway to its loads does to the pace. With the last, long loads on
# dipping clay erred by up to 0.8 of the two together.
PACE_OF_OTHER_STRATA = 0.5
# Times the first of those, for the bodies' moments and pressures, so as to stand for both.
ASSUMED_PACE_OF_BODIES = 1.5
# Times both, for stresses and pore pressures. As STRESS_CHANGE.
ASSUMED_PACE_OF_STRESS = 2.0
# Of the products that make up a footing's history, those count that exceed this times the contact's residual.
SMALLEST_PRODUCT = 3.0
# Times that share, as the neighbours of a point each leave some out. By judgement.
PRODUCTS_LEFT_OUT = 3.0
# In a section, soil that keeps its volume has this compliance against a change of it, times 1/E. With less,
# rounding costs more than the compliance does.
LEAST_VOLUME_COMPLIANCE = 1e-7
# What that leaves of the largest settlement, under a load as much as ten times as wide as the soil is deep.
PENALTY_ERROR = 3e-6

# ----- Uneven ground

# MINRES compares the values each time that its residual has fallen by MINRES_FALL. If their error falls
# alike, the series leaves half of the last move. With RESIDUAL, the second counts that three times, which
# covers values that keep ρ = 0.6 of their error.
MINRES_FALL = 3.0
MINRES_AS_RESIDUAL = 0.3
# Of the change of settlement, and of stress, close round a point. As SENTINEL_SHARE and STRESS_CHANGE.
# Without the second, `uneven:equal` 2 goes from 0.28 to 0.66.
NEARBY_SETTLEMENT_CHANGE = 0.5
NEARBY_STRESS_CHANGE = 2.0
# Times the strain, times the distance by which the mesh misplaces an interface. Over that distance the strain
# is wrong by its jump, which is at most twice the greater strain.
INTERFACE_SHIFT = 2.0
# At a circle's rim the error falls only by a third with each refinement, so the series gives 2. This covers ρ
# = 3/4.
RIM_CHANGE = 3.0
# The change counts slope^power times. Against triangles that follow a step, slopes of 2, 8 and 100 left 1,
# 1.5 and 3.6 times the change. The thinner cells of a section left under half of that.
STEEP_POWER = 0.4
STEEP_POWER_IN_SECTION = 0.2
STEEPEST_SLOPE = 100.0
# What a mesh misses of a small load goes at most as this power of the first layer's thickness t: a soft layer
# settles as t, and a crust that bends on springs as t^(-3/2). It lies at wavenumbers of over this many per
# spacing of the nodes, which is about four nodes to a wave.
SMALL_LOAD_POWER = 2.0
SMALL_LOAD_WAVENUMBER = 1.5
# Times the stresses and horizontal displacements that a frictionless base's kinks leave in doubt. As
# STRESS_CHANGE.
BASE_KINK = 2.0
# The doubt in the spring at a kink of δ is δ times these. Cells a hundred times smaller showed it too soft by
# 0.1 to 0.55 δ, which a section of isotropic soil corrects, and by 0 to 0.6 δ in anisotropic soil.
KINK_SPRING_IN_SECTION = 0.2
KINK_SPRING = 0.7
# A cell's polynomial misses a pressure of 1/√d at Bernstein's rate, which for cells that grow fourfold is
# PRESSURE_RIPPLE_RATE^-order. Without this share of it, `uneven:pit-bodies` 0 goes from 0.57 to 1.28.
PRESSURE_RIPPLE_RATE = 3.0
PRESSURE_RIPPLE_SHARE = 0.5

# ----- Any scikit-fem mesh

# Two orders may both miss what dies away in a large cell, so a share of its neighbours' change counts: in all
# values after order 1, where orders 1 and 2 missed the heave in a large cell by 5.9 times its error.
MESH_NEIGHBOURS_AFTER_ORDER_1 = 0.5
# Later it counts in stress and strain, which beside a rigid edge erred by up to 1.6 times their estimate.
MESH_NEIGHBOURS_STRESS = 0.2
# Of the errors of all a footing's motions at its corner, as any one may stay the same by chance. Near
# nu = 0.5 a settlement stood still between two orders while 4.8 times its error off.
MESH_MOTION_SHARE = 0.5
# Times a raft's relative error of settlement, times its largest moment. By judgement.
MESH_MOMENT_SHIFT = 0.5
# Times the share of a round footing's area that straight facets miss. For its six motions: a stiffness goes
# at most as the area, and one against rocking or turning as its square.
MISSED_AREA_MOTIONS = (1, 2, 2, 1, 1, 2)
# The same for its pressure. Under a force that goes as 1/area, and under a moment as area^(-3/2), rounded up.
MISSED_AREA_PRESSURE = 2.0

# ----- Level grounds blended between boreholes. `tests/audit/boreholes.py` holds these to other meshes.

# Times the elastic misfit of the weights, which is sampled at a few places only. As MISFIT.
BLEND_MISFIT = 1.5
# Times what the last level ground adds to a settlement off the loaded planes. As SENTINEL_SHARE.
LAST_LEVEL_GROUND = 0.5
# Times the change when the weights are taken one node away. By reciprocity they belong halfway to the load.
SHIFTED_WEIGHTS = 0.5
# A contact pressure at a distance d from an edge errs by BLEND_PRESSURE times the share that the blend may
# have wrong of any wave up to k = BLEND_PRESSURE_WAVE / d. Seed 6 of the audit's outcrops set the two:
# against a finer blend it needed a factor of 2.9, and without this part it erred by 11 times its error.
BLEND_PRESSURE = 4.0
BLEND_PRESSURE_WAVE = 2.0

# ----- The method skfem

# Times the largest value in the outer half of the way to the sides. Where nothing fades, the displacement
# there is half of what the rollers stop, which gives 2. The rest is by judgement.
SIDES = 3.0
# The power of 1/order as which an error of displacement falls. At a flexible edge the displacement goes as
# r log r, for which it is 2 in the cell that ends there, and more elsewhere.
RATE_AT_FLEXIBLE_EDGES = 2.0
# What a rigid edge spoils elsewhere falls at that rate too, which leaves no margin: with 2, a point beside a
# rough circle erred by 1.18 times its estimate.
RATE_BESIDE_BODIES = 1.5
# On any mesh, times the error of horizontal displacement in a cell that touches a body. At the edge of a
# smooth strip it was 1.05 times the estimate on the surface, and 1.44 times in a pit.
SLIDE_AT_AN_EDGE = 2.0
