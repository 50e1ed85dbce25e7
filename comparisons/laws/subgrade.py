"""The user's own k, or C1 and C2, beside the reference."""

from elastolayer.comparisons.laws.context import Context, NotApplicable
from elastolayer.comparisons.laws.foundation import of_its_own, on_foundation
from elastolayer.comparisons.results import LawResult, Quantity
from elastolayer.model.base.units import LINE_FORCE, SUBGRADE
from elastolayer.reference.bed import foundation_of


def evaluate(context: Context) -> LawResult:
    given = context.reference.case.subgrade
    if given is None:
        raise NotApplicable("The case gives no [subgrade] with a k, or C1 and C2, of its own.")
    ground = foundation_of(given)
    names = {"k": SUBGRADE} if given.k else {"C1": SUBGRADE, "C2": LINE_FORCE}
    quantities = [Quantity(name, getattr(given, name), dimension) for name, dimension in names.items()]
    return on_foundation(
        context, of_its_own(ground.alpha, ground.beta, "given"), ground, quantities=quantities
    )
