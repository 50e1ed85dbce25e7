"""The description of one calibration, or of several over a range of nu. Every value is a pure number."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

import elastolayer
from elastolayer.comparisons.calibration.results import Calibration, NarrowCalibration
from elastolayer.output.cells import number, percent
from elastolayer.output.description import (
    Column,
    Description,
    Figure,
    Notes,
    Sections,
    Table,
    Text,
    words,
)
from elastolayer.output.jsonable import fields_of
from elastolayer.output.labels import METHODS, state_words
from elastolayer.report.body_figures import Draw
from elastolayer.report.figures import Pictures

Results = Sequence[Calibration | NarrowCalibration]

_LAWS = (
    "Favre's law is p = α w − β w″, with α = α₀E/H and β = β₀EH; Winkler's is p = k w, with k = k₀E/H."
    " Given the elastic settlement w, a law returns the pressure p to within ε at more than μ_min H from an"
    " edge of the load. κ, as the pure number κEe, sets the step at the edge of a rigid footing."
)
_CRITERIA = {
    "least-epsilon": "the least epsilon at a given mu_min",
    "least-mu-min": "the least mu_min at a given epsilon",
    "two-point": "no residual at the thesis's two points",
}
_LABELS = {key: key for key in ("nu", "alpha0", "beta0", "epsilon", "mu_min", "k0", "kappa")}
_LABELS |= {"winkler_mu_min": "k0's mu_min", "kappa_misfit": "kappa's misfit", "valid": "fits"}


def describe(items: Sequence[Calibration]) -> Description:
    def each(key: str) -> list[str]:
        return [*dict.fromkeys(getattr(item, key) for item in items)]

    title = f"Constants of a uniform layer in {' or '.join(map(state_words, each('state')))}"
    preamble = [
        f"On a {' or '.join(each('base'))} base, by {' or '.join(METHODS[key] for key in each('method'))},"
        f" for {' or '.join(_CRITERIA[key] for key in each('criterion'))}.",
        "All are pure numbers. On a layer of depth H, alpha = alpha0 E/H, beta = beta0 E H and k = k0 E/H.",
        "Favre's law returns the load to within epsilon, at more than mu_min H from its edge."
        " Only beams and rigid footings need kappa.",
    ]
    return Description(
        title, preamble, "calibration", partial(calibration_data, items), partial(_sections, items)
    )


def calibration_data(items: Results) -> dict[str, Any]:
    """The keys of one calibration, or a list of several `calibrations`."""
    return {
        "version": elastolayer.__version__,
        **(fields_of(items[0]) if len(items) == 1 else {"calibrations": items}),
    }


def constant_tables(items: Results, name: str, labels: Mapping[str, str]) -> Iterator[Table | Notes]:
    """A row for each calibration, without its curves. Print takes the fields that have `labels`."""
    rows = [fields_of(item) | {"notes": " ".join(item.notes)} for item in items]
    columns = {}
    for key in (key for key, value in rows[0].items() if not isinstance(value, np.ndarray)):
        values = [row[key] for row in rows]
        look: dict[str, Any] = {"label": labels.get(key, key), "printed": key in labels}
        if isinstance(values[0], str | bool | np.bool_):
            columns[key] = words(key, values, **look)
        else:
            form: Any = "place" if key == "nu" else "share" if "misfit" in key else "number"
            look["digits"] = 5 if "alpha" in key else 4
            columns[key] = Column(key, np.array(values, dtype=float), form=form, **look)
    yield Table("Calibrated constants", [*columns.values()], name)
    errors = [
        Column(key.removesuffix("_error"), column.values, form="error")
        for key, column in columns.items()
        if key.endswith("_error") and np.isfinite(column.values).any()
    ]
    met = words("tolerance", ("met" if item.converged else "MISSED" for item in items))
    if errors:
        yield Table("Estimated numerical errors", [columns["nu"], *errors, met])
    notes = [(item.nu, note) for item in items for note in item.notes]
    yield Notes(
        "Notes",
        [note if len(items) == 1 or "nu = " in note else f"nu = {nu:g}: {note}" for nu, note in notes],
    )


def _sections(items: Sequence[Calibration]) -> Sections:
    def curve(name: str, along: str, values: str, heading: str) -> Table:
        rows = np.vstack(
            [np.column_stack(np.broadcast_arrays(i.nu, getattr(i, along), getattr(i, values))) for i in items]
        )
        return Table("", [*map(Column, ("nu", along, heading), rows.T)], name, "data")

    curves = [curve("residual", "psi", "residual", "residual"), curve("kappa", "mu", "kappa_curve", "kappa")]
    answer, others = _pictures(items)
    return {
        "Verdict": [*map(_verdict, items)],
        "Constants": [
            Text(_LAWS, detail="full"),
            *constant_tables(items, "calibration", _LABELS),
            *curves,
            *answer,
        ],
        "Plots": others,
    }


def _verdict(item: Calibration) -> Text:
    lead = f"ν = {number(item.nu)}: Favre's law {'fits' if item.valid else 'does not fit'}."
    said = (
        f"It returns the load to within {percent(item.epsilon)} beyond {number(item.mu_min, 3)} H from an"
        f" edge; Winkler's does so to {percent(item.winkler_epsilon)}"
        f" beyond {number(item.winkler_mu_min, 3)} H."
    ) * bool(item.epsilon < np.inf) + " The solve missed its tolerance." * (not item.converged)
    return Text(said, lead, "good" if item.valid and item.converged else "poor", "full")


def _pictures(items: Sequence[Calibration]) -> Pictures:
    def draw(name: str, caption: str, plot: str) -> Iterator[Figure]:
        from elastolayer import plots

        yield Figure(name, caption, getattr(plots, plot)(items))

    def sketch() -> Iterator[Figure]:
        from elastolayer.plots.sketch import plot_layer

        yield Figure("sketch", "The layer and the strip load.", plot_layer(items[0].base))

    draws: dict[str, Draw] = {"sketch": sketch}
    if len(items) > 1:
        caption = "The constants against Poisson's ratio."
        draws["constants"] = partial(draw, "constants", caption, "plot_constants")
    if any(len(item.psi) for item in items):
        caption = "The error in the pressure that Favre's law returns from the elastic settlement."
        draws["residual"] = partial(draw, "residual", caption, "plot_residual")
    if any(len(item.mu) for item in items):
        caption = "The κ that matches a rigid strip of each width, and the single best value."
        draws["kappa"] = partial(draw, "kappa", caption, "plot_kappa")
    return Pictures.of(draws, "constants", "residual")
