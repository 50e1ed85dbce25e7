"""The strain of soil in an oedometer, as its effective stress goes from σ0 to σ1.

Below the preconsolidation pressure σp the soil follows its reloading branch, and above it the virgin one:

    Cc, Cr     ε = C log10(σ1/σ0)/(1 + e0), with C = Cr and then Cc
    Janbu      ε = ((σ1/pa)^j - (σ0/pa)^j)/(m j), or ln(σ1/σ0)/m for j = 0, with pa = 100 kPa
    a modulus  ε = (σ1 - σ0)/E_oed

Arguments broadcast. Compression is positive.
"""

import math

import numpy as np

from elastolayer.model.base.arrays import Array
from elastolayer.model.base.units import Units
from elastolayer.model.soil.ground import Layer

_ATMOSPHERE = 100.0  # kPa
# Unloading stops at this share of the initial stress, as the logarithm has no value at 0.
LEAST_STRESS = 1e-3


def preconsolidation(layer: Layer, initial: Array) -> Array:
    """σp, which is never less than σ0."""
    if layer.preconsolidation is not None:
        return np.maximum(initial, layer.preconsolidation)
    return initial * (layer.OCR or 1.0) + (layer.POP or 0.0)


def strain(layer: Layer, units: Units, initial: Array, added: Array, modulus: Array) -> Array:
    """The strain under an `added` stress. `modulus` is the local E of a layer that has one."""
    final = initial + added
    if layer.has_curve:
        final = np.maximum(final, LEAST_STRESS * initial)
    yielding = preconsolidation(layer, initial)
    reloading = _reloading(layer, units, initial, np.minimum(final, yielding), modulus)
    return reloading + _virgin(layer, units, yielding, np.maximum(final, yielding), modulus)


def reload_compliance(layer: Layer, modulus: Array) -> Array:
    """One over the confined reload modulus, which keeps its ratio to the local E; 0 if there is none."""
    if layer.E_reload is None and layer.E_oed_reload is None:
        return np.zeros(np.shape(modulus))
    at_top = layer.E_oed_reload or (layer.E_reload or 0.0) * layer.material.oedometer_ratio
    growth = modulus / layer.E if layer.gradient else np.ones(np.shape(modulus))
    return np.asarray(1 / (at_top * growth))


def _virgin(layer: Layer, units: Units, start: Array, end: Array, modulus: Array) -> Array:
    if layer.Cc is not None or layer.compression_ratio is not None:
        ratio = layer.compression_ratio or (layer.Cc or 0.0) / (1 + (layer.e0 or 0.0))
        return np.asarray(ratio * np.log10(end / start))
    if layer.modulus_number is not None:
        exponent = layer.stress_exponent or 0.0
        growth = np.log(end / start)
        if exponent:
            reference = _ATMOSPHERE * units.kilopascal
            growth = (start / reference) ** exponent * np.expm1(exponent * growth) / exponent
        return np.asarray(growth / layer.modulus_number)
    confined = math.inf if layer.incompressible else modulus * layer.material.oedometer_ratio
    return np.asarray((end - start) / confined)


def _reloading(layer: Layer, units: Units, start: Array, end: Array, modulus: Array) -> Array:
    if layer.Cr is not None or layer.recompression_ratio is not None:
        ratio = layer.recompression_ratio or (layer.Cr or 0.0) / (1 + (layer.e0 or 0.0))
        return np.asarray(ratio * np.log10(end / start))
    if layer.has_reload_modulus:
        return np.asarray((end - start) * reload_compliance(layer, modulus))
    return _virgin(layer, units, start, end, modulus)
