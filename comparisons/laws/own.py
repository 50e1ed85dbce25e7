"""A user's own law."""

import inspect
import sys
import traceback
from collections.abc import Callable, Mapping
from numbers import Real
from pathlib import Path
from types import MappingProxyType, ModuleType
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model import Case, InputError
from elastolayer.model.base.arguments import check_finite
from elastolayer.model.base.arrays import Array


class LawFailed(Exception):
    """A user's law broke. The message says how."""


class Law:
    """A law of your own: `function(case, points)` returns the settlement at each row (x, y, z) of `points`.

    Its further arguments are free constants, which `fit` calibrates. They take the values given here, or
    else their defaults; one whose default is no number stays as it is. NaN marks a point with no value.

    Args:
        name: The name under which results show it.
        function: The law. Points and settlements are in the case's unit of length.
        constants: Values of its free constants, in the case's units.
    """

    def __init__(self, name: str, function: Callable[..., ArrayLike], **constants: float) -> None:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"name: must be the law's name, as a line of text, not {name!r:.60}")
        if not callable(function):
            raise InputError(f"function: must be a function of (case, points), not {function!r:.60}")
        check_finite(**constants)
        self._name, self._function = name.strip(), function
        self._constants = _defaults(function, constants) | constants

    @property
    def name(self) -> str:
        """The name under which results show it."""
        return self._name

    @property
    def function(self) -> Callable[..., ArrayLike]:
        """The function of (case, points) and the constants."""
        return self._function

    @property
    def constants(self) -> Mapping[str, float]:
        """The free constants. One that has no value yet is NaN."""
        return MappingProxyType(self._constants)

    def replace(self, **constants: float) -> "Law":
        """The same law with other `constants`, by their names."""
        known = {key: value for key, value in self._constants.items() if not np.isnan(value)}
        return Law(self.name, self.function, **known | constants)

    def __repr__(self) -> str:
        return f"Law({', '.join([repr(self.name), *(f'{k}={v:.6g}' for k, v in self._constants.items())])})"


def _defaults(function: Callable[..., ArrayLike], given: Mapping[str, float]) -> dict[str, float]:
    try:
        signature = inspect.signature(function)
    except ValueError:
        return {}
    try:
        taken = signature.bind_partial(None, None).arguments
        signature.bind_partial(None, None, **given)
    except TypeError as fault:
        raise InputError(f"function: must take (case, points) and then its constants; {fault}") from None
    found = {}
    for name, parameter in signature.parameters.items():
        if name in taken or parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            continue
        if parameter.default is parameter.empty:
            found[name] = np.nan
        elif isinstance(parameter.default, Real) and not isinstance(parameter.default, bool):
            found[name] = cast(float, parameter.default)
    return found


def _described(fault: BaseException, whose: str) -> str:
    """The fault, with the last line of the user's own file that it passed through."""
    frames = traceback.extract_tb(fault.__traceback__)[1:]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    where = f" (line {own[-1].lineno} of {Path(own[-1].filename).name})" if own else ""
    return f"{whose} raised {type(fault).__name__}: {fault}".removesuffix(": ") + where


def settlements(law: Law, case: Case, points: Array) -> Array:
    """The law's checked answer."""
    whose = f"Your law '{law.name}'"
    if missing := [key for key, value in law.constants.items() if np.isnan(value)]:
        raise LawFailed(f"{whose} has no value for {', '.join(missing)}; give one, or calibrate it by fit.")
    try:
        answer = law.function(case, points.copy(), **law.constants)
    except (Exception, SystemExit) as fault:
        raise LawFailed(f"{_described(fault, whose)}.") from None
    wanted = f"it must return one settlement for each point, of shape ({len(points)},)."
    if hasattr(answer, "units"):
        raise LawFailed(f"{whose} returned a quantity with units; return numbers in {case.units.length}.")
    try:
        values = np.asarray(answer)
    except (TypeError, ValueError):
        values = np.array(None)
    if values.dtype.kind not in "fiu":
        raise LawFailed(f"{whose} returned {answer!r:.40}, which is not real numbers; {wanted}")
    if values.shape != (len(points),):
        raise LawFailed(f"{whose} returned the shape {values.shape}; {wanted}")
    given = np.isfinite(values) & ~np.ma.getmask(answer)
    if not given.any():
        raise LawFailed(f"{whose} returned no finite settlement.")
    return np.where(given, values, np.nan)


def from_option(text: str) -> str | Law:
    """The law that FILE.py:NAME names, by running that file; any other text is a built-in law's name."""
    file, colon, name = text.strip().rpartition(":")
    if not colon and not name.endswith(".py"):
        return text
    if not file or not name.isidentifier():
        raise InputError(f"--law: write FILE.py:NAME, with the name of a function or Law in it, not '{text}'")
    found = _run(Path(file)).get(name)
    if not isinstance(found, Law) and not callable(found):
        raise InputError(f"--law: '{file}' has no function or Law named '{name}'")
    return found if isinstance(found, Law) else Law(name, found)


def _print_aside(*values: object, **options: Any) -> None:
    options.setdefault("file", sys.stderr)
    print(*values, **options)


def _run(path: Path) -> dict[str, Any]:
    try:
        source = path.read_bytes()
    except OSError as fault:
        raise InputError(f"--law: cannot read '{path}': {fault.strerror}; check its name") from None
    # Like a script, it may import its neighbours. It stays unimportable, so that a sweep sends it whole.
    sys.path.append(str(path.resolve().parent))
    module = sys.modules["<law>"] = ModuleType("<law>")
    module.__file__ = str(path)
    # Standard output is for the result, which may be JSON.
    vars(module)["print"] = _print_aside
    try:
        exec(compile(source, path, "exec"), vars(module))
    except (Exception, SystemExit) as fault:
        raise InputError(_described(fault, f"--law: '{path}'")) from None
    finally:
        del sys.modules["<law>"]
    return vars(module)
