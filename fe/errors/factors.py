"""Every hand-set factor of the error estimates, each with its basis.

"A margin" means that no single case is on record as having set the factor. It then rests only on the seeded
audits of `tests/audit/`, which count how often a true error exceeds the stated one, and how often each
part governs.
"""

# ----- Any ground: the change between two refinements

# Of the largest value. A margin of about 500 roundings.
ROUNDING = 1e-13
# Of a beam's or plate's largest value, which sums many modes of both signs. A margin.
BENDING_ROUNDING = 1e-11
# A stress or a horizontal displacement gains less from a refinement than a settlement does. A margin.
STRESS_CHANGE = 2.0
HORIZONTAL_CHANGE = 2.0
# Of the largest change of settlement at the sentinels, since two refinements may agree at one point by
# chance. A handful of sentinels all did so, which led to their ladders. The share is a margin.
SENTINEL_SHARE = 0.5
# The least share of the sentinels' change of stress that counts at a point with a small stress. A margin.
LEAST_SENTINEL_STRESS_SHARE = 0.2
# Under a horizontal load, this share of the horizontal displacement stands in for a settlement of zero. It
# is a convention for the tolerance, and no part of an error.
HORIZONTAL_AS_SETTLEMENT = 0.01
# Times 10^(-order/2) of a stress, as a whole refinement may be nearly right by luck. It was first needed in
# the ground, then on the surface, then for what unloading leaves in time. The factor is a margin.
ORDER_OF_STRESS = 5.0

# ----- Contact

# Times the relative residual of the iteration. A margin for the conditioning of the scaled equations.
RESIDUAL = 10.0
# Times the gap between the ground and a body, which is sampled at a few places that may miss its peak. The
# part was added for a small neighbour close to a large footing; the factor is a margin.
MISFIT = 1.5
# Near a body's edge the stress errs by EDGE_RIPPLE p √(h/r) / (1 + (EDGE_RIPPLE_DECAY r/h)⁴), up to
# EDGE_RIPPLE_REACH cells h away. Within a cell of an edge, two refinements had agreed on a stress that was
# wrong by its whole size. The largest miss found within a few cells of an edge was half of this estimate.
EDGE_RIPPLE = 3.0
EDGE_RIPPLE_DECAY = 0.4
EDGE_RIPPLE_REACH = 20.0
# Beside that edge the displacement errs by EDGE_DIP p h / (E n), in cells of order n, and by half of that at
# EDGE_DIP_REACH h / n², which is about where the first node lies. Against the exact method, strips and circles
# came to 1.36 at order 6 and 1.43 at order 8. Without it, `errors:edge` 1 is 4.9 times over.
EDGE_DIP = 2.0
EDGE_DIP_REACH = 2.0

# ----- The end of a contact that lifts off: multiples of the mismatch of `contact.lift_off`
# The first four are about twice the most that was found against the closed form for a strip on a half-plane.

LIFT_OFF_SETTLEMENT = 0.25
LIFT_OFF_STRESS = 0.7
LIFT_OFF_RIPPLE = 0.2
LIFT_OFF_MOTION = 1.0
# The error of settlement has halved at this many spacings of the nodes. No case is on record.
LIFT_OFF_REACH = 3.0

# ----- Rigid footings

# Times the change of a slide. A margin, as for any horizontal displacement.
SLIDE_CHANGE = 2.0
# Times the mean relative change of pressure within PRESSURE_NEIGHBOURHOOD stations. Margins.
NEARBY_PRESSURE_CHANGE = 2.0
PRESSURE_NEIGHBOURHOOD = 2.5

# ----- Beams and plates

# Beside a concentrated load a refinement gains only a third, so the changes still to come add up to twice
# the last. The rest is a margin.
LOCAL_CHANGE = 3.0
# Stations over which the largest change counts. Under a force on a beam, two refinements agreed on the
# pressure over a whole cell's crest, which set the first. The others are margins.
BEAM_PRESSURE_WINDOW = 15
CLOSE_MOMENT_WINDOW = 5
STATION_WINDOW = 3
# Of the largest error of the three moments. Under a slanted wall, or where columns shared lines of nodes,
# moments missed their errors by up to nine times; that set these two together.
MOMENT_CROSS_SHARE = 0.15
# Times the moment across a free edge, which is all error. It was added for the same rafts.
FREE_EDGE_MOMENT = 1.5
# The unresolved moment at a load's face fades by exp(-this) over a cell, and this share of it spreads over
# the whole plate. No case is on record.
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
# for a moment or a shear force, but 4.1 for a shear force on an edge, and 3.3 for a pressure.
TRIANGLE_MOMENT_CHANGE = 2.5
TRIANGLE_EDGE_SHEAR_CHANGE = 4.5
TRIANGLE_PRESSURE_CHANGE = 3.5
TRIANGLE_NEARBY_SHARE = 0.5
# Of the triangle at a blunt corner that points out: the first of five Gauss points lies this far in.
# Nearer, the moments fall to zero unseen by any mesh; 2 mm from one, a shear force was 1.1 times over.
BLUNT_CORNER_REACH = 0.05
# Times the largest misfit between the sloping pressures of neighbouring cells: 3.7, near a ring's edge.
CELL_PRESSURE_JUMP = 3.5
# Of the pressure in the slice at the very edge. A margin.
OUTERMOST_SLICE = 0.3
# Of that in any other slice. Unlike that of a whole triangle, its error hardly falls with the refinement: in
# six rafts of seed 21, at the second to the fourth mesh, nine in ten were within 4% and the median was 1.3%.
ANY_SLICE = 0.05
# At a distance r, a step between two cells' pressures is felt over 1 + (CELL_STEP_DECAY r / width)². A wave
# of wavenumber k fades as (1 + k r) exp(-k r) in soil that keeps its volume, which with k = 2π / width this
# covers to within a tenth. With 6, stresses under the edges of seed 21 erred by 1.26 times their estimate.
CELL_STEP_DECAY = 4.0
# On the cells the stress errs by up to the step, and by 1.4 times that under a round edge. The settlement
# errs by half of what such a wave settles. The rest is a margin.
CELL_STEP_STRESS = 1.6
CELL_STEP_SETTLEMENT = 0.7
# Times the root of the summed squares of those settlements. Without it, points 0.5 m under a raft erred by up
# to 7.6 times their stated error. It adds to the nearest steps: the larger alone was 1.7 times too small.
CELL_STEPS_TOGETHER = 0.14
# The same on an edge at a corner: 6.4, for three rectangles against the faster path. It has halved at
# CORNER_REACH of the largest triangles from the corner, or CORNER_EDGE_REACH of the nearest from the edge.
CELL_STEPS_AT_CORNER = 7.0
CORNER_REACH = 0.5
CORNER_EDGE_REACH = 0.2

# ----- Springs

# Of a rigid circle's settlement and tilt. The polygon of 1,440 sides that stands for it has the same area,
# and a second moment that is off by 2e-12. Its outline is longer by 8e-7, which springs on the edge feel.
CIRCLE_AS_POLYGON = 1e-6

# ----- Time

# Times the largest departure from the drained value, as decays of both signs may add up to more. A margin.
VARIATION_IN_TIME = 2.0
# Times the largest residual at any frequency, for the curve of settlement. A margin.
RESIDUAL_IN_TIME = 30.0
# Times all that the real strata add to the delayed settlement of local level ground, in 3-D. Two decays whose
# times differ fourfold are at most 0.47 apart.
ASSUMED_PACE = 0.5
# Times what the step from a place to halfway to its loads does to the pace. With the last, long loads on
# dipping clay erred by up to 0.8 of the two together.
PACE_OF_OTHER_STRATA = 0.5
# Times the first of those, for the bodies' moments and pressures, so as to stand for both.
ASSUMED_PACE_OF_BODIES = 1.5
# Times both, for stresses and pore pressures. A margin.
ASSUMED_PACE_OF_STRESS = 2.0
# Of the products that make up a footing's history, those count that exceed this times the contact's residual.
SMALLEST_PRODUCT = 3.0
# Times that share, as the neighbours of a point each leave some out. A margin.
PRODUCTS_LEFT_OUT = 3.0
# In a section, soil that keeps its volume has this compliance against a change of it, times 1/E. With less,
# rounding costs more than the compliance does.
LEAST_VOLUME_COMPLIANCE = 1e-7
# What that leaves of the largest settlement, under a load as much as ten times as wide as the soil is deep.
PENALTY_ERROR = 3e-6

# ----- Uneven ground

# MINRES estimates the error itself, so with RESIDUAL this counts it three times. A margin.
MINRES_AS_RESIDUAL = 0.3
# Of the change of settlement, and of stress, close round a point. As SENTINEL_SHARE and STRESS_CHANGE.
NEARBY_SETTLEMENT_CHANGE = 0.5
NEARBY_STRESS_CHANGE = 2.0
# Times the strain, times the distance by which the mesh misplaces an interface. A margin.
INTERFACE_SHIFT = 2.0
# At a circle's rim the error falls only by a third with each refinement, so twice the last change is left.
# The rest is a margin.
RIM_CHANGE = 3.0
# The change counts slope^power times. Against triangles that follow a step, slopes of 2, 8 and 100 left 1,
# 1.5 and 3.6 times the change. The thinner cells of a section left under half of that.
STEEP_POWER = 0.4
STEEP_POWER_IN_SECTION = 0.2
STEEPEST_SLOPE = 100.0
# What a mesh misses of a small load goes at most as this power of the first layer's thickness, and lies at
# wavenumbers of over this many per spacing of the nodes. Both come from reasoning, with no case on record.
SMALL_LOAD_POWER = 2.0
SMALL_LOAD_WAVENUMBER = 1.5
# Times the stresses and horizontal displacements that a frictionless base's kinks leave in doubt. A margin.
BASE_KINK = 2.0
# The doubt in the spring at a kink of δ is δ times these. Cells a hundred times smaller showed it too soft by
# 0.1 to 0.55 δ, which a section of isotropic soil corrects, and by 0 to 0.6 δ in anisotropic soil.
KINK_SPRING_IN_SECTION = 0.2
KINK_SPRING = 0.7
# A cell's polynomial misses a pressure of 1/√d at Bernstein's rate, which for cells that grow fourfold is
# PRESSURE_RIPPLE_RATE^-order. The share of that rate is a margin.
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
# Times a raft's relative error of settlement, times its largest moment. A margin.
MESH_MOMENT_SHIFT = 0.5

# ----- Level grounds blended between boreholes. `tests/audit/boreholes.py` holds these to other meshes.

# Times the elastic misfit of the weights, which is sampled at a few places only. A margin.
BLEND_MISFIT = 1.5
# Times what the last level ground adds to a settlement off the loaded planes. As SENTINEL_SHARE.
LAST_LEVEL_GROUND = 0.5
# Times the change when the weights are taken one node away. By reciprocity they belong halfway to the load.
SHIFTED_WEIGHTS = 0.5

# ----- The method skfem

# Times the largest value in the outer half of the way to the sides. Where nothing fades, the displacement
# there is half of what the rollers stop, which gives 2. The rest is a margin.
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
