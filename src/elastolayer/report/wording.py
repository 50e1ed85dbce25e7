"""The keys and values of a case file, in an engineer's words. Files keep the keys; print uses these."""

import re

from elastolayer.model import Case
from elastolayer.output.labels import names_of, short_name, state_words

# The heading of each column whose key is not already its plain name.
_HEADINGS = {
    "E_oed": "oedometer modulus",
    "E_bottom": "E at its foot",
    "E_gradient": "rise of E with depth",
    "E_h": "horizontal E",
    "G_v": "vertical G",
    "nu": "ν",
    "nu_h": "horizontal ν",
    "n": "Ev/Eh",
    "C_alpha": "Cα",
    "compression_ratio": "Cc/(1+e0)",
    "recompression_ratio": "Cr/(1+e0)",
    "modulus_number": "Janbu's m",
    "preconsolidation": "preconsolidation stress",
    "E_reload": "E on reloading",
    "E_oed_reload": "oedometer modulus on reloading",
    "Eu": "undrained E",
    "E_menard": "pressuremeter modulus",
    "menard_alpha": "Ménard's α",
    "skempton_A": "Skempton's A",
    "permeability_h": "horizontal permeability",
    "at": "position x, y",
    "bottoms": "depth of each layer's foot",
    "angle": "turned by",
    "start": "loaded from",
    "rise": "built over",
    "end": "taken off at",
    "slope": "side slope",
    "pressure_right": "pressure at the +x edge",
    "traction": "shear along x, y",
    "horizontal_force": "horizontal force along x, y",
    "moment": "moment along x, y",
    "column_size": "width of the columns",
    "strip_width": "width of the strips",
    "theory": "plate theory",
}
# What each flag says when it is not at its default. They share one column, of remarks.
FLAGS = {
    "rigid": "rigid",
    "rough": "rough",
    "no_tension": "may lift off",
    "gross": "gross load",
    "takes_tension": "takes tension",
    "incompressible": "incompressible",
    "complete": "stopped short of the base",
}
# The caption of each list that a load, a beam or a raft holds.
LISTS = {
    "vertices": "corners",
    "holes": "corners of the openings",
    "forces": "point loads",
    "couples": "moments",
    "distributed": "distributed loads",
    "segments": "stretches of other stiffness",
    "widths": "stretches of other width",
    "patches": "loaded areas",
    "walls": "wall loads",
    "zones": "zones of other thickness",
}
_SETTINGS = {
    "state": "Analysis",
    "tolerance": "Tolerance, as a share of the largest settlement",
    "slice_thickness": "Thickness of the slice",
    "embedment": "Ground above the loads",
    "water_table": "Depth of the water table",
    "drained_base": "The base drains",
    "secants_under": "Secant moduli taken under",
    "sheets": "Inextensible sheets at the depths",
    "slips": "Frictionless interfaces at the depths",
    "start_date": "Date of time 0",
    "times": "Results at the times",
    "mesh.file": "Mesh",
    "mesh.surface": "The mesh's name for the surface",
    "mesh.base": "The mesh's name for the base",
    "mesh.sides": "The mesh's name for the sides",
    "limits.settlement": "Limit on settlement",
    "limits.relative_rotation": "Limit on relative rotation",
    "subgrade.k": "Modulus of subgrade reaction, k",
    "subgrade.C1": "Modulus of subgrade reaction, C1",
    "subgrade.C2": "Stiffness of the shear layer, C2",
    "drains.diameter": "Diameter of the drains",
    "drains.spacing": "Spacing of the drains",
    "drains.pattern": "Pattern of the drains",
    "drains.bottom": "Depth of the drains",
    "drains.smear_diameter": "Diameter of the smeared zone",
    "drains.smear_ratio": "Permeability of the soil over that of the smeared zone",
}
_CHOICES = {
    "base": {
        "bonded": "rigid, and the soil is bonded to it",
        "frictionless": "rigid, and the soil slides on it",
        "half-space": "none: the soil is a half-space",
    },
    "embedment": {"ignored": "left out", "buried": "unbroken over the loads", "pit": "dug out, as open pits"},
    "theory": {"kirchhoff": "thin (Kirchhoff)", "mindlin": "thick (Mindlin)"},
}
# A whole entry of the case file. One of its keys, such as "layers[2].cv", tells what to type, and stays.
_ENTRY = re.compile(r"\b(?:loads|beams|rafts|layers|boreholes)\[\d+\](?!\.\w)")


def heading_for(key: str) -> str:
    return _HEADINGS.get(key, key.replace("_", " "))


def setting_for(key: str) -> str:
    return _SETTINGS.get(key, key.replace("_", " ").capitalize())


def choice_for(key: str, value: str) -> str:
    return state_words(value) if key == "state" else _CHOICES.get(key, {}).get(value, value)


def with_names(case: Case, text: str) -> str:
    """The text with each entry, such as "loads[3]", called as the tables and pictures call it."""
    if not _ENTRY.search(text):
        return text
    names = names_of(case)
    for key, kind in (("layers", "layer"), ("boreholes", "borehole")):
        for number, item in enumerate(getattr(case, key), 1):
            names[f"{key}[{number}]"] = f"{kind} {short_name(item.name) or number}"

    def named(entry: re.Match[str]) -> str:
        name = names.get(entry[0], entry[0])
        return name[0].upper() + name[1:] if entry.start() == 0 and entry[0] in names else name

    return _ENTRY.sub(named, text)
