"""Keys that name inputs of a case, as its error messages do: "layers[1].nu" or "loads[1].at[2]".

Lists count from 1, and [*] stands for all their items. Keys joined by "+" take the same value.
"""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import Any

from elastolayer.model import Case, InputError
from elastolayer.model.base.record import Record
from elastolayer.model.base.symbols import remedy_for
from elastolayer.model.geometry.placed import SNAP
from elastolayer.model.loading.loads import Load
from elastolayer.sweeps.results import Setting

Path = tuple[str | int, ...]

_KEY = re.compile(r"\w+(\.\w+|\[(\d{1,9}|\*)\])*")
_DEPTHS = ("thickness", "top", "bottom")
_TABLES = ("creep", "subgrade", "mesh", "drains")


def paths(case: Case, key: str) -> list[Path]:
    """The places in the case that a key names."""
    document = case.model_dump(mode="json", exclude={"measured_times"})
    found: list[Path] = []
    for single in key.replace(" ", "").split("+"):
        if not _KEY.fullmatch(single):
            raise InputError(f"vary: '{key:.60}' is no key; write it like layers[1].nu")
        if single.startswith("units"):
            raise InputError(f"{single}: would change the meaning of every number; vary the numbers instead")
        found += _walk(document, re.findall(r"\[.*?\]|\w+", single), single)
    if case.boreholes and any(path[0] == "layers" and path[2] in _DEPTHS for path in found):
        raise InputError(
            f"{key}: the boreholes give the layers' depths; vary boreholes[1].bottoms[1] and so on"
        )
    return found


def _walk(node: Any, parts: list[str], key: str) -> Iterator[Path]:
    if not parts:
        if isinstance(node, list | dict):
            more = "an index, as in" if isinstance(node, list) else "a key, as in"
            example = "[1]" if isinstance(node, list) else f".{next(iter(node))}"
            raise InputError(f"{key}: holds several values; add {more} {key}{example}")
        yield ()
        return
    for step in _steps(node, parts[0], key):
        yield from ((step, *rest) for rest in _walk(node[step], parts[1:], key))


def _steps(node: Any, part: str, key: str) -> list[str] | list[int]:
    if isinstance(node, dict):
        if part not in node:
            raise InputError(
                f"{key}: '{part}' is an unknown key; {remedy_for(part, node, _place(key, part))}"
            )
        if part in _TABLES and node[part] is None:
            raise InputError(f"{key}: the case has nothing at '{part}'; add it to the case first")
        return [part]
    if not isinstance(node, list) or not node:
        raise InputError(f"{key}: the case has nothing at '{part}'; add it to the case first")
    if part == "[*]":
        return list(range(len(node)))
    if not (part.startswith("[") and 1 <= int(part[1:-1]) <= len(node)):
        raise InputError(f"{key}: needs an index from [1] to [{len(node)}], or [*], in place of '{part}'")
    return [int(part[1:-1]) - 1]


def _place(key: str, part: str) -> str:
    return "case" if key.startswith(part) else re.split(r"[.\[]", key)[0]


def with_values(case: Case, values: Mapping[Path, Setting]) -> Case:
    """A copy of the case with all the values changed at once, and then checked."""
    if any(path[0] == "layers" and path[2] in _DEPTHS for path in values):
        case = _restated(case, values)
        # A layer's top is the bottom of the one above.
        values = {_as_bottom(path): value for path, value in values.items()}
    return Case(**_changed(case, values))


def left_behind(case: Case, varied: Case) -> Iterator[str]:
    """Notes on slips and sheets, which keep their depths while the layers round them move."""
    for key in ("slips", "sheets"):
        for number, (depth, now) in enumerate(zip(getattr(case, key), getattr(varied, key), strict=True), 1):
            before = _among_layers(case, depth)
            after = _among_layers(varied, now)
            if depth == now and before != after:
                yield (
                    f"{key}[{number}] stays at the depth {depth:g} as the layers change, so it is no longer"
                    f" {before}. To move it with a layer's bottom, join their keys with +."
                )


def _among_layers(case: Case, depth: float) -> str:
    for number, foot in enumerate(accumulate(layer.thickness or math.inf for layer in case.layers), 1):
        if math.isclose(depth, foot, rel_tol=SNAP):
            return f"at the foot of layers[{number}]"
        if depth < foot:
            return f"within layers[{number}]"
    return "below the layers"


def _restated(case: Case, values: Mapping[Path, Setting]) -> Case:
    """The layers by thickness if that is varied, so that those below move, and else by their bottoms."""
    if case.mesh is not None:
        return case
    by_thickness = any(path[::2] == ("layers", "thickness") for path in values)
    feet = accumulate(layer.thickness or 0.0 for layer in case.layers)
    layers = [
        layer.replace(top=None, **{"thickness": layer.thickness} if by_thickness else {"bottom": foot})
        if layer.thickness
        else layer.replace(top=None)
        for layer, foot in zip(case.layers, feet, strict=True)
    ]
    return case.replace(layers=layers)


def _as_bottom(path: Path) -> Path:
    return ("layers", int(path[1]) - 1, "bottom") if path[::2] == ("layers", "top") and path[1] else path


def _changed(node: Any, values: Mapping[Path, Setting]) -> Any:
    """Only what was given is kept, so that what was filled in follows the change."""
    if () in values:
        return values[()]
    below: dict[Any, dict[Path, Setting]] = {}
    for path, value in values.items():
        below.setdefault(path[0], {})[path[1:]] = value
    if isinstance(node, Record):
        shape = {"shape": node.shape} if isinstance(node, Load) else {}
        return shape | node.stated(**{key: _changed(getattr(node, key), own) for key, own in below.items()})
    return [_changed(item, below[place]) if place in below else item for place, item in enumerate(node)]
