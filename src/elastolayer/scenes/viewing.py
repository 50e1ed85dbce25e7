"""See a field: in a window, or as files."""

import warnings
from dataclasses import dataclass
from pathlib import Path

from matplotlib.axes import Axes

from elastolayer.files import write_all
from elastolayer.model import Case, InputError, Solution
from elastolayer.model.case import Method
from elastolayer.plots.fields.grid import sample, volume_lines
from elastolayer.plots.fields.quantities import Quantity, quantity_named
from elastolayer.plots.fields.scene import (
    Kind,
    Scene,
    flat_scene,
    flat_series,
    kind_named,
    solid_scene,
    time_for,
)
from elastolayer.plots.fields.section import draw_flat
from elastolayer.plots.frame import Frame, frame_for
from elastolayer.plots.style import check_format, plot_files
from elastolayer.reference import solve
from elastolayer.reference.tension import tension_notes
from elastolayer.scenes import render
from elastolayer.scenes.vtu import series_text, vtu_bytes


@dataclass(frozen=True, eq=False, kw_only=True)
class View:
    """The `solution` that was shown, the `files` written, and `notes` on it or on what was not drawn."""

    solution: Solution
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()


def view(
    subject: Case | Solution,
    field: str = "stress_zz",
    kind: str | None = None,
    *,
    cut: str | None = None,
    depth: float | None = None,
    margin: float | None = None,
    time: float | None = None,
    out: str | Path | None = None,
    file_format: str = "png",
    html: bool = False,
    method: Method = "fe",
) -> View:
    """Show a field of a solution, or of a case solved by `method`, in a window or as files in `out`.

    `kind` is "section", "bulbs", "deformed" or "cutaway"; by default a cutaway in 3-D and else a section.
    `cut` names the plane, such as "y=0" or "z=2". `depth` and the `margin` beside the loads set the crop.
    The files are the pictures, `fields.vtu` and, with `html`, an interactive `scene.html`.
    A case in time is shown at `time`, and `series.pvd` plays all its times. By default a picture shows the
    end, or for the pore pressure the first of the times.

    Args:
        subject: A solution, or a case.
        field: What to show, such as "settlement" or "stress_zz".
        kind: The kind of picture.
        cut: The plane, such as "y=0" or "z=2".
        depth: The depth at which the picture ends (length).
        margin: How far it reaches beside the loads (length).
        time: The time to show, for a case with times (time).
        out: The folder to write into; without one, a window opens.
        file_format: The format of the pictures: "png", "svg" or "pdf".
        html: Whether to write the interactive scene too.
        method: The method of the reference solution: "fe", "exact" or "skfem".
    """
    if not isinstance(subject, Case | Solution):
        raise InputError(f"subject: must be a Case or a Solution, not {subject!r:.60}; see load_case")
    case = subject if isinstance(subject, Case) else subject.case
    frame, quantity, chosen, time = choose(subject, field, kind, cut, depth, margin, time)
    check_destination(out, file_format, html)
    solution = solve(case, method) if isinstance(subject, Case) else subject
    times = sorted({*case.times, *([] if time is None else [time])}) if out is not None else []
    series = flat_series(solution, frame, quantity, chosen, times) if times else {}
    flat = series[time] if time in series else flat_scene(solution, frame, quantity, chosen, time)
    solid = chosen == "cutaway" or (chosen != "section" and not case.plane and frame.normal != 2)
    scene = solid_scene(solution, frame, quantity, chosen, time) if solid else flat
    warnings = tuple(tension_notes(solution))
    if out is None:
        return View(solution=solution, notes=warnings + _show(scene, flat))
    pictures: dict[str, Axes] = {f"{quantity.name}-{flat.kind}": draw_flat(flat)}
    if solid and (picture := render.draw_solid(scene)):
        pictures[f"{quantity.name}-{chosen}{'' if chosen == 'cutaway' else '-3d'}"] = picture
    files: dict[str, str | bytes] = {
        **plot_files(pictures, file_format),
        "fields.vtu": _vtu(solution, scene, flat),
        **_series({moment: series[moment] for moment in sorted(set(case.times))}),
    }
    if html:
        files["scene.html"] = render.page_text(scene)
    notes = (render.NO_OPENGL,) if solid and len(pictures) == 1 else ()
    return View(solution=solution, files=tuple(write_all(out, files)), notes=warnings + notes)


def choose(
    subject: Case | Solution,
    field: str,
    kind: str | None,
    cut: str | None,
    depth: float | None,
    margin: float | None,
    time: float | None,
) -> tuple[Frame, Quantity, Kind, float | None]:
    """What the options of `view` ask for. A bad one is refused here, before the work of solving."""
    case = subject if isinstance(subject, Case) else subject.case
    frame, quantity = frame_for(subject, cut, depth, margin), quantity_named(field)
    return frame, quantity, kind_named(kind, case, frame), time_for(case, quantity, time)


def check_destination(out: str | Path | None, file_format: str, html: bool) -> None:
    check_format(file_format)
    if out is None and html:
        raise InputError("html: needs a folder to write to; add --out DIR")
    if out is None and not render.has_display():
        raise InputError("out: there is no display for a window; add --out DIR to write the pictures")
    if html:
        render.check_page_tools()


def _show(scene: Scene, flat: Scene) -> tuple[str, ...]:
    if render.show_window(scene):
        return ()
    from matplotlib import pyplot  # It chooses a window system as it loads.

    figure, ax = pyplot.subplots(figsize=(9, 6), layout="compressed")
    try:
        if figure.canvas.required_interactive_framework is None:
            raise InputError(
                "out: no window can be opened on this display; add --out DIR to write the pictures"
            )
        draw_flat(flat, ax)
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            pyplot.show()
    finally:
        pyplot.close(figure)
    return ("The window lacks OpenGL, so matplotlib drew a section; on Debian or Ubuntu: apt install libgl1",)


def _vtu(solution: Solution, scene: Scene, flat: Scene) -> bytes:
    """The section of a plane case, and else the whole block."""
    case = solution.case
    grid = flat.grids[0] if case.plane else scene.grids[0]
    if not case.plane and min(grid.shape) == 1:
        (grid,) = sample(
            solution, scene.frame, [volume_lines(case, scene.frame, bool(case.times))], scene.time
        )
    return vtu_bytes(grid, _units(case), bool(case.times))


def _series(scenes: dict[float, Scene]) -> dict[str, str | bytes]:
    """The section at each time, and the file that plays them."""
    files: dict[str, str | bytes] = {
        f"series/{count:04}.vtu": vtu_bytes(scene.grids[0], _units(scene.case), timed=True)
        for count, scene in enumerate(scenes.values(), 1)
    }
    return files | {"series.pvd": series_text(dict(zip(files, scenes, strict=True)))} if scenes else {}


def _units(case: Case) -> str:
    units = case.units
    return f"Lengths in {units.length}, stresses in {units.stress}; z is depth; compression is positive."
