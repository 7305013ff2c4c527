"""The commands and files in the README and the docs do what the text says."""

import re
import shlex
from pathlib import Path

import duckdb
import pytest

from tasks.project.load import load_settings
from tests import projects

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.xdist_group("prefect")


def blocks(page):
    """Each fenced block: the paragraph before it, its language and its text."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"((?:[^\n`][^\n]*\n|`[^`][^\n]*\n)*)\n```(\w+)\n(.*?)```", text, re.DOTALL)


def follow(page, command, monkeypatch):
    """Returns all that was printed."""
    printed = ""
    for before, language, text in blocks(page):
        if told := re.search(r"(Save this as|Add this to)\s`(.+)`:", before):
            with Path(told[2]).open("a", encoding="utf-8") as file:
                file.write("\n" * (told[1] == "Add this to") + text)
        for line in text.splitlines() if language == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            if program == "cd":
                monkeypatch.chdir(words[0])
            elif program == "fiskal":
                status, output, errors = command(*words)
                assert status == 0, f"{line}\n{output}{errors}"
                printed += output
    return printed


@pytest.mark.slow
def test_the_readme(server, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = follow("README.md", command, monkeypatch)
    (table,) = (text for _, language, text in blocks("README.md") if language == "text")
    assert all(line in printed for line in table.splitlines())


@pytest.mark.slow
def test_the_tutorial(server, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = follow("docs/tutorial.md", command, monkeypatch)
    for said in ("33'341.6", "2027-v3 (provisional)", "Published 2027-v4:", "revised actuals"):
        assert said in printed
    assert re.search(r"dbst_np .* official\+var\(w5\)\n", printed)


@pytest.mark.slow
def test_the_python_page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for _, _, text in blocks("docs/python.md"):
        exec(text, names)
    assert names["result"].forecast["2027"] == pytest.approx(6183.9, abs=0.05)


@pytest.mark.slow
def test_the_queries(published_starter, tmp_path, monkeypatch):
    project = projects.copy(published_starter, tmp_path / "swiss")
    project.adopt("2027-v1", decided=projects.TODAY)
    monkeypatch.chdir(project.path)
    with duckdb.connect("warehouse.duckdb", read_only=True) as connection:
        counts = [
            len(connection.execute(text).fetchall()) for *_, text in blocks("docs/warehouse.md")
        ]
    assert len(counts) == 4
    assert all(counts)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_settings_are_valid_and_links_lead_somewhere(page, tmp_path):
    for _, language, text in blocks(page):
        if language == "toml":
            (tmp_path / "fiskal.toml").write_text(text, encoding="utf-8")
            load_settings(tmp_path / "fiskal.toml")
    for file, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
