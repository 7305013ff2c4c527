"""The list of commands in `fiskal --help`: grouped by task, each with a whole sentence."""

from typing import Any

from typer.core import TyperGroup


class CommandsByTask(TyperGroup):
    """Typer groups by `rich_help_panel` only through Rich, which would make help slow."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        groups: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            summary = " ".join((command.help or "").split("\n\n")[0].split())
            task = getattr(command, "rich_help_panel", "")
            groups.setdefault(task, []).append((name.ljust(width), summary))
        for task, rows in groups.items():
            with formatter.section(task):
                formatter.write_dl(rows)
