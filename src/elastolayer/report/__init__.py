"""One description for each kind of result, and the folder of files that the renderers make of it."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from elastolayer.display import Markup
from elastolayer.model import InputError
from elastolayer.output.description import Description

if TYPE_CHECKING:
    from elastolayer.comparisons.calibration.results import Calibration, NarrowCalibration
    from elastolayer.comparisons.fit.ground import GroundFit
    from elastolayer.comparisons.fit.results import Fit
    from elastolayer.comparisons.results import Comparison
    from elastolayer.comparisons.validation import Validation
    from elastolayer.design import SpringDesign
    from elastolayer.model import Case, Solution
    from elastolayer.sites.drafts import Site
    from elastolayer.sweeps import Sweep
    from elastolayer.sweeps.validity import ValidityMap

    Reportable = (
        Case
        | Solution
        | Comparison
        | Fit
        | GroundFit
        | Calibration
        | NarrowCalibration
        | Sequence[Calibration]
        | Sequence[NarrowCalibration]
        | Validation
        | SpringDesign
        | Site
        | Sweep
        | ValidityMap
        | Description
    )

# The module here that describes each class. They go by name, so that one kind of result loads no other.
_MODULES = {
    "Case": "case",
    "Solution": "solution",
    "Envelope": "envelope",
    "Comparison": "comparison",
    "Fit": "fit",
    "GroundFit": "ground_fit",
    "Calibration": "calibration",
    "NarrowCalibration": "narrow",
    "Validation": "validation",
    "SpringDesign": "springs",
    "Site": "site",
    "Sweep": "sweep",
    "ValidityMap": "validity",
}
_IN_LISTS = ("calibration", "narrow")


def describe(result: "Reportable") -> Description:
    """A case or a result as the commands show it. Print it, or take its `tables`, each with `to_pandas()`.

    Args:
        result: A case, or what a function such as `solve` or `compare` returned.
    """
    if isinstance(result, Description):
        return result
    items = list(result) if isinstance(result, Sequence) else [result]
    module, *others = {_MODULES.get(type(item).__name__) for item in items} or {None}
    if module is None or others or (isinstance(result, Sequence) and module not in _IN_LISTS):
        raise InputError(
            f"result: must come from solve, compare or their like, not be a {type(result).__name__}"
        )
    found: Description = import_module(f"{__name__}.{module}").describe(
        items if module in _IN_LISTS else result
    )
    return found


def write_report(result: "Reportable", directory: str | Path, *, file_format: str = "png") -> list[Path]:
    """Write what the command's `--out` would: all the files or none. Return their paths.

    The plots are also written on their own, as "png", "svg" or "pdf".

    Args:
        result: A case, or what a function such as `solve` or `compare` returned.
        directory: The folder to write into.
        file_format: The format of the pictures: "png", "svg" or "pdf".
    """
    from elastolayer.files import write_all
    from elastolayer.report.folder import report_files

    return write_all(directory, report_files(describe(result), file_format))


def summarise(subject: "Reportable", markup: Markup) -> str | None:
    """What a notebook shows of a subject, if it has a description."""
    if not isinstance(subject, Description) and type(subject).__name__ not in _MODULES:
        return None
    if markup == "html":
        from elastolayer.output.page import summary_html

        return summary_html(describe(subject))
    from elastolayer.output.text import Typesetter

    lines = Typesetter(100).lines(describe(subject), "write_report gives everything.")
    return "\n".join(line.text for line in lines)
