"""The response of the whole ground to a load of each wavenumber, on one level.

A state is (d, t): n displacements and n tractions. One sweep from the base finds the states B that the ground
under the load allows, scaled to t = I. One from the surface finds those, A, of the ground over it, scaled to
unit displacements, since a free plate has no compliance to speak of under long waves. At a unit load

    B x - A y = (0, -I),   so   (B_d A_t - A_d) y = B_d   and   x = A_t y - I.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from elastolayer.analytic.exact.medium import Numbers, Waves, invert, multiply
from elastolayer.analytic.exact.porous import Porous, PorousWaves
from elastolayer.analytic.exact.slabs import Graded, HalfSpace, Passage, Slab, Uniform
from elastolayer.model.base.arrays import Array
from elastolayer.model.case import Case
from elastolayer.model.soil.strata import Stratum

Interface = Literal["bonded", "sheet", "slip"]
# The rows of Q and P in a state with water.
_FLOW, _PORE = 2, 5


@dataclass(frozen=True, eq=False)
class _Stage:
    """A stratum on the way from the load, and the `interface` at its far side."""

    passage: Passage
    waves: Waves | PorousWaves
    conductivity: float
    interface: Interface


def _interface(upper: Stratum) -> Interface:
    return "sheet" if upper.sheet_below else "slip" if upper.slip_below else "bonded"


def _stage(stratum: Stratum, waves: Waves | PorousWaves, upper: Stratum, downward: bool) -> _Stage:
    thickness, top, bottom = stratum.bottom - stratum.top, stratum.E_top, stratum.E_bottom
    if downward:
        passage = Passage(thickness, top, bottom, stratum.gradient)
    else:
        passage = Passage(thickness, bottom, top, -stratum.gradient)
    return _Stage(passage, waves, (stratum.conductivity or (0.0,))[0], _interface(upper))


class _Sweep:
    """The stages on one side of the load, nearest first, from the states that their far `end` allows."""

    def __init__(self, stages: Sequence[_Stage], k: Array, end: Numbers | None, downward: bool) -> None:
        self._slabs: list[Slab] = []
        self._handovers: list[Numbers] = []
        for number in reversed(range(len(stages))):
            stage, foot = stages[number], end
            if self._slabs:
                foot, handover = _cross(self.top, stages[number + 1], stage, stage.passage.E_foot)
                self._handovers.insert(0, handover)
            n = stage.waves.size
            given = [*range(n, 2 * n)] if downward else [0, 1, _PORE][:n]
            faded = k * sum(each.passage.thickness * each.waves.slowest for each in stages[:number])
            self._slabs.insert(0, _slab(stage, k, foot, given, faded))

    @property
    def top(self) -> Numbers:
        return self._slabs[0].top

    def carry(self, amplitudes: Numbers) -> None:
        """Hand the amplitudes (wavenumber, column, load) of the nearest slab's states on to the others."""
        self._amplitudes = [amplitudes]
        for slab, handover in zip(self._slabs, self._handovers, strict=False):
            self._amplitudes.append(multiply(handover, multiply(slab.passed, self._amplitudes[-1])))

    def states(self, number: int, depth: float) -> Numbers:
        slab = self._slabs[number]
        return multiply(slab.states(depth) if depth else slab.top, self._amplitudes[number])


class Kernel:
    """The ground under unit loads on the top of `strata[source]`: horizontal, and then vertical."""

    def __init__(
        self,
        case: Case,
        strata: Sequence[Stratum],
        waves: Sequence[Waves | PorousWaves],
        source: int,
        k: Array,
    ) -> None:
        self._strata, self._waves, self._source, self._k = strata, waves, source, k
        below = [_stage(strata[i], waves[i], strata[i], True) for i in range(source, len(strata))]
        above = [_stage(strata[i], waves[i], strata[i - 1], False) for i in reversed(range(source))]
        self._below = _Sweep(below, k, _base(case, waves[-1].size, len(k)), True)
        n = waves[source].size
        load = np.tile(np.eye(n, min(n, 2)), (len(k), 1, 1))
        if not above:
            self._below.carry(-load)
            return
        free = np.tile(np.eye(2 * waves[0].size, waves[0].size), (len(k), 1, 1))
        self._above = _Sweep(above, k, free, False)
        loaded = replace(below[0], interface=_interface(strata[source - 1]))
        allowed, handover = _cross(self._above.top, above[0], loaded, loaded.passage.E_top)
        allowed, compliance = waves[source].mirror[:, None] * allowed, self._below.top[:, :n]
        amplitudes = invert(compliance @ allowed[:, n:] - allowed[:, :n]) @ (compliance @ load)
        self._above.carry(handover @ amplitudes)
        self._below.carry(allowed[:, n:] @ amplitudes - load)

    def at(self, number: int, z: float) -> tuple[Numbers, Numbers]:
        """The displacements and the tractions, each (state, load, wavenumber), at depth z in a stratum."""
        stratum, waves, scale = self._strata[number], self._waves[number], self._strata[self._source].E_top
        z = min(max(z, stratum.top), stratum.bottom)
        if number < self._source:
            states = waves.mirror[:, None] * self._above.states(self._source - 1 - number, stratum.bottom - z)
        else:
            states = self._below.states(number - self._source, z - stratum.top)
        displacements, tractions = states.transpose(1, 2, 0).reshape(2, waves.size, -1, len(self._k))
        return displacements / (self._k * scale), tractions * (modulus_at(stratum, z) / scale)


def modulus_at(stratum: Stratum, z: float) -> float:
    return stratum.E_top + stratum.gradient * (min(max(z, stratum.top), stratum.bottom) - stratum.top)


def _slab(stage: _Stage, k: Array, foot: Numbers | None, given: list[int], faded: Array) -> Slab:
    waves, passage = stage.waves, stage.passage
    if isinstance(waves, PorousWaves):
        return Porous(waves, k, passage.thickness, foot, given)
    if passage.gradient:
        return Graded(waves, k, passage, foot, given, faded)
    return HalfSpace(waves, k) if foot is None else Uniform(waves, k, passage.thickness, foot, given)


def _base(case: Case, n: int, count: int) -> Numbers | None:
    """The states at the base: any tractions, but U for T if it is smooth, and Q for P if it drains."""
    if case.base == "half-space":
        return None
    states = np.eye(2 * n, n, -n)
    for column, freed in ((0, case.base == "frictionless"), (_FLOW, n > _FLOW and case.drained_base)):
        if freed:
            states[[column, n + column], column] = 1, 0
    return np.tile(states, (count, 1, 1))


def _cross(top: Numbers, far: _Stage, near: _Stage, modulus: float) -> tuple[Numbers, Numbers]:
    """The states allowed at the foot of `near`, where E is `modulus`, and their shares of `far`'s `top`."""
    n = far.waves.size
    states, handover = (
        (top.copy(order="F"), np.eye(n)) if near.interface == "bonded" else _restrain(top, near.interface)
    )
    contrast = far.passage.E_top / modulus
    states[:, n:] *= contrast
    if n == near.waves.size == 3:
        states[:, _FLOW] *= contrast * far.conductivity / near.conductivity
    elif n > near.waves.size:
        # The last column alone has a pore pressure, which the near stratum drains.
        return states[:, [0, 1, 3, 4], :2], handover[..., :2]
    elif n < near.waves.size:
        wet = np.zeros((len(top), 6, 3), dtype=states.dtype)
        wet[:, [0, 1, 3, 4], :2], wet[:, _FLOW, 2] = states, 1
        return wet, handover @ np.eye(2, 3)
    return states, handover


def _restrain(top: Numbers, interface: Interface) -> tuple[Numbers, Numbers]:
    """A sheet holds U at 0 and lets the shear jump; a slip holds the shear at 0 and lets U jump."""
    n = top.shape[-1]
    held, jumps = (0, n) if interface == "sheet" else (n, 0)
    handover = np.tile(np.eye(n, dtype=top.dtype), (len(top), 1, 1))
    handover[:, 0, 0], handover[:, 0, 1:] = 0, -top[:, held, 1:] / top[:, held, :1]
    states = top @ handover
    states[:, [held, jumps]], states[:, jumps, 0] = 0, 1
    return states, handover
