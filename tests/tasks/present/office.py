"""Has LibreOffice calculate workbooks."""

import re
import shutil
import subprocess
import zipfile

import pytest


def recalculated(paths, folder):
    """The formulas lose their stored values first, or LibreOffice would only copy them."""
    if not (soffice := shutil.which("soffice")):
        pytest.skip("needs LibreOffice on the PATH")
    (folder / "bare").mkdir()
    bare = [folder / "bare" / path.name for path in paths]
    for path, copy in zip(paths, bare, strict=True):
        with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w") as new:
            for name in old.namelist():
                new.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", old.read(name)))
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "xlsx", "--outdir", folder / "new"]
    subprocess.run([*command, *bare], check=True, capture_output=True, timeout=240)
    return [folder / "new" / path.name for path in paths]
