from .bodies.triangles.element import ElementTriPlate, plate_form
from .grounds.meshed.forms import fixed_dofs, load_vector, mixed_form, stiffness_form
from .grounds.meshed.solver import inside
from .grounds.springs.alone import solve_on_springs
from .grounds.springs.springs import Springs
from .solver import solve

__all__ = [
    "ElementTriPlate",
    "Springs",
    "fixed_dofs",
    "inside",
    "load_vector",
    "mixed_form",
    "plate_form",
    "solve",
    "solve_on_springs",
    "stiffness_form",
]
