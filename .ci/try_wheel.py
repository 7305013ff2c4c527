"""Installs the wheel outside the checkout, and runs it in a folder that is in its way."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

ROOT = Path(__file__).resolve().parents[1]


def call(*command, **options):
    subprocess.run([str(part) for part in command], check=True, **options)


def open_workbench(fiskal, work):
    """Its templates, words and static files must be in the wheel too."""
    command = [fiskal, "ui", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, cwd=work, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = server.stdout.readline().strip()
            browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())
            for path in ("", "/static/workbench.css", "/static/grid.js", "/releases/2027-v1"):
                browser.open(urljoin(link, path)).close()
        finally:
            server.terminate()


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
        open_workbench(fiskal, work)


if __name__ == "__main__":
    main()
