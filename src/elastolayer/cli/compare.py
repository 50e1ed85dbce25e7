"""The `compare` command."""

from collections.abc import Mapping
from typing import Annotated, Literal, cast

import typer

from elastolayer.cli import common
from elastolayer.cli.options import (
    AllOption,
    CaseArgument,
    CombinationOption,
    FormatName,
    FormatOption,
    JsonOption,
    MethodName,
    MethodOption,
    OutOption,
    laws_named,
)
from elastolayer.cli.progress import working
from elastolayer.inputs import schema
from elastolayer.model import Case, InputError
from elastolayer.model.base.forks import forking


def compare(
    case: CaseArgument,
    method: MethodOption = MethodName.FE,
    laws: Annotated[
        list[str] | None,
        typer.Option(
            "--law", metavar="NAME", help="Run only this law, or your own from FILE.py:NAME; may be repeated."
        ),
    ] = None,
    published: Annotated[
        bool, typer.Option("--published", help="Use the thesis's constants in place of calibrated ones.")
    ] = False,
    alpha0: Annotated[float | None, typer.Option(help="Your own constant: alpha = alpha0 E/H.")] = None,
    beta0: Annotated[float | None, typer.Option(help="Your own constant: beta = beta0 E H.")] = None,
    k0: Annotated[float | None, typer.Option(help="Your own constant: k = k0 E/H.")] = None,
    kappa: Annotated[float | None, typer.Option(help="Your own kappa, as the pure number kappa E e.")] = None,
    k: Annotated[str | None, typer.Option("--k", help="Your own springs, such as '20 MN/m3'.")] = None,
    c1: Annotated[str | None, typer.Option("--c1", help="Your own C1, with --c2, in place of --k.")] = None,
    c2: Annotated[str | None, typer.Option("--c2", help="Your own C2, such as '5 MN/m'.")] = None,
    combination: CombinationOption = None,
    everything: AllOption = False,
    as_json: JsonOption = False,
    out: OutOption = None,
    file_format: FormatOption = FormatName.PNG,
) -> None:
    """Each law that applies, against full elasticity."""
    from elastolayer.comparisons.compare import compare as compare_laws

    constants = _constants(published, alpha0=alpha0, beta0=beta0, k0=k0, kappa=kappa)
    stated, chosen = _with_springs(common.read_case(case, combination), k=k, C1=c1, C2=c2), laws_named(laws)
    with working("solving and comparing"), forking(common.may_fork()):
        comparison = compare_laws(stated, method.method, constants=constants, laws=chosen)
    common.check_solution(comparison.reference)
    common.Output(as_json, everything, out, file_format).deliver(comparison, comparison.converged)


def _with_springs(case: Case, **typed: str | None) -> Case:
    specs = cast(Mapping[str, schema.Quantity], cast(schema.Table, schema.CASE.keys["subgrade"]).keys)
    given = {
        key: common.read_quantity(text, specs[key], f"--{key.lower()}", case)
        for key, text in typed.items()
        if text is not None
    }
    return case.replace(subgrade=given) if given else case


def _constants(
    published: bool, **values: float | None
) -> Literal["calibrated", "published"] | dict[str, float]:
    given = {name: value for name, value in values.items() if value is not None}
    if published and given:
        raise InputError(f"--published: give either it or --{next(iter(given))}, not both")
    return "published" if published else given or "calibrated"
