"""Numbers as text, alone or in columns. A dash marks what has no finite value."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from elastolayer.model import Case
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.base.progress import TimeLeft

NO_VALUE = "-"
# A share below this is the rounding of a solve.
_ROUNDING = 1e-10


def error_text(error: float) -> str:
    """An error to one digit, rounded up so that it still bounds the true one."""
    if not math.isfinite(error) or error <= 1e-300:
        return "0" if math.isfinite(error) else NO_VALUE
    step = 10.0 ** math.floor(math.log10(error))
    return f"{math.ceil(error / step - 1e-9) * step:g}"


def column(values: ArrayLike, scale: float, digits: int = 5, errors: ArrayLike = math.inf) -> list[str]:
    """Values with the decimals that give `scale` its `digits`.

    A value that this would round away is given to two digits if it stands well above its error.
    """
    decimals = digits - 1 - math.floor(math.log10(scale or 1.0))

    def cell(value: float, error: float) -> str:
        if not math.isfinite(value):
            return NO_VALUE
        if 100 * error + 1e-9 * scale < abs(value) < 10.0 ** (1 - decimals):
            return f"{value:.2g}"
        value = round(value, decimals) + 0.0
        return f"{value:.{max(decimals, 0)}f}" if -4 <= decimals <= digits + 3 else f"{value:.{digits - 1}e}"

    return [*map(cell, *(array.ravel().tolist() for array in np.broadcast_arrays(values, errors)))]


def coordinates(values: ArrayLike) -> list[str]:
    """Positions as they were typed; computed ones to a millionth of their range."""
    array = np.asarray(values, dtype=float)
    span = float(np.ptp(array)) or largest(array) or 1.0
    decimals = 5 - math.floor(math.log10(span))
    short = [f"{value + 0.0:.14g}" for value in array.tolist()]
    return [text if len(text) < 13 else f"{round(float(text), decimals) + 0.0:.14g}" for text in short]


def number(value: float | None, digits: int = 5) -> str:
    """A value to some significant digits."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    text = f"{value + 0.0:.{digits}g}"
    # Everyday magnitudes read better in full than as 1.5e+05.
    return f"{float(text):.0f}" if "e+" in text and abs(value) < 1e7 and digits > 2 else text


def percent(share: float | None) -> str:
    if share is None or not math.isfinite(share):
        return NO_VALUE
    if abs(share) < _ROUNDING:
        return "0.0%"
    return f"{share:.1%}" if abs(share) >= 1e-3 else f"{100 * share:.2g}%"


def share_text(share: float, error: float) -> str:
    """A share with its error, to a tenth of one per cent."""
    if not (math.isfinite(share) and error > 0):
        return percent(share)
    return f"{share:.1%} ± {math.ceil(1000 * error) / 1000:.1%}" if math.isfinite(error) else percent(share)


def place_digits(case: Case, at: Sequence[float] | Array) -> list[str]:
    """Coordinates to about a thousandth of the loads' extent."""
    decimals = max(3 - math.floor(math.log10(3 * case.size)), 0)
    return [f"{round(float(value), decimals) + 0.0:.12g}" for value in at]


def place_text(case: Case, at: Sequence[float] | Array) -> str:
    """A place has a y in 3-D or off the axis, and a z below the surface."""
    texts = (*place_digits(case, at[:2]), number(at[2], 4))
    wanted = (True, case.state == "3d" or bool(at[1]), bool(at[2]))
    parts = [f"{axis} = {text}" for axis, text, shown in zip("xyz", texts, wanted, strict=True) if shown]
    return f"{', '.join(parts)} {case.units.length}"


def signed(share: float) -> str:
    return "+" * bool(_ROUNDING <= share < math.inf) + percent(share)


def measure(value: float, error: float, digits: int = 5) -> str:
    """A value ± its error, to the error's digit or else to `digits`. The error takes in the rounding."""
    if not (math.isfinite(value) and 0 < error < math.inf):
        return number(value, digits)
    step = max(math.floor(math.log10(error)), math.floor(math.log10(abs(value) or error)) + 1 - digits)
    shown = round(value, -step) + 0.0
    bound = max(math.ceil((error + abs(shown - value)) / 10.0**step - 1e-9), 1) * 10.0**step
    if -8 <= step <= 4:
        return f"{shown:.{max(-step, 0)}f} ± {bound:.{max(-step, 0)}f}"
    return f"{number(shown, digits)} ± {bound:.2g}"


def slope(value: float, error: float = 0.0) -> str:
    """The size of a slope as 1/n, with its range if the error is over 1%."""

    def one_in(size: float) -> str:
        return f"1/{number(1 / size, 3)}"

    size = abs(value)
    if not math.isfinite(size):
        return NO_VALUE
    if size <= error or size < 1e-12:
        return f"under {one_in(size + error)}" if min(error, size * 1e6) > 1e-6 else "none"
    return one_in(size) + (
        f" ({one_in(size + error)} to {one_in(size - error)})" if error > size / 100 else ""
    )


def duration(left: TimeLeft) -> str:
    """Such as "about 40 s" or "at least 3 min", no more exactly than an estimate deserves."""
    if left.seconds < 90:
        amount = f"{max(5, 5 * round(left.seconds / 5))} s"
    elif left.seconds < 90 * 60:
        amount = f"{left.seconds / 60:.0f} min"
    else:
        amount = f"{left.seconds / 3600:.1f} h"
    return f"{'at least' if left.at_least else 'about'} {amount}"


def digits_for(case: Case) -> int:
    """The significant digits that show a case's tolerance."""
    return max(5, 1 - math.floor(math.log10(case.tolerance)))
