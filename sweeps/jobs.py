"""A job and its answer, both JSON text: plain to send to any worker, to fingerprint and to keep."""

import hashlib
import json
import multiprocessing
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from elastolayer.fe.bodies.standard import is_standard
from elastolayer.model import Case, InputError, UnsupportedError
from elastolayer.model.base.errors import check_choice
from elastolayer.model.case import Method
from elastolayer.sweeps.results import Outcome, Setting, Value

if TYPE_CHECKING:
    from elastolayer.comparisons.laws import Law

Answer = dict[str, Any]

_NUMERICAL = ("model", "analytic", "meshes", "fe", "reference", "comparisons", "sweeps")


@cache
def version() -> str:
    return metadata.version("elastolayer")


@cache
def program() -> str:
    """A fingerprint of the code that computes, since an edited checkout keeps its version number."""
    digest = hashlib.sha256(version().encode())
    for name in _NUMERICAL:
        spec: Any = find_spec(f"elastolayer.{name}")
        for source in sorted(Path(spec.origin).parent.rglob("*.py")):
            digest.update(source.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def check_kinds_travel(case: Case) -> None:
    """A worker builds a case from its keys, so a body of a kind that the model does not list would change."""
    if all(map(is_standard, case.bodies)):
        return
    rebuilt = Case(**case.model_dump(mode="json"))
    for body, arrived in zip(case.bodies, rebuilt.bodies, strict=True):
        if not is_standard(body) and type(arrived) is not type(body):
            raise UnsupportedError(
                f"{case.key_of(body)}: a sweep does not know a {type(body).__name__}; call solve in a loop"
            )


def for_cases(method: Method, laws: Sequence["str | Law"]) -> Callable[[Case], str]:
    """Check the settings once, and return what writes the job of a case."""
    from elastolayer.comparisons.laws import pack
    from elastolayer.reference.solver import as_solved_by

    check_choice("method", method, get_args(Method))
    names = pack(laws)
    fingerprint = cache(_fingerprint)

    def job(case: Case) -> str:
        document = as_solved_by(case, method).model_dump(mode="json", exclude={"title"})
        if case.mesh is None:
            return _text(case=document, method=method, laws=names)
        document["mesh"]["file"] = str(case.mesh.file.absolute())
        return _text(case=document, method=method, laws=names, mesh=fingerprint(case.mesh.file))

    return job


def for_calibration(arguments: Mapping[str, Setting]) -> str:
    return _text(calibration=dict(arguments))


def _text(**parts: object) -> str:
    return json.dumps({"version": version(), **parts}, sort_keys=True)


def _fingerprint(mesh: Path) -> str:
    try:
        with mesh.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"mesh.file: cannot read '{mesh}': {error.strerror}; check its name") from None


def run_job(job: str) -> str:
    """Do one job, wherever it was sent. A fault in it becomes its answer."""
    try:
        return json.dumps({"program": program(), **_work(json.loads(job))})
    except Exception as error:
        return json.dumps(failure(error))


def failure(error: BaseException) -> Answer:
    named = f"{type(error).__name__}: {error}".removesuffix(": ")
    return {"failure": str(error) if isinstance(error, InputError | ChildProcessError) else named}


def _work(job: dict[str, Any]) -> Answer:
    from threadpoolctl import threadpool_limits

    from elastolayer.comparisons.laws import unpack
    from elastolayer.sweeps import quantities

    if job["version"] != version():
        raise InputError(f"the worker has elastolayer {version()}, not {job['version']}; install the same")
    # In a pool of the user's making, each process would otherwise start a thread for every core.
    with threadpool_limits(1 if multiprocessing.parent_process() else None):
        if "calibration" in job:
            return quantities.calibrated(job["calibration"])
        case = Case(**job["case"])
        answer = quantities.solved(case, job["method"], unpack(job["laws"]))
    if case.mesh is not None and _fingerprint(case.mesh.file) != job["mesh"]:
        raise InputError(f"mesh.file: '{case.mesh.file}' is not as it was when the sweep began; run it again")
    return answer


def outcome(inputs: Mapping[str, Setting], answer: Answer, reused: bool) -> Outcome:
    return Outcome(
        inputs=inputs,
        values={name: Value(*parts) for name, parts in answer.get("values", {}).items()},
        converged=answer.get("converged", False),
        failure=answer.get("failure", ""),
        notes=tuple(answer.get("notes", ())),
        reused=reused,
        _skipped=answer.get("skipped", {}),
    )
