"""List what users may rely on: names, arguments, attributes of results, options and JSON keys.

After a deliberate addition, record it with:  python tests/public_surface.py
"""

import dataclasses
import inspect
import json
import tempfile
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import site_samples
import typer.main
from typer.testing import CliRunner

import elastolayer as el
from elastolayer import fe
from elastolayer.analytic import favre, hahn, koegler
from elastolayer.cli.app import app
from elastolayer.model.base.record import Record

RECORD = Path(__file__).with_suffix(".txt")
LAWS = ("biot", "exact", "favre", "hahn", "koegler", "van_cauwelaert", "vesic", "vlasov", "winkler")
LAWS += ("mayne_poulos", "oedometer", "schmertmann", "steinbrenner", "stiffness", "terzaghi", "two_to_one")
MODULES = ("", ".fe", ".meshes", ".model", ".plots", *(f".analytic.{law}" for law in LAWS))
# Other attributes of these classes serve the solvers.
ONLY = {"Case": ("depth", "footings"), "Units": ("stress",), "Springs": ("uniform",)}
# The keys of these objects are data, not names.
FREE_KEYS = ("laws", "skipped", "values", "inputs", "axes", "k_by_zone", "ranked", "failed", "combinations")

SOIL = el.Layer(thickness=2, E=2e4, nu=0.3)
GROUND = {"layers": [SOIL], "points": [(0, 0, 0), (0, 0, 2)], "tolerance": 1e-2}
BEAM = el.Beam(length=3, EI=1e4, forces=[(0, 100)], at=5)
STRIP = el.Case(
    state="plane-strain",
    loads=[el.Strip(width=2, pressure=50)],
    measured=[(0, 0, 4e-3), (2, 0, 1e-4)],
    **GROUND,
)
BODIES = STRIP.replace(loads=[el.Strip(width=2, force=100, rigid=True)], beams=[BEAM])
RAFT = el.Case(
    state="3d", rafts=[el.Raft(length=3, width=2, thickness=1, E=3e6, nu=0.2, pressure=50)], **GROUND
)
CLAY = STRIP.replace(
    layers=[SOIL.replace(cv=0.1)], times=[10], measured=[(0, 0, 4e-3), (0, 0, 5e-3)], measured_times=[5, 50]
)
DEEP = STRIP.replace(loads=[el.Strip(width=2, pressure=50, depth=0.5)], embedment="buried")
BORED = BODIES.replace(
    layers=[layer.replace(thickness=None) for layer in BODIES.layers],
    boreholes=[el.Borehole(at=x, bottoms=[depth] * len(BODIES.layers)) for x, depth in ((-9, 4), (9, 5))],
    tolerance=0.1,
)
COMBINED = BODIES.replace(
    loads=[el.Strip(width=2, force={"G": 100, "Q": 40}, rigid=True)],
    combinations={"full": {"G": 1, "Q": 1}, "lasting": {"G": 1, "Q": 0.3}},
)
DUG = "#MEASUREMENTVAR= 13, 1, m, dug\n"
COMMANDS = (
    "solve clay.toml",
    "compare clay.toml --published --law terzaghi",
    "compare deep.toml --published --law winkler",
    "calibrate clay.toml --each-layer",
    "solve bodies.toml",
    "solve raft.toml",
    "solve bored.toml",
    "solve combined.toml",
    "compare bodies.toml --published",
    "compare raft.toml --published --law winkler",
    "calibrate --nu 0.3 --method thesis",
    "calibrate strip.toml",
    "springs bodies.toml",
    "sweep strip.toml --vary layers[1].nu=0.2 --workers 1",
    "maps --width 1 --nu 0.3 --law biot --workers 1",
    "validate --group koegler",
    "view strip.toml --out pictures",
    "import site.ags cone.gef",
    "example",
    "example tank",
)


def arguments(name, function):
    """A line for each, so that a new optional argument leaves the others' lines as they were."""
    for place, argument in enumerate(inspect.signature(function).parameters.values(), 1):
        default = "" if argument.default is argument.empty else f" = {argument.default!r}"
        position = f"{place}: " if argument.kind is argument.POSITIONAL_OR_KEYWORD else ""
        if argument.name != "self":
            yield f"{name}({position}{argument.name}{default})"


def members(kind):
    name = kind.__name__
    if issubclass(kind, Record):
        names = [*kind.model_fields, "replace", *ONLY.get(name, ())]
    else:
        fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
        own = [key for base in kind.__mro__ if "elastolayer" in base.__module__ for key in vars(base)]
        names = [*fields, *ONLY.get(name, own)]
    for member in (member for member in names if not member.startswith("_")):
        yield f"{name}.{member}"
        if inspect.isroutine(method := getattr(kind, member, None)) and callable(method):
            yield from arguments(f"{name}.{member}", method)


def python_names():
    for module in map(import_module, (f"elastolayer{name}" for name in MODULES)):
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if inspect.isclass(value := getattr(module, name)):
                yield from members(value)
            elif callable(value):
                yield from arguments(f"{module.__name__}.{name}", value)


def result_classes(value):
    """The classes of all that can be reached from a result."""
    if dataclasses.is_dataclass(value):
        yield type(value)
        value = [getattr(value, field.name) for field in dataclasses.fields(value) if field.name[0] != "_"]
    elif hasattr(value, "_fields"):
        yield type(value)
    if isinstance(value, list | tuple | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from result_classes(item)


def results(folder):
    site = dict.fromkeys(("length", "width", "EI", "pressure", "middle", "ends", "thickness", "modulus"), 1)
    found = [
        el.compare(BODIES, constants="published"),
        el.compare(RAFT, constants="published", laws=["winkler"]),
        el.calibrate(0.3, method="thesis"),
        el.calibrate_narrow(0.3, 0.15, tolerance=1e-3),
        el.compare(CLAY, constants="published", laws=["terzaghi"]),
        el.compare(DEEP, constants="published", laws=["winkler"]),
        el.solve(COMBINED),
        el.fit(STRIP),
        el.fit_ground(STRIP),
        el.springs(BODIES),
        el.validity_map(widths=[1], nus=[0.3], laws=["biot"], workers=1, progress=False),
        el.validate("koegler"),
        el.view(STRIP, out=folder / "view"),
        fe.solve_on_springs(BEAM, fe.Springs.uniform(BEAM, 1e4)),
        favre.finite_bar(BEAM, 1, 1),
        favre.infinite_bar(0, 1, 1, 1),
        favre.rigid_bar(1, 1, 1, 1),
        hahn.recurrence([0, 1, 2], 1, 1, forces=1),
        koegler.redistribute(**site),
    ]
    for kind in set(result_classes(found)):
        yield from members(kind)


def options():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield f"$ {name} {parameter.opts[0]}"


def json_keys(data, path):
    if isinstance(data, list):
        for item in data:
            yield from json_keys(item, path)
    elif isinstance(data, dict):
        for key, item in data.items():
            inner = f"{path}.{'*' if path.rpartition('.')[2] in FREE_KEYS else key}"
            yield inner
            # These hold whole results, whose keys are listed where they stand alone.
            if key not in ("reference", "comparison") and not inner.endswith(".combinations.*"):
                yield from json_keys(item, inner)
            elif isinstance(item, dict) and "factors" in item:
                yield f"{inner}.factors"


def printed_keys(folder):
    cases = {"strip": STRIP, "bodies": BODIES, "raft": RAFT, "clay": CLAY, "deep": DEEP, "bored": BORED}
    for name, case in (cases | {"combined": COMBINED}).items():
        el.save_case(case, folder / f"{name}.toml")
    (folder / "site.ags").write_text(site_samples.ags4(), "utf-8")
    (folder / "cone.gef").write_text(site_samples.gef(site_samples.readings(), more=DUG), "utf-8")
    for command in COMMANDS:
        words = [
            str(folder / word) if word.endswith((".toml", ".ags", ".gef", "pictures")) else word
            for word in command.split()
        ]
        result = CliRunner().invoke(app, [*words, "--json"], catch_exceptions=False)
        yield from json_keys(json.loads(result.stdout), f"$ {words[0]} --json ")


def surface():
    with tempfile.TemporaryDirectory() as folder:
        return {*python_names(), *results(Path(folder)), *options(), *printed_keys(Path(folder))}


def recorded():
    return set(RECORD.read_text("utf-8").splitlines())


if __name__ == "__main__":
    # Lines are only ever added: a promise once made stands.
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | surface())), "utf-8")
