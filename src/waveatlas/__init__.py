"""Regional atlases of extreme waves and the weather that drives them.

The names in ``__all__``, which ``__init__.pyi`` lists, are the public Python interface.
Submodules are internal.
"""

import lazy_loader

__version__ = "1.2.0"

# Imported on first use, so that a workflow job pays only for the libraries it needs.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
