"""Hahn (1953): examples 1 to 3. His figures are lost, so some inputs are inferred from his arithmetic."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from elastolayer.analytic import hahn
from elastolayer.comparisons.validation.check import Check
from elastolayer.comparisons.validation.printed import to_digits, to_share
from elastolayer.fe.grounds.springs.alone import solve_on_springs
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.model import Beam, BeamResult
from elastolayer.model.base.arrays import Array

_PUBLISHED, _RECOMPUTED, _QUOTED = "Hahn (1953)", "Hahn (1953), recomputed", "Hahn (1953), quoting others"


@dataclass(frozen=True, eq=False)
class _Example:
    """Even intervals of length `step`; `forces` are by node. The texts of a row are Hahn's value, his scheme
    solved exactly, the improved scheme, the differential equation's, and the value that he quotes."""

    step: float
    EI: Array
    k: Array
    distributed: Array
    forces: dict[int, float]
    symmetric: bool
    units: tuple[str, str]
    rows: dict[tuple[str, int], str]

    def by_recurrence(self, improved: bool) -> dict[str, Array]:
        x, forces = self.step * np.arange(len(self.k) + 1), np.zeros(len(self.k) + 1)
        forces[list(self.forces)] = list(self.forces.values())
        found = hahn.recurrence(
            x,
            self.EI,
            self.k,
            distributed=self.distributed,
            forces=forces,
            symmetric=self.symmetric,
            improved=improved,
        )
        return self._named(np.append(found.moment[:, 0], found.moment[-1, 1]), found.deflection)

    def by_elements(self) -> dict[str, Array]:
        """The whole beam on springs."""
        x = self.step * (np.arange(len(self.k) + 1) - (0 if self.symmetric else len(self.k) / 2))
        sides = (1, -1) if self.symmetric else (1,)
        spans = [(*sorted((side * x[i], side * x[i + 1])), i) for side in sides for i in range(len(self.k))]
        spans.sort()
        beam = Beam(
            length=2 * x[-1],
            EI=self.EI[0],
            forces=[(side * x[node], force) for side in sides for node, force in self.forces.items()],
            segments=[(start, end, self.EI[i]) for start, end, i in spans],
            distributed=[(start, end, self.distributed[i]) for start, end, i in spans],
        )
        edges, k = np.append([span[0] for span in spans], x[-1]), self.k[[span[2] for span in spans]]
        found = solve_on_springs(
            beam, Springs(x_edges=edges, y_edges=np.array([-0.5, 0.5]), k=k[:, None]), 1e-7
        ).result
        assert isinstance(found, BeamResult)
        return self._named(np.interp(x, found.x, found.moment), np.interp(x, found.x, found.deflection))

    def _named(self, moment: Array, deflection: Array) -> dict[str, Array]:
        return {"M": moment, "s": np.append(self.k, self.k[-1]) * deflection, "1000 y": 1000 * deflection}


_EXAMPLES = (
    _Example(
        10.0,
        np.full(4, 2.2e6 * 108),
        np.full(4, 240.0),
        np.zeros(4),
        {0: 500},
        True,
        ("kg", "cm"),
        {
            ("M", 0): "9675 9681.11 9478.20 9468.94 9560",
            ("s", 0): "13.26 13.2507 14.0269 13.9994 13.8",
            ("s", 4): "- 11.0405 10.2898 10.2673 -",
        },
    ),
    _Example(
        0.5,
        2e6 * np.repeat([0.039, 0.0169], 5),
        np.repeat([5000.0, 12500.0], [2, 8]),
        np.zeros(10),
        {5: 40},
        False,
        ("t", "m"),
        {
            ("M", 5): "19.37 19.3437 19.2307 19.1965 24.2",
            ("s", 5): "11.96 11.9578 11.9452 11.9055 12.3",
            ("s", 0): "3.11 3.0941 3.1535 3.1454 -",
            ("1000 y", 5): "- 0.9566 0.9556 0.9524 0.98",
        },
    ),
    # Only k/EI is given, and it alone sets s and M.
    _Example(
        0.5,
        1 / np.repeat([0.03, 0.04, 0.06], [7, 2, 3]),
        np.ones(12),
        np.repeat([2060.8, 0], [3, 9]),
        {8: 5196.8},
        True,
        ("lb", "ft"),
        {
            ("M", 8): "2438.8 2438.80 2427.22 2426.83 -",
            ("M", 0): "846.6 846.79 794.91 795.79 -",
            ("s", 0): "1470.6 1470.59 1482.05 1481.65 -",
            ("s", 12): "- 1122.54 1115.65 1114.96 -",
        },
    ),
)


def checks() -> Iterator[Check]:
    for number, example in enumerate(_EXAMPLES, 1):
        own, improved, elements = (
            example.by_recurrence(False),
            example.by_recurrence(True),
            example.by_elements(),
        )
        for (symbol, node), texts in example.rows.items():
            printed, scheme, better, converged, quoted = texts.split()
            force, length = example.units
            unit = {"M": f"{force} {length}", "s": f"{force}/{length}", "1000 y": length}[symbol]
            name = f"example {number}: {symbol} ({unit}) at x = {node * example.step:g} {length}"
            yield to_digits(_RECOMPUTED, f"{name}, his scheme", "law", scheme, own[symbol][node])
            yield to_digits(_RECOMPUTED, f"{name}, improved", "law", better, improved[symbol][node])
            yield to_digits(_RECOMPUTED, f"{name}, converged", "fe", converged, elements[symbol][node])
            if printed != "-":
                reason = "1%: he carried rounded trial values through every interval."
                yield to_share(_PUBLISHED, name, "law", float(printed), own[symbol][node], 0.01, reason)
            if quoted != "-":
                note = f"{('Föppl', 'Verdeyen')[number - 1]}'s value is not the differential equation's."
                yield to_digits(_QUOTED, name, "fe", quoted, elements[symbol][node], converged, note)
