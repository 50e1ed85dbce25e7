"""Validity maps: each law's error over the width of the load, Poisson's ratio and a beam's stiffness."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Unpack, cast, get_args

import numpy as np

from elastolayer.comparisons.calibration.request import check_base
from elastolayer.comparisons.laws import LAWS, Law, named
from elastolayer.display import Displayed
from elastolayer.model import Beam, Case, Circle, InputError, Layer, Rectangle, Strip
from elastolayer.model.base.arrays import Array, Mask
from elastolayer.model.base.errors import check_choice
from elastolayer.model.case import Base, Method, State
from elastolayer.model.soil.ground import check_nu
from elastolayer.sweeps import Sweep, jobs
from elastolayer.sweeps.grids import as_axes, run_grid
from elastolayer.sweeps.results import Setting
from elastolayer.sweeps.runner import Options

Problem = Literal["strip", "circle", "square", "rigid-strip", "rigid-circle", "rigid-square", "beam"]
Where = Literal["profile", "centre"]

WIDTHS = (0.05, 0.1, 0.2, 0.35, 0.6, 1.0, 2.0, 3.5, 6.0, 10.0)
NUS = (0.0, 0.1, 0.2, 0.3, 0.35, 0.4, 0.45)
STIFFNESSES = (1e-4, 1e-3, 1e-2, 1e-1, 1.0)
_BEAM_NU = 0.3
# A fiftieth of the finest share that a map is read for.
_TOLERANCE = 1e-3


@dataclass(frozen=True, kw_only=True)
class ValidityMap(Displayed):
    """The laws on one `problem`. Arrays have the axes of `sweep.axes`: nu, a beam's stiffness, and width.

    Width is B/H, with B a strip's width, a circle's diameter, a square's side or a beam's length. A beam
    carries a force at its centre, and its stiffness is EI/(E B³). Errors are those that `compare` gives.
    """

    problem: Problem
    state: State
    base: Base
    at: Where
    sweep: Sweep

    @property
    def laws(self) -> tuple[str, ...]:
        """The laws that give an error somewhere on the map."""
        names = [
            name.removesuffix(".max_error") for name in self.sweep.quantities if name.endswith(".max_error")
        ]
        return tuple(name for name in names if np.isfinite(self.error(name)).any() or self._has_moment(name))

    @property
    def failures(self) -> tuple[str, ...]:
        """Why a law that was asked for by name broke, or does not apply: the first reason for each."""
        reasons: dict[str, str] = {}
        for outcome in self.sweep.outcomes:
            for name, why in outcome._skipped.items():
                reasons.setdefault(name, why)
        return tuple(reasons.values())

    def _has_moment(self, law: str) -> bool:
        return self.problem == "beam" and bool(np.isfinite(self.error(law, moment=True)).any())

    def error(self, law: str, moment: bool = False) -> Array:
        """The law's error, or that of its bending `moment`; NaN where there is none or no sound reference."""
        errors = self.sweep.values(f"{law}.{'moment' if moment else 'max'}_error")
        sound = np.reshape([outcome.status == "ok" for outcome in self.sweep.outcomes], errors.shape)
        return np.where(sound, errors, np.nan)

    def within(self, law: str, share: float, moment: bool = False) -> Mask:
        """Where the error is at most a share, such as 0.05."""
        return self.error(law, moment) <= share

    def ranges(
        self, law: str, share: float, moment: bool = False
    ) -> dict[tuple[float, ...], list[tuple[float, float]]]:
        """For each (nu,) or (nu, stiffness), the first and last width of each run that is within a share."""
        *others, widths = cast(list[tuple[float, ...]], list(self.sweep.axes.values()))
        within = self.within(law, share, moment)
        found = {}
        for place in np.ndindex(within.shape[:-1]):
            ends = np.flatnonzero(np.diff(within[place], prepend=False, append=False)).reshape(-1, 2)
            key = tuple(axis[index] for axis, index in zip(others, place, strict=True))
            found[key] = [(widths[first], widths[beyond - 1]) for first, beyond in ends]
        return found


def validity_map(
    problem: Problem = "strip",
    *,
    widths: Iterable[float] = WIDTHS,
    nus: Iterable[float] | None = None,
    stiffnesses: Iterable[float] | None = None,
    state: State | None = None,
    base: Base = "bonded",
    at: Where = "centre",
    method: Method = "fe",
    laws: Sequence[str | Law] = ("all",),
    **options: Unpack[Options],
) -> ValidityMap:
    """Compare the laws with a uniform layer over a grid, as a sweep and with its options.

    The error is that at the load's "centre" (for a beam, all along it), or the worst on the "profile" under
    and beside it.
    A strip or a beam is in plane strain unless `state` is "plane-stress".

    Args:
        problem: "strip", "circle" or "square", any of those after "rigid-", or "beam".
        widths: The load's width, diameter or length B, over the layer's depth.
        nus: The values of Poisson's ratio.
        stiffnesses: For a beam, the values of EI/(E B³).
        state: The state, where the problem allows a choice.
        base: The rigid base: "bonded" or "frictionless".
        at: Where the error is taken: "centre" or "profile".
        method: The method of the reference solution: "fe", "exact" or "skfem".
        laws: Built-in laws by name, or `Law`s of your own.
        options: `workers`, `executor`, `scheduler`, `store` and `progress`, as `sweep` describes them.
    """
    check_choice("problem", problem, get_args(Problem))
    check_choice("at", at, get_args(Where))
    check_base(base)
    states = {"circle": ["axisymmetric"], "square": ["3d"]}.get(problem.removeprefix("rigid-"))
    states = states or ["plane-strain", "plane-stress"]
    chosen = cast(State, state or states[0])
    check_choice("state", chosen, states, "does not serve here")
    vary: dict[str, Any] = {"nu": nus if nus is not None else [_BEAM_NU] if problem == "beam" else NUS}
    if problem == "beam":
        vary["stiffness"] = STIFFNESSES if stiffnesses is None else stiffnesses
    elif stiffnesses is not None:
        raise InputError("stiffnesses: belong to the problem 'beam'; remove them")
    axes = {key: _sorted(key, values) for key, values in as_axes(vary | {"width": widths}).items()}
    describe = jobs.for_cases(method, laws or ("all",))
    # A history costs many solves, so "all" does not ask for one.
    in_time = "terzaghi" in named(laws or ()) and not set(LAWS) <= set(named(laws))

    def job(inputs: Mapping[str, Setting]) -> str:
        case = _case(problem, chosen, base, at, **cast(Mapping[str, float], inputs))
        return describe(_consolidating(case) if in_time else case)

    sweep = Sweep(axes=axes, outcomes=run_grid(axes, job, options), method=method)
    return ValidityMap(problem=problem, state=chosen, base=base, at=at, sweep=sweep)


def _consolidating(case: Case) -> Case:
    """The layer as clay on a sealed base, where it can be. Terzaghi is judged over the whole curve."""
    (soil,) = case.layers
    if soil.nu == 0.5 or case.state == "plane-stress":
        return case
    return case.replace(layers=(soil.replace(cv=1),), times=(0,))


def _sorted(key: str, values: tuple[Setting, ...]) -> tuple[Setting, ...]:
    for value in values:
        if key == "nu":
            check_nu(value)
        elif not isinstance(value, float) or value <= 0:
            raise InputError(f"{key}: must be a number greater than 0, not {value}")
    return tuple(sorted(values))


def _profile(half: float) -> list[float]:
    """Evenly spaced points would step over the edge of a wide load, where the laws are at their worst."""
    near = min(half, 1) * np.array([0.01, 0.05, 0.1, 0.2, 0.4, 0.7])
    spread = [np.linspace(0, half, 6), half - near, half + near, half + np.array([0.25, 0.5, 1, 2])]
    return [float(x) for x in np.unique(np.concatenate(spread))]


def _case(
    problem: Problem, state: State, base: Base, at: Where, nu: float, width: float, stiffness: float = 0
) -> Case:
    rigid = problem.startswith("rigid-")
    placed: dict[str, Any]
    if problem == "beam":
        placed = {"beams": [Beam(length=width, EI=stiffness * width**3, forces=((0, 1),))]}
    elif state == "3d":
        placed = {"loads": [Rectangle(length=width, width=width, pressure=1, rigid=rigid)]}
    elif state == "axisymmetric":
        placed = {"loads": [Circle(radius=width / 2, pressure=1, rigid=rigid)]}
    else:
        placed = {"loads": [Strip(width=width, pressure=1, rigid=rigid)]}
    points = tuple((x, 0.0, 0.0, "below") for x in ([0.0] if at == "centre" else _profile(width / 2)))
    layers = (Layer(thickness=1, E=1, nu=nu),)
    return Case(state=state, base=base, layers=layers, tolerance=_TOLERANCE, **placed | {"points": points})
