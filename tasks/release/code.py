"""Which code made a release, and answers that hold as long as that code does."""

import hashlib
import json
import platform
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import models
import tasks
import warehouse
from tasks.files import write_text
from tasks.project.folder import Folder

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
    installed = [distribution.metadata for distribution in metadata.distributions()][::-1]
    packages = {info["Name"].lower(): info["Version"] for info in installed if "Name" in info}
    return {
        "fiskal": packages.pop("fiskal", "unknown"),
        "hash": code_hash(),
        "python": platform.python_version(),
        "packages": dict(sorted(packages.items())),
    }


def remembered(folder: Folder, question: list[Any], answer: Callable[[], Any]) -> Any:
    """An answer that is slow to find and changes only with the code. `verify` never uses one.

    Question and answer are plain data.
    """
    key = hashlib.sha256(json.dumps([code_hash(), *question]).encode()).hexdigest()
    file = folder.state / "answers" / f"{key[:32]}.json"
    with suppress(OSError, ValueError):
        return json.loads(file.read_bytes())
    result = answer()
    with suppress(OSError):  # whoever may only read finds it again next time
        write_text(file, json.dumps(result))
    return result
