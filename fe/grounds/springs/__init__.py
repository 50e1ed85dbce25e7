"""A subgrade as a `Ground`: springs, with or without a shear layer. Start at `ground` and `kinds`."""
