"""Seeded sites, other ways to type the same site, and all that a user reads of one.

No restatement may change what is read.
"""

import math
import tempfile
from pathlib import Path

import tomli_w

import elastolayer as el
from restatements.readings import readings
from restatements.ways import RESTATEMENTS, restated


def ratios(first, second):
    """For each reading, the difference over both errors. It is infinite if only one has the reading."""
    found = dict.fromkeys(first.keys() ^ second.keys(), math.inf)
    for name in first.keys() & second.keys():
        difference = abs(first[name].value - second[name].value)
        allowed = first[name].error + second[name].error
        if math.isfinite(allowed) and math.isfinite(difference):
            found[name] = difference and difference / max(allowed, 1e-300)
        else:
            found[name] = math.inf
    return found


def disagreements(first, second):
    over = sorted(name for name, ratio in ratios(first, second).items() if ratio > 1)
    return [f"{name}: {first.get(name)} against {second.get(name)}" for name in over]


def _through_files(values):
    """As a user types them, and then as that case is saved."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "site.toml"
        path.write_text(tomli_w.dumps(values))
        el.save_case(el.load_case(path), path)
        return el.load_case(path)


def both_readings(values, ways=RESTATEMENTS, with_fits=True):
    """Those of a site as it was drawn, and as it is restated in all these ways at once and saved."""
    other = _through_files(restated(values, ways))
    return readings(el.Case(**values), with_fits), readings(other, with_fits)
