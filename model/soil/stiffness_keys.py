"""The ways to state a layer's stiffness, and which further keys go with each."""

from collections.abc import Iterator, Mapping
from typing import Any

from elastolayer.model.base.errors import KeyedError

# The keys of a layer that were stated, with their values.
Given = Mapping[str, Any]

MODULI = ("E", "E_oed", "mv", "G")
CURVES = ("Cc", "compression_ratio", "modulus_number")
FIELD_TESTS = ("qc", "N60", "E_menard")
STIFFNESSES = (*MODULI, *CURVES, *FIELD_TESTS, "incompressible")
HISTORIES = ("OCR", "POP", "preconsolidation")
RELOADS = ("E_reload", "E_oed_reload")

# Each of these belongs to one way of stating the stiffness, and leaves with it.
COMPANIONS = {
    "Cr": "Cc",
    "recompression_ratio": "compression_ratio",
    "stress_exponent": "modulus_number",
    "menard_alpha": "E_menard",
}
_NEEDS = {
    "Cc": ("e0", "the strain is Cc/(1 + e0) for each tenfold stress; or give that as compression_ratio"),
    "C_alpha": ("e0", "C_alpha is the fall of the void ratio for each tenfold time, and needs it"),
    "modulus_number": ("stress_exponent", "Janbu's is about 0 for soft clay, 0.5 for sand and 1 for till"),
    "E_menard": ("menard_alpha", "Ménard's factor runs from 1/4 for gravel to 1 for peat"),
    "N60": ("soil", 'a blow count gives one modulus in "sand" and another in "clay"'),
}
_PLACED_KEYS = ("name", "thickness", "top", "bottom", "unit_weight", "nu", "soil", "takes_tension")
_OF_INCOMPRESSIBLE = (*_PLACED_KEYS, *STIFFNESSES)


def key_faults(given: Given, stiffness: str) -> Iterator[KeyedError]:
    """What is wrong with the keys beside the one that states the `stiffness`."""
    if stiffness == "incompressible":
        for key in sorted(given.keys() - _OF_INCOMPRESSIBLE):
            yield KeyedError(key, "means nothing in an incompressible layer, which drains freely; remove it")
        return
    for key, owner in COMPANIONS.items():
        if key in given and owner not in given:
            yield KeyedError(key, f"goes with {owner}; give that, or remove it{_instead(given, key)}")
    for key, (needed, why) in _NEEDS.items():
        if key in given and needed not in given:
            yield KeyedError(needed, f"is missing beside {key}; {why}")
    if "e0" in given and not given.keys() & {"Cc", "C_alpha"}:
        yield KeyedError("e0", "is the void ratio for Cc or C_alpha; remove it, or for a modulus write E")
    if "skempton_A" in given and "Eu" not in given:
        yield KeyedError("skempton_A", "serves Skempton and Bjerrum's law, which needs Eu beside it")
    if "C_alpha" in given and not given.keys() & {"cv", "permeability"}:
        yield KeyedError("C_alpha", "counts from the end of consolidation, so it needs cv or permeability")
    yield from _range_faults(given)
    yield from _history_faults(given, stiffness)


def _instead(given: Given, key: str) -> str:
    if key == "Cr" and "compression_ratio" in given:
        return "; beside compression_ratio, write recompression_ratio"
    return "; beside a modulus, write E_reload" if key in ("Cr", "recompression_ratio") else ""


def _range_faults(given: Given) -> Iterator[KeyedError]:
    for reloading, loading in (("Cr", "Cc"), ("recompression_ratio", "compression_ratio")):
        less = given.get(reloading)
        more = given.get(loading)
        if less and more and less > more:
            why = "soil is stiffer on reloading, so check that they are not swapped"
            yield KeyedError(reloading, f"{less:g} exceeds {loading} = {more:g}; {why}")
    if (ratio := given.get("OCR", 1)) < 1:
        why = "soil that still consolidates under its own weight is not modelled"
        yield KeyedError("OCR", f"must be at least 1, not {ratio:g}; {why}")
    if (exponent := given.get("stress_exponent", 0)) > 1:
        yield KeyedError("stress_exponent", f"must lie between 0 and 1, not {exponent:g}")
    if (alpha := given.get("menard_alpha", 1)) > 1:
        yield KeyedError("menard_alpha", f"must be at most 1, not {alpha:g}")


def _history_faults(given: Given, stiffness: str) -> Iterator[KeyedError]:
    histories = [key for key in HISTORIES if key in given]
    reloads = [key for key in RELOADS if key in given]
    for keys in (histories, reloads):
        if len(keys) > 1:
            yield KeyedError(keys[1], f"give either {keys[0]} or {keys[1]}, not both")
    wanted = {"Cc": "Cr", "compression_ratio": "recompression_ratio"}.get(stiffness)
    if wanted and reloads:
        yield KeyedError(reloads[0], f"beside {stiffness}, the soil reloads by {wanted}; give that instead")
    preloaded = given.get("OCR", 1) > 1 or given.get("POP") or "preconsolidation" in given
    reloading = wanted in given if wanted else bool(reloads)
    if not reloading and (preloaded or (histories and stiffness not in CURVES)):
        why = f"{histories[0]} says only up to what stress the soil reloads, not how stiffly"
        yield KeyedError(wanted or "E_reload", f"is missing; {why}")
    if "creep" in given and (reloads or stiffness in CURVES):
        yield KeyedError("creep", "relaxes a constant modulus, which this soil has not; give C_alpha instead")
    if histories and stiffness not in CURVES:
        for key in sorted(given.keys() & {"E_bottom", "E_gradient"}):
            yield KeyedError(key, f"cannot go with {histories[0]}; divide the layer into uniform ones")
