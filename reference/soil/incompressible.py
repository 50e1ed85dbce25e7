"""The elastic stratum that stands for one which the user calls incompressible.

Very stiff isotropic soil would act as a slab and shield the soil below, which a hand sum does not assume.
So above soil of thickness H that shortens by C under a unit stress, a stratum of thickness h is very stiff
only vertically. It has the shear modulus G = (h + H)/C and the horizontal modulus 3 G, with which it spreads
a load about as Boussinesq's stress does; docs/theory/soil.md has the measured ratios. With nothing
compressible below it, it is simply very stiff.
"""

from itertools import groupby
from typing import Any

from elastolayer.model import Case, Layer
from elastolayer.model.derived.founding import founding_depths

# It shortens by at most this share of what the compressible soil does under the same stress.
SHORTENING = 1e-3


def with_stand_ins(case: Case) -> Case:
    """A case whose other layers are linear, with an elastic layer for each incompressible one."""
    layers = list(case.layers)
    founding_depth = founding_depths(case)[0]
    thicknesses = [layer.thickness or case.size for layer in layers]
    compliances = [_compliance(*pair) for pair in zip(layers, thicknesses, strict=True)]
    deepest = max(index for index, compliance in enumerate(compliances) if compliance)
    # Of the deepest soil that is compressible.
    foot = sum(thicknesses[: deepest + 1])
    very_stiff = sum(thicknesses) / (SHORTENING * sum(compliances))

    # Incompressible layers that lie on each other make one stratum.
    for incompressible, run in groupby(range(len(layers)), lambda index: case.layers[index].incompressible):
        if not incompressible:
            continue
        indices = list(run)
        top = sum(thicknesses[: indices[0]])
        compliance_below = sum(compliances[indices[0] :])
        moduli: dict[str, Any] = {"E": very_stiff}
        if compliance_below and foot > founding_depth:
            shear = (foot - max(top, founding_depth)) / compliance_below
            moduli = {"E": shear / SHORTENING, "E_h": 3 * shear, "nu_h": 0.0, "G_v": shear}
        for index in indices:
            kept = layers[index].model_dump(include={"name", "unit_weight"})
            layers[index] = Layer(thickness=layers[index].thickness, nu=0.0, **moduli, **kept)
    return case.model_copy(update={"layers": tuple(layers)})


def _compliance(layer: Layer, thickness: float) -> float:
    """Its shortening under a unit stress."""
    if layer.incompressible:
        return 0.0
    modulus = layer.E + layer.gradient * thickness / 2
    # Soil that keeps its volume still gives way, by moving sideways.
    return thickness / (modulus * min(layer.material.oedometer_ratio, 3.0))
