"""The layers of the ground, as the user gives them."""

from collections.abc import Iterator, Mapping
from numbers import Real
from typing import Any, Literal, Self

from pydantic import PrivateAttr, model_validator

from elastolayer.model.base.errors import KeyedError, caught, raise_all
from elastolayer.model.base.record import DERIVED, NotNegative, Number, Positive, Record
from elastolayer.model.base.units import Units
from elastolayer.model.soil.material import Material
from elastolayer.model.soil.stiffness_keys import (
    COMPANIONS,
    CURVES,
    HISTORIES,
    MODULI,
    RELOADS,
    STIFFNESSES,
    key_faults,
)

Soil = Literal["sand", "clay", "gravel", "silt", "peat", "fill", "rock"]

_ROUNDING = 1e-12
NO_MODULUS = (
    "give E, E_oed, mv or G; or Cc, modulus_number, qc, N60 or E_menard; or incompressible = true."
    " If you want only the vertical stress in a uniform half-space, any values do:"
    ' set base = "half-space", and under [[layers]] put E = "10 MPa" and nu = 0.3'
)


def check_nu(nu: object) -> None:
    """Refuse what is no Poisson's ratio of an isotropic material."""
    if isinstance(nu, bool) or not isinstance(nu, Real):
        raise KeyedError("nu", f"must be a number, not {nu!r:.60}")
    if not -1 < float(nu) <= 0.5:
        raise KeyedError("nu", f"must satisfy -1 < nu <= 0.5, not {float(nu):.12g}")


class Creep(Record):
    """Creep as of a standard solid: in the Laplace domain, M(s) = M (ratio + time s)/(1 + time s).

    Args:
        ratio: The final modulus over the instant one, at most 1.
        time: The time in which the stress relaxes under a constant strain (time).
        part: Which modulus M creeps: "shear", "bulk" or "both".
    """

    ratio: Positive
    time: Positive
    part: Literal["shear", "bulk", "both"] = "shear"

    @model_validator(mode="after")
    def _check_ratio(self) -> Self:
        if self.ratio > 1:
            meaning = "it is the final modulus over the instant one"
            raise KeyedError("ratio", f"must be at most 1, not {self.ratio:g}; {meaning}")
        return self


class Layer(Record):
    """One layer of soil. In a case, `E` and `thickness` are filled in however they were given.

    Soil that stiffens with stress, or is `incompressible`, has no `E`: it is NaN, and `solve` finds moduli.

    Args:
        thickness: Its thickness; the last layer of a half-space has none (length).
        top: The depth of its top (length).
        bottom: The depth of its foot, in place of `thickness` (length).
        name: A label.
        unit_weight: The total unit weight (force/length³).
        E: The vertical Young's modulus at its top (stress).
        nu: Poisson's ratio: the horizontal strain that a vertical stress causes, over the vertical strain.
        E_oed: The oedometer modulus, in place of `E` (stress).
        mv: The inverse of that, in its place (1/stress).
        G: The shear modulus, in place of `E` (stress).
        E_bottom: The modulus at its foot, to which it runs linearly (stress).
        E_gradient: The growth of the modulus with depth, in place of `E_bottom` (stress/length).
        n: Van Cauwelaert's ratio Ev/Eh, for transversely isotropic soil.
        E_h: The horizontal modulus, with `nu_h` and `G_v` in place of `n` (stress). It holds where the
            vertical one is `E`, and keeps its ratio to that.
        nu_h: Poisson's ratio within the horizontal plane.
        G_v: The shear modulus in a vertical plane, which keeps its ratio likewise (stress).
        qc: The cone resistance, which with `soil` stands for `E` (stress).
        N60: The blow count of a standard penetration test, likewise.
        soil: The kind of soil, such as "sand" or "clay".
        E_menard: The pressuremeter modulus, which with `menard_alpha` stands for `E` (stress).
        menard_alpha: Ménard's rheological factor.
        Cc: The compression index, for soil that stiffens with stress.
        Cr: The recompression index.
        e0: The void ratio before loading.
        compression_ratio: Cc/(1 + e0), in place of those two.
        recompression_ratio: Cr/(1 + e0), likewise.
        modulus_number: Janbu's m, in place of `Cc`.
        stress_exponent: Janbu's exponent.
        OCR: The preconsolidation stress over the effective one before loading.
        POP: Their difference, in place of `OCR` (stress).
        preconsolidation: That stress itself, in place of `OCR` (stress).
        E_reload: Young's modulus on reloading, for soil with an `E` (stress).
        E_oed_reload: The oedometer modulus on reloading, in its place (stress).
        incompressible: Whether it does not settle at all.
        Eu: The undrained modulus, for the immediate settlement (stress).
        cv: The coefficient of consolidation (length²/time). With neither this nor a permeability, the layer
            drains at once.
        ch: The horizontal one, if it differs (length²/time).
        permeability: The vertical permeability, in place of `cv` (length/time).
        permeability_h: The horizontal permeability, in place of `ch` (length/time).
        creep: How it creeps.
        skempton_A: Skempton's pore pressure coefficient, for the hand methods only.
        C_alpha: The secondary compression index, likewise.
        takes_tension: Whether it bears tension, as asphalt and concrete do, so that no warning is given.
    """

    place = "layers"

    thickness: Positive | None = None
    E: NotNegative = DERIVED
    nu: Number
    E_bottom: Positive | None = None
    E_gradient: NotNegative | None = None
    n: Positive | None = None
    E_h: Positive | None = None
    nu_h: Number | None = None
    G_v: Positive | None = None
    name: str = ""
    unit_weight: Positive | None = None
    cv: Positive | None = None
    permeability: Positive | None = None
    permeability_h: Positive | None = None
    creep: Creep | None = None
    top: NotNegative | None = None
    bottom: Positive | None = None
    E_oed: Positive | None = None
    mv: Positive | None = None
    G: Positive | None = None
    Cc: Positive | None = None
    Cr: Positive | None = None
    e0: Positive | None = None
    compression_ratio: Positive | None = None
    recompression_ratio: Positive | None = None
    modulus_number: Positive | None = None
    stress_exponent: NotNegative | None = None
    OCR: Number | None = None
    POP: NotNegative | None = None
    preconsolidation: Positive | None = None
    E_reload: Positive | None = None
    E_oed_reload: Positive | None = None
    Eu: Positive | None = None
    skempton_A: Number | None = None
    ch: Positive | None = None
    C_alpha: Positive | None = None
    qc: Positive | None = None
    N60: Positive | None = None
    E_menard: Positive | None = None
    menard_alpha: Positive | None = None
    soil: Soil | None = None
    incompressible: bool = False
    takes_tension: bool = False
    # In a case that a method is handed, the index of the stated layer that this one stands for.
    _origin: int | None = PrivateAttr(None)

    def _alternatives(self) -> tuple[tuple[str, ...], ...]:
        drainage = (("cv", "permeability"), ("ch", "permeability_h"))
        return (STIFFNESSES, HISTORIES, RELOADS, ("thickness", "bottom"), *drainage)

    def stated(self, /, **changes: Any) -> dict[str, Any]:
        """A stiffness that is displaced takes with it the keys that only it used."""
        values = super().stated(**changes)
        left = {key for key, owner in COMPANIONS.items() if values.get(owner) is None}
        if values.get("Cc") is None and values.get("C_alpha") is None:
            left.add("e0")
        if self.has_curve and not any(values.get(key) for key in (*CURVES, *RELOADS)):
            left.update(HISTORIES)
        return {key: value for key, value in values.items() if key in changes or key not in left}

    @model_validator(mode="before")
    @classmethod
    def _read_incompressible(cls, values: Any) -> Any:
        """Such a layer needs no Poisson's ratio, and a table may say false of all the others."""
        if not isinstance(values, Mapping) or values.get("incompressible") is None:
            return values
        if values["incompressible"]:
            return values if values.get("nu") is not None else {**values, "nu": 0.0}
        return {key: value for key, value in values.items() if key != "incompressible"}

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with the values in `changes`, by their keys."""
        layer = super().replace(**changes)
        layer._origin = self._origin
        return layer

    def with_modulus(self, modulus: float) -> Self:
        """A copy with an E that was not stated, such as the one that its field test gives."""
        layer = self.model_copy()
        layer._derive(E=modulus)
        return layer

    @property
    def has_curve(self) -> bool:
        """Whether it stiffens with stress, by Cc or by Janbu's law."""
        return any(getattr(self, key) is not None for key in CURVES)

    @property
    def has_reload_modulus(self) -> bool:
        return self.E_reload is not None or self.E_oed_reload is not None

    @property
    def stress_dependent(self) -> bool:
        return self.has_curve or self.has_reload_modulus

    @property
    def creeps_by_law(self) -> bool:
        """Whether it is sand from a field test, which the hand methods let settle on for years."""
        return (self.qc is not None or self.N60 is not None) and self.soil != "clay"

    @property
    def needs_overburden(self) -> bool:
        """Whether its strain depends on the stress that it starts from."""
        return self.has_curve or self.OCR is not None or self.preconsolidation is not None

    @property
    def linear(self) -> bool:
        """Whether a solver can take it as it is."""
        return not (self.stress_dependent or self.incompressible)

    @property
    def nonlinear_key(self) -> str:
        """The key that keeps it from being `linear`."""
        return next(key for key in (*CURVES, *RELOADS, "incompressible") if getattr(self, key))

    def with_thickness(self, thickness: float | None) -> Self:
        """A copy with the thickness that its neighbours or the boreholes give it."""
        if thickness == self.thickness and not self._given("thickness"):
            return self
        layer = self.model_copy()
        layer.model_fields_set.discard("thickness")
        layer._derive(thickness=thickness)
        return layer

    @property
    def consolidates(self) -> bool:
        """Whether it takes time to drain."""
        return self.cv is not None or self.permeability is not None

    def conductivity(self, units: Units) -> tuple[float, float] | None:
        """Vertical and horizontal permeability over water's unit weight; None if the layer drains at once.

        They are constant through the layer. Where its stiffness varies, `cv` is the value at mid-depth.
        """
        if not self.consolidates:
            return None
        confined = (self.E + self.gradient * (self.thickness or 0.0) / 2) * self.material.oedometer_ratio
        vertical = self.cv / confined if self.cv is not None else (self.permeability or 0.0) / units.water
        if self.ch is not None:
            return vertical, self.ch / confined
        return vertical, vertical if self.permeability_h is None else self.permeability_h / units.water

    @property
    def material(self) -> Material:
        """Its elastic constants, but for the size of `E`."""
        if self.E_h is not None and self.nu_h is not None and self.G_v is not None:
            return Material(self.nu, self.nu_h, self.E_h / self.E, self.G_v / self.E)
        n = self.n or 1.0
        return Material(self.nu, self.nu / n, 1 / n, 1 / (1 + n + 2 * self.nu))

    @property
    def gradient(self) -> float:
        """Growth of the vertical modulus per unit depth."""
        if self.E_bottom is not None and self.thickness is not None:
            return (self.E_bottom - self.E) / self.thickness
        return self.E_gradient or 0.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        modulus = next(iter(self._given(*STIFFNESSES)), "E")
        faults = [*caught(lambda: self._one_of(*STIFFNESSES, remedy=NO_MODULUS))]
        given = {key: getattr(self, key) for key in self.model_fields_set}
        faults = [*(faults or key_faults(given, modulus)), *self._clashes(modulus)]
        raise_all([*faults, *(caught(self._check_stability) or self._material_faults())])
        if modulus != "E" and modulus in MODULI:
            confined = self.E_oed or 1 / (self.mv or 1.0)
            self._derive(E=2 * self.G * (1 + self.nu) if self.G else confined / self.material.oedometer_ratio)
        if self.thickness is None and self.top is not None and self.bottom is not None:
            self._derive(thickness=self.bottom - self.top)
        return self

    def _clashes(self, modulus: str) -> Iterator[KeyedError]:
        for first, second in (("E_bottom", "E_gradient"), ("cv", "permeability"), ("ch", "permeability_h")):
            if len(self._given(first, second)) == 2:
                yield KeyedError(second, f"give either {first} or {second}, not both")
        if modulus != "E":
            with_young = ["E_bottom", "E_gradient", "E_h", "G_v"]
            if modulus == "G":
                with_young.append("n")
            for key in self._given(*with_young):
                yield KeyedError(key, f"goes with Young's modulus; give E in place of {modulus}")
        elif self.E == 0 and not (self.E_bottom or self.E_gradient):
            yield KeyedError("E", "must be greater than 0, unless E_bottom or E_gradient makes it grow")
        for key in () if self.consolidates else self._given("permeability_h", "ch"):
            yield KeyedError(key, "needs the vertical permeability, or cv, beside it")
        if self.top is not None and self.bottom is not None and self.bottom <= self.top:
            meaning = "both are depths below the surface, not levels"
            yield KeyedError("bottom", f"must be greater than top = {self.top:g}; {meaning}")

    def _material_faults(self) -> Iterator[KeyedError]:
        if not self.material.volume_margin:
            drained = ("E_oed", "mv", "cv", "permeability", *CURVES, *RELOADS, "qc", "N60", "E_menard", "Eu")
            for key in self._given(*drained):
                yield KeyedError(key, "soil with nu = 0.5 keeps its volume; give the drained nu")
        if self.creep and self.creep.part != "both" and not self.material.isotropic:
            yield KeyedError("creep.part", 'anisotropic soil has no one shear or bulk modulus; use "both"')

    def _check_stability(self) -> None:
        general = {"E_h": self.E_h, "nu_h": self.nu_h, "G_v": self.G_v}
        if any(value is not None for value in general.values()):
            self._check_five_constants([key for key, value in general.items() if value is None])
        elif self.n is None or self.n == 1:
            check_nu(self.nu)
        else:
            bounds = {"nu + 2 nu^2": self.nu + 2 * self.nu**2, "-nu": -self.nu, "-1 - 2 nu": -1 - 2 * self.nu}
            for formula, bound in bounds.items():
                if self.n <= bound + _ROUNDING:
                    raise KeyedError("n", f"must satisfy n > {formula} = {bound:.6g}, not {self.n:g}")

    def _check_five_constants(self, missing: list[str]) -> None:
        if self.n is not None:
            raise KeyedError("n", "give either n, or E_h, nu_h and G_v, not both")
        if missing:
            raise KeyedError(missing[0], "is missing; E_h, nu_h and G_v go together")
        if self.E == 0:
            raise KeyedError("E", "must be greater than 0 beside E_h and G_v; for E = 0 at the top give n")
        material = self.material
        if not -1 < material.nu_h < 1:
            raise KeyedError("nu_h", f"must satisfy -1 < nu_h < 1, not {material.nu_h:g}")
        if material.volume_margin < 0 or (material.volume_margin == 0 and self.nu != 0.5):
            bound = material.nu_h + material.volume_margin
            raise KeyedError("nu_h", f"must satisfy nu_h < 1 - 2 nu^2 E_h/E = {bound:.6g}, not {self.nu_h:g}")
