"""What the method "skfem" serves. It lists what it knows, so that whatever a case gains later is refused."""

from collections.abc import Iterator

from elastolayer.meshes.automatic import is_followed
from elastolayer.model.base.errors import UnsupportedError
from elastolayer.model.base.record import Record
from elastolayer.model.case import Case
from elastolayer.model.derived.features import present
from elastolayer.model.loading.embankment import Embankment
from elastolayer.model.loading.loads import Circle, LineLoad, PointLoad, Polygon, Rectangle, Strip, Uniform
from elastolayer.model.loading.structures import Beam, Raft
from elastolayer.model.soil.ground import Layer

_FEATURES = ("depth", "gross", "pit")

_PLACED = "shape at angle name depth level gross start rise end"
_AREA = f"{_PLACED} pressure force traction horizontal_force"
_FOOTING = f"{_AREA} rigid rough no_tension moment"
# The keys of each record that the method takes in, or that play no part in a final elastic solution.
_KEYS: dict[type[Record], str] = {
    Case: "title state base tolerance slice_thickness units layers loads beams rafts points measured"
    " embedment ground_level water_table drained_base limits subgrade secants_under drains",
    Layer: "name thickness top bottom E E_oed mv G nu E_bottom E_gradient n E_h nu_h G_v unit_weight"
    " cv permeability permeability_h creep takes_tension qc N60 E_menard menard_alpha soil"
    " Eu skempton_A ch",
    Uniform: f"{_PLACED} pressure",
    LineLoad: f"{_PLACED} force horizontal_force",
    PointLoad: f"{_PLACED} force horizontal_force",
    Strip: f"{_FOOTING} width pressure_right",
    Rectangle: f"{_FOOTING} length width square",
    Circle: f"{_FOOTING} radius diameter inner_radius inner_diameter",
    Polygon: f"{_FOOTING} vertices holes",
    Embankment: f"{_PLACED} height crest_width base_width slope unit_weight",
    Beam: f"{_PLACED} length width EI E I forces couples distributed segments no_tension",
    Raft: f"{_PLACED} length width thickness E nu pressure forces column_size patches walls"
    " couples no_tension",
}


def check_served(case: Case) -> None:
    for key, what in _unserved(case):
        raise UnsupportedError(f"{key}: the method skfem cannot serve {what}; use method fe")


def _unserved(case: Case) -> Iterator[tuple[str, str]]:
    """The key and the name of each thing that the method cannot serve."""
    if not case.layers:
        yield "layers", "a subgrade without strata"
    yield from ((key, name) for feature, key, name in present(case) if feature not in _FEATURES)
    if case.base not in ("bonded", "frictionless"):
        yield "base", f"a {case.base}"
    if case.sheets:
        yield "sheets", "an inextensible sheet"
    yield from _unknown_keys("", case)
    for index, layer in enumerate(case.layers):
        yield from _unknown_keys(f"{case.layer_key(index)}.", layer)
    for key, item in case.keyed():
        yield from _unknown_keys(f"{key}.", item)
        is_body = any(item is body for body in case.bodies)
        if is_body and getattr(item, "angle", False):
            yield f"{key}.angle", "a turned footing, beam or raft"
        if is_body and not is_followed(case, item):
            yield key, f"a rigid {getattr(item, 'shape', 'body')} in 3-D, as its cells are boxes"
        is_box = isinstance(item, Rectangle | Beam | Raft) and is_followed(case, item)
        if case.has_pit and item.depth and case.state == "3d" and not is_box:
            yield key, "a pit in 3-D that is no rectangle along the axes"


def _unknown_keys(prefix: str, record: Record) -> Iterator[tuple[str, str]]:
    if type(record) not in _KEYS:
        yield prefix.rstrip("."), f"a {type(record).__name__}"
    known = _KEYS[type(record)].split()
    for name, field in type(record).model_fields.items():
        if name not in known and getattr(record, name) != field.get_default(call_default_factory=True):
            yield f"{prefix}{name}", f"a case with {name}"
