"""A layer's modulus from a field test. Each correlation is rough, and carries its scatter."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model.base.arrays import Array
from elastolayer.model.soil.ground import Layer


class Correlation(NamedTuple):
    """The true modulus may well be `scatter` times greater or smaller. docs/theory/soil.md has the bases."""

    key: str
    formula: str
    source: str
    scatter: float


CONE_IN_SAND = Correlation("qc", "E = 2.5 qc", "Schmertmann (1978)", 2.5)
CONE_IN_CLAY = Correlation("qc", "E_oed = min(Qt, 14) (qc - σv)", "Robertson (2009)", 2.5)
BLOWS_IN_SAND = Correlation("N60", "E = 2 N60 MPa", "Stroud (1989)", 3.0)
BLOWS_IN_CLAY = Correlation("N60", "E_oed = 0.45 N60 MPa", "Stroud and Butler (1975)", 2.0)
PRESSUREMETER = Correlation("E_menard", "E = E_menard/α", "Ménard and Rousseau (1962)", 2.0)


def correlation_of(layer: Layer) -> Correlation | None:
    if layer.qc is not None:
        return CONE_IN_CLAY if layer.soil == "clay" else CONE_IN_SAND
    if layer.N60 is not None:
        return BLOWS_IN_CLAY if layer.soil == "clay" else BLOWS_IN_SAND
    return PRESSUREMETER if layer.E_menard is not None else None


def cone_modulus_of_clay(net_resistance: ArrayLike, effective_stress: ArrayLike) -> Array:
    """Robertson's constrained modulus of fine soil, min(Qt, 14) qn, where Qt = qn/σ'v."""
    net = np.asarray(net_resistance, dtype=float)
    return np.asarray(np.minimum(net / effective_stress, 14) * net)
