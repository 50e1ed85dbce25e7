"""The results of footings and beams on a subgrade, from their closed forms."""

from dataclasses import dataclass

import numpy as np

from elastolayer.analytic.favre.bars import Bar
from elastolayer.analytic.favre.foundation import Foundation
from elastolayer.analytic.favre.response import Response
from elastolayer.model import Beam, BeamResult, Case, Circle
from elastolayer.model.base.arrays import Array, largest
from elastolayer.model.case import Body
from elastolayer.model.derived.stations import beam_stations
from elastolayer.model.results.contact import share_in_tension
from elastolayer.model.results.footing_on_bed import CLOSED_FORM, ROUNDING, FootingOnBed
from elastolayer.model.results.laws import BodyOnBed, Field, LawBeam, LawFooting

# Places along a beam, for its peaks and its tension.
_BEAM_SAMPLES = 2001
# The errors of a footing's settlement and tilt, as shares. The law's page has their basis.
_BOUNDARY_ELEMENTS_ALONE = (1e-4, 1e-3)
_BOUNDARY_ELEMENTS_AMONG_OTHERS = (2e-3, 2e-2)


@dataclass(eq=False)
class BarOnBed(BodyOnBed):
    """A beam by its closed form, the `bar`. Its pressure acts over a `width`."""

    body: Beam
    bar: Bar
    width: float
    pulls: bool
    ground: Field

    def under(self, x: Array, y: Array) -> Array:
        return self.ground(x, y)

    def beam_at(self, x: Array) -> LawBeam:
        # The first of two equal stations lies before the force or couple there.
        bent = self.bar.at(x, before=np.append(x[:-1] == x[1:], False))
        # At an end, the outer of the two lies beyond all loads.
        on_beam = np.concatenate([[x[0] < x[1]], np.ones(len(x) - 2), [x[-2] < x[-1]]])
        return LawBeam(
            x=x,
            deflection=bent.deflection,
            moment=bent.moment * on_beam,
            shear=bent.shear * on_beam,
            pressure=bent.reaction / self.width,
        )

    def _samples(self) -> Array:
        return np.linspace(-0.5, 0.5, _BEAM_SAMPLES) * self.body.length

    def pulled_share(self) -> float:
        return share_in_tension(self.bar.at(self._samples()).reaction, np.ones(_BEAM_SAMPLES))

    def result(self, own_loads: tuple[float, float, float]) -> BeamResult:
        law = self.beam_at(beam_stations(self.body))
        sampled = self.bar.at(self._samples())
        deflection_range, error = _range_and_error(law.deflection, sampled.deflection)
        moment_range, moment_error = _range_and_error(law.moment, sampled.moment)
        shear_range, shear_error = _range_and_error(law.shear, sampled.shear)
        return BeamResult(
            x=law.x,
            deflection=law.deflection,
            deflection_range=deflection_range,
            error=error,
            moment=law.moment,
            moment_range=moment_range,
            moment_error=moment_error,
            shear=law.shear,
            shear_range=shear_range,
            shear_error=shear_error,
            pressure=law.pressure,
            pressure_error=np.full(len(law.x), ROUNDING * largest(law.pressure)),
            reaction=own_loads[0],
            contact_share=self.bar.contact_share,
            contact_share_error=ROUNDING,
        )


def _range_and_error(at_stations: Array, at_samples: Array) -> tuple[tuple[float, float], float]:
    """The least and the greatest of a beam's values, and how much a peak between the samples may add."""
    values = np.append(at_stations, at_samples)
    # A smooth peak lies within an eighth of the second difference of its samples. A jump or a kink spoils
    # two differences in a row, so the lesser of those two apart counts, twice over.
    bends = np.abs(np.diff(at_samples, 2))
    missed = np.minimum(bends[:-2], bends[2:]).max() / 4
    return (values.min(), values.max()), missed + ROUNDING * largest(values)


def closed_bodies(case: Case, ground: Foundation, closed: Response) -> list[BodyOnBed]:
    """The footings and then the beams of a case that the closed forms solved."""
    bodies: list[BodyOnBed] = []
    for footing, found, pulls in zip(case.footings, closed.footings, closed.pulls, strict=True):
        law = LawFooting(settlement=found.settlement, tilt=found.tilt)
        errors = _footing_errors(case, ground, footing)
        bodies.append(
            FootingOnBed(footing, ground.alpha, law, errors, pulls, closed.contact_share, closed.settlement)
        )
    for beam, bar in zip(case.beams, closed.beams, strict=True):
        bodies.append(BarOnBed(beam, bar, beam.width or case.slice_thickness, bar.pulls, closed.settlement))
    return bodies


def _footing_errors(case: Case, ground: Foundation, footing: Body) -> tuple[float, float]:
    if case.plane or not ground.beta:
        return CLOSED_FORM
    if len(case.placed) > 1:
        return _BOUNDARY_ELEMENTS_AMONG_OTHERS
    return CLOSED_FORM if isinstance(footing, Circle) else _BOUNDARY_ELEMENTS_ALONE
