"""The linear strata that stand for soil which is not linear."""

from dataclasses import dataclass

from elastolayer.model.case import Case


@dataclass(frozen=True, eq=False)
class Linearised:
    """`case` has linear layers only, and `origins` gives the index of the stated layer of each.

    The secant moduli hold under the load with the key `under`, which is empty if no soil needed any.
    """

    case: Case
    origins: tuple[int, ...]
    under: str

    @property
    def numbered_case(self) -> Case:
        """The `case` to hand to a method, whose messages then name the stated layers."""
        return self.case.standing_for(self.origins)
