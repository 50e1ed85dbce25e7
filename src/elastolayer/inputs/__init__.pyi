from .case_file import load_case
from .save import save_case

__all__ = ["load_case", "save_case"]
