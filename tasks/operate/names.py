"""A project's name on a Prefect server, which it may share with others."""

import hashlib
import re
import socket

from tasks.project.folder import Folder


def project_key(folder: Folder) -> str:
    """Two folders of one name differ by their paths, or by their machines."""
    words = re.findall(r"[a-z0-9]+", folder.root.name.lower())
    place = hashlib.sha256(socket.gethostname().encode() + bytes(folder.root))
    return "-".join([*words, place.hexdigest()[:6]])
