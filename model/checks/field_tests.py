"""The modulus of each layer that a field test gives, once the test is found to suit its correlation."""

import math
from collections.abc import Iterator

from elastolayer.model.base.errors import KeyedError, raise_all
from elastolayer.model.case_data import CaseData
from elastolayer.model.overburden import stresses_in
from elastolayer.model.soil.correlations import cone_modulus_of_clay, correlation_of
from elastolayer.model.soil.ground import Layer

# In kPa. Clay seldom reaches the first, so a layer that does needs no `soil`. No sand is below the second.
_SURELY_SAND, _LOOSEST_SAND = 5000.0, 1000.0
# Beyond this the test is stopped, and its count is an extrapolation.
_MOST_BLOWS = 100
# The factors whose sources are in `correlations.py`: E_oed of clay and E of sand for each
# blow, in kPa, and E of sand over qc.
_CLAY_PER_BLOW = 450
_SAND_PER_BLOW = 2000
_SAND_PER_CONE = 2.5


def with_correlated_moduli(case: CaseData) -> tuple[Layer, ...]:
    """The layers, with E filled in for those that a field test gives."""
    layers = list(case.layers)
    faults = list[KeyedError]()
    for index, layer in enumerate(layers):
        if correlation_of(layer) is None:
            continue
        own = list(_faults(case, index))
        faults += (fault.restated(f"layers[{index + 1}].{fault.key}") for fault in own)
        if not own:
            layers[index] = layer.with_modulus(_modulus(case, index))
    raise_all(faults)
    return tuple(layers)


def _modulus(case: CaseData, index: int) -> float:
    layer = case.layers[index]
    confined = layer.material.oedometer_ratio
    if layer.E_menard is not None and layer.menard_alpha is not None:
        return layer.E_menard / layer.menard_alpha
    if layer.N60 is not None:
        per_blow = _CLAY_PER_BLOW / confined if layer.soil == "clay" else _SAND_PER_BLOW
        return per_blow * layer.N60 * case.units.kilopascal
    assert layer.qc is not None
    if layer.soil != "clay":
        return _SAND_PER_CONE * layer.qc
    total, effective = stresses_in(case, index, 0.5)
    return float(cone_modulus_of_clay(layer.qc - total, effective)) / confined


def _faults(case: CaseData, index: int) -> Iterator[KeyedError]:
    layer = case.layers[index]
    if layer.E_menard is not None:
        return
    if layer.soil not in (None, "sand", "clay"):
        key = "qc" if layer.qc else "N60"
        yield KeyedError(
            "soil", f"{key} has a correlation for sand and for clay, not {layer.soil}; give E_oed"
        )
    elif layer.N60 is not None:
        if layer.N60 > _MOST_BLOWS:
            yield KeyedError("N60", f"{layer.N60:g} is beyond {_MOST_BLOWS}, and the correlations; give E")
    elif layer.soil == "clay":
        yield from _clay_cone_faults(case, index)
    elif (resistance := (layer.qc or 0.0) / case.units.kilopascal) < _LOOSEST_SAND:
        remedy = f'a bare number is in {case.units.stress}, so add a unit; or set soil = "clay"'
        yield KeyedError("qc", f"{resistance:.4g} kPa is too low for the correlation for sand; {remedy}")
    elif layer.soil is None and resistance < _SURELY_SAND:
        yield KeyedError("soil", 'is missing; below 5 MPa, qc may be that of "sand" or of "clay"')


def _clay_cone_faults(case: CaseData, index: int) -> Iterator[KeyedError]:
    total, effective = stresses_in(case, index, 0.5)
    resistance = case.layers[index].qc or 0.0
    if math.isnan(total) or case.water_table is None:
        needs = "its bottom, water_table, and the unit_weight of it and of every layer above"
        yield KeyedError("qc", f"in clay it is read against the overburden, which needs {needs}")
    elif effective <= 0:
        yield KeyedError("unit_weight", "leaves no effective stress; give total weights, not buoyant ones")
    elif resistance <= total:
        yield KeyedError("qc", f"{resistance:g} is below the overburden of {total:.4g}; check its unit")
    elif resistance > 2 * _SURELY_SAND * case.units.kilopascal:
        yield KeyedError("qc", 'over 10 MPa is too high for the correlation for clay; set soil = "sand"')
