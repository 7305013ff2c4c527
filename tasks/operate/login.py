"""The login of the service's own Prefect server, in a file that only its owner can read."""

import os
import secrets
import tempfile
from pathlib import Path

from tasks.project.folder import Folder
from tasks.project.settings import Settings
from tasks.words.language import Words


def login_file(folder: Folder) -> Path:
    return folder.state / "private" / "login"


def new_login() -> str:
    return f"fiskal:{secrets.token_urlsafe(24)}"


def stored_login(folder: Folder) -> str:
    """Empty if there is none, or if it is another user's."""
    try:
        login = login_file(folder).read_text(encoding="ascii").strip()
    except (OSError, UnicodeDecodeError):
        return ""
    return login if ":" in login else ""


def service_login(folder: Folder) -> str:
    """The same at every start, unless others may have read it."""
    file = login_file(folder)
    if (login := stored_login(folder)) and (os.name == "nt" or not file.stat().st_mode & 0o077):
        return login
    login = new_login()
    file.parent.mkdir(mode=0o700, exist_ok=True)  # on Windows, only a folder heeds a mode
    handle, draft = tempfile.mkstemp(dir=file.parent)  # closed to others from the start
    with os.fdopen(handle, "w", encoding="ascii") as text:
        text.write(f"{login}\n")
    Path(draft).replace(file)
    return login


def open_server_warning(settings: Settings) -> str:
    words = Words.of(settings.project)
    remedy = words("service.login_later" if settings.service.login else "service.add_login")
    return f"{words('service.open')} {remedy}"
