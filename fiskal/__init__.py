"""Tax revenue forecasts for a budget. Only the names in `__all__` are public.

>>> import fiskal
>>> fiskal.Project("starter").forecast("vst")  # doctest: +SKIP
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fiskal.fitting import Fitted, fit
    from fiskal.project import Project
    from tasks.errors import DataError, FiskalError, UsageError

__version__ = "1.2.0"
__all__ = ["DataError", "FiskalError", "Fitted", "Project", "UsageError", "__version__", "fit"]

_HOMES = {"Project": "fiskal.project", "fit": "fiskal.fitting", "Fitted": "fiskal.fitting"}


def __getattr__(name: str) -> Any:
    """Import on first use, so that `fiskal --help` does not wait for pandas."""
    if name not in __all__:
        raise AttributeError(f"module 'fiskal' has no attribute {name!r}")
    import_module("fiskal.packages").require_own()
    return getattr(import_module(_HOMES.get(name, "tasks.errors")), name)


def __dir__() -> list[str]:
    return __all__
