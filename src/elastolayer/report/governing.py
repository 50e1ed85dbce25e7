"""The summary of several combinations: each line of one's summary, from the combination that governs it."""

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from elastolayer.model import Solution
from elastolayer.model.results.envelope import Envelope
from elastolayer.output.description import Headline
from elastolayer.output.labels import listed, short_name
from elastolayer.reference.load_sums import judged_size
from elastolayer.reference.serviceability import serviceability
from elastolayer.report.doubt import greatest_doubt_lines
from elastolayer.report.history import course_lines
from elastolayer.report.limits import limit_lines
from elastolayer.report.summary import (
    EARLIER,
    LARGEST,
    LARGEST_FINAL,
    footing_tilt_lines,
    largest_lines,
    moment_ranges,
    summary_data,
    summary_lines,
)

_GRAVITY = {"": 0, "good": 0, "fair": 1, "poor": 2}
# Which end of a moment's range, and the sign that makes it large.
_BENDING = {"sagging": (1, 1), "hogging": (0, -1)}

# A line, with the name of the combination that it belongs to.
Owned = tuple[str, Headline]


def governing_first(envelope: Envelope) -> dict[str, Solution]:
    """Of combinations that tie, the one that settles most is then named."""
    return {envelope.combination: envelope.combinations[envelope.combination], **envelope.combinations}


def governing_lines(envelope: Envelope) -> Iterator[Headline]:
    verdicts = {line.label: line for line in _verdicts(envelope)}
    for rivals in map(_final_first, _rivals(envelope)):
        line = _gravest([owned for owned in rivals if owned[1].label != EARLIER])
        yield verdicts.get(line.label) or line
        greater = [owned for owned in rivals if owned[1].label == EARLIER and _size(owned[1]) > _size(line)]
        if greater:
            yield _gravest(greater)
    yield from greatest_doubt_lines(governing_first(envelope))


def _final_first(rivals: list[Owned]) -> list[Owned]:
    """Beside a final settlement, that of a combination which ends in heave is one on the way."""
    if all(line.label != LARGEST_FINAL for _, line in rivals):
        return rivals
    return [(name, replace(line, label=EARLIER) if line.label == LARGEST else line) for name, line in rivals]


def _gravest(rivals: list[Owned]) -> Headline:
    name, line = max(rivals, key=lambda owned: _severity(owned[1]))
    return _named(line, name)


def _rivals(envelope: Envelope) -> list[list[Owned]]:
    """The lines that say the same thing of each combination, in the order of a summary."""
    order: list[Hashable] = []
    rivals: dict[Hashable, list[Owned]] = {}
    for name, solution in governing_first(envelope).items():
        course = course_lines(solution) if name == envelope.combination else ()
        lines = [*largest_lines(solution), *course, *footing_tilt_lines(solution), *summary_lines(solution)]
        # The largest settlement stays first, even if this combination only heaves.
        place = 1
        for key, line in _keyed(lines):
            if key not in rivals:
                order.insert(place, key)
            rivals.setdefault(key, []).append((name, line))
            place = order.index(key) + 1
    return [rivals[key] for key in order]


def _keyed(lines: list[Headline]) -> Iterator[tuple[Hashable, Headline]]:
    """A line on an earlier time has the key of the one before it. Two footings may have one name.

    The unit tells the moments of beams from those of rafts, so a line with no bound must have one too.
    """
    seen: Counter[Hashable] = Counter()
    key: Hashable = None
    for line in lines:
        if line.label != EARLIER:
            subject = (LARGEST if line.label == LARGEST_FINAL else line.label, line.unit)
            seen[subject] += 1
            key = (subject, seen[subject])
        yield key, line


def _size(line: Headline) -> float:
    if line.size is not None:
        return line.size
    return -math.inf if line.value is None else abs(line.value)


def _severity(line: Headline) -> tuple[int, float]:
    return _GRAVITY[line.tone], _size(line)


def _named(line: Headline, name: str) -> Headline:
    return replace(line, remark=f"{line.remark}; combination {short_name(name)}")


def _verdicts(envelope: Envelope) -> Iterator[Headline]:
    """For each limit the gravest verdict, of the combination that goes furthest towards it."""
    solutions = governing_first(envelope)
    keys = [key for key, limit in envelope.case.limits if limit]
    for key, *lines in zip(keys, *map(limit_lines, solutions.values()), strict=True):
        said = dict(zip(solutions, lines, strict=True))
        ranks = {name: (_GRAVITY[line.tone], _judged(solutions[name], key)) for name, line in said.items()}
        worst, *others = sorted(ranks, key=ranks.__getitem__, reverse=True)
        line = said[worst]
        if line.tone == "good":
            yield replace(line, remark=f"met in every combination; {short_name(worst)} comes closest")
            continue
        line = _named(line, worst)
        if also := [short_name(name) for name in others if said[name].tone == "poor"]:
            line = replace(line, remark=f"{line.remark}; exceeded in {listed(also)} too")
        yield line


def _judged(solution: Solution, key: str) -> float:
    sizes = [judged_size(solution, item) for item in serviceability(solution).bound_by(key)]
    return max(map(_unbounded_first, sizes), default=0.0)


def _unbounded_first(size: float) -> float:
    return math.inf if math.isnan(size) else size


def peak_moments(solution: Solution) -> dict[str, dict[str, Any]]:
    """The final peaks in the beams and in the rafts, by keys such as "rafts_sagging"."""
    peaks = {}
    for kind in ("beams", "rafts"):
        ranges = [*moment_ranges(solution.case, solution, kind)]
        for sense, (end, sign) in _BENDING.items() if ranges else ():
            sizes = [_unbounded_first(sign * moment.values[end]) for _, moment in ranges]
            where, moment = ranges[sizes.index(max(sizes))]
            error = np.broadcast_to(moment.error, 2)[end]
            peaks[f"{kind}_{sense}"] = {"value": moment.values[end], "error": error, "where": where}
    return peaks


def governing_data(envelope: Envelope) -> dict[str, Any]:
    """The keys of one solution's summary. Each entry names its `combination`, and `exceeded` holds all."""
    solutions = governing_first(envelope)
    summaries = {name: summary_data(solution) for name, solution in solutions.items()}
    exceeded: dict[str, list[dict[str, Any]]] = {}
    for name, summary in summaries.items():
        for key, items in summary["exceeded"].items():
            exceeded.setdefault(key, []).extend({**item, "combination": name} for item in items)
    for items in exceeded.values():
        items.sort(key=lambda item: -_unbounded_first(abs(item["value"])))
    moments = {name: peak_moments(solution) for name, solution in solutions.items()}
    found = {key: _greatest(summaries, key) for key in summaries[envelope.combination] if key != "exceeded"}
    peaks = {key: _greatest(moments, key) for key in moments[envelope.combination]}
    return found | {"exceeded": exceeded} | ({"moments": peaks} if peaks else {})


def _greatest(summaries: Mapping[str, Mapping[str, Any]], key: str) -> Any:
    """The entry that goes furthest. One that is no single value is that of the first combination."""
    entries = {name: summary[key] for name, summary in summaries.items() if summary.get(key) is not None}
    if not entries or not all(isinstance(own, Mapping) and "value" in own for own in entries.values()):
        return next(iter(entries.values()), None)

    def size(name: str) -> float:
        value = entries[name]["value"]
        if key == "settlement" or key.endswith("sagging"):
            return _unbounded_first(value)
        return _unbounded_first(-value if key.endswith("hogging") else abs(value))

    name = max(entries, key=size)
    return {**entries[name], "combination": name}
