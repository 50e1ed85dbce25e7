"""What a comparison says of each law."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from elastolayer.comparisons.laws import LAWS
from elastolayer.comparisons.results import Comparison, LawResult
from elastolayer.model import Solution
from elastolayer.model.base.arrays import largest
from elastolayer.output.cells import place_digits
from elastolayer.output.description import Block, Column, Form, Notes, Table, Text, owners_of, words
from elastolayer.output.units import SHARE, units_of
from elastolayer.reference.tension import tension
from elastolayer.report.wording import with_names

# The greatest error that earns each word.
_GRADES = ((0.05, "close"), (0.10, "fair"), (0.25, "rough"), (math.inf, "poor"))
_GRADING = (
    "A law is close within 5%, fair within 10%, rough within 25% and else poor, by the worse of its error"
    " and its error in bending moment. A signed error is positive where the law gives too much."
)
# A reference that errs by more than a fifth of the finest grade may well change a verdict.
_ROUGH_REFERENCE = 0.01
_DOUBTED = "†"
_IN_TENSION = (
    "It rests on a tension that soil cannot bear, so the ground may settle more. A law that gives more may be"
    " nearer the truth than its verdict says."
)


def verdict_blocks(comparison: Comparison, on_measured: bool = False) -> Iterator[Block]:
    """Constants that were fitted to measurements are judged `on_measured`, and not against the reference."""
    if not comparison.converged:
        yield Text("A solve behind this comparison missed it; see the notes.", "Tolerance MISSED.", "poor")
    for name in comparison.failed:
        yield Text(comparison.skipped[name], f"Your law {name} failed.", "poor")
    yield Table("", _columns(comparison, [*comparison.laws], on_measured), "laws", "data")
    if not comparison.laws:
        yield Text("The reference solution still holds.", "No law applies to this case.", "fair")
        return
    groups, names = zip(
        *((group, name) for group, own in comparison.ranked.items() for name in own), strict=True
    )
    where = (
        "" if comparison.whole_surface else " at the points" + " and bodies" * bool(comparison.case.bodies)
    )
    caption = f"Errors{where}, as shares of the largest reference value"
    caption += "; the verdicts are on the measurements" * on_measured
    yield Table(caption, _columns(comparison, names, on_measured), groups=groups, excerpt=range(len(names)))
    if tension(comparison.reference) and not on_measured:
        yield Text(_IN_TENSION, f"{_DOUBTED} The reference misleads here.", "poor")
    if not on_measured:
        yield from _roughness(comparison.reference)


def _roughness(reference: Solution) -> Iterator[Text]:
    error = largest(reference.error)
    scale = largest(reference.settlement)
    if scale and error > _ROUGH_REFERENCE * scale:
        doubt = f"Its own error is up to {error / scale:.1%} of the largest settlement"
        yield Text(f"{doubt}, and each law's error is as uncertain.", "The reference is rough.", "fair")


def verdict(law: LawResult, on_measured: bool = False) -> str:
    shares = (law.misfit,) if on_measured else (law.max_error, law.moment_error)
    errors = [share for share in shares if not math.isnan(share)]
    grade = next(word for most, word in _GRADES if max(errors) <= most) if errors else "not judged"
    return grade + "*" * (not law.valid)


def _columns(comparison: Comparison, names: Sequence[str], on_measured: bool) -> list[Column]:
    case, laws = comparison.case, [comparison.laws[name] for name in names]

    def shares(name: str, label: str, values: Sequence[float] = (), form: Form = "share") -> Column:
        values = values or [getattr(law, name) for law in laws]
        return Column(name, values, SHARE, form=form, label=label, printed=not np.isnan(values).all())

    places = np.array([law.worst_at or (math.nan,) * 3 for law in laws]).reshape(-1, 3)
    axes = [
        i for i in range(3) if i == 0 or (case.state == "3d" and i == 1) or np.nan_to_num(places[:, i]).any()
    ]
    worst = [
        ", ".join(place_digits(case, place[axes])) if np.isfinite(place).all() else "" for place in places
    ]
    late = [law.history.t90_error if law.history else math.nan for law in laws]
    length = units_of(case)["length"]
    doubt = _DOUBTED if tension(comparison.reference) and not on_measured else ""
    return [
        words("law", names, printed=False),
        words("title", (law.title for law in laws), label="law"),
        shares("max_error", "error"),
        words(
            "",
            worst,
            label=f"worst at\n{', '.join('xyz'[i] for i in axes)}",
            unit=length,
            printed=any(worst),
            stored=False,
        ),
        shares("moment_error", "in moment"),
        shares("misfit", "against measured"),
        words("valid", (law.valid for law in laws), printed=False),
        words("notes", (" ".join(law.notes) for law in laws), printed=False),
        words("gives", (law.gives for law in laws), printed=False),
        shares("peak_error", "in largest settlement", form="signed"),
        shares("t90_error", "in time to 90%", late, "signed"),
        *(Column(f"worst at {axis}", places[:, i], length, printed=False) for i, axis in enumerate("xyz")),
        words("verdict", (verdict(law, on_measured) + doubt for law in laws)),
    ]


class LawNotes(NamedTuple):
    """The `conditions` that the case breaks, and the laws `skipped`. The `missing` were asked for."""

    grading: list[Text]
    conditions: Notes
    remarks: Notes
    missing: Notes
    skipped: Notes


def law_notes(comparison: Comparison) -> LawNotes:
    """Each sentence once, after the laws that it is true of."""
    laws = comparison.laws.values()
    broken = owners_of((note, law.title) for law in laws for note in law.notes if note in law.broken)
    remarks = owners_of((note, law.title) for law in laws for note in law.notes if note not in law.broken)
    skipped = owners_of(
        (why, name) for name, why in comparison.skipped.items() if name not in comparison.failed
    )

    def by_law(notes: dict[str, list[str]]) -> list[str]:
        return [f"{', '.join(own)}: {with_names(comparison.case, note)}" for note, own in notes.items()]

    def by_title(notes: dict[str, list[str]]) -> list[str]:
        return by_law({note: [LAWS.get(name, name) for name in own] for note, own in notes.items()})

    # A law that was asked for by name must not go missing in silence.
    asked = {reason: names for reason, names in skipped.items() if set(names) & set(comparison._asked)}
    return LawNotes(
        [Text(_GRADING, detail="full")] if laws else [],
        Notes("* Conditions of the law that the case breaks", by_law(broken)),
        Notes("Remarks on the laws", by_law(remarks), "full"),
        Notes("Laws asked for that do not apply", by_title(asked if comparison.laws else skipped)),
        Notes("Laws that do not apply", by_title(skipped), "full"),
    )
