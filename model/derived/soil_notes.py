"""What a reader of any solution should know of soil data that it converts, or leaves to the hand methods."""

from collections.abc import Callable, Iterator

from elastolayer.model.case import Case
from elastolayer.model.soil.correlations import CONE_IN_SAND, correlation_of
from elastolayer.model.soil.ground import Layer

_MOST_NAMED = 4


def layer_keys(case: Case, chosen: Callable[[Layer], object]) -> str:
    """The chosen layers in words, such as "layers[1], [3]"; empty if there is none."""
    origins = {case.layer_origin(index) for index, layer in enumerate(case.layers) if chosen(layer)}
    numbers = [f"[{origin + 1}]" for origin in sorted(origins)]
    more = f" and {len(numbers) - _MOST_NAMED} more" if len(numbers) > _MOST_NAMED else ""
    return f"layers{', '.join(numbers[:_MOST_NAMED])}{more}" if numbers else ""


def soil_notes(case: Case) -> Iterator[str]:
    yield from _correlation_notes(case)
    if keys := layer_keys(case, lambda layer: layer.C_alpha):
        yield (
            f"This solution has no secondary compression. The C_alpha of {keys} counts only in the laws of"
            " Terzaghi and Hansbo, which compare gives for a case with times."
        )
    if case.times and (keys := layer_keys(case, lambda layer: layer.Eu)):
        yield (
            f"The Eu of {keys} gives only the immediate settlement of the summary. The course in time starts"
            " from the undrained modulus of elasticity, 1.5 E/(1 + nu), in soil that consolidates."
        )
    if case.times and (keys := layer_keys(case, lambda layer: layer.creeps_by_law)):
        yield f"Here the sand of {keys} does not creep; Schmertmann's or Burland and Burbidge's law lets it."
    if case.drains and case.times:
        yield (
            "The drains are taken to stand everywhere in plan, beside the loads too, and to carry water away"
            " freely. The pore pressure is the mean between them."
        )
        if any(layer.consolidates and not (layer.ch or layer.permeability_h) for layer in case.layers):
            yield "Clay with no ch or permeability_h drains towards them as fast as it does vertically."


def _correlation_notes(case: Case) -> Iterator[str]:
    for used in dict.fromkeys(filter(None, map(correlation_of, case.layers))):
        keys = layer_keys(case, lambda layer: correlation_of(layer) == used)  # noqa: B023
        yield (
            f"The modulus of {keys} is {used.formula}, after {used.source}. It may well be"
            f" {used.scatter:g} times greater or smaller, which the ± does not cover."
        )
    if keys := layer_keys(case, lambda layer: correlation_of(layer) == CONE_IN_SAND and not layer.soil):
        yield f"With no soil given, {keys} is taken as sand, since qc is 5 MPa or more."
