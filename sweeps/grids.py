"""Sweeps of a case and of a calibration."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from elastolayer.model import Case, InputError, UnsupportedError
from elastolayer.model.base.errors import nearest
from elastolayer.model.case import Method, check_is_case
from elastolayer.sweeps import jobs, keys
from elastolayer.sweeps.results import Outcome, Setting, Sweep
from elastolayer.sweeps.runner import Options, run

if TYPE_CHECKING:
    from elastolayer.comparisons.laws import Law

MAX_CASES = 100_000
Vary = Mapping[str, Iterable[Any] | Setting]
Axes = dict[str, tuple[Setting, ...]]


def sweep(
    case: Case,
    vary: Vary,
    method: Method = "fe",
    *,
    laws: Sequence["str | Law"] = (),
    **options: Unpack[Options],
) -> Sweep:
    """Solve a case for every combination of the values in `vary`, and compare the `laws` (or "all") with it.

    Keys are like "layers[1].nu"; "loads[*].pressure" names every load, and keys joined by "+" vary
    together. Values are in the case's units. A case that fails is recorded, and the rest go on.

    The work goes to `workers` local processes, or any `executor`, or the Dask cluster at `scheduler`. The
    file `store` keeps each finished case, for later sweeps to reuse. `progress` goes to standard error.

    Args:
        case: The case whose values are varied.
        vary: For each key, its values.
        method: The method of the reference solution: "fe", "exact" or "skfem".
        laws: Built-in laws by name, or `Law`s of your own.
        options: `workers`, `executor`, `scheduler`, `store` and `progress`.
    """
    check_is_case(case)
    jobs.check_kinds_travel(case)
    axes = as_axes(vary)
    places = {key: keys.paths(case, key) for key in axes}
    seen: set[keys.Path] = set()
    for key, paths in places.items():
        if seen & set(paths):
            raise InputError(f"{key}: is varied twice; give each input once")
        seen |= set(paths)
    describe = jobs.for_cases(method, laws)

    notes: dict[tuple[Setting, ...], tuple[str, ...]] = {}

    def job(inputs: Mapping[str, Setting]) -> str:
        varied = keys.with_values(case, {path: inputs[key] for key in axes for path in places[key]})
        notes[tuple(inputs.values())] = tuple(keys.left_behind(case, varied))
        return describe(varied)

    outcomes = tuple(
        replace(outcome, notes=(*notes.get(tuple(outcome.inputs.values()), ()), *outcome.notes))
        for outcome in run_grid(axes, job, options)
    )
    return Sweep(axes=axes, outcomes=outcomes, case=case, method=method)


def sweep_calibration(vary: Vary, **options: Unpack[Options]) -> Sweep:
    """Calibrate for every combination of the arguments of `calibrate` in `vary`; options as for `sweep`.

    Args:
        vary: For each argument of `calibrate`, its values.
        options: `workers`, `executor`, `scheduler`, `store` and `progress`, as `sweep` describes them.
    """
    from elastolayer.comparisons.calibration import calibrate

    axes = as_axes(vary)
    known = list(inspect.signature(calibrate).parameters)
    for key in axes:
        if key not in known:
            raise InputError(f"{key}: is no input of a calibration; {nearest(key, known)}")
    if "nu" not in axes:
        raise InputError("nu: is missing; give it one value or several")
    return Sweep(axes=axes, outcomes=run_grid(axes, jobs.for_calibration, options))


def as_axes(vary: Vary) -> Axes:
    if not isinstance(vary, Mapping) or not vary:
        raise InputError("vary: give at least one key with its values, such as layers[1].nu")
    axes = {}
    for key, given in vary.items():
        values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        axes[key] = tuple(_setting(key, value) for value in values)
        if not axes[key] or len(set(axes[key])) < len(axes[key]):
            raise InputError(f"{key}: needs one value or more, all different")
    if (count := math.prod(map(len, axes.values()))) > MAX_CASES:
        raise UnsupportedError(f"vary: {count} cases exceed the limit of {MAX_CASES}; give fewer values")
    return axes


def _setting(key: str, value: object) -> Setting:
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, str | bool):
        return value
    if isinstance(value, int | float) and math.isfinite(value):
        return float(value)
    raise InputError(f"{key}: each value must be a finite number, a word, true or false, not {value!r:.60}")


def run_grid(
    axes: Axes, job: Callable[[Mapping[str, Setting]], str], options: Options
) -> tuple[Outcome, ...]:
    """Run the job of each point of a grid. Inputs that make no sound case fail alone, unless all do."""
    grid = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    tasks: list[str | InputError] = []
    for inputs in grid:
        try:
            tasks.append(job(inputs))
        except InputError as error:
            tasks.append(error)
    sound = [task for task in tasks if isinstance(task, str)]
    if not sound and isinstance(tasks[0], InputError):
        raise tasks[0]
    answers, reused = run(sound, options)
    return tuple(
        jobs.outcome(inputs, answers[task], task in reused)
        if isinstance(task, str)
        else Outcome(inputs=inputs, values={}, failure=str(task))
        for inputs, task in zip(grid, tasks, strict=True)
    )
