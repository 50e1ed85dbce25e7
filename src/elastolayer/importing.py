"""`import_site`: from the files of a site investigation to drafts of cases, and a page about them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from elastolayer.model import InputError
from elastolayer.model.base.arguments import check_finite, check_positive, finite_array
from elastolayer.model.soil.ground import check_nu
from elastolayer.report import describe
from elastolayer.sites import draft_files, picking
from elastolayer.sites.drafts import Site, SoundedGround
from elastolayer.sites.folder import Folder
from elastolayer.sites.from_logs import logged_ground
from elastolayer.sites.from_soundings import Given, sounded_ground
from elastolayer.sites.grouping import grouping_text, read_grouping
from elastolayer.sites.reading import read_files

_GROUPING = "grouping.csv"


def import_site(
    files: str | Path | Iterable[str | Path],
    out: str | Path | None = None,
    *,
    holes: str | Iterable[str] = (),
    near: Sequence[float] | None = None,
    within: float | None = None,
    grouping: str | Path | None = None,
    water_table: float | None = None,
    unit_weight: float | None = None,
    area_ratio: float | None = None,
    nu: float | None = None,
) -> Site:
    """Read AGS, GEF and BRO files and tables of soundings, and write drafts of cases into the folder `out`.

    `holes` picks holes and soundings by name, with * and ? as wildcards. `within` (m) picks those round the
    place `near` (x, y). `grouping` is a table of the layer that each kind of stratum belongs to; by default
    it is grouping.csv in `out`, once that has been edited.

    The others say what the files may not: the depth of the `water_table` (m), the `unit_weight` (kN/m³) and
    the cone's `area_ratio` for interpreting soundings, and one Poisson's ratio `nu` for all layers.
    No file that has been edited is ever replaced. Bad input raises `InputError`.

    Args:
        files: The paths of the site's files.
        out: The folder for the drafts; without one, nothing is written.
        holes: Names, or patterns of names.
        near: A place (x, y), in the files' coordinates (m).
        within: The distance from it (m).
        grouping: The path of that table.
        water_table: Its depth (m).
        unit_weight: The soil's total unit weight (kN/m³).
        area_ratio: The cone's net area ratio.
        nu: Poisson's ratio.
    """
    paths = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)]
    choice = _choice([holes] if isinstance(holes, str) else list(holes), near, within)
    given = _given(water_table, unit_weight, area_ratio)
    if nu is not None:
        check_nu(nu)
    if grouping is None and out is not None:
        grouping = edited_grouping(Path(out))

    findings = read_files(paths)
    picking.pick(findings, choice)
    logged = None
    if drafted := picking.holes_for_draft(findings, choice):
        chosen = {} if grouping is None else read_grouping(Path(grouping), findings.notes)
        logged = logged_ground(drafted, chosen, findings)
    sounded = [sounded_ground(own, given) for own in picking.soundings_for_draft(findings, choice)]
    site = Site(
        files=tuple(path.name for path in paths),
        holes=tuple(findings.holes),
        soundings=tuple(findings.soundings),
        logged=logged,
        sounded=tuple(sounded),
        left_out=tuple(findings.left_out),
        notes=tuple(dict.fromkeys(findings.notes)),
        nu=nu,
        water_table=water_table,
    )
    return site if out is None else write_site(site, Path(out))


def edited_grouping(out: Path) -> Path | None:
    return out / _GROUPING if Folder(out).is_edited(_GROUPING) else None


def _choice(names: list[str], near: Sequence[float] | None, within: float | None) -> picking.Choice:
    if within is not None:
        check_positive(within=within)
    if near is None:
        if within is not None:
            raise InputError("within: needs the place that it counts from; give near too")
        return picking.Choice(names)
    place = finite_array("near", near)
    if place.shape != (2,):
        raise InputError("near: must be two numbers, x and y")
    if within is None:
        raise InputError("near: needs the distance to stay within; give within too")
    return picking.Choice(names, (float(place[0]), float(place[1])), within)


def _given(water_table: float | None, unit_weight: float | None, area_ratio: float | None) -> Given:
    if water_table is not None:
        check_finite(water_table=water_table)
        if water_table < 0:
            raise InputError(f"water_table: is a depth, so it must be 0 or more, not {water_table:g}")
    for name, value, low, high in (("unit_weight", unit_weight, 10, 30), ("area_ratio", area_ratio, 0.3, 1)):
        if value is not None:
            check_finite(**{name: value})
            if not low <= value <= high:
                raise InputError(f"{name}: must be from {low:g} to {high:g}, not {value:g}")
    return Given(water_table, unit_weight, area_ratio)


def write_site(site: Site, out: Path, forked: bool = False) -> Site:
    """The site, with the paths of what was written and kept."""
    from elastolayer.report.folder import report_files

    folder, nu, water = Folder(out), site.nu, site.water_table
    cases = []
    if logged := site.logged:
        cases.append(folder.add_set(lambda tag: draft_files.logged_files(logged, nu, water, tag)))
        if folder.is_edited(_GROUPING):
            folder.kept.append(out / _GROUPING)
        else:
            folder.add(_GROUPING, grouping_text(logged.groups))
    for ground, suffix in zip(site.sounded, _suffixes(site), strict=True):
        cases.append(_add_sounding(ground, suffix, folder, nu))
    site = replace(site, cases=tuple(cases), kept=tuple(folder.kept))
    for name, data in report_files(describe(site), "png", forked).items():
        folder.add(name, data if isinstance(data, str | bytes) else "".join(data))
    return replace(site, written=tuple(folder.write()), kept=tuple(folder.kept))


def _add_sounding(ground: SoundedGround, suffix: str, folder: Folder, nu: float | None) -> Path:
    folder.add(f"readings{suffix}.csv", draft_files.readings_text(ground))
    return folder.add_set(lambda tag: draft_files.sounded_files(ground, nu, suffix + tag))


def _suffixes(site: Site) -> list[str]:
    """What tells the files of the soundings apart: their names, as far as any file system takes them."""
    if site.logged is None and len(site.sounded) == 1:
        return [""]
    suffixes: list[str] = []
    for ground in site.sounded:
        suffix = "-" + (re.sub(r"[^A-Za-z0-9]+", "-", ground.sounding.name)[:40].strip("-") or "sounding")
        taken = suffix.lower() in map(str.lower, suffixes)
        suffixes.append(f"{suffix}_{len(suffixes) + 1}" if taken else suffix)
    return suffixes
