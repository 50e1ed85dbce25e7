"""What people write in place of our keys, in each place of a case.

A symbol stands for a key only where it has one meaning. A remedy names a key only if it means the same.
"""

import difflib
import unicodedata
from collections.abc import Collection

# On difflib's scale, from 0 to 1.
_LEAST_LIKENESS = 0.8


def fold(word: str) -> str:
    """A key or word without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", word).casefold()))


def _by_word(meanings: dict[str, str]) -> dict[str, str]:
    """In the tables below, several words that share a meaning stand together, parted by spaces."""
    return {word: meaning for words, meaning in meanings.items() for word in words.split()}


_ELASTIC = {
    "ν mu μ poisson poissonratio poissonsratio": "nu",
    "youngsmodulus youngmodulus elasticmodulus modulusofelasticity": "E",
}
_PLACED = {"b breadth": "width", "l": "length", "df foundingdepth foundationdepth": "depth"}
_PLACED |= {"foundinglevel foundationlevel formationlevel": "level"}
_WEIGHT = {"gamma γ unitwt bulkunitweight totalunitweight": "unit_weight"}
_LAYER = {
    "from depthfrom fromdepth topdepth depthtop depthtotop": "top",
    "to depthto todepth bottomdepth depthbottom depthtobottom basedepth depthbase depthtobase": "bottom",
    "oedometermodulus oedometricmodulus constrainedmodulus": "E_oed",
    "shearmodulus": "G",
    "permeabilityv verticalpermeability hydraulicconductivity": "permeability",
    "coefficientofconsolidation": "cv",
    "thk": "thickness",
    "compressionindex": "Cc",
    "recompressionindex": "Cr",
    "initialvoidratio": "e0",
    "overconsolidationratio": "OCR",
    "preconsolidationpressure preconsolidationstress": "preconsolidation",
    "cα secondarycompressionindex": "C_alpha",
    "undrainedmodulus": "Eu",
    "coneresistance": "qc",
    "horizontalpermeability": "permeability_h",
}
_LOAD = {
    "q": "pressure",
    "side": "width",
    "outerradius": "radius",
    "outerdiameter dia": "diameter",
    "topwidth": "crest_width",
    "bottomwidth": "base_width",
    "sideslope": "slope",
}
# For each place, the key that a folded word surely means.
SAME = {
    "layers": _by_word(_ELASTIC | _WEIGHT | _LAYER),
    "loads": _by_word(_PLACED | _WEIGHT | _LOAD),
    "beams": _by_word(_PLACED | _ELASTIC),
    "rafts": _by_word(_PLACED | _ELASTIC | {"q": "pressure"}),
    "boreholes": _by_word({"gl groundlevel elevation groundelevation surfacelevel locagl": "level"}),
    "points": {"depth": "z"},
    "measured": {"elapsedtime": "time"},
    "subgrade": _by_word({"ks subgrademodulus modulusofsubgradereaction": "k"}),
    "limits": {"angulardistortion": "relative_rotation"},
}

_UNUSED = "which an elastic analysis does not use; remove it"
_EFFECTIVE = "is not the total unit weight, which is unit_weight; water_table gives the buoyancy"
_ON_A_BODY = {
    "z embedment": "for its underside write depth or level; embedment belongs to the whole case",
    "x y": "write its centre as at = [x, y]",
    "B' b' L' l'": "may be an effective size, for bearing capacity; give the real one, and any moment",
    "q' Q'": "may be the overburden; give the load itself, with gross = true to take that off",
}
# For each place, what to say of a word that is no key, or may be one of several. The words are folded, but
# for those with a capital or a prime, and e and g; see `_symbol`.
_DOUBTS = {
    "layers": {
        "N": "may be a blow count; correct it to 60% energy and write N60, or for Ev/Eh write n",
        "N' n'": "may be a blow count, a porosity or a row's number; remove it, or for Ev/Eh write n",
        "e e'": "may be a void ratio; beside Cc write e0, or for Young's modulus write E",
        "g g'": "may be gravity or a unit weight; write unit_weight, or G for the shear modulus",
        "gamma' γ' unitweight' gammad γd gammadry gammaeff gammasub dryunitweight unitweightdry": _EFFECTIVE,
        "gammasat γsat gammab γb gammat γt density rho ρ": "if it is the total one, write unit_weight",
        "es": "it means Young's modulus in some countries and the oedometer's in others; write E or E_oed",
        "m d ed": "if it is the constrained (oedometer) modulus, write E_oed; Janbu's m is modulus_number",
        "E*": "may be a reduced or a constrained modulus; write E or E_oed, whichever it is",
        "ev etop": "if it is the vertical Young's modulus at the layer's top, write E",
        "g0 gmax": "holds at very small strains; give G for the strains under your load",
        "eur ws esw": "if it is the modulus of unloading and reloading, write E_reload or E_oed_reload",
        "em": "if it is Ménard's pressuremeter modulus, write E_menard, with menard_alpha",
        "alpha α": "if it is Ménard's rheological factor, write menard_alpha",
        "nuu νu": "is undrained; Eu goes with nu = 0.5 by itself, so give the drained nu",
        "creeprate": "creep takes a ratio of moduli and a relaxation time, not a rate",
        "modulus stiffness": "write E for Young's modulus, E_oed for the oedometer's, or G for the shear one",
        "k kv kz ks kf ksat": "if it is the permeability, write that; springs take k under [subgrade]",
        "kh kx": "if it is the horizontal permeability, write permeability_h",
        "subgrademodulus": "a modulus of subgrade reaction belongs to no layer; write k under [subgrade]",
        "h t": "if it is the layer's thickness, write thickness",
        "v": "if it is Poisson's ratio, write nu",
        "depth z level elevation base": "give thickness, or the depths below the surface as top and bottom",
        "interface slip friction": "list the depths of interfaces without friction above the first table,"
        " as slips = [DEPTH]; the others are bonded",
        "cs ce": "if it is the index of swelling and recompression, write Cr",
        "rr ccε crε": "for an index over 1 + e0, write compression_ratio or recompression_ratio",
        "pc sigmap σp sigmac σc": "if it is the preconsolidation pressure, write preconsolidation",
        "n160 spt sptn nspt": "write N60, the count at 60% energy with no correction for depth, and its soil",
        "qt": "write it as qc, with its soil",
        "c cu su phi φ": f"is a strength, {_UNUSED}",
        "w wl wp ll pl pi ip gs dr sr porosity voidratio": f"is an index property, {_UNUSED}",
    },
    "loads": _ON_A_BODY
    | {
        "Q p f v n w load": "write force for the total load, or pressure for that on a unit area",
        "d": "write diameter for that, or depth for the founding depth",
        "gamma' γ' unitweight'": _EFFECTIVE,
        "qnet qgross": "write pressure, which is net unless gross = true",
        "ex ey eccentricity": "give a rigid footing the force times the eccentricity as its moment",
        "time": "write start for when it begins, and rise for how long it takes to grow",
        "horizontalforce traction": "a table takes a column for each direction; end its heading in _x or _y",
        "r": "if it is the radius, write radius",
        "h": "write horizontal_force for that, or height for an embankment's",
        "m mx my moment momentx momenty": "a table takes moment_along_x and moment_along_y, TOML moment;"
        " each presses down the + side",
    },
    "beams": _ON_A_BODY | {"q p f load force pressure": "give its loads as rows of forces or distributed"},
    "rafts": _ON_A_BODY
    | {
        "Q p f load force columns": "give columns as rows of forces, or a uniform load as pressure",
        "moment moments": "give the columns' moments as rows of couples",
        "d h t": "write thickness for the slab's, or depth for the founding depth",
    },
    "rafts.couples": {"m mx my": "write moment_along_x and moment_along_y; each presses down the + side"},
    "rafts.forces": {"m mx my momentalongx momentalongy": "give the columns' moments as rows of couples"},
    "boreholes": {
        "bottoms depth": "give each layer's foot a column (bottom 1, bottom 2) or a row (layer, bottom)",
        "waterlevel watertable gwl gwt": "give one depth for the whole case, as water_table",
        "z rl": "if it is the level of the borehole's top, write level",
    },
    "measured": {
        "s w uz deflection displacement": "if it is the settlement, positive downwards, write settlement",
        "r distance offset": "if it is the distance from the origin, write x",
        "date datum": "if it holds dates, write them as in 2024-03-31, not as a spreadsheet's serial numbers",
        "t day days": "if it is a time, write time",
    },
    "case": {
        "depth df": "belongs to a load, a beam or a raft; write depth in its table",
        "gwl gwt groundwater waterlevel": "write its depth below the surface as water_table",
        "time": "for the times of the results write times; for their unit, time under [units]",
    },
}
_DOUBT = {place: _by_word(doubts) for place, doubts in _DOUBTS.items()}


def _symbol(typed: str) -> str:
    """A word folded, but with the case of a lone letter, and with a prime for any mark such as ' * ° %."""
    word = unicodedata.normalize("NFKC", typed).strip(" :_,/-–")
    if word == "E*":  # Unlike E', which is the drained E.
        return word
    letters = "".join(filter(str.isalnum, word))
    if len(letters) != 1 or not letters.isascii():
        letters = letters.casefold()
    return letters if word[-1:].isalnum() else f"{letters}'"


def is_cased(typed: str, place: str) -> bool:
    """Whether its letter case, or a mark, makes a word another quantity than the key that it folds to."""
    symbol = _symbol(typed)
    return symbol in _DOUBT.get(place, {}) and (symbol != fold(typed) or symbol in ("e", "g"))


def doubt(typed: str, place: str) -> str:
    """What is known of a word that is no key in this place; empty if nothing is."""
    word = _symbol(typed) if is_cased(typed, place) else fold(typed)
    return _DOUBT.get(place, {}).get(word, "")


def remedy_for(typed: str, keys: Collection[str], place: str) -> str:
    """What to do about an unknown key or column."""
    return known_remedy(typed, keys, place) or f"the keys here are {', '.join(keys)}"


def known_remedy(typed: str, keys: Collection[str], place: str) -> str:
    """The remedy for this very word, from the surest guess to the least sure; empty if there is none."""
    if same := _same_key(typed, keys, place):
        return f"did you mean '{same}'?"
    if said := doubt(typed, place):
        return said
    if fold(typed) in ("unit", "units"):
        return 'put a unit in its heading, as in E (MPa), or with its number, as in "20 MPa"'
    misspelt = _misspelt_key(typed, keys)
    return f"did you mean '{misspelt}'?" if misspelt else ""


def _same_key(typed: str, keys: Collection[str], place: str) -> str | None:
    """The key that a word stands for, in other letter case or as a symbol."""
    if is_cased(typed, place):
        return None
    by_folded = {fold(key): key for key in keys}
    same = by_folded.get(fold(typed)) or SAME.get(place, {}).get(fold(typed))
    return same if same in keys else None


def _misspelt_key(typed: str, keys: Collection[str]) -> str | None:
    folded = fold(typed)
    candidates = {}
    for key in keys:
        # A last letter that stands alone, as in traction_x or permeability_h, is a direction and no slip.
        other_direction = key[-2:-1] == "_" and fold(key)[-1] != folded[-1:]
        if not other_direction and _may_misspell(folded, fold(key)):
            candidates[fold(key)] = key
    close = difflib.get_close_matches(folded, candidates, n=1, cutoff=_LEAST_LIKENESS)
    return candidates[close[0]] if close else None


def _may_misspell(typed: str, key: str) -> bool:
    """Weight is no height, force_x no force, and a short symbol one letter off is another quantity."""
    if [*filter(str.isdigit, typed)] != [*filter(str.isdigit, key)]:
        return False
    if typed.startswith(key):
        doubled_letter = typed == key + key[-1]
        plural = typed == key + "s" and len(key) > 3
        return doubled_letter or plural
    both_are_words = min(len(typed), len(key)) > 3
    return typed[:1] == key[0] and both_are_words and abs(len(typed) - len(key)) < 3
