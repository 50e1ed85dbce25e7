"""One look for every plot: safe for colour-blind readers, and legible in greyscale.

Decorate a plotting function with `@styled()`, take its axes from `axes_or_new`, style each curve with
`REFERENCE`, `MEASURED` or `line`, and pass users' text through `plain`.
"""

import io
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, Literal, get_args

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import AutoLocator, NullLocator

from elastolayer.files import write_atomically
from elastolayer.model import InputError

Format = Literal["png", "svg", "pdf"]

# Both maps darken steadily away from zero.
SEQUENTIAL = "YlGnBu"
DIVERGING = "RdBu_r"
INK, GREY, PALE = "#1a1a1a", "#6b6b6b", "#d9d9d9"
# Okabe and Ito's colours, less their yellow. Dashes and markers tell the curves apart without colour.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6b6b6b")
_DASHES = ((5, 2), (6, 1.5, 1.2, 1.5), (1.2, 1.4), (9, 2), (3, 1.2), (4, 1.2, 1, 1.2, 1, 1.2), (2, 3))
_MARKERS = "s^vDP<>X"
REFERENCE: dict[str, Any] = {"color": INK, "linewidth": 2.0, "linestyle": "-"}
MEASURED: dict[str, Any] = {
    "color": INK,
    "linestyle": "none",
    "marker": "o",
    "markerfacecolor": "white",
    "markersize": 6,
    "zorder": 5,
}
_SETTINGS: dict[Any, Any] = {
    "axes.axisbelow": True,
    # A common factor at the top of an axis is easily missed, or hidden by a legend.
    "axes.formatter.limits": (-7, 12),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "font.size": 10,
    "grid.color": "#e6e6e6",
    "image.cmap": SEQUENTIAL,
    "legend.edgecolor": "none",
    "legend.fontsize": 9,
    "legend.handlelength": 3.2,
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
    "svg.hashsalt": "elastolayer",
    "text.usetex": False,
}
# No dates, so that a file can be reproduced. More compression would gain little, and take twice as long.
_SAVING: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style, and put the user's own settings back afterwards."""
    with mpl.rc_context(_SETTINGS):
        yield


def line(number: int, markers: bool = False) -> dict[str, Any]:
    """Keywords of `Axes.plot` for the curve with this number, from 0."""
    colour = COLOURS[number % len(COLOURS)]
    dashes = _DASHES[(number + number // len(COLOURS)) % len(_DASHES)]
    marker = _MARKERS[number % len(_MARKERS)] if markers else "none"
    return {"color": colour, "linestyle": (0, dashes), "marker": marker}


def plain(text: str) -> str:
    """Users' text, made safe from being read as mathematics."""
    return "".join(letter if letter.isprintable() else " " for letter in text).replace("$", r"\$")


def new_figure(width: float = 7.5, height: float = 4.2) -> Figure:
    """A figure, in inches, that pyplot does not hold and that needs no display."""
    # The plain constrained layout cuts off the labels beside axes that are drawn to scale.
    return Figure(figsize=(width, height), layout="compressed")


def axes_or_new(ax: Axes | None, width: float = 7.5, height: float = 4.2) -> Axes:
    return new_figure(width, height).add_subplot() if ax is None else ax


def stacked(axes: Sequence[Axes] | None, heights: Sequence[float], width: float = 7.5) -> tuple[Axes, ...]:
    """The given axes, or new ones above each other that share x."""
    if axes is None:
        figure = new_figure(width, sum(heights))
        return tuple(figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0])
    return counted(axes, len(heights))


def counted(axes: Sequence[Axes], count: int) -> tuple[Axes, ...]:
    given = (axes,) if isinstance(axes, Axes) else tuple(getattr(axes, "flat", axes))
    if len(given) != count:
        raise InputError(f"axes: this plot has {count} panels; give {count} axes, not {len(given)}")
    return given


def plain_decades(axis: Axis) -> None:
    """Number a logarithmic axis as 0.01, 0.1, 1: easier to read than powers of ten, and faster to draw."""
    axis.set_major_formatter(lambda value, _: f"{value:g}")
    low, high = sorted(axis.get_view_interval())
    if high > 100 * low:
        axis.set_minor_locator(NullLocator())
    else:
        axis.set_minor_formatter(lambda value, _: f"{value:g}" * (f"{value:e}"[0] in "25"))


def check_format(file_format: str) -> None:
    if file_format not in get_args(Format):
        raise InputError(f"format: must be png, svg or pdf, not {file_format!r}")


def _space_long_labels(figure: Figure) -> None:
    """Matplotlib leaves room for about five digits, so map coordinates along x would run together."""
    for ax in figure.axes:
        locator = ax.xaxis.get_major_locator()
        if isinstance(locator, AutoLocator) and max(map(abs, ax.get_xlim())) >= 1e5:
            locator.set_params(nbins=4)


def render(picture: Figure | Axes | Sequence[Axes], file_format: str = "png") -> bytes:
    """The file of a figure, or of the figure that holds these axes."""
    check_format(file_format)
    part = picture if isinstance(picture, Figure | Axes) else picture[0]
    figure: Any = part.figure.figure
    _space_long_labels(figure)
    buffer = io.BytesIO()
    with styled(), warnings.catch_warnings():
        # A title in a script that the font lacks shows as boxes, which says enough.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        with _laid_out(figure) if file_format == "png" else nullcontext():
            figure.savefig(buffer, format=file_format, **_SAVING[file_format])
    return buffer.getvalue()


@contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """Lay a figure out now. Left to itself, `savefig` would also draw all of it twice."""
    engine = figure.get_layout_engine()
    if engine is None:
        yield
        return
    dpi = figure.dpi
    try:
        figure.dpi = _SETTINGS["savefig.dpi"]
        engine.execute(figure)
        with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
        yield
    finally:
        figure.dpi = dpi
        figure.set_layout_engine(engine)


def plot_files(
    pictures: Mapping[str, Figure | Axes | Sequence[Axes]], file_format: str = "png"
) -> dict[str, bytes]:
    """Files by name, ready for `write_all`."""
    return {f"{name}.{file_format}": render(picture, file_format) for name, picture in pictures.items()}


def save_plot(picture: Figure | Axes | Sequence[Axes], path: str | Path) -> Path:
    """Write what a plot returned as PNG, SVG or PDF, by the ending of `path`.

    Args:
        picture: What a plot returned.
        path: The file to write.
    """
    return write_atomically(path, render(picture, Path(path).suffix.lower().lstrip(".")))
