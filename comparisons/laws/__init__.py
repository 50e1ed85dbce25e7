"""The laws that `compare` runs.

A law is one line in `_ENTRIES`, which names its function `(context) -> LawResult` in this package. That
builds its answer with `context.result(...)`, or raises `NotApplicable` with the reason.
"""

import base64
import inspect
import pickle
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import NamedTuple

from elastolayer.comparisons.laws.constants import ConstantsSource
from elastolayer.comparisons.laws.context import Context, NotApplicable
from elastolayer.comparisons.laws.own import Law
from elastolayer.comparisons.laws.site import Site
from elastolayer.comparisons.results import (
    FOOTING,
    IN_TIME,
    PRESSURE,
    STIFFNESS,
    STRUCTURE,
    SURFACE,
    LawResult,
)
from elastolayer.model import InputError
from elastolayer.model.base.errors import check_choice

__all__ = ["LAWS", "Context", "Law", "NotApplicable", "evaluate", "name_of", "named", "pack", "unpack"]


class Entry(NamedTuple):
    title: str
    function: str
    gives: str = SURFACE
    knows_depth: bool = False
    takes_uniform: bool = False


_ENTRIES: dict[str, Entry] = {
    "winkler": Entry("Winkler", "winkler.evaluate"),
    "favre": Entry("Favre", "favre.evaluate"),
    "biot": Entry("Biot", "biot.evaluate", PRESSURE),
    "van_cauwelaert": Entry("Van Cauwelaert", "van_cauwelaert.evaluate"),
    "hahn": Entry("Hahn", "hahn.evaluate", STRUCTURE),
    "koegler": Entry("Kögler", "koegler.evaluate", STRUCTURE),
    "vlasov": Entry("Vlasov", "vlasov.evaluate"),
    "vesic": Entry("Vesić", "vesic.evaluate", STRUCTURE),
    "subgrade": Entry("Given subgrade", "subgrade.evaluate"),
    "oedometer": Entry("Oedometer sum", "sums.by_oedometer", SURFACE, True, True),
    "two_to_one": Entry("2:1 spread", "sums.by_two_to_one", SURFACE, True),
    "steinbrenner": Entry("Steinbrenner", "sums.by_steinbrenner", SURFACE, True),
    "skempton_bjerrum": Entry("Skempton and Bjerrum", "skempton_bjerrum.evaluate", SURFACE, True),
    "schmertmann": Entry("Schmertmann (empirical)", "centres.by_schmertmann", FOOTING, True),
    "burland_burbidge": Entry(
        "Burland and Burbidge (empirical)", "field_tests.by_burland_burbidge", FOOTING, True
    ),
    "menard": Entry("Ménard (empirical)", "field_tests.by_menard", FOOTING, True),
    "mayne_poulos": Entry("Mayne and Poulos", "centres.by_mayne_poulos", FOOTING, True),
    "gazetas": Entry("Gazetas", "stiffness.by_gazetas", STIFFNESS, True),
    "pais_kausel": Entry("Pais and Kausel", "stiffness.by_pais_kausel", STIFFNESS, True),
    "kausel": Entry("Kausel", "stiffness.by_kausel", STIFFNESS, True),
    "terzaghi": Entry("Terzaghi", "terzaghi.evaluate", IN_TIME, True, True),
    "hansbo": Entry("Hansbo", "terzaghi.with_drains", IN_TIME, True, True),
}
# These share one calibration of Winkler's and Favre's constants, which the comparison then reports.
_CALIBRATED = ("winkler", "favre", "hahn")
# With these beside them, the calibrated laws take about as long as all the others on many footings.
_KEPT_WITH_THEM = ("vlasov", "two_to_one", "van_cauwelaert")
_INSTALLED = ("elastolayer", "numpy", "scipy", *sys.stdlib_module_names)
LAWS = {name: entry.title for name, entry in _ENTRIES.items()}


def name_of(law: str | Law) -> str:
    return law.name if isinstance(law, Law) else law


def is_calibrated(law: str | Law) -> bool:
    return law in _CALIBRATED


def runs_apart(law: str | Law) -> bool:
    """Whether it is in another process's share. Those change nothing else; a user's own may do anything."""
    return law in _ENTRIES and law not in (*_CALIBRATED, *_KEPT_WITH_THEM)


def named(laws: str | Law | Iterable[str | Law]) -> list[str | Law]:
    """The laws that a user names, each once, where "all" stands for every built-in one."""
    found: dict[str, str | Law] = {}
    for law in [laws] if isinstance(laws, str | Law) or callable(laws) else laws:
        if callable(law):
            raise InputError("laws: give a function a name, as elastolayer.Law(name, function)")
        if not isinstance(law, Law):
            check_choice("laws", name := str(law).strip().lower(), [*LAWS, "all"])
            found |= {own: own for own in (LAWS if name == "all" else [name])}
        elif (
            law.name.lower() in (*LAWS, "all", "reference", "measured") or found.get(law.name, law) is not law
        ):
            raise InputError(f"laws: the name '{law.name}' is taken; give your law another")
        else:
            found[law.name] = law
    return list(found.values())


def evaluate(law: str | Law, site: Site, constants: ConstantsSource) -> LawResult:
    """Run one law."""
    entry = Entry(law.name, "sums.by_own_law", SURFACE, True) if isinstance(law, Law) else _ENTRIES[law]
    if site.case.uniform_loads and not (entry.takes_uniform or isinstance(law, Law)):
        raise NotApplicable("The law needs loads with an edge, and one is uniform.")
    module, function = entry.function.split(".")
    run: Callable[..., LawResult] = getattr(import_module(f"{__name__}.{module}"), function)
    context = Context(site, constants, entry.title, entry.gives, entry.knows_depth)
    return run(context, law) if isinstance(law, Law) else run(context)


def pack(laws: str | Law | Iterable[str | Law]) -> list[str | dict[str, str]]:
    """The laws as JSON, for a worker. In one order, so that any other finds the same stored answers."""
    asked = named(laws)
    own = sorted((law for law in asked if isinstance(law, Law)), key=name_of)
    return [*(name for name in LAWS if name in asked), *({"pickled": _pickled(law)} for law in own)]


def _pickled(law: Law) -> str:
    import cloudpickle  # type: ignore[import-untyped]

    # By value, so that a worker needs no copy of the user's module, and an edit to it makes a new job.
    function = law.function
    while isinstance(function, partial):
        function = function.func
    module = inspect.getmodule(function)
    name = module.__name__ if module else __name__
    whole = name.split(".")[0] not in _INSTALLED and name not in cloudpickle.list_registry_pickle_by_value()
    try:
        if whole:
            cloudpickle.register_pickle_by_value(module)
        return base64.b64encode(cloudpickle.dumps(law)).decode()
    except Exception as fault:
        raise InputError(
            f"laws: '{law.name}' cannot be sent to a worker ({fault}); let it use plain data"
        ) from None
    finally:
        if whole:
            cloudpickle.unregister_pickle_by_value(module)


def unpack(items: Sequence[str | dict[str, str]]) -> list[str | Law]:
    """Undo `pack`. This runs the code in it, so it is only for jobs that this program has just written."""
    return [
        item if isinstance(item, str) else pickle.loads(base64.b64decode(item["pickled"])) for item in items
    ]
