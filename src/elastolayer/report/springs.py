"""The description of the springs under each body."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import elastolayer
from elastolayer.design import BodySprings, SpringDesign, SpringModel
from elastolayer.fe.grounds.springs.springs import cell_areas, is_polar
from elastolayer.model import Case
from elastolayer.output.cells import digits_for, number
from elastolayer.output.description import (
    Block,
    Column,
    Description,
    Detail,
    Figure,
    Figures,
    Notes,
    Sections,
    Table,
    in_detail,
    owners_of,
    words,
)
from elastolayer.output.labels import FEW, SPRING_TITLES, listed, names_of, unit_labels
from elastolayer.output.units import Unit, unit, units_of
from elastolayer.report import figures, solution
from elastolayer.report.body_figures import Draw, shown_members, telling_footings, unlike_footings
from elastolayer.report.case import input_blocks
from elastolayer.report.summary import largest_lines

_ERRORS = ("settlement_error", "settlement_uncertainty", "moment_error", "moment_uncertainty")
_HOW = "Errors of the body on its springs, as shares of the continuum's largest value"


def describe(design: SpringDesign) -> Description:
    case, preamble = design.case, solution.preamble(design.reference)
    return Description(
        case.title, preamble, "springs", partial(_data, design), partial(_sections, design), digits_for(case)
    )


def _constant_units(case: Case) -> dict[str, str]:
    force, length = case.units.force, case.units.length
    powers = {"k": "³", "C1": "³", "C2": "", "edge_spring": "²", "corner_spring": ""}
    return {key: f"{force}/{length}{power}" for key, power in powers.items()}


def _constants(name: str, model: SpringModel) -> dict[str, float]:
    """The constants of a model that is the same all over the body."""
    springs = model.springs
    if name == "two_parameter":
        return {
            "C1": springs.k.item(),
            "C2": springs.shear,
            "edge_spring": springs.edge,
            "corner_spring": springs.corner,
        }
    return {"k": springs.k.item()} if name == "uniform" else {}


def _zone_values(model: SpringModel) -> dict[str, float]:
    return {name: float(model.springs.k[model.zones == n][0]) for n, name in enumerate(model.zone_names)}


def _stem(item: BodySprings) -> str:
    """Such as "rafts_1"."""
    return item.key.replace("[", "_").removesuffix("]")


def _model_data(item: BodySprings, name: str) -> dict[str, Any]:
    model = item.models[name]
    springs, data = model.springs, dict[str, Any](_constants(name, model))
    if not data:
        edges = ("radii", "angles") if is_polar(item.body) else ("x_edges", "y_edges")
        data.update(zip((*edges, "k"), (springs.x_edges, springs.y_edges, springs.k), strict=True))
        if model.zone_names:
            data["k_by_zone"] = _zone_values(model)
        else:
            data["preload"] = np.broadcast_to(springs.preload, springs.k.shape)
    return {key: getattr(model, key) for key in (*_ERRORS, "converged")} | data


def _data(design: SpringDesign) -> dict[str, Any]:
    bodies = [
        {"key": item.key, "name": item.body.name, "at": item.body.at, "notes": item.notes}
        | {"models": {name: _model_data(item, name) for name in item.models}}
        for item in design.bodies
    ]
    return {
        "version": elastolayer.__version__,
        "title": design.case.title,
        "units": unit_labels(design.case) | _constant_units(design.case),
        "converged": design.converged,
        "bodies": bodies,
        "reference": solution.solution_data(design.reference),
    }


def _sections(design: SpringDesign) -> Sections:
    reference = design.reference
    pictures = figures.of_solution(reference)
    errors, *values = _spring_blocks(design)
    first, *others = [Figures(draw) for draw in _draws(design)] or [Figures(tuple)]
    return {
        "Springs": [
            *largest_lines(reference),
            errors,
            replace(first, beside=True),
            *values,
            *solution.note_blocks(reference, points_shown=False),
        ],
        "Plots": [*others, *(replace(block, beside=False) for block in pictures.answer), *pictures.others],
        "Inputs": input_blocks(reference.case, reference),
        "The continuum's values": in_detail(solution.value_tables(reference)),
        "Convergence": solution.convergence_blocks(reference),
    }


def _labels(design: SpringDesign) -> dict[str, str]:
    """Each body's name in print, by its key."""
    names = names_of(design.case)
    return {item.key: names[item.key] for item in design.bodies}


def _spring_blocks(design: SpringDesign) -> Iterator[Block]:
    case, labels = design.case, _labels(design)
    rows = [(item, name, model) for item in design.bodies for name, model in item.models.items()]
    shares = [
        Column(key, [getattr(row[2], key) for row in rows], Unit("share"), printed=False) for key in _ERRORS
    ]
    columns = [
        words("body", (item.key for item, *_ in rows), printed=False),
        words("name", (item.body.name for item, *_ in rows), printed=False),
        words("model", (name for _, name, _ in rows), printed=False),
        words("springs", (SPRING_TITLES[name] for _, name, _ in rows), stored=False),
        *shares,
        *(
            Column(
                f"error in {what}",
                error.values,
                error=spread.values,
                form="share",
                stored=False,
                printed=not np.isnan(error.values).all(),
            )
            for what, error, spread in zip(("settlement", "moment"), shares[::2], shares[1::2], strict=True)
        ),
        *(
            Column(key, [_constants(*row[1:]).get(key, np.nan) for row in rows], unit(own), printed=False)
            for key, own in _constant_units(case).items()
        ),
        words("notes", (" ".join(model.notes) for *_, model in rows), printed=False),
    ]
    groups = [f"Under {labels[item.key]}" for item, *_ in rows]
    yield Table(_HOW, columns, "springs", groups=groups, excerpt=range(min(len(rows), 4 * FEW)))
    detail: Detail = "brief" if len(design.bodies) <= FEW else "full"
    for item in design.bodies:
        found = [f"{SPRING_TITLES[name]}: {_in_words(case, item, name)}." for name in item.models]
        yield Notes(f"Springs under {labels[item.key]}", found, detail, once=False)
        for name in ("zones", "grid") if item.models else ():
            yield Table("", _cell_columns(case, item, item.models[name]), f"{_stem(item)}_{name}", "data")
    owners = owners_of((note, labels[item.key]) for item in design.bodies for note in item.notes)
    yield Notes(
        "Notes on the springs",
        [note if len(own) == len(labels) else f"{listed(own)}: {note}" for note, own in owners.items()],
    )


def _in_words(case: Case, item: BodySprings, name: str) -> str:
    units, model = _constant_units(case), item.models[name]
    springs, length = model.springs, case.units.length
    if name == "grid":
        cells = " by ".join(str(count) for count in springs.k.shape if count > 1)
        return (
            f"{cells} cells, from {number(springs.k.min(), 4)} to {number(springs.k.max(), 4)} {units['k']}"
        )
    if name == "zones":
        values = ", ".join(f"{zone} {number(k, 4)}" for zone, k in _zone_values(model).items())
        edge, band = model.zone_widths
        return f"{values} {units['k']}; the edge is {edge:.4g} {length} wide and the band {band:.4g} {length}"
    given = _constants(name, model).items()
    return ", ".join(
        f"{key.replace('_', ' ')} = {number(value, 4)} {units[key]}" for key, value in given if value
    )


def _cell_columns(case: Case, item: BodySprings, model: SpringModel) -> list[Column]:
    springs, units = model.springs, units_of(case)
    x, y, length = springs.x_edges[:, None], springs.y_edges[None, :], units["length"]
    spans = [("x", x[:-1], x[1:], length), ("y", y[:, :-1], y[:, 1:], length)][: 1 if case.plane else 2]
    if is_polar(item.body):
        spans = [
            ("radius", x[:-1], x[1:], length),
            ("angle", np.degrees(y[:, :-1]), np.degrees(y[:, 1:]), unit("deg")),
        ]
    columns = (
        [] if model.zones is None else [Column("zone", np.array(model.zone_names)[model.zones], form="text")]
    )
    for name, start, end, own in spans:
        columns += [Column(f"{name} from", start, own), Column(f"{name} to", end, own)]
    return [
        *columns,
        Column("k", springs.k, units["subgrade_modulus"]),
        Column("spring", springs.k * cell_areas(item.body, x[:, 0], y[0]), units["stiffness"]),
        *[Column("upward preload", springs.preload, units["stress"])] * bool(springs.preload.any()),
    ]


def _draws(design: SpringDesign) -> list[Draw]:
    """What draws the springs under each telling body. Those that the page shows come first."""
    reference, labels = design.reference, _labels(design)
    reasons = telling_footings(reference)
    shown = unlike_footings(reference)
    start = len(reference.footings)
    for members in (reference.beams, reference.rafts):
        own = shown_members(members)
        reasons |= {start + row: own.get(row + 1, "") for row in range(len(members))}
        shown += [start + number - 1 for number in own]
        start += len(members)

    def draw(row: int) -> Iterator[Figure]:
        from elastolayer.plots import plot_springs

        item = design.bodies[row]
        caption = f"The springs under {labels[item.key]}{reasons[row]}, and how it settles on them."
        yield Figure(f"{_stem(item)}_springs", caption, plot_springs(design, row + 1), row in shown)

    rows = sorted(reasons, key=lambda row: row not in shown)
    return [partial(draw, row) for row in rows if design.bodies[row].models]
