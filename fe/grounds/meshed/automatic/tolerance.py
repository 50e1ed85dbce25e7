"""The tolerance of a case that states none. In 3-D the usual default would need over 100 GB."""

from elastolayer.model.case import Case

# The first mesh mostly meets this. It misses 1e-2 at nu = 0.5, and the next takes six times the memory.
_DEFAULT_IN_3_D = 5e-2


def _takes_default(case: Case) -> bool:
    return case.state == "3d" and case.mesh is None and "tolerance" not in case.model_fields_set


def with_default_tolerance(case: Case) -> Case:
    """The case with a tolerance that the method "skfem" reaches, which still counts as not given."""
    if not _takes_default(case):
        return case
    loosened = case.model_copy()
    loosened._derive(tolerance=_DEFAULT_IN_3_D)
    return loosened


def tolerance_notes(case: Case) -> tuple[str, ...]:
    """The note that the default was taken, for a case from `with_default_tolerance`."""
    if not _takes_default(case):
        return ()
    return (
        f"The case states no tolerance, so the method skfem took {case.tolerance:g}, its default in 3-D."
        " For finer results use method fe.",
    )
