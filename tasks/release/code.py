"""Which code made a release."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import models
import tasks
import warehouse

NUMERICS = ("numpy", "pandas", "scipy", "statsmodels")


@cache
def code_hash() -> str:
    """Of the source that reads, stores and forecasts, since a version number can lag behind."""
    digest = hashlib.sha256()
    for package in (models, tasks, warehouse):
        root = Path(package.__path__[0])
        files = {file.relative_to(root.parent).as_posix(): file for file in root.rglob("*")}
        for name, file in sorted(files.items()):
            if file.suffix in (".py", ".sql"):
                digest.update(name.encode() + file.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


@cache
def code_versions() -> dict[str, Any]:
    # Of two with one name, the first on the path is the one that is imported.
    found = [distribution.metadata for distribution in metadata.distributions()][::-1]
    packages = {info["Name"].lower(): info["Version"] for info in found if "Name" in info}
    return {
        "fiskal": packages.pop("fiskal", "unknown"),
        "hash": code_hash(),
        "python": platform.python_version(),
        "packages": dict(sorted(packages.items())),
    }
