"""The five inner packages have common names, which a user's folder may have too."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

INNER = ("deployments", "flows", "tasks", "warehouse", "models")
HOME = Path(__file__).resolve().parents[1]


def claim_own() -> None:
    """On the command line the process is ours, so our packages come first."""
    for name in INNER:
        spec = PathFinder.find_spec(name, [str(HOME)])
        if name not in sys.modules and spec and spec.loader:
            sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[name])


def require_own() -> None:
    """In a user's program we must not take their names, so a clash is an error."""
    for name in INNER:
        spec = find_spec(name)
        if spec and (not spec.origin or Path(spec.origin).resolve().parents[1] != HOME):
            raise ImportError(
                f"{spec.origin or name} hides fiskal's own package {name!r}. Rename it, or start "
                "Python in another folder or with the option -P."
            )
