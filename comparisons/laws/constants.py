"""The choice of Winkler's and Favre's constants for a case."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from elastolayer.analytic.favre import thesis
from elastolayer.comparisons.calibration.layer import answer
from elastolayer.comparisons.calibration.request import Request
from elastolayer.comparisons.calibration.results import Calibration
from elastolayer.comparisons.laws.features import features
from elastolayer.comparisons.laws.views import NotApplicable, final, on_surface
from elastolayer.comparisons.results import Constants
from elastolayer.model import Case, InputError
from elastolayer.model.base.arguments import check_not_negative, check_positive
from elastolayer.model.base.errors import check_choice
from elastolayer.model.case import Method
from elastolayer.model.derived.singular import bottomless_surface, only_differences

Choice = Literal["calibrated", "published"] | Mapping[str, float] | Constants
# By the request, and whether kappa is wanted.
Calibrations = dict[tuple[Request, bool], Calibration]
_NAMES = ("alpha0", "beta0", "k0", "kappa")
# A given constant this many times off the calibrated one is probably not a pure number.
_SUSPECT = 10.0
# A law's error needs few digits. This gives the constants about six, in half the time of `calibrate`.
_TOLERANCE = 1e-5
_REMEDY = "fit its constants to this case instead"


def equivalent_layer(case: Case) -> tuple[float, float]:
    """E and nu of one layer that stands for the strata: H/E = integral of dz/E, which also weights nu."""
    if only_differences(case) or bottomless_surface(case):
        ground = (
            "A plane half-space" if only_differences(case) else "Compressible soil with E = 0 at the surface"
        )
        raise NotApplicable(f"{ground} settles without bound, so the law has no constants.")
    if not math.isfinite(case.depth):
        ground = "The mesh's layers have no thickness" if case.mesh else "A half-space has no depth H"
        raise NotApplicable(f"{ground} to scale the law's constants by; {_REMEDY}.")
    if not case.layers[0].E:
        raise NotApplicable(f"No uniform layer stands for soil with E = 0 at the surface; {_REMEDY}.")
    compliances = []
    for layer in case.layers:
        thickness = layer.thickness or 0.0
        rise = layer.gradient * thickness / layer.E
        compliances.append(thickness / layer.E * (math.log1p(rise) / rise if rise else 1.0))
    ratios = [layer.nu for layer in case.layers]
    mean = sum(share * nu for share, nu in zip(compliances, ratios, strict=True)) / sum(compliances)
    # Rounding must not move a common nu, and anisotropic soil may have one that no isotropic soil has.
    return case.depth / sum(compliances), min(max(mean, min(ratios), -0.999), max(ratios), 0.5)


def _gibson(case: Case) -> Constants | None:
    """Incompressible soil with E = m z is exactly Winkler's foundation, with k = 2 m/3 (Gibson, 1967)."""
    top = case.layers[0]
    ideal = features(case)[:2] == ("gradient", "half-space") and "mesh" not in features(case)
    if not (ideal and top.E == 0 and top.nu == 0.5 and case.state != "plane-stress"):
        return None
    k = 2 * top.gradient / 3
    source = "exact for Gibson's half-space, where k is 2/3 of the gradient of E"
    return Constants(
        k=k,
        alpha=k,
        beta=0,
        kappa=math.nan,
        modulus=math.nan,
        depth=math.inf,
        nu=0.5,
        source=source,
        tailored=True,
    )


def check_constants(choice: Choice) -> None:
    if isinstance(choice, Mapping):
        for name, value in choice.items():
            check_choice("constants", name, _NAMES, "is none of the pure numbers, such as k0 = k H/E")
            (check_positive if name in ("alpha0", "k0") else check_not_negative)(**{name: value})
    elif not isinstance(choice, Constants) and choice not in ("calibrated", "published"):
        wanted = "'calibrated', 'published', a mapping such as {'alpha0': 1.4}, or fit(case).constants"
        raise InputError(f"constants: must be {wanted}, not {choice!r:.30}")


class ConstantsSource:
    """Finds a case's constants when a law first asks for them. The case is plain and elastic.

    `ahead` gives calibrations that were made beforehand, which serve only for the very same request.
    """

    def __init__(
        self, case: Case, choice: Choice, method: Method, ahead: Callable[[], Calibrations] = dict
    ) -> None:
        check_constants(choice)
        self._case, self._choice, self._method = case, choice, method
        self._plane_state = "plane-stress" if case.state == "plane-stress" else "plane-strain"
        self.used: Constants | None = None
        self.converged = True
        self.calibrations: Calibrations = {}
        self._ahead = ahead

    def __call__(self) -> Constants:
        if self.used is None:
            self.used = self._find()
        return self.used

    @property
    def calibrates(self) -> bool:
        return self._choice == "calibrated" and not self().tailored

    def for_case(self, case: Case) -> "ConstantsSource":
        """The same choice, for other soil."""
        if isinstance(self._choice, Constants):
            raise NotApplicable(
                "Fitted constants belong to the final soil, and say nothing of the time before."
            )
        return ConstantsSource(case, self._choice, self._method)

    def _find(self) -> Constants:
        choice = self._choice
        if isinstance(choice, Constants):
            return choice
        case = self._case = on_surface(self._case)
        if choice == "calibrated" and (exact := _gibson(case)):
            return exact
        modulus, nu = equivalent_layer(case)
        if choice == "published":
            found = self._published(modulus, nu)
        else:
            found = self._calibrated(modulus, nu, choice if isinstance(choice, Mapping) else {})
        if {"strata", "gradient", "anisotropy"} & set(features(case)):
            note = (
                f"The ground is taken as one isotropic layer with E = {modulus:.4g} {case.units.stress} (the"
                f" harmonic mean over depth) and nu = {nu:.3g}; constants fitted to this case will do better."
            )
            found = replace(found, notes=(note, *found.notes))
        return found

    def _scaled(self, values: Mapping[str, float], modulus: float, nu: float, source: str) -> Constants:
        depth = self._case.depth
        return Constants(
            k=values["k0"] * modulus / depth,
            alpha=values["alpha0"] * modulus / depth,
            beta=values["beta0"] * modulus * depth,
            kappa=values["kappa"],
            modulus=modulus,
            depth=depth,
            nu=nu,
            source=source,
            mu_min=thesis.MU_MIN,
            winkler_mu_min=thesis.WINKLER_MU_MIN,
        )

    def _published(self, modulus: float, nu: float) -> Constants:
        values = thesis.PUBLISHED[self._plane_state]
        meant = f"nu = {values['nu']:g}, {self._plane_state}, bonded base"
        found = self._scaled(values, modulus, nu, f"published for {meant}")
        if abs(nu - values["nu"]) <= 0.005 and self._case.base == "bonded":
            return replace(found, epsilon=thesis.EPSILON)
        fault = (
            f"The published constants are for {meant}; this case has nu = {nu:.3g}, {self._case.base} base."
        )
        return replace(found, broken=(fault,))

    def _answer(self, request: Request, with_kappa: bool) -> Calibration:
        self.calibrations = self.calibrations or self._ahead()
        if (request, with_kappa) not in self.calibrations:
            self.calibrations[request, with_kappa] = answer(request, with_kappa)
        return self.calibrations[request, with_kappa]

    def _calibrated(self, modulus: float, nu: float, given: Mapping[str, float]) -> Constants:
        case = self._case
        needed = [name for name in _NAMES if name not in given and (name != "kappa" or case.bodies)]
        # Even where every constant is given, the laws' conditions come from the calibration.
        request = Request(nu, self._plane_state, case.base, self._method, tolerance=_TOLERANCE)
        found = self._answer(request, "kappa" in needed)
        self.converged = found.converged
        if math.isnan(found.alpha0) and not given:
            raise NotApplicable(found.notes[0])
        values = {name: getattr(found, name) for name in _NAMES} | dict(given)
        source = f"calibrated by {self._method} for nu = {nu:.4g}, {self._plane_state}, {case.base} base"
        notes = list(_far_from(found, given))
        if "kappa" in needed and math.isnan(found.kappa):
            values["kappa"] = 1.0
            notes.append("No kappa fits at this nu, so the thesis's kappa = 1 is used.")
        if given:
            source = (
                f"{', '.join(given)} given by the user, the rest {source}" if needed else "given by the user"
            )
        constants = replace(
            self._scaled(values, modulus, nu, source), epsilon=found.epsilon, notes=tuple(notes)
        )
        least = found.winkler_mu_min
        return constants if math.isnan(least) else replace(constants, winkler_mu_min=least)


def calibrations_for(case: Case, choice: Choice, method: Method) -> Calibrations:
    """What a linear case's constants will need. A refusal is left for the law that asks for them."""
    with suppress(NotApplicable, InputError):
        source = ConstantsSource(final(case), choice, method)
        source()
        return source.calibrations
    return {}


def _far_from(found: Calibration, given: Mapping[str, float]) -> Iterator[str]:
    for name, meaning in (("k0", "k H/E"), ("alpha0", "alpha H/E")):
        calibrated = getattr(found, name)
        if name in given and abs(math.log(given[name] / calibrated)) > math.log(_SUSPECT):
            far = f"{name} = {given[name]:g} is far from the calibrated {calibrated:.3g}"
            yield f"{far}; it must be the pure number {meaning}."
