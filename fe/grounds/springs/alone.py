"""One beam or raft on given springs, which may vary from cell to cell."""

from dataclasses import dataclass

from elastolayer.fe.grounds.springs.body import BodyOnSprings, FastPath
from elastolayer.fe.grounds.springs.ground import SpringGround
from elastolayer.fe.grounds.springs.layout import Layout
from elastolayer.fe.grounds.springs.member import REFINEMENTS, MemberPath
from elastolayer.fe.grounds.springs.springs import Springs
from elastolayer.model import Beam, BeamResult, Case, FootingResult, InputError, Raft, RaftResult
from elastolayer.model.base.arguments import check_finite
from elastolayer.model.checks.case import check_balance, check_tolerance
from elastolayer.model.derived.features import on_triangles
from elastolayer.model.results.laws import Field


@dataclass(frozen=True, eq=False)
class OnSprings:
    """A beam's or raft's `result`, and whether it met the tolerance."""

    result: BeamResult | RaftResult
    converged: bool


def solve_on_springs(structure: Beam | Raft, springs: Springs, tolerance: float = 1e-4) -> OnSprings:
    """Solve a beam or raft on your own springs.

    Args:
        structure: The beam or raft, with its loads.
        springs: Springs whose cells span it.
        tolerance: The error to aim for, as a share of the largest settlement.
    """
    if not isinstance(structure, Beam | Raft):
        raise InputError(f"structure: must be a Beam or a Raft, not a {type(structure).__name__}")
    if not isinstance(springs, Springs):
        raise InputError(f"springs: must be Springs, not {springs!r:.60}; see Springs.uniform")
    check_finite(tolerance=tolerance)
    check_tolerance(tolerance)
    if structure.no_tension:
        check_balance("no_tension", structure, *structure.resultant)
    springs.check_span(structure)
    return refine_on_springs(structure, springs, tolerance)


def refine_on_springs(
    structure: Beam | Raft, springs: Springs, tolerance: float, first_refinement: int = 0
) -> OnSprings:
    """The same, unchecked. A beam or a plain rectangle begins at the `first_refinement`."""
    case = case_of(structure)
    path: FastPath
    if isinstance(structure, Raft) and on_triangles(structure):
        from elastolayer.fe.grounds.springs.plate import PlatePath

        path = PlatePath(case, structure, springs)
    else:
        path = MemberPath(case, structure, springs, refinements=REFINEMENTS[first_refinement:])
    solved = solve_alone(case, path, tolerance)
    assert not isinstance(solved.found, FootingResult)
    return OnSprings(solved.found, solved.error_share <= tolerance)


def case_of(structure: Beam | Raft) -> Case:
    """A case of this structure and no ground. It is not checked, as it could not be solved by itself."""
    # No soil was dug out.
    net = structure.model_copy(update={"gross": False})
    if isinstance(net, Raft):
        return Case.model_construct(state="3d", rafts=(net,))
    return Case.model_construct(state="3d" if net.width else "plane-strain", beams=(net,))


def solve_alone(case: Case, path: FastPath, tolerance: float, others: Field | None = None) -> BodyOnSprings:
    """Refine the one body of a case on its fast path."""
    return SpringGround(case, Layout(fast_paths={0: path}, others=others), tolerance).settled().meshed[0]
