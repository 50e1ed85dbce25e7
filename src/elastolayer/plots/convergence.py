"""The evidence that a solution has converged."""

from matplotlib.axes import Axes

from elastolayer.model import InputError, Solution
from elastolayer.model.results.solution import Step
from elastolayer.plots.style import GREY, REFERENCE, axes_or_new, plain_decades, styled


def changes(solution: Solution) -> list[Step]:
    """The refinements that changed the answer by an amount that a logarithmic axis can show."""
    return [step for step in solution.steps if 0 < step.change < float("inf")]


@styled()
def plot_convergence(solution: Solution, ax: Axes | None = None) -> Axes:
    """The change in settlement at each refinement, against the order of the elements.

    Args:
        solution: A result of `solve`.
        ax: The axes to draw on; by default, those of a new figure.
    """
    if not (steps := changes(solution)):
        raise InputError("solution: has no refinements to plot; solve by method 'fe' or 'skfem'")
    ax = axes_or_new(ax, height=3.3)
    places = range(len(steps))
    ax.semilogy(
        places, [step.change for step in steps], marker="o", label="Change from the step before", **REFERENCE
    )
    ax.axhline(solution.case.tolerance, color=GREY, linestyle="--", label="Tolerance")
    ax.set_xticks(places, [str(step.order) for step in steps])
    ax.set(xlabel="Order of the elements at each refinement", ylabel="Share of the largest settlement")
    ax.set_xlim(-0.5, len(steps) - 0.5)
    ax.margins(y=0.2)
    plain_decades(ax.yaxis)
    ax.legend()
    return ax
