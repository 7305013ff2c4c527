import re

from typer.main import get_command

from fiskal.cli import COMMANDS, app


def test_help_lists_every_command_under_a_task_with_a_whole_sentence(command):
    status, text, _ = command("--help")
    assert status == 0
    listing = text[text.index("Get started:") :]
    assert re.findall(r"^(\S.*):$", listing, re.MULTILINE) == list(COMMANDS)
    rows = dict(re.findall(r"^  (\S+) +(.*(?:\n {6,}.*)*)", listing, re.MULTILINE))
    assert rows.keys() == get_command(app).commands.keys()
    assert all(re.fullmatch(r"[A-Z].*[^.]\.", row, re.DOTALL) for row in rows.values())
