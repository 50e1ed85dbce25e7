"""A draft as a case file and its tables. What the files do not say is marked."""

import textwrap
from collections.abc import Iterator, Sequence

import tomli_w

from elastolayer.inputs.marks import MARK
from elastolayer.output.labels import legible
from elastolayer.output.tables import csv_text
from elastolayer.sites.drafts import DraftLayer, LoggedGround, SoundedGround
from elastolayer.sites.records import Hole

BELOW = "ground below the holes"
_WIDTH = 108
_HOW = (
    f"A draft. Each {MARK} here and in the tables stands for something that the site's files do not say."
    " `elastolayer solve` lists them, and refuses the case until they are filled. Units are m, kN and kPa."
)
_STIFFNESS = (
    "Give each layer its nu and its stiffness. For another kind of stiffness, such as mv, add or rename a"
    f" column and clear the {MARK}. Columns that start with # are not read."
)
_SLOW = (
    "A building on boreholes may take minutes to solve, above all if thin layers come and go between the"
    " holes. For a first answer, add the line tolerance = 0.05 here, or join such layers in grouping.csv."
)
_BUILDING = f"""
# What stands on the ground: as many [[loads]], [[beams]] and [[rafts]] as you need.
[[loads]]
shape = "rectangle"
rigid = true
at = {{at}}
length = "{MARK}"
width = "{MARK}"
force = "{MARK}"
"""
_EMBEDMENT = 'What becomes of the ground above the foundations: "ignored", "pit" or "buried".'


def logged_files(ground: LoggedGround, nu: float | None, water: float | None, tag: str) -> dict[str, str]:
    """The case file first. `tag` ends the name of each file."""
    holes = ground.holes
    uneven = len(holes) > 1
    # On a slope, a load with no level would stand on ground that is made up to the highest hole.
    sloping = len({hole.level for hole in holes if hole.level}) > 1
    lines = [
        *_head("Draft from the logs" if uneven else f"Draft from {holes[0].name}"),
        *_setting("layers", f"layers{tag}.csv", _STIFFNESS),
    ]
    if uneven:
        lines += _on_boreholes(holes, tag)
    else:
        lines += _on_level_ground(holes[0].bottoms[-1], holes[0].level or None, tag)
    lines += _water(water, _strikes(holes, sloping))
    building = _BUILDING.format(at=f'["{MARK}", "{MARK}"]' if uneven else "[0, 0]")
    if sloping:
        lines += _setting("embedment", None, _EMBEDMENT)
        building += "\n".join(_setting("level", None, "The level of its underside."))
    files = {
        f"case{tag}.toml": "\n".join(lines) + building,
        f"layers{tag}.csv": _layers_text(ground.layers, nu, with_depths=not uneven),
    }
    if uneven:
        files[f"boreholes{tag}.csv"] = _boreholes_text(ground)
    return files


def sounded_files(ground: SoundedGround, nu: float | None, tag: str) -> dict[str, str]:
    sounding = ground.sounding
    lines = [
        *_head(f"Draft from {sounding.name}"),
        *_setting("layers", f"layers{tag}.csv", " ".join([*ground.basis, _STIFFNESS])),
        *_on_level_ground(float(sounding.depth[-1]), sounding.level, tag),
        *_water(ground.water_table, "The moduli do not follow this line: they change when you import again."),
    ]
    return {
        f"case{tag}.toml": "\n".join(lines) + _BUILDING.format(at="[0, 0]"),
        f"layers{tag}.csv": _layers_text(ground.layers, nu, with_depths=True),
    }


def readings_text(ground: SoundedGround) -> str:
    """Every reading, with Robertson's values. It can itself be imported."""
    own = ground.sounding
    header = ("depth (m)", "qc (kPa)", "fs (kPa)", "u2 (kPa)", "qt (kPa)", "# Ic", "# E_oed (kPa)")
    columns = (own.depth, own.qc, own.fs, own.u2, own.qt, ground.Ic.round(3), ground.E_oed.round(1))
    rows = (",".join(map(repr, row)) for row in zip(*(column.tolist() for column in columns), strict=True))
    return "\r\n".join([",".join(header), *rows, ""]).replace("nan", "")


def _comment(text: str) -> list[str]:
    return textwrap.wrap(
        legible(text), _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
    )


def _setting(key: str, value: str | float | None, comment: str = "") -> list[str]:
    line = tomli_w.dumps({key: MARK if value is None else value}).rstrip("\n")
    return [*_comment(comment), line, ""]


def _head(title: str) -> list[str]:
    return [*_comment(_HOW), "", _setting("title", legible(title))[0], *_setting("state", "3d")]


def _range(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{value:.10g}" for value in (min(values), max(values))))


def _strikes(holes: Sequence[Hole], sloping: bool) -> str:
    """On a slope a depth in one hole is no depth in the case, so the levels are quoted."""
    if sloping:
        levels = [hole.level - depth for hole in holes if hole.level for depth in hole.water_strikes]
        found = f"a level of {_range(levels)}" if levels else ""
    else:
        depths = [depth for hole in holes for depth in hole.water_strikes]
        found = f"{_range(depths)} m" if depths else ""
    datum = "It counts from ground_level. " if sloping else ""
    return datum + (found and f"Water was struck at {found}, which need not be where it rests.")


def _water(depth: float | None, remark: str) -> list[str]:
    comment = f"The depth of the water table; delete the line if there is none. {remark}"
    return _setting("water_table", None if depth is None else max(depth, 0.0), comment)


def _on_level_ground(end: float, level: float | None, tag: str) -> list[str]:
    below = (
        f"Nothing is known below {end:g} m, and that is no rigid base. The last row of layers{tag}.csv is the"
        ' ground beneath: give its stiffness, and either the depth of a rigid base with "bonded" here, or no'
        ' depth with "half-space".'
    )
    top = [] if level is None else _setting("ground_level", level, "The level that depths count from.")
    return [*_setting("base", None, below), *top]


def _deepest(holes: Sequence[Hole]) -> Hole:
    """The hole that reaches the lowest level, or else the greatest depth."""
    levelled = all(hole.level for hole in holes)
    return max(holes, key=lambda hole: hole.bottoms[-1] - ((hole.level or 0.0) if levelled else 0.0))


def _on_boreholes(holes: Sequence[Hole], tag: str) -> list[str]:
    deepest = _deepest(holes)
    places = [hole.at for hole in holes if hole.at]
    where = "The files give no positions."
    if places:
        xs, ys = zip(*places, strict=True)
        where = f"They stand at x = {_range(xs)} and y = {_range(ys)}; place the loads in these coordinates."
    below = (
        f"No hole is known to reach a rigid base. The deepest, {deepest.name}, ends at"
        f" {deepest.bottoms[-1]:g} m. Its last row in boreholes{tag}.csv is the {BELOW}: give there the"
        ' depth of the rigid base below the top of that hole, and here "bonded" or "frictionless".'
    )
    levels = [hole.level for hole in holes if hole.level]
    datum = "The level that depths of loads and points count from."
    if levels:
        datum += f" The holes' tops are at {_range(levels)}."
    if len(set(levels)) > 1:
        datum += " Lower ground is made up to this level with the first layer, and higher ground is cut."
    if len(levels) < len(holes):
        datum += (
            " A hole's level is marked if it is missing or 0, which often means unknown. For a flat site,"
            " delete this line and the column of levels."
        )
    shared = levels[0] if len(levels) == len(holes) and len(set(levels)) == 1 else None
    return [
        *_setting("boreholes", f"boreholes{tag}.csv", f"Each hole stopped inside its last layer. {where}"),
        *_setting("base", None, below),
        *_setting("ground_level", shared, datum),
        *_comment(_SLOW),
        "",
    ]


def _label(name: str) -> str:
    """A name that neither a spreadsheet nor our own tables take for a formula, a remark or a total."""
    name = legible(name)
    special = not name[:1].isalnum() or name.lower() in ("total", "sum", "mean", "average")
    return f"'{name}" if special else name


def _layers_text(layers: Sequence[DraftLayer], nu: float | None, with_depths: bool) -> str:
    rows = []
    for layer in (*layers, DraftLayer(BELOW, {})):
        rows.append(
            {
                "name": _label(layer.name),
                "bottom (m)": next((bottom for _, bottom in layer.spans.values()), MARK),
                "E_oed (MPa)": MARK if layer.E_oed is None else float(f"{layer.E_oed / 1e3:.4g}"),
                "nu": MARK if nu is None else nu,
                "unit_weight (kN/m3)": layer.unit_weight and round(layer.unit_weight, 1),
                "# tests (count)": "; ".join(map(str, layer.tests)),
            }
        )
    header = [key for key in rows[0] if with_depths or key != "bottom (m)"]
    return csv_text(header, ([row[key] for key in header] for row in rows))


def _boreholes_text(ground: LoggedGround) -> str:
    header = ("name", "x (m)", "y (m)", "level (m)", "complete", "layer", "bottom (m)")
    deepest = _deepest(ground.holes)
    return csv_text(header, (row for hole in ground.holes for row in _log(hole, ground, hole is deepest)))


def _log(hole: Hole, ground: LoggedGround, to_base: bool) -> Iterator[tuple[object, ...]]:
    """The hole's own facts stand in its first row only."""
    facts: tuple[object, ...] = (*(hole.at or (MARK, MARK)), hole.level or MARK, to_base)
    for layer in ground.layers:
        if hole.name in layer.spans:
            yield _label(hole.name), *facts, _label(layer.name), layer.spans[hole.name][1]
            facts = (None,) * len(facts)
    if to_base:
        yield _label(hole.name), *facts, BELOW, MARK
