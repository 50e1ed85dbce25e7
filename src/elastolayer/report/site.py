"""The description of an imported site."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from elastolayer.output.description import (
    Block,
    Column,
    Description,
    Figure,
    Figures,
    Headline,
    Notes,
    Sections,
    Table,
    Text,
    from_rows,
    words,
)
from elastolayer.output.jsonable import fields_of
from elastolayer.output.units import Unit, unit
from elastolayer.sites.drafts import DraftLayer, LoggedGround, Site, SoundedGround
from elastolayer.sites.records import Hole, Sounding

_METRES, _MODULUS = unit("m"), Unit("kPa", "MPa", 1e-3)
_LOGS_ABREAST = 17
_MOST_PLOTTED = 6
_MOST_NAMED = 5
_MOST_LISTED_SINGLY, _IN_A_ROW = 500, 40


def describe(site: Site) -> Description:
    names = ", ".join(site.files[:_MOST_NAMED])
    if len(site.files) > _MOST_NAMED:
        names += f" and {len(site.files) - _MOST_NAMED} more"
    preamble = ["Depths count from the top of each hole. Where a hole ends is not a rigid base."]
    return Description(
        f"Site data from {names}", preamble, "site", partial(_data, site), partial(_sections, site)
    )


def _data(site: Site) -> dict[str, Any]:
    sounded = {ground.sounding.name: ground for ground in site.sounded}
    drafted = {hole.name for hole in site.logged.holes} if site.logged else set()
    return {
        "files": site.files,
        "holes": [_hole_data(hole, hole.name in drafted) for hole in site.holes],
        "soundings": [_sounding_data(own, sounded.get(own.name)) for own in site.soundings],
        "layers": [_layer_data(layer) for layer in site.logged.layers] if site.logged else [],
        "left_out": site.left_out,
        "notes": site.notes,
        "cases": site.cases,
        "kept": site.kept,
    }


def _hole_data(hole: Hole, drafted: bool) -> dict[str, Any]:
    """A file may hold thousands of holes, so only the drafted ones come with their strata and tests."""
    details = () if drafted else ("strata", "tests")
    return fields_of(hole, without=details) | {"bottoms": hole.bottoms, "drafted": drafted}


def _layer_data(layer: DraftLayer) -> dict[str, Any]:
    spans = [{"hole": name, "top": top, "bottom": bottom} for name, (top, bottom) in layer.spans.items()]
    return fields_of(layer) | {"spans": spans}


def _sounding_data(sounding: Sounding, ground: SoundedGround | None) -> dict[str, Any]:
    return {
        **fields_of(sounding, without=("fs", "u2", "qt")),
        "layers": [_layer_data(layer) for layer in ground.layers] if ground else [],
        "merging_error": ground.merging_error if ground else None,
        "basis": ground.basis if ground else (),
    }


def _sections(site: Site) -> Sections:
    return {
        "Summary": [*_summary(site), Figures(partial(_plan, site), beside=True)],
        "Holes": [_places(site)],
        "Layers": _logged(site.logged) if site.logged else [],
        "Soundings": _sounded(site.sounded),
        "Left out": _left_out(site),
        "Notes": [Notes("Notes", site.notes)],
    }


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}" if count == 1 else f"{count} {thing}s"


def _summary(site: Site) -> Iterator[Block]:
    if site.holes:
        strata = sum(len(hole.strata) for hole in site.holes)
        yield Headline("Holes", remark=f"{len(site.holes)}, with {strata} strata")
    if site.logged:
        layers, holes = _counted(len(site.logged.layers), "layer"), _counted(len(site.logged.holes), "hole")
        yield Headline("Grouped into", remark=f"{layers}, from {holes}")
    if site.soundings:
        readings = sum(len(own.depth) for own in site.soundings)
        yield Headline("Soundings", remark=f"{len(site.soundings)}, with {readings:,} readings")
    if any(ground.water_table is None for ground in site.sounded):
        remark = "not given, so the soundings' moduli are the softer of two extremes; give --water-table"
        yield Headline("Water table", remark=remark, tone="fair")
    if site.left_out:
        yield Headline(
            "Left out", remark=f"{_counted(len(site.left_out), 'item')}, listed below", tone="fair"
        )
    if site.cases:
        yield Headline("Draft", remark=", ".join(path.name for path in site.cases))
    if site.kept:
        yield Headline("Kept as you edited it", remark=", ".join(path.name for path in site.kept))
    if site.cases:
        yield Text("Fill in each ? in the draft and its tables. The command solve lists those that are left.")
    else:
        yield Text("Nothing was written. With a folder to write into, there is a draft of a case too.")


def _places(site: Site) -> Table:
    def row(item: Hole | Sounding, kind: str, end: float) -> tuple[object, ...]:
        level = math.nan if item.level is None else item.level
        x, y = (f"{value:.10g}" for value in item.at) if item.at else ("-", "-")
        return item.name, kind, x, y, level, end

    rows = [row(hole, "log", hole.bottoms[-1]) for hole in site.holes]
    rows += [row(own, "cone", own.depth[-1]) for own in site.soundings]
    columns = [words("name", ()), words("kind", ()), words("x (m)", ()), words("y (m)", ())]
    columns += [Column(name, (), _METRES, form="figure") for name in ("level", "depth")]
    return Table("Holes and soundings", from_rows(columns, rows))


def _logged(ground: LoggedGround) -> Iterator[Block]:
    for start in range(0, len(ground.holes), _LOGS_ABREAST):
        yield Figures(partial(_logs, ground, start))
    rows = []
    for layer in ground.layers:
        tops, bottoms = zip(*layer.spans.values(), strict=True)
        rows.append((layer.name, len(layer.spans), min(tops), max(bottoms)))
    columns = [words("layer", ()), Column("holes", (), form="figure")]
    columns += [Column(name, (), _METRES, form="figure") for name in ("shallowest top", "deepest foot")]
    yield Table("Layers, from the top down", from_rows(columns, rows))
    if any(layer.tests for layer in ground.layers):
        yield _tests(ground.layers)
        yield Text("N is as counted, with no correction. A refusal gives no N.", detail="full")
    groups = [(own.strata, own.layer, own.count, own.example) for own in ground.groups]
    columns = [
        words("strata", ()),
        words("layer", ()),
        Column("count", (), form="figure"),
        words("example", ()),
    ]
    yield Table(
        "The grouping: change it in grouping.csv, and import again", from_rows(columns, groups), detail="full"
    )


def _tests(layers: Sequence[DraftLayer]) -> Table:
    rows = []
    for layer in layers:
        for own in layer.tests:
            shown, factor = own.shown
            values = (
                math.nan if value is None else factor * value
                for value in (own.least, own.median, own.greatest)
            )
            rows.append((layer.name, own.label, own.count, *values, shown))
    columns = [words("layer", ()), words("test", ()), Column("count", (), form="figure", digits=9)]
    columns += [Column(name, (), form="figure", digits=3) for name in ("least", "median", "greatest")]
    return Table("What the tests say", from_rows([*columns, words("unit", ())], rows), name="tests", keys=2)


def _sounded(grounds: Sequence[SoundedGround]) -> Iterator[Block]:
    if len(grounds) > _MOST_PLOTTED:
        yield Text(
            f"The first {_MOST_PLOTTED} soundings are plotted; pick others by name or by distance.",
            detail="full",
        )
    for number, ground in enumerate(grounds, 1):
        name = ground.sounding.name
        if number <= _MOST_PLOTTED:
            yield Figures(partial(_sounding, ground, number))
        rows = []
        for layer in ground.layers:
            qc = layer.tests[0].median if layer.tests else None
            values = (math.nan if value is None else value for value in (qc, layer.Ic, layer.E_oed))
            rows.append((layer.name, *layer.spans[name], *values))
        columns = [
            words("soil type", ()),
            *(Column(end, (), _METRES, form="figure") for end in ("top", "bottom")),
        ]
        columns.append(Column("median qc", (), _MODULUS, form="figure", digits=3))
        columns.append(Column("Ic", (), form="figure", digits=3))
        columns.append(Column("E_oed", (), _MODULUS, form="figure", digits=3))
        yield Table(
            f"Layers of {name}", from_rows(columns, rows), detail="brief" if len(grounds) == 1 else "full"
        )
        yield Notes(
            f"Basis of {name}", ground.basis, "brief" if number <= _MOST_PLOTTED else "full", once=False
        )


def _left_out(site: Site) -> Iterator[Block]:
    """Thousands of holes may share a reason. They are then counted in print, and share rows in the files."""
    columns = [words("what", ()), words("reason", ())]
    if len(site.left_out) <= _MOST_LISTED_SINGLY:
        if rows := [(item.what, item.reason) for item in site.left_out]:
            yield Table("Left out", from_rows(columns, rows), name="left_out")
        return
    grouped: dict[str, list[str]] = {}
    for item in site.left_out:
        grouped.setdefault(item.reason, []).append(item.what)
    counted, listed = [], []
    for reason, names in sorted(grouped.items(), key=lambda item: -len(item[1])):
        counted.append((f"{names[0]} and {len(names) - 1} more" if names[1:] else names[0], reason))
        listed += [("; ".join(names[at : at + _IN_A_ROW]), reason) for at in range(0, len(names), _IN_A_ROW)]
    yield Table("Left out; left_out.csv and the JSON name them all", from_rows(columns, counted))
    yield Table("", from_rows(columns, listed), name="left_out", detail="data")


def _plan(site: Site) -> Iterator[Figure]:
    from elastolayer.plots.site import plot_hole_plan

    if any(hole.at for hole in site.holes) or any(own.at for own in site.soundings):
        yield Figure("plan", "The holes and soundings in plan.", plot_hole_plan(site))


def _logs(ground: LoggedGround, start: int) -> Iterator[Figure]:
    from elastolayer.plots.site import plot_logs

    caption = "The logs, with a triangle where water was struck. Where there is room: N, or R for a refusal."
    holes = ground.holes[start:][:_LOGS_ABREAST]
    yield Figure(f"logs-{start // _LOGS_ABREAST + 1}", caption, plot_logs(ground, holes))


def _sounding(ground: SoundedGround, number: int) -> Iterator[Figure]:
    from elastolayer.plots.site import plot_sounding

    caption = (
        f"{ground.sounding.name}: the readings, and the layers made of them. Hatched lengths have no modulus."
    )
    yield Figure(f"sounding-{number}", caption, plot_sounding(ground))
