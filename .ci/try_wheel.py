"""Installs the wheel outside the checkout, and runs it in a folder that is in its way."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def call(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


def main():
    with tempfile.TemporaryDirectory() as temporary:
        home = Path(temporary)
        call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home, cwd=ROOT)
        uv = [sys.executable, "-m", "uv", "--quiet"]
        tools = {"UV_TOOL_DIR": str(home / "tools"), "UV_TOOL_BIN_DIR": str(home / "bin")}
        pins = ["--constraints", ROOT / "requirements" / "run.txt", "--python", sys.executable]
        wheel = next(home.glob("*.whl"))
        call(*uv, "tool", "install", "--compile-bytecode", *pins, wheel, env=os.environ | tools)

        work = home / "Zürich 2027"
        (work / "tasks").mkdir(parents=True)
        for own in ("models.py", "tasks/__init__.py"):
            (work / own).write_text("raise SystemExit('the user\\'s own module was imported')\n")
        fiskal = home / "bin" / "fiskal"
        call(fiskal, "--version", cwd=work)
        call(fiskal, "init", ".", cwd=work)
        call(fiskal, "run", "--as-of", "2026-12-21", cwd=work)
        call(fiskal, "verify", "2027-v1", cwd=work)


if __name__ == "__main__":
    main()
