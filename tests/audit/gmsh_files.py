"""One block, saved by Gmsh with every kind of cell and in every way, must read back as that block."""

import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import skfem
from contact_checks import rule_check

from elastolayer.meshes import read_gmsh
from elastolayer.model import InputError

SEEDS = {"block": 1}
CELLS = [(2, 0), (2, 1), (2, 2), (3, 0), (3, 1), (3, 2), (3, "prisms"), (3, "prisms and hexahedra")]
ORDERS = [(1, 0), (2, 0), (2, 1)]
FORMATS = [(2.2, 0), (2.2, 1), (4.0, 0), (4.1, 0), (4.1, 1)]


def fault(path, dim):
    try:
        mesh = read_gmsh(path)
    except InputError as error:
        return str(error)
    volumes = skfem.Basis(mesh, mesh.elem(), intorder=2).dx.sum(axis=1)
    found = {name: round(volumes[cells].sum(), 9) for name, cells in mesh.subdomains.items()}
    if found != {"lower": 1.2, "upper": 0.8, "ground": 2}:
        return f"volumes {found}"
    outer = mesh.boundary_facets()
    height = mesh.p[dim - 1, mesh.facets[:, outer]].mean(axis=0).round(9)
    wanted = {"surface": height == 0, "base": height == -1, "sides": (height < 0) & (height > -1)}
    wrong = [name for name, held in wanted.items() if not np.array_equal(mesh.boundaries[name], outer[held])]
    return wrong or set(mesh.boundaries) - set(wanted)


def checked(*_):
    sys.path.insert(0, str(Path(__file__).parents[1] / "meshes" / "data"))
    import make

    make.start()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "block.msh"
        for (dim, boxy), order, form, way in product(CELLS, ORDERS, FORMATS, ["plain", "signed", *make.WAYS]):
            # That way of saving keeps no groups.
            if (form[0], way) != (2.2, "all"):
                make.draw(dim, boxy, signed=way == "signed")
                make.save(path, dim, *order, *form, **make.WAYS.get(way, {}))
                found = fault(path, dim)
                yield rule_check(f"{dim} {boxy} {order} {form} {way}: {found}", "the block", not found)
