"""Every hand-set factor of the exact method's errors, each with its basis."""

# Times the change between the two resolutions. If the finer keeps a share ρ of the coarser's error, then
# ρ/(1 - ρ) changes are left, so this covers ρ = 2/3. Its quadratures aim at ρ = 1/300.
CHANGE = 2.0
# The least error claimed, as a share of a value: thirty times the 11.5 digits that the finer aims at.
FLOOR = 1e-10
# The same in time, as a share of the largest settlement or stress. The inversion spares a digit, which gives
# ten times FLOOR. The other five times are by judgement, for its sum of terms of both signs.
FLOOR_IN_TIME = 5e-9
# A raft's error at a place is the largest within this many of the 1,001 samples along its radius, as two
# series cross wherever they ripple. That spans a whole wave of any ripple with 13 or more along the radius.
RIPPLE_SAMPLES = 40
