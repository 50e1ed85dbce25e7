"""Case files, as people write them."""

import lazy_loader

# The names and their homes are in `__init__.pyi`.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
