"""Files that were dropped and are not confirmed yet.

They wait in the project's hidden folder, since the service would store a file in the inbox.
"""

import hashlib
import json
import re
import secrets
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tasks.files import write_text
from tasks.ingest.parse.file_names import is_temporary
from tasks.project.folder import Folder
from warehouse.vintages import ENTRY_FILE

LONGEST_NAME = 150  # bytes
_ANSWERS = ".answers.json"
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # of Windows


@dataclass(frozen=True)
class Upload:
    path: Path
    options: dict[str, Any]  # for reading it, as answered so far

    @classmethod
    def begin(cls, folder: Folder, name: str) -> "Upload":
        """The caller writes the file, and then calls `keep`."""
        directory = _home(folder) / secrets.token_hex(8)
        directory.mkdir(parents=True)
        return cls(directory / safe_name(name), {})

    @classmethod
    def find(cls, folder: Folder, id: str) -> "Upload | None":
        answers = _home(folder) / id / _ANSWERS
        if not re.fullmatch("[0-9a-f]{16}", id) or not answers.is_file():
            return None
        kept = json.loads(answers.read_bytes())
        return cls(answers.with_name(kept["name"]), kept["options"])

    @property
    def id(self) -> str:
        return self.path.parent.name

    @property
    def reading(self) -> str:
        """It changes with the options, so that a person confirms the reading that they saw."""
        return hashlib.sha256(json.dumps(self.options, sort_keys=True).encode()).hexdigest()[:16]

    def keep(self, options: dict[str, Any]) -> None:
        kept = {"name": self.path.name, "options": options}
        write_text(self.path.with_name(_ANSWERS), json.dumps(kept, default=str))

    def discard(self) -> None:
        shutil.rmtree(self.path.parent, ignore_errors=True)


def unconfirmed(folder: Folder) -> list[Upload]:
    uploads = (Upload.find(folder, directory.name) for directory in _home(folder).glob("*"))
    return sorted(filter(None, uploads), key=lambda upload: upload.path.name)


def safe_name(name: str) -> str:
    """A plain file name on every system, which can lead nowhere else."""
    name = re.split(r"[/\\]", name)[-1]
    name = "".join(c if c.isprintable() and c not in '<>:"|?*' else "_" for c in name)
    name = name.lstrip(".~$ ").rstrip(". ") or "file"
    stem, suffix = Path(name).stem, Path(name).suffix[:12]
    name = stem.encode()[:LONGEST_NAME].decode(errors="ignore") + suffix
    if is_temporary(name):  # the inbox would pass over it
        return f"{name}_"
    # The last is the name by which fiskal knows a figure that a person has entered.
    return f"_{name}" if _DEVICES.fullmatch(name) or name == ENTRY_FILE else name


def _home(folder: Folder) -> Path:
    return folder.state / "uploads"
