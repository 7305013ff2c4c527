"""Answers that are slow to find and that change only with the code. `verify` never uses them."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from tasks.files import write_text
from tasks.project.folder import Folder
from tasks.release.code import code_hash


def remembered(folder: Folder, question: list[Any], answer: Callable[[], Any]) -> Any:
    """Both are plain data."""
    key = hashlib.sha256(json.dumps([code_hash(), *question]).encode()).hexdigest()
    file = folder.state / "answers" / f"{key[:32]}.json"
    with suppress(OSError, ValueError):
        return json.loads(file.read_bytes())
    found = answer()
    with suppress(OSError):  # whoever may only read finds it again next time
        write_text(file, json.dumps(found))
    return found
