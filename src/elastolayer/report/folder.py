"""Every file of a description: JSON, CSV, the workbook, each figure and the page."""

from functools import partial

from elastolayer.files import Contents, Files
from elastolayer.model import UnsupportedError
from elastolayer.model.base.forks import forking, meanwhile
from elastolayer.output.description import Description, Figures
from elastolayer.output.jsonable import json_pieces
from elastolayer.output.page import page_text
from elastolayer.output.tables import csv_files
from elastolayer.report.workers import run_all


def report_files(description: Description, file_format: str, forked: bool = False) -> dict[str, Contents]:
    blocks = [block for block in description.blocks if isinstance(block, Figures)]
    with forking(forked), meanwhile(partial(_workbook, description)) as workbook:
        # Loaded here, while the workbook is written, and once for all the processes that draw.
        from elastolayer.plots.style import check_format

        check_format(file_format)
        drawn = run_all([partial(_draw, block, file_format) for block in blocks], forked)
        files = {**csv_files(description), "results.xlsx": workbook()}
    images = {block: own for block, (own, _) in zip(blocks, drawn, strict=True)}
    pictures = {name: content for _, own in drawn for name, content in own.items()}
    # Made only as it is written, since it may be far larger than all the rest.
    data = {f"{description.name}.json": json_pieces(description.data())}
    return {**files, **data, **pictures, "report.html": page_text(description, images)}


def _workbook(description: Description) -> bytes:
    from elastolayer.output.workbook import workbook_bytes

    return workbook_bytes(description)


def _draw(block: Figures, file_format: str) -> tuple[list[tuple[str, bytes]], Files]:
    """The caption and PNG of each figure for the page, and its own file."""
    from elastolayer.plots.style import render

    images, files = [], {}
    try:
        # There may be hundreds, so each figure is let go before the next is drawn.
        for figure in block.draw():
            own = files[f"{figure.name}.{file_format}"] = render(figure.axes, file_format)
            if figure.on_page:
                images.append((figure.caption, own if file_format == "png" else render(figure.axes)))
    except UnsupportedError as error:
        # A method may lack the room for a picture's many points, which must not cost the report.
        images.append((f"A picture is missing here ({error}).", b""))
    return images, files
