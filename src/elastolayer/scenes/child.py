"""The process that talks to the graphics libraries: `python -m elastolayer.scenes.child TASK FOLDER`.

Without OpenGL they end the process with a segmentation fault, which no Python code can catch or foresee.
"""

import os
import pickle
import re
import sys
from pathlib import Path
from typing import Any

import pyvista as pv

from elastolayer.model.base.forks import end_with_parent
from elastolayer.output.cells import number
from elastolayer.plots.fields.scene import Scene
from elastolayer.scenes.ground_shapes import add_ground
from elastolayer.scenes.load_shapes import add_loads
from elastolayer.scenes.stage import Stage


def _show(plotter: Any, scene: Scene) -> None:
    scale = scene.scale
    table = pv.LookupTable(
        cmap=scale.colour_map, n_values=len(scale.colours), scalar_range=(0, len(scale.colours))
    )
    table.annotations = {float(band): number(level, 3) for band, level in enumerate(scale.levels)}
    mapper = pv.DataSetMapper()
    mapper.lookup_table = table
    mapper.scalar_range = table.scalar_range
    plotter.add_scalar_bar(
        title=scene.quantity.unit(scene.case).shown.replace("²", "2"),
        title_font_size=16,
        mapper=mapper,
        n_labels=0,
        vertical=True,
        n_colors=len(scale.colours),
        color="black",
        height=0.7,
        position_x=0.92,
        position_y=0.1,
        width=0.05,
        label_font_size=14,
    )
    # VTK's font has no Greek, and it reads dollars and bars as markup.
    words = "\n".join([scene.case.title, scene.legend, scene.caption]).strip().replace("σ", "")
    words = words.translate(str.maketrans("₁₂₃$|", "123S/"))
    plotter.add_text(words, font_size=9, color="black")
    plotter.show(title="elastolayer")


def main(task: str, folder: Path) -> None:
    stage = Stage(pickle.loads((folder / "scene.pickle").read_bytes()))
    add_ground(stage)
    add_loads(stage)
    plotter: Any = pv.Plotter(
        off_screen=task != "window", window_size=[2400, 1800] if task == "image" else [1200, 800]
    )
    stage.fill(plotter, line_scale=1.5 if task == "image" else 1.0)
    if task == "image":
        # The picture is drawn large and shrunk later, which smooths it at less cost.
        plotter.disable_anti_aliasing()
        plotter.enable_parallel_projection()
        plotter.reset_camera()
        plotter.screenshot(folder / "image.png")
    else:
        plotter.camera.Dolly(1.2)
        plotter.reset_camera_clipping_range()
        if task == "window":
            # Where the display cannot be reached, VTK draws off screen instead and returns at once.
            if re.search("OSOpenGL|EGL", plotter.render_window.GetClassName()) and sys.platform == "linux":
                return
            # Once a frame has been drawn, OpenGL has worked, however the window ends.
            plotter.render_window.AddObserver("EndEvent", lambda *_: (folder / "done").touch())
            _show(plotter, stage.scene)
        else:
            getattr(plotter, "trame", plotter).export_html(folder / "page.html")
    (folder / "done").touch()


if __name__ == "__main__":
    end_with_parent(os.getppid())
    main(sys.argv[1], Path(sys.argv[2]))
